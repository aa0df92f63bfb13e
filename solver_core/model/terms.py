"""Link times as t = base + R f(L x): the one form in which algorithms see every interaction."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from .delay import delay_and_slope, mean_delay


class Functions(NamedTuple):
    """The function f of each term; see `delay`. Indexed by term."""

    shape: np.ndarray
    height: np.ndarray
    capacity: np.ndarray
    power: np.ndarray


@dataclass(frozen=True)
class Terms:
    base_time: np.ndarray  # [link] the part of the time that no flow changes
    functions: Functions
    loads: csr_matrix  # L [term, link]: how much of the link's flow the term counts
    feels: csr_matrix  # R [link, term]: how much of the term's delay the link suffers

    def delays(self, load: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """f and f' of each term."""
        delay, slope = np.empty_like(load), np.empty_like(load)
        for shape, terms, parameters in self._by_shape:
            delay[terms], slope[terms] = delay_and_slope(shape, load[terms], *parameters)
        return delay, slope

    def times_at_load(self, load: np.ndarray) -> np.ndarray:
        return self.base_time + self.feels @ self.delays(load)[0]

    def times(self, flow: np.ndarray) -> np.ndarray:
        return self.times_at_load(self.loads @ flow)

    def integral(self, flow: np.ndarray) -> float:
        """The line integral of the times from zero to `flow`: the objective, if J is symmetric."""
        load = self.loads @ flow
        mean = np.empty_like(load)
        for shape, terms, parameters in self._by_shape:
            mean[terms] = mean_delay(shape, load[terms], *parameters)
        return float(np.sum(flow * (self.base_time + self.feels @ mean)))

    @cached_property
    def _by_shape(self) -> list[tuple[int, np.ndarray, list[np.ndarray]]]:
        shapes, *parameters = self.functions
        groups = [(int(shape), np.flatnonzero(shapes == shape)) for shape in np.unique(shapes)]
        return [(shape, terms, [p[terms] for p in parameters]) for shape, terms in groups]
