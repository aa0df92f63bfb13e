"""Checks all inputs together, and builds the model from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.demand import Demand
from ..model.diagnosis import Diagnosis, diagnose
from ..model.interactions import Interactions
from ..model.junctions import find_connectors
from ..model.link_times import build_terms
from ..model.model import Model, VehicleClass, route_graph
from ..model.network import Network
from ..settings import Settings
from .findings import Findings
from .interaction_rules import InteractionRules
from .interactions import read_interactions
from .link_rows import LinkRows
from .links import read_network
from .nodes import draw_links
from .reach import close_zones
from .table import Table
from .trips import place_trips, read_trip_rows


class Tables(NamedTuple):
    links: Table
    demand: Table
    interactions: Table | None = None
    nodes: Table | None = None


@dataclass(frozen=True)
class Case:
    """Inputs that passed every check, and their model."""

    network: Network
    demand: Demand
    interactions: Interactions
    closed_zones: np.ndarray  # nodes
    connectors: np.ndarray  # [link] bool
    model: Model
    diagnosis: Diagnosis
    settings: Settings
    findings: Findings


def build_case(tables: Tables, settings: Settings) -> Case:
    """Raises one `InputError` with every problem that can be found."""
    findings = Findings()
    rows = network = trip_rows = None
    with findings.carrying_on():
        rows = LinkRows(tables.links, settings, findings)
        network = read_network(rows)
    with findings.carrying_on():
        trip_rows = read_trip_rows(tables.demand, settings, findings)

    interactions, extra_cost = Interactions(), np.empty(0)
    if rows is not None and network is not None:
        with findings.carrying_on():
            if tables.nodes is not None:
                network = draw_links(network, tables.nodes, settings, findings)
        with findings.carrying_on():
            if tables.interactions is not None:
                _check_stable_ids(rows, tables.interactions)
                rules = InteractionRules(network)
                interactions = read_interactions(
                    tables.interactions, rules, settings.decimal, findings
                )
        with findings.carrying_on():
            extra_cost = _extra_cost(rows, network)
    if network is None or trip_rows is None:
        raise InputError(*findings.errors)
    demand = place_trips(trip_rows, network, findings)
    closed = close_zones(tables.links, network, demand, settings, findings)
    findings.raise_errors()

    graph, trips = route_graph(network, demand, closed)
    terms = build_terms(network, interactions, settings.period)
    model = Model(graph, terms, (VehicleClass(trips, extra_cost),))
    connectors = find_connectors(network, demand.zones, closed)
    return Case(
        network,
        demand,
        interactions,
        closed,
        connectors,
        model,
        diagnose(terms),
        settings,
        findings,
    )


def _check_stable_ids(rows: LinkRows, interactions: Table) -> None:
    if "link_id" in rows.fields or not len(interactions):
        return
    links = rows.table
    if links.tags.get("filter"):
        raise InputError.of(
            links.name,
            "The layer is filtered and has no id field, so row numbers cannot name its links.",
            "Choose an id field, or remove the filter.",
        )
    rows.findings.assume(f"{interactions.name} names links by their row in {links.name}, from 1.")


def _extra_cost(rows: LinkRows, network: Network) -> np.ndarray:
    settings, name = rows.settings, rows.table.name
    cost = settings.toll_weight * network.toll
    if settings.toll_weight and "toll" not in rows.fields:
        raise InputError.of(name, "There is a toll weight, but no toll field.", "Choose the field.")
    if network.toll.any() and not settings.toll_weight:
        rows.findings.assume("Tolls do not affect routes, as the toll weight is 0.")
    if not settings.distance_weight:
        return cost
    if network.length is None or np.isnan(network.length).any():
        raise InputError.of(
            name, "There is a distance weight, but not every link has a length.", "Fill them in."
        )
    return cost + settings.distance_weight * network.length
