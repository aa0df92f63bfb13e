"""Puts the edits that wait before a save of a layer or of the project, whoever asks for it."""

from __future__ import annotations

from typing import cast

from qgis.core import (
    QgsLayerTreeUtils,
    QgsMapLayer,
    QgsProject,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtXml import QDomDocument

from ...layers.io.waiting_edits import edits_are_waiting, finish_edits
from ...layers.runs.add_to_project import is_model_layer

LEGEND_TAG = "layer-tree-group"


class EditEndWatch(QObject):
    """Has the waiting edits made before those of a model's layer are saved or discarded."""

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        project.layersAdded.connect(self._watch)
        self._watch(list(project.mapLayers().values()))

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                layer.beforeCommitChanges.connect(self._before_saving)
                layer.beforeRollBack.connect(self._before_discarding)

    def _before_saving(self) -> None:
        if edits_are_waiting() and is_model_layer(self.sender()):
            finish_edits()

    def _before_discarding(self) -> None:
        """With nothing to discard QGIS has not asked, so a waiting edit is made afterwards."""
        layer = cast(QgsVectorLayer, self.sender())
        if edits_are_waiting() and is_model_layer(layer) and layer.isModified():
            finish_edits()


def finish_edits_for(project: QgsProject, document: QDomDocument) -> None:
    """Make the waiting edits while the project is being written into `document`."""
    layers = set(project.mapLayers())
    finish_edits()
    if set(project.mapLayers()) != layers:
        _write_legend_again(project, document)


def _write_legend_again(project: QgsProject, document: QDomDocument) -> None:
    """QGIS writes the legend before it tells anyone, so it lacks a layer that was made since."""
    legend = project.layerTreeRoot().clone()
    QgsLayerTreeUtils.replaceChildrenOfEmbeddedGroups(legend)
    QgsLayerTreeUtils.updateEmbeddedGroupsProjectPath(legend, project)
    context = QgsReadWriteContext()
    context.setPathResolver(project.pathResolver())
    holder = document.createElement("holder")
    legend.writeXml(holder, context)
    root = document.documentElement()
    root.replaceChild(holder.firstChild(), root.firstChildElement(LEGEND_TAG))
