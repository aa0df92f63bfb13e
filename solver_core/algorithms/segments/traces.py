"""Keeps both sides of a pair open to all its members, for as long as both are in use.

A sweep leaves most members all on one side, and a route without flow is dropped. If costs then
tipped the other way, no member would hold the route to which its flow should go.
"""

from __future__ import annotations

import numpy as np

from ..engine.compiler import kernel
from .members import Members, pass_across, spare

# Of a member's flow. Where pairs overlap, arc flows err by its square, which is mere rounding.
TRACE = 1e-8


@kernel
def leave_traces(members: Members, slots: np.ndarray) -> None:
    """Have a trace of each member's flow split as all do together. No arc's flow changes."""
    total = np.zeros((len(members.of_pair) - 1, 2))
    for member, pair in enumerate(members.pair):
        for side in range(2):
            total[pair, side] += spare(members, member, side, slots)
    for member, pair in enumerate(members.pair):
        first, second = total[pair, 0], total[pair, 1]
        if first > 0 and second > 0:
            surplus = spare(members, member, 0, slots) * second
            surplus -= spare(members, member, 1, slots) * first
            pass_across(members, member, 0, TRACE * surplus / (first + second), slots)
