"""A table of controls as an editor sees it: each row with its junction, or with its fault."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...inputs.controls.junction import ControlledJunction, ControlRules
from ...inputs.controls.read import set_twice
from ...inputs.controls.rows import ControlRow
from ...inputs.controls.sites import LEAST_ARMS, Sites
from ...row_errors import RefusedError, RowProblem
from ..network.editable_network import Roads


class Entry(NamedTuple):
    """One row. A broken one has no junction, and has nodes only if its own is still found."""

    row: ControlRow
    nodes: tuple[int, ...]
    junction: ControlledJunction | None = None
    fault: RowProblem | None = None


class ControlChecker:
    """Checks rows against one network as a run would. It remembers them, so an edit is quick."""

    def __init__(self, roads: Roads) -> None:
        self.roads = roads
        self.sites = Sites(roads.zoned, roads.connectors, roads.closed_zones)
        self.rules = ControlRules(self.sites)
        self.node_places = roads.network.node_places()
        self.meeting_nodes = _meeting_nodes(self.sites)
        self._known: dict[ControlRow, Entry] = {}

    def look_ahead(self) -> None:
        """Work out now what the first junction would otherwise wait for."""
        sites = self.sites
        _ = sites.lanes, sites.drawn_lengths, sites.ranks, sites.base_capacities
        _ = sites.tagged_as_ring, sites.finder.anchors

    def entry(self, row: ControlRow) -> Entry:
        if row not in self._known:
            self._known[row] = self._check(row)
        return self._known[row]

    def anchored(self, row: ControlRow) -> ControlRow:
        """Give a row an anchor, unless it has one or is broken."""
        with suppress(RefusedError):
            return row if row.anchor else self.rules.anchored(row)
        return row

    def middle_of(self, nodes: Iterable[int]) -> np.ndarray:
        """Give the x and y of a junction; NaN if it has no nodes."""
        places = self.node_places[list(nodes)]
        return places.mean(axis=0) if len(places) else np.full(2, np.nan)

    def places_of(self, rows: Iterable[ControlRow]) -> np.ndarray:
        """Give [row, 2] where each is drawn."""
        return np.reshape([self.middle_of(self.entry(row).nodes) for row in rows], (-1, 2))

    def nearest_junction(self, place: np.ndarray, reach: float) -> int | None:
        distance = np.nan_to_num(np.hypot(*(self.node_places - place).T), nan=np.inf)
        near = np.flatnonzero(distance <= reach)
        ordered = near[np.argsort(distance[near])].tolist()
        return next(filter(self.sites.is_junction, ordered), None)

    def title_of(self, nodes: tuple[int, ...]) -> str:
        """Name a junction by its streets, or else by its node."""
        sites = self.sites
        links = [link for at in nodes for link in (*sites.approaches(at), *sites.exits(at))]
        streets = " / ".join(dict.fromkeys(filter(None, sites.network.names[links])))
        return streets or self.node_title(nodes[0])

    def node_title(self, node: int) -> str:
        name = self.sites.name_of(node)
        return f"node {name}" if self.sites.network.lasting_node_ids else name

    def _check(self, row: ControlRow) -> Entry:
        try:
            junction = self.rules.resolve_any(row)
        except RefusedError as refusal:
            nodes: tuple[int, ...] = ()
            with suppress(RefusedError):
                nodes = (self.rules.nodes.find(row.node, row.anchor),)
            return Entry(row, nodes, fault=refusal.problem)
        return Entry(row, junction.nodes, junction)


class ControlAudit:
    """All rows of a table, by their keys."""

    def __init__(self, checker: ControlChecker, rows: Mapping[int, ControlRow]) -> None:
        self.checker = checker
        self.entries = {key: checker.entry(row) for key, row in rows.items()}
        self.key_at: dict[int, int] = {}  # by node: the row that holds there, or else any
        in_force: dict[int, ControlledJunction] = {}
        for key, entry in self.entries.items():
            if entry.junction is None or not entry.row.active:
                continue
            if earlier := next((in_force[at] for at in entry.nodes if at in in_force), None):
                self.entries[key] = entry._replace(fault=set_twice(entry.junction, earlier))
                continue
            in_force.update(dict.fromkeys(entry.nodes, entry.junction))
            self.key_at.update(dict.fromkeys(entry.nodes, key))
        for key, entry in self.entries.items():
            for node in entry.nodes:
                self.key_at.setdefault(node, key)
        self.broken = [key for key, entry in self.entries.items() if entry.fault]

    def targets(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the nodes that a click may mean, and [node, 2] where: also in a ring's middle."""
        checker = self.checker
        rings = [entry.nodes for entry in self.entries.values() if len(entry.nodes) > 1]
        single = np.union1d(checker.meeting_nodes, list(self.key_at)).astype(int)
        nodes = np.r_[single, [ring[0] for ring in rings]].astype(int)
        places = np.vstack([checker.node_places[single], *map(checker.middle_of, rings)])
        drawn = np.isfinite(places).all(axis=1)
        return nodes[drawn], places[drawn]

    def keys_at(self, nodes: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self.key_at[node] for node in nodes if node in self.key_at))


def _meeting_nodes(sites: Sites) -> np.ndarray:
    """Find at once the nodes that roads join to three or more others."""
    network = sites.network
    ends = np.column_stack([network.tail, network.head])[sites.is_road]
    neighbours = np.unique(np.sort(ends, axis=1), axis=0)
    return np.flatnonzero(np.bincount(neighbours.ravel()) >= LEAST_ARMS)
