"""Solving in a child process, so that a crash cannot take QGIS and its project along."""
