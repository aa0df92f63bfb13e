"""The rules that an interaction must meet, checked against the network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..model.interactions import (
    DEFAULT_TWO_WAY_SHARE,
    Interaction,
    Interactions,
    Merge,
    TwoWay,
    Weight,
)
from ..model.junctions import Junctions
from ..model.network import Network
from .findings import Findings
from .interaction_rows import MERGE, TWO_WAY, InteractionRow, read_interaction_rows
from .link_names import link_names, split_names
from .table import NAMED_AT_MOST, Table


class Objection(NamedTuple):
    reason: str
    remedy: str


class RefusedError(Exception):
    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(f"{reason} {remedy}")
        self.objection = Objection(reason, remedy)


class InteractionRules:
    """Turns rows into interactions one by one, and remembers them to refuse duplicates."""

    def __init__(self, network: Network, junctions: Junctions) -> None:
        self._network, self._junctions = network, junctions
        self._names = link_names(network)
        self._link_of = {name: link for link, name in enumerate(self._names)}
        self._claimed: set[Hashable] = set()

    def admit(self, row: InteractionRow) -> Interaction:
        interaction = self.resolve(row)
        claims = _claims(interaction)
        if not self._claimed.isdisjoint(claims):
            what = {TWO_WAY: "One of these links is in a two-way road", MERGE: "This merge exists"}
            raise RefusedError(
                f"{what.get(row.kind, 'This weight exists')} already.", "Keep one of the two."
            )
        self._claimed.update(claims)
        return interaction

    def resolve(self, row: InteractionRow) -> Interaction:
        links, targets = self._find(row.links), self._find(row.target)
        if len(set(links)) < len(links):
            raise RefusedError(f'"{row.links}" names a link twice.', "Name each link once.")
        if row.kind == TWO_WAY:
            return self._two_way(links, targets, row.value)
        if len(targets) != 1:
            raise RefusedError(f'A {row.kind} needs one link in "target".', "Name exactly one.")
        if row.kind == MERGE:
            return self._merge(links, targets[0], row.value)
        if len(links) != 1:
            raise RefusedError('A weight needs one link in "links".', "Use one row for each link.")
        if row.value is None or row.value < 0:
            raise RefusedError("A weight needs a value of 0 or more.", "Fill it in.")
        return Weight(links[0], targets[0], row.value)

    def doubt(self, interaction: Interaction) -> Objection | None:
        """What is allowed, but probably not meant."""
        network = self._network
        if isinstance(interaction, Merge):
            exits = self._junctions.other_exits(interaction.approaches, interaction.target)
            if exits:
                return Objection(
                    f"The merge's junction has another exit, link {self._names[exits[0]]}.",
                    "Traffic that leaves by it is wrongly counted in the merge's queue.",
                )
        elif isinstance(interaction, TwoWay):
            first, second, _ = interaction
            if (network.tail[first], network.head[first]) != (
                network.head[second],
                network.tail[second],
            ):
                return Objection(
                    f"Links {self._names[first]} and {self._names[second]} do not join the same "
                    "two nodes in opposite directions.",
                    "Check that they are one road.",
                )
        elif not network.free_time[interaction.target] * network.alpha[interaction.target]:
            name = self._names[interaction.target]
            return Objection(f"Link {name} never has a delay.", "A weight on it does nothing.")
        return None

    def _find(self, cell: str) -> list[int]:
        names = split_names(cell)
        for name in names:
            if name not in self._link_of:
                other = name[: -len(":ba")] if name.endswith(":ba") else f"{name}:ba"
                if other in self._link_of:
                    raise RefusedError(
                        f'Link "{name}" is closed in that direction.', f'Only "{other}" is open.'
                    )
                raise RefusedError(
                    f'There is no link "{name}".', "Correct the id, or switch the row off."
                )
        return [self._link_of[name] for name in names]

    def _two_way(self, links: list[int], targets: list[int], share: float | None) -> TwoWay:
        if len(links) != 2 or targets:
            raise RefusedError(
                "A two-way road needs two links and no target.", 'Write them as "12|12:ba".'
            )
        if share is not None and not 0 <= share <= 1:
            raise RefusedError(f"A two-way share of {share:g} is outside 0 to 1.", "0.3 is usual.")
        return TwoWay(links[0], links[1], DEFAULT_TWO_WAY_SHARE if share is None else share)

    def _merge(self, links: list[int], target: int, capacity: float | None) -> Merge:
        network = self._network
        if len(links) < 2 or target in links:
            raise RefusedError(
                "A merge needs two or more approaches besides its downstream link.",
                'Write them as "4|5", with the downstream link as the target.',
            )
        for link in links:
            if network.head[link] != network.tail[target]:
                raise RefusedError(
                    f"Approach {self._names[link]} does not end where the downstream link "
                    f"{self._names[target]} starts.",
                    "Check the links and their directions.",
                )
        if capacity is None:
            return Merge(tuple(links), target, float(network.capacity[target]))
        if capacity <= 0:
            raise RefusedError(
                "A merge's capacity must be above 0.",
                "Leave it empty for that of the downstream link.",
            )
        return Merge(tuple(links), target, capacity * network.capacity_scale)


def _claims(interaction: Interaction) -> set[Hashable]:
    """What no second interaction may have too."""
    if isinstance(interaction, TwoWay):
        return {interaction.first, interaction.second}
    if isinstance(interaction, Merge):
        return {(frozenset(interaction.approaches), interaction.target)}
    return {(interaction.source, interaction.target)}


def read_interactions(
    table: Table, rules: InteractionRules, decimal: str, findings: Findings
) -> Interactions:
    interactions = Interactions()
    objections: dict[bool, dict[Objection, list[int]]] = {
        True: defaultdict(list),
        False: defaultdict(list),
    }
    for at, row in read_interaction_rows(table, decimal, findings).items():
        if not row.active:
            continue
        try:
            interaction = rules.admit(row)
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
