"""Convex combinations: move toward the all-or-nothing flows, by one of three rules."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ..model.model import Model
from ..model.terms import Terms
from .iteration import Controls, Iterate, checked_times
from .line_search import line_search
from .paths.choice import paths_for
from .refitting.refitter import Refitter

# With less of the all-or-nothing flows in the target than this, the conjugate method jams.
LEAST_NEW_SHARE = 1e-4


class Flows(NamedTuple):
    """Flows by class and by origin, indexed as in an `Iterate`."""

    by_class: np.ndarray
    by_origin: np.ndarray


# From the flows and the all-or-nothing flows, to a target and the step toward it
Rule = Callable[[Flows, Flows], tuple[Flows, float]]


def successive_averages(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    iteration = count(2)
    return _combine(model, controls, lambda _, shortest: (shortest, 1 / next(iteration)))


def frank_wolfe(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    return _combine(model, controls, partial(_straight, model, controls))


def biconjugate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    """Bi-conjugate Frank-Wolfe, after Mitradjieva and Lindberg (2013), with the full Jacobian."""
    targets: list[Flows] = []  # the last two, newest first
    step = 0.0
    refitter = Refitter(model) if model.waits else None

    def rule(flow: Flows, shortest: Flows) -> tuple[Flows, float]:
        nonlocal step, targets
        total = flow.by_class.sum(axis=0)
        terms = refitter.terms_at(refitter.load_at(total)) if refitter else model.terms
        conjugate = _conjugate_target(terms, flow, shortest, targets, step)
        target, step = _straight(model, controls, flow, conjugate)
        if step == 0:
            target, step = _straight(model, controls, flow, shortest)
            targets = []
        targets = [target, *targets[:1]] if step < 1 else []
        return target, step

    return _combine(model, controls, rule)


def _straight(model: Model, controls: Controls, flow: Flows, target: Flows) -> tuple[Flows, float]:
    direction = target.by_class - flow.by_class
    return target, controls.damping * line_search(model, flow.by_class, direction)


def _combine(model: Model, controls: Controls, rule: Rule) -> Generator[Iterate, None, None]:
    paths = paths_for(model, controls.fast)

    def all_or_nothing(times: np.ndarray) -> tuple[Flows, np.ndarray]:
        loaded = [
            paths.all_or_nothing(checked_times(times) + c.extra_cost, c.trips, controls)
            for c in model.classes
        ]
        by_class = np.array([loading.flow for loading in loaded])
        by_origin = np.concatenate([loading.origin_flow for loading in loaded])
        return Flows(by_class, by_origin), np.array([loading.least_cost for loading in loaded])

    flow, _ = all_or_nothing(controls.first_costs(model.terms.base_time))
    while True:
        shortest, least_costs = all_or_nothing(model.arc_times(flow.by_class.sum(axis=0)))
        if controls.stop:
            return
        yield Iterate(flow.by_class, least_costs, flow.by_origin)
        target, step = rule(flow, shortest)
        flow = Flows._make((1 - step) * old + step * new for old, new in zip(flow, target))


def _conjugate_target(
    terms: Terms, current: Flows, shortest: Flows, targets: list[Flows], step: float
) -> Flows:
    """The mix of `shortest` and earlier targets whose direction is conjugate to the last two."""
    if not targets:
        return shortest
    flow = current.by_class
    _, slope = terms.delays(terms.load_at(flow.sum(axis=0)))

    def weight(earlier: np.ndarray, other: np.ndarray) -> float:
        """-(earlier' J new) / (earlier' J other), or 0 where that is no usable weight."""
        felt = (terms.feels.T @ earlier.sum(axis=0)) * slope
        above, below = (
            np.sum(felt * (terms.loads @ d.sum(axis=0))) for d in (shortest.by_class - flow, other)
        )
        return float(-above / below) if below != 0 else 0.0

    last = targets[0].by_class
    before = targets[-1].by_class
    of_before = max(0.0, weight(step * last + (1 - step) * before - flow, before - last))
    of_last = max(0.0, weight(last - flow, last - flow) + of_before * step / (1 - step))
    new_share = 1 / (1 + of_last + of_before)
    if not new_share > LEAST_NEW_SHARE:
        return shortest
    return Flows._make(
        new_share * (new + of_last * newer + of_before * older)
        for new, newer, older in zip(shortest, targets[0], targets[-1])
    )
