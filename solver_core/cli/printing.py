"""How the commands show findings and figures."""

from __future__ import annotations

import sys
from collections.abc import Iterable


def print_findings(assumptions: Iterable[str], warnings: Iterable[str]) -> None:
    for assumption in assumptions:
        print(f"- {assumption}", flush=True)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_figures(figures: Iterable[tuple[str, str]]) -> None:
    for name, value in figures:
        print(f"  {name:<18} {value}")
