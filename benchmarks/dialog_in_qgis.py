"""The part of `benchmarks.dialog` that runs inside QGIS."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

from scripts.in_qgis.user import click, pause, wait_until
from scripts.in_qgis.window import look_at, opened_dialog, tidy_window, tool_button

if TYPE_CHECKING:
    from stap_qgis_plugin.gui.assignment.dialog import AssignmentDialog

EXAMPLE = Path(__file__).parents[1] / "resources" / "example"
BEAT_MILLISECONDS = 5
AFTERMATH_SECONDS = 0.8  # in which STAP starts what it does unasked after a step
EXPORTS = (".gpkg", ".shp", ".csv")
AROUND = "all but the solve"
PAUSE = "longest pause"


def measure(network: str, folder: str, settings: dict[str, object]) -> dict[str, float]:
    """Go from opening the panel to saving the project, and give the seconds of each step."""
    tidy_window()
    iface.addVectorLayer(f"{folder}/links.gpkg", "links", "ogr")
    look_at()
    seconds: dict[str, float] = {}
    step = partial(_watched, seconds)
    button = tool_button("stapAssign")  # the search for it is no part of the pause
    with step("open the panel"):
        click(button)
    dialog = opened_dialog()
    _compile_kernels()
    with step("choose the trips"):
        dialog.inputs.pickers["demand"].choose(Path(network, "trips.tntp"))
    for name, value in settings.items():
        dialog.inputs.set_option(name, value)
    wait_until(lambda: not dialog.reader.busy)
    for name in ("first run", "second run"):
        with step(name):
            seconds[f"{name}: {AROUND}"] = _seconds_around_solve(dialog)
    with step("switch views"):
        _show_each_view()
    for suffix in EXPORTS:
        with step(f"export as {suffix}"):
            _export(dialog, Path(QgsApplication.qgisSettingsDirPath(), "export" + suffix))
    for name in ("first save, which moves the runs' files", "second save, which is QGIS's alone"):
        with step(name):
            QgsProject.instance().write(f"{QgsApplication.qgisSettingsDirPath()}/city.qgz")
    return seconds


def _compile_kernels() -> None:
    """Solve the example town, and end its worker, so that the first run starts one of its own."""
    town = {"LINKS": str(EXAMPLE / "roads.geojson"), "DEMAND_FILE": str(EXAMPLE / "trips.csv")}
    sys.modules["processing"].run("stap:assign", {**town, "OUTPUT": "TEMPORARY_OUTPUT"})
    sys.modules["stap_qgis_plugin.processing.worker.solver"].close_workers()


@contextmanager
def _watched(seconds: dict[str, float], name: str) -> Iterator[None]:
    """Note the longest time for which no timer fired, until a step and all its effects are over."""
    beats = [time.perf_counter()]
    heart = QTimer(interval=BEAT_MILLISECONDS, timeout=lambda: beats.append(time.perf_counter()))
    heart.start()
    yield
    pause(AFTERMATH_SECONDS)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    look_at()
    heart.stop()
    seconds[f"{name}: {PAUSE}"] = float(np.diff(beats).max())


def _seconds_around_solve(dialog: AssignmentDialog) -> float:
    started = time.perf_counter()
    click(dialog.run_button)
    wait_until(lambda: not dialog.job.busy)
    whole = time.perf_counter() - started
    if dialog.results.summary is None:
        raise RuntimeError(dialog.results.text.toPlainText())
    return whole - dialog.results.summary.seconds


def _show_each_view() -> None:
    group = QgsProject.instance().layerTreeRoot().findGroups()[0]
    for view in reversed(group.children()):
        view.setItemVisibilityChecked(True)
        iface.setActiveLayer(view.layer())
        look_at()


def _export(dialog: AssignmentDialog, target: Path) -> None:
    """Press Export, with the target given, since the file dialog's time is not STAP's."""
    sys.modules[type(dialog.hand_on).__module__].__dict__["ask_for_target"] = lambda *_: target
    click(dialog.export_button)
    wait_until(lambda: not dialog.job.busy)
    if not target.exists():
        raise RuntimeError(f"{target.name} was not written.")
