import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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

TWINS = links((1, 2, 100, 5), (2, 1, 100, 5))
ONE_TRIP = trips((1, 2, 1))


@given(st.integers(0, 10**6), st.sampled_from([15, 60, 120]))
def test_times_and_objective_match_the_judge(seed, period):
    city = random_city(seed, ("two_way", "merge", "weight")[: 2 + seed % 2])
    terms = case_of(**city, through_zones="yes", period=period, capacity_per="period").model.terms
    flow = np.random.default_rng(seed).uniform(0, 300, len(city["links"]))
    net, _, rows = as_judged(city)
    times, integral = judge().link_times(net, flow, rows, period)
    assert terms.times(flow) == pytest.approx(times, rel=1e-12)
    if integral is not None:
        assert terms.integral(flow) == pytest.approx(integral, rel=1e-12)


def test_balanced_two_way_flow_is_plain_bpr():
    terms = case_of(TWINS, ONE_TRIP, interactions(("two_way", "1|2", None, None))).model.terms
    assert terms.times(np.array([200.0, 200.0])) == pytest.approx([5 * (1 + 0.15 * 16)] * 2)
    # The default share of 0.3 reads a two-way v/c of 1.
    assert terms.times(np.array([200.0, 0.0])) == pytest.approx(
        [5 + 0.75 * (0.7 * 16 + 0.3), 5 + 0.75 * 0.3]
    )


def test_a_merges_capacity_is_scaled_with_the_links():
    roads = links((1, 3, 9e9, 1), (2, 3, 9e9, 1), (3, 4, 9e9, 1))
    case = case_of(roads, trips((1, 4, 1)), interactions(("merge", "1|2", 3, 1000)), period=120)
    assert case.model.terms.times(np.array([2000.0, 1000.0, 0.0])) == pytest.approx([31, 31, 1])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], ("separable", "flows")),
        ([("weight", 1, 1, 0.5)], ("separable", "flows")),
        ([("two_way", "1|2", None, 0.3)], ("symmetric", "flows")),
        ([("two_way", "1|2", None, 1)], ("symmetric", "times")),
        ([("weight", 1, 2, 0.01), ("weight", 2, 1, 0.01)], ("asymmetric", "nothing")),
    ],
)
def test_diagnosis_of_bpr_links(rows, expected):
    diagnosis = case_of(TWINS, ONE_TRIP, interactions(*rows)).diagnosis
    assert (diagnosis.case, diagnosis.unique) == expected


@given(st.integers(0, 10**6), st.booleans())
def test_diagnosis_of_linear_links_follows_the_eigenvalues(seed, symmetric):
    weights = np.random.default_rng(seed).uniform(0, 0.9, (4, 4)) + 0.6 * np.eye(4)
    weights = (weights + weights.T) / 2 if symmetric else weights
    diagnosis = case_of(**parallel_linear_links([1, 2, 3, 4], weights, 10)).diagnosis
    assert diagnosis.symmetric == symmetric
    assert (diagnosis.unique == "flows") == (np.linalg.eigvalsh(weights + weights.T)[0] > 0)
