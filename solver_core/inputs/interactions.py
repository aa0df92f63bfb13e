"""From an interaction table to checked interactions."""

from __future__ import annotations

from ..model.interactions import Interactions
from .findings import Findings
from .interaction_rows import read_interaction_rows
from .interaction_rules import Claims, InteractionRules
from .link_finder import RefusedError
from .objections import Objections
from .table import Table


def read_interactions(
    table: Table, rules: InteractionRules, decimal: str, findings: Findings
) -> Interactions:
    interactions, claims = Interactions(), Claims()
    listed = read_interaction_rows(table, decimal, findings)
    objections = Objections(table, rules, lambda at: f"{listed[at].links}|{listed[at].target}")
    for at, row in listed.items():
        if not row.active:
            continue
        try:
            interaction = rules.resolve(row)
            claims.add(interaction)
        except RefusedError as refusal:
            objections.add(at, refusal.objection)
            continue
        interactions.add(interaction)
        if doubt := rules.doubt(interaction):
            objections.add(at, doubt, fatal=False)
    objections.report(findings)
    return interactions
