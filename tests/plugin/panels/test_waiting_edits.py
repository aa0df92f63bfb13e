"""An edit that waits for a reading is in whatever the user starts or saves next."""

import sys
from threading import Event

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QThreadPool
from qgis.PyQt.QtTest import QTest

from scripts.in_qgis import user
from stap_qgis_plugin.compat import make_field
from stap_qgis_plugin.gui.canvas import pace
from stap_qgis_plugin.gui.canvas.road_reading import RoadReading
from stap_qgis_plugin.layers.runs.record import latest_run, run_layers, runs
from stap_qgis_plugin.tasks import Task
from tests.plugin.support import column, run, said

ON_ROAD_4 = 1000, 400
ON_ROAD_5 = 800, 200


@pytest.fixture
def city(town_map, monkeypatch):
    town_map.settle()
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    yield town_map
    user.wait_until(lambda: not town_map.dialog.job.busy)
    town_map.panel = town_map.plugin.show_panel()


def finish(city):
    user.wait_until(lambda: not city.workspace.busy)


def add_road(city, place=ON_ROAD_4):
    city.do("two_way")
    city.click(*place)
    finish(city)


def click_while_reading(city, place=ON_ROAD_4):
    city.do("two_way")
    city.roads.dataChanged.emit()
    city.click(*place)
    assert city.workspace.reading.busy


def switch_off_while_reading(city):
    """Switch off a row that is not saved, and so gets another id when it is."""
    add_road(city)
    city.roads.dataChanged.emit()
    user.click(city.editor.active)
    assert city.rows("active") == [(1,)]


def delay_on_road_4(layer):
    return sum(f["int_delay"] for f in layer.getFeatures() if f["link_id"] == "4")


def stored(layer, name):
    return column(QgsVectorLayer(layer.source(), "", "ogr"), name)


def test_a_run_has_the_click_that_makes_the_layer(city):
    click_while_reading(city)
    assert delay_on_road_4(run(city.dialog).layer) != 0


def test_a_run_waits_without_holding_up_the_window(city):
    switch_off_while_reading(city)
    user.click(city.dialog.run_button)
    assert city.dialog.job.busy and city.workspace.reading.busy
    user.wait_for_runs(city.dialog)
    assert delay_on_road_4(latest_run(city.project).layer) == 0


def test_a_run_that_waits_can_be_cancelled_and_the_edit_stays(city):
    switch_off_while_reading(city)
    user.click(city.dialog.run_button)
    user.click(city.dialog.cancel_button)
    assert not city.dialog.job.busy
    finish(city)
    user.wait_for_runs(city.dialog)
    assert latest_run(city.project) is None
    assert "Reading" not in said(city.dialog)
    assert city.rows("active") == [(None,)]


def test_a_run_that_waits_ends_with_its_project(city):
    switch_off_while_reading(city)
    user.click(city.dialog.run_button)
    city.project.clear()
    user.wait_for_runs(city.dialog)
    assert "Nothing is chosen" not in said(city.dialog)
    assert city.project.mapLayers() == {}


def test_the_toolbox_has_an_edit_that_waits(city):
    switch_off_while_reading(city)
    parameters = {**city.dialog.inputs.parameters(), "OUTPUT": "TEMPORARY_OUTPUT"}
    assert delay_on_road_4(sys.modules["processing"].run("stap:assign", parameters)["OUTPUT"]) == 0


def test_a_question_has_a_change_of_the_scenario_that_waits(city):
    study = city.plugin.show_study()
    city.show_in(city.roads.crs())
    user.click(study.what_if.buttons["close"])
    city.roads.dataChanged.emit()
    city.click(600, 800, down=3, held=Qt.KeyboardModifier.ShiftModifier)
    study.questions.route("A", "Z")
    user.wait_for_runs(city.dialog)
    (route,) = run_layers(city.project)
    assert sorted(column(route.layer, "link_id")) == ["1", "3", "4"]
    assert route.summary.scenario == "Scenario 1"
    study.close()


def test_live_compares_with_a_base_that_has_the_edit(city):
    add_road(city)
    run(city.dialog)
    study = city.plugin.show_study()
    city.show_in(city.roads.crs())
    user.click(study.what_if.buttons["close"])
    city.click(600, 800, down=3, held=Qt.KeyboardModifier.ShiftModifier)
    finish(city)
    city.workspace.select(list(city.workspace.audit.entries))
    city.roads.dataChanged.emit()
    city.editor.active.click()
    study.what_if.live.setChecked(True)
    user.wait_until(lambda: "against the base" in study.answer.text.toPlainText())
    study.close()
    _, base = runs(city.project)
    assert delay_on_road_4(base.layer) == 0


@pytest.mark.parametrize("leaving", ["another tool", "the same tool", "the panel"])
def test_clicks_that_wait_outlast_their_tool(city, leaving):
    city.do("weight")
    city.click(600, 400)
    city.workspace.inputs.changed.emit()  # the rows are read again, but not the roads
    city.click(200, 200)
    if leaving == "the panel":
        city.panel.close()
    else:
        city.do("weight" if leaving == "the same tool" else "select")
    finish(city)
    assert city.rows("links", "target") == [("3", "2")]
    assert not city.panel.commands.tools["weight"].busy


def test_proposals_are_added_though_the_panel_is_left_at_once(city):
    city.do("detect two_way")
    finish(city)
    user.click(city.panel.options.add)
    city.panel.close()
    finish(city)
    assert len(city.rows()) == 3


def test_a_question_that_waits_goes_with_its_tool(city):
    study = city.plugin.show_study()
    city.show_in(city.roads.crs())
    user.click(study.questions.buttons["link"])
    city.roads.dataChanged.emit()
    city.click(*ON_ROAD_4)
    study.close()
    finish(city)
    assert not city.dialog.job.busy


@pytest.mark.parametrize("stop_editing", [True, False])
def test_saving_the_layer_stores_an_edit_that_waits(city, stop_editing):
    switch_off_while_reading(city)
    layer = city.workspace.layer
    assert layer.commitChanges(stop_editing)
    assert stored(layer, "active") == [0]
    finish(city)
    assert not layer.isModified()


def test_a_save_reads_by_itself_while_other_tasks_hold_every_thread(city):
    add_road(city)
    manager = QgsApplication.taskManager()
    pool = manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()
    saved = Event()
    for _ in range(pool.maxThreadCount()):
        Task(lambda _: saved.wait()).start("another plugin's work", bool)
    try:
        city.roads.dataChanged.emit()
        city.editor.active.click()
        assert city.workspace.layer.commitChanges()
    finally:
        saved.set()
    assert stored(city.workspace.layer, "active") == [0]


def test_a_save_lets_a_virtual_field_look_into_another_layer(city):
    add_road(city)
    layer = city.workspace.layer
    lookup = f"attribute(get_feature('{layer.id()}', 'active', 1), 'links')"
    city.roads.addExpressionField(lookup, make_field("looked_up", str))
    city.editor.active.click()
    assert layer.commitChanges()
    assert stored(layer, "active") == [0]


@pytest.mark.parametrize("asker", ["project", "toolbox"])
def test_an_edit_outlasts_a_reading_that_is_too_slow_to_wait_for(city, monkeypatch, asker):
    add_road(city)
    city.do("save")
    finish(city)
    city.workspace.select(list(city.workspace.audit.entries))
    begun = Event()
    asked = Event()
    read = RoadReading.read

    def read_slowly(reading, cancelled):
        begun.set()
        asked.wait()
        return read(reading, cancelled)

    monkeypatch.setattr(RoadReading, "read", read_slowly)
    monkeypatch.setattr(pace, "LONGEST_WAIT_SECONDS", 0.05)
    city.roads.dataChanged.emit()
    city.editor.active.click()
    try:
        user.wait_until(begun.is_set)
        if asker == "project":
            assert city.project.write(str(city.folder / "a.qgz"))
            user.wait_until(city.project.isDirty, 5)
        else:
            parameters = {**city.dialog.inputs.parameters(), "OUTPUT": "TEMPORARY_OUTPUT"}
            with pytest.raises(QgsProcessingException, match="last edits"):
                sys.modules["processing"].run("stap:assign", parameters)
        assert "last edits" in city.said()
    finally:
        asked.set()
    finish(city)
    assert city.rows("active") == [(None,)]


@pytest.mark.parametrize("ending", ["commitChanges", "rollBack"])
def test_a_save_that_waits_in_the_panel_goes_before_the_end_of_editing(city, ending):
    switch_off_while_reading(city)
    city.panel.commands.by_name["save"].trigger()
    layer = city.workspace.layer
    assert getattr(layer, ending)()
    assert stored(layer, "active") == [0]


def test_a_script_may_save_the_layer_as_each_edit_ends(city):
    add_road(city)
    layer = city.workspace.layer
    layer.editCommandEnded.connect(lambda: layer.commitChanges(False))
    click_while_reading(city, ON_ROAD_5)
    finish(city)
    assert stored(layer, "links") == ["4|4:ba", "5|6"]


def test_discarding_the_edits_discards_one_that_waits(city):
    add_road(city)
    click_while_reading(city, ON_ROAD_5)
    assert city.workspace.layer.rollBack()
    finish(city)
    assert city.rows() == []


def test_an_edit_outlasts_the_end_of_editing_if_qgis_had_nothing_to_ask(city):
    add_road(city)
    city.do("save")
    finish(city)
    click_while_reading(city, ON_ROAD_5)
    assert city.workspace.layer.rollBack()
    finish(city)
    assert city.rows("links") == [("4|4:ba",), ("5|6",)]


def test_the_saved_project_has_a_layer_that_a_waiting_click_makes(city):
    click_while_reading(city)
    saved = str(city.folder / "a.qgz")
    assert city.project.write(saved)
    assert not city.project.isDirty()
    city.project.clear()
    assert city.project.read(saved)
    layer = city.dialog.inputs.pickers["interactions"].source
    assert stored(layer, "links") == ["4|4:ba"]
    legend = [node.layer() for node in city.project.layerTreeRoot().findLayers()]
    assert [each.name() for each in legend] == ["roads", "Interactions"]


def test_a_typed_value_waits_for_the_reading_and_is_saved(city):
    add_road(city)
    city.roads.dataChanged.emit()
    user.type_into(city.editor.value, "0.25")
    QTest.keyClick(city.editor.value, Qt.Key.Key_Return)
    assert city.workspace.reading.busy
    assert city.project.write(str(city.folder / "a.qgz"))
    assert stored(city.workspace.layer, "value") == [0.25]


def test_an_edit_that_waits_makes_qgis_ask_before_it_closes_the_project(city):
    assert city.project.write(str(city.folder / "a.qgz"))
    click_while_reading(city)
    assert city.project.isDirty()


@pytest.mark.parametrize("edit", ["switch", "delete"])
def test_an_edit_of_a_row_that_a_save_has_just_renumbered_is_refused_aloud(city, edit):
    add_road(city)
    assert city.workspace.layer.commitChanges(False)
    if edit == "switch":
        user.click(city.editor.active)
    else:
        city.do("delete")
    finish(city)
    assert city.rows("active") == [(1,)]
    assert "meanwhile" in city.said()
