"""The example town, as `make run` shows it."""

from __future__ import annotations

from pathlib import Path

from qgis.utils import iface

from .user import click, click_and_wait, typing_path
from .window import action, look_at, open_dialog, tidy_window


def open_example() -> None:
    action("stapExample").trigger()


def run_example(folder: str) -> str:
    """Click through the whole job. Leaves flows.shp and map.png, and returns the dialog's text."""
    tidy_window()
    dialog = open_dialog()
    click(dialog.example_button)
    click_and_wait(dialog, dialog.run_button)
    click_and_wait(dialog, dialog.export_button, typing_path(Path(folder, "flows.shp")))
    look_at()
    iface.mapCanvas().saveAsImage(str(Path(folder, "map.png")))
    return str(dialog.results.text.toPlainText())
