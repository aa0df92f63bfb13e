"""Which zones are closed to through traffic, and whether every trip then has a route."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..model.demand import Demand
from ..model.model import route_graph
from ..model.network import Network
from ..settings import AUTO, Settings
from .findings import Findings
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
    lost = np.empty(len(trips.amount), bool)
    for origin, first, end in zip(trips.origin, trips.start, trips.start[1:]):
        reached = np.zeros(groups, bool)
        reached[breadth_first_order(between, group[origin], return_predecessors=False)] = True
        lost[first:end] = ~reached[group[trips.destination[first:end]]]
    return lost


def close_zones(
    links: Table, network: Network, demand: Demand, settings: Settings, findings: Findings
) -> np.ndarray:
    """The nodes that no route may cross. Trips with no route are an error."""
    stated = _closed_by_file(links, network) if settings.through_zones != "yes" else None
    if settings.through_zones == "yes":
        closed = NO_NODES
    elif stated is None:
        closed = demand.zones
    else:
        closed = stated if settings.through_zones == AUTO else np.union1d(stated, demand.zones)
    lost = unreachable_pairs(network, demand, closed)

    if lost.any() and stated is None and settings.through_zones == AUTO:
        lost_anyway = unreachable_pairs(network, demand, NO_NODES)
        if not lost_anyway.any():
            findings.warn(
                links.name,
                "Traffic may pass through all zones, because otherwise "
                f"{_describe(network, demand, lost)}.",
                "If zones are junctions, that is right: allow it (--through-zones yes). "
                "If they are centroids, mend the network there.",
            )
            closed = NO_NODES
        lost = lost_anyway
    if lost.any():
        findings.error(
            links.name,
            f"{_describe(network, demand, lost)}.",
            "Look for a missing link, or a one-way link the wrong way round, at these zones.",
        )
    findings.assume(f"Traffic {'does not' if len(closed) else 'may'} pass through zones.")
    return closed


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
