"""A run in the project: three views of one result table, its merges, and its summary."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsLayerTree, QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from ..bundle import tr
from .interaction_layer import is_interaction_layer
from .styles.bands import set_driving_side
from .styles.difference import style_difference
from .styles.merges import style_merges
from .styles.results import FLOW, SPREAD, VIEWS, flow_unit, measure, style_view, view_name
from .styles.turns import style_turn_flows
from .turn_layer import is_turn_layer

PROPERTY = "stap/run"
FORMAT_VERSION = 1
MERGES, TURNS, EFFECT = "merges", "turns", "effect"  # views that stand outside a run's group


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


def next_run_number(project: QgsProject) -> int:
    return 1 + max((run.number for run in run_layers(project)), default=0)


def latest_run(project: QgsProject) -> RunLayer | None:
    views = (run for run in run_layers(project) if run.view in VIEWS)
    return max(views, key=lambda run: (run.number, run.view == FLOW), default=None)


def add_run(
    project: QgsProject, flows: QgsVectorLayer, summary: Mapping[str, Any], driving_side: str
) -> None:
    """Show a result table, which may be in the project already, in place of the earlier runs."""
    number = _hide_earlier_runs(project)
    group = project.layerTreeRoot().insertGroup(
        _top(project), _title(tr("Run {}").format(number), summary)
    )
    group.setCustomProperty(PROPERTY, number)
    sizes = measure(flows) if flows.isSpatial() else None
    views = [view for view in VIEWS if view != SPREAD or "equilibria" in summary]
    for at, view in enumerate(views if sizes else [FLOW]):
        layer = flows if view == FLOW else QgsVectorLayer(flows.source(), "", flows.providerType())
        if sizes:
            style_view(layer, view, sizes, summary)
            set_driving_side(layer, driving_side)
        _place(
            project,
            RunLayer(layer, number, view, dict(summary)),
            view_name(view, summary),
            group,
            at,
        )
        group.children()[at].setExpanded(view == FLOW)
    group.setIsMutuallyExclusive(True, 0)  # the views would hide each other


def add_merges(
    project: QgsProject, merges: QgsVectorLayer, summary: Mapping[str, Any], driving_side: str
) -> None:
    run = RunLayer(merges, 0, MERGES, dict(summary))
    _add_beside(project, run, tr("Run {} merges"), style_merges, driving_side)


def add_turn_flows(
    project: QgsProject, turns: QgsVectorLayer, summary: Mapping[str, Any], driving_side: str
) -> None:
    run = RunLayer(turns, 0, TURNS, dict(summary))
    _add_beside(project, run, tr("Run {} turning flows"), style_turn_flows, driving_side)


def _add_beside(
    project: QgsProject,
    extra: RunLayer,
    name: str,
    style: Callable[[QgsVectorLayer, str, float], None],
    driving_side: str,
) -> None:
    """Above its run's group, since it goes with any of the three views."""
    run = latest_run(project)
    number = run.number if run and run.summary == extra.summary else _hide_earlier_runs(project)
    if extra.layer.isSpatial():
        label_scale = measure(run.layer).label_scale if run and run.layer.isSpatial() else 0
        style(extra.layer, flow_unit(extra.summary), label_scale)
        set_driving_side(extra.layer, driving_side)
    _place(project, replace(extra, number=number), name.format(number), project.layerTreeRoot(), 0)


def add_effect(
    project: QgsProject, changes: QgsVectorLayer, summary: Mapping[str, Any], driving_side: str
) -> None:
    run = RunLayer(changes, _hide_earlier_runs(project), EFFECT, dict(summary))
    if changes.isSpatial():
        style_difference(changes, flow_unit(summary))
        set_driving_side(changes, driving_side)
    _place(
        project,
        run,
        _title(tr("Effect of interactions"), summary),
        project.layerTreeRoot(),
        _top(project),
    )


def _title(name: str, summary: Mapping[str, Any]) -> str:
    return name if summary["converged"] else tr("{} (not converged)").format(name)


def _top(project: QgsProject) -> int:
    """The place below the interactions, if they lie on top: bands would cover them."""
    nodes = project.layerTreeRoot().children()
    on_top = [QgsLayerTree.isLayer(node) and _lies_on_top(node.layer()) for node in nodes]
    return [*on_top, False].index(False)


def _lies_on_top(layer: QgsMapLayer | None) -> bool:
    run = run_of(layer)
    return (
        run.view in (MERGES, TURNS) if run else is_interaction_layer(layer) or is_turn_layer(layer)
    )


def _hide_earlier_runs(project: QgsProject) -> int:
    """Returns the next run's number."""
    for run in run_layers(project):
        if (node := project.layerTreeRoot().findLayer(run.layer)) is not None:
            whole = node.parent() if node.parent().customProperty(PROPERTY) else node
            whole.setItemVisibilityChecked(False)
            whole.setExpanded(False)
    return next_run_number(project)


def _place(
    project: QgsProject, run: RunLayer, name: str, group: QgsLayerTreeGroup, at: int
) -> None:
    layer = run.layer
    layer.setName(name)
    layer.setReadOnly(True)
    stored = {
        "version": FORMAT_VERSION,
        "number": run.number,
        "view": run.view,
        "summary": run.summary,
    }
    layer.setCustomProperty(PROPERTY, json.dumps(stored))
    loose_node = project.layerTreeRoot().findLayer(layer)
    project.addMapLayer(layer, False)
    group.insertLayer(at, layer)
    if loose_node is not None:
        loose_node.parent().removeChildNode(loose_node)
