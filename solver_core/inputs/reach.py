"""Which zones are closed to through traffic, and whether every trip then has a route."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..model.demand import Demand
from ..model.model import route_graph
from ..model.network import Network
from ..settings import AUTO
from .findings import Findings
from .nodes import node_spots
from .supply import Supply
from .table import Table, name_some

NO_NODES = np.empty(0, int)


def unreachable_pairs(network: Network, demand: Demand, closed: np.ndarray) -> np.ndarray:
    """[pair] whether no route serves it."""
    graph, trips = route_graph(network, demand, closed)
    links = np.ones(len(graph.tail), bool)
    nodes = csr_matrix((links, (graph.tail, graph.head)), (graph.nodes, graph.nodes))
    # Nearly all nodes reach each other, so the graph of such groups is small.
    groups, group = connected_components(nodes, connection="strong")
    between = csr_matrix((links, (group[graph.tail], group[graph.head])), (groups, groups)).astype(
        float
    )

    # A closed zone is a group of its own, but most lead into the same few.
    @lru_cache(maxsize=64)
    def reach_of(start: int) -> np.ndarray:
        return breadth_first_order(between, start, return_predecessors=False)

    lost = np.empty(len(trips.amount), bool)
    for origin, first, end in zip(trips.origin, trips.start, trips.start[1:]):
        reached, own = np.zeros(groups, bool), group[origin]
        for start in between.indices[between.indptr[own] : between.indptr[own + 1]].tolist():
            if not reached[start]:
                reached[reach_of(start)] = True
        reached[own] = True
        lost[first:end] = ~reached[group[trips.destination[first:end]]]
    return lost


def close_zones(supply: Supply, demand: Demand, findings: Findings) -> tuple[np.ndarray, Demand]:
    """The nodes that no route may cross, and the trips that then have a route."""
    links, network, choice = supply.rows.table, supply.network, supply.rows.settings.through_zones
    # A zone that only connectors reach is no place on the roads, so nothing can pass through it.
    on_roads = np.r_[network.tail, network.head][~np.tile(network.stated_connector, 2)]
    centroids = np.setdiff1d(demand.zones, on_roads)
    stated = _closed_by_file(links, network)
    if choice == "yes":
        closed = centroids
    elif stated is None or choice == "no":
        closed = np.union1d(NO_NODES if stated is None else stated, demand.zones)
    else:
        closed = np.union1d(stated, centroids)
    lost = unreachable_pairs(network, demand, closed)

    if lost.any() and stated is None and choice == AUTO:
        lost_anyway = unreachable_pairs(network, demand, centroids)
        if lost_anyway.sum() < lost.sum():
            findings.warn(
                links.name,
                "Traffic may pass through zones, because otherwise "
                f"{_describe(network, demand, lost & ~lost_anyway)}.",
                "If zones are junctions, that is right: allow it (--through-zones yes). "
                "If they are centroids, mend the network there.",
            )
            closed, lost = centroids, lost_anyway
    passing = "may" if len(np.setdiff1d(demand.zones, closed)) else "does not"
    findings.assume(f"Traffic {passing} pass through zones.")
    return closed, _without(lost, supply, demand, findings) if lost.any() else demand


def _without(lost: np.ndarray, supply: Supply, demand: Demand, findings: Findings) -> Demand:
    network, go_on = supply.network, supply.rows.settings.unroutable == "drop" and not lost.all()
    # The zones in most of the pairs are the ones to look at.
    pairs = np.bincount(np.r_[demand.origin[lost], demand.destination[lost]])
    culprits = np.flatnonzero(pairs > pairs.max() / 2)
    (findings.warn if go_on else findings.error)(
        supply.rows.table.name,
        f"{_describe(network, demand, lost)}.",
        "They are left out."
        if go_on
        else "Look for a missing or one-way link at "
        f"{name_some('node', network.node_ids[culprits].tolist())}, "
        "or go on without them (--unroutable drop).",
        node_spots(network, culprits),
    )
    kept = {name: getattr(demand, name)[~lost] for name in ("origin", "destination", "trips")}
    return replace(demand, unroutable=float(demand.trips[lost].sum()), **kept)


def _closed_by_file(links: Table, network: Network) -> np.ndarray | None:
    first_thru = links.tags.get("FIRST THRU NODE", "")
    if not first_thru.isdecimal():
        return None
    return np.flatnonzero(
        [node.isdecimal() and int(node) < int(first_thru) for node in network.node_ids]
    )


def _describe(network: Network, demand: Demand, lost: np.ndarray) -> str:
    ids = network.node_ids
    pairs = (ids[demand.origin[lost]] + " to " + ids[demand.destination[lost]]).tolist()
    return f"{demand.trips[lost].sum():,.6g} trips have no route ({name_some('pair', pairs)})"
