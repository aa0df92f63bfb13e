"""The QGIS application itself, with the plugin installed from its ZIP."""

import shutil

import geopandas
import pandas as pd
import pytest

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
