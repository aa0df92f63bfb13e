"""Windows and map tools. They reach the solver through Processing only."""
