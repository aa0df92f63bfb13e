"""The list of all controlled junctions: the broken first, and then the worst."""

from __future__ import annotations

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QVBoxLayout, QWidget

from ...bundle import tr
from ...layers.runs.junction_results import JunctionResult
from ...layers.styles.junctions import LEVEL_LOOKS, kind_titles
from ..common.setting_editors import choice_editor
from ..common.widgets import problem_icon, row_of
from .drawing import kind_icon
from .reading import Line
from .turn_table import FIGURES
from .words import SECONDS
from .workspace import ControlWorkspace

ALL = "all"
BROKEN = "broken"
MOVING = "moving"
MOVING_MARK = " ~"
TITLE, WAIT, HOURS, LEVEL = range(4)  # columns
_ROLES = Qt.ItemDataRole


def _is_among(line: Line, choice: str) -> bool:
    if choice == MOVING:
        return bool(line.result and line.result.moving)
    return bool(line.entry.fault) if choice == BROKEN else choice in (ALL, line.entry.row.control)


def _wait_text(minutes: float) -> str:
    return tr("{:,.0f} s").format(SECONDS * minutes)


def _hours_text(hours: float) -> str:
    return f"{hours:,.1f}"


class _Lines(QAbstractTableModel):
    """Words a line only when it is in sight, since a city has thousands."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.lines: list[Line] = []
        self._icons = {kind: kind_icon(kind) for kind in kind_titles()}
        self._headings = tr("Junction"), tr("Worst wait"), tr("Hours"), tr("LOS")

    def replace(self, lines: list[Line]) -> None:
        self.beginResetModel()
        self.lines = lines
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.lines)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int) -> str | None:
        is_heading = role == _ROLES.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._headings[section] if is_heading else None

    def data(self, index: QModelIndex, role: int) -> str | int | QIcon | QColor | None:
        line = self.lines[index.row()]
        if index.column() == TITLE:
            return self._title_cell(line, role)
        result = line.result
        if result is None or result.los not in LEVEL_LOOKS:
            return None
        if role == _ROLES.DisplayRole:
            return {
                WAIT: _wait_text(result.max_delay),
                HOURS: _hours_text(result.veh_hours),
                LEVEL: result.los + (MOVING_MARK if result.moving else ""),
            }[index.column()]
        if role == _ROLES.TextAlignmentRole:
            return int(Qt.AlignmentFlag.AlignCenter if index.column() == LEVEL else FIGURES)
        looks = LEVEL_LOOKS[result.los]
        colours = {_ROLES.BackgroundRole: looks.colour, _ROLES.ForegroundRole: looks.ink}
        return QColor(colours[role]) if index.column() == LEVEL and role in colours else None

    def _title_cell(self, line: Line, role: int) -> str | QIcon | None:
        row = line.entry.row
        if role == _ROLES.DecorationRole:
            return problem_icon(fatal=True) if line.entry.fault else self._icons.get(row.control)
        if role not in (_ROLES.DisplayRole, _ROLES.ToolTipRole):
            return None
        title = line.place if row.active else line.place + tr(" (off)")
        about = line.entry.fault or kind_titles().get(row.control, "")
        return title if role == _ROLES.DisplayRole else f"{title}\n{about}"


class Listing(QWidget):
    picked = pyqtSignal(int)  # the key of a row

    def __init__(self, controls: ControlWorkspace) -> None:
        super().__init__()
        self._controls = controls
        self._is_filling = False
        self._run_id = ""  # a new run's list starts at its worst
        self.model = _Lines(self)
        self.view = QTableView()  # a tree would go through every line whenever they change
        self.view.setModel(self.model)
        self._make_compact()
        self.search = QgsFilterLineEdit()
        self.search.setPlaceholderText(tr("Street, node or note"))
        others = {BROKEN: tr("Broken"), MOVING: tr("Still moving (~)")}
        self.only = choice_editor({ALL: tr("All"), **kind_titles(), **others})
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(row_of(self.search, self.only.widget, stretched=self.search))
        layout.addWidget(self.view)
        self.search.textChanged.connect(self.fill)
        self.only.changed.connect(self.fill)
        self.view.selectionModel().selectionChanged.connect(self._pick)
        self.view.doubleClicked.connect(self._pick)
        controls.changed.connect(self.fill)
        controls.chosen.connect(self._follow_choice)

    def fill(self) -> None:
        controls = self._controls
        choice = self.only.get()
        lines = (
            [line for line in controls.lines if _is_among(line, choice)] if controls.audit else []
        )
        for word in self.search.text().casefold().split():
            lines = [line for line in lines if word in line.search_text]
        if choice == MOVING:
            lines.sort(key=lambda line: -line.result.moving if line.result else 0)
        run_id = controls.results_id
        place = self.view.verticalScrollBar().value() if run_id == self._run_id else 0
        self._run_id = run_id
        self.model.replace(lines)
        results = (line.result for line in lines if line.result)
        self._fit_columns([result for result in results if result.los in LEVEL_LOOKS])
        self.view.doItemsLayout()
        self.view.setAutoScroll(False)  # or it would go to the chosen line once it is shown
        self._follow_choice()
        self.view.setAutoScroll(True)
        self.view.verticalScrollBar().setValue(place)

    def _fit_columns(self, results: list[JunctionResult]) -> None:
        """Give the figures the room of the largest. Qt would word every line to find it."""
        widest = {
            WAIT: _wait_text(max((result.max_delay for result in results), default=0)),
            HOURS: _hours_text(max((result.veh_hours for result in results), default=0)),
            LEVEL: "D" + MOVING_MARK,
        }
        metrics = self.view.fontMetrics()
        for column, text in widest.items():
            self.view.setColumnHidden(column, not results)
            heading = self.view.horizontalHeader().sectionSizeHint(column)
            width = metrics.horizontalAdvance(text) + metrics.height() // 2
            self.view.setColumnWidth(column, max(width, heading))

    def _make_compact(self) -> None:
        view = self.view
        line = self.fontMetrics().height()
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        view.setAlternatingRowColors(True)
        view.setShowGrid(False)
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.setMinimumHeight(4 * line)
        view.verticalHeader().hide()
        view.verticalHeader().setMinimumSectionSize(line)
        view.verticalHeader().setDefaultSectionSize(line + 2)
        header = view.horizontalHeader()
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setMinimumSectionSize(0)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(TITLE, QHeaderView.ResizeMode.Stretch)

    def _follow_choice(self) -> None:
        keys = [line.key for line in self.model.lines]
        self._is_filling = True
        if self._controls.key in keys:
            self.view.setCurrentIndex(self.model.index(keys.index(self._controls.key), TITLE))
        else:
            self.view.clearSelection()
        self._is_filling = False

    def _pick(self) -> None:
        rows = self.view.selectionModel().selectedRows()
        if rows and not self._is_filling:
            self.picked.emit(self.model.lines[rows[0].row()].key)
