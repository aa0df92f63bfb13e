"""What the algorithms that shift flow between two segments share. It loads numba."""
