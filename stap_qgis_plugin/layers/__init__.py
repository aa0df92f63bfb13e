"""QGIS layers to and from plain tables, and their styles."""
