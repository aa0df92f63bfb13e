"""Finds the demands that a table of vehicle classes names."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..bundle import tr
from ..solver_core.errors import InputError


def find_demand(
    name: str, classes: str, beside: Path | None, project: QgsProject | None
) -> QgsVectorLayer | Path:
    """`name` is a layer's id, a file beside the table or the project, or a layer's name."""
    if project is not None and isinstance(layer := project.mapLayer(name), QgsVectorLayer):
        return layer
    folders = [beside and beside.parent, project and project.homePath()]
    for path in (*(Path(folder, name) for folder in folders if folder), Path(name)):
        if path.is_absolute() and path.is_file():
            return path
    layers = project.mapLayersByName(name) if project else []
    if len(layers) == 1 and isinstance(layers[0], QgsVectorLayer):
        return layers[0]
    fault = (
        tr('Several layers are called "{}".')
        if layers
        else tr('The demand "{}" is no layer of the project, and no file beside this table.')
    )
    raise InputError.of(classes, fault.format(name), tr("Choose the class's demand again."))
