"""Writing results safely, with no GIS library."""
