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


def reprojected(xy: np.ndarray, source: Crs | None, target: Crs | None) -> np.ndarray:
    """Coordinates with no CRS are taken to be in the other's."""
    if source is None or target is None or source.definition == target.definition or not len(xy):
        return xy
    if source.to_degrees is None or target.from_degrees is None:
        return xy
    known = np.isfinite(xy).all(axis=1)
    moved = np.full_like(xy, np.nan)
    moved[known] = target.from_degrees(source.to_degrees(xy[known]))
    return moved


def stretch_of(place: np.ndarray, crs: Crs | None) -> float:
    """The length of one unit of x near a place, in units of y. In degrees it is below 1."""
    metres = in_metres(place + 1e-3 * np.array([[0, 0], [1, 0], [0, 1]]), crs)
    if metres is None:
        return 1.0
    across, up = np.linalg.norm(metres[1:] - metres[0], axis=1)
    return float(across / up)
