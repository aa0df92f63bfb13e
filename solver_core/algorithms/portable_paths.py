"""Shortest paths of the portable engine, on SciPy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.model import Graph, Trips
from .iteration import Controls

CELLS_PER_BATCH = 1_000_000  # origins x links: bounds memory, and the wait for Cancel


class PortablePaths:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._ends = graph.tail.astype(np.int64) * graph.nodes + graph.head
        self._batch = max(1, CELLS_PER_BATCH // len(graph.tail))

    def all_or_nothing(
        self, cost: np.ndarray, trips: Trips, controls: Controls
    ) -> tuple[np.ndarray, float]:
        """Link flows with every trip on a shortest path, and what the trips then pay."""
        links, matrix = self._cheapest_links(cost)
        tail, head = self._graph.tail[links], self._graph.head[links]
        flow, least_cost = np.zeros(len(cost)), 0.0
        for batch in self._batches(trips):
            if controls.stop:
                break
            distance, parent = dijkstra(matrix, indices=batch.origin, return_predecessors=True)
            row = np.repeat(np.arange(len(batch.origin)), np.diff(batch.start))
            least_cost += float(np.sum(distance[row, batch.destination] * batch.amount))
            through = _carry_back(parent, row, batch)
            flow[links] += (through[:, head] * (parent[:, head] == tail)).sum(axis=0)
        return flow, least_cost

    def skim(self, cost: np.ndarray, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """[origin, destination] least cost; infinite where there is no route."""
        _, matrix = self._cheapest_links(cost)
        batches = np.split(origins, range(self._batch, len(origins), self._batch))
        return np.vstack([dijkstra(matrix, indices=batch)[:, destinations] for batch in batches])

    def _batches(self, trips: Trips) -> Iterator[Trips]:
        for first in range(0, len(trips.origin), self._batch):
            yield trips.between(first, min(first + self._batch, len(trips.origin)))

    def _cheapest_links(self, cost: np.ndarray) -> tuple[np.ndarray, csr_matrix]:
        """One link for each pair of nodes: SciPy would add up the costs of parallel links."""
        order = np.lexsort((cost, self._ends))
        links = order[np.diff(self._ends[order], prepend=-1) > 0]
        nodes = self._graph.nodes
        start = np.searchsorted(self._graph.tail[links], np.arange(nodes + 1)).astype(np.int32)
        return links, csr_matrix((cost[links], self._graph.head[links], start), (nodes, nodes))


def _carry_back(parent: np.ndarray, row: np.ndarray, trips: Trips) -> np.ndarray:
    """[origin, node] flow that arrives, from walking all trips up their trees at once."""
    parents = parent.ravel()
    offset, node, amount = row * parent.shape[1], trips.destination, trips.amount
    cells, amounts = [], []
    while len(node):
        cells.append(offset + node)
        amounts.append(amount)
        node = parents[cells[-1]]
        going = node >= 0
        offset, node, amount = offset[going], node[going], amount[going]
    through = np.bincount(np.concatenate(cells), np.concatenate(amounts), parent.size)
    return through.reshape(parent.shape)
