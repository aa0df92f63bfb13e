"""The checked road network: one entry for each direction that traffic can take."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .lines import Lines


@dataclass(frozen=True)
class Network:
    """Arrays are indexed by link, but for `node_ids`. Times are minutes."""

    link_ids: np.ndarray  # text; the two directions of one row share it
    reverse: np.ndarray  # runs against its row: `ba`
    row: np.ndarray  # position in the input table
    tail: np.ndarray  # node index
    head: np.ndarray  # node index
    node_ids: np.ndarray  # [node] text
    capacity: np.ndarray  # passenger-car units in the period
    free_time: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    toll: np.ndarray
    names: np.ndarray  # text, empty where unknown
    length: np.ndarray | None = None  # in `length_unit`
    length_unit: str | None = None  # None where nothing tells it
    speed_unit: str = "km/h"
    capacity_scale: float = 1.0  # what the input's capacities were multiplied by
    lines: Lines | None = None  # in the direction of travel
    crs: str | None = None  # of `lines`, as WKT or an authority's code
    # [link, 4] x and y of its start and end; in degrees, where the CRS allows
    end_places: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.tail)

    def subset(self, links: np.ndarray) -> Network:
        """These links alone, with no geometry."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        del arrays["node_ids"]
        taken: dict[str, Any] = {
            name: a[links] for name, a in arrays.items() if isinstance(a, np.ndarray)
        }
        return replace(self, lines=None, **taken)
