"""The experiments of the paper, for any network."""
