"""The dock under the map in which the scenarios are compared. The Study panel is too narrow."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ....bundle import tr
from ....layers.io.storage import check_unused
from ....layers.runs.record import RunLayer
from ....solver_core.analysis.run.run_warnings import warning
from ....solver_core.analysis.scenarios.archive import read_rows
from ....solver_core.analysis.scenarios.table import Row, table_sheet
from ....solver_core.analysis.scenarios.wording import WITHIN_ERROR_MEANS, tally
from ....solver_core.errors import InputError, StapError
from ....solver_core.outputs.csv_file import write_csv
from ....solver_core.outputs.staging import staged
from ...common.export_prompt import ask_for_file
from ...common.manual import answer_f1
from ...common.problem_text import error_message
from ...common.source_picker import SourcePicker
from ...common.widgets import Note, action_button, row_of, tell
from .grid import ScenarioGrid
from .kept import flows_file, kept_table

FIRST_HEIGHT = 17  # in heights of a line
CSV_FILES = "CSV (*.csv)"


class TableDock(QgsDockWidget):
    """Shows the table that the project keeps, and says when that is outdated."""

    def __init__(self, iface: QgisInterface, picker: SourcePicker) -> None:
        super().__init__(tr("STAP Scenarios"), iface.mainWindow())
        self.setObjectName("stapScenarios")
        self._iface = iface
        self._picker = picker
        self._project = QgsProject.instance()
        self._rows: list[Row] = []
        self._read_from: tuple[str, Path] | None = None  # the layer's id, and its file of flows
        self._is_docked = False
        self.grid = ScenarioGrid()
        self.told = Note()
        self.outdated = Note()
        save_icon = QgsApplication.getThemeIcon("/mActionFileSave.svg")
        self.save = action_button(save_icon, tr("Save as CSV…"), self._save)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.setSpacing(2)
        layout.addWidget(row_of(self.told, self.save, stretched=self.told))
        layout.addWidget(self.outdated)
        layout.addWidget(self.grid, 1)
        self.setWidget(body)
        self.hide()
        answer_f1(self, "scenarios.md#many-scenarios-at-once")

    def present(self) -> None:
        self.refresh()
        if not self._is_docked:
            self._is_docked = True
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
            self.setUserVisible(True)
            height = FIRST_HEIGHT * self.fontMetrics().height()
            self._iface.mainWindow().resizeDocks([self], [height], Qt.Orientation.Vertical)
        self.setUserVisible(True)

    def refresh(self) -> None:
        table = kept_table(self._project)
        source = (table.layer.id(), flows_file(table)) if table else None
        if source != self._read_from:
            self._read_from = source
            self._read(table)
        if table is None:
            self.hide()
        text = self._outdated_text(table) if table else ""
        self.outdated.say(text and f"\u26a0 {text}")

    def _read(self, table: RunLayer | None) -> None:
        self._rows = []
        try:
            if table is not None:
                self._rows = read_rows(flows_file(table))
                self.told.say(_heading(self._rows))
        except StapError as error:
            self.told.say(error_message(error))
        self.grid.show_rows(self._rows)
        self.save.setEnabled(bool(self._rows))

    def _outdated_text(self, table: RunLayer) -> str:
        changed = [table.stale] if table.stale else []
        used = [each.source for each in table.summary.inputs or () if each.role == "scenarios"]
        if list(map(Path, used)) != [Path(self._picker.source_id)]:
            changed.append(tr("the choice of scenarios"))
        text = tr("This table is outdated: {} changed after it.")
        return text.format(", ".join(changed)) if changed else ""

    def _save(self) -> None:
        target = ask_for_file(self, tr("Save the table"), "scenarios-compared.csv", CSV_FILES)
        table = kept_table(self._project)
        if target is None or table is None or not self._rows:
            return
        rows = self._rows
        if outdated := self._outdated_text(table):
            note = warning(outdated, code="stale-run")
            rows = [row._replace(problems=(note, *row.problems)) for row in rows]
        try:
            _refuse_input(target, table)
            check_unused(self._project, target)
            with staged(target) as stage:
                write_csv(stage, table_sheet(rows).columns)
        except StapError as error:
            tell(self._iface.messageBar(), error_message(error))
        else:
            text = tr("Saved as {}").format(target)
            tell(self._iface.messageBar(), text, Qgis.MessageLevel.Success)


def _refuse_input(target: Path, table: RunLayer) -> None:
    if any(Path(each.source).resolve() == target.resolve() for each in table.summary.inputs or ()):
        fault = tr("This file is one of the inputs.")
        raise InputError.of(target.name, fault, tr("Choose another name."), code="file-in-use")


def _heading(rows: list[Row]) -> str:
    text = tr("{} Their rows give the change from the base.").format(tally(rows))
    if any(row.figures and row.figures.within_error for row in rows):
        text += f" {WITHIN_ERROR_MEANS}"
    if any(row.problems for row in rows):
        text += " " + tr("Click a row for its remarks.")
    return text
