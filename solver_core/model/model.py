"""All that an algorithm needs, as numbers alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .demand import Demand
from .network import Network
from .terms import Terms


class Graph(NamedTuple):
    """Where routes may go. A closed zone is two nodes, so that no route can cross it."""

    tail: np.ndarray  # [link]
    head: np.ndarray  # [link]
    nodes: int


class Trips(NamedTuple):
    """Origin `o` sends `amount[p]` to `destination[p]`, for p from `start[o]` to `start[o + 1]`."""

    origin: np.ndarray  # [origin] graph node
    start: np.ndarray  # [origin + 1]
    destination: np.ndarray  # [pair] graph node
    amount: np.ndarray  # [pair] passenger-car units

    def between(self, first: int, last: int) -> Trips:
        """The trips of the origins from `first` up to, but without, `last`."""
        start = self.start[first : last + 1]
        pairs = slice(start[0], start[-1])
        return Trips(
            self.origin[first:last], start - start[0], self.destination[pairs], self.amount[pairs]
        )


class VehicleClass(NamedTuple):
    """Travellers who weigh routes alike."""

    trips: Trips
    extra_cost: np.ndarray  # [link] tolls and distance, in minutes


@dataclass(frozen=True)
class Model:
    graph: Graph
    terms: Terms
    classes: tuple[VehicleClass, ...]

    @property
    def all_trips(self) -> float:
        return float(sum(c.trips.amount.sum() for c in self.classes))

    def total_cost(self, class_flow: np.ndarray) -> float:
        """What all trips pay at the flows `class_flow[class, link]`."""
        flow = class_flow.sum(axis=0)
        return float(np.sum(self.terms.times(flow) * flow)) + self.extra_cost(class_flow)

    def extra_cost(self, class_flow: np.ndarray) -> float:
        return float(sum(np.sum(c.extra_cost * flow) for c, flow in zip(self.classes, class_flow)))


def route_graph(network: Network, demand: Demand, closed: np.ndarray) -> tuple[Graph, Trips]:
    """The graph and its trips, with the nodes `closed` barred to through traffic."""
    nodes = len(network.node_ids)
    arrival = np.arange(nodes, dtype=np.int32)
    arrival[closed] = nodes + np.arange(len(closed))
    graph = Graph(network.tail.astype(np.int32), arrival[network.head], nodes + len(closed))
    first_pair = np.flatnonzero(np.diff(demand.origin, prepend=-1))
    trips = Trips(
        demand.origin[first_pair].astype(np.int32),
        np.r_[first_pair, len(demand.origin)].astype(np.int64),
        arrival[demand.destination],
        demand.trips,
    )
    return graph, trips
