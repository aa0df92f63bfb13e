"""The rows of an interaction table, as written: no network is needed yet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .findings import Findings
from .labels import read_labels
from .numbers import read_numbers
from .roles import simplified
from .table import Table

TWO_WAY, MERGE, WEIGHT = KINDS = ("two_way", "merge", "weight")
REQUIRED_COLUMNS = ("kind", "links", "target", "value")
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


def read_interaction_rows(
    table: Table, decimal: str, findings: Findings
) -> dict[int, InteractionRow]:
    """The readable rows, by position in the table. The others are reported."""
    field_of = {simplified(name): name for name in table.columns}
    if absent := [name for name in REQUIRED_COLUMNS if name not in field_of]:
        raise InputError.of(
            table.name,
            f"This is no interaction table: it lacks {', '.join(absent)}.",
            f"Give it the fields {', '.join(REQUIRED_COLUMNS)}.",
        )
    blank = np.full(len(table), "", dtype=object)
    kinds, links, targets, actives = (
        read_labels(table.columns[field_of[name]]).texts if name in field_of else blank
        for name in ("kind", "links", "target", "active")
    )
    values, unreadable = read_numbers(table, field_of["value"], decimal, findings)
    kind_of = {simplified(kind): kind for kind in KINDS}
    kinds = np.array([kind_of.get(simplified(kind), "") for kind in kinds], dtype=object)
    active = np.array([_ACTIVE.get(text.lower(), -1) for text in actives], int)

    readable = np.ones(len(table), bool)
    for wrong, name, remedy in (
        (active < 0, "active", "Use 1 for on and 0 for off."),
        ((kinds == "") & (active != 0), "kind", f"Use one of: {', '.join(KINDS)}."),
        ((unreadable | np.isinf(values)) & (active != 0), "value", "Use a number."),
    ):
        if (rows := np.flatnonzero(wrong)).size:
            field = field_of[name]
            cell = table.columns[field][rows[0]]
            message = f'"{cell}" in "{field}" cannot be read ({table.name_rows(rows)}).'
            findings.error(table.name, message, remedy, rows=rows.tolist())
            readable[rows] = False
    return {
        at: InteractionRow(
            kinds[at],
            links[at],
            targets[at],
            None if np.isnan(values[at]) else float(values[at]),
            bool(active[at]),
        )
        for at in np.flatnonzero(readable).tolist()
    }
