"""Puts a run into the project: the views of its flows, its other tables, and answers about it."""

from __future__ import annotations

from qgis.core import (
    QgsLabelingEngineSettings,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)

from ...bundle import tr
from ...solver_core.analysis.display.summary_text import flow_unit
from ...solver_core.analysis.run.summary import Summary
from ...solver_core.inputs.tables.findings import Findings
from ..io.storage import unstyled_layer
from ..model.controls import is_control_layer
from ..model.interactions import is_interaction_layer
from ..model.scenarios import is_scenario_layer
from ..model.turns import is_turn_layer
from ..styles.answers import style_counts, style_route, style_selected
from ..styles.bands import set_driving_side
from ..styles.difference import style_difference
from ..styles.junctions import style_levels
from ..styles.merges import style_merges
from ..styles.proportions import scales_of
from ..styles.results import FLOW, SPREAD, VIEWS, style_view, view_name
from ..styles.survey import survey_of
from ..styles.turns import style_turn_flows
from .calibrations import mark_if_calibrated, show_zone_changes
from .findings import store_findings
from .record import (
    PROPERTY,
    STALE_PROPERTY,
    RunLayer,
    latest_run,
    next_run_number,
    run_layers,
    run_of,
    run_title,
    stale_mark,
)
from .views import (
    BESIDE,
    COMPARISON,
    COUNTS,
    EFFECT,
    JUNCTIONS,
    MERGES,
    ROUTE,
    SELECTED,
    TRIPS,
    TURNS,
)

STYLES = {
    MERGES: style_merges,
    TURNS: style_turn_flows,
    JUNCTIONS: style_levels,
    COUNTS: style_counts,
    EFFECT: style_difference,
    COMPARISON: style_difference,
    SELECTED: style_selected,
    ROUTE: style_route,
}


def is_model_layer(layer: QgsMapLayer | None) -> bool:
    """Tell whether a layer is one that STAP's own tools edit."""
    tests = (is_interaction_layer, is_turn_layer, is_control_layer, is_scenario_layer)
    return any(is_ours(layer) for is_ours in tests)


def add_run(
    project: QgsProject,
    flows: QgsVectorLayer,
    summary: Summary,
    findings: Findings,
    driving_side: str,
) -> None:
    """Show a result table, which may be in the project already, in place of the earlier runs."""
    hide_runs(project)
    _keep_labels_whole(project)
    number = next_run_number(project)
    title = _with_doubt(run_title(number, summary), summary)
    group = project.layerTreeRoot().insertGroup(_top(project), title)
    group.setCustomProperty(PROPERTY, number)
    survey = survey_of(flows) if flows.isSpatial() else None
    views = [view for view in VIEWS if view != SPREAD or summary.starts]
    runs = []
    for view in views if survey else [FLOW]:
        layer = flows if view == FLOW else unstyled_layer(flows.source(), flows.providerType())
        if survey:
            style_view(layer, view, survey, summary)
            set_driving_side(layer, driving_side)
        run = RunLayer(layer, number, view, summary)
        _record(run, view_name(view, summary))
        store_findings(run, findings)
        runs.append(run)
    _add_layers(project, [run.layer for run in runs], group, 0)
    for run, node in zip(runs, group.children()):
        mark_if_calibrated(project, run)
        node.setExpanded(run.view == FLOW)
    group.setIsMutuallyExclusive(True, 0)  # the views would hide each other


def add_beside(
    project: QgsProject, layer: QgsVectorLayer, view: str, summary: Summary, driving_side: str
) -> None:
    """Show a run's merges, turning flows, junctions or counts, above its group."""
    run = latest_run(project)
    number = run.number if run and run.summary == summary else next_run_number(project)
    names = {
        MERGES: tr("Run {} merges"),
        TURNS: tr("Run {} turning flows"),
        JUNCTIONS: tr("Run {} junctions"),
        COUNTS: tr("Run {} counts"),
    }
    label_scale = scales_of(run.layer).junction if run and run.layer.isSpatial() else 0
    _style(layer, view, summary, driving_side, label_scale)
    extra = RunLayer(layer, number, view, summary)
    _place(project, extra, names[view].format(number), project.layerTreeRoot(), 0)
    if view == JUNCTIONS:  # three long legends would push that of the flows out of sight
        for node in project.layerTreeRoot().findLayers():
            other = run_of(node.layer())
            if is_control_layer(node.layer()) or (other and other.view == TURNS):
                node.setExpanded(False)


def add_answer(
    project: QgsProject,
    layer: QgsVectorLayer,
    view: str,
    title: str,
    summary: Summary,
    driving_side: str,
) -> None:
    """Show the answer to a question in place of the runs, which it would cover."""
    _style(layer, view, summary, driving_side, label_scale=0)
    if view != TRIPS:
        hide_runs(project)
    answer = RunLayer(layer, next_run_number(project) - 1, view, summary)
    _place(project, answer, _with_doubt(title, summary), project.layerTreeRoot(), _top(project))


def mark_stale(project: QgsProject, run: RunLayer, changed: str) -> None:
    """Mark a run as stale. `changed` names the inputs, and takes the mark away if empty."""
    run.layer.setCustomProperty(STALE_PROPERTY, changed)
    node = _whole_node(project, run)
    if node is not None:
        name = node.name().removesuffix(stale_mark())
        node.setName(name + stale_mark() if changed else name)


def _style(
    layer: QgsVectorLayer, view: str, summary: Summary, side: str, label_scale: float
) -> None:
    if layer.isSpatial():
        STYLES[view](layer, flow_unit(summary), label_scale)
        set_driving_side(layer, side)


def _keep_labels_whole(project: QgsProject) -> None:
    """Stop QGIS from cutting labels at the map's edge, where 1,080 would read as 80.

    That holds for a whole project, so it is left alone if the user has labels of their own.
    """
    layers = [each for each in project.mapLayers().values() if isinstance(each, QgsVectorLayer)]
    if not any(layer.labelsEnabled() and not is_model_layer(layer) for layer in layers):
        engine = project.labelingEngineSettings()
        engine.setFlag(QgsLabelingEngineSettings.Flag.UsePartialCandidates, False)
        project.setLabelingEngineSettings(engine)


def _with_doubt(name: str, summary: Summary) -> str:
    return name if summary.converged else tr("{} (not converged)").format(name)


def _top(project: QgsProject) -> int:
    """Find the place in the legend below the symbols that bands would cover.

    Interactions are not among those: they follow whole roads, and would cover the bands.
    """

    def stays_on_top(layer: QgsMapLayer | None) -> bool:
        run = run_of(layer)
        if run:
            return run.view in BESIDE
        return is_model_layer(layer) and not is_interaction_layer(layer)

    nodes = project.layerTreeRoot().children()
    for at, node in enumerate(nodes):
        if not (QgsLayerTree.isLayer(node) and stays_on_top(node.layer())):
            return at
    return len(nodes)


def hide_runs(project: QgsProject) -> None:
    show_only(project, [])


def show_only(project: QgsProject, wanted: list[RunLayer]) -> None:
    """Switch on these runs and answers in the legend, and all others off."""
    show_zone_changes(project, None)
    wanted_entries = set(map(_legend_entry, wanted))
    for run in run_layers(project):
        node = _whole_node(project, run)
        if node is not None:
            shown = _legend_entry(run) in wanted_entries
            node.setItemVisibilityChecked(shown)
            node.setExpanded(shown)


def _legend_entry(run: RunLayer) -> tuple[int, str]:
    """Name a layer's entry in the legend. All views of the flows share that of their group."""
    return run.number, FLOW if run.view in VIEWS else run.view


def _whole_node(project: QgsProject, run: RunLayer) -> QgsLayerTreeNode | None:
    """Find a layer's group in the legend, or else its own entry."""
    node = project.layerTreeRoot().findLayer(run.layer)
    return node.parent() if node is not None and node.parent().customProperty(PROPERTY) else node


def _place(
    project: QgsProject, run: RunLayer, name: str, group: QgsLayerTreeGroup, at: int
) -> None:
    _record(run, name)
    _add_layers(project, [run.layer], group, at)


def _record(run: RunLayer, name: str) -> None:
    run.layer.setName(name)
    run.layer.setReadOnly(True)
    run.store()


def _add_layers(
    project: QgsProject, layers: list[QgsVectorLayer], group: QgsLayerTreeGroup, at: int
) -> None:
    """Add layers together, since every list of layers in QGIS is made anew at each addition."""
    loose_nodes = [project.layerTreeRoot().findLayer(layer) for layer in layers]
    project.addMapLayers(layers, False)
    for place, layer in enumerate(layers, at):
        group.insertLayer(place, layer)
    for node in loose_nodes:
        if node is not None:
            node.parent().removeChildNode(node)
