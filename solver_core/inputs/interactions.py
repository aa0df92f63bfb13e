"""From an interaction table to checked interactions."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..errors import Place
from ..model.interactions import Interactions
from .findings import Findings
from .interaction_rows import InteractionRow, read_interaction_rows
from .interaction_rules import Claims, InteractionRules, Objection, RefusedError
from .link_names import split_names
from .table import NAMED_AT_MOST, Table


def read_interactions(
    table: Table, rules: InteractionRules, decimal: str, findings: Findings
) -> Interactions:
    interactions, claims = Interactions(), Claims()
    objections: dict[bool, dict[Objection, list[int]]] = {
        True: defaultdict(list),
        False: defaultdict(list),
    }
    listed = read_interaction_rows(table, decimal, findings)
    for at, row in listed.items():
        if not row.active:
            continue
        try:
            interaction = rules.resolve(row)
            claims.add(interaction)
        except RefusedError as refusal:
            objections[True][refusal.objection].append(at)
            continue
        interactions.add(interaction)
        if doubt := rules.doubt(interaction):
            objections[False][doubt].append(at)

    for fatal, note in ((True, findings.error), (False, findings.warn)):
        found = list(objections[fatal].items())
        for (reason, remedy), rows in found[:NAMED_AT_MOST]:
            note(
                f"{table.name}, {table.name_rows(np.array(rows))}",
                reason,
                remedy,
                _places(table, listed, rows, rules),
            )
        if rest := [row for _, rows in found[NAMED_AT_MOST:] for row in rows]:
            message = f"More rows have such faults: {table.name_rows(np.array(rest))}."
            note(
                table.name,
                message,
                "Check that the table belongs to these links and their id field.",
                _places(table, listed, rest, rules),
            )
    return interactions


def _places(
    table: Table, listed: dict[int, InteractionRow], rows: list[int], rules: InteractionRules
) -> list[Place]:
    """Each row at the end of the first of its links that exists."""
    lines, places = rules.network.lines, []
    for at in rows:
        names = split_names(listed[at].links) + split_names(listed[at].target)
        drawn = [lines[rules.link_of[n]] for n in names if n in rules.link_of] if lines else []
        x, y = next((line[-1] for line in drawn if len(line)), (np.nan, np.nan))
        places.append((table.name_rows(np.array([at])), x, y))
    return places
