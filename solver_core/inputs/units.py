"""Units of length, speed and time: stated by the user, told by a field's name, or measured."""

from __future__ import annotations

import re

import numpy as np

from ..settings import AUTO, OPTIONS
from .link_rows import LinkRows

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
MINUTES = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}
DISTANCE_OF_SPEED = {"km/h": "km", "mph": "mi"}

# A length field over its line's length. Roads bend more than a sketch of them does.
AGREEMENT = (0.85, 1.35)
PLAUSIBLE_KMH = (3, 250)  # the median speed of any road network

_NAMED_LENGTH = {
    "km": "km$",
    "mi": "(mi|miles)$",
    "ft": "(ft|feet)$",
    "m": r"(\W|_|length)m$|met(er|re)s$",
}
_NAMED_TIME = {"seconds": r"sec|(\W|_)s$", "hours": r"hour|(\W|_)hr?$", "minutes": "min"}
_NAMED_SPEED = {"mph": "mph", "km/h": "kph|km.?h"}


def _named_unit(field: str | None, patterns: dict[str, str]) -> str | None:
    name = (field or "").lower()
    return next((unit for unit, pattern in patterns.items() if re.search(pattern, name)), None)


def _word(unit: str) -> str:
    return OPTIONS["length_unit"].choices[unit].lower()


def length_unit(rows: LinkRows, lengths: np.ndarray, metres: np.ndarray | None) -> str | None:
    """The unit of the length field; `metres` are the lengths of its lines."""
    field, chosen = rows.fields["length"], rows.settings.length_unit
    stated = _named_unit(field, _NAMED_LENGTH) if chosen == AUTO else chosen
    measured = None
    if metres is not None and (both := (lengths > 0) & (metres > 0)).any():
        per_metre = np.median(lengths[both] / metres[both])
        low, high = AGREEMENT
        measured = next((u for u, size in METRES.items() if low <= per_metre * size <= high), None)
    if stated and measured and stated != measured:
        note = rows.findings.error if chosen == AUTO else rows.findings.warn
        note(
            rows.table.name,
            f'"{field}" is said to be in {_word(stated)}, '
            f"but by the geometry it is in {_word(measured)}.",
            f"Set the unit of lengths (--length-unit {measured}) to settle it.",
        )
    unit = stated or measured
    if unit:
        why = ", as the geometry shows" if unit == measured else ""
        rows.findings.assume(f'"{field}" is in {_word(unit)}{why}.')
    return unit


def speed_unit(rows: LinkRows, unit_of_length: str | None) -> str:
    if rows.settings.speed_unit != AUTO:
        return rows.settings.speed_unit
    named = _named_unit(rows.fields.get("speed"), _NAMED_SPEED)
    return named or ("mph" if unit_of_length in ("ft", "mi") else "km/h")


def time_unit(rows: LinkRows) -> str:
    unit = rows.settings.time_unit
    if unit == AUTO:
        unit = _named_unit(rows.fields["free_time"], _NAMED_TIME) or "minutes"
    rows.findings.assume(f'"{rows.fields["free_time"]}" is in {unit}.')
    return unit


def check_pace(rows: LinkRows, metres: np.ndarray, minutes: np.ndarray) -> None:
    """Times that imply absurd speeds are in another unit than was assumed."""
    moving = (metres > 0) & (minutes > 0)
    if not moving.any():
        return
    kmh = float(np.median(metres[moving] / minutes[moving])) * 0.06
    if not PLAUSIBLE_KMH[0] <= kmh <= PLAUSIBLE_KMH[1]:
        note = rows.findings.error if rows.settings.time_unit == AUTO else rows.findings.warn
        note(
            rows.table.name,
            f"The free-flow times mean a typical speed of {kmh:,.1f} km/h.",
            "Set the unit of times (--time-unit), and check that of lengths.",
        )
