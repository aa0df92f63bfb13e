"""Adds calibration to the Assignment panel, and does what its buttons ask."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QPushButton

from ...bundle import tr
from ...layers.runs.add_calibration import add_calibrated_trips, add_zone_changes, show_zones_alone
from ...layers.runs.calibrations import (
    Calibration,
    calibration_caveat,
    calibration_of,
    calibrations,
    next_calibration_number,
)
from ...layers.runs.record import runs
from ...processing.algorithms.calibrate import ZONE_CHANGES
from ...processing.algorithms.report import VALIDATION
from ...processing.common.base import OUTPUT, Parameters
from ...solver_core.algorithms.solution import Progress
from ...solver_core.analysis.display.summary_text import progress_text
from ...solver_core.errors import Problem, StapError
from ..assignment.dialog import AssignmentDialog
from ..assignment.runner import Layers
from ..assignment.stored_settings import Setup
from ..common.job import Results
from ..common.problem_text import error_message
from ..common.widgets import Note, row_of, tell
from .page import CalibrationPage
from .prompt import CalibrationPrompt
from .trips_choice import calibration_in, trips_role, with_calibrated_trips, with_prior_trips


class Calibrating(QObject):
    """Owns the Calibration tab, which is there once the project has a calibration."""

    def __init__(self, dialog: AssignmentDialog, canvas: QgsMapCanvas) -> None:
        super().__init__(dialog)
        self._dialog = dialog
        self._project = QgsProject.instance()
        self._is_working = False
        self.page = CalibrationPage(canvas)
        self._tab = dialog.add_page(self.page, tr("Calibration"), "calibration.md")
        tip = tr("Adjust the trips until the flows match the counts")
        self.input_button = dialog.inputs.pickers["counts"].add_button(tr("Calibrate…"), tip)
        self.button = QPushButton(tr("Calibrate…"), toolTip=tip, autoDefault=False)
        self.caveat = Note()
        self._offer = row_of(self.caveat, self.button, stretched=self.caveat)
        dialog.results.add_under_figures(self._offer)

        for button in (self.button, self.input_button, self.page.again_button):
            button.clicked.connect(self.calibrate)
        self.page.run_button.clicked.connect(self.run_on_new_trips)
        self.page.listed.activated.connect(self._pick)
        dialog.results.shown.connect(self._offer_beside_fit)
        dialog.job.busy_changed.connect(self._follow_job)
        dialog.job.progressed.connect(self._show_progress)
        self.page.tabs.tabBarClicked.connect(self._follow_part)
        for signal in (self._project.layersAdded, self._project.layersRemoved):
            signal.connect(self.refresh)
        self._project.layerTreeRoot().nameChanged.connect(self.refresh)  # as the toolbox's is named
        self._project.readProject.connect(self.refresh)
        self.refresh()

    @property
    def current(self) -> Calibration | None:
        return calibration_of(self._project.mapLayer(self.page.listed.currentData() or ""))

    def calibrate(self) -> None:
        self._attempt(self._ask_and_start)

    def run_on_new_trips(self) -> None:
        self._attempt(self._adopt_and_run)

    def refresh(self) -> None:
        """List the calibrations, newest first. A new one is shown, or else the one that was."""
        listed = self.page.listed
        chosen = listed.currentData()
        found = calibrations(self._project)[::-1]
        if len(found) > listed.count():
            chosen = None
        listed.clear()
        for calibration in found:
            listed.addItem(calibration.trips.name(), calibration.trips.id())
        listed.setCurrentIndex(max(listed.findData(chosen), 0))
        self._dialog.tabs.setTabVisible(self._tab, bool(found) or self._is_working)
        self._show_current()
        self._offer_beside_fit()

    def _attempt(self, step: Callable[[], None]) -> None:
        if not self._dialog.job.busy:
            self._dialog.bar.clearWidgets()
            try:
                step()
            except StapError as error:
                tell(self._dialog.bar, error_message(error))

    def _ask_and_start(self) -> None:
        inputs = self._dialog.inputs
        setup = inputs.setup()
        # Trips that were fitted once have seen counts that would now be held out.
        if earlier := calibration_in(self._project, setup):
            setup = with_prior_trips(self._project, setup, earlier)
        last = self.current
        options = last.validation.summary.options if last else {}
        fields = inputs.boxes["counts" if "counts" in setup.sources else "links"]
        spare = [name for name in fields.names if name not in (*fields.fields.values(), "fid")]
        prompt = CalibrationPrompt(self._dialog, _trips_name(setup), spare, options)
        if prompt.exec():
            if earlier:
                inputs.replace_setup(setup)
            self._start(prompt.parameters())
        prompt.deleteLater()

    def _start(self, options: Parameters) -> None:
        dialog = self._dialog
        number = next_calibration_number(self._project)
        stems = {OUTPUT: f"calibrated-trips-{number}", ZONE_CHANGES: f"calibration-{number}-zones"}
        dialog.store_setup()
        dialog.runner.start("calibrate", stems, options, self._add, self._show_refusal)
        if dialog.job.busy:
            self._is_working = True
            self.refresh()
            self.page.show_progress(tr("Reading and checking the inputs…"))
            dialog.tabs.setCurrentWidget(self.page)

    def _add(self, layers: Layers, results: Results) -> None:
        add_calibrated_trips(self._project, layers[OUTPUT], results.outputs[VALIDATION])
        add_zone_changes(self._project, layers[ZONE_CHANGES])
        self._dialog.tabs.setCurrentWidget(self.page)

    def _show_refusal(self, errors: list[Problem]) -> None:
        self._dialog.results.show_refusal(errors)
        self._dialog.tabs.setCurrentWidget(self._dialog.results)

    def _adopt_and_run(self) -> None:
        if calibration := self.current:
            inputs = self._dialog.inputs
            inputs.replace_setup(with_calibrated_trips(self._project, inputs.setup(), calibration))
            self._dialog.run()

    def _pick(self) -> None:
        self._show_current()
        if calibration := self.current:
            show_zones_alone(self._project, calibration.number)

    def _follow_part(self, tab: int) -> None:
        if self.page.tabs.widget(tab) is self.page.zones:
            self._pick()

    def _show_current(self) -> None:
        calibration = self.current
        if calibration and not self._is_working:
            self.page.show_validation(calibration.validation)

    def _show_progress(self, progress: Progress) -> None:
        if self._is_working:
            self.page.show_progress(progress_text(progress))

    def _follow_job(self, busy: bool) -> None:
        for widget in (self.button, self.input_button, self.page.head):
            widget.setEnabled(not busy)
        if self._is_working and not busy:
            self._is_working = False
            self.refresh()

    def _offer_beside_fit(self) -> None:
        """Offer to calibrate under a run's fit to counts, and say if that fit flatters."""
        summary = self._dialog.results.summary
        has_fit = summary is not None and summary.score is not None
        self._offer.setVisible(has_fit)
        if has_fit:
            shown = (run for run in runs(self._project) if run.summary == summary)
            caveat = next((calibration_caveat(self._project, run) for run in shown), "")
            self.caveat.say(f"\u26a0 {caveat}" if caveat else tr("Fit the trips to the counts:"))


def _trips_name(setup: Setup) -> str:
    source = setup.sources.get(trips_role(setup))
    if source is None:
        raise StapError(tr("There are no trips to calibrate. Choose some, or estimate them."))
    return source.name if isinstance(source, Path) else str(source.name())
