"""What passes between an algorithm and the driver."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError

LARGEST_COST = 1e150  # so that no sum or product of costs can overflow


class Iterate(NamedTuple):
    """Feasible flows, and what their trips would pay on shortest paths at those flows."""

    class_flow: np.ndarray  # [class, link]
    least_cost: float


class StopFlag:
    """Set from any thread. Kernels poll `raised[0]`, so that they end within moments."""

    def __init__(self) -> None:
        self.raised = np.zeros(1, dtype=np.bool_)

    def set(self) -> None:
        self.raised[0] = True

    def __bool__(self) -> bool:
        return bool(self.raised[0])


def checked_times(times: np.ndarray) -> np.ndarray:
    if not (times < LARGEST_COST).all():
        raise InputError.of(
            "",
            "Some link times grow too large to compute with.",
            "Check the links for a tiny capacity or a huge BPR power.",
        )
    return times
