"""From a link table to a checked network."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..model.network import Network
from .directions import read_directions
from .earth import end_places, true_lengths
from .labels import read_labels
from .link_rows import LinkRows
from .link_shapes import misdrawn, read_lines
from .link_values import LinkValues, Travel
from .roles import missing_field


def read_network(rows: LinkRows) -> Network:
    """Errors that leave the network's shape known are noted, so other inputs can be checked too."""
    table, findings = rows.table, rows.findings
    row, reverse = read_directions(rows)
    lines = read_lines(rows)
    metres = None if lines is None else true_lengths(lines, table.crs)

    values, unread = LinkValues(rows, row, reverse), np.ones(len(row))
    capacity, scale, travel = unread, 1.0, Travel(None, None, "km/h", unread)
    with findings.carrying_on():
        capacity, scale = values.capacity()
    with findings.carrying_on():
        travel = values.travel(None if metres is None else metres[row])
    alpha, beta, toll = (values.with_default(role) for role in ("alpha", "beta", "toll"))

    first, second, node_ids = _read_ends(rows)
    rows.report(
        np.flatnonzero(first == second),
        "the same node at both ends",
        "Loops carry nothing.",
        fatal=False,
    )
    if lines is not None:
        lines = lines.take(row, reverse ^ misdrawn(lines, first, second)[row])
    return Network(
        link_ids=rows.ids[row],
        reverse=reverse,
        row=row,
        tail=np.where(reverse, second[row], first[row]),
        head=np.where(reverse, first[row], second[row]),
        node_ids=node_ids,
        capacity=capacity,
        capacity_scale=scale,
        alpha=alpha,
        beta=beta,
        toll=toll,
        names=rows.texts("name")[row],
        lines=lines,
        end_places=None if lines is None else end_places(lines, table.crs),
        crs=table.crs.definition if table.crs else None,
        **travel._asdict(),
    )


def _read_ends(rows: LinkRows) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's first and second node, and the nodes' ids."""
    table, roles = rows.table, ("from_node", "to_node")
    if absent := [role for role in roles if role not in rows.fields]:
        raise InputError(*(missing_field(table.name, role, table.columns) for role in absent))
    ends = [rows.texts(role) for role in roles]
    for role, ids in zip(roles, ends):
        rows.report(np.flatnonzero(ids == ""), f'no node in "{rows.fields[role]}"', "Fill it in.")
    nodes = read_labels(np.concatenate(ends))
    return nodes.codes[: len(table)], nodes.codes[len(table) :], nodes.names
