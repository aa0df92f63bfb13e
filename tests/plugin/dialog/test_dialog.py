import gc
import json
import shutil

import pytest
from qgis.core import QgsFeature, QgsVectorLayer, edit
from qgis.PyQt.QtWidgets import QMessageBox

from scripts.in_qgis.user import (
    click,
    click_and_wait,
    pick,
    pressing,
    typing_path,
    wait_until,
)
from solver_core import solve
from stap_qgis_plugin.gui.common import job
from stap_qgis_plugin.layers.runs.record import latest_run, run_layers
from stap_qgis_plugin.processing.worker import solver
from tests.plugin.support import add_layer, column, run, said
from tests.support import EXAMPLE, FIXTURES, certify, own_city


@pytest.fixture
def endless_run(dialog):
    """A run that cannot end by itself, however late the test gets to act on it."""
    dialog.inputs.pickers["links"].choose(add_layer(own_city("freeway-city/links.geojson")))
    dialog.inputs.pickers["demand"].choose(own_city("freeway-city/trips.tntp"))
    dialog.inputs.editors["algorithm"].set("msa")
    dialog.inputs.editors["max_iterations"].set(1_000_000)
    dialog.inputs.editors["engine"].set("portable")
    dialog.inputs.editors["gap"].set(1e-10)
    click(dialog.run_button)
    wait_until(lambda: "iteration" in said(dialog) or not dialog.job.busy)
    assert dialog.job.busy, said(dialog)
    assert dialog.results.chart.isVisible()
    return dialog


def test_the_example_gives_the_same_flows_as_the_api(town, project):
    result = run(town)
    expected = solve(
        EXAMPLE / "roads.geojson", EXAMPLE / "trips.csv", interactions=EXAMPLE / "interactions.csv"
    )
    assert column(result.layer, "flow") == pytest.approx(expected.links.flow.tolist(), abs=1e-3)
    assert said(town).startswith("Converged")
    assert f"{expected.summary['tstt'] / 60:,.0f} vehicle-hours" in said(town)
    group = project.layerTreeRoot().findGroup("Run 1")
    assert [node.name() for node in group.children()] == [
        "Flow (veh/h)",
        "Volume / capacity (v/c)",
        "Convergence (estimated)",
    ]


def test_a_second_run_leaves_the_first_intact(town, project):
    first = run(town)
    flows = column(first.layer, "flow")
    town.inputs.editors["period"].set(120)
    second = run(town)
    assert second.layer.name() == "Flow (veh per 120 min)"
    assert column(first.layer, "flow") == flows != column(second.layer, "flow")
    assert [group.isVisible() for group in project.layerTreeRoot().findGroups()[:2]] == [
        True,
        False,
    ]


def test_cancel_keeps_the_flows_so_far(endless_run, project):
    assert not endless_run.run_button.isEnabled()
    click_and_wait(endless_run, endless_run.cancel_button)
    result = latest_run(project)
    assert said(endless_run).startswith("Not converged. Cancelled")
    assert project.layerTreeRoot().children()[0].name() == "Run 1 (not converged)"
    judged = certify("freeway-city", column(result.layer, "flow"))
    assert judged["relative_gap"] == pytest.approx(result.summary.relative_gap)


def test_a_killed_worker_is_reported_and_replaced(endless_run, project):
    (worker,) = solver._busy
    worker.process.kill()
    wait_until(lambda: not endless_run.job.busy)
    assert "ended unexpectedly" in said(endless_run)
    assert latest_run(project) is None
    assert not solver.is_solving()
    endless_run.inputs.editors["algorithm"].set("bfw")
    endless_run.inputs.editors["gap"].set(1e-3)
    assert run(endless_run).summary.converged


def test_closing_the_project_drops_the_run(endless_run, project):
    project.clear()
    gc.collect()
    wait_until(lambda: not job._running)
    assert not solver.is_solving()
    assert not project.mapLayers()
    assert endless_run.run_button.isEnabled()


def test_unsaved_edits_count_and_bad_input_is_named(town, project):
    roads, trips = (town.inputs.pickers[name].source for name in ("links", "demand"))
    roads.startEditing()
    roads.changeAttributeValue(17, roads.fields().indexOf("capacity"), 0)
    with edit(trips):
        stray = QgsFeature(trips.fields())
        stray["origin"], stray["destination"], stray["trips"] = 1, 9999, 5
        trips.addFeature(stray)
    click_and_wait(town, town.run_button)
    assert 'Stapford roads: 1 link has a capacity of 0 in "capacity" (id 17)' in said(town)
    assert "zone 9999" in said(town)
    assert "Traceback" not in said(town)
    assert latest_run(project) is None
    assert roads.isModified()
    roads.rollBack()


def test_nothing_chosen_is_a_message(dialog):
    click_and_wait(dialog, dialog.run_button)
    assert "Roads: Nothing is chosen" in said(dialog)


def test_a_missing_field_is_asked_for_and_can_be_chosen(town):
    roads, inputs = town.inputs.pickers["links"].source, town.inputs
    with edit(roads):
        roads.renameAttribute(roads.fields().indexOf("capacity"), "k_17")
        roads.renameAttribute(roads.fields().indexOf("class"), "a_17")
    inputs.refresh_fields()
    assert "capacity" in inputs.notes["links"].text()
    assert not inputs.boxes["links"].isCollapsed()
    inputs.boxes["links"].setCollapsed(False)
    pick(inputs.boxes["links"].combos["capacity"], "k_17")
    assert "650 veh/h" in inputs.notes["links"].text()
    assert run(town).summary.converged


def test_removed_interactions_are_not_dropped_in_silence(town, project):
    project.removeMapLayer(town.inputs.pickers["interactions"].source)
    click_and_wait(town, town.run_button)
    assert "Interactions: The layer was removed" in said(town)
    town.tabs.setCurrentIndex(0)
    pick(town.inputs.pickers["interactions"].combo, "None")
    assert run(town).summary.interactions == 0


def test_settings_and_results_survive_saving_and_moving_the_project(town, project, tmp_path):
    (folder := tmp_path / "étude 1").mkdir()
    town.inputs.pickers["demand"].choose(folder / "trips.csv")
    shutil.copy(EXAMPLE / "trips.csv", folder)
    town.inputs.editors["driving_side"].set("left")
    town.inputs.editors["gap"].set(1e-8)
    flows, text = column(run(town).layer, "flow"), said(town)
    project.write(str(folder / "town.qgz"))
    project.clear()
    moved = folder.rename(tmp_path / "moved")

    assert project.read(str(moved / "town.qgz"))
    assert all(
        layer.isValid() and str(moved) in layer.source() for layer in project.mapLayers().values()
    )
    assert [
        column(view.layer, "flow") for view in run_layers(project) if view.view != "merges"
    ] == [flows] * 3
    assert said(town) == text
    setup = town.inputs.setup()
    assert setup.sources["demand"] == moved / "trips.csv"
    assert (setup.values["driving_side"], setup.values["gap"]) == ("left", 1e-8)
    assert column(run(town).layer, "flow") == flows


def test_save_as_takes_a_copy_of_the_results_along(town, project, tmp_path):
    run(town)
    for name in ("one", "two"):
        project.write(str(tmp_path / f"{name}.qgz"))
    assert latest_run(project).layer.source() == str(tmp_path / "two_stap" / "run-1.gpkg")
    assert (tmp_path / "one_stap" / "run-1.gpkg").exists()


def test_the_example_asks_before_it_replaces_a_setup(town):
    town.inputs.editors["period"].set(120)
    click_and_wait(town, town.example_button, pressing(QMessageBox.No))
    assert town.inputs.editors["period"].get() == 120


def test_a_project_of_format_1_opens_whole(dialog, project, tmp_path):
    shutil.copytree(FIXTURES / "project-1", tmp_path, dirs_exist_ok=True)
    assert project.read(str(tmp_path / "two-roads.qgz"))
    setup = dialog.inputs.setup()
    assert setup.sources["links"].name() == "roads"
    assert setup.fields == {"capacity": "kap"}
    assert (setup.values["period"], setup.values["driving_side"], setup.values["gap"]) == (
        120,
        "left",
        1e-8,
    )
    assert said(dialog).startswith("Converged")
    assert {view.view for view in run_layers(project)} == {"flow", "vc", "status"}
    assert column(latest_run(project).layer, "flow") == pytest.approx(
        column(run(dialog).layer, "flow")
    )


@pytest.mark.parametrize("stored", ["{", json.dumps({"version": 99})])
def test_unreadable_settings_are_reported_and_left_alone(dialog, project, tmp_path, stored):
    project.writeEntry("stap", "settings", stored)
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    assert "settings" in dialog.bar.currentItem().text()
    assert project.readEntry("stap", "settings")[0] == stored


def test_export_asks_before_it_replaces_any_part_of_a_shapefile(town, tmp_path):
    run(town)
    (tmp_path / "flows.dbf").write_text("mine")
    click_and_wait(
        town, town.export_button, typing_path(tmp_path / "flows"), pressing(QMessageBox.No)
    )
    assert (tmp_path / "flows.dbf").read_text() == "mine"
    click_and_wait(
        town, town.export_button, typing_path(tmp_path / "flows"), pressing(QMessageBox.Yes)
    )
    assert QgsVectorLayer(str(tmp_path / "flows.shp")).featureCount() == 938


def test_other_equilibria_are_offered_and_mapped(dialog, project, tmp_path):
    weights = "kind,links,target,value\nweight,1,2,3\nweight,2,1,3\n"
    (tmp_path / "weights.csv").write_text(weights)
    (tmp_path / "trips.csv").write_text("o,d,trips\nW,E,1500\n")
    dialog.inputs.pickers["links"].choose(add_layer(FIXTURES / "project-1" / "roads.geojson"))
    dialog.inputs.boxes["links"].choose("capacity", "kap")
    dialog.inputs.pickers["demand"].choose(tmp_path / "trips.csv")
    dialog.inputs.pickers["interactions"].choose(tmp_path / "weights.csv")
    run(dialog)
    assert 'Try several starts (see "Starts")' in said(dialog)
    click_and_wait(dialog, dialog.results.restart)
    (apart,) = (view.layer for view in run_layers(project) if view.view == "spread")
    assert column(apart, "spread") == [1500, 0, 1500, 0]
