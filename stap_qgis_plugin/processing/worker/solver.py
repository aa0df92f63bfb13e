"""The plugin's one way to the solver: a worker process, kept warm between runs."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Callable
from weakref import WeakKeyDictionary

import numpy as np

from ...engine.folders import installed_engine
from ...solver_core.algorithms.driver import find_equilibrium
from ...solver_core.algorithms.engine.availability import REMEDY_VARIABLE
from ...solver_core.algorithms.iteration import StopFlag
from ...solver_core.algorithms.request import Request
from ...solver_core.algorithms.run import OnProgress
from ...solver_core.algorithms.solution import Progress, Solution
from ...solver_core.calibration import fitting
from ...solver_core.calibration.task import Fitted, Task
from ...solver_core.errors import StapError
from ...solver_core.model.model import Model
from ...solver_core.outputs.omx_file import no_h5py
from ...solver_core.settings import Settings
from ...solver_core.worker.client import Worker
from .compiling_ahead import is_compiling_ahead, stop_compiling_ahead
from .engine_advice import worker_remedy
from .interpreter import find_interpreter

_lock = threading.Lock()
_idle: list[Worker] = []
_busy: set[Worker] = set()
# The engine's folder, and the remedy for a numba that does not work.
_started_with: WeakKeyDictionary[Worker, tuple[Path | None, str]] = WeakKeyDictionary()


@dataclass(frozen=True)
class WarmWorker:
    """The worker that stays warm between runs, or this thread where no Python can be found.

    A run that is wanted `at_once` may get the portable engine while the fast one is being compiled.
    """

    at_once: bool = False

    def solve(
        self,
        model: Model,
        settings: Settings,
        request: Request,
        report: OnProgress,
        cancelled: Callable[[], bool],
    ) -> Solution:
        with _borrowed_worker() as worker:
            if worker is None:
                return find_equilibrium(model, settings, *_polling(report, cancelled), request)
            stand_in = self.at_once and is_compiling_ahead()
            return worker.solve(model, settings, request, report, cancelled, may_stand_in=stand_in)

    def close(self) -> None:
        """Leave it running, for the next run."""


def fit_trips(
    model: Model, settings: Settings, task: Task, report: OnProgress, cancelled: Callable[[], bool]
) -> Fitted:
    """Fit trips to counts, in the same place as `WarmWorker` solves."""
    with _borrowed_worker() as worker:
        if worker is None:
            return fitting.fit_trips(model, settings, *_polling(report, cancelled), task)
        return worker.fit_trips(model, settings, task, report, cancelled)


def write_omx(target: Path, zones: np.ndarray, matrices: Mapping[str, np.ndarray]) -> None:
    """Write matrices as OMX through a worker, whose h5py comes with the fast engine."""
    with _borrowed_worker() as worker:
        if worker is None:
            raise no_h5py(target)
        worker.write_omx(target, zones, matrices)


@contextmanager
def _borrowed_worker() -> Iterator[Worker | None]:
    try:
        worker = _take_worker()
        try:
            yield worker
        finally:
            if worker is not None:
                _give_back(worker)
    except OSError as error:
        raise StapError(
            f"The solver could not be started ({error}). Check that the disk has free space."
        ) from error


def start_worker() -> None:
    """Start a worker early, so that it loads its libraries while the inputs are read."""
    with suppress(OSError):  # the solve tries again, and reports it
        if (worker := _take_worker()) is not None:
            _give_back(worker)


def close_workers() -> None:
    """End every worker, even one that is solving, and the compiling in the background."""
    stop_compiling_ahead()
    with _lock:
        for worker in [*_idle, *_busy]:
            worker.close()
        _idle.clear()


def is_solving() -> bool:
    return bool(_busy)


def _take_worker() -> Worker | None:
    """Take the idle worker, or start one if the engine has changed since or there is none."""
    with _lock:
        worker = _idle.pop() if _idle else None
    engine = installed_engine()
    remedy = worker_remedy()
    if worker is not None and not (worker.alive and _started_with[worker] == (engine, remedy)):
        worker.close()
    if worker is None or not worker.alive:
        interpreter = find_interpreter(engine)
        if interpreter is None:
            return None
        worker = Worker(interpreter.path, {**interpreter.environment, REMEDY_VARIABLE: remedy})
        _started_with[worker] = (engine, remedy)
    with _lock:
        _busy.add(worker)
    return worker


def _give_back(worker: Worker) -> None:
    with _lock:
        _busy.discard(worker)
        if worker.alive and not _idle:
            _idle.append(worker)
        else:
            worker.close()


def _polling(report: OnProgress, cancelled: Callable[[], bool]) -> tuple[OnProgress, StopFlag]:
    """Let Cancel reach the portable engine where it runs on the algorithm's own thread."""
    stop = StopFlag()

    def report_and_poll(progress: Progress) -> None:
        report(progress)
        if cancelled():
            stop.set()

    return report_and_poll, stop
