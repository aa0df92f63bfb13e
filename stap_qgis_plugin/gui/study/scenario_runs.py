"""Solves the current scenario against the base: once and for keeps, or live after each edit."""

from __future__ import annotations

import math
from collections.abc import Callable

from qgis.core import QgsProcessing, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer

from ...bundle import tr
from ...layers.io.waiting_edits import edits_are_waiting
from ...layers.runs import views
from ...layers.runs.add_to_project import show_only
from ...layers.runs.record import latest_run, run_of
from ...layers.runs.staleness import StaleWatcher
from ...processing.algorithms.assign import COMPARISON
from ...processing.common.base import OUTPUT
from ...processing.common.feedback import plain_error
from ...solver_core.analysis.display.summary_text import change_figures
from ...solver_core.analysis.run.summary import Summary
from ...solver_core.errors import Problem
from ...solver_core.inputs.scenarios.rows import ScenarioRow
from ..assignment.dialog import AssignmentDialog
from ..assignment.runner import Layers
from ..common.job import Fail, Results
from ..common.problem_text import problem_text
from .answer import Answer
from .scenarios import Scenarios
from .streets import largest_changes

SETTLE_MILLISECONDS = 30


class ScenarioRuns(QObject):
    def __init__(
        self, dialog: AssignmentDialog, scenarios: Scenarios, answer: Answer, watcher: StaleWatcher
    ) -> None:
        super().__init__(answer)
        self._dialog = dialog
        self._runner = dialog.runner
        self._scenarios = scenarios
        self._answer = answer
        self._project = QgsProject.instance()
        self._watcher = watcher
        self._to_keep = ""  # the scenario whose run is waiting its turn
        self._waiting: Callable[[], None] | None = None  # another job that needs the base
        self._live = False
        self._behind = False  # the live map does not yet show the last edit
        self._shown = ""  # the id of the live map's layer
        self._soon = QTimer(
            self, singleShot=True, interval=SETTLE_MILLISECONDS, timeout=self._take_turn
        )
        self._failed = False  # the last live solve
        self._asked = self._question()
        scenarios.changed.connect(self._forget_answer)
        scenarios.changed.connect(self.edited)
        watcher.changed.connect(self._follow_base)
        dialog.job.busy_changed.connect(self._catch_up)

    def run(self) -> None:
        self._to_keep = self._scenarios.current
        self._take_turn()

    def after_base(self, start: Callable[[], None]) -> None:
        """Start a job once no other runs and the base is current."""
        self._waiting = start
        self._take_turn()

    def set_live(self, live: bool) -> None:
        self._live = live
        self.edited()

    def edited(self) -> None:
        self._behind = self._live and bool(self._scenarios.changes)
        if self._live and not self._behind:
            self._drop_live_map()
            self._answer.say(tr("Live: the map will follow your first change."))
        self._catch_up()

    def retry(self) -> None:
        """Solve again if the last live solve failed, since the cause may be gone."""
        if self._failed:
            self._failed = False
            self.edited()

    def _question(self) -> tuple[str, list[ScenarioRow]]:
        return self._scenarios.current, list(self._scenarios.changes.values())

    def _forget_answer(self) -> None:
        question = self._question()
        if self._asked != question:
            self._asked = question
            self._answer.clear()

    def _follow_base(self) -> None:
        """Solve again if the base's own layers have been edited."""
        self.retry()
        base = latest_run(self._project, "")
        if self._scenarios.changes and base and base.stale:
            self.edited()

    def _catch_up(self) -> None:
        if (self._behind or self._to_keep or self._waiting) and not self._dialog.job.busy:
            self._soon.start()

    def _take_turn(self) -> None:
        if self._dialog.job.busy:
            return
        # An edit of a moment ago would otherwise pass for an effect of the scenario.
        base = latest_run(self._project, "")
        if edits_are_waiting() or (base and not self._watcher.is_sure_of(base)):
            self._soon.start()
            return
        if start := self._waiting:
            self._waiting = None
            self._with_base(start, self._answer.show_errors)
            return
        name = self._to_keep
        self._to_keep = ""
        if name in self._scenarios.names:
            self._behind = self._behind and name != self._scenarios.current
            self._keep(name)
        elif self._behind:
            self._behind = False
            self._show_live(self._scenarios.current)

    def _keep(self, name: str) -> None:
        def kept(layers: Layers, results: Results) -> None:
            self._drop_live_map()
            if change := run_of(layers.get(COMPARISON)):
                show_only(self._project, [change])  # which folds the hidden run's legend away
            self._say(layers, results)

        fail = self._answer.show_errors
        self._with_base(lambda: self._runner.run(name, kept, fail), fail)

    def _show_live(self, name: str) -> None:
        def show(layers: Layers, results: Results) -> None:
            self._drop_live_map()
            if name != self._scenarios.current or not self._scenarios.changes:
                return  # the user has moved on
            title = tr("{}: change, live").format(name)
            self._runner.add_answer(layers[COMPARISON], views.COMPARISON, title, results.summary)
            self._shown = layers[COMPARISON].id()
            self._say(layers, results)

        def fail(errors: list[Problem]) -> None:
            self._drop_live_map()  # it would stand for a scenario that is no more
            self._answer.show_errors(errors)
            self._failed = True

        def solve() -> None:
            more = {
                OUTPUT: QgsProcessing.TEMPORARY_OUTPUT,
                **self._runner.against(latest_run(self._project, "")),
            }
            self._runner.start("assign", {COMPARISON: "live"}, more, show, fail, name)

        self._failed = False
        self._with_base(solve, fail)

    def _with_base(self, then: Callable[[], None], fail: Fail) -> None:
        """Call `then` once there is a base, running it first if it is missing or out of date."""
        self._answer.say(tr("Solving…"))
        base = latest_run(self._project, "")
        if base and base.summary.converged and not base.stale and self._is_as_set_up(base.summary):
            then()
            return

        def go_on(_: Layers, results: Results) -> None:
            if results.summary.converged:
                then()
            else:
                text = tr("The base did not converge, so nothing is compared.")
                fail([plain_error(text, code="base-not-converged")])

        self._runner.run("", go_on, fail)

    def _is_as_set_up(self, summary: Summary) -> bool:
        """Tell whether a run had the inputs, the settings and at most the gap now chosen."""
        inputs = self._dialog.inputs
        settings = inputs.settings()
        sources = inputs.setup().sources_in_use
        used = {entry.role: entry.source for entry in summary.inputs or ()}
        chosen = {role: inputs.pickers[role].source_id for role in sources if role != "scenarios"}
        if summary.relative_gap > (inputs.editors["gap"].get() or math.inf):
            return False  # its error would pass for an effect of the scenario
        if "classes" in used:
            used.pop("demand", None)
        return used == chosen and summary.was_read_with(settings)

    def _drop_live_map(self) -> None:
        self._runner.remove([self._shown])

    def _say(self, layers: Layers, results: Results) -> None:
        """Tell how a scenario differs from the base, with the warnings that the base lacks."""
        summary = results.summary
        base = latest_run(self._project, "")
        known = base.summary.warnings if base else ()
        doubts = [
            problem_text(warning)
            for warning in results.findings.problems
            if str(warning) not in known
        ]
        heading = tr("{}, against the base:").format(summary.scenario)
        changes = change_figures(summary.comparison, summary) if summary.comparison else []
        streets = largest_changes(layers[COMPARISON], summary) if summary.comparison else None
        self._answer.say(heading, changes, doubts, summary, streets)
