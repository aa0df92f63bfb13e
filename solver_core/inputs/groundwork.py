"""The first part of the reading, which no scenario changes: classes, trips, roads and zones."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace

from ..bulk import without_garbage_collection
from ..settings import Settings
from ..wording import count
from .classes.rows import ClassRow, read_class_rows
from .fingerprints import all_tables
from .formats.tntp_tags import warn_of_unread_tags, with_header_weights
from .formats.uneven_rows import warn_of_uneven_rows
from .tables.findings import Findings
from .tables.table import Tables
from .trips.by_class import read_class_trips
from .trips.rows import TripRows, is_square
from .trips.wrong_order import refuse_wrong_order
from .zones.zoned_network import ZonedNetwork, read_zoned_network


@dataclass(frozen=True)
class Groundwork:
    """What all scenarios of the same tables have in common, so that a job reads it once."""

    tables: Tables
    asked: Settings  # as the user gave them
    findings: Findings
    class_rows: list[ClassRow] = field(default_factory=list)
    trip_rows: dict[int, TripRows] = field(default_factory=dict)  # by class
    zoned: ZonedNetwork | None = None  # None if the roads cannot be read

    def for_scenario(self, name: str) -> Groundwork:
        """Give a copy for one scenario. It shares the arrays, which nothing changes in place."""
        findings = Findings(list(self.findings.problems), list(self.findings.assumed))
        own = replace(self, asked=replace(self.asked, scenario=name), findings=findings)
        if self.zoned is None:
            return own
        rows = copy(self.zoned.rows)
        rows.settings = replace(rows.settings, scenario=name)
        rows.findings = findings
        settings = replace(self.zoned.settings, scenario=name)
        zoned = replace(self.zoned, settings=settings, findings=findings, rows=rows)
        return replace(own, zoned=zoned)


@without_garbage_collection()
def lay_groundwork(tables: Tables, asked: Settings) -> Groundwork:
    """Read as much of it as can be read, and note all that is wrong in its findings."""
    findings = Findings()
    with findings.carrying_on():
        refuse_wrong_order(tables, asked)
    if findings.errors:
        return Groundwork(tables, asked, findings)
    _warn_of_filters(tables, findings)
    for role, table in all_tables(tables):
        findings.report(table.doubts)
        if table.uneven_rows and not (role == "demand" and is_square(table)):  # that is refused
            warn_of_uneven_rows(table, findings)
    warn_of_unread_tags(tables, asked, findings)
    settings = with_header_weights(tables, asked, findings)
    class_rows = _read_classes(tables, settings, findings)
    trip_rows = read_class_trips(tables, class_rows, settings, findings)
    zoned = _read_roads(tables, trip_rows, settings, findings)
    return Groundwork(tables, asked, findings, class_rows, trip_rows, zoned)


def _warn_of_filters(tables: Tables, findings: Findings) -> None:
    """Warn of every filter, since one that was set to look at the map is easily forgotten."""
    for _, table in all_tables(tables):
        if table.tags.get("filter"):
            kept = count(len(table), "row", "rows")
            message = f"A filter or a selection leaves {kept}, and no others count."
            findings.warn(
                table.name, message, "Remove it, unless that is meant.", code="filtered-table"
            )


def _read_classes(tables: Tables, settings: Settings, findings: Findings) -> list[ClassRow]:
    with findings.carrying_on():
        return read_class_rows(tables.classes, settings, findings)
    return []


def _read_roads(
    tables: Tables, trip_rows: dict[int, TripRows], settings: Settings, findings: Findings
) -> ZonedNetwork | None:
    named_zones = {zone for rows in trip_rows.values() for zone in rows.zone_ids}
    with findings.carrying_on():
        return read_zoned_network(tables, settings, findings, named_zones)
    return None
