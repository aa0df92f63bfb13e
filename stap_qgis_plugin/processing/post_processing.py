"""Turns an output that Processing loads into the same three views that the dialog gives."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ..layers.runs import add_run
from ..layers.storage import file_of, new_file, repoint
from ..layers.writing import write_layer
from ..solver_core.errors import StapError
from ..solver_core.outputs.staging import staged

# Processing keeps no Python reference to a post-processor.
_waiting: list[_RunMaker] = []


def show_as_run(
    context: QgsProcessingContext, destination: str, summary: dict[str, Any], side: str
) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _waiting[:] = [maker for maker in _waiting if not sip.isdeleted(maker) and not maker.done]
        _waiting.append(_RunMaker(summary, side))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_waiting[-1])


class _RunMaker(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, summary: dict[str, Any], side: str) -> None:
        super().__init__()
        self._summary, self._side, self.done = summary, side, False

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        project, summary, side = context.project(), self._summary, self._side
        self.done = True
        try:
            _make_lasting(project, layer)
        except StapError as error:
            feedback.reportError(str(error))
            return

        def add_if_kept() -> None:
            if not sip.isdeleted(layer):
                add_run(project, layer, summary, side)

        # Some versions of QGIS put the layer into the tree only after this call.
        QTimer.singleShot(0, add_if_kept)


def _make_lasting(project: QgsProject, layer: QgsVectorLayer) -> None:
    """A temporary output would be gone when the project is reopened."""
    file = file_of(layer)
    if layer.providerType() == "memory" or (
        file and Path(QgsProcessingUtils.tempFolder()) in file.parents
    ):
        path = new_file(project, "run")
        with staged(path) as stage:
            write_layer(
                stage, path.stem, layer.fields(), layer.wkbType(), layer.crs(), layer.getFeatures()
            )
        repoint(layer, str(path))
