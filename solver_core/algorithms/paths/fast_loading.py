"""All-or-nothing loading on the fast engine."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.model import NO_ARC, Model, Trips
from ..engine.compiler import inner_kernel, kernel
from ..iteration import Controls, Loading
from .search import Search, split_into_lanes
from .shortest_paths import ForwardStar

UNWATCHED = -1


class TreeFlows(NamedTuple):
    total: np.ndarray  # [arc]
    row: np.ndarray  # [arc] its row in `by_origin`, if it is watched
    by_origin: np.ndarray  # [watched arc, origin of the class]
    first: int  # the origin that is in the first lane


@kernel
def load_trees(star: ForwardStar, trees: np.ndarray, trips: Trips, flows: TreeFlows) -> None:
    """Add the trips to `flows`, on the trees that arrive by the arcs `trees[node, lane]`."""
    through = np.zeros(len(trees))
    is_listed = np.zeros(len(trees), np.bool_)
    used = np.empty(len(trees), np.uint32)
    for lane in range(len(trips.origin)):
        size = 0
        for pair in range(trips.start[lane], trips.start[lane + 1]):
            through[trips.destination[pair]] = trips.amount[pair]
            size = _list_path(star, trees[:, lane], trips.destination[pair], is_listed, used, size)
        for arc in used[:size][::-1]:
            flow = through[star.head[arc]]
            flows.total[arc] += flow
            if flows.row[arc] != UNWATCHED:
                flows.by_origin[flows.row[arc], flows.first + lane] = flow
            through[star.tail[arc]] += flow
        through.fill(0.0)
        is_listed.fill(False)


@inner_kernel
def _list_path(
    star: ForwardStar,
    tree: np.ndarray,
    destination: int,
    is_listed: np.ndarray,
    used: np.ndarray,
    size: int,
) -> int:
    """Add to `used` the arcs of a path that it lacks, parents first. Returns its new size."""
    node = np.uint32(destination)
    end = size
    while not is_listed[node] and tree[node] != NO_ARC:
        is_listed[node] = True
        used[end] = tree[node]
        node = star.tail[used[end]]
        end += 1
    for step in range((end - size) // 2):
        used[size + step], used[end - 1 - step] = used[end - 1 - step], used[size + step]
    return end


class FastPaths:
    def __init__(self, model: Model) -> None:
        self._search = Search(model)

    def all_or_nothing(self, cost: np.ndarray, trips: Trips, controls: Controls) -> Loading:
        arcs = len(cost)
        row = np.full(arcs, UNWATCHED, np.int64)
        row[controls.watched] = np.arange(len(controls.watched))
        by_origin = np.zeros((len(controls.watched), len(trips.origin)))
        (lengths,) = self._search.lengths(cost[None], controls.pool)

        def load(part: Trips, first: int) -> tuple[np.ndarray, float]:
            flows = TreeFlows(np.zeros(arcs), row, by_origin, first)
            if controls.stop:
                return flows.total, 0.0
            trees = self._search.trees(lengths, part)
            load_trees(self._search.star, trees.arc, part, flows)
            return flows.total, float(trees.least_cost[: len(part.origin)].sum())

        parts = split_into_lanes(trips, arcs)
        firsts = accumulate((len(part.origin) for part in parts), initial=0)
        flow = np.zeros(arcs)
        least_cost = 0.0
        for own_flow, paid in controls.pool.map(load, parts, firsts):
            flow += own_flow
            least_cost += paid
        return Loading(flow, least_cost, by_origin.T)
