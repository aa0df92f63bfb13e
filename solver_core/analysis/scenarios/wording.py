"""The table of scenarios in a planner's words, for the command and the panel alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...wording import count
from ..display.summary_text import gap_text
from .table import CANCELLED, CONVERGED, FAILED, UNCONVERGED, Figures, Row

WITHIN_ERROR = "~"
WITHIN_ERROR_MEANS = f"A time with {WITHIN_ERROR} is within the runs' own error."
_STATUS = {UNCONVERGED: "not converged", FAILED: "failed", CANCELLED: "cancelled"}


class Cell(NamedTuple):
    """A text of the table, and the number by which it is sorted, if it has one."""

    text: str
    number: float | None = None


def headings(rows: Sequence[Row]) -> list[str]:
    """Name the columns of `cells`. The base is the first of the rows."""
    unit = rows[0].figures.distance_unit if rows[0].figures else None
    distance = f"Distance ({unit})" if unit else "Distance"
    return ["Scenario", "Time (h)", "Time (%)", "Delay (h)", distance, "Links changed", "Gap"]


def cells(row: Row) -> list[Cell]:
    """Give the base's totals, or a scenario's changes from them."""
    name = Cell(row.title)
    figures = row.figures
    if figures is None:
        return [name, *[Cell("")] * 5, Cell(_STATUS[row.status])]
    gap = gap_text(figures.relative_gap)
    if row.status != CONVERGED:
        gap += f", {_STATUS[row.status]}"
    middle = _changes(figures) if row.scenario else _totals(figures)
    return [name, *middle, Cell(gap, figures.relative_gap)]


def tally(rows: Sequence[Row]) -> str:
    """Say what became of the scenarios, as in "20 scenarios: 19 converged, 1 failed."."""
    counted = Counter(row.status for row in rows[1:])
    words = {CONVERGED: "converged", **_STATUS}
    parts = [f"{counted[status]:,} {word}" for status, word in words.items() if counted[status]]
    text = f"{count(len(rows) - 1, 'scenario', 'scenarios')}: {', '.join(parts)}."
    return text if rows[0].status == CONVERGED else f"{text} The base did not converge."


def _totals(figures: Figures) -> list[Cell]:
    return [
        _number(figures.hours, "{:,.1f}"),
        Cell(""),
        _number(figures.delay_hours, "{:,.1f}"),
        _number(figures.distance, "{:,.0f}"),
        Cell(""),
    ]


def _changes(figures: Figures) -> list[Cell]:
    change = figures.hours_change or 0.0
    before = figures.hours - change
    mark = f"{WITHIN_ERROR} " if figures.within_error else ""
    return [
        _number(change, mark + "{:+,.1f}"),
        _number(100 * change / before if before else None, mark + "{:+,.2f}"),
        _number(figures.delay_change, "{:+,.1f}"),
        _number(figures.distance_change, "{:+,.0f}"),
        _number(figures.links_changed, "{:,}"),
    ]


def _number(value: float | None, form: str) -> Cell:
    return Cell("") if value is None else Cell(form.format(value), value)
