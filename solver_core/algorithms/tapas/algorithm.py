"""An iteration of TAPAS: find pairs, shift on all of them, and make the origins proportional."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...model.model import Graph, Model, VehicleClass
from ..iteration import Controls, Iterate, checked_times
from ..paths.fast_loading import FastPaths
from ..paths.shortest_paths import ForwardStar, Heap
from ..segments.equaliser import tolerance_of
from ..segments.pairs import arc_keys
from ..segments.proportion import make_proportional
from ..segments.shift import ArcTerms, term_table
from .search import search
from .shifts import sweep
from .store import Prices, Store, copy_used

FIRST_ROOM = 1024
USUAL_SWEEPS = 40


class OriginFlows:
    """One class's flow from each origin on each arc, and its pairs."""

    def __init__(
        self, model: Model, vehicles: VehicleClass, paths: FastPaths, controls: Controls
    ) -> None:
        graph = model.graph
        terms = model.terms
        arcs = len(model.graph.tail)
        self._star = ForwardStar.of(graph)
        self._into = ForwardStar.of(Graph(graph.head, graph.tail, graph.nodes))
        self._roots = vehicles.trips.origin
        self._controls = controls
        self._heap = Heap.sized(arcs)
        self._prices = Prices(
            terms.base_time + vehicles.extra_cost, ArcTerms.of(terms), arc_keys(arcs)
        )
        self._terms = (
            len(terms.functions.shape),
            int(np.ceil(len(self._prices.arc_terms.term) / arcs)),
        )
        self._store = Store.with_room(FIRST_ROOM, *self._terms)
        cost = controls.first_costs(checked_times(terms.base_time)) + vehicles.extra_cost
        watching_all = replace(controls, watched=np.arange(arcs))
        self.flow = paths.all_or_nothing(cost, vehicles.trips, watching_all).origin_flow.T

    def advance(self, table: np.ndarray, tolerance: float) -> None:
        controls = self._controls
        origin = 0
        room = len(self._store.keys)
        while origin < len(self._roots):
            old = self._store
            self._store = Store.with_room(room, *self._terms)
            copy_used(old, self.flow.sum(axis=1), self._prices, self._store)
            origin = search(
                self._star,
                self._into,
                self._roots,
                origin,
                self._prices,
                self._heap,
                self._store,
                self.flow,
                table,
                tolerance,
                controls.damping,
                controls.stop.raised,
            )
            room *= 2
        passes = controls.sweeps or USUAL_SWEEPS
        sweep(
            self._store, self.flow, table, tolerance, passes, controls.damping, controls.stop.raised
        )
        sides = self._store.start[: 2 * self._store.size[0] + 1]
        make_proportional(sides, self._store.arcs, self._into, self.flow)


def iterate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    terms = model.terms
    paths = FastPaths(model)
    classes = [OriginFlows(model, vehicles, paths, controls) for vehicles in model.classes]
    while True:
        class_flow = np.array([origins.flow.sum(axis=1) for origins in classes])
        load = terms.load_at(class_flow.sum(axis=0))
        times = checked_times(terms.times_at_load(load))
        least_costs = [
            paths.all_or_nothing(times + c.extra_cost, c.trips, controls).least_cost
            for c in model.classes
        ]
        if controls.stop:
            return
        origin_flow = np.concatenate([origins.flow[controls.watched].T for origins in classes])
        measured = Iterate(class_flow, np.array(least_costs), origin_flow)
        yield measured
        table = term_table(terms, load)
        for origins in classes:
            origins.advance(table, tolerance_of(model, measured))
