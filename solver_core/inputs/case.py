"""Checks all inputs together, and builds the model from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..bulk import without_garbage_collection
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
from .network_checks import check_network
from .reach import close_zones
from .supply import Supply, Tables, read_supply
from .table import Table
from .trip_rows import read_trip_rows
from .trips import place_trips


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


@dataclass
class Inspection:
    """As much as could be read, and all that is wrong with it."""

    findings: Findings
    supply: Supply | None = None
    demand: Demand | None = None
    closed_zones: np.ndarray | None = None
    interactions: Interactions | None = None
    extra_cost: np.ndarray | None = None


@without_garbage_collection()
def inspect(tables: Tables, settings: Settings) -> Inspection:
    findings = Findings()
    seen, trip_rows = Inspection(findings), None
    with findings.carrying_on():
        if tables.demand is not None:
            trip_rows = read_trip_rows(tables.demand, settings, findings)
    with findings.carrying_on():
        seen.supply = read_supply(
            tables, settings, findings, set(trip_rows.zone_ids if trip_rows else ())
        )
    if (supply := seen.supply) is None:
        return seen
    with findings.carrying_on():
        seen.extra_cost = _extra_cost(supply.rows, supply.network)
    with findings.carrying_on():
        if tables.interactions is not None:
            _check_stable_ids(supply.rows, tables.interactions)
            rules = InteractionRules(supply.network)
            seen.interactions = read_interactions(
                tables.interactions, rules, settings.decimal, findings
            )
    if trip_rows is not None:
        demand = place_trips(trip_rows, supply, findings)
        seen.closed_zones, seen.demand = close_zones(supply, demand, findings)
    check_network(
        supply,
        np.array(sorted(supply.centroids), int) if seen.demand is None else seen.demand.zones,
    )
    return seen


def build_case(tables: Tables, settings: Settings) -> Case:
    """Raises one `InputError` with every problem that can be found."""
    seen = inspect(tables, settings)
    seen.findings.raise_errors()
    if (
        seen.supply is None
        or seen.demand is None
        or seen.closed_zones is None
        or seen.extra_cost is None
    ):
        raise InputError.of("", "There is no demand.", "Give a trip table.")
    network, interactions = seen.supply.network, seen.interactions or Interactions()
    graph, trips = route_graph(network, seen.demand, seen.closed_zones)
    terms = build_terms(network, interactions, settings.period)
    return Case(
        network,
        seen.demand,
        interactions,
        seen.closed_zones,
        find_connectors(network, seen.demand.zones, seen.closed_zones),
        Model(graph, terms, (VehicleClass(trips, seen.extra_cost),)),
        diagnose(terms),
        settings,
        seen.findings,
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
