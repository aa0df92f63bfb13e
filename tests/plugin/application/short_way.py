"""From loaded layers to a shapefile with the mouse alone, in the QGIS application as installed."""

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, QRect
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QDockWidget,
    QPushButton,
    QScrollArea,
    QToolBar,
)
from qgis.utils import iface

from scripts.in_qgis.user import (
    LEFT,
    NO_KEYS,
    act_and_answer,
    pause,
    screenshot,
    wait_for_runs,
    wait_until,
)
from scripts.in_qgis.window import action, look_at


class Mouse:
    """Clicks on the screen, so only on what is in sight, and notes each click."""

    def __init__(self):
        self.clicked = []

    def click(self, button):
        pause(0.3)
        spot = button.mapToGlobal(button.rect().center())
        if QApplication.widgetAt(spot) is not button or not button.isEnabled():
            raise RuntimeError(f"{button.text()!r} is hidden or disabled")
        self.clicked.append(button.text().replace("&", ""))
        window = button.window().windowHandle()
        QTest.mouseClick(window, LEFT, NO_KEYS, window.mapFromGlobal(spot))


def on_screen(widget):
    return QRect(widget.mapToGlobal(QPoint()), widget.size())


def count_clicks(folder, layers, answer=""):
    """`answer` is the text of a button that settles a doubt. Pictures are left in `folder`."""
    window = iface.mainWindow()
    screen = QApplication.primaryScreen().geometry()
    window.setGeometry(screen)
    project = QgsProject.instance()
    for name, source in layers.items():
        project.addMapLayer(QgsVectorLayer(source, name, "ogr"))
    project.write(str(Path(folder, "city.qgz")))
    pause(0.5)
    mouse = Mouse()
    seen = {"faults": []}

    def look(step, prompt=None):
        screenshot(Path(folder, f"{step}.png"))
        map_view = on_screen(iface.mapCanvas())
        if map_view.width() < screen.width() / 3 or not screen.contains(on_screen(dock)):
            seen["faults"].append(f"{step}: the panel and the map do not both fit")
        if map_view.intersects(on_screen(prompt or dock)):
            seen["faults"].append(f"{step}: the map is covered")
        areas = [area for area in dock.findChildren(QScrollArea) if area.isVisible()]
        if any(area.horizontalScrollBar().maximum() for area in areas):
            seen["faults"].append(f"{step}: the panel scrolls sideways")

    def estimate(prompt):
        look("2-estimate", prompt)
        if prompt.caveat.height() < prompt.caveat.heightForWidth(prompt.caveat.width()):
            seen["faults"].append("the caveat is cut off")
        mouse.click(prompt.run_button)

    def save(prompt):
        seen["asked"] = prompt.windowTitle()
        buttons = prompt.findChild(QDialogButtonBox)
        mouse.click(buttons.button(QDialogButtonBox.StandardButton.Save))

    tools = (bar.widgetForAction(action("stapAssign")) for bar in window.findChildren(QToolBar))
    mouse.click(next(filter(None, tools)))
    dock = window.findChild(QDockWidget, "stapDialog")
    wait_until(lambda: dock.isVisible() and not dock.reader.busy)
    look("1-inputs")
    sources = dock.inputs.setup().sources
    seen["picked"] = {role: layer.name() for role, layer in sources.items()}
    seen["told"] = dock.inputs.picked.text() if dock.inputs.picked.isVisible() else ""
    if answer:
        buttons = dock.reading.findChildren(QPushButton)
        mouse.click(next(b for b in buttons if b.text() == answer and b.isVisible()))
    prompts = [] if "demand" in sources else [estimate]
    act_and_answer(lambda: mouse.click(dock.run_button), *prompts)
    wait_for_runs(dock)
    look_at()
    look("3-result")
    seen["said"] = dock.results.text.toPlainText()
    act_and_answer(lambda: mouse.click(dock.export_button), save)
    wait_for_runs(dock)
    look("4-saved")
    seen["clicks"] = list(mouse.clicked)

    mouse.click(dock.hand_on.layout_button)
    designers = iface.openLayoutDesigners()
    seen["layouts"] = [designer.masterLayout().name() for designer in designers]
    for designer in designers:
        designer.close()
    pause(0.5)
    return seen
