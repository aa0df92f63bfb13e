"""The fast engine's packages, installed into the QGIS profile for the worker alone."""
