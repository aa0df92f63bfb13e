"""The Study panel: scenarios, and questions about a run."""
