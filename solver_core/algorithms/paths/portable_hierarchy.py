"""A contraction hierarchy that NumPy can build and measure, for the portable engine.

Nodes are bypassed in rounds, and each way through one becomes an *edge*. The nodes that would need
too many edges are left as a *core*. Every shortest path then has a twin that climbs the rounds,
crosses the core and descends. The edges follow from the graph alone, and only their lengths change.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.model import Graph
from ...model.turns import continuations

# The ways through a node are measured once for all origins, so more origins repay more of them.
WAYS_AN_ORIGIN = 15
MOST_WAYS = 1000  # through one node: more are hardly faster, and take much memory
EDGES_A_NODE = 80  # that take SciPy's search as long as one node does
FEWEST_BYPASSED = 3  # nodes, for which a round is worth its calls
LEAST_SHARE_BYPASSED = 0.005  # of the nodes that are left
SCRAMBLE = 0x9E3779B1


class Edges(NamedTuple):
    """Some edges of a hierarchy."""

    tail: np.ndarray
    head: np.ndarray
    number: np.ndarray  # its place among the lengths

    def where(self, chosen: np.ndarray) -> Edges:
        return Edges._make(part[chosen] for part in self)


class _Ways(NamedTuple):
    """The ways through one round's nodes. Those between the same two nodes lie side by side."""

    before: np.ndarray  # [way] edge
    after: np.ndarray  # [way] edge
    start: np.ndarray  # [pair of nodes] its first way
    edge: np.ndarray  # [pair of nodes]


class PortableHierarchy:
    """Its first edges are the graph's arcs, of which none may be parallel or a loop."""

    def __init__(self, graph: Graph, origins: int) -> None:
        self._nodes = graph.nodes
        self._edges = len(graph.tail)
        self._most_ways = min(MOST_WAYS, WAYS_AN_ORIGIN * origins)
        self._ways: list[_Ways] = []
        self.descents: list[Edges] = []  # into each round's nodes, the last round first
        climbs = []
        left = Edges(graph.tail.astype(np.int64), graph.head, np.arange(self._edges))
        while (bypassed := self._choose(left)).any():
            climbs.append(left.where(bypassed[left.tail]))
            self.descents.insert(0, left.where(bypassed[left.head]))
            edges_before = len(left.number)
            left = self._bypass(left, bypassed)
            if len(left.number) - edges_before > EDGES_A_NODE * bypassed.sum():
                break
        upward = Edges._make(map(np.concatenate, zip(*climbs, left)))
        # Those that climb and those of the core, in order of their tails
        self.upward = upward.where(np.argsort(upward.tail, kind="stable"))

    def lengths(self, arc_length: np.ndarray) -> np.ndarray:
        """Give each edge the length of the shortest way between its ends through earlier rounds."""
        length = np.full(self._edges, np.inf)
        length[: len(arc_length)] = arc_length
        for ways in self._ways:
            of_way = length.take(ways.before) + length.take(ways.after)
            shortest = np.minimum.reduceat(of_way, ways.start)
            length[ways.edge] = np.minimum(length[ways.edge], shortest)
        return length

    def _choose(self, left: Edges) -> np.ndarray:
        """Mark nodes with few ways through them, no two of them neighbours; or none, to end."""
        tail, head, _ = left
        into = np.bincount(head, minlength=self._nodes).astype(np.int64)
        out_of = np.bincount(tail, minlength=self._nodes)
        is_left = into + out_of > 0
        ways = np.minimum(into * out_of, self._most_ways + 1)
        # Scrambled, or along a chain of nodes in order only the first would go in each round.
        rank = (ways << 32) + np.arange(self._nodes, dtype=np.int64) * SCRAMBLE % 2**32
        chosen = is_left & (ways <= self._most_ways)
        chosen[np.where(rank[tail] > rank[head], tail, head)] = False
        fewest = max(FEWEST_BYPASSED, LEAST_SHARE_BYPASSED * is_left.sum())
        return chosen & (chosen.sum() >= fewest)

    def _bypass(self, left: Edges, bypassed: np.ndarray) -> Edges:
        """Note the ways through these nodes, and give the edges that are left without them."""
        tail, head, number = left
        before, after = continuations(tail, head, np.flatnonzero(bypassed[head]))
        onward = np.flatnonzero(tail[before] != head[after])
        ends = tail[before[onward]] * self._nodes + head[after[onward]]
        order = np.argsort(ends, kind="stable")
        ways = onward[order]
        start = np.flatnonzero(np.diff(ends[order], prepend=-1))
        pairs = ends[order[start]]

        staying = left.where(~bypassed[tail] & ~bypassed[head])
        # A pair that has an edge already keeps its number, since `unique` finds that one first.
        all_ends, first = np.unique(
            np.r_[staying.tail * self._nodes + staying.head, pairs], return_index=True
        )
        is_new = first >= len(staying.number)
        numbers = self._edges + np.cumsum(is_new) - 1
        numbers[~is_new] = staying.number[first[~is_new]]
        self._edges += int(is_new.sum())
        edge = numbers[np.searchsorted(all_ends, pairs)]
        parts = number[before[ways]], number[after[ways]], start, edge
        self._ways.append(_Ways._make(part.astype(np.int32) for part in parts))
        return Edges(all_ends // self._nodes, all_ends % self._nodes, numbers)
