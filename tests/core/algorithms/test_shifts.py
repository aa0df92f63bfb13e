from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core import solve
from solver_core.algorithms.iteration import Controls, StopFlag
from solver_core.algorithms.paths.fast_loading import FastPaths
from solver_core.algorithms.segments.members import Members
from solver_core.algorithms.segments.shift import (
    ArcTerms,
    Directions,
    add_direction,
    compare,
    shift,
    term_table,
)
from solver_core.algorithms.segments.sweep import sweep
from solver_core.algorithms.tapas.algorithm import OriginFlows
from tests.support import (
    as_judged,
    case_of,
    interactions,
    judge,
    links,
    parallel_linear_links,
    random_city,
    trips,
)

compiled_shift = numba.njit(error_model="numpy")(shift)


@pytest.mark.parametrize(
    "kinds", [("two_way",), ("merge",), ("weight",), ("two_way", "merge", "weight")]
)
@given(st.integers(0, 10**6))
def test_curvature_matches_finite_differences_of_the_judges_times(kinds, seed):
    city, random = random_city(seed, kinds), np.random.default_rng(seed)
    terms, (net, _, rows) = case_of(**city, through_zones="yes").model.terms, as_judged(city)
    flow, chosen = random.uniform(20, 200, len(net.tail)), random.permutation(len(net.tail))
    d = np.zeros(len(flow))
    d[chosen[:5]], d[chosen[5:9]] = -1, 1
    directions, count = Directions.with_room(1, 500), len(terms.functions.shape)
    add_direction(
        directions,
        0,
        0,
        (chosen[:5], chosen[5:9]),
        terms.base_time,
        ArcTerms.of(terms),
        np.full(count, -1),
    )
    difference, curvature = compare(directions, 0, term_table(terms, terms.loads @ flow))
    before, here, after = (
        d @ judge().link_times(net, flow + h * d, rows, 60)[0] for h in (-1e-4, 0, 1e-4)
    )
    assert difference == pytest.approx(-here, abs=1e-8)
    assert curvature == pytest.approx((after - before) / 2e-4, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("detour", [0.1, 1.0, 2.0])
def test_a_shift_does_not_stop_on_the_flat_far_beyond_a_kink(detour):
    """The merge's marginal cost falls from 30 to 0 within 0.1 vehicles below its capacity."""
    roads = links(
        ("A", "M", 1, 1, 0), ("C", "M", 1, 1, 0), ("M", "B", 100, 1, 0), ("A", "B", 1, 1, 0)
    )
    merge = interactions(("merge", "1|2", 3, None))
    terms = case_of(roads, trips(("A", "B", 500)), merge).model.terms.marginal()
    directions, sides = Directions.with_room(1, 9), (np.array([0]), np.array([3]))
    fixed = np.array([0, 0, 0, detour])
    add_direction(directions, 0, 0, sides, fixed, ArcTerms.of(terms), np.full(9, -1))
    table = term_table(terms, terms.load_at(np.array([101.0, 0, 101, 0])))
    moved = compiled_shift(directions, 0, *compare(directions, 0, table), 101.0, table, 1.0)
    assert moved == pytest.approx(1.1, abs=0.05)


def test_no_plan_is_made_once_every_moved_pair_has_emptied_a_side():
    """Plain Python refuses the division by 0 that compiled code would let pass."""
    no_terms = np.zeros(1, np.int64), np.zeros(1, np.int64), np.empty(0, np.uint32), [], []
    directions = Directions(*no_terms, fixed=np.ones(1))
    members = Members(
        of_pair=np.arange(2),
        member=np.zeros(1, int),
        empty=np.zeros((1, 2), bool),
        pair=np.zeros(1, int),
        start=np.arange(3),
        slots=np.arange(2),
    )
    flow = np.array([100.0, 0.0])
    limits = {"tolerance": 1e-9, "budget": 10**6, "passes": 100, "damping": 1.0}
    table = np.empty((0, 8))
    sweep.py_func(directions, members, flow, table, **limits, plans=True, stop=[False])
    assert flow.tolist() == [0, 100]


def test_tapas_splits_every_origin_alike():
    """Two origins meet at M, from where two roads share the flow 1 to 3."""
    roads = links(
        ("A", "M", 1, 1, 0, 1),
        ("B", "M", 1, 1, 0, 1),
        ("M", "Z", 10, 1, 1, 1),
        ("M", "Z", 30, 1, 1, 1),
    )
    model = case_of(roads, trips(("A", "Z", 100), ("B", "Z", 60))).model
    with ThreadPoolExecutor(1) as pool:
        controls = Controls(pool, StopFlag(), True)
        origins = OriginFlows(model, model.classes[0], FastPaths(model), controls)
    origins.flow[2:] = [
        [100, 0],
        [0, 60],
    ]  # each on a road of its own, as shifts alone may leave them
    origins.advance(term_table(model.terms, model.terms.loads @ origins.flow.sum(axis=1)), 1e-12)
    assert origins.flow[2:] == pytest.approx(np.array([[25, 15], [75, 45]]))


@pytest.mark.parametrize("algorithm", ["b", "gp", "tapas", "fw"])
def test_several_starts_find_both_stable_equilibria(algorithm):
    two_links = parallel_linear_links([1, 1], [[1, 2], [2, 1]], 10)
    assert "--starts" in solve(**two_links).summary["warnings"][0]
    result = solve(**two_links, starts=8, algorithm=algorithm)
    assert (result.summary["equilibria"], result.links.spread.tolist()) == (2, [10, 10])


def test_several_starts_agree_where_the_equilibrium_is_unique():
    result = solve(**parallel_linear_links([1, 2], [[1, 0.3], [0.1, 1]], 100), starts=4)
    assert (result.summary["equilibria"], result.summary["links_differing"]) == (1, 0)


def round_robin(weight):
    """Each link is slowed by the next. The one equilibrium is stable for weights below 2."""
    return parallel_linear_links([1, 1, 1], np.eye(3) + weight * np.roll(np.eye(3), 1, axis=1), 90)


@pytest.mark.parametrize("algorithm", ["b", "gp", "tapas"])
def test_smaller_steps_end_a_cycle(algorithm):
    result = solve(**round_robin(1.6), algorithm=algorithm, gap=1e-8)
    assert result.converged
    assert result.summary["damping"] < 1
    assert result.links.flow.tolist() == pytest.approx([30] * 3, abs=1e-4)


@pytest.mark.parametrize("algorithm", ["b", "gp", "tapas"])
def test_a_cycle_that_will_not_end_names_its_links(algorithm):
    summary = solve(**round_robin(5), algorithm=algorithm).summary
    assert (summary["converged"], summary["stopped_by"], summary["damping"]) == (
        False,
        "stalled",
        1 / 16,
    )
    assert sorted(summary["oscillating_links"]) == ["1", "2", "3"]


def test_a_stall_at_a_gap_below_rounding_names_no_links():
    summary = solve(**round_robin(1.6), gap=1e-300).summary
    assert not any("swing" in warning for warning in summary["warnings"])


def test_a_cycle_names_its_streets():
    city = round_robin(5)
    city["links"]["name"] = ["Elm Street", "Elm Street", ""]
    swinging = solve(**city, algorithm="b").summary["warnings"][0]
    assert "Elm Street (links " in swinging
    assert "), link 3." in swinging
