"""The part of `benchmarks.editing` that runs inside QGIS."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog
from qgis.utils import iface, plugins

from scripts.in_qgis.user import LEFT, act_and_answer, click, click_map, drag_map, hover, pause
from scripts.in_qgis.window import action, look_at, open_dialog, tidy_window

from .pauses import Figures, Stopwatch

POINTS = 30  # that are pointed at or clicked
COUNTS = 500
ITERATIONS = 1  # of a run, since the solve is not what is timed
CORNER = 5  # pixels from the map's edge, where a drag over all of it starts


class Session:
    """A city in QGIS, and a planner's steps on it."""

    def __init__(self, folder: Path, fitted_trips: Path) -> None:
        self._folder = folder
        self._fitted_trips = fitted_trips
        self._plugin = plugins["stap_qgis_plugin"]
        self._canvas = iface.mapCanvas()
        self._dialog = open_dialog()
        self.watch = Stopwatch(self._is_busy)

    def load(self, layers: dict[str, str], trips: str, options: dict[str, str]) -> None:
        inputs = self._dialog.inputs
        for role, source in layers.items():
            inputs.pickers[role].choose(iface.addVectorLayer(source, role, "ogr"))
        inputs.pickers["demand"].choose(Path(trips))
        for name, value in {**options, "max_iterations": ITERATIONS}.items():
            inputs.editors[name].set(value)
        self._dialog.hide()
        self._canvas.setExtent(self._links.extent())
        look_at()
        self.watch.step("QGIS alone: draw the map", self._canvas.refreshAllLayers)

    def interactions(self) -> None:
        step = partial(self._step, "Interactions")
        step("open", action("stapEdit").trigger)
        panel = self._plugin.panel
        commands = panel.commands
        step("detect merges", commands.by_name["detect merge"].trigger)
        for merge_type in panel.options.merge_types.boxes:
            commands.preview.tick(merge_type, wanted=True)
        step("add them", partial(click, panel.options.add))
        step("detect two-way roads", commands.by_name["detect two_way"].trigger)
        step("add those", partial(click, panel.options.add))
        for name in ("undo", "redo"):
            step(f"{name} that", commands.by_name[name].trigger)
        twin = self._unsaved_twin(panel.workspace.layer)
        step("save the edits", commands.by_name["save"].trigger)
        self.watch.step("QGIS alone: save the same rows", twin.commitChanges)
        self._plugin.close_panels()
        step("open, with all of these", action("stapEdit").trigger)
        self._edit_interactions()
        self._plugin.close_panels()
        self._drop_input("interactions")

    def junctions(self) -> None:
        step = partial(self._step, "Junctions")
        step("open", action("stapJunctionsAction").trigger)
        panel = self._plugin.junctions
        commands = panel.commands.by_name
        step("detect", commands["detect"].trigger)
        step("add all", partial(click, panel.proposals.accept))
        for name in ("undo", "redo"):
            step(f"{name} that", commands[name].trigger)
        step("hover", partial(self._point, hover))
        step("pick", partial(self._point, click_map))
        step("run", commands["run"].trigger)
        if not panel.controls.results_id:
            raise RuntimeError(self._dialog.results.text.toPlainText())
        view = panel.listing.view
        worst = view.visualRect(view.model().index(0, 0)).center()
        step("choose the worst", lambda: QTest.mouseClick(view.viewport(), LEFT, pos=worst))
        kind = "stop" if panel.controls.entry.row.control == "signal" else "signal"
        step("change its kind", partial(click, panel.page.kinds[kind]))
        step("undo the change", commands["undo"].trigger)
        step("filter the list", lambda: panel.listing.search.setText("1"))
        step("follow an edit of a link", self._edit_a_link)
        self._links.rollBack()
        self._plugin.close_panels()
        self._drop_input("controls")

    def calibration(self) -> None:
        step = partial(self._step, "Calibration")
        calibrating = self._plugin.calibrating
        self._dialog.present()
        if self._latest_run() is None:
            self._dialog.run()
        self.watch.settle()
        flows = self._latest_run()
        if flows is None:
            raise RuntimeError(self._dialog.results.text.toPlainText())
        self._dialog.inputs.pickers["counts"].choose(self._write_counts(flows))
        self._dialog.inputs.pickers["demand"].choose(self._fitted_trips)

        def answer(prompt: QDialog) -> None:
            prompt.editors["rounds"].set(1)
            click(prompt.start_button)

        step("calibrate", partial(act_and_answer, calibrating.calibrate, answer))
        if calibrating.current is None:
            raise RuntimeError(self._dialog.results.text.toPlainText())
        step("look at each tab", self._page_through)

    def _edit_interactions(self) -> None:
        step = partial(self._step, "Interactions")
        panel = self._plugin.panel
        commands = panel.commands
        commands.use("merge")
        step("hover", partial(self._point, hover))
        commands.use("select")
        step("pick", partial(self._point, click_map))
        panel.listing.view.selectRow(0)
        step("switch one off", partial(click, panel.editor.active))
        step("undo the switch", commands.by_name["undo"].trigger)
        step("filter the list", lambda: panel.listing.search.setText("1"))
        panel.listing.search.clear()
        first = QPoint(CORNER, CORNER)
        last = self._canvas.viewport().rect().bottomRight() - first
        step("select all by a drag", partial(drag_map, self._canvas, first, last))
        step("switch all off", partial(click, panel.editor.active))
        step("undo for all", commands.by_name["undo"].trigger)
        panel.workspace.select([])
        step("run", self._dialog.run)
        panel.setUserVisible(True)
        step("follow an edit of a link", self._edit_a_link)
        self._links.rollBack()

    @property
    def _links(self) -> QgsVectorLayer:
        return self._dialog.inputs.pickers["links"].source

    def _step(self, tool: str, name: str, act: Callable[[], object]) -> None:
        self.watch.step(f"{tool}: {name}", act)

    def _is_busy(self) -> bool:
        plugin = self._plugin
        if self._dialog.job.busy or (plugin.workspace and plugin.workspace.busy):
            return True
        panel = plugin.junctions
        return bool(panel and (panel.controls.busy or panel.proposals.search.busy))

    def _point(self, gesture: Callable[[QgsMapCanvas, QPoint], None]) -> None:
        """Point or click at random places in the middle of the map."""
        size = np.array([self._canvas.width(), self._canvas.height()])
        for x, y in np.random.default_rng(0).uniform(size / 4, 3 * size / 4, (POINTS, 2)):
            gesture(self._canvas, QPoint(int(x), int(y)))
            pause(0.02)

    def _edit_a_link(self) -> None:
        links = self._links
        links.startEditing()
        link = next(links.getFeatures())
        links.changeGeometry(link.id(), link.geometry().densifyByCount(1))

    def _drop_input(self, role: str) -> None:
        layer = self._dialog.inputs.pickers[role].source
        layer.rollBack()
        self._dialog.inputs.pickers[role].choose(None)
        QgsProject.instance().removeMapLayer(layer)

    def _unsaved_twin(self, layer: QgsVectorLayer) -> QgsVectorLayer:
        """Give a layer with the same unsaved rows, outside the project and unknown to STAP."""
        file = str(self._folder / "twin.gpkg")
        empty = layer.materialize(QgsFeatureRequest().setLimit(0))
        options = QgsVectorFileWriter.SaveVectorOptions()
        QgsVectorFileWriter.writeAsVectorFormatV3(empty, file, layer.transformContext(), options)
        twin = QgsVectorLayer(file, "twin", "ogr")
        if not (twin.startEditing() and twin.addFeatures(list(layer.getFeatures()))):
            raise RuntimeError("The rows could not be copied.")
        return twin

    def _latest_run(self) -> QgsVectorLayer | None:
        record = sys.modules["stap_qgis_plugin.layers.runs.record"]
        run = record.latest_run(QgsProject.instance())
        return None if run is None else run.layer

    def _write_counts(self, flows: QgsVectorLayer) -> Path:
        """Count some roads, at a tenth more than a run's flow."""
        lines = ["link,count"]
        for link in flows.getFeatures('"flow" > 100 AND $id % 7 = 0'):
            lines.append(f"{link['link_id']}:{link['dir']},{1.1 * link['flow']:.0f}")
        counts = self._folder / "counts.csv"
        counts.write_text("\n".join(lines[: COUNTS + 1]))
        return counts

    def _page_through(self) -> None:
        page = self._plugin.calibrating.page
        for tab in range(page.tabs.count()):
            QTest.mouseClick(page.tabs.tabBar(), LEFT, pos=page.tabs.tabBar().tabRect(tab).center())
            pause(0.05)


def measure(
    folder: str,
    tools: list[str],
    layers: dict[str, str],
    trips: str,
    options: dict[str, str],
    fitted_trips: str,
) -> dict[str, Figures]:
    tidy_window()
    session = Session(Path(folder), Path(fitted_trips))
    session.load(layers, trips, options)
    for tool in tools:
        getattr(session, tool)()
    return session.watch.figures
