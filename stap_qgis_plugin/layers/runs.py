"""A run in the project: a group of three views of one result table, with the run's summary."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..bundle import tr
from .styles.bands import set_driving_side
from .styles.results import FLOW, VIEWS, measure, style_view, view_name

PROPERTY = "stap/run"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class RunLayer:
    layer: QgsVectorLayer
    number: int
    view: str
    summary: dict[str, Any]


def run_of(layer: QgsMapLayer | None) -> RunLayer | None:
    """None for any other layer, and for one that a later version of STAP made."""
    try:
        stored = json.loads(layer.customProperty(PROPERTY, "") if layer is not None else "")
        if stored["version"] <= FORMAT_VERSION:
            return RunLayer(layer, int(stored["number"]), stored["view"], stored["summary"])
    except (ValueError, KeyError, TypeError):
        return None
    return None


def run_layers(project: QgsProject) -> Iterator[RunLayer]:
    return filter(None, map(run_of, project.mapLayers().values()))


def latest_run(project: QgsProject) -> RunLayer | None:
    return max(run_layers(project), key=lambda run: (run.number, run.view == FLOW), default=None)


def add_run(
    project: QgsProject, flows: QgsVectorLayer, summary: Mapping[str, Any], driving_side: str
) -> RunLayer:
    """Show a result table, which may be in the project already, above the earlier runs."""
    root, earlier = project.layerTreeRoot(), list(run_layers(project))
    for run in earlier:
        if node := root.findLayer(run.layer):
            group = node.parent()
            (group if group.customProperty(PROPERTY) else node).setItemVisibilityChecked(False)
            group.setExpanded(not group.customProperty(PROPERTY))
    number = 1 + max((run.number for run in earlier), default=0)
    title = tr("Run {}") if summary["converged"] else tr("Run {} (not converged)")
    group = root.insertGroup(0, title.format(number))
    group.setCustomProperty(PROPERTY, number)

    loose_node = root.findLayer(flows)
    sizes = measure(flows) if flows.isSpatial() else None
    for view in VIEWS if sizes else [FLOW]:
        layer = flows if view == FLOW else QgsVectorLayer(flows.source(), "", flows.providerType())
        layer.setName(view_name(view, summary))
        layer.setReadOnly(True)
        if sizes:
            style_view(layer, view, sizes, summary)
            set_driving_side(layer, driving_side)
        stored = {"version": FORMAT_VERSION, "number": number, "view": view, "summary": summary}
        layer.setCustomProperty(PROPERTY, json.dumps(stored))
        project.addMapLayer(layer, False)
        group.addLayer(layer).setExpanded(view == FLOW)
    group.setIsMutuallyExclusive(True, 0)  # the views would hide each other
    if loose_node is not None:
        loose_node.parent().removeChildNode(loose_node)
    return RunLayer(flows, number, FLOW, dict(summary))
