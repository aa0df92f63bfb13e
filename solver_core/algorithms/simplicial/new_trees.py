"""Searches for every origin's newest tree, and for its first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...model.model import Model, Trips, VehicleClass
from ..iteration import Controls, checked_times
from ..paths.portable_trees import TreeLoader

WAVES = 4  # of the first loading


class NewTrees(NamedTuple):
    """One class's trips, all on shortest paths."""

    flow: csr_matrix  # [row, arc]
    watched: csr_matrix  # [origin, position in `Controls.watched`]
    least_cost: float


class TreeFinder:
    """Finds trees for each class. What it gives after it was asked to stop is not whole."""

    def __init__(self, model: Model, row_of: list[np.ndarray], controls: Controls) -> None:
        self._model = model
        self._row_of = row_of  # [class][origin]
        self._controls = controls
        self._loader = TreeLoader(model.graph, max(map(len, row_of)))

    def at(self, flow: np.ndarray) -> list[NewTrees]:
        """Find the trees at the times that all classes' [arc] flows bring."""
        times = checked_times(self._model.arc_times(flow))
        return [self._find(times, *own) for own in zip(self._model.classes, self._row_of)]

    def first(self) -> list[NewTrees]:
        """Load the rows in waves, each of which meets those before. That saves some iterations."""
        met = np.zeros(len(self._model.graph.tail))
        by_class: list[list[NewTrees]] = [[] for _ in self._row_of]
        for wave in range(WAVES):
            times = checked_times(self._controls.first_costs(self._model.arc_times(met)))
            for vehicles, row_of, waves in zip(self._model.classes, self._row_of, by_class):
                is_in_wave = row_of % WAVES == wave
                own = vehicles._replace(trips=_of_origins(vehicles.trips, is_in_wave))
                trees = self._find(times, own, row_of[is_in_wave] // WAVES)
                met += np.bincount(trees.flow.indices, trees.flow.data, len(met))
                waves.append(trees)
            if self._controls.stop:
                return []
        return [_joined(*own) for own in zip(by_class, self._row_of)]

    def _find(self, times: np.ndarray, vehicles: VehicleClass, row_of: np.ndarray) -> NewTrees:
        arcs = self._controls.watched
        stop = self._controls.stop
        # Each batch is summed by rows at once, since all origins' trees might not fit in memory.
        parts = [csr_matrix((0, len(times)))]
        part_rows = [row_of[:0]]
        watched = [csr_matrix((0 if len(arcs) else len(row_of), len(arcs)))]
        least_cost = 0.0
        for trees in self._loader.load(times + vehicles.extra_cost, vehicles.trips, stop):
            rows = row_of[trees.first : trees.first + trees.flow.shape[0]]
            parts.append(_summed(trees.flow, rows - rows[0]))
            part_rows.append(np.unique(rows))
            if len(arcs):
                watched.append(trees.flow[:, arcs])
            least_cost += trees.least_cost
        flow = _summed(vstack(parts, format="csr"), np.concatenate(part_rows))
        return NewTrees(flow, vstack(watched, format="csr"), least_cost)


def _of_origins(trips: Trips, is_chosen: np.ndarray) -> Trips:
    count = np.diff(trips.start)
    pairs = np.repeat(is_chosen, count)
    start = np.r_[0, np.cumsum(count[is_chosen])]
    return Trips(trips.origin[is_chosen], start, trips.destination[pairs], trips.amount[pairs])


def _joined(waves: list[NewTrees], row_of: np.ndarray) -> NewTrees:
    """Put one class's waves together, with its rows and origins in their own order again."""

    def in_order(parts: list[csr_matrix], row: np.ndarray) -> csr_matrix:
        by_wave = np.argsort(row % WAVES, kind="stable")
        return vstack(parts, format="csr")[np.argsort(by_wave)]

    return NewTrees(
        in_order([wave.flow for wave in waves], np.unique(row_of)),
        in_order([wave.watched for wave in waves], row_of),
        sum(wave.least_cost for wave in waves),
    )


def _summed(flow: csr_matrix, row: np.ndarray) -> csr_matrix:
    """Add up the lines of `flow` that have the same `row`. Rows rise from 0 with no gaps."""
    lines = len(row)
    if not lines or row[-1] == lines - 1:
        return flow
    return csr_matrix((np.ones(lines), (row, np.arange(lines)))) @ flow
