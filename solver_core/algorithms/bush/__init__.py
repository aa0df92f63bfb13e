"""Algorithm B, the fast engine. Importing its modules loads numba."""
