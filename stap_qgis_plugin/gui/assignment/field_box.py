"""Shows which field plays each role, and lets the user overrule the guess."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsFields
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QWidget

from ...bundle import tr
from ...compat import make_field
from ...solver_core.inputs.tables.field_matching import overrule
from ...solver_core.inputs.tables.field_roles import REVERSE, Role
from ..common.widgets import MARGIN, Fold

INDENT = 14  # pixels


class FieldBox(Fold):
    """Makes its lists when it is first unfolded, since they would slow the panel's opening."""

    changed = pyqtSignal()

    def __init__(self, title: str, roles: Mapping[str, Role]) -> None:
        super().__init__(title)
        self.choices: dict[str, str] = {}  # only what the user picked
        self.combos: dict[str, QgsFieldComboBox] = {}
        self.roles = roles
        self._guessed: Mapping[str, str] = {}
        self._on_offer = QgsFields()
        self.names: list[str] = []  # of the table's fields
        grid = QGridLayout(self)
        self.grid = grid
        self._rows = len(roles)  # the first are kept for the roles
        grid.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
        grid.setColumnStretch(1, 1)
        self.collapsedStateChanged.connect(self._unfold)

    @property
    def fields(self) -> dict[str, str]:
        return overrule(self.names, self.roles, self._guessed, self.choices)

    def show_table(self, present: QgsFields, guessed: Mapping[str, str]) -> None:
        fields = QgsFields(present)
        # A chosen field that is gone stays on show, so that Run can name it.
        for name in filter(None, self.choices.values()):
            fields.append(make_field(name, str))
        self._on_offer = fields
        self.names = present.names()
        self._guessed = guessed
        self.setVisible(not present.isEmpty())
        self._offer_fields()

    def add_row(self, label: str, widget: QWidget) -> None:
        self._place(self._rows, QLabel(label, indent=0), widget)
        self._rows += 1

    def add_wide(self, widget: QWidget) -> None:
        self.grid.addWidget(widget, self._rows, 0, 1, 2)
        self._rows += 1

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._unfold(self.isCollapsed())  # QGIS does not tell of an unfolding while it is hidden

    def _place(self, row: int, title: QLabel, widget: QWidget) -> None:
        title.setBuddy(widget)
        self.grid.addWidget(title, row, 0)
        self.grid.addWidget(widget, row, 1)

    def _unfold(self, is_folded: bool) -> None:
        if is_folded or self.combos:
            return
        before: QWidget = self
        for row, (role, meaning) in enumerate(self.roles.items()):
            if role.endswith(REVERSE):
                title = QLabel(tr("reverse"), indent=INDENT)
            else:
                title = QLabel(tr(meaning.label), indent=0)
            combo = self._add_combo(role)
            self._place(row, title, combo)
            QWidget.setTabOrder(before, combo)
            before = combo
        self._offer_fields()

    def _offer_fields(self) -> None:
        for combo in self.combos.values():
            combo.setFields(self._on_offer)
        self._show_fields()

    def _add_combo(self, role: str) -> QWidget:
        combo = QgsFieldComboBox()
        self.combos[role] = combo
        combo.setAllowEmptyFieldName(True)
        combo.setAccessibleName(tr(self.roles[role].label))
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.activated.connect(lambda: self.choose(role, combo.currentField()))
        return combo

    def choose(self, role: str, field: str) -> None:
        self.choices[role] = field
        self._show_fields()
        self.changed.emit()

    def _show_fields(self) -> None:
        fields = self.fields
        for role, combo in self.combos.items():
            combo.setField(fields.get(role, ""))
