"""The widget that lists the scenarios, with a link to each one's maps."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ....bundle import tr
from ....layers.runs.views import COMPARISON
from ....layers.styles.results import FLOW
from ....solver_core.analysis.scenarios.table import FAILED, UNCONVERGED, Row
from ....solver_core.analysis.scenarios.wording import WITHIN_ERROR_MEANS, cells, headings
from ...common.problem_text import problem_text
from ...common.widgets import problem_icon

LINKS = {1: COMPARISON, 2: FLOW}  # by column, the view that it maps
WIDEST_NAME = 10  # in heights of a line
NARROWEST_NAME = 5  # likewise
NARROWEST_REMARKS = 12  # likewise
ROW_HEIGHT = 1.25  # likewise
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ScenarioGrid(QTableWidget):
    """The base stays on top, however the scenarios are sorted."""

    map_wanted = pyqtSignal(str, str)  # the scenario, and the view
    chosen = pyqtSignal(object)  # the `Row`, or None
    remarks_wanted = pyqtSignal()  # those of the chosen row, which was clicked

    def __init__(self) -> None:
        super().__init__()
        self._in_given_order: list[Row] = []
        self.rows: list[Row] = []  # as shown
        self._needed_widths: list[int] = []  # of the columns before the remarks
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAccessibleName(tr("Scenarios compared"))
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setIconSize(QSize(self.fontMetrics().ascent(), self.fontMetrics().ascent()))
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(round(ROW_HEIGHT * self.fontMetrics().height()))
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.cellClicked.connect(self._follow_link)
        self.currentCellChanged.connect(
            lambda at, *_: self.chosen.emit(self.rows[at] if 0 <= at < len(self.rows) else None)
        )

    def show_rows(self, rows: Sequence[Row]) -> None:
        self._in_given_order = list(rows)
        self._fill(list(rows))
        if rows:
            name, *figures = headings(rows)
            two_lines = [title.replace(" ", "\n", 1) for title in figures]  # so that all fit
            titles = [name, "", "", *two_lines, tr("Remarks")]
            self.setHorizontalHeaderLabels(titles)
            for column in (0, len(titles) - 1):
                self.horizontalHeaderItem(column).setTextAlignment(LEFT)
            self.horizontalHeader().setSortIndicatorShown(False)
            self._measure_columns()
            self._fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            column = self.currentColumn()
            self._follow_link(self.currentRow(), column if column in LINKS else min(LINKS))
        else:
            super().keyPressEvent(event)

    def _follow_link(self, at: int, column: int) -> None:
        if column in LINKS and at > 0 and self.rows[at].figures:
            self.map_wanted.emit(self.rows[at].scenario, LINKS[column])
        elif at >= 0 and self.rows[at].problems:
            self.remarks_wanted.emit()

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        """Sort by a figure or by name. Any other column brings back the first order."""
        if not self._in_given_order:
            return
        base, *rows = self._in_given_order
        falling = order == Qt.SortOrder.DescendingOrder
        figure = column - len(LINKS)
        is_figure = 0 < figure < len(cells(base))
        if column == 0:
            rows.sort(key=lambda row: row.scenario.casefold(), reverse=falling)
        elif is_figure:
            rows.sort(key=lambda row: cells(row)[figure].number or 0, reverse=falling)
            rows.sort(key=lambda row: cells(row)[figure].number is None)
        self.horizontalHeader().setSortIndicatorShown(column == 0 or is_figure)
        self._fill([base, *rows])

    def _fill(self, rows: list[Row]) -> None:
        self.clearSpans()
        self.setRowCount(0)
        self.rows = rows
        self.setRowCount(len(rows))
        for at, row in enumerate(rows):
            items = self._items(row)
            self.setColumnCount(max(len(items), self.columnCount()))
            if row.figures is None:
                self.setSpan(at, 1, 1, self.columnCount() - 1)
            for column, item in enumerate(items):
                self.setItem(at, column, item)
        self.chosen.emit(None)

    def _items(self, row: Row) -> list[QTableWidgetItem]:
        name, *figures = (QTableWidgetItem(cell.text) for cell in cells(row))
        if row.problems or row.status == UNCONVERGED:
            name.setIcon(problem_icon(fatal=row.status == FAILED))
        remarks = QTableWidgetItem(" ".join(map(problem_text, row.problems)))
        remarks.setToolTip(_plain_tip(remarks.text()))
        name.setToolTip(_plain_tip(name.text()) + remarks.toolTip())
        if row.figures is None:
            form = tr("Failed. {}") if row.status == FAILED else tr("Cancelled. {}")
            remarks.setText(form.format(remarks.text()))
            return [name, remarks]
        for item in figures:
            item.setTextAlignment(RIGHT)
            if row.figures.within_error:
                item.setToolTip(WITHIN_ERROR_MEANS)
        links = [self._link(text if row.scenario else "") for text in (tr("Change"), tr("Flows"))]
        return [name, *links, *figures, remarks]

    def _link(self, text: str) -> QTableWidgetItem:
        item = QTableWidgetItem(text)
        font = self.font()
        font.setUnderline(True)
        item.setFont(font)
        item.setForeground(self.palette().link())
        return item

    def _measure_columns(self) -> None:
        line = self.fontMetrics().height()
        header = self.horizontalHeader()
        widths = [
            max(self.sizeHintForColumn(column), header.sectionSizeHint(column))
            for column in range(self.columnCount() - 1)
        ]
        # The reason of a failure starts in that column too, and Qt would fit it to that.
        widths[min(LINKS)] = self.fontMetrics().horizontalAdvance(tr("Change")) + line
        self._needed_widths = widths

    def _fit_columns(self) -> None:
        """Fit all figures in without scrolling. The remarks give way first, and then the names."""
        if not self._needed_widths:
            return
        line = self.fontMetrics().height()
        name, *figures = self._needed_widths
        room = self.viewport().width() - sum(figures)
        name = min(name, WIDEST_NAME * line)
        remarks = len(self._needed_widths)
        has_remarks = room - name >= NARROWEST_REMARKS * line
        self.setColumnHidden(remarks, not has_remarks)
        if has_remarks:
            self.setColumnWidth(remarks, room - name)
        else:
            name = max(room, NARROWEST_NAME * line)
        for column, width in enumerate([name, *figures]):
            self.setColumnWidth(column, width)


def _plain_tip(text: str) -> str:
    """Make a tool tip that wraps, and in which a user's text is no markup."""
    return f"<p>{escape(text)}</p>" if text else ""
