"""Small widgets that the windows share."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDoubleSpinBox, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel


class Fold(QgsCollapsibleGroupBoxBasic):
    """A group that starts folded away."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.setCollapsed(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Space:
            self.setCollapsed(not self.isCollapsed())
        else:
            super().keyPressEvent(event)


class NumberBox(QgsDoubleSpinBox):
    """Shows no trailing zeros."""

    def textFromValue(self, value: float) -> str:
        text, point = super().textFromValue(value), self.locale().decimalPoint()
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


def tell(
    bar: QgsMessageBar, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Warning
) -> None:
    """Good news goes by itself; the rest stays until it is closed or replaced."""
    bar.clearWidgets()
    bar.pushMessage(
        "", escape(text, quote=False), level, 6 if level == Qgis.MessageLevel.Success else 0
    )
