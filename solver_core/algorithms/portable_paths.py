"""Shortest paths of the portable engine, on SciPy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.model import NO_LINK, Graph, Trips
from .iteration import Controls

CELLS_PER_BATCH = 1_000_000  # origins x links: bounds memory, and the wait for Cancel


class PortablePaths:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._ends = graph.tail.astype(np.int64) * graph.nodes + graph.head
        self._batch = max(1, CELLS_PER_BATCH // len(graph.tail))
        self._spur = _spurs(graph)

    def all_or_nothing(
        self, cost: np.ndarray, trips: Trips, controls: Controls
    ) -> tuple[np.ndarray, float]:
        """Link flows with every trip on a shortest path, and what the trips then pay."""
        # Many zones hang on the roads by one link. The search can stop short of them.
        spur = self._spur[trips.destination]
        by_spur = spur != NO_LINK
        flow = np.bincount(spur[by_spur], trips.amount[by_spur], len(cost)).astype(float)
        least_cost = float(np.sum(cost[flow > 0] * flow[flow > 0]))
        trips = trips._replace(
            destination=np.where(by_spur, self._graph.tail[spur], trips.destination)
        )
        links, matrix = self._cheapest_links(
            np.where(self._spur[self._graph.head] == NO_LINK, cost, np.inf)
        )
        tail, head = self._graph.tail[links], self._graph.head[links]
        for batch in self._batches(trips):
            if controls.stop:
                break
            distance, parent = dijkstra(matrix, indices=batch.origin, return_predecessors=True)
            row = np.repeat(np.arange(len(batch.origin)), np.diff(batch.start))
            least_cost += float(np.sum(distance[row, batch.destination] * batch.amount))
            through = _carry_back(parent, row, batch)
            flow[links] += np.einsum("ij,ij->i", through.T[head], parent.T[head] == tail[:, None])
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
        links = links[np.isfinite(cost[links])]
        nodes = self._graph.nodes
        start = np.searchsorted(self._graph.tail[links], np.arange(nodes + 1)).astype(np.int32)
        return links, csr_matrix((cost[links], self._graph.head[links], start), (nodes, nodes))


def _spurs(graph: Graph) -> np.ndarray:
    """[node] its only link in, where all links out lead straight back, to a node with more."""
    tail, head, nodes = graph
    spur = np.full(nodes, NO_LINK)
    spur[head] = np.arange(len(head))
    spur[np.bincount(head, minlength=nodes) != 1] = NO_LINK
    spur[tail[head != tail[spur[tail]]]] = NO_LINK
    spur[spur[tail[spur]] != NO_LINK] = NO_LINK
    return spur


def _carry_back(parent: np.ndarray, row: np.ndarray, trips: Trips) -> np.ndarray:
    """[origin, node] flow that arrives. Each pass hands it to ancestors twice as far up."""
    outside = parent.size
    first_cell = np.arange(0, outside, parent.shape[1])
    above = np.append(np.where(parent < 0, outside, parent + first_cell[:, None]), outside)
    through = np.bincount(first_cell[row] + trips.destination, trips.amount, outside + 1)
    while above.min() < outside:
        through += np.bincount(above, through, outside + 1)
        above = above[above]
    return through[:outside].reshape(parent.shape)
