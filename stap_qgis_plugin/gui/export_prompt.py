"""Asks where to export, and before anything is replaced."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..bundle import tr
from ..layers.export import LAYER, SUFFIXES
from ..processing.export import FORMATS
from ..solver_core.outputs.staging import files_of
from .widgets import confirmed


def ask_for_target(parent: QWidget, suggestion: str) -> Path | None:
    start = Path(QgsProject.instance().homePath() or Path.home(), suggestion)
    # The file dialog would ask about the name as typed, not about the files that it stands for.
    unasked = QFileDialog.Option.DontConfirmOverwrite
    name, chosen = QFileDialog.getSaveFileName(
        parent, tr("Export results"), str(start), FORMATS, options=unasked
    )
    if not name:
        return None
    if Path(name).suffix.lower() not in SUFFIXES:
        name += next((suffix for suffix in SUFFIXES if suffix in chosen), SUFFIXES[0])
    target = Path(name)
    if not (existing := files_of(target)):
        return target
    if target.suffix.lower() == ".gpkg":
        question = tr(
            '{} exists. Write the layer "{}" into it, replacing any of that name?'
        ).format(target.name, LAYER)
    else:
        question = tr("Replace {}?").format(", ".join(path.name for path in existing))
    return target if confirmed(parent, question) else None


def ask_for_file(parent: QWidget, title: str, suggestion: str, formats: str) -> Path | None:
    start = Path(QgsProject.instance().homePath() or Path.home(), suggestion)
    unasked = QFileDialog.Option.DontConfirmOverwrite
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), formats, options=unasked)
    if not name:
        return None
    if f"*{Path(name).suffix.lower()})" not in formats:
        name += re.findall(r"\*(\.\w+)", chosen or formats)[0]
    wanted = not Path(name).exists() or confirmed(parent, tr("Replace {}?").format(Path(name).name))
    return Path(name) if wanted else None
