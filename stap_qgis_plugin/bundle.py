"""What comes with the plugin: its files and its translations."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parent
RESOURCES = FOLDER / "resources"


def icon(name: str = "stap") -> QIcon:
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def tr(text: str) -> str:
    return str(QCoreApplication.translate("STAP", text))
