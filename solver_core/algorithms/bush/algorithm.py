"""Algorithm B (Dial, 2006): improve every bush at frozen costs, then shift flow on their pairs."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing

import numpy as np
from scipy.sparse import csr_matrix

from ...model.model import Graph, Model, Trips, VehicleClass
from ...model.terms import Functions, Terms
from ..iteration import Iterate, StopFlag, checked_times
from ..shift import LOAD, LinkTerms, term_table
from .chunk import Chunk, split_origins
from .grouping import group_pairs
from .pairs import Pairs
from .sweep import sweep

WAVES = 4  # the first loading updates the times this often, so that it starts less lopsided
SETTLED_SHARE = 0.03  # of a trip's mean excess cost: a pair that differs by less is left alone
SMALLEST_GAP = 1e-13  # below it, differences are rounding
LEAST_BUDGET = 1_000_000  # terms that one iteration's sweeps may visit, on the smallest networks
DRIFT = 1e-11  # relative error in a time that is too small to change a gap of 1e-10


def prepare() -> None:
    """Compile or load the kernels, by solving two parallel links."""
    ends, ones, each = np.array([[0, 0], [1, 1]], np.int32), np.ones(2), csr_matrix(np.eye(2))
    trips = Trips(ends[0, :1], np.array([0, 1], np.int64), ends[1, :1], ones[:1])
    terms = Terms(ones, Functions(np.zeros(2, int), ones, ones, ones), each, each)
    model = Model(Graph(ends[0], ends[1], 2), terms, (VehicleClass(trips, ones),))
    with closing(iterate(model, 1, StopFlag())) as iterates:
        next(iterates)
        next(iterates)


def iterate(model: Model, threads: int, stop: StopFlag) -> Generator[Iterate, None, None]:
    pool = ThreadPoolExecutor(threads)
    try:
        yield from _iterate(model, pool, stop)
    finally:
        pool.shutdown(cancel_futures=True)


def _iterate(model: Model, pool: Executor, stop: StopFlag) -> Iterator[Iterate]:
    terms, link_terms = model.terms, LinkTerms.of(model.terms)
    extra_costs = np.array([c.extra_cost for c in model.classes])
    chunks = split_origins(model, stop.raised)
    all_trips = sum(c.trips.amount.sum() for c in model.classes)
    # Sweeps get about as long as the pass over all bushes takes.
    budget = max(
        LEAST_BUDGET, sum(len(c.trips.origin) for c in model.classes) * len(terms.base_time)
    )

    flow = np.zeros(len(terms.base_time))
    for wave in range(WAVES):
        costs, planted = checked_times(terms.times(flow)) + extra_costs, chunks[wave::WAVES]
        flow = sum(pool.map(Chunk.plant, planted, [costs[c.vehicle_class] for c in planted]), flow)

    load, drifted = terms.loads @ flow, False
    while not stop:
        times = checked_times(terms.times_at_load(load))
        measured, found = _improve_all(chunks, times + extra_costs, pool)
        if stop:
            return
        # The bushes' flows are exact; the loads that the sweeps kept have gathered rounding.
        load = terms.loads @ measured.class_flow.sum(axis=0)
        negligible = DRIFT * measured.least_cost / all_trips / 100
        drifted = not drifted and not np.allclose(
            terms.times_at_load(load), times, DRIFT, negligible
        )
        if drifted:
            continue
        yield measured

        excess = model.total_cost(measured.class_flow) - measured.least_cost
        tolerance = SETTLED_SHARE * max(excess, SMALLEST_GAP * measured.least_cost) / all_trips
        grouped = group_pairs(chunks, found, terms.base_time + extra_costs, link_terms)
        table = term_table(terms, load)
        sweep(*grouped, table, tolerance, budget, stop.raised)
        load = table[:, LOAD].copy()
        del found, grouped  # before the next ones are built


def _improve_all(
    chunks: list[Chunk], costs: np.ndarray, pool: Executor
) -> tuple[Iterate, list[Pairs]]:
    class_flow, least_cost, found = np.zeros_like(costs), 0.0, []
    results = pool.map(Chunk.improve, chunks, [costs[chunk.vehicle_class] for chunk in chunks])
    for chunk, (flow, cost, pairs) in zip(chunks, results):
        class_flow[chunk.vehicle_class] += flow
        least_cost += cost
        found.append(pairs)
    return Iterate(class_flow, least_cost), found
