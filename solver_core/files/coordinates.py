"""Coordinate systems, through pyproj."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyproj

from ..inputs.table import Crs

DEGREES = "EPSG:4326"


def read_crs(definition: Any) -> Crs | None:
    if not definition:
        return None
    try:
        crs = pyproj.CRS.from_user_input(definition)
    except pyproj.exceptions.CRSError:
        return Crs(str(definition))
    text = definition if isinstance(definition, str) else crs.to_wkt()
    if crs.geodetic_crs is None or crs.name.lower().startswith("undefined"):
        return Crs(text)

    def to_degrees(xy: np.ndarray) -> np.ndarray:
        return _moved(xy, crs, DEGREES)

    def from_degrees(xy: np.ndarray) -> np.ndarray:
        return _moved(xy, DEGREES, crs)

    return Crs(text, to_degrees, from_degrees)


def _moved(xy: np.ndarray, source: Any, target: Any) -> np.ndarray:
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
