import json

import geopandas
import pandas as pd
import pytest

from solver_core.cli.main import main
from tests.support import EXAMPLE, FIXTURES

PROJECT = FIXTURES / "project-1"


def stap(*arguments):
    return main(list(map(str, arguments)))


def test_check_shows_links_as_they_are_understood(capsys):
    assert stap("check", PROJECT / "roads.geojson", "--field", "capacity=kap") == 0
    assert "1: 11.3 km, 50 km/h, 600 veh/h, both ways" in capsys.readouterr().out


def test_check_lists_every_problem_with_its_place(tmp_path, capsys):
    roads = geopandas.read_file(EXAMPLE / "roads.geojson")
    roads.loc[[3, 8], "capacity"], roads.loc[20, "speed_kmh"] = 0, -1
    roads.to_file(tmp_path / "roads.gpkg")
    assert (
        stap("check", tmp_path / "roads.gpkg", EXAMPLE / "trips.csv", "--out", tmp_path / "p.gpkg")
        == 2
    )
    assert "2 errors, 0 warnings" in capsys.readouterr().out
    found = geopandas.read_file(tmp_path / "p.gpkg")
    assert found.place.tolist() == ["link 4", "link 9", "link 21"]
    assert found.distance(roads.geometry[[3, 8, 20]], align=False).tolist() == pytest.approx(
        [0] * 3, abs=1e-6
    )


def test_a_mapping_of_format_1_is_read_and_written(tmp_path):
    mapping, inputs = (
        FIXTURES / "mapping-1.json",
        [PROJECT / "roads.geojson", PROJECT / "trips.csv"],
    )
    assert stap("solve", *inputs, "--mapping", mapping, "--out", tmp_path / "f.csv") == 0
    assert pd.read_csv(tmp_path / "f.csv").capacity.tolist() == [600, 600, 900, 900]
    assert stap("check", *inputs, "--mapping", mapping, "--save-mapping", tmp_path / "m.json") == 0
    assert json.loads((tmp_path / "m.json").read_text()) == json.loads(mapping.read_text())
    assert stap("check", *inputs, "--mapping", PROJECT / "trips.csv") == 2
