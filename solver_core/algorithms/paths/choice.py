"""Chooses the shortest paths of an engine, and loads numba only for the fast one."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ...model.model import Model, Trips
from ..iteration import Controls, Loading
from .portable_loading import PortablePaths


class Paths(Protocol):
    def all_or_nothing(self, cost: np.ndarray, trips: Trips, controls: Controls) -> Loading: ...


def paths_for(model: Model, fast: bool) -> Paths:
    if not fast:
        return PortablePaths(model.graph)
    from .fast_loading import FastPaths

    return FastPaths(model)
