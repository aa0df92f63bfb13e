"""What is read off an equilibrium."""
