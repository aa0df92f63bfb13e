"""Small widgets that the windows share."""

from __future__ import annotations

import math
from html import escape
from typing import Callable

from qgis.core import Qgis, QgsVectorLayer
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsDoubleSpinBox,
    QgsMapCanvas,
    QgsMapTool,
    QgsMessageBar,
    QgsMessageBarItem,
    QgsScrollArea,
)
from qgis.PyQt.QtCore import QLocale, QPoint, Qt
from qgis.PyQt.QtGui import QIcon, QKeyEvent, QShowEvent
from qgis.PyQt.QtWidgets import (
    QWIDGETSIZE_MAX,
    QApplication,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QStyle,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...bundle import tr
from ...solver_core.errors import StapError

GOOD_NEWS_SECONDS = 6
UNTIL_CLOSED = 0  # as a message's duration
ZOOM_MARGIN = 1.06
MARGIN = 6  # pixels around the contents of a page or a fold
PANEL_WIDTH = 25  # in heights of a line, at least


class Fold(QgsCollapsibleGroupBoxBasic):
    """A group that starts folded away."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.setCollapsed(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.findChild(QToolButton).setFocusPolicy(Qt.FocusPolicy.NoFocus)  # one stop, not two

    def unfold_in_place(self) -> None:
        """Unfold without scrolling, which would take the user away from what they are doing."""
        self.setScrollOnExpand(False)
        self.setCollapsed(False)
        self.setScrollOnExpand(True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # QGIS only notes an unfolding while the group is hidden, and leaves it looking folded.
        if not self.isCollapsed() and self.maximumHeight() < QWIDGETSIZE_MAX:
            self.unfold_in_place()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self.setCollapsed(not self.isCollapsed())
        else:
            super().keyPressEvent(event)


class NumberBox(QgsDoubleSpinBox):
    """A spin box that shows no trailing zeros."""

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        point = self.locale().decimalPoint()
        return str(text.rstrip("0").rstrip(point) if point in text else text)


class Note(QLabel):
    """Wrapped text that is never read as markup, and takes no room while empty."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setText(text)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class WrappingBar(QgsMessageBar):
    """A message bar for a narrow panel, which grows so that no message needs scrolling."""

    def __init__(self) -> None:
        super().__init__()
        self.widgetAdded.connect(self._watch)

    def _watch(self, item: QgsMessageBarItem) -> None:
        text = item.findChild(QTextBrowser)
        if text is not None:
            text.setStyleSheet("background: transparent")  # QGIS's own holds it to one line
            text.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            text.document().documentLayout().documentSizeChanged.connect(self._fit)
            self._fit()

    def _fit(self) -> None:
        for text in self.findChildren(QTextBrowser):
            text.setFixedHeight(math.ceil(text.document().size().height()))


class ValueEdit(QLineEdit):
    """A number in the user's locale, which may be left empty."""

    def show_value(self, value: float | None) -> None:
        self.setText("" if value is None else self._locale().toString(float(value), "g", 15))

    def value(self) -> float | None:
        return self.value_of(self.text())

    def value_of(self, text: str) -> float | None:
        if not text.strip():
            return None
        value, readable = self._locale().toDouble(text)
        if not readable or not math.isfinite(value):
            example = self._locale().toString(1234.5)
            raise StapError(tr('"{}" is no number. Write it like {}.').format(text, example))
        return float(value)

    def _locale(self) -> QLocale:
        """Give the locale without thousands marks, so that 1,500 and 1.500 are not mistaken."""
        locale = self.locale()
        options = QLocale.NumberOption
        locale.setNumberOptions(options.OmitGroupSeparator | options.RejectGroupSeparator)
        return locale


def problem_icon(fatal: bool) -> QIcon:
    icons = QStyle.StandardPixmap
    return QApplication.style().standardIcon(
        icons.SP_MessageBoxCritical if fatal else icons.SP_MessageBoxWarning
    )


def confirmed(parent: QWidget, question: str) -> bool:
    """Ask a question whose default answer is no."""
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, "STAP", question, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    return bool(box.exec() == buttons.Yes)


def tell(
    bar: QgsMessageBar, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Warning
) -> QgsMessageBarItem:
    """Show a message. Good news goes by itself; the rest stays until closed or replaced."""
    seconds = GOOD_NEWS_SECONDS if level == Qgis.MessageLevel.Success else UNTIL_CLOSED
    item = QgsMessageBarItem(escape(text, quote=False), level, seconds)
    bar.pushItem(item)
    return item


def elided(widget: QWidget, text: str, lines: int) -> str:
    """Shorten a text to a width, which is in heights of the widget's lines."""
    metrics = widget.fontMetrics()
    return str(metrics.elidedText(text, Qt.TextElideMode.ElideRight, lines * metrics.height()))


def zoom_to(canvas: QgsMapCanvas, layer: QgsVectorLayer) -> None:
    if layer.isSpatial():
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        canvas.setExtent(extent.scaled(ZOOM_MARGIN))
        canvas.refresh()


def place_over(prompt: QWidget, panel: QWidget, width: int) -> None:
    """Move a prompt of some width over a panel, so that the map stays in view."""
    corner = panel.mapToGlobal(QPoint(panel.width() - width, 0))
    prompt.move(max(corner.x(), panel.screen().availableGeometry().left()), corner.y())


def row_of(*widgets: QWidget | None, stretched: QWidget | None = None) -> QWidget:
    """Set widgets side by side. Spare room goes to `stretched`, to a None, or else to the end."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    if not stretched and None not in widgets:
        widgets = (*widgets, None)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget, int(widget is stretched))
    return row


def narrow_form(group: QWidget | None = None) -> QFormLayout:
    """Make a form whose fields fill a panel's width, on macOS too."""
    form = QFormLayout(group)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    if group is not None:
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        form.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
    return form


def scrolling(body: QWidget, lines_wide: int = 0) -> QgsScrollArea:
    scroll = QgsScrollArea()
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    scroll.setWidget(body)
    scroll.setMinimumWidth(lines_wide * body.fontMetrics().height())
    return scroll


def action_button(picture: QIcon, text: str, act: Callable[[], object]) -> QToolButton:
    button = QToolButton(icon=picture, text=text)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    button.clicked.connect(lambda _checked: act())
    return button


def tool_button(tool: QgsMapTool, picture: QIcon, text: str) -> QToolButton:
    """Make a map tool's button, which stays down while the tool is in use."""

    def toggle() -> None:
        if button.isChecked():
            tool.canvas().setMapTool(tool)
        else:
            tool.canvas().unsetMapTool(tool)

    button = action_button(picture, text, toggle)
    button.setCheckable(True)
    tool.setButton(button)
    return button


def panel_body(*widgets: QWidget, stretched: QWidget) -> QgsScrollArea:
    body = QWidget()
    layout = QVBoxLayout(body)
    layout.setContentsMargins(4, 0, 4, 4)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretched))
    return scrolling(body, lines_wide=PANEL_WIDTH)
