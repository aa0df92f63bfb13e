"""Splits the origins into chunks, which are worked on one at a time or side by side."""

from __future__ import annotations

import numpy as np

from ...model.model import Trips

# Chunks follow from the model alone, never from the number of threads, and so do the flows.
LEAST_WORK = 100_000  # origins x arcs: below it, Python's overhead shows


def split_evenly(trips: Trips, count: int) -> list[Trips]:
    cuts = np.linspace(0, len(trips.origin), count + 1).astype(int)
    return [trips.between(*cut) for cut in zip(cuts, cuts[1:])]
