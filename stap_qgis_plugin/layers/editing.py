"""Changes to the layers that STAP keeps for a model, through QGIS's own edit buffer."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsVectorLayer

from ..bundle import tr
from ..solver_core.errors import InputError
from ..solver_core.outputs.sheet import Sheet
from .writing import features_of


def one_step(layer: QgsVectorLayer, title: str, edit: Callable[[], bool]) -> None:
    """Make `edit` one step of undo, or nothing at all."""
    start_editing(layer)
    layer.beginEditCommand(title)
    if not edit():
        layer.destroyEditCommand()
        raise InputError.of(
            layer.name(), tr("The layer refused the change."), tr("Check its file.")
        )
    layer.endEditCommand()
    layer.triggerRepaint()


def start_editing(layer: QgsVectorLayer) -> None:
    if not layer.isEditable() and not layer.startEditing():
        raise InputError.of(
            layer.name(), tr("The layer cannot be edited."), tr("Check that its file is writable.")
        )


def features_for(
    layer: QgsVectorLayer, sheet: Sheet, transform: QgsCoordinateTransform | None = None
) -> list[QgsFeature]:
    """The sheet's rows with the layer's fields, which are matched by name."""
    features = []
    for row in features_of(sheet):
        feature, geometry = QgsFeature(layer.fields()), row.geometry()
        for name, value in zip(sheet.columns, row.attributes()):
            feature[name] = value
        if transform is not None and not geometry.isNull():
            geometry.transform(transform)
        feature.setGeometry(geometry)
        features.append(feature)
    return features


def save_edits(layer: QgsVectorLayer) -> None:
    if layer.isModified() and not layer.commitChanges(False):
        reason = " ".join(line.strip() for line in layer.commitErrors())
        raise InputError.of(
            layer.name(),
            tr("The edits could not be saved: {}").format(reason),
            tr("They are still in QGIS."),
        )
