"""Each error names its place, and all are reported at once."""

import numpy as np
import pytest

from solver_core import InputError, solve
from tests.support import interactions, links, trips

ROADS = links((1, 3, 100, 1), (2, 3, 100, 1), (3, 4, 100, 1), (4, 3, 100, 1)).assign(
    id=list("abcd")
)
TRIPS = trips((1, 4, 10), (2, 4, 10))


def refusal(roads=ROADS, demand=TRIPS, **more):
    with pytest.raises(InputError) as caught:
        solve(roads, demand, **more)
    assert all(problem.remedy for problem in caught.value.problems)
    return str(caught.value)


def test_a_missing_field_is_named_with_those_on_offer():
    message = refusal(ROADS.rename(columns={"capacity": "kap"}))
    assert "No field was found for capacity" in message
    assert "kap" in message


def test_a_chosen_field_must_exist():
    assert 'no field "CAP" for capacity' in refusal(fields={"capacity": "CAP"})
    assert "no field role" in refusal(fields={"capcity": "capacity"})


@pytest.mark.parametrize("value", [0, -5, np.inf, np.nan, "many"])
def test_a_bad_capacity_names_its_link(value):
    message = refusal(ROADS.assign(capacity=[100, value, 100, 100]))
    assert '"capacity" (id b)' in message
    assert len(message.splitlines()) == 1


def test_an_unknown_zone_is_named_with_its_trips():
    assert "7 trips start or end where the network has no node: zone 99 (row 2)" in refusal(
        demand=trips((1, 4, 1), (1, 99, 7))
    )


def test_unreachable_trips_are_named_and_counted():
    assert "12 trips have no route (pairs 1 to 2, 4 to 1)" in refusal(
        demand=trips((1, 2, 5), (4, 1, 7), (1, 4, 1))
    )


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (("merge", "a|z", "c", None), 'no link "z"'),
        (("merge", "a|b:ba", "c", None), "closed in that direction"),
        (("merge", "a|a", "c", None), "twice"),
        (("merge", "a", "c", None), "two or more approaches"),
        (("merge", "a|b", "d", None), "does not end where"),
        (("merge", "a|b", "c", 0), "above 0"),
        (("merge", "a|b", None, None), "one link in"),
        (("two_way", "c|d", None, 1.5), "outside 0 to 1"),
        (("two_way", "c", None, 0.3), "two links"),
        (("weight", "a", "b", -1), "0 or more"),
        (("weight", "a", "b", None), "0 or more"),
        (("weight", "a", "b", "heavy"), "cannot be read"),
        (("roundabout", "a", "b", 1), "cannot be read"),
        (("weight", "c", "a", 0.2), "exists already"),
    ],
)
def test_a_bad_interaction_names_its_row(row, reason):
    message = refusal(interactions=interactions(("weight", "c", "a", 0.1), row))
    assert reason in message
    assert "row 2" in message


def test_a_row_that_is_switched_off_is_not_checked():
    table = interactions(("merge", "a|z", "c", None)).assign(active=0)
    assert solve(ROADS, TRIPS, interactions=table).summary["interactions"] == 0


def test_a_merge_with_another_exit_gets_a_warning():
    roads = links((1, 3, 9, 1), (2, 3, 9, 1), (3, 4, 9, 1), (3, 5, 9, 1), (5, 4, 9, 1))
    (warning,) = solve(roads, TRIPS, interactions=interactions(("merge", "1|2", 3, None))).summary[
        "warnings"
    ]
    assert "another exit, link 4" in warning


def test_problems_in_all_inputs_come_at_once():
    message = refusal(
        ROADS.assign(capacity=[0, 1, 1, 1], free_time=[1, -1, 1, 1]),
        trips((1, 4, -3), (9, 4, 1), (4, 1, 1)),
        interactions=interactions(("merge", "a|z", "c", None)),
    )
    for part in (
        "capacity of 0",
        '"free_time" (id b)',
        "negative or unreadable trips",
        "zone 9",
        "no route",
        '"z"',
    ):
        assert part in message


@pytest.mark.parametrize(
    "setting",
    [
        {"gap": 0},
        {"gap": np.nan},
        {"period": -1},
        {"threads": 1.5},
        {"algorithm": "x"},
        {"gapp": 1},
    ],
)
def test_a_bad_setting_is_named(setting):
    assert next(iter(setting)) in refusal(**setting)


def test_a_weight_needs_its_field():
    assert "no toll field" in refusal(toll_weight=1)
    assert "not every link has a length" in refusal(distance_weight=1)


def test_a_switch_of_another_name_in_an_interaction_table_is_refused():
    table = interactions(("two_way", "1|2", None, 0.3)).assign(enabled=0)
    with pytest.raises(InputError, match='"enabled" would switch rows off'):
        solve(links((1, 2, 900, 5), (2, 1, 900, 5)), trips((1, 2, 1)), interactions=table)
