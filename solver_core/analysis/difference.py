"""How flows differ between two equilibria of one network."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..algorithms.solution import Solution
from .status import VEHICLES_OFF


def flow_difference(
    links: Mapping[str, np.ndarray], solution: Solution, base: Solution
) -> dict[str, np.ndarray]:
    """`links` is the result table of `solution`. `noise` is what convergence alone may explain."""
    return {
        **{name: links[name] for name in ("link_id", "dir", "from_node", "to_node", "flow")},
        "base_flow": base.flow,
        "change": solution.flow - base.flow,
        "noise": np.maximum(VEHICLES_OFF, _error(solution) + _error(base)),
        "name": links["name"],
        "connector": links["connector"],
    }


def _error(solution: Solution) -> np.ndarray:
    reference = solution.reference_flow
    return solution.flow if reference is None else np.abs(solution.flow - reference)
