"""How much work each iteration's sweeps may do, counted in terms visited."""

from __future__ import annotations

from ...model.model import Model
from .refitted_sweeps import REFITS_IN_A_BUDGET

ARCS_FOR_A_TERM = 7  # so that the sweeps take about a third as long as improving all routes
LEAST_BUDGET = 1_000_000  # on the smallest networks
CREEPING = 0.6  # an iteration that leaves more than this share of the excess cost
STUCK = 4  # such iterations in a row
GROWTH = 1.4
MOST_GROWTH = 6.0


class Budgets:
    """Where the gap creeps, long sweeps gain more than new routes do. There the budget `grows`."""

    def __init__(self, model: Model, grows: bool) -> None:
        origins = sum(len(vehicles.trips.origin) for vehicles in model.classes)
        budget = origins * len(model.graph.tail) // ARCS_FOR_A_TERM
        self._usual = max(LEAST_BUDGET, budget // REFITS_IN_A_BUDGET if model.waits else budget)
        self._most_growth = MOST_GROWTH if grows else 1.0
        self._growth = 1.0
        self._excess = float("inf")
        self._crept = 0  # iterations in a row
        self.has_stuck = False

    def after(self, excess: float) -> int:
        """Give the budget after an iteration that left this excess cost, in any one measure."""
        self._crept = self._crept + 1 if excess > CREEPING * self._excess else 0
        self.has_stuck |= self._crept >= STUCK
        if self._crept:
            self._growth = min(self._most_growth, GROWTH * self._growth)
        self._excess = excess
        return int(self._growth * self._usual)
