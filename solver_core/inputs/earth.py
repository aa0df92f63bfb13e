"""True distances, whatever the coordinate system."""

from __future__ import annotations

import numpy as np

from ..model.lines import Lines
from .table import Crs

EQUATOR_RADIUS = 6378137.0  # WGS 84, metres
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS = 6371008.8


def in_metres(xy: np.ndarray, crs: Crs | None) -> np.ndarray | None:
    """[point, 3] from the Earth's centre, where a straight distance is a true one.

    None where the coordinates cannot be placed on the Earth.
    """
    if crs is None or crs.to_degrees is None or not len(xy):
        return None
    degrees = crs.to_degrees(xy)
    if not (np.abs(degrees) <= [360, 90]).all():
        return None
    longitude, latitude = np.radians(degrees).T
    radius = EQUATOR_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring, height = radius * np.cos(latitude), radius * (1 - ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])


def true_lengths(lines: Lines, crs: Crs | None) -> np.ndarray | None:
    """[line] metres on the ellipsoid; NaN for a line with no geometry."""
    points = in_metres(lines.xy, crs)
    if points is None:
        return None
    chord = np.linalg.norm(np.diff(points, axis=0), axis=1)
    arc = 2 * MEAN_RADIUS * np.arcsin(np.minimum(1, chord / (2 * MEAN_RADIUS)))
    line = np.repeat(np.arange(len(lines)), np.diff(lines.start))
    lengths = np.bincount(line[1:], arc * (line[1:] == line[:-1]), len(lines))
    return np.where(lines.drawn, lengths, np.nan)


def end_places(lines: Lines, crs: Crs | None) -> np.ndarray:
    """[line, 4] where each line starts and ends: in degrees, or as drawn if that cannot be told."""
    ends = lines.ends()
    if crs is not None and crs.to_degrees is not None and lines.drawn.any():
        degrees = crs.to_degrees(ends[lines.drawn].reshape(-1, 2))
        if np.isfinite(degrees).all():
            ends[lines.drawn] = degrees.reshape(-1, 2, 2)
    return ends.reshape(-1, 4)
