"""List every problem of the inputs, and how they are understood, without solving."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..analysis.understanding import problem_sheet, sample_links
from ..files.writing import write_sheet
from ..inputs.case import inspect
from ..inputs.table import count
from ..outputs.mapping import save_mapping
from ..settings import OPTIONS
from .arguments import (
    BAD_INPUT,
    DONE,
    add_model,
    add_settings,
    read_settings,
    read_tables,
)
from .printing import print_findings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add("--out", metavar="FILE", type=Path, help="Write each problem's places as points.")
    add("--save-mapping", metavar="FILE.json", type=Path, help="Save these fields and settings.")
    add_settings(parser, OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    settings = read_settings(arguments)
    tables = read_tables(arguments, [arguments.out, arguments.save_mapping])
    seen = inspect(tables, settings)
    findings, network = seen.findings, seen.supply and seen.supply.network
    print_findings(findings.assumptions, findings.warnings)
    if network and not findings.errors:
        print(
            "\nSome links, as they are understood:",
            *sample_links(network, settings.period),
            sep="\n  ",
        )
    for error in findings.errors:
        print(f"Error: {error}", file=sys.stderr)
    if arguments.out:
        write_sheet(
            arguments.out,
            "problems",
            problem_sheet(findings.problems),
            network.crs if network else None,
        )
    if arguments.save_mapping:
        save_mapping(arguments.save_mapping, settings)
    errors, warnings = (
        count(len(findings.errors), "error", "errors"),
        count(len(findings.warnings), "warning", "warnings"),
    )
    print(f"\n{errors}, {warnings}.")
    return BAD_INPUT if findings.errors else DONE
