"""One algorithm's iterations: the gap, the limits, the history, and the watch for a stall."""

from __future__ import annotations

import time
from collections import deque
from typing import Callable

import numpy as np

from ..model.model import Model
from . import solution as names
from .catalogue import FAST, PORTABLE, Algorithm
from .contraction import contract
from .free_loops import FreeLoops
from .iteration import Controls, Iterate, StopFlag
from .memory import check_memory_for_loops
from .paths.choice import paths_for
from .request import NOTHING_MORE, Request
from .solution import EQUILIBRIUM_GAP, Progress
from .state import FittedState, State, fit

OnProgress = Callable[[Progress], None]

LOOK_BACK = 10  # status is judged by flows whose gap differs by this factor at least
SNAPSHOT_FALL = 0.8  # flows are remembered whenever the gap has fallen to this share
TARGET_SHARES = (1, 1 / 3, 1 / 10)  # of the gap, aimed at in turn
PROGRESS = 0.9  # a best gap that stays above this share of itself stalls
LEAST_DAMPING = 1 / 16
PATIENCE_WITH_SHIFTS = 30  # iterations without progress that make a stall
LEAST_PATIENCE = 100  # the same for convex combinations
RECENT = 12  # last iterates, over which a link is seen to swing
RECENT_TURNS = 4  # the same for a turn, of a run that may have been stopped while young


def relative_gap(paid: float, least: float) -> float:
    if least == 0:  # free routes for all: the usual ratio has no meaning
        return float(paid > 0)
    return float(abs(paid / least - 1))  # below 0 by rounding only


class Run:
    """One algorithm at work on one model. It can be taken up again, to a tighter gap."""

    def __init__(
        self,
        model: Model,
        algorithm: Algorithm,
        controls: Controls,
        report: OnProgress,
        request: Request = NOTHING_MORE,
    ) -> None:
        self.history: list[tuple[float, float]] = []
        self.arc_flow = np.empty((0, 0))
        self.gap = np.inf
        self.class_gaps = np.array([np.inf])
        self.controls = controls
        self._model = model
        self._algorithm = algorithm
        self._report = report
        self._snapshots: list[tuple[float, np.ndarray]] = []
        self._recent: deque[np.ndarray] = deque(maxlen=RECENT)
        self._recent_by_arc: deque[np.ndarray] = deque(maxlen=RECENT_TURNS)
        self._best = (np.inf, 0)  # the gap when it last made progress, and the iteration
        function = algorithm.load()
        self._started = time.perf_counter()
        self._loops = FreeLoops(model)
        self._contracted = contract(model.by_arc(), self._loops.nodes, algorithm.contracts)
        # A bush holds no cycle, so only its turns can take it round a loop.
        if self._loops.have_turns or (self._loops and not algorithm.has_bushes):
            controls.watched = self._contracted.arcs_along(self._loops.arcs)
            check_memory_for_loops(model, len(controls.watched))
        self._keys = request.keys
        self._last = Iterate(self.arc_flow, self.class_gaps, origin_flow=np.empty((0, 0)))
        self._looping_flow: np.ndarray | float = 0.0  # [link] taken out of the last iterate
        if request.start is not None and algorithm.has_bushes:
            controls.warm = self._fit(request.start)
        self._iterates = function(self._contracted.model, controls)

    @property
    def flow(self) -> np.ndarray:
        return self._model.link_flow(self.arc_flow.sum(axis=0))

    def advance(self, stage: str, target: float, limit: int, max_seconds: float | None) -> str:
        """Iterate to the gap `target` in every class, and say why it ended."""
        # Loops that delayed other links leave a wider gap as they go, so there are more tries.
        for share in TARGET_SHARES:
            measured = len(self.history)
            stopped_by = self._iterate(stage, share * target, limit, max_seconds)
            if len(self.history) > measured and len(self.controls.watched):
                self._remove_loops()
            if stopped_by != names.REACHED_GAP or self.class_gaps.max() <= target:
                return stopped_by
        return names.STALLED

    def _iterate(self, stage: str, target: float, limit: int, max_seconds: float | None) -> str:
        engine = FAST if self.controls.fast else PORTABLE
        self._report(Progress(stage, engine, target))
        while self.class_gaps.max() > target:
            if len(self.history) >= limit:
                return names.ITERATION_LIMIT
            if self.history and max_seconds and self.history[-1][1] > max_seconds:
                return names.TIME_LIMIT
            if self.controls.may_cycle and self._stalls():
                return names.STALLED
            iterate = next(self._iterates, None)
            if iterate is None:
                return names.CANCELLED
            self._measure(iterate)
            self.history.append((self.gap, time.perf_counter() - self._started))
            self._recent.append(self.flow)
            if self._model.junctions:
                self._recent_by_arc.append(self.arc_flow.sum(axis=0))
            if not self._snapshots or self.gap < SNAPSHOT_FALL * self._snapshots[-1][0]:
                self._snapshots.append((self.gap, self._recent[-1]))
            self._report(Progress(stage, engine, target, len(self.history), *self.history[-1]))
        return names.REACHED_GAP

    def state(self) -> State | None:
        """Give the bushes, for a warm start. Call it before the run advances or is cancelled."""
        if self._keys is None or self._last.bushes is None:
            return None
        contracted = self._contracted
        flow = self._last.class_flow.sum(axis=0)
        arcs = contracted.arc_keys(self._keys.arc), contracted.model.graph.head, flow
        return State(*arcs, np.concatenate(self._keys.origin), *self._last.bushes())

    def _fit(self, state: State) -> FittedState | None:
        keys = self._keys
        return keys and fit(state, self._contracted.arc_keys(keys.arc), list(keys.origin))

    def earlier_flow(self) -> np.ndarray | None:
        """Give the last flows at a much looser gap, against which link status can be judged."""
        if self.gap <= EQUILIBRIUM_GAP:
            return self.flow
        looser = [flow for gap, flow in self._snapshots if gap >= LOOK_BACK * self.gap]
        return looser[-1] - self._looping_flow if looser else None

    def swing(self) -> np.ndarray:
        """[link] the range of its flow over the last iterations, or what went round a loop."""
        return np.maximum(np.ptp(np.array(self._recent), axis=0), self._looping_flow)

    def arc_swing(self) -> np.ndarray | None:
        """[arc] the range of its flow over the last iterations, where there are junctions."""
        return np.ptp(np.array(self._recent_by_arc), axis=0) if self._recent_by_arc else None

    def _measure(self, iterate: Iterate) -> None:
        self._last = iterate
        self.arc_flow = iterate.class_flow @ self._contracted.parts
        self._measure_gaps()

    def _measure_gaps(self) -> None:
        paid = self._model.class_costs(self.arc_flow)
        self.gap = relative_gap(paid.sum(), self._last.least_cost)
        self.class_gaps = np.array(list(map(relative_gap, paid, self._last.least_costs)))

    def _remove_loops(self) -> None:
        """Take the free loops out of the last iterate, and measure its gap again."""
        arcs = self._loops.arcs
        with_loops = self.flow
        times = self._model.arc_times(self.arc_flow.sum(axis=0))
        origin_flow = (
            self._last.origin_flow @ self._contracted.parts[self.controls.watched][:, arcs]
        )
        cuts = np.cumsum([len(vehicles.trips.origin) for vehicles in self._model.classes])
        for at, own in enumerate(np.split(origin_flow, cuts[:-1])):
            if self._loops.remove(own, at):
                self.arc_flow[at, arcs] = own.sum(axis=0)
        self._looping_flow = with_loops - self.flow
        if not np.array_equal(times, self._model.arc_times(self.arc_flow.sum(axis=0))):
            self._last = self._last._replace(least_costs=self._least_costs())
        self._measure_gaps()
        self.history[-1] = (self.gap, self.history[-1][1])

    def _least_costs(self) -> np.ndarray:
        """[class] what its trips would pay on shortest paths, at the flows as they are now."""
        model = self._contracted.model
        times = self._contracted.parts @ self._model.arc_times(self.arc_flow.sum(axis=0))
        paths = paths_for(model, self.controls.fast)
        unstoppable = Controls(self.controls.pool, StopFlag(), fast=False)
        return np.array(
            [
                paths.all_or_nothing(times + extra_cost, trips, unstoppable).least_cost
                for trips, extra_cost in model.classes
            ]
        )

    def _stalls(self) -> bool:
        """Halves the step each time the gap stops falling, and says when that has not helped."""
        done = len(self.history)
        if self.gap < PROGRESS * self._best[0]:
            self._best = (self.gap, done)
        # Convex combinations slow down by nature, so they get longer the longer they have run.
        patience = (
            PATIENCE_WITH_SHIFTS if self._algorithm.shifts else max(LEAST_PATIENCE, done // 3)
        )
        if done - self._best[1] < patience:
            return False
        if self.controls.damping <= LEAST_DAMPING:
            return True
        self.controls.damping /= 2
        self.controls.sweeps = 1  # or many small steps would add up to the large one
        self._best = (self._best[0], done)
        return False
