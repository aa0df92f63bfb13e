"""The manual's pictures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsPointXY, QgsProject
from qgis.utils import iface

from .user import click, click_and_wait, screenshot
from .window import look_at, open_dialog, tidy_window

TOWN_BESIDE_DIALOG = QgsPointXY(435_700, 6_040_300), 84_000
INTERCHANGE = QgsPointXY(434_100, 6_038_150), 9_000


def take_all(folder: str) -> None:
    tidy_window()
    dialog = open_dialog()
    click(dialog.example_button)
    _results(dialog, Path(folder))


def _results(dialog: Any, folder: Path) -> None:
    screenshot(folder / "inputs.png", dialog)
    click_and_wait(dialog, dialog.run_button)
    iface.messageBar().clearWidgets()
    look_at(*TOWN_BESIDE_DIALOG)
    screenshot(folder / "overview.png")
    dialog.hide()
    look_at(*INTERCHANGE)
    screenshot(folder / "junction.png", iface.mapCanvas())
    flow, vc, _ = QgsProject.instance().layerTreeRoot().children()[0].children()
    flow.setExpanded(False)
    vc.setExpanded(True)
    vc.setItemVisibilityChecked(True)
    iface.mapCanvas().setExtent(vc.layer().extent().scaled(1.05))
    look_at()
    screenshot(folder / "vc.png")
