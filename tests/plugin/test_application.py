"""The QGIS application itself, with the plugin installed from its ZIP."""

import json
import shutil
from pathlib import Path

import geopandas
import pandas as pd
import pytest

from scripts.in_qgis.user import wait_until
from scripts.qgis_app import run_in_qgis
from tests.support import certify, public


@pytest.mark.parametrize(("engine", "gap"), [("fast", 1e-6), ("portable", 1e-4)])
def test_clicking_through_anaheim_gives_a_certified_shapefile(tmp_path, engine, gap):
    """Without `fast_engine`, the worker runs on the system's Python, which has no numba."""
    seen = run_in_qgis(
        "tests.plugin.clicks:assign_anaheim",
        tmp_path / "profile",
        fast_engine=engine == "fast",
        anaheim=str(public("anaheim")),
        folder=str(tmp_path),
    )
    assert seen["said"].startswith("Converged")
    assert f"{engine} engine" in seen["said"]
    assert seen["layers"] == ["Flow (veh/h)", "Volume / capacity (v/c)", "Convergence (estimated)"]
    assert seen["plugin"].startswith(str(tmp_path))
    assert seen["imported"] == seen["left_behind"] == []
    flows = geopandas.read_file(tmp_path / "flows.shp")
    assert flows.link_id.tolist() == [str(row) for row in range(1, 915)]
    assert certify("anaheim", flows.flow, interactions="merges.csv")["relative_gap"] <= gap


def test_coquimbo_goes_from_raw_layers_to_a_flow_map(tmp_path):
    package = shutil.copyfile(public("coquimbo/coquimbo.gpkg"), tmp_path / "coquimbo.gpkg")
    routine = "tests.plugin.clicks:coquimbo_from_raw_layers"
    seen = run_in_qgis(routine, tmp_path / "profile", package=str(package), folder=str(tmp_path))
    assert seen["said"].startswith("Converged")
    assert "rough estimate" in seen["said"]
    assert (seen["scale"], seen["edited"]) == (pytest.approx(2500, rel=0.01), False)
    zones, flows = (
        geopandas.read_file(package, layer="zones"),
        pd.read_csv(tmp_path / "flows.csv", dtype={"link_id": str}),
    )
    leaving = flows.groupby("from_node").flow.sum()[zones.zone_id]
    assert leaving.to_numpy() == pytest.approx(0.1 * zones.population.to_numpy())


def test_the_tutorial_can_be_followed_from_a_clean_profile(tmp_path):
    seen = run_in_qgis("tests.plugin.tutorial:follow", tmp_path / "profile", folder=str(tmp_path))
    assert seen["run"].startswith("Converged")
    before, without, after = seen["merges"]
    assert (len(before), len(without), after) == (8, 7, before)
    assert "Change in time" in seen["live"]
    assert seen["kept"] == seen["live"]
    assert seen["selected"].startswith("Trips of link 160")
    assert seen["last result"].startswith("Converged")
    assert "Scenario 1" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(geopandas.read_file(tmp_path / "flows.shp")) >= 936
    assert {"stapford.gpkg", "run-3.gpkg", "scenarios.gpkg"} <= set(seen["beside"])
    assert all(seen["reopened"].values())
    assert {"Scenario 1: change from Run 2", "Run 1 merges (stale)"} <= set(seen["reopened"])
    assert not seen["roads edited"]


@pytest.fixture
def interrupt(tmp_path, monkeypatch):
    """Ends a run in the application. Neither its worker nor its scratch files may stay."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))

    def is_running(process):
        try:
            return "zombie" not in Path(f"/proc/{process}/status").read_text()
        except OSError:
            return False

    yield lambda routine: run_in_qgis(
        f"tests.plugin.clicks:{routine}",
        tmp_path / "profile",
        fast_engine=False,
        folder=str(tmp_path),
    )
    worker = json.loads((tmp_path / "worker.json").read_text())
    wait_until(lambda: not is_running(worker))
    assert not [*scratch.glob("stap-*"), *tmp_path.glob("town_stap/.stap-*")]


def test_quitting_during_a_run_cancels_it(interrupt, tmp_path):
    assert interrupt("quit_during_a_run").startswith("Not converged. Cancelled")
    assert len(geopandas.read_file(tmp_path / "town_stap" / "run-1.gpkg")) == 938


def test_disabling_the_plugin_during_a_run_drops_it(interrupt, tmp_path):
    interrupt("disable_during_a_run")
    assert not list(tmp_path.glob("town_stap/run-*"))


def test_a_crash_of_qgis_takes_the_worker_along(interrupt, tmp_path):
    with pytest.raises(RuntimeError, match="status 137"):
        interrupt("crash_during_a_run")
    assert not list(tmp_path.glob("town_stap/run-*"))
