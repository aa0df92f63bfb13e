"""A table of nodes gives straight lines to links that have no geometry."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.lines import Lines
from ..model.network import Network
from ..settings import Settings
from .findings import Findings
from .geometry import POINT
from .labels import read_labels
from .numbers import read_numbers
from .roles import NODE_ROLES, apply_choices, describe_fields, guess_fields, missing_field
from .table import Table, name_some


def draw_links(network: Network, nodes: Table, settings: Settings, findings: Findings) -> Network:
    if network.lines is not None:
        return network
    guessed = guess_fields(nodes.columns, NODE_ROLES)
    fields = apply_choices(nodes.name, nodes.columns, NODE_ROLES, guessed, settings.fields)
    points = nodes.geometry if nodes.geometry and (nodes.geometry.kind == POINT).all() else None
    if absent := [r for r in (["node_id"] if points else NODE_ROLES) if r not in fields]:
        raise InputError(*(missing_field(nodes.name, role, nodes.columns) for role in absent))
    findings.assume(describe_fields(nodes.name, fields))
    if points:
        xy = points.parts.xy[points.parts.start[points.part_start[:-1]]]
    else:
        xy = np.column_stack(
            [read_numbers(nodes, fields[axis], settings.decimal, findings).values for axis in "xy"]
        )

    ids = read_labels(nodes.columns[fields["node_id"]]).texts
    row_of = {node: row for row, node in enumerate(ids)}
    place = np.r_[xy, [[np.nan, np.nan]]][[row_of.get(node, -1) for node in network.node_ids]]
    placed = np.isfinite(place).all(axis=1)
    if not placed.all():
        unplaced = name_some("node", network.node_ids[~placed].tolist())
        findings.warn(
            nodes.name, f"There is no position for {unplaced}.", "Their links are not drawn."
        )
    drawn = placed[network.tail] & placed[network.head]
    ends = np.column_stack([network.tail, network.head])[drawn].ravel()
    lines = Lines(place[ends], np.r_[0, np.cumsum(2 * drawn)])
    return replace(network, lines=lines, crs=nodes.crs.definition if nodes.crs else None)
