"""The public networks give their published or reference solutions."""

import numpy as np
import pytest

from solver_core import solve
from tests.support import certify, public

TIDAL = "trips-tidal.tntp"
# network, trips, interactions, objective, TSTT
REFERENCE = [
    ("braess", "trips.tntp", None, 386.00000008, 552),
    ("sioux-falls", "trips.tntp", None, 4231335.28710744, 7480225.34),
    ("eastern-massachusetts", "trips.tntp", None, 26160.3459229, 28181.4232),
    ("anaheim", "trips.tntp", None, 1286032.171096, 1419913.85),
    ("berlin-mpf", "trips.tntp", None, 2308257.180585, 2362496.74),
    ("barcelona", "trips.tntp", None, 1265654.922032, 1365715.68),
    ("chicago-sketch", "trips.tntp", None, 16748438.60001, 18377329.58),
    ("sioux-falls", TIDAL, None, 5070294.468426, 11405517.38),
    ("sioux-falls", TIDAL, "two-way.csv", 4828421.696351, 10250379.04),
    ("sioux-falls", TIDAL, "asymmetric.csv", None, 7958612.29),
    ("anaheim", "trips.tntp", "merges.csv", 1385814.867078, 1920822.89),
    ("anaheim", "trips.tntp", "merges-two-way.csv", 1385484.980099, 1919130.93),
    ("chicago-sketch", "trips.tntp", "two-way.csv", 16719199.880403, 18261381.62),
    ("chicago-sketch", "trips.tntp", "weighted.csv", None, 18107198.68),
]


def solve_public(network, trips="trips.tntp", interactions=None, **settings):
    folder = public(network)
    return solve(
        folder / "net.tntp",
        folder / trips,
        interactions=interactions and folder / interactions,
        **settings,
    )


@pytest.mark.fast_engine
@pytest.mark.parametrize(("network", "trips", "interactions", "objective", "tstt"), REFERENCE)
def test_algorithm_b_reaches_the_reference(network, trips, interactions, objective, tstt):
    result = solve_public(network, trips, interactions, gap=1e-10)
    judged, summary = certify(network, result.links.flow, trips, interactions), result.summary
    assert result.converged
    assert abs(judged["relative_gap"]) <= 1.01e-10
    assert summary["relative_gap"] == pytest.approx(judged["relative_gap"], abs=1e-12)
    assert summary["objective"] == (objective and pytest.approx(objective, rel=1e-9))
    assert summary["symmetric"] == (objective is not None)
    assert summary["tstt"] == pytest.approx(tstt, rel=1e-7)
    assert summary["vmt"] == pytest.approx(judged["vmt"], rel=1e-12)


@pytest.mark.fast_engine
@pytest.mark.parametrize(
    ("network", "gap", "objective"),
    [("terrassa", 1e-8, 2.9943356e9), ("berlin-center", 1e-8, 20817213.2)],
)
def test_algorithm_b_solves_the_hard_networks(network, gap, objective):
    result = solve_public(network, gap=gap, max_iterations=50)
    assert certify(network, result.links.flow)["relative_gap"] <= 1.01 * gap
    assert result.summary["objective"] == pytest.approx(objective, rel=5 * gap)


@pytest.mark.fast_engine
def test_toll_and_distance_weights_give_the_published_chicago_solution():
    weights = {"toll_weight": 0.02, "distance_weight": 0.04}
    result = solve_public("chicago-sketch", gap=1e-10, **weights)
    published = np.loadtxt(public("chicago-sketch/flow.tntp"), skiprows=1, usecols=2)
    assert result.summary["objective"] == pytest.approx(17313018.738748, rel=1e-10)
    assert result.links.flow.to_numpy() == pytest.approx(published, abs=0.5)


@pytest.mark.fast_engine
@pytest.mark.parametrize(
    ("how", "gap"),
    [
        ({"algorithm": "gp"}, 1e-10),
        ({"algorithm": "tapas"}, 1e-10),
        ({"algorithm": "bfw"}, 1e-5),
        ({"algorithm": "fw"}, 1e-4),
        ({"algorithm": "msa"}, 1e-3),
        ({"engine": "portable"}, 1e-4),
    ],
    ids=str,
)
def test_the_other_algorithms_reach_the_reference_on_anaheim_with_merges(how, gap):
    table = "merges-two-way.csv"
    result = solve_public("anaheim", interactions=table, gap=gap, **how)
    judged = certify("anaheim", result.links.flow, interactions=table)
    assert abs(judged["relative_gap"]) <= 1.01 * gap
    # The objective is convex, so the gap bounds its distance from the least.
    assert judged["objective"] == pytest.approx(1385484.980099, abs=gap * judged["tstt"])


@pytest.mark.fast_engine
@pytest.mark.parametrize(
    ("case", "how", "gap"),
    [
        (("berlin-mpf", "trips.tntp", None), {"engine": "portable"}, 1e-4),
        (("chicago-sketch", "trips.tntp", "weighted.csv"), {"algorithm": "gp"}, 1e-8),
        (("chicago-sketch", "trips.tntp", "weighted.csv"), {"algorithm": "tapas"}, 1e-8),
        (("sioux-falls", TIDAL, "asymmetric.csv"), {"algorithm": "gp"}, 1e-10),
        (("sioux-falls", TIDAL, "asymmetric.csv"), {"algorithm": "tapas"}, 1e-10),
        (("sioux-falls", TIDAL, "asymmetric.csv"), {"algorithm": "bfw"}, 1e-5),
    ],
    ids=str,
)
def test_the_other_algorithms_come_near_the_reference_travel_time(case, how, gap):
    network, *files = case
    judged = certify(network, solve_public(*case, gap=gap, **how).links.flow, *files)
    (tstt,) = (row[-1] for row in REFERENCE if row[:3] == case)
    assert abs(judged["relative_gap"]) <= 1.01 * gap
    assert judged["tstt"] == pytest.approx(tstt, rel=gap**0.5)


@pytest.mark.fast_engine
@pytest.mark.parametrize("network", ["anaheim", "chicago-sketch"])
def test_the_solvers_traces_show_on_no_link_and_in_no_selection(network):
    result = solve_public(network)
    flow = result.links.flow
    assert flow[flow > 0].min() > 1e-4
    for link in result.links.link_id[flow.nlargest(14).index[::13]]:
        assert result.select(links=link)[0].flow.min() > 1e-4
