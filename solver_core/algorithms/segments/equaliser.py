"""The loop of Algorithm B and gradient projection: add routes at frozen costs, then shift."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from functools import partial

import numpy as np

from ...model.model import Model
from ..iteration import Controls, Iterate, checked_times
from ..paths.hierarchy import Lengths
from ..paths.search import Search
from ..refitting.refitter import Refitter
from .budget import Budgets
from .chunks import Chunk
from .first_loading import first_flow
from .grouping import Grouper
from .pairs import Pairs
from .refitted_sweeps import sweep_and_refit
from .shift import LOAD, ArcTerms, term_table
from .sweep import sweep
from .traces import leave_traces

SETTLED_SHARE = 0.01  # of a trip's mean excess cost: a pair that differs by less is left alone
SMALLEST_GAP = 1e-13  # below it, differences are rounding
DRIFT = 1e-11  # relative error in a time that is too small to change a gap of 1e-10


def tolerance_of(model: Model, measured: Iterate) -> float:
    """The cost difference below which a pair is left alone in this iteration."""
    excess = model.class_costs(measured.class_flow).sum() - measured.least_cost
    return SETTLED_SHARE * max(excess, SMALLEST_GAP * measured.least_cost) / model.all_trips


def equalise(
    model: Model, chunks: Sequence[Chunk], search: Search, controls: Controls
) -> Generator[Iterate, None, None]:
    """Improve the chunks' routes and sweep their pairs in turn, giving each iterate."""
    pool = controls.pool
    stop = controls.stop
    extra_costs = np.array([c.extra_cost for c in model.classes])
    flow = first_flow(model, chunks, search, controls)
    refitter = Refitter(model) if model.waits else None
    load = (refitter or model.terms).load_at(flow)
    terms = refitter.terms_at(load) if refitter else model.terms
    grouper = Grouper(ArcTerms.of(terms), terms.base_time + extra_costs, pool)
    budgets = Budgets(model, grows=not controls.may_cycle and not refitter)

    drifted = False
    while not stop:
        # Rounding in a refit can take a time of 0 below it, and a search would never end.
        times = np.maximum(checked_times(terms.times_at_load(load)), 0)
        measured, found = _improve_all(chunks, search.lengths(times + extra_costs, pool), controls)
        if stop:
            return
        # The chunks' flows are exact; the loads that the sweeps kept have gathered rounding.
        load = terms.load_at(measured.class_flow.sum(axis=0))
        negligible = DRIFT * measured.least_cost / model.all_trips / 100
        drifted = not drifted and not np.allclose(
            terms.times_at_load(load), times, DRIFT, negligible
        )
        if drifted:
            terms = refitter.terms_at(load) if refitter else terms
            continue
        yield measured

        table = term_table(terms, load)
        tolerance = tolerance_of(model, measured)
        budget = budgets.after(tolerance)
        # Between refits a rough answer serves best, as long as that makes progress.
        plans = not refitter or budgets.has_stuck
        batches = grouper.batches(chunks, found)
        del found
        entries = sum(batch.entries[-1] for batch in batches)
        while batches:
            share = 1 + budget * batches[0].entries[-1] // max(1, entries)
            grouped = grouper.group(batches.pop(0))
            limits = share, controls.sweeps or budget, controls.damping
            shift_all = partial(sweep, *grouped, table, tolerance, *limits, plans, stop.raised)
            if refitter:
                sweep_and_refit(shift_all, refitter, table, tolerance * model.all_trips)
            else:
                shift_all()
            leave_traces(*grouped[1:])
            del grouped, shift_all  # before the next ones are built
        load = table[:, LOAD].copy()
        terms = refitter.terms_at(load) if refitter else terms


def _improve_all(
    chunks: Sequence[Chunk], lengths: list[Lengths], controls: Controls
) -> tuple[Iterate, list[Pairs]]:
    class_flow = np.zeros((len(lengths), len(lengths[0].cost)))
    least_costs = np.zeros(len(lengths))
    found = []
    pool = controls.pool
    results = pool.map(lambda chunk: chunk.improve(lengths[chunk.vehicle_class]), chunks)
    for chunk, (flow, cost, pairs) in zip(chunks, results):
        class_flow[chunk.vehicle_class] += flow
        least_costs[chunk.vehicle_class] += cost
        found.append(pairs)
    origin_flow = np.empty((0, 0))
    if len(controls.watched) and not controls.stop:
        by_chunk = pool.map(lambda chunk: chunk.watched_flows(), chunks)
        origin_flow = np.concatenate(list(by_chunk))
    return Iterate(class_flow, least_costs, origin_flow), found
