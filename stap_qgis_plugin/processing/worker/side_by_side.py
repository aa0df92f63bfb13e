"""The workers of a job that solves several models at once."""

from __future__ import annotations

from functools import cached_property

from ...engine.folders import installed_engine
from ...solver_core.algorithms.engine.availability import REMEDY_VARIABLE
from ...solver_core.solving.batch.solvers import SolverProcess
from ...solver_core.worker.client import Worker
from .engine_advice import worker_remedy
from .interpreter import Interpreter, find_interpreter
from .solver import WarmWorker, start_worker


class WorkerStarter:
    """Gives the warm worker first, and then new ones, which end with the job."""

    def __init__(self) -> None:
        self._is_first = True

    def __call__(self) -> SolverProcess:
        if self._is_first:
            self._is_first = False
            start_worker()
            return WarmWorker()
        python = self._interpreter
        if python is None:
            return WarmWorker()
        return Worker(python.path, {**python.environment, REMEDY_VARIABLE: worker_remedy()})

    @cached_property
    def _interpreter(self) -> Interpreter | None:
        return find_interpreter(installed_engine())
