"""The Python API."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from .algorithms.driver import find_equilibrium
from .algorithms.iteration import StopFlag
from .algorithms.solution import Solution
from .analysis.outcome import assess
from .analysis.verdict import verdict
from .errors import InputError
from .files.reading import open_tables
from .files.writing import write_sheet
from .inputs.case import Case, build_case
from .outputs.sheet import Sheet
from .settings import OPTIONS, Settings


class Result:
    """An equilibrium, as `solve` returns it."""

    def __init__(self, case: Case, solution: Solution) -> None:
        self._crs = case.network.crs
        self._links, self._merges, self._turns, self._summary = assess(case, solution)

    @property
    def summary(self) -> dict[str, Any]:
        """The run's figures, warnings and assumptions, as `stap solve --summary` writes them."""
        return self._summary

    @property
    def converged(self) -> bool:
        """Whether the gap was reached. Check it: a run that hits a limit still returns flows."""
        return bool(self._summary["converged"])

    @cached_property
    def links(self) -> Any:
        """A GeoDataFrame with one row for each direction of a link."""
        return _frame(self._links, self._crs)

    @cached_property
    def merges(self) -> Any:
        """A GeoDataFrame with each merge's load and delay."""
        return _frame(self._merges, self._crs)

    @cached_property
    def turn_flows(self) -> Any:
        """A GeoDataFrame with every turn at the chosen `junctions`."""
        return _frame(self._turns, self._crs)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the links as .csv, .gpkg, .shp or .geojson."""
        write_sheet(Path(path), "flows", self._links, self._crs)

    def save_merges(self, path: str | os.PathLike[str]) -> None:
        """Write the merges, in the same formats."""
        write_sheet(Path(path), "merges", self._merges, self._crs)

    def save_turn_flows(self, path: str | os.PathLike[str]) -> None:
        """Write the turns, in the same formats."""
        write_sheet(Path(path), "turn_flows", self._turns, self._crs)

    def __repr__(self) -> str:
        return f"<Result: {verdict(self._summary)}>"


def _frame(sheet: Sheet, crs: str | None) -> Any:
    from .files.frames import frame_from_sheet

    return frame_from_sheet(sheet, crs)


def solve(
    links: Any,
    demand: Any = None,
    *,
    interactions: Any = None,
    nodes: Any = None,
    zones: Any = None,
    connectors: Any = None,
    road_classes: Any = None,
    turns: Any = None,
    classes: Any = None,
    fields: Mapping[str, str] | None = None,
    **settings: Any,
) -> Result:
    """Find the user equilibrium.

    Each table is a (Geo)DataFrame or a path. `classes` take the place of `demand`; they may also be
    a list of dicts, whose `demand` is a table. `fields` overrules guessed fields, as in
    `{"capacity": "CAP_AB"}`.
    The other keywords are the flags of `stap solve`, such as `gap` and `period`.
    Raises `InputError`, which lists every problem in the inputs.
    """
    if unknown := [name for name in settings if name not in OPTIONS]:
        raise InputError.of(
            "", f'There is no setting "{unknown[0]}".', f"Use: {', '.join(OPTIONS)}."
        )
    chosen = Settings(dict(fields or {}), **settings)
    tables = open_tables(
        links=links,
        demand=demand,
        interactions=interactions,
        nodes=nodes,
        zones=zones,
        connectors=connectors,
        road_classes=road_classes,
        turns=turns,
        classes=classes,
    )
    case = build_case(tables, chosen)
    return Result(case, find_equilibrium(case.model, chosen, lambda _: None, StopFlag()))
