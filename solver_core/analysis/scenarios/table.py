"""The table that compares scenarios: a row for the base, and one for each scenario.

The types of `Figures` are read at run time, when a kept table is parsed.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Optional

import numpy as np

from ...errors import Problem
from ...inputs.tables.table import object_column
from ...outputs.sheet import Sheet
from ..display.summary_text import in_distance_unit
from ..questions.comparison import ComparedRun, run_totals, time_error
from ..run.summary import Summary

BASE_TITLE = "(base)"
NOT_THE_BASE = " (scenario)"  # follows the name of a scenario that could be taken for it
# A row's status. Files hold these words.
CONVERGED = "converged"
UNCONVERGED = "unconverged"
FAILED = "failed"
CANCELLED = "cancelled"
STATUSES = (CONVERGED, UNCONVERGED, FAILED, CANCELLED)

MINUTES_PER_HOUR = 60


@dataclass(frozen=True)
class Figures:
    """A run's totals in vehicles, and their change from the base. Each is a column."""

    relative_gap: float
    iterations: int
    trips: float
    hours: float
    hours_change: Optional[float]
    hours_error: float  # of the change; for the base, of its own hours
    within_error: Optional[bool]  # whether the change in hours is
    delay_hours: float
    delay_change: Optional[float]
    distance: Optional[float]
    distance_change: Optional[float]
    distance_unit: Optional[str]
    links_changed: Optional[int]  # by more than the runs' own error
    links_over_capacity: int


class Row(NamedTuple):
    """What became of one scenario, or of the base, whose name is empty."""

    scenario: str
    status: str
    figures: Optional[Figures] = None  # None where there are no flows
    problems: tuple[Problem, ...] = ()  # why it failed, or the warnings that the base lacks

    @property
    def title(self) -> str:
        """What the table calls this row, and no other."""
        if self.scenario.replace(NOT_THE_BASE, "") == BASE_TITLE:
            return self.scenario + NOT_THE_BASE
        return self.scenario or BASE_TITLE


def base_row(base: ComparedRun, summary: Summary, warnings: Iterable[Problem]) -> Row:
    """Make the row of the base, which has no changes."""
    totals = run_totals(base)
    per_length, unit = in_distance_unit(1.0, summary)
    figures = Figures(
        relative_gap=summary.relative_gap,
        iterations=summary.iterations,
        trips=summary.trips,
        hours=totals.tstt / MINUTES_PER_HOUR,
        hours_change=None,
        hours_error=time_error(base) / MINUTES_PER_HOUR,
        within_error=None,
        delay_hours=totals.delay / MINUTES_PER_HOUR,
        delay_change=None,
        distance=None if totals.vmt is None else totals.vmt * per_length,
        distance_change=None,
        distance_unit=unit,
        links_changed=None,
        links_over_capacity=summary.links_over_capacity,
    )
    return Row("", CONVERGED if summary.converged else UNCONVERGED, figures, tuple(warnings))


def scenario_row(run: ComparedRun, summary: Summary, warnings: Iterable[Problem], base: Row) -> Row:
    """Make the row of a scenario, whose summary holds its comparison with the base."""
    known = set(map(str, base.problems))
    row = base_row(run, summary, (each for each in warnings if str(each) not in known))
    own = row.figures
    before = base.figures
    if own is None or before is None or summary.comparison is None:
        raise ValueError("Only two runs that were compared make a row.")
    change = own.hours - before.hours
    error = own.hours_error + before.hours_error
    farther = None
    if own.distance is not None and before.distance is not None:
        farther = own.distance - before.distance
    figures = replace(
        own,
        hours_change=change,
        hours_error=error,
        within_error=abs(change) <= error,
        delay_change=own.delay_hours - before.delay_hours,
        distance_change=farther,
        links_changed=summary.comparison.links_changed,
    )
    return row._replace(scenario=summary.scenario, figures=figures)


def table_sheet(rows: Sequence[Row]) -> Sheet:
    """Give the table for a file or a layer. A figure that is not known is empty."""
    columns = {
        "scenario": object_column([row.title for row in rows]),
        "status": object_column([row.status for row in rows]),
    }
    for figure in fields(Figures):
        cells = [getattr(row.figures, figure.name, None) for row in rows]
        if figure.type in (float, Optional[float]):
            columns[figure.name] = np.array(cells, float)
        else:
            columns[figure.name] = object_column([_as_cell(cell) for cell in cells])
    columns["remarks"] = object_column([" ".join(map(str, row.problems)) for row in rows])
    return Sheet(columns)


def _as_cell(value: object) -> object:
    return int(value) if isinstance(value, bool) else value
