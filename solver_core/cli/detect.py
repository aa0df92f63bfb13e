"""Propose a network's merges or two-way roads, as an interaction table."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..editing.detect import DETECTED_KINDS, detect, proposed_rows
from ..editing.forms import FORMS, SHARED
from ..editing.roads import read_roads, zones_of
from ..editing.tables import extended, read_whole
from ..errors import InputError
from ..files.reading import open_table
from ..outputs.csv_file import write_csv
from ..outputs.staging import staged
from ..settings import READING_OPTIONS
from .arguments import DONE, LINKS_HELP, add_settings, check_distinct, read_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("links", metavar="LINKS", help=LINKS_HELP)
    add("--kind", required=True, choices=DETECTED_KINDS, help="What to look for.")
    add("--out", required=True, metavar="FILE.csv", type=Path, help="The table to write.")
    add(
        "--interactions",
        metavar="FILE",
        help="Rows to keep and not repeat. It may be the --out file.",
    )
    add("--demand", metavar="FILE", help="The trips, which tell the zones and so the connectors.")
    add(
        "--form",
        choices=list(FORMS),
        default=SHARED,
        help="How a two-way road's directions interact.",
    )
    add("--share", type=float, metavar="N", help="The two-way share, from 0 to 1.")
    add_settings(parser, READING_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    settings = read_settings(arguments)
    check_distinct([arguments.links, arguments.demand], [arguments.out])
    if arguments.out.suffix.lower() != ".csv":
        raise InputError.of(
            arguments.out.name, "The table is written as CSV.", "End the name in .csv."
        )
    zones = zones_of(open_table(arguments.demand, "demand"), settings) if arguments.demand else []
    roads = read_roads(open_table(arguments.links, "links"), zones, settings)
    roads.findings.raise_errors()
    table = open_table(arguments.interactions, "interactions") if arguments.interactions else None
    kept = read_whole(table, settings.decimal)

    found = detect(roads, arguments.kind, kept.rows)
    new = proposed_rows(roads, found, arguments.form, arguments.share)
    with staged(arguments.out) as stage:
        write_csv(stage, extended(kept, new))
    print(f"Found {len(found):,} new. {arguments.out} has {len(kept.rows) + len(new):,} rows.")
    if not roads.connectors.any():
        print("No link was taken for a zone connector. If there are some, give --demand.")
    return DONE
