"""Numbers that carry their unit, such as 50km/h, 30 mph, 0.4km or 1min 30s."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .grid import UNIT_TAG
from .labels import distinct_values
from .numbers import is_number
from .osm import values_in
from .table import Table, object_column

# Each unit in km/h, metres and minutes
SUFFIXES: Mapping[str, Mapping[str, float]] = {
    "speed": {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "mi/h": 1.609344, "m/s": 3.6},
    "length": {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344},
    "free_time": {"min": 1, "s": 1 / 60, "sec": 1 / 60, "h": 60},
}
_MEASURE = re.compile(r"([\d.,]+)\s*([a-z/]+)\s*")


def stated_unit(table: Table, field: str, role: str) -> float:
    """The size of the unit that a row of units gives a field; NaN if none does."""
    return SUFFIXES.get(role, {}).get(table.tags.get(UNIT_TAG.format(field), "").lower(), np.nan)


def split_units(column: np.ndarray, role: str, from_osm: bool) -> tuple[np.ndarray, np.ndarray]:
    """The bare numbers, and [row] the size of each one's unit; NaN where it states none."""
    if column.dtype != object:
        return column, np.full(len(column), np.nan)
    codes, cells = distinct_values(column)
    suffixes = SUFFIXES.get(role, {})
    if role == "toll":
        cells = [0 if str(cell).strip().lower() == "no" else cell for cell in cells]
    numbers, sizes = zip(
        *(_osm_value(c, suffixes) if from_osm else _split(c, suffixes) for c in cells)
    )
    return object_column(numbers)[codes], np.array(sizes, float)[codes]


def _split(cell: Any, suffixes: Mapping[str, float]) -> tuple[Any, float]:
    text = cell.strip().lower() if isinstance(cell, str) else ""
    parts = _MEASURE.findall(text)
    if not parts or _MEASURE.sub("", text) or any(unit not in suffixes for _, unit in parts):
        return cell, np.nan
    if len(parts) == 1:
        return parts[0][0], suffixes[parts[0][1]]
    if all(number.isdecimal() for number, _ in parts):
        return sum(int(number) * suffixes[unit] for number, unit in parts), 1.0
    return cell, np.nan


def _osm_value(cell: Any, suffixes: Mapping[str, float]) -> tuple[Any, float]:
    """The lowest of several values. Words such as `none` and `signals` tell nothing."""
    if not isinstance(cell, str):
        return cell, np.nan
    found = [_split(value, suffixes) for value in values_in(cell.strip())]
    usable = [
        (float(n), size)
        for n, size in found
        if is_number(n) and re.fullmatch(r"\d+(\.\d+)?", str(n))
    ]
    return min(usable, key=lambda m: m[0] * np.nan_to_num(m[1], nan=1), default=(None, np.nan))
