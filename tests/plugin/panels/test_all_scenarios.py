"""Run All in the Study panel, and the table that it leaves."""

import csv
import sys

import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from scripts.in_qgis import user
from solver_core.editing.scenarios import NOT_DRAWN
from solver_core.inputs.scenarios.rows import ScenarioRow
from stap_qgis_plugin.gui.canvas import pace
from stap_qgis_plugin.gui.study.batch import dock
from stap_qgis_plugin.gui.study.batch.kept import flows_file, kept_table
from stap_qgis_plugin.layers.runs.record import latest_run, run_layers, runs
from tests.plugin.support import column
from tests.support import EXAMPLE

CHANGE, FLOWS, TIME = 1, 2, 3  # columns of the table
CHANGES = [
    ScenarioRow("Shut", "close", "7"),
    ScenarioRow("Cut off", "close", "2"),
    ScenarioRow("Twice", "demand", value=2),
]


@pytest.fixture
def study(town_map):
    panel = town_map.plugin.show_study()
    for row in CHANGES:
        add(panel, row)
    yield panel
    user.wait_until(lambda: not town_map.dialog.job.busy)
    panel.close()


def add(study, row):
    study.scenarios.choose(row.scenario)
    study.scenarios.add((row, NOT_DRAWN))


def run_all(town_map, study):
    user.click(study.what_if.run_all)
    user.wait_until(lambda: town_map.dialog.job.busy)
    user.wait_for_runs(town_map.dialog)
    return study.all_runs.dock


def settle(town_map):
    user.pause(0.05)
    user.wait_until(lambda: not town_map.plugin.watcher.busy)
    user.pause(0.05)


def click_cell(study, name, column):
    grid = study.all_runs.dock.grid
    item = grid.item([row.scenario for row in grid.rows].index(name), column)
    grid.scrollToItem(item)
    QTest.mouseClick(grid.viewport(), user.LEFT, pos=grid.visualItemRect(item).center())
    user.wait_until(lambda: not study.all_runs.maps.busy)


def shown(project, view):
    return [run for run in run_layers(project) if run.view == view and run.scenario]


def on_link(run, link, field):
    return next(run.layer.getFeatures(f"link_id = '{link}' and dir = 'ab'"))[field]


def test_one_click_runs_all_and_one_more_maps_any(town_map, study, monkeypatch):
    project = town_map.project
    table = run_all(town_map, study)
    assert table.isVisible()
    assert "3 scenarios: 2 converged, 1 failed." in table.told.text()
    assert "no route" in table.grid.item(2, CHANGE).text()
    assert table.grid.columnWidth(CHANGE) < 2 * table.grid.columnWidth(FLOWS)
    (base,) = runs(project)
    assert len(list(run_layers(project))) == 4  # the base's three views, and the table

    click_cell(study, "Shut", CHANGE)
    (change,) = shown(project, "comparison")
    assert on_link(change, 7, "change") == pytest.approx(-on_link(base, 7, "flow"))
    assert study.scenarios.current == "Shut"
    assert "Change in time" in study.answer.text.toPlainText()
    click_cell(study, "Twice", FLOWS)
    assert on_link(latest_run(project), 2, "flow") == pytest.approx(1400)
    assert not shown(project, "comparison")
    click_cell(study, "Shut", FLOWS)
    assert [run.scenario for run in runs(project)] == ["", "Shut"]
    assert on_link(latest_run(project), 3, "flow") == pytest.approx(1600)
    assert len(project.layerTreeRoot().findGroups()) == 2
    click_cell(study, "Cut off", CHANGE)
    assert "no route" in study.answer.text.toPlainText()

    table.grid.horizontalHeader().setSortIndicator(TIME, Qt.SortOrder.DescendingOrder)
    assert [row.scenario for row in table.grid.rows] == ["", "Twice", "Shut", "Cut off"]
    target = town_map.folder / "table.csv"
    monkeypatch.setattr(dock, "ask_for_file", lambda *_: target)
    user.click(table.save)
    saved = list(csv.DictReader(target.read_text().splitlines()))
    assert [row["status"] for row in saved] == ["converged", "converged", "failed", "converged"]
    assert float(saved[0]["hours"]) == pytest.approx(base.summary.tstt / 60)
    target = town_map.folder / "trips.csv"
    user.click(table.save)
    assert target.read_text().startswith("o,d,trips")


def test_the_table_and_its_maps_are_marked_when_a_scenario_changes(town_map, study):
    table = run_all(town_map, study)
    settle(town_map)
    assert not table.outdated.text()
    add(study, ScenarioRow("Shut", "speed", "3", value=10))
    settle(town_map)
    assert "outdated: Scenarios changed" in table.outdated.text()
    for name, is_stale in (("Shut", True), ("Twice", False)):
        click_cell(study, name, CHANGE)
        settle(town_map)
        assert bool(shown(town_map.project, "comparison")[0].stale) == is_stale
    user.click(study.what_if.undo)
    settle(town_map)
    assert not table.outdated.text()
    town_map.dialog.inputs.editors["demand_scale"].set(2)
    settle(town_map)
    assert "Demand factor" in table.outdated.text()

    old_files = flows_file(kept_table(town_map.project))
    run_all(town_map, study)
    settle(town_map)
    assert not table.outdated.text()
    assert table.grid.rows[0].figures.trips == 3600
    assert not old_files.exists()
    assert not shown(town_map.project, "comparison")


def test_the_table_outlasts_saving_and_reopening(town_map, study):
    project = town_map.project
    rows = run_all(town_map, study).grid.rows
    file = town_map.folder / "study.qgz"
    assert project.write(str(file))
    project.clear()
    settle(town_map)
    assert not study.what_if.table.isEnabled()
    assert not study.all_runs.dock.isVisible()
    assert project.read(str(file))
    settle(town_map)
    user.click(study.what_if.table)
    assert study.all_runs.dock.grid.rows == rows
    assert not study.all_runs.dock.outdated.text()
    click_cell(study, "Twice", FLOWS)
    assert on_link(latest_run(project), 2, "flow") == pytest.approx(1400)

    assert flows_file(kept_table(project)).parent == town_map.folder / "study_stap"
    flows_file(kept_table(project)).write_text("damaged")
    click_cell(study, "Shut", FLOWS)
    assert "Run the scenarios again" in study.answer.text.toPlainText()


def test_cancel_keeps_the_scenarios_that_have_finished(town_map, study):
    for number in range(60):
        add(study, ScenarioRow(f"Growth {number}", "demand", value=1 + number / 100))

    def cancel(done):
        if done > 2:
            user.click(study.working.cancel)
            study.working.bar.valueChanged.disconnect(cancel)

    study.working.bar.valueChanged.connect(cancel)
    statuses = [row.status for row in run_all(town_map, study).grid.rows[1:]]
    assert len(statuses) == 63
    assert (statuses[0], statuses[-1]) == ("converged", "cancelled")
    click_cell(study, "Shut", FLOWS)
    assert on_link(latest_run(town_map.project), 3, "flow") == pytest.approx(1600)


def close_while_reading(town_map, study, monkeypatch):
    """Close the wide road in the scenario Twice, with a click that has to wait."""
    town_map.show_in(town_map.canvas.mapSettings().destinationCrs())
    user.click(study.what_if.buttons["close"])
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    town_map.roads.dataChanged.emit()
    town_map.click(600, 800, down=3, held=Qt.KeyboardModifier.ShiftModifier)
    assert len(study.scenarios.changes) == 1


def test_a_change_that_waits_goes_to_the_scenario_it_was_made_in(town_map, study, monkeypatch):
    close_while_reading(town_map, study, monkeypatch)
    study.what_if.name.activated.emit(study.what_if.name.findData("Cut off"))
    user.wait_until(lambda: not town_map.plugin.workspace.busy)
    assert study.scenarios.current == "Cut off"
    closing = [row.scenario for row in study.scenarios.rows.values() if row.links == "7"]
    assert sorted(closing) == ["Shut", "Twice"]


@pytest.mark.parametrize("button", ["run", "run_all"])
def test_a_run_includes_a_change_that_waits(town_map, study, monkeypatch, button):
    run_all(town_map, study)
    settle(town_map)
    close_while_reading(town_map, study, monkeypatch)
    user.click(getattr(study.what_if, button))
    user.wait_until(lambda: not town_map.plugin.workspace.busy)
    user.wait_until(lambda: town_map.dialog.job.busy)
    user.wait_for_runs(town_map.dialog)
    if button == "run_all":
        click_cell(study, "Twice", FLOWS)
    assert on_link(latest_run(town_map.project, "Twice"), 7, "flow") == 0


def test_the_file_of_flows_cannot_replace_an_input(project, tmp_path):
    changes = tmp_path / "changes.csv"
    changes.write_text("scenario,change,value\nMore,demand,2\n")
    inputs = {"LINKS": str(EXAMPLE / "roads.geojson"), "DEMAND_FILE": str(EXAMPLE / "trips.csv")}
    files = dict.fromkeys(["SCENARIOS_FILE", "KEEP_FLOWS"], str(changes))
    with pytest.raises(QgsProcessingException, match="End the name in"):
        sys.modules["processing"].run("stap:scenarios", {**inputs, **files, "OUTPUT": "memory:"})
    assert changes.read_text().startswith("scenario")


def test_the_toolbox_gives_the_table(project):
    files = {"DEMAND_FILE": "trips.csv", "SCENARIOS_FILE": "scenarios.csv"}
    inputs = {name: str(EXAMPLE / file) for name, file in files.items()}
    outputs = sys.modules["processing"].run(
        "stap:scenarios", {"LINKS": str(EXAMPLE / "roads.geojson"), **inputs, "OUTPUT": "memory:"}
    )
    assert (outputs["CONVERGED"], outputs["FAILED"]) == (True, 0)
    assert column(outputs["OUTPUT"], "scenario") == ["(base)", "Bridge shut", "Growth"]
    base, _, growth = column(outputs["OUTPUT"], "trips")
    assert growth == pytest.approx(1.15 * base)


def test_the_table_needs_no_sideways_scrolling_and_has_remarks_where_they_fit(town_map, study):
    grid = run_all(town_map, study).grid
    line = grid.fontMetrics().height()
    for lines, has_remarks in ((36, False), (70, True), (36, False)):
        grid.setFixedWidth(lines * line)
        user.pause(0.05)
        assert grid.horizontalHeader().length() == grid.viewport().width()
        assert grid.isColumnHidden(grid.columnCount() - 1) != has_remarks
    assert "no route" in grid.item(2, 0).toolTip()


def test_a_click_for_remarks_brings_back_the_panel_that_shows_them(town_map, study):
    run_all(town_map, study)
    study.close()
    click_cell(study, "Cut off", 0)
    assert study.answer.isVisible()
