"""The Interactions panel."""
