"""A network to edit interactions on. Unlike a run, it needs no trips and puts up with errors."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..inputs.findings import Findings
from ..inputs.interaction_rules import InteractionRules
from ..inputs.labels import read_labels
from ..inputs.link_rows import LinkRows
from ..inputs.links import read_network
from ..inputs.reach import close_zones
from ..inputs.table import Table
from ..inputs.trips import guess_demand_fields
from ..model.demand import Demand
from ..model.junctions import find_connectors
from ..model.network import Network
from ..settings import Settings

MOST_STATED_ZONES = 1_000_000


@dataclass(frozen=True)
class Roads:
    network: Network
    rules: InteractionRules
    connectors: np.ndarray  # [link] bool
    has_ids: bool  # links are named by a field, not by their row
    findings: Findings
    features: np.ndarray  # [link] the number of its row or feature

    def links_of(self, features: Iterable[int]) -> set[int]:
        return set(np.flatnonzero(np.isin(self.features, list(features))).tolist())


def read_roads(links: Table, zone_ids: Iterable[str], settings: Settings) -> Roads:
    findings = Findings()
    rows = LinkRows(links, settings, findings)
    network = read_network(rows)
    named = {*zone_ids, *stated_zones(links)}
    zones = np.flatnonzero([node in named for node in network.node_ids])
    # A trip from each zone to the next tells whether zones can be closed, as a run would find.
    round_trip = Demand(zones, zones, np.roll(zones, 1), np.ones(len(zones)))
    closed = close_zones(links, network, round_trip, settings, Findings())
    connectors = find_connectors(network, zones, closed)
    return Roads(
        network,
        InteractionRules(network),
        connectors,
        "link_id" in rows.fields,
        findings,
        links.row_numbers[network.row],
    )


def stated_zones(table: Table) -> list[str]:
    """The zones that a TNTP file's header declares."""
    count = table.tags.get("NUMBER OF ZONES", "")
    known = count.isdecimal() and int(count) <= MOST_STATED_ZONES
    return [str(zone) for zone in range(1, int(count) + 1)] if known else []


def zones_of(demand: Table, settings: Settings) -> list[str]:
    fields = {**guess_demand_fields(demand), **settings.fields}
    ends = (demand.columns.get(fields.get(role, "")) for role in ("origin", "destination"))
    return [zone for end in ends if end is not None for zone in read_labels(end).names]
