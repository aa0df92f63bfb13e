"""Runs any algorithm to its gap: one measure of the gap, one set of limits, one history."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Callable

import numpy as np

from ..errors import StoppedError
from ..model.model import Model
from ..settings import Settings
from . import solution as names
from .catalogue import ALGORITHMS, FAST, Algorithm, choose_algorithm, require_fast_engine
from .iteration import Iterate, StopFlag
from .memory import check_memory
from .solution import EQUILIBRIUM_GAP, Progress, Solution

Report = Callable[[Progress], None]

LOOK_BACK = 10  # status is judged by flows whose gap differs by this factor at least
LOOK_AHEAD = 3  # iterations that may be spent on that after the gap is reached
SNAPSHOT_FALL = 0.8  # flows are remembered whenever the gap has fallen to this share


def relative_gap(model: Model, iterate: Iterate) -> float:
    total = model.total_cost(iterate.class_flow)
    if iterate.least_cost == 0:  # free routes for all: the usual ratio has no meaning
        return float(total > 0)
    return abs(total / iterate.least_cost - 1)  # below 0 by rounding only


def find_equilibrium(model: Model, settings: Settings, report: Report, stop: StopFlag) -> Solution:
    algorithm = choose_algorithm(settings.algorithm)
    if settings.verify:
        require_fast_engine("Verifying link status")
    check_memory(model, algorithm.engine == FAST or settings.verify)
    target = settings.gap or algorithm.default_gap
    threads = settings.threads or os.cpu_count() or 1

    with ExitStack() as stack, np.errstate(over="ignore", invalid="ignore"):

        def start(chosen: Algorithm) -> _Run:
            _prepare(chosen, target, report)
            iterates = stack.enter_context(closing(chosen.load().iterate(model, threads, stop)))
            return _Run(model, chosen, iterates, report)

        run = start(algorithm)
        limit = settings.max_iterations or algorithm.default_iterations
        stopped_by = run.advance(names.SOLVING, target, limit, settings.max_seconds)
        if not run.history:
            raise StoppedError
        history = np.array(run.history)
        solution = Solution(
            run.class_flow,
            history,
            algorithm.name,
            algorithm.engine,
            target,
            stopped_by,
            run.earlier_flow(),
        )
        if stop or (
            not settings.verify and (algorithm.engine != FAST or stopped_by != names.REACHED_GAP)
        ):
            return solution
        gap = run.gap
        if not settings.verify:
            # Algorithm B leaps, so the flows of an iteration ago would put many links in doubt.
            tighter = max(EQUILIBRIUM_GAP, gap / LOOK_BACK**2)
            run.advance(
                names.LOOKING_AHEAD, tighter, len(history) + LOOK_AHEAD, settings.max_seconds
            )
            if run.gap > max(EQUILIBRIUM_GAP, gap / LOOK_BACK):
                return solution
            return replace(solution, reference_flow=run.class_flow.sum(axis=0))

        if algorithm.engine != FAST:
            run = start(ALGORITHMS["b"])
        limit = len(run.history) + ALGORITHMS["b"].default_iterations
        run.advance(names.VERIFYING, EQUILIBRIUM_GAP, limit, settings.max_seconds)
        # Flows that are hardly better than the ones they judge prove nothing.
        if not run.history or run.gap > max(EQUILIBRIUM_GAP, gap / LOOK_BACK):
            return solution
        return replace(solution, reference_flow=run.class_flow.sum(axis=0), verified_gap=run.gap)


def _prepare(algorithm: Algorithm, target: float, report: Report) -> None:
    if algorithm.engine == FAST:
        from .compiler import is_ready

        if not is_ready():
            report(Progress(names.COMPILING, FAST, target))
    algorithm.load().prepare()


class _Run:
    """One algorithm's iterations, which can be taken up again to a tighter gap."""

    def __init__(
        self, model: Model, algorithm: Algorithm, iterates: Iterator[Iterate], report: Report
    ) -> None:
        self.history: list[tuple[float, float]] = []
        self.class_flow = np.empty(0)
        self.gap = np.inf
        self._model, self._engine = model, algorithm.engine
        self._iterates, self._report = iterates, report
        self._snapshots: list[tuple[float, np.ndarray]] = []
        self._started = time.perf_counter()

    def advance(self, stage: str, target: float, limit: int, max_seconds: float | None) -> str:
        """Iterate to the gap `target`, and say why it ended."""
        self._report(Progress(stage, self._engine, target))
        while self.gap > target:
            if len(self.history) >= limit:
                return names.ITERATION_LIMIT
            if self.history and max_seconds and self.history[-1][1] > max_seconds:
                return names.TIME_LIMIT
            iterate = next(self._iterates, None)
            if iterate is None:
                return names.CANCELLED
            self.class_flow, self.gap = iterate.class_flow, relative_gap(self._model, iterate)
            self.history.append((self.gap, time.perf_counter() - self._started))
            if not self._snapshots or self.gap < SNAPSHOT_FALL * self._snapshots[-1][0]:
                self._snapshots.append((self.gap, self.class_flow.sum(axis=0)))
            self._report(
                Progress(stage, self._engine, target, len(self.history), *self.history[-1])
            )
        return names.REACHED_GAP

    def earlier_flow(self) -> np.ndarray | None:
        if self.gap <= EQUILIBRIUM_GAP:
            return self.class_flow.sum(axis=0)
        looser = [flow for gap, flow in self._snapshots if gap >= LOOK_BACK * self.gap]
        return looser[-1] if looser else None
