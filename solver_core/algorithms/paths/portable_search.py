"""The portable engine's shortest paths from several origins at once, one in each *lane*.

SciPy's search takes long over each node, so it only climbs a hierarchy and crosses its core.
The descent to all other nodes is the same for every origin, so NumPy takes all lanes together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...model.model import NO_ARC, Graph
from .portable_hierarchy import Edges, PortableHierarchy
from .portable_plain import by_row

# No arc is shorter than this share of the median, or a free loop could end up in a tree.
LEAST_LENGTH = 2.0**-40
MOST_IN_A_BLOCK = 2000  # edges: few enough for the processor's cache
FEWEST_IN_A_BLOCK = 200  # for which it is worth its calls
MOST_PADDING = 1.5  # times a node's own edges, but in a block that would be too small


class _Block(NamedTuple):
    """The edges into some nodes, as a rectangle. A node that has too few repeats its last."""

    node: np.ndarray
    tail: np.ndarray  # [choice, node]
    edge: np.ndarray  # [choice, node]

    def offers(self, distance: np.ndarray, length: np.ndarray) -> np.ndarray:
        """Give the distance by way of each edge, as [choice, node, lane]."""
        offer = distance.take(self.tail, axis=0)
        offer += length.take(self.edge)[:, :, None]
        return offer


class Costs(NamedTuple):
    """One class's costs, as a search needs them. A *step* stands for all parallel arcs."""

    arc: np.ndarray  # [step] the cheapest
    step: np.ndarray  # [step] its length
    edge: np.ndarray  # [edge] its length
    upward: csr_matrix  # [tail, head] the same, for SciPy
    least_length: float  # to which shorter steps were raised


class PortableSearch:
    """Searches a graph whose nodes from `searched` on have no way out."""

    def __init__(self, graph: Graph, searched: int, origins: int) -> None:
        self._nodes = graph.nodes
        self._searched = searched
        self._arcs = np.flatnonzero(graph.tail != graph.head)
        ends = graph.head[self._arcs].astype(np.int64) * graph.nodes + graph.tail[self._arcs]
        ends, self._step_of_arc, parallel = np.unique(ends, return_inverse=True, return_counts=True)
        self._step_start = np.cumsum(parallel) - parallel
        steps = Edges(ends % graph.nodes, ends // graph.nodes, np.arange(len(ends)))
        self._arrivals = _blocks(steps)

        onward = steps.where(steps.head < searched)  # they are the first steps
        self._onward = len(onward.number)
        self._hierarchy = PortableHierarchy(Graph(onward.tail, onward.head, searched), origins)
        self._descents = [block for edges in self._hierarchy.descents for block in _blocks(edges)]

    def costs(self, cost: np.ndarray) -> Costs:
        """Prepare the [arc] costs for searches."""
        arc = self._arcs[np.lexsort((cost[self._arcs], self._step_of_arc))[self._step_start]]
        usual = cost[(cost > 0) & (cost < np.inf)]
        least_length = LEAST_LENGTH * float(np.median(usual)) if len(usual) else 1.0
        step = np.maximum(cost[arc], least_length)
        edge = self._hierarchy.lengths(step[: self._onward])
        tail, head, number = self._hierarchy.upward
        upward = by_row(edge[number], tail, head, (self._searched, self._searched))
        return Costs(arc, step, edge, upward, least_length)

    def last_arcs(self, costs: Costs, origins: np.ndarray) -> np.ndarray:
        """Give the arc by which a shortest path arrives, as [node, lane].

        They can form a loop, where its arcs are too short to change a distance at all.
        """
        distance = np.ascontiguousarray(dijkstra(costs.upward, indices=origins).T)
        for block in self._descents:
            least = block.offers(distance, costs.edge).min(axis=0)
            distance[block.node] = np.minimum(least, distance[block.node], out=least)

        arc = np.full((self._nodes, len(origins)), NO_ARC, np.intp)
        for block in self._arrivals:
            arc[block.node] = _best(block.offers(distance, costs.step), costs.arc[block.edge])
        arc[origins, np.arange(len(origins))] = NO_ARC
        return arc


def _best(offer: np.ndarray, arc: np.ndarray) -> np.ndarray:
    """[node, lane] the `arc[choice, node]` that makes the least offer, if that is finite."""
    choices, nodes = arc.shape
    least = offer.min(axis=0)
    # The choices count from 1, and 0 is none. This takes a fraction of the time of `argmin`.
    number = np.arange(1, choices + 1, dtype=np.min_scalar_type(choices))
    choice = ((offer == least) * number[:, None, None]).max(axis=0) * (least < np.inf)
    table = np.full((nodes, choices + 1), NO_ARC, np.intp)
    table[:, 1:] = arc.T
    return table.take(choice + (choices + 1) * np.arange(nodes)[:, None])


def _blocks(edges: Edges) -> list[_Block]:
    """Group the edges' heads by how many edges they have."""
    edges = edges.where(np.argsort(edges.head, kind="stable"))
    node, start, count = np.unique(edges.head, return_index=True, return_counts=True)
    left = np.argsort(-count, kind="stable")
    blocks = []
    while len(left):
        choices = count[left[0]]
        alike = np.count_nonzero(MOST_PADDING * count[left] > choices)
        size = min(max(alike, FEWEST_IN_A_BLOCK // choices), MOST_IN_A_BLOCK // choices)
        own, left = np.split(left, [max(1, size)])
        at = start[own] + np.minimum(np.arange(choices)[:, None], count[own] - 1)
        blocks.append(_Block(node[own], edges.tail[at], edges.number[at]))
    return blocks
