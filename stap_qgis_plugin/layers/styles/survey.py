"""What the styles of bands must know of all a result's links.

On a large network that takes too long for QGIS's main thread. So the algorithm that writes a result
surveys it too, and leaves the survey here for whoever styles its layer.
"""

from __future__ import annotations

import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer

from ...solver_core.inputs.tables.table import Crs
from ...solver_core.model.lines import Lines
from ...solver_core.outputs.sheet import Sheet
from ..io.reading import LayerSnapshot
from ..io.storage import file_of
from .corridors import corridor_scales
from .figures import Cells, Figure, figures_for
from .proportions import SAMPLED_LINKS, Roads, scales_by

MOST_WAITING = 4  # surveys, since a script may never show its results


class Labelled(NamedTuple):
    """The links that show a figure, and the scale from which on each chosen one has a label."""

    roads: Roads
    chosen: dict[str, float]  # for their figures
    closures: dict[str, float]  # for being closed


class Survey:
    """A result's links as plain arrays, with the scales and the labels that suit them."""

    def __init__(self, cells: Cells, lines: Lines, crs: Crs | None) -> None:
        self.cells = cells
        self._length = lines.lengths()
        self._middle = np.zeros((len(lines), 2))
        extent = np.zeros(2)
        if lines.drawn.any():
            starts = lines.start[:-1][lines.drawn]
            corners = np.minimum.reduceat(lines.xy, starts) + np.maximum.reduceat(lines.xy, starts)
            self._middle[lines.drawn] = corners / 2
            extent = np.ptp(lines.xy, axis=0)
        sample = np.flatnonzero(np.nan_to_num(cells.numbers("connector")) == 0)[:SAMPLED_LINKS]
        width, height = extent.tolist()
        self.scales = scales_by(lines.take(sample), width, height, crs)
        self._labelled: dict[Figure, Labelled] = {}
        self._found: dict[object, bool] = {}  # the answers of `has`, which every view asks

    def has(self, **values: object) -> bool:
        """Tell whether any link has all these values, each in the field of its name."""
        asked = tuple(values.items())
        if asked not in self._found:
            matches = [self.cells.of(field) == value for field, value in asked]
            self._found[asked] = bool(np.all(matches, axis=0).any())
        return self._found[asked]

    def labelled(self, figure: Figure) -> Labelled:
        if figure not in self._labelled:
            is_road = self.cells.numbers("connector") == 0
            roads = self._roads(figure.field, is_road & figure.is_shown(self.cells))
            self._labelled[figure] = self._choose(roads)
        return self._labelled[figure]

    def _roads(self, field: str, kept: np.ndarray) -> Roads:
        def texts(name: str) -> list[object]:
            return list(self.cells.of(name)[kept])

        def finite(numbers: np.ndarray) -> np.ndarray:
            return np.nan_to_num(numbers[kept], posinf=0, neginf=0)

        return Roads(
            keys=[f"{link}:{way}" for link, way in zip(texts("link_id"), texts("dir"))],
            names=[str(name or "") for name in texts("name")],
            middle=finite(self._middle) * self.scales.metres_per_unit,
            length=finite(self._length) * self.scales.metres_per_unit,
            value=np.abs(finite(self.cells.numbers(field))),
        )

    def _choose(self, roads: Roads) -> Labelled:
        """Choose the links to label for their figures, and then those to label for being closed."""
        closed = self._roads("closed", self.cells.numbers("closed") == 1)
        name_of = dict(zip(closed.keys, closed.names))
        # Of a stretch that loses the same flow, the closed link gets the label, and it says both.
        length = np.where([key in name_of for key in roads.keys], np.inf, roads.length)
        chosen = corridor_scales(roads._replace(length=length), self.scales)
        told = {name_of[key] for key in chosen if key in name_of} - {""}
        closures = {
            key: scale
            for key, scale in corridor_scales(closed, self.scales).items()
            if key not in chosen and name_of[key] not in told
        }
        return Labelled(roads, chosen, closures)


_waiting: dict[Path, Survey] = {}  # by the output's file, or its layer's id
_lock = threading.Lock()


def has_bands(sheet: Sheet) -> bool:
    return sheet.shape == "LineString" and "connector" in sheet.columns


def survey_ahead(destination: str, sheet: Sheet, crs: Crs | None) -> None:
    """Survey a result that `has_bands` as it is written, on any thread."""
    survey = Survey(Cells(sheet.columns, sheet.rows), sheet.lines(), crs)
    for figure in figures_for(sheet.columns):
        survey.labelled(figure)
    with _lock:
        _waiting[Path(destination)] = survey
        while len(_waiting) > MOST_WAITING:
            del _waiting[next(iter(_waiting))]


def survey_of(layer: QgsVectorLayer) -> Survey:
    """Take the survey that waits for a new layer of lines, or else read the layer."""
    with _lock:
        names = filter(None, (Path(layer.id()), file_of(layer)))
        found = [_waiting.pop(name) for name in names if name in _waiting]
    if found and found[0].cells.rows == layer.featureCount():
        return found[0]
    table = LayerSnapshot(layer, QgsProject.instance().transformContext()).table()
    lines = table.geometry.whole() if table.geometry else Lines.of([np.empty((0, 2))] * len(table))
    return Survey(Cells(table.columns, len(table)), lines, table.crs)
