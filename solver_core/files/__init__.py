"""GIS files and data frames, for the command line and the API. Never imported in QGIS."""
