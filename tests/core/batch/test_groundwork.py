"""A job reads the roads once, and each scenario still gets what a run of its own would."""

from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest

from solver_core.algorithms.driver import find_equilibrium
from solver_core.algorithms.iteration import StopFlag
from solver_core.errors import InputError
from solver_core.files.reading import open_tables
from solver_core.inputs import groundwork
from solver_core.inputs.case import build_case, build_case_on
from solver_core.settings import Settings
from solver_core.solving.assignment import Assignment
from tests.core.batch.jobs import TWO_ROADS, Job, growth
from tests.support import EXAMPLE

CHANGES = pd.DataFrame(
    [
        ("shut", "close", "7|7:ba", None),
        ("wide", "capacity", "7", 4000),
        ("slow", "speed", "9|9:ba", 10),
        ("growth", "demand", "", 40),
        ("bad", "close", "no such link", None),
        ("same", "demand", "", 1),
    ],
    columns=["scenario", "change", "links", "value"],
)


def plain(value):
    """Turn a case into lists and texts that can be compared."""
    if isinstance(value, np.ndarray):
        return str(value.dtype), repr(value.tolist())
    if is_dataclass(value):
        return [plain(getattr(value, each.name)) for each in fields(value)]
    if isinstance(value, (list, tuple)):
        return list(map(plain, value))
    if isinstance(value, dict):
        return plain(list(value.items()))
    if hasattr(value, "toarray"):
        return plain(value.toarray())
    return plain(sorted(vars(value).items())) if hasattr(value, "__dict__") else repr(value)


def outcome(build, *arguments):
    try:
        return plain(build(*arguments))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(2))
def test_no_scenario_leaves_a_trace_in_the_next(seed):
    new_link = {"scenario": "bypass", "change": "new_link", "links": "X", "capacity": 1500}
    ends = {"from_node": "1", "to_node": "30", "time": 2}
    tables = open_tables(
        links=EXAMPLE / "roads.geojson",
        demand=EXAMPLE / "trips.csv",
        interactions=EXAMPLE / "interactions.csv",
        scenarios=pd.concat([CHANGES, pd.DataFrame([{**new_link, **ends}])]),
    )
    shared = groundwork.lay_groundwork(tables, Settings())
    refused = []
    for name in np.random.default_rng(seed).permutation([*CHANGES.scenario, "bypass"]).tolist():
        alone = outcome(build_case, tables, Settings(scenario=name))
        assert outcome(build_case_on, shared.for_scenario(name)) == alone
        refused += [name] * isinstance(alone, str)
    assert refused == ["bad"]


def test_no_change_of_any_kind_touches_what_is_shared_even_once_it_is_solved():
    rows = [
        {"change": "close", "links": "7|7:ba"},
        {"change": "capacity", "links": "7", "value": 4000},
        {"change": "time", "links": "9", "value": 5},
        {"change": "demand", "zone": "2", "value": 1.5},
        {"change": "switch_off", "links": "51|51:ba"},
        {"change": "two_way", "links": "7|7:ba", "value": 0.2},
        {"change": "control", "node": "end of 51", "control": "signal"},
        {"change": "new_link", "from_node": "1", "to_node": "30", "capacity": 900, "time": 2},
    ]
    tables = open_tables(
        links=EXAMPLE / "roads.geojson",
        demand=EXAMPLE / "trips.csv",
        interactions=EXAMPLE / "interactions.csv",
        counts=EXAMPLE / "counts.csv",
        scenarios=pd.DataFrame([{"scenario": row["change"], **row} for row in rows]),
    )
    shared = groundwork.lay_groundwork(tables, Settings(gap=0.1, engine="portable"))
    before = plain(shared)

    def solve(model, settings, request):
        return find_equilibrium(model, settings, lambda _: None, StopFlag(), request)

    for row in rows:
        Assignment(build_case_on(shared.for_scenario(row["change"])), solve).run()
        assert plain(shared) == before, row


def test_a_job_reads_the_roads_once_for_the_base_and_once_for_all_scenarios(monkeypatch):
    readings = []
    read = groundwork.read_zoned_network
    monkeypatch.setattr(
        groundwork, "read_zoned_network", lambda *given: readings.append(1) or read(*given)
    )
    job = Job({**TWO_ROADS, "scenarios": growth(2, 3, 4, 5)}).run()
    assert (job.statuses(), len(readings)) == (["converged"] * 4, 2)
