"""All-or-nothing loading on the fast engine."""

from __future__ import annotations

import numpy as np

from ..model.model import Graph, Trips
from .compiler import kernel
from .iteration import Controls
from .segments.chunks import split_origins
from .shortest_paths import Heap, Star, grow_tree


@kernel
def load_trees(
    star: Star, cost: np.ndarray, trips: Trips, heap: Heap, flow: np.ndarray, stop: np.ndarray
) -> float:
    """Add the trips to `flow[link, origin]`, or to its only column. Returns what they pay."""
    nodes = len(star.out_start) - 1
    distance, tree, through = np.empty(nodes), np.empty(nodes, np.uint32), np.empty(nodes)
    least_cost = 0.0
    for origin in range(len(trips.origin)):
        if stop[0]:
            break
        size = grow_tree(star, cost, trips.origin[origin], heap, distance, tree)
        through[:] = 0.0
        for pair in range(trips.start[origin], trips.start[origin + 1]):
            through[trips.destination[pair]] = trips.amount[pair]
            least_cost += trips.amount[pair] * distance[trips.destination[pair]]
        for link in tree[:size][::-1]:
            flow[link, origin % flow.shape[1]] += through[star.head[link]]
            through[star.tail[link]] += through[star.head[link]]
    return least_cost


class FastPaths:
    def __init__(self, graph: Graph) -> None:
        self.star = Star.of(graph)

    def all_or_nothing(
        self, cost: np.ndarray, trips: Trips, controls: Controls
    ) -> tuple[np.ndarray, float]:
        def load(part: Trips) -> tuple[np.ndarray, float]:
            flow = np.zeros((len(cost), 1))
            return flow[:, 0], load_trees(
                self.star, cost, part, Heap.sized(len(cost)), flow, controls.stop.raised
            )

        loaded = list(controls.pool.map(load, split_origins(trips, len(cost))))
        return np.sum([flow for flow, _ in loaded], axis=0), sum(least for _, least in loaded)
