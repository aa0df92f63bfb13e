"""Find the user equilibrium of a network and its trips."""

from __future__ import annotations

import argparse
import json
import signal
import sys
from dataclasses import replace
from pathlib import Path

from ..algorithms.driver import find_equilibrium
from ..algorithms.iteration import StopFlag
from ..algorithms.solution import Solution
from ..analysis.verdict import headline_figures, verdict
from ..api import Result
from ..files.writing import SUFFIXES, check_target
from ..inputs.case import Case, build_case
from ..inputs.turns import ALL_JUNCTIONS
from ..outputs.staging import check_writable, staged
from ..settings import OPTIONS
from .arguments import (
    DONE,
    STOPPED_EARLY,
    add_model,
    add_settings,
    read_settings,
    read_tables,
)
from .printing import print_findings
from .progress_line import ProgressLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add(
        "--out", metavar="FILE", type=Path, help=f"Write the links' results: {', '.join(SUFFIXES)}."
    )
    add("--summary", metavar="FILE.json", type=Path, help="Write the run's figures and history.")
    add("--merges", metavar="FILE", type=Path, help="Write each merge's load and delay.")
    add("--turn-flows", metavar="FILE", type=Path, help="Write the turning flows at --junctions.")
    add_settings(parser, OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    settings = read_settings(arguments)
    if arguments.turn_flows and not settings.junctions:
        settings = replace(settings, junctions=ALL_JUNCTIONS)
    sheets = [arguments.out, arguments.merges, arguments.turn_flows]
    case = build_case(read_tables(arguments, [*sheets, arguments.summary]), settings)
    for target in filter(None, sheets):
        check_target(target, drawn=case.network.lines is not None)
    if arguments.summary:
        check_writable(arguments.summary)

    result = Result(case, _solve_until_interrupted(case))
    if arguments.out:
        result.save(arguments.out)
    if arguments.merges:
        result.save_merges(arguments.merges)
    if arguments.turn_flows:
        result.save_turn_flows(arguments.turn_flows)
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
    print_findings(summary["assumptions"], summary["warnings"])
    print(f"\n{verdict(summary)}")
    for name, value in [*headline_figures(summary), ("Model", summary["diagnosis"])]:
        print(f"  {name:<16} {value}")
