"""Find the user equilibrium of a network and its trips."""

from __future__ import annotations

import argparse
import json
import signal
import sys
from pathlib import Path

from ..algorithms.driver import find_equilibrium
from ..algorithms.iteration import StopFlag
from ..algorithms.solution import Solution
from ..analysis.verdict import headline_figures, verdict
from ..api import Result
from ..files.reading import open_tables
from ..files.writing import SUFFIXES, check_target
from ..inputs.case import Case, Tables, build_case
from ..outputs.staging import check_writable, staged
from ..settings import OPTIONS
from .arguments import DONE, LINKS_HELP, STOPPED_EARLY, add_settings, check_distinct, read_settings
from .progress_line import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("links", metavar="LINKS", help=LINKS_HELP)
    add(
        "demand",
        metavar="DEMAND",
        help="The trips: TNTP, or a table of origin, destination and trips.",
    )
    add("--interactions", metavar="FILE", help="A table of two-way roads, merges and weights.")
    add("--nodes", metavar="FILE", help="Node positions, to draw links that have no geometry.")
    add(
        "--out", metavar="FILE", type=Path, help=f"Write the links' results: {', '.join(SUFFIXES)}."
    )
    add("--summary", metavar="FILE.json", type=Path, help="Write the run's figures and history.")
    add("--merges", metavar="FILE", type=Path, help="Write each merge's load and delay.")
    add_settings(parser, OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    settings = read_settings(arguments)
    sources = {role: getattr(arguments, role) for role in Tables._fields}
    check_distinct(sources.values(), [arguments.out, arguments.merges, arguments.summary])
    case = build_case(open_tables(**sources), settings)
    for target in filter(None, [arguments.out, arguments.merges]):
        check_target(target, drawn=case.network.lines is not None)
    if arguments.summary:
        check_writable(arguments.summary)

    result = Result(case, _solve_until_interrupted(case))
    if arguments.out:
        result.save(arguments.out)
    if arguments.merges:
        result.save_merges(arguments.merges)
    if arguments.summary:
        with staged(arguments.summary) as stage:
            stage.write_text(json.dumps(result.summary, indent=2) + "\n", encoding="utf-8")
    _print(result)
    return DONE if result.converged else STOPPED_EARLY


def _solve_until_interrupted(case: Case) -> Solution:
    """Ctrl-C ends the solve and keeps its flows."""
    stop, line = StopFlag(), ProgressLine(sys.stderr)
    usual = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        return find_equilibrium(case.model, case.settings, line.show, stop)
    finally:
        signal.signal(signal.SIGINT, usual)
        line.clear()


def _print(result: Result) -> None:
    summary = result.summary
    for assumption in summary["assumptions"]:
        print(f"- {assumption}")
    print(f"\n{verdict(summary)}")
    for name, value in [*headline_figures(summary), ("Model", summary["diagnosis"])]:
        print(f"  {name:<16} {value}")
    for warning in summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
