"""The main panel: set up a run, follow it, and hand on its result."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import (
    QApplication,
    QProgressBar,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...bundle import icon, tr
from ...interaction_kinds.catalogue import kind_symbols
from ...layers.model.example import add_example
from ...layers.model.turns import is_turn_layer
from ...layers.runs.findings import findings_of
from ...layers.runs.record import RunLayer, latest_run, run_layers
from ...layers.styles.bands import set_driving_side, show_connectors
from ...layers.styles.results import VIEWS
from ...solver_core.errors import Problem, StapError
from ...solver_core.inputs.tables.findings import Findings
from ..common.job import Results
from ..common.manual import answer_f1, show_topic
from ..common.problem_text import error_message
from ..common.widgets import PANEL_WIDTH, WrappingBar, row_of, scrolling, tell, zoom_to
from ..common.zooming import points_of, zoom_to_shapes
from .doubts.controls import StepControls
from .doubts.panel import ReadingPanel
from .doubts.reader import InputReader, State
from .hand_on import HandOn
from .input_actions import InputActions
from .input_page import InputPage
from .likely_inputs import likely_inputs
from .patient_job import PatientJob
from .problem_page import ProblemPage
from .result_page import ResultPage
from .runner import Runner
from .stored_settings import Setup, is_stored, restore, store

SEVERAL_STARTS = 5
LAYOUT_PASSES = 3  # a fold, the page and its scroll area
PAGE_TOPICS = ("plugin.md", "inputs.md", "results.md")  # by tab


class AssignmentDialog(QgsDockWidget):
    """Holds the three pages, and shows on them what its runner and input actions signal.

    It is empty until `follow_project` is first called.
    """

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(tr("STAP Assignment"), iface.mainWindow())
        self._iface = iface
        self._project = QgsProject.instance()
        self.setObjectName("stapDialog")
        self.setWindowIcon(icon())
        self.bar = WrappingBar()
        self.inputs = InputPage()
        self.job = PatientJob(self)
        self.controls = StepControls(self.inputs, self)
        self.reader = InputReader(self.inputs, self.job, self)
        self.reading = ReadingPanel(self.reader, self.controls)
        self.hand_on = HandOn(self.job, self.inputs, iface)
        self.export_button = self.hand_on.export_button
        self.results = ResultPage(self.controls, self.hand_on)
        self.problems = ProblemPage(iface.mapCanvas(), self.controls)
        self.input_actions = InputActions(self.job, self.inputs, iface, self)
        self.runner = Runner(self.job, self.inputs, iface, self)
        self._suggest_soon = QTimer(self, singleShot=True, timeout=self._suggest)
        self._topics = list(PAGE_TOPICS)
        self._lay_out()

        self.visibilityChanged.connect(self._wake)
        self.hand_on.chosen.connect(self._show_run)
        self.hand_on.started.connect(self.bar.clearWidgets)
        self.hand_on.told.connect(self._tell)
        self.input_actions.run_wanted.connect(self.run)
        self.visibilityChanged.connect(self.problems.follow_panel)
        self.inputs.changed.connect(self.store_setup)
        self.inputs.replaced.connect(self._adopt_setup)
        self.input_actions.started.connect(self.bar.clearWidgets)
        self.input_actions.told.connect(self._tell)
        self.input_actions.checked.connect(self._show_problems)
        self.input_actions.failed.connect(self._show_failed_action)
        self.input_actions.import_failed.connect(self._show_failed_import)
        self.controls.taken.connect(self._read_again)
        self.controls.table_wanted.connect(self._offer_table)
        self.reader.changed.connect(self._hide_repeated_fault)
        self.inputs.explained.connect(self._hide_repeated_fault)
        self.runner.started.connect(self._follow_run)
        self.runner.finished.connect(self._show_summary)
        self.runner.failed.connect(self.results.show_refusal)
        for name in ("driving_side", "connectors"):
            self.inputs.editors[name].changed.connect(self._restyle)
        self.results.places_wanted.connect(self._show_places)
        self.results.restart.clicked.connect(self.run_from_several_starts)
        self.job.busy_changed.connect(self._enable_buttons)
        self.job.progressed.connect(self.results.show_progress)
        self.job.percent_changed.connect(self._show_percent)
        self._project.readProject.connect(self.follow_project)
        self._project.cleared.connect(self.follow_project)
        self._project.writeProject.connect(self._store_paths)
        self._project.layersAdded.connect(self._follow_layers)
        self._project.layersRemoved.connect(self._follow_layers)

    def present(self) -> None:
        self.setUserVisible(True)

    def run(self) -> None:
        self.runner.run()

    def run_from_several_starts(self) -> None:
        self.inputs.editors["starts"].set(SEVERAL_STARTS)
        self.run()

    def map_effect(self) -> None:
        self.present()
        self.runner.map_effect()

    def open_example(self) -> None:
        if not self.inputs.may_replace_setup():
            return
        try:
            example = add_example(self._project, kind_symbols())
        except StapError as error:
            tell(self.bar, error_message(error))
            return
        self.inputs.replace_setup(Setup(dict(example)))
        zoom_to(self._iface.mapCanvas(), example["links"])

    def show_staleness(self) -> None:
        self.hand_on.refresh()
        run = self.hand_on.current
        if run is not None and run.summary == self.results.summary:
            self.results.show_staleness(run.stale)
        else:
            self.results.show_staleness("")

    def shut_down(self) -> None:
        self.job.abandon()
        self.reader.shut_down()
        self.close()

    def add_notice(self, notice: QWidget) -> None:
        """Put a line between the pages and the buttons."""
        self._column.insertWidget(self._column.indexOf(self.tabs) + 1, notice)

    def add_page(self, page: QWidget, title: str, topic: str) -> int:
        """Add a tab, with its topic in the manual, and give its position."""
        self._topics.append(topic)
        answer_f1(page, topic)
        return int(self.tabs.addTab(page, title))

    def _wake(self, in_view: bool) -> None:
        if in_view:
            self.inputs.refresh_fields()
            self.reader.wake()
        else:
            self.reader.sleep()

    def _run_or_estimate(self) -> None:
        """Run, or offer an estimate if there are no trips but zones to estimate them from."""
        setup = self.inputs.setup()
        has_trips = not {"demand", "classes"}.isdisjoint([*setup.sources, *setup.lost])
        has_totals = "productions" in self.inputs.boxes["zones"].fields
        if "links" in setup.sources and has_totals and not has_trips:
            self.input_actions.attempt(self.input_actions.estimate_trips)
        else:
            self.run()

    def _check(self) -> None:
        check = partial(self.input_actions.attempt, self.input_actions.check)
        self.job.after_edits(check, self._show_failed_action)

    def _read_again(self) -> None:
        """Show what a remedy did: in Check's list if it was taken there, or else by the inputs."""
        if self.tabs.currentWidget() is self.problems and not self.job.busy:
            self._check()
        else:
            self.tabs.setCurrentIndex(0)
            self.reader.read_now()
        if self.results.summary is None and not self.job.busy:
            self.results.clear()  # of a refusal that may no longer hold

    def _offer_table(self, name: str) -> None:
        self.tabs.setCurrentIndex(0)
        picker = self.inputs.unfold_picker(name)
        # The page has its new size, and the picker its place, only once Qt has laid them out.
        for _ in range(LAYOUT_PASSES):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._scroll.ensureWidgetVisible(picker)
        picker.offer()

    def _hide_repeated_fault(self) -> None:
        if self.reader.state is State.READ:
            self.inputs.hide_link_fault()

    def _adopt_setup(self) -> None:
        self.store_setup()
        self.tabs.setCurrentIndex(0)

    def _tell(self, text: str, level: Qgis.MessageLevel) -> None:
        tell(self.bar, text, level)

    def _show_problems(self, layer: QgsVectorLayer, findings: Findings) -> None:
        self.problems.show_problems(layer, findings)
        self.tabs.setCurrentWidget(self.problems)

    def _show_failed_action(self, errors: list[Problem]) -> None:
        self.results.show_refusal(errors)
        self.tabs.setCurrentWidget(self.results)

    def _show_failed_import(self, errors: list[Problem]) -> None:
        self.results.show_errors(errors)
        self.tabs.setCurrentWidget(self.results)

    def _follow_run(self) -> None:
        self.bar.clearWidgets()
        self.tabs.setCurrentWidget(self.results)
        self.store_setup()
        self.results.follow(tr("Reading and checking the inputs…"))

    def _show_summary(self, results: Results) -> None:
        self.hand_on.follow_layer(self._iface.activeLayer())
        self.results.show_summary(results.summary, results.findings)
        self.tabs.setCurrentWidget(self.results)

    def _show_run(self, run: RunLayer) -> None:
        """Show the figures of the run that was chosen, unless another is under way."""
        if run.view in VIEWS and run.summary != self.results.summary and not self.job.busy:
            self.results.show_summary(run.summary, findings_of(run))
        self.show_staleness()

    def _show_places(self, warning: Problem) -> None:
        run = self.hand_on.current
        if run is not None:
            zoom_to_shapes(self._iface.mapCanvas(), points_of(warning), run.layer.crs())

    def _follow_layers(self) -> None:
        self._suggest_soon.start()

    def _suggest(self) -> None:
        """Pick the likely layers, for as long as the user has chosen nothing."""
        if not is_stored(self._project) and not self.job.busy:
            self.inputs.suggest(likely_inputs(self._project))

    def _restyle(self) -> None:
        if self.inputs.signalsBlocked():  # settings are being loaded, not changed
            return
        side = self.runner.side
        turns = self.inputs.pickers["turns"].source
        for run in run_layers(self._project):
            set_driving_side(run.layer, side)
            show_connectors(run.layer, self.inputs.editors["connectors"].get())
        if is_turn_layer(turns):
            set_driving_side(turns, side)

    def follow_project(self) -> None:
        """Show the setup and the latest run of the project that is now open."""
        self.job.abandon()
        self.bar.clearWidgets()
        try:
            self.inputs.show_setup(Setup())
            if setup := restore(self._project):
                self.inputs.show_setup(setup)
            self._suggest()
        except StapError as error:
            tell(self.bar, error_message(error))
        self.results.clear()
        self.problems.clear()
        if run := latest_run(self._project):
            self.results.show_summary(run.summary, findings_of(run))
        self.show_staleness()
        self.tabs.setCurrentIndex(0)
        self._enable_buttons()

    def store_setup(self) -> None:
        store(self._project, self.inputs.setup())

    def _store_paths(self) -> None:
        """Store the setup again if it names files, whose paths are relative to the project."""
        if any(isinstance(source, Path) for source in self.inputs.setup().sources.values()):
            self.store_setup()

    def _enable_buttons(self) -> None:
        busy = self.job.busy
        self.run_button.setEnabled(not busy)
        for button in (self.example_button, self.check_button, *self.inputs.buttons.values()):
            button.setEnabled(not busy)
        self.progress.setRange(0, 0)
        self._running.setVisible(busy)

    def _show_percent(self, percent: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(percent))

    def _lay_out(self) -> None:
        self._scroll = scrolling(self.inputs)
        first_page = QWidget()
        column = QVBoxLayout(first_page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._scroll, 1)
        column.addWidget(self.reading)
        self.tabs = QTabWidget()
        self.tabs.addTab(first_page, tr("Inputs"))
        self.tabs.addTab(self.problems, tr("Problems"))
        self.tabs.addTab(self.results, tr("Result"))

        self.progress = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"), clicked=self.job.cancel)
        self._running = row_of(self.progress, self.cancel_button, stretched=self.progress)
        self.help_button = QPushButton(tr("Help"), clicked=self._help)
        self.example_button = QPushButton(tr("Open E&xample"), clicked=self.open_example)
        self.check_button = QPushButton(tr("Chec&k"), clicked=self._check)
        self.check_button.setToolTip(tr("List every problem of the inputs, without running"))
        self.run_button = QPushButton(tr("&Run"), clicked=self._run_or_estimate, default=True)
        answer_f1(self, PAGE_TOPICS[0])

        body = QWidget()
        body.setMinimumWidth(PANEL_WIDTH * self.fontMetrics().height())
        self._column = QVBoxLayout(body)
        self._column.setContentsMargins(4, 0, 4, 4)
        self._column.setSpacing(4)
        self._column.addWidget(self.bar)
        self._column.addWidget(self.tabs, 1)
        self._column.addWidget(self._running)
        self._column.addWidget(
            row_of(self.help_button, self.example_button, None, self.check_button, self.run_button)
        )
        self.setWidget(body)

    def _help(self) -> None:
        show_topic(self, self._topics[self.tabs.currentIndex()])
