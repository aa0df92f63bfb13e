"""A TNTP or GMNS network as one layer that says all that its other files did."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..inputs.companions import FIRST_THRU_FIELD, WKT_FIELDS
from ..inputs.findings import Findings
from ..inputs.roles import simplified
from ..inputs.supply import Tables, read_supply
from ..outputs.sheet import Sheet
from ..settings import Settings


def imported_links(tables: Tables, settings: Settings) -> tuple[Sheet, str | None, Findings]:
    """The links with their geometry and ids, and its CRS."""
    findings = Findings()
    supply = read_supply(tables, settings, findings, connect=False)
    findings.raise_errors()
    rows, network = supply.rows, supply.network
    columns = {} if "link_id" in rows.fields else {"link_id": np.arange(1, len(rows.table) + 1)}
    # The units move into the names, from which they are read again.
    units = {"length": network.length_unit, "speed": simplified(network.speed_unit)}
    renamed = {
        rows.fields[r]: f"{r}_{unit}" for r, unit in units.items() if unit and r in rows.fields
    }
    numeric = {
        rows.fields.get(role): role for role in ("capacity", "lanes", "speed", "length", "toll")
    }
    for name, column in rows.table.columns.items():
        if simplified(name) not in WKT_FIELDS:
            columns[renamed.get(name, name)] = (
                rows.numbers(numeric[name])[0].values if name in numeric else column
            )
    if (first_thru := rows.table.tags.get("FIRST THRU NODE", "")).isdecimal():
        columns[FIRST_THRU_FIELD] = np.full(len(rows.table), int(first_thru))

    used, link = np.unique(network.row, return_index=True)
    sheet = Sheet.of_lines(
        columns, network.lines and network.lines.take(link, network.reverse[link])
    )
    shape_of = dict(zip(used.tolist(), sheet.wkb))
    return (
        sheet._replace(wkb=[shape_of.get(row) for row in range(sheet.rows)]),
        network.crs,
        findings,
    )


def files_beside(links: Path) -> dict[str, Path]:
    """The nodes, trips and turns that go with a network, where there is no doubt which they are."""
    prefix = links.stem.lower().removesuffix("net").removesuffix("link")
    files = {path.name.lower(): path for path in links.parent.iterdir()}
    usual = {
        "nodes": ("nodes.geojson", "node.tntp", "nodes.tntp", "node.csv"),
        "demand": ("trips.tntp", "demand.csv"),
        "turns": ("movement.csv",),
    }
    found = {
        role: [files[prefix + n] for n in names if prefix + n in files]
        for role, names in usual.items()
    }
    return {role: paths[0] for role, paths in found.items() if paths}
