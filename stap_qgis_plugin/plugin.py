"""Adds STAP to QGIS, and takes it out again."""

from __future__ import annotations

import sys
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .bundle import icon, tr
from .gui.dialog import AssignmentDialog
from .layers.storage import Relocator
from .processing.provider import Provider
from .processing.solver import close_workers

MENU = "&STAP"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._relocator: Relocator | None = None
        self._actions: list[QAction] = []
        self.dialog: AssignmentDialog | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._relocator = Relocator(QgsProject.instance())
        assign = self._add_action("stapAssign", icon(), tr("Traffic Assignment…"), self.show_dialog)
        self._iface.addToolBarIcon(assign)
        self._add_action("stapExample", QIcon(), tr("Open Example"), self.open_example)

    def unload(self) -> None:
        if self.dialog is not None:
            self.dialog.shut_down()
            sip.delete(self.dialog)
            self.dialog = None
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
            self._iface.removeToolBarIcon(action)
            sip.delete(action)
        self._actions.clear()
        if self._relocator is not None:
            sip.delete(self._relocator)
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._relocator = None
        close_workers()
        _register_modules()

    def show_dialog(self) -> AssignmentDialog:
        if self.dialog is None:
            self.dialog = AssignmentDialog(self._iface)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()
        return self.dialog

    def open_example(self) -> None:
        self.show_dialog().open_example()

    def _add_action(
        self, name: str, picture: QIcon, text: str, act: Callable[[], object]
    ) -> QAction:
        action = QAction(picture, text, self._iface.mainWindow())
        action.setObjectName(name)
        action.triggered.connect(lambda _checked: act())
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)
        return action


def _register_modules() -> None:
    """QGIS unloads only the modules that an import statement named, and so misses subpackages."""
    for name in list(sys.modules):
        if name.startswith(f"{__package__}."):
            __import__(name, fromlist=["__name__"])
