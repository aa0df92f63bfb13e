"""The command `stap`."""
