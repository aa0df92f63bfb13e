"""From a long trip table to demand between the network's nodes."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.demand import Demand
from ..model.network import Network
from ..settings import Settings
from .findings import Findings
from .labels import Labels, read_labels
from .numbers import is_number, read_numbers
from .roles import (
    DEMAND_ROLES,
    apply_choices,
    describe_fields,
    guess_fields,
    missing_field,
    simplified,
)
from .table import Table, count, name_some

TOTAL = re.compile(
    r"(grand |row |column |sub)?(totals?|sum|all)|.* total|summe|gesamt", re.IGNORECASE
)
COUNTERS = re.compile(r"|id|fid|objectid|ogcfid|index|row|no|column\d+|field\d+|unnamed\d+")
STATED_TOTAL_ROUNDING = 1e-4


class TripRows(NamedTuple):
    table: Table
    origin: Labels
    destination: Labels
    trips: np.ndarray


def guess_demand_fields(table: Table) -> dict[str, str]:
    """The trips are guessed only where one column of numbers is left."""
    fields = guess_fields(table.columns, DEMAND_ROLES)
    named = fields.pop("trips", None)
    candidates = _value_columns(table, fields)
    if len(candidates) == 1 or (named and not candidates):
        fields["trips"] = candidates[0] if candidates else str(named)
    return fields


def _value_columns(table: Table, fields: dict[str, str]) -> list[str]:
    return [
        name
        for name, column in table.columns.items()
        if name not in fields.values()
        and not COUNTERS.fullmatch(simplified(name))
        and (simplified(name) in DEMAND_ROLES["trips"].names or any(map(is_number, column[:1000])))
    ]


def read_trip_rows(table: Table, settings: Settings, findings: Findings) -> TripRows:
    guessed = guess_demand_fields(table)
    fields = apply_choices(table.name, table.columns, DEMAND_ROLES, guessed, settings.fields)
    if "trips" not in fields and len(fields) == 2:
        candidates = _value_columns(table, fields)
        if len(candidates) > 1:
            raise InputError.of(
                table.name,
                f"Several fields could hold the trips: {', '.join(candidates)}.",
                "Choose one (--field trips=NAME).",
            )
        if candidates and "trips" not in settings.fields:
            fields["trips"] = candidates[0]
    if absent := [role for role in DEMAND_ROLES if role not in fields]:
        raise InputError(*(missing_field(table.name, role, table.columns) for role in absent))
    findings.assume(describe_fields(table.name, fields))

    trips, bad = read_numbers(table, fields["trips"], settings.decimal, findings)
    bad |= (trips < 0) | np.isinf(trips)
    if bad.any():
        rows = np.flatnonzero(bad)
        findings.error(
            table.name,
            f"{count(len(rows), 'pair has', 'pairs have')} negative or unreadable trips in "
            f'"{fields["trips"]}", such as "{table.columns[fields["trips"]][rows[0]]}" '
            f"({table.name_rows(rows)}).",
            "Use a number of 0 or more.",
        )
    trips = np.where(bad | np.isnan(trips), 0.0, trips)
    if not bad.any():
        _check_stated_total(table, float(trips.sum()), findings)
    origin, destination = (
        read_labels(table.columns[fields[end]]) for end in ("origin", "destination")
    )
    return TripRows(table, origin, destination, trips)


def _check_stated_total(table: Table, total: float, findings: Findings) -> None:
    try:
        stated = float(table.tags.get("TOTAL OD FLOW", "nan"))
    except ValueError:
        return
    if abs(total - stated) > STATED_TOTAL_ROUNDING * stated:
        message = f"The trips add up to {total:,.1f}, but its <TOTAL OD FLOW> is {stated:,.1f}."
        findings.warn(table.name, message, "Check that the file is whole.")


def place_trips(rows: TripRows, network: Network, findings: Findings) -> Demand:
    table, node_of = rows.table, {node: at for at, node in enumerate(network.node_ids)}
    origin, destination = (
        np.array([node_of.get(name, -1) for name in end.names], int)[end.codes]
        for end in (rows.origin, rows.destination)
    )
    known = (origin >= 0) & (destination >= 0)
    zones = np.flatnonzero(np.bincount(np.r_[origin, destination] + 1)[1:])
    _report_unknown(rows, np.flatnonzero(~known), node_of, findings)

    within = known & (origin == destination)
    travel = known & ~within & (rows.trips > 0)
    pairs, pair = np.unique(
        origin[travel] * len(node_of) + destination[travel], return_inverse=True
    )
    if len(pairs) < len(pair):
        again = np.flatnonzero(travel)[np.bincount(pair)[pair] > 1]
        message = f"Some pairs of zones are listed more than once ({table.name_rows(again)})."
        findings.warn(table.name, message, "Their trips were added up.")
    if not len(pairs) and not findings.errors:
        findings.error(
            table.name, "There are no trips between zones.", "Check the table and its fields."
        )
    trips = np.bincount(pair, rows.trips[travel], len(pairs))
    return Demand(zones, *np.divmod(pairs, len(node_of)), trips, float(rows.trips[within].sum()))


def _report_unknown(
    rows: TripRows, strays: np.ndarray, node_of: dict[str, int], findings: Findings
) -> None:
    """Rows with trips at a zone that is no node. Rows of totals are passed over."""
    table, strays = rows.table, strays[rows.trips[strays] > 0]
    ends = [end.names[end.codes[strays]] for end in (rows.origin, rows.destination)]
    names = [name for name in dict.fromkeys(np.concatenate(ends)) if name not in node_of]
    total_names = {name for name in names if TOTAL.fullmatch(name)}
    is_total = np.array([bool(total_names & set(pair)) for pair in zip(*ends)], bool)
    unnamed = (ends[0] == "") & (ends[1] == "")
    is_total |= unnamed & np.isclose(2 * rows.trips[strays], rows.trips.sum(), 1e-3)
    if is_total.any():
        findings.assume(
            f"Totals in {table.name} ({table.name_rows(strays[is_total])}) are no trips."
        )
    if (lost := strays[~is_total]).size:
        named = dict.fromkeys(np.concatenate([end[~is_total] for end in ends]))
        unknown = [name or '""' for name in named if name not in node_of]
        findings.error(
            table.name,
            f"{rows.trips[lost].sum():,.6g} trips start or end where the network has no node: "
            f"{name_some('zone', unknown)} ({table.name_rows(lost)}).",
            "Zone ids must be node ids of the links. Correct them, or connect the zones.",
        )
