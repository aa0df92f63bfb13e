"""A table on its way out, to a file, a data frame or a layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..inputs.geometry import lines_to_wkb, points_to_wkb
from ..model.lines import Lines


class Sheet(NamedTuple):
    columns: Mapping[str, np.ndarray]
    shape: str | None = None  # the geometry's type, as GDAL names it
    wkb: Sequence[bytes | None] = ()

    @classmethod
    def of_lines(cls, columns: Mapping[str, np.ndarray], lines: Lines | None) -> Sheet:
        return cls(columns) if lines is None else cls(columns, "LineString", lines_to_wkb(lines))

    @classmethod
    def of_points(cls, columns: Mapping[str, np.ndarray], xy: np.ndarray | None) -> Sheet:
        return cls(columns) if xy is None else cls(columns, "Point", points_to_wkb(xy))

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def geometries(self) -> Sequence[bytes | None]:
        return self.wkb if self.shape else [None] * self.rows
