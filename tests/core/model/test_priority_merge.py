import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import array

from solver_core import solve
from solver_core.model.priority_merge import priority_delays
from tests.support import interactions, links, trips

AMOUNT = st.floats(1, 5000)


@given(AMOUNT, AMOUNT, AMOUNT, st.floats(0.05, 0.95))
def test_two_approaches_follow_daganzos_formula(x1, x2, supply, p1):
    served = min(x1, max(supply - x2, p1 * supply)), min(x2, max(supply - x1, (1 - p1) * supply))
    expected = [30 * (x / y - 1) for x, y in zip((x1, x2), served)]
    assert priority_delays(array([x1, x2]), array([p1, 1 - p1]), supply, 60) == pytest.approx(
        expected, abs=1e-6
    )


def test_a_run_reports_each_merge_and_flags_where_priority_matters():
    roads = links((1, 3, 2000, 1), (2, 3, 1000, 1), (3, 4, 1500, 1))

    def merge(first, second):
        demand = trips((1, 4, first), (2, 4, second))
        result = solve(roads, demand, interactions=interactions(("merge", "1|2", 3, None)))
        return result.merges.iloc[0][
            ["load", "vc", "delay", "prio_least", "prio_most", "differs"]
        ].tolist()

    assert merge(600, 300) == pytest.approx([900, 0.6, 0, 0, 0, 0])
    assert merge(1200, 600) == pytest.approx([1800, 1.2, 6, 6, 6, 0])
    assert merge(1500, 300) == pytest.approx([1800, 1.2, 6, 0, 7.5, 1])
