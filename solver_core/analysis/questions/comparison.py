"""How two runs differ, link by link and in total."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...errors import InputError, Problem
from ...inputs.tables.ids import read_labels
from ...inputs.tables.table import Table, object_column
from ...outputs.sheet import Sheet
from ..run.class_flows import PREFIX
from ..run.link_status import VEHICLES_OFF
from ..run.summary import ComparisonTotals, Summary, TotalInBoth
from .comparability import check_summaries, check_tables

BASE = "base"
OTHER = "other"
ID_COLUMNS = ("link_id", "dir")
END_COLUMNS = ("from_node", "to_node")
NUMBER_COLUMNS = ("flow", "flow_error", "time", "free_time")
NEEDED = (*ID_COLUMNS, *END_COLUMNS, *NUMBER_COLUMNS)
TEXTS = (*ID_COLUMNS, *END_COLUMNS, "name", "road_class", "status")
LEAST_SHARED = 0.5  # of the links, or they are two networks
SAFETY = 2.0  # the estimated error is too small about as often as too large
USUAL_POWER = 4  # of a delay function
SAME_SPOT = 1e-6  # of the network's extent


class ComparedRun(NamedTuple):
    """One side of a comparison."""

    links: Sheet
    summary: Summary | None  # None where only its flows were kept
    warnings: tuple[Problem, ...] = ()  # that arose after it ran, such as its being stale


class Comparison(NamedTuple):
    """The change from a base to another run."""

    links: Sheet
    totals: ComparisonTotals
    warnings: tuple[Problem, ...]  # the totals have the same, as the command line words them


class Totals(NamedTuple):
    """What some links carry, in vehicles, whatever those count as."""

    tstt: float
    vmt: float | None
    delay: float  # the time beyond free flow


def as_result(table: Table) -> Sheet:
    """Check a result table that was written to a file or a layer, and read again."""
    if absent := [name for name in NEEDED if name not in table.columns]:
        message = f"This is no result of STAP: it lacks {', '.join(absent)}."
        raise InputError.of(table.name, message, "Choose the flows of a run.", code="not-a-result")
    if table.tags.get("filter"):
        message = "A filter hides some of the run."
        raise InputError.of(table.name, message, "Remove the filter.", code="filtered-result")
    sheet = Sheet.of_table(table, TEXTS)
    if unreadable := [name for name in NUMBER_COLUMNS if np.isnan(sheet.columns[name]).any()]:
        message = f'Some cells of "{unreadable[0]}" are empty or unreadable.'
        remedy = "Use the file as STAP wrote it."
        raise InputError.of(table.name, message, remedy, code="damaged-result")
    usual = {"name": np.full(sheet.rows, "", object), "connector": np.zeros(sheet.rows)}
    return sheet._replace(columns={**usual, **sheet.columns})


def compare(base: ComparedRun, other: ComparedRun) -> Comparison:
    """Find the change from `base` to `other`. Runs that cannot be compared are refused."""
    summary_warnings = check_summaries(base.summary, other.summary)
    match = _matching_rows(base.links, other.links)
    _check_one_network(base.links, other.links, match)
    table_warnings = check_tables(base.links.columns, other.links.columns, match)
    warnings = (*summary_warnings, *table_warnings, *base.warnings, *other.warnings)

    gone = np.setdiff1d(np.arange(base.links.rows), match)
    changes = _change_sheet(base.links, other.links, match, gone)
    before = run_totals(base)
    after = run_totals(other)
    totals = ComparisonTotals(
        tstt=TotalInBoth(before.tstt, after.tstt),
        vmt=TotalInBoth(before.vmt, after.vmt),
        delay=TotalInBoth(before.delay, after.delay),
        links_changed=int(np.sum(np.abs(changes.columns["change"]) > changes.columns["noise"])),
        links_only_in_base=len(gone),
        links_only_in_other=int(np.sum(match < 0)),
        warnings=tuple(map(str, warnings)),
    )
    return Comparison(changes, totals, warnings)


def link_times(links: Mapping[str, np.ndarray]) -> np.ndarray:
    """Give each link's time, with the mean penalty for turning onto it."""
    return links["time"] + links.get("turn_time", 0.0)


def totals_of(links: Mapping[str, np.ndarray], summary: Summary | None) -> Totals:
    """Add up some rows of a result table."""
    class_columns = [name for name in links if name.startswith(PREFIX)]
    if summary is not None:  # the user may have added such a column
        class_columns = [each.column for each in summary.classes if each.column in class_columns]
    vehicles = sum(links[name] for name in class_columns) if class_columns else links["flow"]
    time = link_times(links)
    distance = np.sum(vehicles * links.get("length", np.nan))
    return Totals(
        tstt=float(np.sum(vehicles * time)),
        vmt=None if np.isnan(distance) else float(distance),
        delay=float(np.sum(vehicles * (time - links["free_time"]))),
    )


def time_error(run: ComparedRun) -> float:
    """Estimate by how many minutes a run's total time may miss that of the equilibrium.

    The gap is the time that drivers could save themselves. What a misplaced vehicle costs the
    others is often far more: the link's delay, times the power of its delay function.
    """
    links = run.links.columns
    time = link_times(links)
    gap = run.summary.relative_gap if run.summary else 0.0
    to_others = USUAL_POWER * np.sum(np.abs(time - links["free_time"]) * links["flow_error"])
    return float(gap * np.sum(links["flow"] * time) + to_others)


def run_totals(run: ComparedRun) -> Totals:
    """Add up a whole run. Only its summary knows which classes paid a link's turn penalties."""
    totals = totals_of(run.links.columns, run.summary)
    if run.summary is None or not run.summary.classes:
        return totals
    correction = sum(each.tstt for each in run.summary.classes) - totals.tstt
    return totals._replace(tstt=totals.tstt + correction, delay=totals.delay + correction)


def _check_one_network(base: Sheet, other: Sheet, match: np.ndarray) -> None:
    shared = np.sum(match >= 0)
    if shared < LEAST_SHARED * max(base.rows, other.rows):
        raise InputError.of(
            "",
            f"The runs are on different networks: of {base.rows:,} and {other.rows:,} links, only "
            f"{shared:,} have the same id and ends.",
            "Compare two runs of one road layer, with the same id field and CRS.",
            code="different-networks",
        )


def _change_sheet(base: Sheet, other: Sheet, match: np.ndarray, gone: np.ndarray) -> Sheet:
    """Give a row to each of the other run's links, and then to the base's that are `gone`."""

    def of_other(name: str, absent: float = 0.0) -> np.ndarray:
        return np.r_[other.columns[name], np.full(len(gone), absent)]

    def of_base(name: str, absent: float = 0.0) -> np.ndarray:
        return np.append(base.columns[name], absent)[np.r_[match, gone]]

    def of_either(name: str) -> np.ndarray:
        return np.r_[other.columns[name], base.columns[name][gone]]

    # A link's own estimate can be small by chance, so none is below its run's typical one.
    base_error = np.maximum(of_base("flow_error"), _typical_error(base))
    other_error = np.maximum(of_other("flow_error"), _typical_error(other))
    columns = {
        **{name: of_either(name) for name in (*ID_COLUMNS, *END_COLUMNS)},
        "flow": of_other("flow"),
        "base_flow": of_base("flow"),
        "change": of_other("flow") - of_base("flow"),
        "noise": np.maximum(VEHICLES_OFF, SAFETY * (base_error + other_error)),
        "time": of_other("time", np.nan),
        "base_time": of_base("time", np.nan),
        "only_in": object_column([*np.where(match < 0, OTHER, "").tolist(), *[BASE] * len(gone)]),
        "name": of_either("name"),
        "connector": of_either("connector").astype(np.int32),
    }
    if "closed" in base.columns or "closed" in other.columns:
        columns["closed"] = np.r_[_closed(other), np.zeros(len(gone), np.int32)]
        columns["was_closed"] = np.append(_closed(base), np.int32(0))[np.r_[match, gone]]
    if not (base.shape and other.shape):
        return Sheet(columns, None, ())
    return Sheet(columns, other.shape, [*other.wkb, *(base.wkb[row] for row in gone)])


def _closed(links: Sheet) -> np.ndarray:
    """Give 1 for each closed link. A run that closes none has no such column."""
    return (links.columns.get("closed", np.zeros(links.rows)) == 1).astype(np.int32)


def _typical_error(links: Sheet) -> float:
    return float(np.sqrt(np.mean(links.columns["flow_error"] ** 2)))


def _matching_rows(base: Sheet, other: Sheet) -> np.ndarray:
    """Give for each row of `other` the base's row of that link, between the same places, or -1."""
    match = _rows_of_same_id(base, other)
    same = np.all([base.columns[end][match] == other.columns[end] for end in END_COLUMNS], axis=0)
    if base.shape and other.shape:
        # Nodes that were found by geometry get other ids when the network is edited.
        old = base.lines().ends()
        new = other.lines().ends()
        apart = np.abs(old[match] - new).max(axis=(1, 2))
        extent = 0
        if np.isfinite(old).any():
            extent = np.ptp(old[np.isfinite(old[:, 0, 0]), 0], axis=0).max()
        in_place = apart <= SAME_SPOT * extent
        moved = np.flatnonzero(same & ~in_place & ~np.isnan(apart))
        same[moved] = [not str(node).startswith("n") for node in other.columns["from_node"][moved]]
        same |= in_place
    return np.where(same, match, -1)


def _rows_of_same_id(base: Sheet, other: Sheet) -> np.ndarray:
    if all(base.columns[name].tolist() == other.columns[name].tolist() for name in ID_COLUMNS):
        return np.arange(base.rows)  # as for most scenarios
    row_of = {key: row for row, key in enumerate(_link_keys(base))}
    return np.array([row_of.get(key, -1) for key in _link_keys(other)], int)


def _link_keys(links: Sheet) -> list[tuple[str, ...]]:
    return list(zip(*(read_labels(links.columns[name]).texts for name in ID_COLUMNS)))
