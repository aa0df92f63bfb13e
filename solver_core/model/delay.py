"""The rising functions that turn a load into a delay.

Both engines run this code: NumPy on arrays that share one shape, numba on single numbers.
"""

from __future__ import annotations

from typing import Any

import numpy as np

BPR = 0  # height * (load / capacity) ** power
QUEUE = 1  # height * max(0, load / capacity - 1)

# Keeps the slope of a power below 1 finite at zero load; far too small to change a delay.
SMALLEST_RATIO = 1e-30


def raise_to(base: Any, exponent: Any) -> Any:
    """A name for `**`, so that the kernels can put a faster one in its place."""
    return base**exponent


def delay_and_slope(
    shape: int, load: Any, height: Any, capacity: Any, power: Any
) -> tuple[Any, Any]:
    """f(load) and f'(load)."""
    ratio = np.maximum(load, 0.0) / capacity
    if shape == QUEUE:
        return height * np.maximum(ratio - 1.0, 0.0), (ratio > 1.0) * height / capacity
    per_ratio = height * raise_to(np.maximum(ratio, SMALLEST_RATIO), power - 1.0)
    return per_ratio * ratio, per_ratio * power / capacity


def mean_delay(shape: int, load: Any, height: Any, capacity: Any, power: Any) -> Any:
    """The integral of f from 0 to `load`, divided by `load`."""
    delay, _ = delay_and_slope(shape, load, height, capacity, power)
    if shape == QUEUE:
        return delay / 2 * (1 - capacity / np.maximum(load, capacity))
    return delay / (power + 1)
