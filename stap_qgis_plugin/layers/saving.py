"""What STAP does as QGIS saves a project, before the layers' sources are written."""

from __future__ import annotations

from qgis.core import QgsProject

from ..bundle import tr
from ..solver_core.errors import StapError
from .editing import save_edits
from .runs import is_model_layer
from .storage import belongs_elsewhere, bring_along, file_of


def save_model(project: QgsProject) -> list[str]:
    """Returns what failed. QGIS saves no layer's edits, but some are part of the model.

    Files are copied first, so that Save As leaves the project of the old name as it was.
    """
    failures, layers = [], list(project.mapLayers().values())
    strays = (file_of(layer) for layer in layers if belongs_elsewhere(project, layer))
    for path in sorted(set(filter(None, strays))):
        try:
            bring_along(project, path)
        except StapError as error:
            stays = tr("{} stays where it is, and its edits are not saved.").format(path.name)
            failures.append(f"{stays} {error}")
    for layer in layers:
        try:
            if is_model_layer(layer) and not belongs_elsewhere(project, layer):
                save_edits(layer)
        except StapError as error:
            failures.append(str(error))
    return failures
