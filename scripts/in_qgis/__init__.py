"""Routines that run inside the QGIS application, started by `scripts.qgis_app`."""
