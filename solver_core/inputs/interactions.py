"""From an interaction table to checked interactions."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..model.interactions import Interactions
from .findings import Findings
from .interaction_rows import read_interaction_rows
from .interaction_rules import Claims, InteractionRules, Objection, RefusedError
from .table import NAMED_AT_MOST, Table


def read_interactions(
    table: Table, rules: InteractionRules, decimal: str, findings: Findings
) -> Interactions:
    interactions, claims = Interactions(), Claims()
    objections: dict[bool, dict[Objection, list[int]]] = {
        True: defaultdict(list),
        False: defaultdict(list),
    }
    for at, row in read_interaction_rows(table, decimal, findings).items():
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
            note(f"{table.name}, {table.name_rows(np.array(rows))}", reason, remedy, rows=rows)
        if rest := [row for _, rows in found[NAMED_AT_MOST:] for row in rows]:
            message = f"More rows have such faults: {table.name_rows(np.array(rest))}."
            note(
                table.name,
                message,
                "Check that the table belongs to these links and their id field.",
                rows=rest,
            )
    return interactions
