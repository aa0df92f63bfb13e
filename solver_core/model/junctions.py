"""The roads into and out of each node."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .network import Network


def find_connectors(network: Network, zones: np.ndarray, closed: np.ndarray) -> np.ndarray:
    """[link] whether it ties a zone to the roads: the zone is closed, or the link takes no time."""

    def touches(nodes: np.ndarray) -> np.ndarray:
        return np.isin(network.tail, nodes) ^ np.isin(network.head, nodes)

    return touches(closed) | (touches(zones) & (network.free_time == 0))


class Junctions:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._out = _by_node(network.tail, len(network.node_ids))

    def out_of(self, node: int) -> list[int]:
        start, links = self._out
        return links[start[node] : start[node + 1]]

    def other_exits(self, approaches: Sequence[int], target: int) -> list[int]:
        """Links by which traffic of the approaches can leave a merge without making a U-turn."""
        tail, head = self._network.tail, self._network.head
        return [
            link
            for link in self.out_of(tail[target])
            if link != target and any(tail[approach] != head[link] for approach in approaches)
        ]


def _by_node(ends: np.ndarray, nodes: int) -> tuple[list[int], list[int]]:
    links = np.argsort(ends, kind="stable")
    return np.searchsorted(ends[links], np.arange(nodes + 1)).tolist(), links.tolist()
