"""All scenarios of a table as one job, in which no scenario's failure costs another its result."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from ...algorithms.run import OnProgress
from ...analysis.run.summary import Summary
from ...analysis.scenarios.table import CANCELLED, FAILED, UNCONVERGED, Row, scenario_row
from ...errors import OUT_OF_MEMORY, InputError, Problem, StapError, StoppedError
from ...inputs.case import build_case, build_case_on
from ...inputs.fingerprints import describe_inputs, joint_fingerprint
from ...inputs.groundwork import Groundwork, lay_groundwork
from ...inputs.scenarios.rows import scenario_names
from ...inputs.tables.table import Tables
from ...outputs.sheet import Sheet
from ...remedies import GiveTable, Remedy
from ...settings import Settings
from ..assignment import Assignment, Run
from .base import Base, EarlierRun, find_base
from .solvers import Cancelled, Solvers, cores_for, room_for

POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait


class FrontEnd(NamedTuple):
    """How a job reports, and hears of Cancel. Only `cancelled` is called from other threads."""

    report_base: OnProgress
    report_done: Callable[[int], None]  # how many scenarios are done; 0 as the first starts
    keep: Callable[[Sheet, Summary, str | None], None]  # a run's links, summary and CRS
    cancelled: Cancelled


class Finished(NamedTuple):
    """What a job leaves."""

    rows: list[Row]  # the base, and then the scenarios in the order of their table
    # The base's, with all that the table rests on: its inputs, its settings and its widest gap
    summary: Summary
    notes: list[str]  # on how it was run


def names_in(tables: Tables) -> list[str]:
    """List the scenarios that a job would run, or refuse inputs that have none."""
    if tables.scenarios is None:
        remedy = Remedy("Give one", GiveTable("scenarios"), ".")
        raise InputError.of("", "There is no table of scenarios.", remedy, code="no-scenario-table")
    return scenario_names(tables.scenarios)


def run_scenarios(
    tables: Tables, settings: Settings, solvers: Solvers, front: FrontEnd, earlier: EarlierRun
) -> Finished:
    """Run the base and every scenario. Only a fault of the base raises an error."""
    names = names_in(tables)
    case = build_case(tables._replace(scenarios=None), replace(settings, scenario=""))
    solver = partial(solvers.solve, report=front.report_base, cancelled=front.cancelled)
    base = find_base(case, solver, earlier)
    crs = case.network.crs
    front.keep(base.links, base.summary, crs)
    wanted = min(len(names), cores_for(settings))
    at_once = min(wanted, room_for(case.model, base.summary.algorithm))
    del case

    job = _Job(tables, settings, solvers, front, base, crs)
    front.report_done(0)
    job.run(names, at_once)
    # What ended a process may have been its neighbours' need of memory.
    job.run(job.take_back_crashed(), at_once=1)
    rows = [job.rows.get(name, Row(name, CANCELLED)) for name in names]
    how = f"The scenarios ran {at_once} at a time"
    how += ", as the free memory allowed no more." if at_once < wanted else "."
    summary = _summary_of_all(rows, base.summary, job.latest, tables)
    return Finished([base.row, *rows], summary, list(filter(None, [base.note, how])))


def _summary_of_all(rows: list[Row], base: Summary, latest: Summary, tables: Tables) -> Summary:
    inputs = tuple(describe_inputs(tables, scenario=""))
    gaps = [row.figures.relative_gap for row in rows if row.figures]
    return replace(
        base,
        converged=base.converged and all(row.status != UNCONVERGED for row in rows),
        relative_gap=max([base.relative_gap, *gaps]),
        settings={**latest.settings, "scenario": ""},  # an earlier base may have had other limits
        inputs=inputs,
        fingerprint=joint_fingerprint(inputs),
    )


@dataclass
class _Job:
    """Builds each scenario's model on the caller's thread, while others are being solved."""

    tables: Tables
    settings: Settings
    solvers: Solvers
    front: FrontEnd
    base: Base
    crs: str | None

    def __post_init__(self) -> None:
        self.rows: dict[str, Row] = {}
        self.latest = self.base.summary
        self._crashed: list[str] = []  # whose failure was no fault of their inputs
        self._running: dict[Future[Run], str] = {}
        self._given_up = threading.Event()

    def run(self, names: Sequence[str], at_once: int) -> None:
        if not names or self._is_cancelled():
            return
        self.solvers.allow(at_once)
        # One more than can be solved, so that a process need not wait for its next model.
        with ThreadPoolExecutor(at_once + 1) as threads:
            try:
                for name in names:
                    self._collect(leaving=at_once)
                    if not self._is_cancelled():
                        self._start(name, threads)
                self._collect(leaving=0)
            except BaseException:
                self._given_up.set()
                raise

    def take_back_crashed(self) -> list[str]:
        """Give the scenarios that deserve a second try. Their rows stand until that ends."""
        crashed = self._crashed
        self._crashed = []
        return crashed

    @cached_property
    def _groundwork(self) -> Groundwork:
        return lay_groundwork(self.tables, self.settings)

    def _is_cancelled(self) -> bool:
        return self._given_up.is_set() or self.front.cancelled()

    def _start(self, name: str, threads: ThreadPoolExecutor) -> None:
        solver = partial(self.solvers.solve, report=lambda _: None, cancelled=self._is_cancelled)
        try:
            case = build_case_on(self._groundwork.for_scenario(name))
            assignment = Assignment(case, solver, self.base.state)
            self._running[threads.submit(assignment.run, base=self.base.to_compare)] = name
        except Exception as error:
            self._fail(name, error)

    def _collect(self, leaving: int) -> None:
        """Take in the runs that have ended, and wait until at most `leaving` have not."""
        while True:
            for future in [each for each in self._running if each.done()]:
                self._take_in(self._running.pop(future), future)
            if len(self._running) <= leaving:
                return
            wait(self._running, POLL_SECONDS, FIRST_COMPLETED)

    def _take_in(self, name: str, future: Future[Run]) -> None:
        # Raised again here, it would tie the front end's objects into a cycle of references.
        if failure := future.exception():
            if not isinstance(failure, StoppedError):
                self._fail(name, failure)
            return
        run = future.result()
        outcome = run.outcome
        try:
            row = scenario_row(run.to_compare, outcome.summary, outcome.warnings, self.base.row)
            self.front.keep(outcome.links, outcome.summary, self.crs)
        except Exception as error:
            self._fail(name, error)
        else:
            self.latest = outcome.summary
            self._record(row)

    def _fail(self, name: str, error: BaseException) -> None:
        is_first_try = name not in self.rows
        if is_first_try and not isinstance(error, InputError):
            self._crashed.append(name)
        self._record(Row(name, FAILED, problems=_problems_of(error)))

    def _record(self, row: Row) -> None:
        self.rows[row.scenario] = row
        self.front.report_done(len(self.rows) - len(self._crashed))


def _problems_of(error: BaseException) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        return error.problems
    if isinstance(error, MemoryError):
        text = OUT_OF_MEMORY
    elif isinstance(error, StapError):
        text = str(error)
    else:
        text = f"STAP met an error that it does not know ({error!r}). Run this scenario alone."
    return (Problem("run-failed", "", text, Remedy()),)
