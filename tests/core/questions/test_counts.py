import geopandas
import pandas as pd
import pytest
from shapely.geometry import LineString, Point

from solver_core import InputError, solve
from tests.support import trips

X, Y = 500_000, 5_500_000
ROADS = geopandas.GeoDataFrame(
    {
        "link_id": [1, 2],
        "from_node": ["A", "X"],
        "to_node": ["X", "B"],
        "dir": 0,
        "capacity": 9e9,
        "speed": 50,
    },
    geometry=[LineString([(X, Y), (X + 500, Y)]), LineString([(X + 500, Y), (X + 500, Y + 500)])],
    crs="EPSG:25832",
)
DEMAND = trips(("A", "B", 1000), ("B", "A", 400))


def points(*rows):
    places = [Point(X + x, Y + y) for x, y, *_ in rows]
    table = geopandas.GeoDataFrame(
        [row[2:] for row in rows], columns=["direction", "count"], geometry=places, crs=ROADS.crs
    )
    return table.to_crs("EPSG:4326")


def test_the_figures_are_those_worked_out_by_hand():
    counts = pd.DataFrame({"link": ["1", "1:ba", "2"], "volume": [800, 450, 1050]})
    result = solve(ROADS, DEMAND, counts=counts)
    # sqrt(2 * 200^2 / 1800), sqrt(2 * 50^2 / 850), sqrt(2 * 50^2 / 2050)
    assert result.count_fit.geh.tolist() == pytest.approx([6.6667, 2.4254, 1.5617], abs=1e-4)
    # sqrt(45000 / 3) / (2300 / 3), and 190000^2 / (240000 * 181666.7)
    figures = {
        "matched": 3,
        "unmatched": 0,
        "geh_under_5": 2 / 3,
        "percent_rmse": 15.975,
        "r_squared": 0.82798,
    }
    assert result.summary["counts"] == pytest.approx(figures, abs=1e-3)
    four_hours = solve(ROADS, DEMAND, counts=counts, period=240)
    assert four_hours.count_fit.geh[0] == pytest.approx(3.3333, abs=1e-4)


@pytest.mark.parametrize(
    ("x", "y", "direction", "modelled"),
    [
        (250, 8, "E", 1000),
        (250, 8, "westbound", 400),
        (505, 250, "NB", 1000),
        (505, 250, 175, 400),
        (250, -5, None, 1400),
        (250, 0, "ba", 400),
    ],
)
def test_a_point_is_matched_by_place_and_direction(x, y, direction, modelled):
    assert solve(
        ROADS, DEMAND, counts=points((x, y, direction, 1))
    ).count_fit.modelled.tolist() == [modelled]


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ((250, 90, "E", 1), "No road is within 30 m"),
        ((250, 0, "N", 1), "runs that way"),
        ((498, 2, "", 1), "Two roads"),
        ((250, 0, "1", 1), "cannot be read"),
        ((500, 250, "0", 1), "could be a code"),
        ((500, 250, "5", 1), "could be a code"),
    ],
)
def test_a_count_that_matches_no_link_is_named_and_counted(row, why):
    summary = solve(ROADS, DEMAND, counts=points((250, 0, "E", 1), row)).summary
    assert summary["counts"]["unmatched"] == 1
    assert any("row 2" in text and why in text for text in summary["warnings"])
    with pytest.raises(InputError, match=f"No count matches.*{why}"):
        solve(ROADS, DEMAND, counts=points(row))


def test_counts_come_from_link_fields_or_node_pairs():
    by_way = solve(ROADS.assign(count_ab=[900, 0], count_ba=[None, 300]), DEMAND).count_fit
    assert by_way[["links", "count", "modelled"]].to_numpy().tolist() == [
        ["1", 900, 1000],
        ["2:ba", 300, 400],
    ]
    assert solve(ROADS.assign(count=[1500, None]), DEMAND).count_fit.modelled.tolist() == [1400]
    pairs = pd.DataFrame({"from": ["X", "X"], "to": ["A", "A"], "dir": ["", "both"], "AM": [5, 5]})
    result = solve(ROADS, DEMAND, counts=pairs, fields={"counted": "AM"})
    assert result.count_fit.modelled.tolist() == [400, 1400]


def test_vehicles_are_counted_and_not_car_units():
    classes = [{"name": "truck", "demand": DEMAND, "pce": 3}]
    assert (
        solve(
            ROADS, classes=classes, counts=pd.DataFrame({"link": [1], "count": [1]})
        ).count_fit.modelled[0]
        == 1000
    )


@pytest.mark.parametrize(
    ("place", "modelled"),
    [
        ({"from": "A", "to": "X", "dir": "ba"}, 400),
        ({"link": "1|2", "dir": "ba"}, 800),
        ({"link": "1|2", "dir": "both"}, 2800),
        ({"link": "1|1"}, 1000),
    ],
)
def test_a_direction_holds_for_every_link_named(place, modelled):
    counts = pd.DataFrame([{**place, "count": 1}])
    assert solve(ROADS, DEMAND, counts=counts).count_fit.modelled.tolist() == [modelled]


def test_0_is_north_where_the_field_holds_degrees():
    north, south = (500, 250, 0, 1), (500, 250, 180, 1)
    assert solve(ROADS, DEMAND, counts=points(north, south)).count_fit.modelled.tolist() == [
        1000,
        400,
    ]
    named = points(north).rename(columns={"direction": "bearing"})
    assert solve(ROADS, DEMAND, counts=named).count_fit.modelled.tolist() == [1000]


def test_rows_for_the_same_links_are_warned_of():
    quarters = pd.DataFrame({"link": ["1", "1", "1:ba", "1"], "count": 250})
    (warning,) = solve(ROADS, DEMAND, counts=quarters).summary["warnings"]
    assert "rows 2, 4: An earlier row counts the same links" in warning


def test_a_lone_field_that_is_named_for_one_direction_counts_that():
    assert solve(ROADS.assign(AB_count=[900, 0]), DEMAND).count_fit.modelled.tolist() == [1000]
