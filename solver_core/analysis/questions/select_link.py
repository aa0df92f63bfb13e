"""Select link and select zone: whose trips they are, and where they go."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algorithms.request import Selection, Traced
from ...algorithms.solution import Solution
from ...errors import InputError, StoppedError
from ...inputs.case import Case
from ...inputs.link_references.finder import LinkFinder
from ...outputs.sheet import Sheet
from ...row_errors import RefusedError
from ...wording import count
from ..run.class_flows import PREFIX, class_flows

CAVEAT = (
    "Route flows are not unique at an equilibrium. These are the proportional ones: where routes "
    "of equal cost part and meet again, all trips split between them alike."
)
LEAST_TRIPS = 1e-9  # less is rounding
LEAST_SHARE = 1e-7  # of the fullest link's selected flow: less is a trace that the solver left


class Selected(NamedTuple):
    """Where the selected trips go, and between which zones they are made."""

    links: Sheet  # those that the selected trips use
    trips: Sheet


def select(case: Case, links: str = "", zone: str = "") -> Selection:
    """Find the links or the zone whose trips are wanted. `links` are names, joined by "|"."""
    if bool(links) == bool(zone):
        raise InputError.of(
            "",
            "It is unclear what to select.",
            "Name some links, or one zone.",
            code="unclear-selection",
        )
    chosen = np.zeros(len(case.network), bool)
    nodes = np.zeros(case.routing.graph.nodes, bool)
    if zone:
        node = case.zone_node(zone)
        nodes[[node, case.routing.arrival[node]]] = True
    else:
        try:
            chosen[LinkFinder(case.network).find(links)] = True
        except RefusedError as refusal:
            raise InputError.of(
                "", refusal.problem.reason, "Check its id and direction.", code="unknown-link"
            ) from None
    return Selection(arc=case.routing.on_arcs(chosen), node=nodes, one_link=bool(chosen.sum() == 1))


def selected(case: Case, solution: Solution, selection: Selection) -> Selected:
    """Give the flows and the trip table of a selection that the solve has traced."""
    traced = solution.traced
    if traced is None:
        raise StoppedError
    network = case.network
    flow = case.model.link_flow(traced.arc_flow)
    chosen = selection.arc[: len(network)]
    total = flow.sum(axis=0)
    used = np.flatnonzero((total > max(LEAST_TRIPS, LEAST_SHARE * total.max())) | chosen)
    columns = {
        **network.naming_columns(),
        "flow": total,
        "all_flow": solution.flow,
        "selected": chosen.astype(np.int32),
        "name": network.names,
        "connector": case.connectors.astype(np.int32),
        **class_flows(case, flow),
    }
    lines = network.lines and network.lines.take(used)
    return Selected(
        Sheet.of_lines({name: column[used] for name, column in columns.items()}, lines),
        _trip_table(case, traced),
    )


def _trip_table(case: Case, traced: Traced) -> Sheet:
    nodes = len(case.network.node_ids)
    keys = case.demand.origin.astype(np.int64) * nodes + case.demand.destination
    trips = np.zeros((len(case.classes), len(keys)))
    for own, class_demand, share in zip(trips, case.classes, traced.share):
        demand = class_demand.demand
        pairs = np.searchsorted(keys, demand.origin.astype(np.int64) * nodes + demand.destination)
        own[pairs] = share * class_demand.vehicles.trips.amount
    rows = np.flatnonzero(trips.sum(axis=0) > LEAST_TRIPS)
    return Sheet(
        {
            "origin": case.zone_ids[case.demand.origin[rows]],
            "destination": case.zone_ids[case.demand.destination[rows]],
            "trips": trips[:, rows].sum(axis=0),
            **class_flows(case, trips[:, rows]),
        }
    )


def selection_text(found: Selected) -> str:
    """Say how many trips were selected, and how far to trust their routes."""
    pairs = count(found.trips.rows, "pair", "pairs")
    unit = "car units" if any(name.startswith(PREFIX) for name in found.trips.columns) else "trips"
    return f"{found.trips.columns['trips'].sum():,.0f} {unit}, in {pairs} of zones. {CAVEAT}"
