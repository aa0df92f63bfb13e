"""Bi-conjugate Frank-Wolfe (Mitradjieva and Lindberg, 2013), with the full Jacobian."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np
from scipy.optimize import brentq

from ..model.model import Model
from .iteration import Iterate, StopFlag, checked_times
from .portable_paths import PortablePaths

# With less of the all-or-nothing flows in the target than this, the method jams.
LEAST_NEW_SHARE = 1e-4


def prepare() -> None:
    """Nothing to compile."""


def iterate(model: Model, threads: int, stop: StopFlag) -> Generator[Iterate, None, None]:
    paths = PortablePaths(model.graph)

    def all_or_nothing(flow: np.ndarray) -> tuple[np.ndarray, float]:
        times = checked_times(model.terms.times(flow))
        loaded = [paths.all_or_nothing(times + c.extra_cost, c.trips, stop) for c in model.classes]
        return np.array([flow for flow, _ in loaded]), sum(cost for _, cost in loaded)

    flow, _ = all_or_nothing(np.zeros(len(model.graph.tail)))
    targets: list[np.ndarray] = []  # the last two, newest first
    step = 0.0
    while True:
        shortest, least_cost = all_or_nothing(flow.sum(axis=0))
        if stop:
            return
        yield Iterate(flow, least_cost)
        target = _conjugate_target(model, flow, shortest, targets, step)
        step = _line_search(model, flow, target - flow)
        if step == 0:
            target, targets = shortest, []
            step = _line_search(model, flow, target - flow)
        targets = [target, *targets[:1]] if step < 1 else []
        flow = (1 - step) * flow + step * target


def _conjugate_target(
    model: Model, flow: np.ndarray, shortest: np.ndarray, targets: list[np.ndarray], step: float
) -> np.ndarray:
    """The mix of `shortest` and earlier targets whose direction is conjugate to the last two."""
    if not targets:
        return shortest
    terms = model.terms
    _, slope = terms.delays(terms.loads @ flow.sum(axis=0))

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
    load, change, felt = terms.loads @ flow.sum(axis=0), terms.loads @ total, terms.feels.T @ total
    fixed = np.sum(terms.base_time * total) + model.extra_cost(direction)

    def rate(step: float) -> float:
        return float(fixed + np.sum(felt * terms.delays(load + step * change)[0]))

    if rate(0) >= 0:
        return 0.0
    if rate(1) <= 0:
        return 1.0
    return float(brentq(rate, 0, 1, xtol=1e-15, rtol=1e-10, disp=False))
