"""The portable engine's own algorithm."""

import pytest

from solver_core import solve
from solver_core.algorithms.paths import portable_trees
from solver_core.algorithms.simplicial import algorithm, kept_trees
from tests.support import certify, own_city


def solved(city, interactions=None, **settings):
    folder = own_city(city)
    files = folder / "net.tntp", folder / "trips.tntp"
    result = solve(*files, interactions=interactions and folder / interactions, **settings)
    return result, certify(city, result.links.flow, "trips.tntp", interactions)["relative_gap"]


@pytest.mark.parametrize(
    ("city", "interactions"),
    [
        ("grid-town", "asymmetric.csv"),
        ("freeway-city", "merges-two-way.csv"),
        ("open-region", "weighted.csv"),
    ],
)
def test_it_reaches_the_fast_engines_usual_gap(city, interactions):
    result, judged = solved(city, interactions, algorithm="sd", gap=1e-6)
    assert (result.converged, result.summary["engine"]) == (True, "portable")
    assert abs(judged) <= 1.01e-6


def test_it_searches_less_than_half_as_often_as_frank_wolfe():
    ours, theirs = (
        solved("open-region", algorithm=name, engine="portable")[0].summary["iterations"]
        for name in ("sd", "bfw")
    )
    assert ours < theirs / 2


@pytest.mark.parametrize(("bound", "value"), [("MOST_CELLS", 3000), ("MOST_ENTRIES", 2000)])
def test_flows_stay_true_where_memory_is_short(monkeypatch, bound, value):
    free, _ = solved("open-region", algorithm="sd", gap=1e-3)
    monkeypatch.setattr(algorithm, bound, value)
    monkeypatch.setattr(algorithm, "FEWEST_KEPT", 2)
    monkeypatch.setattr(kept_trees, "ENTRIES_A_BAND", 500)
    monkeypatch.setattr(portable_trees, "CELLS_PER_BATCH", 3000)  # so that a row spans two
    monkeypatch.setattr(portable_trees, "LANES_WHERE_LARGE", 1)
    result, judged = solved("open-region", algorithm="sd", gap=1e-3)
    assert not result.links.flow.equals(free.links.flow)
    assert result.converged
    assert result.summary["relative_gap"] == pytest.approx(judged, rel=1e-6)
