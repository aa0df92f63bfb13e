"""The part of the Study panel that asks about the current scenario's equilibrium."""

from __future__ import annotations

import json
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from qgis.core import QgsApplication, QgsLayerTree, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QSizePolicy

from ...bundle import icon, tr
from ...layers.io.input_files import read_source
from ...layers.runs import views
from ...layers.runs.add_to_project import hide_runs, is_model_layer, show_only
from ...layers.runs.calibrations import calibration_caveat
from ...layers.runs.record import RunLayer, latest_run, part_of, run_of, stale_text
from ...layers.styles.answers import style_desires
from ...layers.styles.bands import SIDES
from ...processing.algorithms import questions
from ...processing.algorithms.compare import TOTALS
from ...processing.algorithms.report import PAGES
from ...processing.common.base import OUTPUT, Parameters
from ...processing.common.solving import DRIVING_SIDE
from ...processing.common.stored_run import BASE, INPUT
from ...solver_core.analysis.display.summary_text import change_figures, count_text
from ...solver_core.analysis.run.json_records import from_json
from ...solver_core.analysis.run.summary import ComparisonTotals, Summary
from ..assignment.dialog import AssignmentDialog
from ..assignment.runner import Layers, Show
from ..canvas.workspace import Workspace
from ..common.export_prompt import ask_for_file
from ..common.job import Results
from ..common.manual import show_topic
from ..common.widgets import action_button, tool_button
from .answer import Answer
from .question_tools import SelectLinkTool, ZoneTool
from .route_options import RouteOptions
from .run_prompt import ChosenRuns, ask_for_runs
from .scenarios import Scenarios
from .streets import busiest_streets, largest_changes, route_streets


class Questions(QGroupBox):
    moved_on = pyqtSignal()  # to a question that needs no map tool

    def __init__(
        self,
        canvas: QgsMapCanvas,
        dialog: AssignmentDialog,
        workspace: Workspace,
        scenarios: Scenarios,
        answer: Answer,
    ) -> None:
        super().__init__(tr("Ask"))
        self._dialog = dialog
        self._runner = dialog.runner
        self._scenarios = scenarios
        self._answer = answer
        self._workspace = workspace
        self._project = QgsProject.instance()
        self._last: list[str] = []  # layers that the next click on the map replaces
        self._desires = ""  # the id of that layer
        link = SelectLinkTool(canvas, workspace)
        zone = ZoneTool(canvas, workspace)
        route = ZoneTool(canvas, workspace)
        route.needs = 2
        link.asked.connect(lambda names: self.select(names, ""))
        zone.asked.connect(lambda zones: self.select("", zones[0]))
        route.asked.connect(lambda zones: self.route(*zones))
        self._pair: tuple[str, str] | None = None  # the last that the Route tool asked about
        self.route_options = RouteOptions(dialog.inputs.pickers["classes"])
        self.route_options.changed.connect(self._route_again)
        route.activated.connect(self.route_options.offer)
        route.deactivated.connect(self._put_route_away)
        self.tools = {"link": link, "zone": zone, "route": route}
        theme = QgsApplication.getThemeIcon
        self.buttons = {
            "link": tool_button(link, icon("select-link"), tr("Select Link")),
            "zone": tool_button(zone, theme("/mIconPointLayer.svg"), tr("Select Zone")),
            "route": tool_button(route, icon("route"), tr("Route")),
            "compare": action_button(icon("effect"), tr("Compare…"), self.compare),
            "desires": action_button(
                theme("/mIconLineLayer.svg"), tr("Desire Lines"), self.desires
            ),
            "counts": action_button(theme("/histogram.svg"), tr("Counts"), self.counts),
            "skims": action_button(theme("/mActionOpenTable.svg"), tr("Skims…"), self.skims),
            "report": action_button(theme("/mActionNewReport.svg"), tr("Report…"), self.report),
            "help": action_button(
                theme("/mActionHelpContents.svg"),
                tr("Help"),
                lambda: show_topic(self, "scenarios.md"),
            ),
        }
        for name in self.buttons.keys() - {*self.tools, "help"}:
            self.buttons[name].pressed.connect(self.moved_on)
        for name, tip in _tips().items():
            self.buttons[name].setToolTip(tip)
        self._project.layersAdded.connect(self._hide_desires_under)
        grid = QGridLayout(self)
        grid.setSpacing(2)
        for at, button in enumerate(self.buttons.values()):
            button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, *divmod(at, 3))
        grid.addWidget(self.route_options, grid.rowCount(), 0, 1, 3)

    def select(self, links: str, zone: str) -> None:
        view_of = {OUTPUT: views.SELECTED, questions.TRIPS: views.TRIPS}
        roads = self._workspace.roads
        what = roads.rules.title_of(links) if roads and links else tr("zone {}").format(zone)
        titles = {name: questions.selection_title(what, view) for name, view in view_of.items()}
        self._map(
            "select", {questions.SELECTED_LINKS: links, questions.ZONE: zone}, view_of, titles
        )

    def route(self, origin: str, destination: str) -> None:
        self._pair = (origin, destination)
        options = self.route_options.parameters()
        more = {questions.ORIGIN: origin, questions.DESTINATION: destination, **options}
        title = questions.route_title(
            origin, destination, options[questions.VEHICLE_CLASS], options[questions.ALL_ROUTES]
        )
        self._map("route", more, {OUTPUT: views.ROUTE}, {OUTPUT: title})

    def _route_again(self) -> None:
        if self._pair is not None:
            self.route(*self._pair)

    def _put_route_away(self) -> None:
        self._pair = None
        self.route_options.hide()

    def desires(self) -> None:
        def show(layers: Layers, _: Results) -> None:
            layer = layers[OUTPUT]
            if layer.isSpatial():
                style_desires(layer)
            layer.setName(tr("Desire lines"))
            hide_runs(self._project)
            self._add_under_markers(layer)
            self._desires = layer.id()
            self._replace_last([self._desires])
            text = tr(
                "The {:,} pairs of zones with most trips, both ways together. A line joins two "
                "zones, whichever roads their trips take."
            )
            self._answer.say(text.format(layer.featureCount()))

        self._ask("desire", {OUTPUT: "desire-lines"}, {}, show)

    def skims(self) -> None:
        if target := ask_for_file(self, tr("Save skims"), "skims.omx", questions.MATRICES):
            self._ask(
                "skims",
                {},
                {OUTPUT: str(target)},
                lambda _, results: self._saved(target, results.summary),
            )

    def compare(self) -> None:
        chosen = self._choose_runs(tr("Compare Runs"), needs_base=True)
        if chosen is None or chosen.base is None:
            return
        other = chosen.run
        base = chosen.base
        title = tr("{} less {}").format(other.title, base.title)

        def show(layers: Layers, results: Results) -> None:
            totals = from_json(ComparisonTotals, json.loads(results.outputs[TOTALS]))
            summary = replace(other.summary, comparison=totals)
            self._runner.add_answer(layers[OUTPUT], views.COMPARISON, title, summary)
            self._answer.say(
                tr("{}, against {}:").format(other.title, base.title),
                change_figures(totals, other.summary),
                totals.warnings,
                streets=largest_changes(layers[OUTPUT], other.summary),
            )

        self._about_runs("compare", {OUTPUT: "comparison"}, {}, chosen, show)

    def report(self) -> None:
        chosen = self._choose_runs(tr("Report"), needs_base=False)
        if chosen is None:
            return
        target = ask_for_file(self, tr("Save report"), f"run-{chosen.run.number}.html", PAGES)
        if target is not None:
            self._about_runs(
                "report", {}, {OUTPUT: str(target)}, chosen, lambda *_: self._saved(target)
            )

    def counts(self) -> None:
        run = latest_run(self._project, "")  # counts describe the base
        counts = part_of(self._project, run, views.COUNTS) if run else None
        if run is None or counts is None or run.summary.counts is None:
            self._answer.say(tr('Choose a layer of counts under "Scenarios and counts", and run.'))
            self._dialog.present()
            self._dialog.tabs.setCurrentIndex(0)
            self._dialog.inputs.study.setCollapsed(False)
            return
        columns = read_source(counts.layer, "count_fit").columns
        show_only(self._project, [run, counts])
        self._hide_desires()
        warnings = (run.stale and stale_text(run.stale), calibration_caveat(self._project, run))
        self._answer.say(
            f"{run.title}. {count_text(run.summary.counts)}.",
            warnings=filter(None, warnings),
            summary=run.summary,
        )
        self._answer.plot_counts(*(columns[name] for name in ("count", "modelled", "geh")))

    def _current_run(self) -> RunLayer | None:
        return latest_run(self._project, self._scenarios.current) or latest_run(self._project, "")

    def _choose_runs(self, title: str, needs_base: bool) -> ChosenRuns | None:
        if latest_run(self._project) is None:
            self._answer.say(tr("There is no run yet."))
            return None
        return ask_for_runs(self, title, needs_base)

    def _map(
        self, algorithm: str, more: Parameters, view_of: dict[str, str], titles: dict[str, str]
    ) -> None:
        """Ask a question whose outputs go on the map, in place of the last answer."""

        def show(layers: Layers, results: Results) -> None:
            summary = results.summary
            within = tr(" in {}").format(summary.scenario) if summary.scenario else ""
            for name, view in reversed(view_of.items()):
                self._runner.add_answer(layers[name], view, titles[name] + within, summary)
            self._replace_last([layer.id() for layer in layers.values()])
            shown = layers[OUTPUT]
            is_route = view_of[OUTPUT] == views.ROUTE
            self._answer.say(
                f"{titles[OUTPUT]}{within}: {results.outputs[questions.ANSWER]}",
                summary=summary,
                streets=route_streets(shown) if is_route else busiest_streets(shown, summary),
            )

        self._ask(algorithm, view_of, more, show)

    def _ask(self, algorithm: str, stems: dict[str, str], more: Parameters, show: Show) -> None:
        """Start an algorithm on the current scenario, from the state of its latest run."""
        fail = self._answer.show_errors

        def start() -> None:  # an edit that waits may be the scenario's first change
            warm = {**more, **self._runner.starting_from(self._current_run())}
            scenario = self._scenarios.current if self._scenarios.changes else ""
            self._runner.start(algorithm, stems, warm, show, fail, scenario)

        if self._may_start():
            self._dialog.job.after_edits(start, fail)

    def _about_runs(
        self,
        algorithm: str,
        stems: dict[str, str],
        more: Parameters,
        chosen: ChosenRuns,
        show: Show,
    ) -> None:
        """Start an algorithm that reads stored runs, and none of the dialog's inputs."""
        if self._may_start():
            layers = {INPUT: chosen.run.layer.id()}
            if chosen.base is not None:
                layers[BASE] = chosen.base.layer.id()
            more = {**more, **layers, DRIVING_SIDE: SIDES.index(self._runner.side)}
            self._runner.start(algorithm, stems, more, show, self._answer.show_errors, None)

    def _may_start(self) -> bool:
        busy = self._dialog.job.busy
        self._answer.say(
            tr("STAP is still busy. Ask again when it is done.") if busy else tr("Working…")
        )
        return not busy

    def _add_under_markers(self, layer: QgsVectorLayer) -> None:
        """Add a layer below those of the model and the runs that top the legend."""
        root = self._project.layerTreeRoot()
        layers = (node.layer() if QgsLayerTree.isLayer(node) else None for node in root.children())
        above = list(takewhile(lambda other: is_model_layer(other) or run_of(other), layers))
        self._project.addMapLayer(layer, False)
        root.insertLayer(len(above), layer)

    def _hide_desires_under(self, added: list[QgsMapLayer]) -> None:
        """Switch the desire lines off when a run or another answer comes onto the map."""
        if any(map(run_of, added)):
            self._hide_desires()

    def _hide_desires(self) -> None:
        if (node := self._project.layerTreeRoot().findLayer(self._desires)) is not None:
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)

    def _replace_last(self, layer_ids: list[str]) -> None:
        self._runner.remove(self._last)
        self._last = layer_ids

    def _saved(self, target: Path, summary: Summary | None = None) -> None:
        scenario = f"{summary.scenario}: " if summary and summary.scenario else ""
        self._answer.say(scenario + tr("Saved as {}").format(target), summary=summary)


def _tips() -> dict[str, str]:
    return {
        "link": tr("Map where the trips on one road come from and go"),
        "zone": tr("Map the trips from and to one zone"),
        "route": tr("Map the best route between two zones, or all that their trips use"),
        "compare": tr("Map the change from one run to another"),
        "desires": tr("Draw straight lines between the zones that exchange most trips"),
        "counts": tr("Hold the flows against counted traffic"),
        "skims": tr("Save the times, distances and costs between all zones"),
        "report": tr("Save a run as a page to read or print"),
    }
