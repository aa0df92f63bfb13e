"""Convex combinations: move toward the all-or-nothing flows, by one of three rules."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..model.model import Model
from .iteration import Controls, Iterate, checked_times
from .portable_paths import PortablePaths

# With less of the all-or-nothing flows in the target than this, the conjugate method jams.
LEAST_NEW_SHARE = 1e-4

# From the flows and the all-or-nothing flows, to a target and the step toward it
Rule = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, float]]


def successive_averages(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    iteration = count(2)
    return _combine(model, controls, lambda _, shortest: (shortest, 1 / next(iteration)))


def frank_wolfe(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    return _combine(model, controls, partial(_straight, model, controls))


def biconjugate(model: Model, controls: Controls) -> Generator[Iterate, None, None]:
    """After Mitradjieva and Lindberg (2013), with the full Jacobian."""
    targets: list[np.ndarray] = []  # the last two, newest first
    step = 0.0

    def rule(flow: np.ndarray, shortest: np.ndarray) -> tuple[np.ndarray, float]:
        nonlocal step, targets
        target, step = _straight(
            model, controls, flow, _conjugate_target(model, flow, shortest, targets, step)
        )
        if step == 0:
            (target, step), targets = _straight(model, controls, flow, shortest), []
        targets = [target, *targets[:1]] if step < 1 else []
        return target, step

    return _combine(model, controls, rule)


def _straight(
    model: Model, controls: Controls, flow: np.ndarray, target: np.ndarray
) -> tuple[np.ndarray, float]:
    return target, controls.damping * _line_search(model, flow, target - flow)


def _combine(model: Model, controls: Controls, rule: Rule) -> Generator[Iterate, None, None]:
    paths: Any = PortablePaths(model.graph)
    if controls.fast:
        from .fast_paths import FastPaths

        paths = FastPaths(model.graph)

    def all_or_nothing(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        loaded = [
            paths.all_or_nothing(checked_times(times) + c.extra_cost, c.trips, controls)
            for c in model.classes
        ]
        return np.array([flow for flow, _ in loaded]), np.array([cost for _, cost in loaded])

    flow, _ = all_or_nothing(controls.first_costs(model.terms.base_time))
    while True:
        shortest, least_costs = all_or_nothing(model.terms.times(flow.sum(axis=0)))
        if controls.stop:
            return
        yield Iterate(flow, least_costs)
        target, step = rule(flow, shortest)
        flow = (1 - step) * flow + step * target


def _conjugate_target(
    model: Model, flow: np.ndarray, shortest: np.ndarray, targets: list[np.ndarray], step: float
) -> np.ndarray:
    """The mix of `shortest` and earlier targets whose direction is conjugate to the last two."""
    if not targets:
        return shortest
    terms = model.terms
    _, slope = terms.delays(terms.load_at(flow.sum(axis=0)))

    def weight(earlier: np.ndarray, other: np.ndarray) -> float:
        """-(earlier' J new) / (earlier' J other), or 0 where that is no usable weight."""
        felt = (terms.feels.T @ earlier.sum(axis=0)) * slope
        above, below = (
            np.sum(felt * (terms.loads @ d.sum(axis=0))) for d in (shortest - flow, other)
        )
        return float(-above / below) if below != 0 else 0.0

    last, before = targets[0], targets[-1]
    of_before = max(0.0, weight(step * last + (1 - step) * before - flow, before - last))
    of_last = max(0.0, weight(last - flow, last - flow) + of_before * step / (1 - step))
    new_share = 1 / (1 + of_last + of_before)
    if not new_share > LEAST_NEW_SHARE:
        return shortest
    return new_share * (shortest + of_last * last + of_before * before)


def _line_search(model: Model, flow: np.ndarray, direction: np.ndarray) -> float:
    """The step in [0, 1] at which going on would no longer lower the cost."""
    terms, total = model.terms, direction.sum(axis=0)
    load, change, felt = terms.load_at(flow.sum(axis=0)), terms.loads @ total, terms.feels.T @ total
    fixed = np.sum(terms.base_time * total) + model.extra_cost(direction)

    def rate(step: float) -> float:
        return float(fixed + np.sum(felt * terms.delays(load + step * change)[0]))

    if rate(0) >= 0:
        return 0.0
    if rate(1) <= 0:
        return 1.0
    return float(brentq(rate, 0, 1, xtol=1e-15, rtol=1e-10, disp=False))
