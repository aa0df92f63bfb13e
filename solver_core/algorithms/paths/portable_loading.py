"""Shortest paths of the portable engine: loading on them, and sums along them."""

from __future__ import annotations

import numpy as np

from ...model.model import NO_ARC, Graph, Trips
from ..iteration import Controls, Loading
from .portable_plain import PlainSearch
from .portable_trees import TreeLoader

CELLS_PER_BATCH = 1_000_000  # origins x arcs: bounds the memory of `sums`


class PortablePaths:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._batch = max(1, CELLS_PER_BATCH // len(graph.tail))
        self._loader: TreeLoader | None = None  # slow to make, and only loading needs it

    def all_or_nothing(self, cost: np.ndarray, trips: Trips, controls: Controls) -> Loading:
        """Arc flows with every trip on a shortest path, and what the trips then pay."""
        self._loader = self._loader or TreeLoader(self._graph, len(trips.origin))
        flow = np.zeros(len(cost))
        least_cost = 0.0
        origin_flow = np.zeros((len(trips.origin), len(controls.watched)))
        for trees in self._loader.load(cost, trips, controls.stop):
            flow += np.bincount(trees.flow.indices, trees.flow.data, len(cost))
            least_cost += trees.least_cost
            if len(controls.watched):
                rows = slice(trees.first, trees.first + trees.flow.shape[0])
                origin_flow[rows] = trees.flow[:, controls.watched].toarray()
        return Loading(flow, least_cost, origin_flow)

    def sums(
        self, cost: np.ndarray, measures: np.ndarray, origins: np.ndarray, destinations: np.ndarray
    ) -> np.ndarray:
        """Sum `measures[measure, arc]` along least-cost routes.

        The sums are indexed [measure, origin, destination], and NaN where there is no route.
        """
        search = PlainSearch(self._graph, cost)
        along = np.pad(measures, ((0, 0), (0, 1)))  # the last is that of NO_ARC
        found = []
        for batch in np.split(origins, range(self._batch, len(origins), self._batch)):
            distance, parent, arc = search.trees(batch)
            total = along[:, np.append(arc, NO_ARC)]
            above = _cells_above(parent)
            while above.min() < parent.size:
                total += total[:, above]
                above = above[above]
            total = total[:, :-1].reshape(-1, *parent.shape)
            found.append(np.where(np.isinf(distance), np.nan, total)[:, :, destinations])
        return np.concatenate(found, axis=1)

    def distances(self, cost: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """Give the least cost to every node, as [origin, node]."""
        return PlainSearch(self._graph, cost).distances(origins)

    def route(self, cost: np.ndarray, origin: int, destination: int) -> np.ndarray:
        """List the arcs of a least-cost route in order; none if there is no route."""
        last_arc = PlainSearch(self._graph, cost).trees(np.array([origin])).arc[0]
        arcs = []
        node = destination
        while last_arc[node] != NO_ARC:
            arcs.append(last_arc[node])
            node = self._graph.tail[last_arc[node]]
        return np.array(arcs[::-1], np.intp)


def _cells_above(parent: np.ndarray) -> np.ndarray:
    """Give each cell's parent in the flattened trees. One more cell stands above all roots."""
    origins, nodes = parent.shape
    first_cell = nodes * np.arange(origins)[:, None]
    return np.append(np.where(parent < 0, parent.size, parent + first_cell), parent.size)
