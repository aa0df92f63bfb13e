"""Loads each origin's trips onto its tree of shortest paths, for the portable engine.

Both the search and the loading visit every node for every origin. So they leave out the nodes that
no route can cross, such as those where the trips of a closed zone start and end.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...model.model import NO_ARC, Graph, Trips
from ..iteration import StopFlag
from .origins import split_evenly
from .portable_plain import PlainSearch, by_row
from .portable_search import Costs, PortableSearch

CELLS_PER_BATCH = 150_000  # origins x nodes: few enough for the processor's cache
LANES_WHERE_LARGE = 32  # with far fewer origins in a batch, NumPy's loops over them are slow
# In a mean trip. With fewer, the arcs that the search raised to that length could show in a gap.
FEWEST_LEAST_LENGTHS = 2.0**37


class LoadedTrees(NamedTuple):
    """The loaded trees of some origins in a row."""

    first: int  # the position of the first of them among the class's origins
    flow: csr_matrix  # [origin, arc]
    least_cost: float  # what their trips pay


class TreeLoader:
    """Numbers the nodes anew: first those that routes cross, then starts, and last dead ends."""

    def __init__(self, graph: Graph, origins: int) -> None:
        has_way_in = np.bincount(graph.head, minlength=graph.nodes) > 0
        has_way_out = np.bincount(graph.tail, minlength=graph.nodes) > 0
        crossed = has_way_in & has_way_out
        dead_end = has_way_in & ~has_way_out
        self._number = np.empty(graph.nodes, np.intp)  # [node of the graph]
        self._number[np.lexsort((~crossed, dead_end))] = np.arange(graph.nodes)
        self._crossed = int(crossed.sum())
        self._graph = Graph(self._number[graph.tail], self._number[graph.head], graph.nodes)
        self._search = PortableSearch(self._graph, graph.nodes - int(dead_end.sum()), origins)
        # [arc, and last NO_ARC] the node that it comes from
        self._tail = np.append(self._graph.tail, graph.nodes)

    def load(self, cost: np.ndarray, trips: Trips, stop: StopFlag) -> Iterator[LoadedTrees]:
        """Put all trips on shortest paths, a few origins at a time, until it is asked to stop."""
        costs = self._search.costs(cost)
        lanes = max(LANES_WHERE_LARGE, CELLS_PER_BATCH // self._graph.nodes)
        first = 0
        for batch in split_evenly(trips, -(-len(trips.origin) // lanes)):
            if stop:
                return
            yield self._load_batch(costs, cost, batch, first)
            first += len(batch.origin)

    def _load_batch(self, costs: Costs, cost: np.ndarray, trips: Trips, first: int) -> LoadedTrees:
        """Search through the hierarchy, or plainly where the costs lie too far apart for it."""
        starts = self._number[trips.origin]
        with suppress(_LoopError):
            trees = self._loaded(self._search.last_arcs(costs, starts), cost, trips, first)
            too_cheap = FEWEST_LEAST_LENGTHS * costs.least_length * trips.amount.sum()
            if trees.least_cost == 0 or trees.least_cost >= too_cheap:
                return trees
        arc = PlainSearch(self._graph, cost).trees(starts).arc
        return self._loaded(np.ascontiguousarray(arc.T), cost, trips, first)

    def _loaded(self, arc: np.ndarray, cost: np.ndarray, trips: Trips, first: int) -> LoadedTrees:
        """Load the trees that arrive by `arc[node, lane]`. A *cell* is one place in that array."""
        lanes = arc.shape[1]
        outside = self._crossed * lanes  # the cell that stands above all roots

        def cells_before(arcs: np.ndarray, lane: np.ndarray) -> np.ndarray:
            return np.minimum(lanes * self._tail.take(arcs) + lane, outside)

        pair_lane = np.repeat(np.arange(lanes), np.diff(trips.start))
        end = lanes * self._number.take(trips.destination) + pair_lane
        last_arc = arc.take(end)
        arriving = np.bincount(end, trips.amount, arc.size)
        going_on = np.bincount(cells_before(last_arc, pair_lane), trips.amount, outside + 1)
        above = np.append(cells_before(arc[: self._crossed], np.arange(lanes)), outside)
        arriving[:outside] += _carry_back(above, going_on)[:outside]

        is_used = (arriving.reshape(arc.shape) > 0) & (arc != NO_ARC)
        lane, node = np.nonzero(is_used.T)
        used = lanes * node + lane
        flow = by_row(arriving.take(used), lane, arc.take(used), (lanes, len(cost)))
        no_way = np.flatnonzero(last_arc == NO_ARC)
        is_cut_off = (trips.destination[no_way] != trips.origin[pair_lane[no_way]]).any()
        return LoadedTrees(first, flow, np.inf if is_cut_off else float(np.sum(flow @ cost)))


class _LoopError(Exception):
    """What should be a tree holds a loop."""


def _carry_back(above: np.ndarray, through: np.ndarray) -> np.ndarray:
    """Add each cell's flow to all above it. Each pass hands it to ancestors twice as far up."""
    outside = len(above) - 1
    for _ in range(outside.bit_length() + 1):
        if above.min() == outside:
            return through
        through += np.bincount(above, through)
        above = above.take(above)
    raise _LoopError
