"""Trips between zones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Demand:
    """Each pair of different zones with trips, once, sorted by origin."""

    zones: np.ndarray  # [zone] node index
    origin: np.ndarray  # [pair] node index
    destination: np.ndarray  # [pair] node index
    trips: np.ndarray  # [pair]
    within_zones: float = 0.0  # trips that stay in their zone and use no link
    unroutable: float = 0.0  # trips with no route, which the user chose to go on without

    @classmethod
    def round_trip(cls, zones: np.ndarray) -> Demand:
        """From each zone to the next: enough to tell whether zones can be closed to traffic."""
        return cls(zones, zones, np.roll(zones, 1), np.ones(len(zones)))
