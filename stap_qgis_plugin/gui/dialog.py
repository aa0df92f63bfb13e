"""The main dialog: set up a run, follow it, and export its result."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMessageBar, QgsScrollArea
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
)

from ..bundle import icon, tr
from ..layers.example import add_example
from ..layers.runs import add_run, latest_run, run_layers, run_of
from ..layers.storage import new_file
from ..layers.styles.bands import set_driving_side, show_connectors
from ..processing import assign, export
from ..solver_core.errors import StapError
from .export_prompt import ask_for_target
from .input_page import InputPage
from .job import Job, Results
from .result_page import ResultPage
from .stored_settings import Setup, restore, store
from .widgets import tell


class AssignmentDialog(QDialog):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._project = iface, QgsProject.instance()
        self.setObjectName("stapDialog")
        self.setWindowTitle(tr("STAP Traffic Assignment"))
        self.setWindowIcon(icon())
        self.bar, self.inputs, self.results = QgsMessageBar(), InputPage(), ResultPage()
        self.job = Job(self)
        self._lay_out()

        self.inputs.changed.connect(self._store)
        for name in ("driving_side", "connectors"):
            self.inputs.editors[name].changed.connect(self._restyle)
        self.job.busy_changed.connect(self._enable_buttons)
        self.job.progressed.connect(self.results.show_progress)
        self.job.percent_changed.connect(self._show_percent)
        self._project.readProject.connect(self._follow_project)
        self._project.cleared.connect(self._follow_project)
        self._project.writeProject.connect(self._store_paths)
        self._project.layersAdded.connect(self._enable_buttons)
        self._project.layersRemoved.connect(self._enable_buttons)
        self._follow_project()

    def run(self) -> None:
        if self.job.busy:
            return
        self.bar.clearWidgets()
        self.tabs.setCurrentWidget(self.results)
        try:
            parameters, path = self.inputs.parameters(), new_file(self._project, "run")
        except StapError as error:
            self.results.show_errors([str(error)])
            return

        def fail(errors: list[str]) -> None:
            with suppress(OSError):
                path.unlink(missing_ok=True)
            self.results.show_errors(errors)

        self._store()
        self.results.clear(tr("Reading and checking the inputs…"))
        self.job.start(
            "stap:assign", {**parameters, assign.OUTPUT: str(path)}, self._show_run, fail
        )

    def export(self) -> None:
        run = run_of(self._iface.activeLayer()) or latest_run(self._project)
        if run is None or not (target := ask_for_target(self, f"run-{run.number}-{run.view}")):
            return
        done = tr("Run {} is saved as {}").format(run.number, target.name)
        self.job.start(
            "stap:export",
            {export.INPUT: run.layer.id(), export.OUTPUT: str(target), export.OVERWRITE: True},
            lambda _: tell(self.bar, done, Qgis.MessageLevel.Success),
            lambda errors: tell(self.bar, " ".join(errors)),
        )

    def open_example(self) -> None:
        try:
            example = add_example(self._project)
        except StapError as error:
            tell(self.bar, str(error))
            return
        sources = {
            "links": example.roads,
            "demand": example.trips,
            "interactions": example.interactions,
        }
        self.inputs.show_setup(Setup(sources))
        self._store()
        self.tabs.setCurrentIndex(0)
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(
            example.roads, example.roads.extent()
        )
        canvas.setExtent(extent.scaled(1.06))
        canvas.refresh()

    def shut_down(self) -> None:
        self.job.abandon()
        self.close()

    def showEvent(self, event: Any) -> None:
        self.inputs.refresh_fields()
        super().showEvent(event)

    def _show_run(self, results: Results) -> None:
        summary = json.loads(results[assign.SUMMARY])
        flows = QgsVectorLayer(results[assign.OUTPUT], "", "ogr")
        if not flows.isValid() or flows.featureCount() != summary["links"]:
            name = Path(results[assign.OUTPUT]).name
            self.results.show_errors(
                [tr("{} came out incomplete. Free some disk space.").format(name)]
            )
            return
        add_run(self._project, flows, summary, self.inputs.editors["driving_side"].get())
        self._restyle()
        self._iface.setActiveLayer(flows)
        self.results.show_summary(summary)
        self.tabs.setCurrentWidget(self.results)

    def _restyle(self) -> None:
        if self.inputs.signalsBlocked():  # settings are being loaded, not changed
            return
        for run in run_layers(self._project):
            set_driving_side(run.layer, self.inputs.editors["driving_side"].get())
            show_connectors(run.layer, self.inputs.editors["connectors"].get())

    def _follow_project(self) -> None:
        self.job.abandon()
        self.bar.clearWidgets()
        try:
            self.inputs.show_setup(Setup())
            self.inputs.show_setup(restore(self._project) or Setup(_likely_links(self._project)))
        except StapError as error:
            tell(self.bar, str(error))
        self.results.clear()
        if run := latest_run(self._project):
            self.results.show_summary(run.summary)
        self.tabs.setCurrentIndex(0)
        self._enable_buttons()

    def _store(self) -> None:
        store(self._project, self.inputs.setup())

    def _store_paths(self) -> None:
        """Paths are stored relative to the project, so they change when it gets another name."""
        if any(isinstance(source, Path) for source in self.inputs.setup().sources.values()):
            self._store()

    def _enable_buttons(self) -> None:
        busy = self.job.busy
        self.run_button.setEnabled(not busy)
        self.example_button.setEnabled(not busy)
        self.export_button.setEnabled(not busy and latest_run(self._project) is not None)
        self.progress.setRange(0, 0)
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)

    def _show_percent(self, percent: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(percent))

    def _lay_out(self) -> None:
        scroll = QgsScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.inputs)
        self.tabs = QTabWidget()
        self.tabs.addTab(scroll, tr("Inputs"))
        self.tabs.addTab(self.results, tr("Result"))

        self.progress = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"), clicked=self.job.cancel, autoDefault=False)
        running = QHBoxLayout()
        running.addWidget(self.progress)
        running.addWidget(self.cancel_button)

        buttons, roles = (
            QDialogButtonBox(QDialogButtonBox.StandardButton.Close),
            QDialogButtonBox.ButtonRole,
        )
        self.example_button = buttons.addButton(tr("Open E&xample"), roles.ResetRole)
        self.export_button = buttons.addButton(tr("&Export…"), roles.ActionRole)
        self.run_button = buttons.addButton(tr("&Run"), roles.AcceptRole)
        for button in buttons.buttons():
            button.setAutoDefault(False)
        self.example_button.clicked.connect(self.open_example)
        self.export_button.clicked.connect(self.export)
        self.run_button.clicked.connect(self.run)
        buttons.rejected.connect(self.close)

        layout = QVBoxLayout(self)
        layout.addWidget(self.bar)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(running)
        layout.addWidget(buttons)
        self.run_button.setDefault(True)
        line = self.fontMetrics().height()
        self.resize(31 * line, 33 * line)


def _likely_links(project: QgsProject) -> dict[str, QgsVectorLayer | Path]:
    """The project's line layer, if it has just one."""
    lines = [
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        and run_of(layer) is None
    ]
    return {"links": lines[0]} if len(lines) == 1 else {}
