"""The rows of an interaction table, as written: no network is needed yet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .findings import Findings
from .grid import without_total_row
from .labels import read_labels
from .numbers import read_numbers
from .roles import simplified
from .table import Table, object_column

TWO_WAY, MERGE, WEIGHT = KINDS = ("two_way", "merge", "weight")
REQUIRED_COLUMNS = ("kind", "links", "target", "value")
_KIND_OF = {simplified(kind): kind for kind in KINDS}
_ACTIVE = {
    **dict.fromkeys(("", "1", "true", "yes", "y", "on"), True),
    **dict.fromkeys(("0", "false", "no", "n", "off"), False),
}


class InteractionRow(NamedTuple):
    kind: str
    links: str
    target: str = ""
    value: float | None = None
    active: bool = True
    note: str = ""
    anchor: str = ""


def read_interaction_rows(
    table: Table, decimal: str, findings: Findings
) -> dict[int, InteractionRow]:
    """The readable rows, by position in the table. The others are reported."""
    table = without_total_row(table, findings)
    field_of = {simplified(name): name for name in reversed(list(table.columns))}
    if absent := [name for name in REQUIRED_COLUMNS if name not in field_of]:
        raise InputError.of(
            table.name,
            f"This is no interaction table: it lacks {', '.join(absent)}.",
            f"Give it the fields {', '.join(REQUIRED_COLUMNS)}.",
        )
    kinds, links, targets, actives, notes, anchors = (
        read_labels(table.columns[field_of[name]]).texts.tolist()
        if name in field_of
        else [""] * len(table)
        for name in ("kind", "links", "target", "active", "note", "anchor")
    )
    spelling = {kind: _KIND_OF.get(simplified(kind), kind) for kind in set(kinds)}
    values, unreadable = read_numbers(table, field_of["value"], decimal, findings)
    active = [_ACTIVE.get(text.lower()) for text in actives]

    readable = np.ones(len(table), bool)
    for wrong, name, remedy in (
        ([state is None for state in active], "active", "Use 1 for on and 0 for off."),
        (unreadable | np.isinf(values), "value", "Use a number."),
    ):
        if (rows := np.flatnonzero(wrong)).size:
            field = field_of[name]
            cell = table.columns[field][rows[0]]
            message = f'"{cell}" in "{field}" cannot be read ({table.name_rows(rows)}).'
            findings.error(table.name, message, remedy)
            readable[rows] = False
    numbers = [None if empty else value for value, empty in zip(values.tolist(), np.isnan(values))]
    cells = zip(map(spelling.get, kinds), links, targets, numbers, active, notes, anchors)
    return {at: InteractionRow._make(row) for at, row in enumerate(cells) if readable[at]}


def other_columns(table: Table) -> dict[str, np.ndarray]:
    """The user's own columns, which are kept. `fid` is a file's key, not the table's."""
    ours = {*InteractionRow._fields, "fid"}
    return {name: column for name, column in table.columns.items() if simplified(name) not in ours}


def rows_as_columns(rows: list[InteractionRow]) -> dict[str, np.ndarray]:
    columns = {
        name: object_column([row[at] for row in rows])
        for at, name in enumerate(InteractionRow._fields)
    }
    columns["value"] = np.array([np.nan if row.value is None else row.value for row in rows], float)
    columns["active"] = columns["active"].astype(np.int32)
    return columns
