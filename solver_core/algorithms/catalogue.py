"""The algorithms on offer, and the engine that each needs."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Generator
from typing import NamedTuple, Protocol, cast

from ..errors import InputError
from ..model.model import Model
from ..settings import AUTO, OPTIONS
from .iteration import Iterate, StopFlag

FAST, PORTABLE = "fast", "portable"


class Implementation(Protocol):
    """What an algorithm's module holds."""

    def prepare(self) -> None: ...

    def iterate(
        self, model: Model, threads: int, stop: StopFlag
    ) -> Generator[Iterate, None, None]: ...


class Algorithm(NamedTuple):
    name: str
    module: str
    engine: str
    default_gap: float
    default_iterations: int

    def load(self) -> Implementation:
        return cast(Implementation, importlib.import_module(self.module, __package__))


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("b", ".bush.algorithm", FAST, 1e-6, 1000),
        Algorithm("bfw", ".frank_wolfe", PORTABLE, 1e-4, 5000),
    )
}


def _fast_engine_fault() -> str:
    """Why the fast engine cannot run in this process; empty if it can."""
    # Only the plugin's copy of this package has a parent, and numba is known to crash QGIS.
    if __name__.count(".") > 2 and "qgis.core" in sys.modules:
        return "no Python interpreter was found to run it outside QGIS"
    try:
        importlib.import_module("numba")
    except (ImportError, OSError) as error:
        return str(error)
    return ""


def require_fast_engine(purpose: str) -> None:
    if fault := _fast_engine_fault():
        raise InputError.of(
            "",
            f"{purpose} needs the fast engine, which is not available ({fault}).",
            'Install the Python package "numba", or run without that setting.',
        )


def choose_algorithm(name: str) -> Algorithm:
    if name == AUTO:
        return ALGORITHMS["bfw" if _fast_engine_fault() else "b"]
    if ALGORITHMS[name].engine == FAST:
        require_fast_engine(OPTIONS["algorithm"].choices[name])
    return ALGORITHMS[name]
