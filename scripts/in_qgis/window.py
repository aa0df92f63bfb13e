"""The main window of QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QToolBar, QWidget
from qgis.utils import iface

from .user import click, pause, wait_until

if TYPE_CHECKING:
    from stap_qgis_plugin.gui.controls.panel import JunctionPanel

KEPT_TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mPluginToolBar", "stapToolBar")
LEGEND_WIDTH = 275


def tidy_window() -> None:
    """Fill the screen, with the legend and few toolbars."""
    window = iface.mainWindow()
    window.setGeometry(QApplication.primaryScreen().geometry())
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in KEPT_TOOLBARS)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    legend = window.findChild(QDockWidget, "Layers")
    legend.setMinimumWidth(LEGEND_WIDTH)
    pause(0.2)


def action(name: str) -> QAction:
    return iface.mainWindow().findChild(QAction, name)


def tool_button(name: str) -> QWidget:
    buttons = (
        bar.widgetForAction(action(name)) for bar in iface.mainWindow().findChildren(QToolBar)
    )
    return next(filter(None, buttons))


def click_tool_button(name: str) -> None:
    click(tool_button(name))


def open_dialog() -> Any:
    click_tool_button("stapAssign")
    return opened_dialog()


def opened_dialog() -> QDockWidget:
    """Wait until the main panel shows, after a click on its button."""
    dialog = iface.mainWindow().findChild(QDockWidget, "stapDialog")
    wait_until(dialog.isVisible)
    pause(0.1)  # until the map has made room
    return dialog


def open_panel() -> Any:
    click_tool_button("stapEdit")
    return iface.mainWindow().findChild(QDockWidget, "stapInteractions")


def open_study() -> Any:
    click_tool_button("stapStudyAction")
    return iface.mainWindow().findChild(QDockWidget, "stapStudy")


def open_junctions() -> JunctionPanel:
    click_tool_button("stapJunctionsAction")
    return iface.mainWindow().findChild(QDockWidget, "stapJunctions")


def look_at(centre: QgsPointXY | None = None, scale: float = 0) -> None:
    """Move the map if asked to, and wait until it is drawn."""
    canvas = iface.mapCanvas()
    if centre is not None:
        canvas.setCenter(centre)
    if scale:
        canvas.zoomScale(scale)
    canvas.refresh()
    pause(0.3)
    wait_until(lambda: not canvas.isDrawing())
