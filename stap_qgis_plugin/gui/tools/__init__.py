"""Map tools. What a click means for the network is decided in `solver_core.editing`."""
