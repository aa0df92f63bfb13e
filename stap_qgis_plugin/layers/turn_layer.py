"""The layer that holds a project's turn bans and penalties."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsEditorWidgetSetup,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..bundle import tr
from ..solver_core.inputs.turn_rows import TURN_COLUMNS
from ..solver_core.outputs.sheet import Sheet
from .editing import features_for, one_step
from .storage import new_layer
from .styles.turns import style_turn_rules


def is_turn_layer(layer: QgsMapLayer | Path | None) -> bool:
    """Whether the map tool can work on it. Any table with the right fields can be run."""
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        and set(TURN_COLUMNS) <= set(layer.fields().names())
    )


def create_turn_layer(
    project: QgsProject, rows: Sheet, crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    layer = new_layer(project, "turns", tr("Turns"), rows, crs)
    style_turn_rules(layer)
    layer.setEditorWidgetSetup(layer.fields().indexOf("anchor"), QgsEditorWidgetSetup("Hidden", {}))
    return layer


def replace_turns(
    layer: QgsVectorLayer, old: list[int], new: Sheet | None, crs: QgsCoordinateReferenceSystem
) -> None:
    """One step of undo."""
    transform = QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance())
    features = features_for(layer, new, transform) if new else []
    one_step(
        layer,
        tr("Change turn"),
        lambda: (not old or layer.deleteFeatures(old)) and (not new or layer.addFeatures(features)),
    )
