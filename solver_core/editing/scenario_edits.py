"""Rows of a scenario, as the map tools make them."""

from __future__ import annotations

from itertools import count

import numpy as np

from ..inputs import scenario_rows as names
from ..inputs.interaction_rows import KINDS, MERGE, TWO_WAY
from ..inputs.link_finder import RefusedError
from ..inputs.link_names import split_names
from ..inputs.scenario import changed_roads
from ..inputs.scenario_rows import NUMBERS, ScenarioRow
from ..inputs.table import object_column
from ..model.lines import Lines
from ..outputs.sheet import Sheet
from .audit import Audit
from .detect import twin_of
from .explain import affected_links
from .roads import Roads

Drawn = tuple[ScenarioRow, np.ndarray]  # with its line
NOT_DRAWN = np.empty((0, 2))


def as_sheet(changes: list[Drawn]) -> Sheet:
    cells = {name: [getattr(row, name) for row, _ in changes] for name in ScenarioRow._fields}
    columns = {
        name: np.array(values, float) if name in NUMBERS else object_column(values)
        for name, values in cells.items()
    }
    columns["active"] = columns["active"].astype(np.int32)
    return Sheet.of_lines(columns, Lines.of([line for _, line in changes]))


def road_change(roads: Roads, row: ScenarioRow, link: int, both_ways: bool) -> Drawn:
    """`row` lacks its links. Raises `RefusedError` for what a run would refuse."""
    twin = twin_of(roads, link) if both_ways else None
    links = [link] if twin is None else sorted([link, twin])
    changed_roads(roads.network, row, links)
    named = roads.rules.row(row.change, links)
    return row._replace(links=named.links, anchor=named.anchor), _line(roads, link)


def interaction_change(roads: Roads, audit: Audit, row: ScenarioRow, link: int) -> Drawn:
    """Of the interaction that delays this link. A road that has none can be made two-way."""
    kinds = KINDS if row.change == names.SWITCH_OFF else (row.change,)
    entries = (audit.entries[key] for key in audit.involving([link]) if key in audit.in_force)
    found = [
        entry.row
        for entry in entries
        if entry.interaction
        and entry.row.kind in kinds
        and link in affected_links(entry.interaction)
    ]
    if not found and row.change == TWO_WAY and (twin := twin_of(roads, link)) is not None:
        found = [roads.rules.row(TWO_WAY, sorted([link, twin]))]
    if not found:
        remedy = (
            "Click one of its approaches."
            if row.change == MERGE
            else "Click a link that one delays."
        )
        raise RefusedError(f"Link {roads.rules.names[link]} has no such interaction.", remedy)
    old = min(found, key=lambda other: other.kind != MERGE)
    if row.change != names.SWITCH_OFF:
        roads.rules.resolve(old._replace(value=row.value))
    return row._replace(links=old.links, target=old.target, anchor=old.anchor), _line(roads, link)


def new_link(
    roads: Roads, row: ScenarioRow, ends: list[int], bends: np.ndarray, taken: set[str]
) -> Drawn:
    network = roads.network
    if ends[0] == ends[1]:
        raise RefusedError("A new link starts and ends at one node.", "Choose two junctions.")
    taken = taken | set(network.link_ids)
    link_id = next(name for number in count(1) if (name := f"new {number}") not in taken)
    start, end = network.node_places()[ends]
    if network.lasting_node_ids:
        row = row._replace(from_node=network.node_ids[ends[0]], to_node=network.node_ids[ends[1]])
    return row._replace(links=link_id), np.vstack([start, bends.reshape(-1, 2), end])


def superseded(rows: dict[int, ScenarioRow], new: ScenarioRow) -> list[int]:
    """The rows of its scenario that say another thing of the same matter."""

    def matter(row: ScenarioRow) -> tuple[str, str, str, str]:
        change = "interaction" if row.change in (*KINDS, names.SWITCH_OFF) else row.change
        return row.scenario, names.SAME_MATTER.get(change, change), row.target, row.zone

    def overlaps(row: ScenarioRow) -> bool:
        own, others = set(split_names(row.links)), set(split_names(new.links))
        return own == others or (row.change in names.LINK_CHANGES and bool(own & others))

    return [key for key, row in rows.items() if matter(row) == matter(new) and overlaps(row)]


def _line(roads: Roads, link: int) -> np.ndarray:
    return NOT_DRAWN if roads.network.lines is None else roads.network.lines[link]
