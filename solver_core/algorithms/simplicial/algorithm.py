"""Keeps the trees of shortest paths that each origin has had, and mixes them anew each iteration.

Frank-Wolfe gives all origins one step toward their newest trees. Here each origin has shares of its
own, so far fewer searches are needed, and the search is what takes the portable engine's time.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...model.model import Model, VehicleClass
from ..iteration import Controls, Iterate, checked_times
from ..paths.portable_trees import TreeLoader
from .kept_trees import SLOTS, KeptTrees, Renewal
from .mixing import Mixer

# These two bound the memory. Beyond the first, origins share a row; beyond the second, trees merge.
MOST_CELLS = 2_000_000  # rows x nodes
MOST_ENTRIES = 20_000_000  # of the kept trees
FEWEST_KEPT = (
    12  # trees of a row; with fewer, a congested network solves slower than by Frank-Wolfe
)
WASTE_LEFT = 0.1  # the share of an iteration's gap that its mix may leave


class NewTrees(NamedTuple):
    """One class's trips, all on shortest paths."""

    flow: csr_matrix  # [row, arc]
    watched: csr_matrix  # [origin, position in `Controls.watched`]; empty if no arc is watched
    least_cost: float


def iterate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    origins = [len(vehicles.trips.origin) for vehicles in model.classes]
    loader = TreeLoader(model.graph, max(origins))
    origins_a_row = -(-sum(origins) * model.graph.nodes // MOST_CELLS)
    row_of = [np.arange(count) // origins_a_row for count in origins]  # [class][origin]
    rows = [int(own.max(initial=-1)) + 1 for own in row_of]
    rows_of_class = np.split(np.arange(sum(rows)), np.cumsum(rows)[:-1])

    def search(times: np.ndarray) -> list[NewTrees]:
        return [
            _new_trees(loader, checked_times(times), vehicles, own, controls)
            for vehicles, own in zip(model.classes, row_of)
        ]

    found = search(controls.first_costs(model.terms.base_time))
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
        flow = np.array([_total(of, share[:, own]) for of, own in zip(kept, rows_of_class)])
        found = search(model.arc_times(flow.sum(axis=0)))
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


def _new_trees(
    loader: TreeLoader,
    times: np.ndarray,
    vehicles: VehicleClass,
    row_of: np.ndarray,
    controls: Controls,
) -> NewTrees:
    # Each batch is summed by rows at once, since all origins' own trees might not fit in memory.
    parts = [csr_matrix((0, len(times)))]
    part_rows = [row_of[:0]]
    watched = [csr_matrix((0, len(controls.watched)))]
    least_cost = 0.0
    for trees in loader.load(times + vehicles.extra_cost, vehicles.trips, controls.stop):
        rows = row_of[trees.first : trees.first + trees.flow.shape[0]]
        parts.append(_summed(trees.flow, rows - rows[0]))
        part_rows.append(np.unique(rows))
        if len(controls.watched):
            watched.append(trees.flow[:, controls.watched])
        least_cost += trees.least_cost
    flow = _summed(vstack(parts, format="csr"), np.concatenate(part_rows))
    return NewTrees(flow, vstack(watched, format="csr"), least_cost)


def _summed(flow: csr_matrix, row: np.ndarray) -> csr_matrix:
    """Add up the lines of `flow` that have the same `row`. Rows rise from 0 with no gaps."""
    lines = len(row)
    if not lines or row[-1] == lines - 1:
        return flow
    return csr_matrix((np.ones(lines), (row, np.arange(lines)))) @ flow


def _total(kept: KeptTrees, share: np.ndarray) -> np.ndarray:
    flow = kept.row_flows(share)
    return np.bincount(flow.indices, flow.data, flow.shape[1]).astype(float)


def _trees_to_keep(share: np.ndarray, kept: list[KeptTrees]) -> int:
    if sum(trees.entries for trees in kept) <= MOST_ENTRIES:
        return SLOTS - 1
    return max(FEWEST_KEPT, np.count_nonzero(share) // share.shape[1] - 1)
