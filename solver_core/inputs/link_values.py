"""Each link's capacity, length, time and delay parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..settings import AUTO
from . import units
from .link_rows import LinkRows
from .roles import LINK_ROLES, missing_field
from .table import count

DEFAULTS = {"alpha": 0.15, "beta": 4.0, "toll": 0.0}


class Travel(NamedTuple):
    length: np.ndarray | None
    length_unit: str | None
    speed_unit: str
    free_time: np.ndarray


class LinkValues:
    """Reads open directions only, so a closed direction's cells may hold anything."""

    def __init__(self, rows: LinkRows, row: np.ndarray, reverse: np.ndarray) -> None:
        self._rows, self._row, self._reverse = rows, row, reverse

    def capacity(self) -> tuple[np.ndarray, float]:
        """Capacities in the period, and the factor that made them so."""
        rows, settings = self._rows, self._rows.settings
        if "capacity" not in rows.fields:
            raise InputError(missing_field(rows.table.name, "capacity", rows.table.columns))
        capacity = self._read("capacity")
        self._report("capacity", np.isnan(capacity), "no capacity", "Fill it in.")
        self._report(
            "capacity",
            capacity == 0,
            "a capacity of 0",
            "Give a capacity, or remove a closed link.",
        )
        per = (
            rows.convention.capacity_per if settings.capacity_per == AUTO else settings.capacity_per
        )
        scale = settings.period / 60 if per == "hour" else 1.0
        meaning = "per hour" if per == "hour" else "for the whole period"
        rows.findings.assume(
            f"Capacities are {meaning}; the period is {settings.period:g} minutes."
        )
        return capacity * scale, scale

    def with_default(self, role: str) -> np.ndarray:
        values = self._read(role)
        empty = np.isnan(values)
        if empty.any() and DEFAULTS[role]:
            links = count(int(empty.sum()), "link", "links")
            self._rows.findings.assume(
                f"{LINK_ROLES[role].label} is {DEFAULTS[role]:g} on {links}."
            )
        return np.where(empty, DEFAULTS[role], values)

    def travel(self, metres: np.ndarray | None) -> Travel:
        """`metres[link]` is the length of its line, where it has one."""
        rows = self._rows
        if "free_time" not in rows.fields and "speed" not in rows.fields:
            raise InputError(missing_field(rows.table.name, "free_time", rows.table.columns))
        length, length_unit = self._lengths(metres)
        speed_unit = units.speed_unit(rows, length_unit)
        in_metres = (
            None if length is None or not length_unit else length * units.METRES[length_unit]
        )

        free_time = self._read("free_time")
        if "free_time" in rows.fields:
            free_time *= units.MINUTES[units.time_unit(rows)]
            if in_metres is not None:
                units.check_pace(rows, in_metres, free_time)
        untimed = np.isnan(free_time)
        if "speed" not in rows.fields:
            self._report("free_time", untimed, "no free-flow time", "Fill it in, or give speeds.")
        elif untimed.any():
            free_time[untimed] = self._times_from_speed(untimed, in_metres, speed_unit)
        return Travel(length, length_unit, speed_unit, free_time)

    def _lengths(self, metres: np.ndarray | None) -> tuple[np.ndarray | None, str | None]:
        rows = self._rows
        unit: str | None
        if "length" in rows.fields:
            length = self._read("length")
            unit = units.length_unit(rows, length, metres)
            if unit and metres is not None:
                length = np.where(np.isnan(length), metres / units.METRES[unit], length)
        elif metres is not None:
            unit = units.DISTANCE_OF_SPEED[units.speed_unit(rows, None)]
            length = metres / units.METRES[unit]
            rows.findings.assume(f"Lengths are measured on the geometry, in {unit}.")
        else:
            return None, None
        lacking = self._row[np.isnan(length)]
        rows.report(lacking, "no length", "Without it there is no total distance.", fatal=False)
        return length, unit

    def _times_from_speed(
        self, links: np.ndarray, metres: np.ndarray | None, speed_unit: str
    ) -> np.ndarray:
        rows = self._rows
        if metres is None:
            raise InputError.of(
                rows.table.name,
                "Times cannot be found from speeds, as the lengths or their unit are unknown.",
                "Choose a length field and its unit (--length-unit), or a free-flow time field.",
            )
        speed = self._read("speed", links)
        self._report("speed", links & ~(speed > 0), "no time, and no speed above 0", "Fill one in.")
        rows.report(self._row[links & np.isnan(metres)], "no time and no length", "Fill one in.")
        timed = count(int(links.sum()), "link", "links")
        rows.findings.assume(
            f'Times of {timed} follow from "{rows.fields["speed"]}" in {speed_unit}.'
        )
        metres_per_minute = speed[links] * units.METRES[units.DISTANCE_OF_SPEED[speed_unit]] / 60
        return metres[links] / np.where(metres_per_minute > 0, metres_per_minute, np.nan)

    def _sides(self, role: str) -> list[tuple[str, np.ndarray]]:
        """The roles that hold a value, each with the links that it is for."""
        if f"{role}_ba" in self._rows.fields:
            return [(role, ~self._reverse), (f"{role}_ba", self._reverse)]
        return [(role, np.ones(len(self._row), bool))]

    def _read(self, role: str, needed: np.ndarray | bool = True) -> np.ndarray:
        """[link] values of 0 or more, or NaN where empty."""
        values, bad = np.empty(len(self._row)), np.zeros(len(self._row), bool)
        for side, links in self._sides(role):
            numbers = self._rows.numbers(side)
            values[links], bad[links] = (found[self._row[links]] for found in numbers)
        bad |= (values < 0) | np.isinf(values)
        remedy = "Use a number of 0 or more."
        self._report(role, bad & needed, "a negative, infinite or unreadable value", remedy)
        return np.where(bad, 1.0, values)  # any usable number: reported once is enough

    def _report(self, role: str, wrong: np.ndarray, have: str, remedy: str) -> None:
        for side, links in self._sides(role):
            field = f' in "{self._rows.fields[side]}"' if side in self._rows.fields else ""
            self._rows.report(self._row[wrong & links], have + field, remedy)
