"""Leaves a panel by QGIS's own buttons while an edit waits, in the application as installed."""

import sys
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox
from qgis.utils import iface, plugins

from scripts.in_qgis import user
from scripts.in_qgis.window import action, open_panel, tidy_window


def agree():
    """Press Save, or Yes where QGIS warns that the test's folder is a temporary one."""
    box = QApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        buttons = QMessageBox.StandardButton
        (box.button(buttons.Save) or box.button(buttons.Yes)).click()


def leave_by_each_way(folder):
    """Give the note that was stored after each way out, which is also the note that waited."""
    tidy_window()
    action("stapExample").trigger()
    open_panel()
    workspace = plugins["stap_qgis_plugin"].workspace
    user.wait_until(lambda: not workspace.busy)
    QgsProject.instance().write(str(Path(folder, "town.qgz")))
    sys.modules["stap_qgis_plugin.gui.canvas.pace"].FEW_ROWS = -1  # as on a large network
    edits = sys.modules["stap_qgis_plugin.gui.interactions.edits"]
    source = workspace.layer.source()
    key = min(workspace.audit.entries)

    def note(text):
        user.wait_until(lambda: not workspace.busy)
        iface.setActiveLayer(workspace.layer)
        workspace.links.dataChanged.emit()
        edits.change_notes(workspace, [key], text)

    def stored():
        return QgsVectorLayer(source, "", "ogr").getFeature(key)["note"] or ""

    answering = QTimer(interval=1, timeout=agree)
    answering.start()
    seen = {}
    ways = {
        "save the layer": iface.actionSaveActiveLayerEdits().trigger,
        "save the project": iface.actionSaveProject().trigger,
        "stop editing": iface.actionToggleEditing().trigger,
    }
    for way, leave in ways.items():
        note("an earlier edit")
        note(way)
        leave()
        seen[way] = stored()
    iface.actionSaveProject().trigger()
    note("close the project")
    iface.actionNewProject().trigger()
    seen["close the project"] = stored()
    return seen
