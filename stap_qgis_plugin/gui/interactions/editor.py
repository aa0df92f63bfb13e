"""Edits the selected interactions, and shows what a single one does."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...bundle import tr
from ...interaction_kinds.catalogue import PRESENTATIONS
from ...solver_core.editing.interactions.checked_rows import Entry
from ...solver_core.editing.interactions.delay_curves import explain
from ...solver_core.errors import StapError
from ...solver_core.inputs.interactions.rows import InteractionRow
from ...solver_core.interaction_kinds.catalogue import MERGE_KINDS
from ...solver_core.interaction_kinds.merge import Merge
from ...solver_core.interaction_kinds.priority_merge import PriorityMerge
from ..canvas.workspace import Workspace
from ..common.chart import Chart
from ..common.problem_text import error_message
from ..common.widgets import Note, ValueEdit
from .delay_chart import plot_delays
from .edits import change_notes, change_values, repair_selected, switch_merges, switch_rows


class Editor(QWidget):
    repaired = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._keys: list[int] = []
        self._entries: list[Entry] = []
        self.active = QCheckBox(tr("On"))
        self.priority = QCheckBox(
            tr("Priority"),
            toolTip=tr("Each approach has its own share of the capacity, and its own queue"),
        )
        self.value_label = QLabel()
        self.value = ValueEdit()
        self.note = QLineEdit(placeholderText=tr("Note"))
        self.link = QComboBox(toolTip=tr("The link to chart"))
        self.zoom = QToolButton(
            icon=QgsApplication.getThemeIcon("/mActionZoomToSelected.svg"),
            toolTip=tr("Zoom to the selected"),
        )
        self.change_links = QPushButton(tr("Change Links"))
        self.repair = QPushButton(tr("Repair"))
        self.problem = Note()
        self.sentence = Note()
        self.chart = Chart()
        self._lay_out()

        for signal in (workspace.changed, workspace.roads_changed, workspace.selection_changed):
            signal.connect(self.fill)
        self.active.clicked.connect(self._switch)
        self.priority.clicked.connect(self._switch_priority)
        self.value.editingFinished.connect(self._store_value)
        self.value.textEdited.connect(self._explain)
        self.note.editingFinished.connect(self._store_note)
        self.link.activated.connect(self._explain)
        self.repair.clicked.connect(self._repair)
        self.fill()

    def fill(self) -> None:
        """Show the selected rows."""
        audit = self._workspace.audit
        before = [entry.row for entry in self._entries]
        self._keys = self._workspace.selection
        self._entries = [audit.entries[key] for key in self._keys] if audit else []
        rows = [entry.row for entry in self._entries]
        same_rows = rows == before  # then what is being typed stays

        self._controls.setVisible(bool(rows))
        self.active.setCheckState(_check_state({row.active for row in rows}))
        self.priority.setVisible(all(row.kind in MERGE_KINDS for row in rows))
        self.priority.setCheckState(_check_state({row.kind == PriorityMerge.kind for row in rows}))
        self._show_value(rows, keep_typed=same_rows and self.value.isModified())
        if not (same_rows and self.note.isModified()):
            notes = {row.note for row in rows}
            self.note.setText(notes.pop() if len(notes) == 1 else "")
        faults = [entry.fault for entry in self._entries if entry.fault]
        problems = faults or [entry.doubt for entry in self._entries if entry.doubt]
        self.change_links.setEnabled(len(rows) == 1)
        self.repair.setVisible(bool(faults))
        self.problem.say(f"\u26a0 {problems[0]}" if problems else "")
        self._list_links()
        self._explain()

    def _show_value(self, rows: list[InteractionRow], keep_typed: bool) -> None:
        kinds = {row.kind for row in rows}
        kind = next(iter(kinds)) if len(kinds) == 1 else ""
        shown = PRESENTATIONS.get(kind)
        self.value_label.setText(shown.value_label if shown else tr("Value"))
        self.value.setEnabled(len(kinds) <= 1)
        values = {row.value for row in rows}
        if not keep_typed:
            self.value.show_value(rows[0].value if len(values) == 1 else None)
        if_no_value = shown.if_no_value if shown else ""
        self.value.setPlaceholderText(tr("various") if len(values) > 1 else if_no_value)

    def store_typed(self) -> None:
        """Store what is being typed. A shortcut or a toolbar takes no focus, so would not."""
        self._store_value()
        self._store_note()

    def _list_links(self) -> None:
        roads = self._workspace.roads
        before = self.link.currentText()
        interaction = self._entries[0].interaction if len(self._entries) == 1 else None
        self.link.clear()
        if roads is not None and interaction is not None:
            for link in interaction.delayed_links:
                self.link.addItem(tr("Chart {}").format(roads.network.title(link)), link)
            self.link.setCurrentIndex(max(0, self.link.findText(before)))
        self.link.setVisible(self.link.count() > 1)

    def _explain(self) -> None:
        """Chart and word what the row does, with the value as it is typed, before it is stored."""
        audit = self._workspace.audit
        link = self.link.currentData()
        self.chart.setVisible(link is not None)
        if audit is None or link is None:
            about = _about_selection(len(self._entries), bool(audit.entries)) if audit else ""
            self.sentence.say(about)
            return
        row = self._entries[0].row
        try:
            interaction = audit.rules.resolve(
                row._replace(value=self.value.value()) if self.value.isModified() else row
            )
        except StapError as error:
            self.sentence.say(error_message(error))
            return
        flows = self._workspace.run_flows()
        period = self._workspace.settings.period
        explanation = explain(
            audit.rules, interaction, link, audit.in_force.values(), flows, period
        )
        self.sentence.say(explanation.sentence)
        plot_delays(self.chart, explanation, PRESENTATIONS[row.kind], audit.rules.roads.title(link))

    def _switch(self) -> None:
        switch_rows(
            self._workspace, self._keys, active=not all(e.row.active for e in self._entries)
        )
        self._fill_in_turn()

    def _switch_priority(self) -> None:
        all_have_it = all(entry.row.kind == PriorityMerge.kind for entry in self._entries)
        switch_merges(self._workspace, self._keys, (Merge if all_have_it else PriorityMerge).kind)
        self._fill_in_turn()

    def _repair(self) -> None:
        repair_selected(self._workspace, then=self.repaired.emit)

    def _store_value(self) -> None:
        if self.value.isModified():
            self.value.setModified(False)
            try:
                change_values(self._workspace, self._keys, self.value.value())
            except StapError as error:
                self._workspace.refuse(error_message(error))
            self._fill_in_turn()

    def _store_note(self) -> None:
        if self.note.isModified():
            self.note.setModified(False)
            change_notes(self._workspace, self._keys, self.note.text().strip())

    def _fill_in_turn(self) -> None:
        """Take back what a widget shows of an edit, if it is refused."""
        self._workspace.backlog.in_turn(self.fill)

    def _lay_out(self) -> None:
        self.value_label.setBuddy(self.value)
        self.link.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self._controls = QWidget()
        rows = QVBoxLayout(self._controls)
        for widgets in (
            (self.active, self.priority, self.value_label, self.value, self.note),
            (self.zoom, self.change_links, self.repair, self.link),
        ):
            row = QHBoxLayout()
            rows.addLayout(row)
            for widget in widgets:
                row.addWidget(widget, int(widget in (self.value, self.note, self.link)))
        row.addStretch()
        layout = QVBoxLayout(self)
        for box in (rows, layout):
            box.setContentsMargins(0, 0, 0, 0)
            box.setSpacing(3)
        for widget in (self._controls, self.problem, self.sentence, self.chart):
            layout.addWidget(widget, int(widget is self.chart))
        layout.addStretch()


def _check_state(switches: set[bool]) -> Qt.CheckState:
    if len(switches) > 1:
        return Qt.CheckState.PartiallyChecked
    return Qt.CheckState.Checked if True in switches else Qt.CheckState.Unchecked


def _about_selection(selected: int, any_listed: bool) -> str:
    """Give what to say where there is no one interaction to explain."""
    if not any_listed:
        return tr(
            "There are no interactions yet. Let Detect find merges or two-way roads, or draw "
            "them with the tools above."
        )
    if selected == 0:
        return tr("Select an interaction to see what it does.")
    if selected == 1:
        return ""
    return tr("{:,} selected. A change applies to all of them.").format(selected)
