"""SciPy's plain search, which needs no preparation and gives a tree whatever the costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...model.model import NO_ARC, Graph


class PlainTrees(NamedTuple):
    """Trees of shortest paths, indexed [origin, node]."""

    distance: np.ndarray
    parent: np.ndarray  # below 0 where there is none
    arc: np.ndarray  # by which the shortest path arrives


class PlainSearch:
    """Searches a graph at one set of costs."""

    def __init__(self, graph: Graph, cost: np.ndarray) -> None:
        tail, head, self._nodes = graph
        ends = tail.astype(np.int64) * graph.nodes + head
        arcs = np.flatnonzero(np.isfinite(cost))
        arcs = arcs[np.lexsort((cost[arcs], ends[arcs]))]
        # Of parallel arcs only the cheapest is kept, since SciPy would add up their costs.
        arcs = arcs[np.diff(ends[arcs], prepend=-1) > 0]
        self._ends = ends[arcs]
        self._arcs = np.append(arcs, NO_ARC)
        self._costs = by_row(cost[arcs], tail[arcs], head[arcs], (graph.nodes, graph.nodes))

    def distances(self, origins: np.ndarray) -> np.ndarray:
        return dijkstra(self._costs, indices=origins)

    def trees(self, origins: np.ndarray) -> PlainTrees:
        distance, parent = dijkstra(self._costs, indices=origins, return_predecessors=True)
        ends = parent.astype(np.int64) * self._nodes + np.arange(self._nodes)
        last = np.where(parent < 0, -1, np.searchsorted(self._ends, ends))
        return PlainTrees(distance, parent, self._arcs[last])


def by_row(
    values: np.ndarray, row: np.ndarray, column: np.ndarray, shape: tuple[int, int]
) -> csr_matrix:
    """Make a matrix of entries that are in order of their rows, without sorting them again."""
    start = np.searchsorted(row, np.arange(shape[0] + 1))
    return csr_matrix((values, column.astype(np.int32), start.astype(np.int32)), shape)
