"""Checks all inputs together, and builds the model from them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..bulk import without_garbage_collection
from ..errors import InputError
from ..interaction_kinds.catalogue import Interactions, build_terms
from ..interaction_kinds.priority_merge import PriorityMerge
from ..model.demand import Demand
from ..model.diagnosis import NO_OPTIMUM, Diagnosis, diagnose_model
from ..model.junction_delay.build import build_junctions
from ..model.junctions import find_connectors
from ..model.model import Model, VehicleClass
from ..model.network import Network
from ..model.routing import Routing, build_routing
from ..model.turns import Turns
from ..remedies import Remedy, SetOption
from ..settings import SYSTEM, Settings
from ..wording import name_some
from .classes.link_costs import extra_cost
from .classes.rows import ClassRow
from .controls.read import Controls
from .controls.signs import warn_of_unused_signs
from .controls.sites import Sites
from .counts.read import Counts, read_counts
from .doubts.trips import doubt_trips
from .fingerprints import InputRecord, describe_inputs
from .groundwork import Groundwork, lay_groundwork
from .interactions.read import read_interactions, warn_of_bypasses
from .interactions.rules import InteractionRules
from .run_controls import read_controls
from .scenarios.apply import Scenario
from .scenarios.rows import chosen_rows
from .tables.findings import Findings
from .tables.table import Table, Tables
from .trips.read import place_trips
from .trips.rows import TripRows
from .trips.unroutable import ClassReach
from .turns.read import check_open_junctions, counted_junctions, read_turns
from .zones.network_checks import check_network
from .zones.through_traffic import NO_NODES, close_zones
from .zones.zoned_network import ZonedNetwork


class ClassDemand(NamedTuple):
    """One vehicle class, with the trips that have a route."""

    name: str  # empty for the one class of a run with no table of them
    pce: float
    demand: Demand  # in vehicles
    vehicles: VehicleClass


@dataclass(frozen=True)
class Case:
    """Inputs that passed every check, and their model."""

    network: Network
    demand: Demand  # the vehicles of all classes
    classes: list[ClassDemand]
    interactions: Interactions
    turns: Turns
    counted: np.ndarray  # nodes whose turning flows are wanted
    closed_zones: np.ndarray  # nodes
    connectors: np.ndarray  # [link] bool
    routing: Routing
    model: Model
    diagnosis: Diagnosis
    counts: Counts
    zone_ids: np.ndarray  # [node] the id that the demand would call it by
    scenario: str
    inputs: list[InputRecord]  # each table's name and fingerprint
    settings: Settings
    findings: Findings
    asked: Settings | None = None  # as the user gave them, before the files settled any
    controls: Controls = field(default_factory=Controls)

    def zone_nodes(self) -> dict[str, int]:
        """Give each zone's node by its id, numbers first and in their order."""
        zones = {self.zone_ids[node]: node for node in self.demand.zones.tolist()}
        order = sorted(
            zones, key=lambda zone: (not zone.isdecimal(), zone.isdecimal() and int(zone), zone)
        )
        return {zone: zones[zone] for zone in order}

    def zone_node(self, zone: str) -> int:
        zones = self.zone_nodes()
        if zone not in zones:
            remedy = f"Use one of the {name_some('id', list(zones))}."
            raise InputError.of("", f'There is no zone "{zone}".', remedy, code="unknown-zone")
        return zones[zone]


@dataclass
class Inspection:
    """As much as could be read, and all that is wrong with it."""

    findings: Findings
    zoned: ZonedNetwork | None = None
    interactions: Interactions = field(default_factory=Interactions)
    rules: InteractionRules | None = None  # where a table or a scenario may name interactions
    turns: Turns = field(default_factory=Turns.none)
    counted: np.ndarray = field(default_factory=NO_NODES.copy)
    closed_zones: np.ndarray = field(default_factory=NO_NODES.copy)
    counts: Counts = field(default_factory=lambda: Counts([], 0))
    scenario: Scenario | None = None
    controls: Controls = field(default_factory=Controls)
    routing: Routing | None = None
    classes: list[ClassDemand] = field(default_factory=list)


def inspect(tables: Tables, settings: Settings) -> Inspection:
    """Read as much of the inputs as can be read, and gather all that is wrong with them."""
    return _inspect_on(lay_groundwork(tables, settings))


@without_garbage_collection()
def _inspect_on(groundwork: Groundwork) -> Inspection:
    tables = groundwork.tables
    class_rows = groundwork.class_rows
    zoned = groundwork.zoned
    seen = Inspection(groundwork.findings, zoned)
    if zoned is None:
        return seen

    before_scenario = replace(zoned)  # a scenario must not change whether zones are closed
    _apply_scenario_to_roads(seen, zoned, tables)
    _read_interactions(seen, zoned, tables)
    _read_counts_and_turns(seen, zoned, tables, [row.name for row in class_rows])
    costs = [extra_cost(zoned.rows, zoned.network, row, seen.findings) for row in class_rows]
    demands = _place_demands(seen, zoned, groundwork.trip_rows)
    if not demands:
        check_network(zoned, np.array(sorted(zoned.centroids), int))
        return seen

    all_trips = Demand.of_all(list(demands.values()))
    seen.closed_zones = close_zones(before_scenario, all_trips, seen.findings)
    _check_junctions(seen, zoned, tables, all_trips.zones)
    with seen.findings.carrying_on():
        _read_controls(seen, zoned, tables, all_trips.zones, before_scenario.network, class_rows)
    _route_classes(seen, zoned, all_trips.zones, class_rows, demands, costs)
    check_network(zoned, all_trips.zones)
    if seen.routing is not None and not seen.findings.errors:
        vehicles = [each.vehicles for each in seen.classes]
        doubt_trips(zoned.rows, zoned.network, seen.routing, vehicles, all_trips)
    return seen


def build_case(tables: Tables, settings: Settings) -> Case:
    """Check the inputs and build their model, or raise one `InputError` with every problem."""
    return build_case_on(lay_groundwork(tables, settings))


def build_case_on(groundwork: Groundwork) -> Case:
    """Do the rest of `build_case`. That uses the groundwork up, so give it a copy to keep one."""
    settings = groundwork.asked
    seen = _inspect_on(groundwork)
    seen.findings.raise_errors()
    if seen.zoned is None or seen.routing is None:
        remedy = "Give a trip table, or vehicle classes."
        raise InputError.of("", "There is no demand.", remedy, code="no-demand")
    network = seen.zoned.network
    routing = seen.routing
    demand = Demand.of_all([each.demand for each in seen.classes])
    terms = build_terms(network, seen.interactions, settings.period)
    arc_link = routing.link if len(routing.link) > len(network) else None
    scenario = seen.scenario.name if seen.scenario else ""
    side = seen.zoned.settings.driving_side
    model = Model(
        graph=routing.graph,
        terms=terms,
        classes=tuple(each.vehicles for each in seen.classes),
        arc_link=arc_link,
        junctions=build_junctions(seen.controls.by_node(), network, routing, side, settings.period),
    )
    return Case(
        network=network,
        demand=demand,
        classes=seen.classes,
        interactions=seen.interactions,
        turns=seen.turns,
        counted=seen.counted,
        closed_zones=seen.closed_zones,
        connectors=find_connectors(network, demand.zones, seen.closed_zones),
        routing=routing,
        model=model,
        diagnosis=diagnose_model(model),
        counts=seen.counts,
        zone_ids=seen.zoned.zone_ids(),
        scenario=scenario,
        inputs=describe_inputs(groundwork.tables, scenario),
        settings=seen.zoned.settings,
        findings=seen.findings,
        asked=settings,
        controls=seen.controls,
    )


def _apply_scenario_to_roads(seen: Inspection, zoned: ZonedNetwork, tables: Tables) -> None:
    with seen.findings.carrying_on():
        changes = chosen_rows(tables.scenarios, zoned.settings, seen.findings)
        if tables.scenarios is not None:
            seen.scenario = Scenario(tables.scenarios, changes, zoned)
            seen.scenario.change_roads()


def _read_interactions(seen: Inspection, zoned: ZonedNetwork, tables: Tables) -> None:
    findings = seen.findings
    settings = zoned.settings
    table = tables.interactions
    if table is None and seen.scenario is None:
        return
    rules = seen.rules = InteractionRules(zoned.network)
    if table is not None:
        with findings.carrying_on():
            _check_stable_ids(zoned, table)
            seen.interactions = read_interactions(table, rules, settings.decimal, findings)
    if seen.scenario is not None:
        seen.interactions = seen.scenario.change_interactions(seen.interactions, rules)
    if settings.objective == SYSTEM:
        _refuse_optimum(table.name if table else "", seen.interactions, findings)


def _refuse_optimum(source: str, interactions: Interactions, findings: Findings) -> None:
    """Report the interactions with which total cost need not be convex."""
    kinds = {each.kind for each in interactions if not each.allows_system_optimum}
    if PriorityMerge.kind in kinds:
        findings.error(
            source,
            "The system optimum cannot be found with priority merges: their total delay need not "
            "be convex, so no optimum could be assured.",
            Remedy(
                'Make them of the kind "merge", or find the user equilibrium',
                SetOption("objective", "user"),
                ".",
            ),
            code="optimum-with-priority-merges",
        )
    if kinds - {PriorityMerge.kind}:
        findings.error(source, *NO_OPTIMUM, code="optimum-with-weights")


def _read_counts_and_turns(
    seen: Inspection, zoned: ZonedNetwork, tables: Tables, class_names: list[str]
) -> None:
    findings = seen.findings
    with findings.carrying_on():
        seen.counts = read_counts(tables.counts, zoned, class_names)
    seen.turns = Turns.none(len(zoned.modes))
    with findings.carrying_on():
        if tables.turns is not None:
            _check_stable_ids(zoned, tables.turns)
        seen.turns = read_turns(tables.turns, zoned)
    with findings.carrying_on():
        seen.counted = np.r_[counted_junctions(zoned), seen.counts.junctions(zoned.network)]


def _place_demands(
    seen: Inspection, zoned: ZonedNetwork, trip_rows: dict[int, TripRows]
) -> dict[int, Demand]:
    """Put each class's trips on the network's nodes, as the scenario changes them."""
    demands = [place_trips(rows, zoned, seen.findings) for rows in trip_rows.values()]
    if seen.scenario is not None:
        demands = seen.scenario.change_trips(demands)
    return dict(zip(trip_rows, demands))


def _check_junctions(
    seen: Inspection, zoned: ZonedNetwork, tables: Tables, zones: np.ndarray
) -> None:
    """Warn of the merges and turns that connectors or closed zones leave without effect."""
    if seen.rules is not None:
        connectors = find_connectors(zoned.network, zones, seen.closed_zones)
        source = (tables.interactions or tables.scenarios or tables.links).name
        warn_of_bypasses(source, seen.interactions, seen.rules, connectors, seen.findings)
    check_open_junctions(zoned, seen.turns, seen.counted, seen.closed_zones)


def _read_controls(
    seen: Inspection,
    zoned: ZonedNetwork,
    tables: Tables,
    zones: np.ndarray,
    base: Network,
    class_rows: list[ClassRow],
) -> None:
    changes = seen.scenario.control_changes if seen.scenario else []
    if tables.controls is None:
        warn_of_unused_signs(tables, zoned)
        if not changes:
            return
    else:
        _check_stable_ids(zoned, tables.controls)
    connectors = find_connectors(zoned.network, zones, seen.closed_zones)
    sites = Sites(zoned, connectors, seen.closed_zones, base)
    seen.controls = read_controls(tables, sites, changes, [row.pce for row in class_rows])
    if seen.controls:  # the junctions may be meant to hold all of the congestion
        seen.findings.withdraw("roads-without-delay")


def _route_classes(
    seen: Inspection,
    zoned: ZonedNetwork,
    zones: np.ndarray,
    class_rows: list[ClassRow],
    demands: dict[int, Demand],
    costs: list[np.ndarray],
) -> None:
    """Build the graph of arcs, and give each class its costs and its trips that have a route."""
    routing = build_routing(
        zoned.network, zones, seen.closed_zones, seen.turns, seen.counted, seen.controls.nodes()
    )
    for at, demand in demands.items():
        row = class_rows[at]
        reach = ClassReach(zoned, seen.closed_zones, seen.turns, routing, at, row.name)
        kept = reach.routable(demand)
        cost = np.where(reach.usable, routing.on_arcs(costs[at]) + routing.penalty[at], np.inf)
        vehicles = VehicleClass(routing.trips(kept, row.pce), cost)
        seen.classes.append(ClassDemand(row.name, row.pce, kept, vehicles))
    seen.routing = routing


def _check_stable_ids(zoned: ZonedNetwork, naming: Table) -> None:
    """Make sure that links with no id field can be named by their row in the table `naming`."""
    if "link_id" in zoned.rows.fields or not len(naming):
        return
    links = zoned.rows.table
    if links.tags.get("filter"):
        raise InputError.of(
            links.name,
            "The layer is filtered and has no id field, so row numbers cannot name its links.",
            "Choose an id field, or remove the filter.",
            code="unstable-link-ids",
        )
    zoned.findings.assume(f"{naming.name} names links by their row in {links.name}, from 1.")
