"""Keeps the trees of shortest paths that each origin has had, and mixes them anew each iteration.

Frank-Wolfe gives all origins one step toward their newest trees. Here each origin has shares of its
own, so far fewer searches are needed, and the search is what takes the portable engine's time.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...model.model import Model
from ..iteration import Controls, Iterate
from .kept_trees import SLOTS, KeptTrees, Renewal
from .mixing import Mixer
from .new_trees import TreeFinder

# These two bound the memory. Beyond the first, origins share a row; beyond the second, trees merge.
MOST_CELLS = 2_000_000  # rows x nodes
MOST_ENTRIES = 20_000_000  # of the kept trees
FEWEST_KEPT = 12  # trees of a row; with fewer, Frank-Wolfe is quicker on a congested network
WASTE_LEFT = 0.1  # the share of an iteration's gap that its mix may leave


def iterate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    origins = [len(vehicles.trips.origin) for vehicles in model.classes]
    origins_a_row = -(-sum(origins) * model.graph.nodes // MOST_CELLS)
    row_of = [np.arange(count) // origins_a_row for count in origins]  # [class][origin]
    rows = [int(own.max(initial=-1)) + 1 for own in row_of]
    rows_of_class = np.split(np.arange(sum(rows)), np.cumsum(rows)[:-1])

    finder = TreeFinder(model, row_of, controls)
    found = finder.first()
    if controls.stop:
        return
    kept = [KeptTrees(trees.flow) for trees in found]
    # Each origin's own flow on the watched arcs follows its row's shares.
    watched = [KeptTrees(trees.watched) for trees in found if len(controls.watched)]
    watched_rows = [own[row] for own, row in zip(rows_of_class, row_of)]
    mixer = Mixer(model, kept, rows)
    share = np.zeros((SLOTS, sum(rows)))
    share[0] = 1
    while True:
        flow = np.array([of.flow(share[:, own]) for of, own in zip(kept, rows_of_class)])
        found = finder.at(flow.sum(axis=0))
        if controls.stop:
            return
        least_costs = np.array([trees.least_cost for trees in found])
        by_origin = [
            of.row_flows(share[:, own]).toarray() for of, own in zip(watched, watched_rows)
        ]
        origin_flow = np.concatenate(by_origin) if watched else np.empty((sum(origins), 0))
        yield Iterate(flow, least_costs, origin_flow)

        renewal = Renewal.keeping(share, _trees_to_keep(share, [*kept, *watched]))
        for of, trees, own in zip(kept, found, rows_of_class):
            of.add(trees.flow, renewal.of_rows(own))
        for of, trees, own in zip(watched, found, watched_rows):
            of.add(trees.watched, renewal.of_rows(own))
        mix = mixer.at(renewal.new_share(), flow)
        usable = (mix.share > 0) | (np.arange(SLOTS)[:, None] == renewal.free)
        waste = float(np.sum(mix.flow * mix.cost) - least_costs.sum())
        better = mixer.improve(mix, usable, WASTE_LEFT * waste, controls.stop)
        share = (1 - controls.damping) * mix.share + controls.damping * better


def _trees_to_keep(share: np.ndarray, kept: list[KeptTrees]) -> int:
    if sum(trees.entries for trees in kept) <= MOST_ENTRIES:
        return SLOTS - 1
    return max(FEWEST_KEPT, np.count_nonzero(share) // share.shape[1] - 1)
