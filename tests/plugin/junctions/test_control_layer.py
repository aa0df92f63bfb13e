"""Controls as a layer of the project: Detect, CSV, repair, saving, results and scenarios."""

import csv
import shutil
import sys
from pathlib import Path

import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessing
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from scripts.in_qgis import user
from solver_core import solve
from stap_qgis_plugin.gui.controls.commands import import_controls
from stap_qgis_plugin.layers.model.controls import is_control_layer
from stap_qgis_plugin.layers.runs import views
from stap_qgis_plugin.layers.runs.record import latest_run, part_of
from tests.core.controls.streets import CENTRE, towards
from tests.plugin.support import add_layer, assign, column
from tests.support import EXAMPLE, FIXTURES

NAMES = ("roads.gpkg", "trips.csv")


def test_detect_lists_kinds_and_reasons_and_adds_those_ticked(streets):
    streets.open().do("detect")
    proposals = streets.panel.proposals
    user.wait_until(lambda: not proposals.search.busy)
    kind = proposals.tree.topLevelItem(0)
    assert (kind.text(0), kind.text(1)) == ("Give way", "1")
    assert "lesser road joins" in kind.child(0).text(0)
    kind.setCheckState(0, Qt.CheckState.Unchecked)
    user.pause(0.05)
    assert not proposals.accept.isEnabled()
    kind.setCheckState(0, Qt.CheckState.Checked)
    user.pause(0.05)
    user.click(proposals.accept)
    assert streets.rows() == [("X", "give_way")]
    streets.do("detect")
    user.wait_until(lambda: not proposals.search.busy)
    assert "No junction without a control" in streets.said()
    streets.do("undo")
    assert streets.rows() == []


def test_the_toolbox_detects_controls_and_assigns_with_them(project, tmp_path):
    inputs = {"LINKS": str(EXAMPLE / "roads.geojson"), "DEMAND_FILE": str(EXAMPLE / "trips.csv")}
    detect = {**inputs, "KIND": 2, "OUTPUT": QgsProcessing.TEMPORARY_OUTPUT}
    found = sys.modules["processing"].run("stap:detect", detect)
    assert is_control_layer(found["OUTPUT"])
    assert found["FOUND"] == found["OUTPUT"].featureCount() > 20
    again = sys.modules["processing"].run("stap:detect", {**detect, "CONTROLS": found["OUTPUT"]})
    assert (again["FOUND"], again["OUTPUT"].featureCount()) == (0, found["FOUND"])
    more = {"JUNCTION_RESULTS": QgsProcessing.TEMPORARY_OUTPUT, "MAX_ITERATIONS": 2}
    junctions = assign(**inputs, CONTROLS=found["OUTPUT"], **more)["JUNCTION_RESULTS"]
    levels = column(junctions, "los")
    assert len(levels) == found["FOUND"]
    assert levels == sorted(levels, reverse=True)


def test_a_file_is_imported_with_its_own_columns_and_exported_again(streets):
    streets.open().set("stop")
    source = streets.folder / "survey.csv"
    source.write_text("node,control,cycle,survey\nX,signal,70,May\nnowhere,stop,,June\n")
    user.act_and_answer(streets.panel.commands.by_name["import"].trigger, user.typing_path(source))
    assert streets.rows("node", "cycle", "survey") == [("X", 70, "May"), ("nowhere", "", "June")]
    assert "replace 1 at the same junctions. 1 of them are broken" in streets.said()
    assert streets.listed() == ["nowhere", "High Street / Mill Lane"]
    streets.type(streets.panel.form.boxes["cycle"], "75")
    target = streets.folder / "out.csv"
    user.act_and_answer(streets.panel.commands.by_name["export"].trigger, user.typing_path(target))
    with target.open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert (first["control"], float(first["cycle"]), first["survey"]) == ("signal", 75, "May")
    import_controls(streets.controls, target)
    assert "Imported 0 of 2" in streets.said()


def test_a_file_of_controls_is_shown_and_is_copied_to_be_edited(streets):
    source = streets.folder / "typed.csv"
    source.write_text("node,control\nX,roundabout\n")
    streets.open().dialog.inputs.pickers["controls"].choose(source)
    streets.settle()
    streets.click()
    assert streets.page.kinds["roundabout"].isChecked()
    assert not streets.page.kinds["signal"].isEnabled()
    streets.panel.obstacle.offers["Copy them into a layer"]()
    streets.set("signal")
    assert streets.rows() == [("X", "signal")]
    assert source.read_text() == "node,control\nX,roundabout\n"


def test_a_moved_junction_is_broken_until_it_is_repaired(streets):
    streets.open().set("give_way")
    streets.click_arm("n")
    streets.roads.startEditing()
    for road in streets.roads.getFeatures("\"to_node\" = 'X'"):
        line = QgsGeometry(road.geometry())
        line.moveVertex(CENTRE.real + 30, CENTRE.imag, 1)
        streets.roads.changeGeometry(road.id(), line)
    streets.settle()
    assert "Broken controls: 1" in streets.panel.obstacle.text()
    streets.panel.obstacle.offers["Repair all"]()
    assert not streets.controls.audit.broken
    assert streets.rows("major") == [("w|n",)]
    (point,) = (row.geometry().asPoint() for row in streets.controls.layer.getFeatures())
    assert point.x() == pytest.approx(CENTRE.real + 30)
    streets.roads.rollBack()


def test_controls_make_a_run_stale_and_are_saved_with_the_project(streets):
    plain = streets.open().run()
    assert part_of(streets.project, plain, views.JUNCTIONS) is None
    streets.set("signal")
    user.wait_until(lambda: plain.stale)
    assert plain.stale == "Junction controls"
    controlled = streets.run()
    streets.click_arm("e")
    user.wait_until(lambda: controlled.stale)
    assert "is stale" in streets.panel.result.text()
    file = str(streets.folder / "plan.qgz")
    assert streets.project.write(file)
    streets.project.clear()
    assert streets.project.read(file)
    streets.settle()
    assert streets.rows("control", "stages") == [("signal", "w;n|s;e")]
    assert streets.listed(3) != [None]


def test_the_worst_junction_is_first_and_a_click_shows_its_turns(streets):
    streets.open().set("roundabout", towards(270, 500))
    streets.set("stop")
    streets.type(streets.panel.form.boxes["extra_gap"], "1")
    streets.click(towards(45, 400))
    run = streets.run()
    assert streets.listed()[0] == "High Street / Mill Lane"
    assert streets.listed(3) == column(part_of(streets.project, run, views.JUNCTIONS).layer, "los")
    streets.panel.tabs.setCurrentIndex(0)
    streets.canvas.setCenter(QgsPointXY(CENTRE.real + 300, CENTRE.imag))
    view = streets.panel.listing.view
    assert all(view.columnWidth(at) >= view.sizeHintForColumn(at) for at in (1, 2, 3))
    first = view.visualRect(streets.panel.listing.model.index(0, 0))
    QTest.mouseClick(view.viewport(), user.LEFT, pos=first.center())
    assert streets.canvas.center().x() == pytest.approx(CENTRE.real)

    table = streets.panel.turns
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    shown = {(item.text(0), item.text(1)): [item.text(at) for at in range(2, 7)] for item in items}
    turns = part_of(streets.project, run, views.TURNS).layer
    (turn,) = turns.getFeatures("from_link = 'n' AND to_link = 's:ba'")
    expected = ["150", f"{60 * turn['delay']:,.0f} s", f"{turn['vc']:.2f}", f"{turn['queue']:.1f}"]
    assert shown["\u2193 Mill Lane", "ahead"] == [*expected, turn["los"]]


def test_signal_or_roundabout_is_a_scenario_answered_in_hours(streets):
    streets.open().set("signal")
    assert not streets.page.trials.by_kind["signal"].isVisible()
    streets.page.trials.by_kind["roundabout"].trigger()
    name = "Roundabout at node X"
    user.wait_until(lambda: latest_run(streets.project, name))
    hours = []
    for kind in ("signal", "roundabout"):
        (streets.folder / "typed.csv").write_text(f"node,control\nX,{kind}\n")
        files = (streets.folder / each for each in NAMES)
        hours.append(solve(*files, controls=streets.folder / "typed.csv").summary["tstt"] / 60)
    change = f"{hours[1] - hours[0]:+,.1f}"
    assert f"{change} hours" in streets.plugin.study.answer.text.toPlainText()
    assert part_of(streets.project, latest_run(streets.project, name), views.COMPARISON)
    assert streets.rows() == [("X", "signal")]
    streets.plugin.show_junctions()
    streets.settle()
    assert f"Roundabout {change} vehicle hours." in streets.panel.result.text()


def test_a_run_that_stops_short_shows_the_junctions_that_keep_moving(streets):
    streets.open(max_iterations=2, algorithm="msa").set("stop")
    streets.click(towards(45, 400))
    run = streets.run()
    assert not run.summary.converged
    streets.panel.result.offers["Show those that keep moving"]()
    assert streets.listed(3)[0].endswith("~")
    rules = part_of(streets.project, run, views.JUNCTIONS).layer.renderer().rootRule().children()
    assert "Still moving" in rules[-1].label()


def test_a_stored_layer_of_controls_opens_whole_and_can_be_edited(streets):
    stored = shutil.copy(FIXTURES / "controls-layer-1.gpkg", streets.folder)
    streets.open().dialog.inputs.pickers["controls"].choose(add_layer(Path(stored)))
    streets.settle()
    assert not streets.controls.audit.broken
    assert streets.rows("control", "stages", "greens") == [("signal", "e|w;n;s", "40;10;15")]
    streets.set("stop")
    assert streets.rows("control", "lanes") == [("stop", "e=2")]
