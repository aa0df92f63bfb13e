"""An interaction's anchor: where its links were when it was made.

An id alone cannot tell that its link has since been split, reversed or replaced by another.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..model.network import Network

SAME_PLACE = 1e-5  # about a metre, in degrees
_ENCODER = json.JSONEncoder(separators=(",", ":"))


class End(NamedTuple):
    node: str | None  # None where the network's nodes have no lasting ids
    x: float | None
    y: float | None

    def matches(self, other: End) -> bool:
        """They agree in all that both know."""
        if self.node is not None and other.node is not None and self.node != other.node:
            return False
        if self.x is None or self.y is None or other.x is None or other.y is None:
            return True
        return math.hypot(self.x - other.x, self.y - other.y) <= SAME_PLACE


Ends = tuple[End, End]


class Anchors:
    def __init__(self, network: Network) -> None:
        nodes = (
            network.node_ids if network.lasting_node_ids else np.full(len(network.node_ids), None)
        )
        self._tails, self._heads = nodes[network.tail].tolist(), nodes[network.head].tolist()
        places = network.end_places
        self._places = None if places is None else places.round(7).ravel().tolist()
        self._written: set[str] = set()

    def unchanged(self, links: Mapping[str, int], anchor: str) -> bool:
        """A quick test that nearly all rows pass: the anchor is just what would be written now."""
        return anchor in self._written or json.loads(anchor) == self._stored(links)

    def holds(self, link: int, ends: Ends) -> bool:
        tail, head = map(End._make, self._ends(link))
        return tail.matches(ends[0]) and head.matches(ends[1])

    def write(self, links: Mapping[str, int]) -> str:
        anchor = _ENCODER.encode(self._stored(links))
        self._written.add(anchor)
        return anchor

    def _stored(self, links: Mapping[str, int]) -> dict[str, list[list[Any]]]:
        return {name: self._ends(link) for name, link in links.items()}

    def _ends(self, link: int) -> list[list[Any]]:
        tail, head = self._tails[link], self._heads[link]
        if self._places is None or math.isnan(self._places[4 * link]):
            return [[tail, None, None], [head, None, None]]
        x0, y0, x1, y1 = self._places[4 * link : 4 * link + 4]
        return [[tail, x0, y0], [head, x1, y1]]


def read_anchor(text: str) -> dict[str, Ends]:
    """Each link's ends, by its name. Raises ValueError if the text is damaged."""

    def end(node: object, x: float | None, y: float | None) -> End:
        place = (None, None) if x is None or y is None else (float(x), float(y))
        return End(None if node is None else str(node), *place)

    try:
        stored = json.loads(text or "{}")
        return {name: (end(*tail), end(*head)) for name, (tail, head) in stored.items()}
    except (TypeError, AttributeError) as error:
        raise ValueError(text) from error
