"""The Interactions panel on a large city, for which the small one stands in: nothing is few."""

import gc
import sys
import weakref

import pytest
from qgis.core import QgsFeatureRequest, QgsVectorLayerCache
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication

from scripts.in_qgis import user
from stap_qgis_plugin import interpreter_sharing
from stap_qgis_plugin.gui.canvas import collector, long_edit, pace
from stap_qgis_plugin.layers.model import row_edits

TWO_WAY_ROADS = [("4|4:ba",), ("5|6",), ("7|7:ba",)]


@pytest.fixture
def city(town_map, monkeypatch):
    town_map.settle()
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    monkeypatch.setattr(long_edit, "SLICE_SECONDS", -1)  # a row in each slice
    yield town_map
    town_map.panel = town_map.plugin.show_panel()


def finish(city):
    user.wait_until(lambda: not city.plugin.workspace.busy)


def reopen(city):
    city.plugin.close_panels()
    city.panel = city.plugin.show_panel()
    city.workspace = city.panel.workspace


def add_two_way_roads(city):
    city.do("detect two_way")
    finish(city)
    user.click(city.panel.options.add)


def when_half_written(city, act):
    """Add the two-way roads, and act between the first row and the second."""
    seen = []

    def watch_edit():
        edit = city.workspace.backlog.long_edit
        if edit is not None:
            edit.bar.valueChanged.connect(lambda _: look(edit), Qt.ConnectionType.QueuedConnection)

    def look(edit):
        if not seen and len(city.rows()) in (1, 2):
            seen.append(edit.is_under_way)
            act(edit)

    city.workspace.backlog.busy_changed.connect(watch_edit)
    add_two_way_roads(city)
    user.wait_until(lambda: seen)
    if city.plugin.workspace is not None:
        city.workspace.backlog.busy_changed.disconnect(watch_edit)
        finish(city)
    assert seen == [True]
    assert QApplication.activeModalWidget() is None


def test_the_panel_opens_at_once_and_then_fills_in(city):
    add_two_way_roads(city)
    finish(city)
    reopen(city)
    city.panel.use_tool("turn")
    assert city.workspace.roads is None
    assert city.panel.activity.text() == "Reading the roads…"
    assert not city.panel.commands.by_name["merge"].isEnabled()
    assert city.panel.obstacle.isHidden() and city.panel.editor.sentence.isHidden()
    finish(city)
    assert city.panel.listing.rows.rowCount() == 3
    assert city.panel.activity.text() == ""
    assert city.canvas.mapTool() is city.panel.commands.turn


def test_a_long_edit_is_modal_and_one_step_of_undo(city):
    modal = []
    when_half_written(city, lambda edit: modal.append(QApplication.activeModalWidget() is edit))
    assert modal == [True]
    assert city.rows("links") == TWO_WAY_ROADS
    assert city.canvas.mapTool() is not city.panel.commands.preview
    city.do("undo")
    assert city.rows() == []
    finish(city)
    city.do("redo")
    assert city.rows("links") == TWO_WAY_ROADS


def test_cancelling_a_long_edit_leaves_nothing_but_the_proposals(city):
    when_half_written(city, lambda edit: edit.reject())
    assert city.rows() == []
    assert not city.workspace.layer.undoStack().canUndo()
    user.click(city.panel.options.add)
    finish(city)
    assert city.rows("links") == TWO_WAY_ROADS


def test_a_save_in_the_middle_of_a_long_edit_stores_all_of_it(city):
    when_half_written(city, lambda _: city.workspace.layer.commitChanges())
    assert city.rows("links") == TWO_WAY_ROADS
    assert not city.workspace.layer.isEditable()


ENDINGS = {
    "the links go": lambda city: city.project.removeMapLayer(city.roads),
    "the interactions go": lambda city: city.project.removeMapLayer(city.workspace.layer),
    "the project is closed": lambda city: city.project.clear(),
    "the panels are unloaded": lambda city: city.plugin.close_panels(),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_long_edit_is_whole_or_absent_whatever_ends(city, ending):
    when_half_written(city, lambda _: ENDINGS[ending](city))
    left = [layer.featureCount() for layer in city.project.mapLayersByName("Interactions")]
    assert left == {"the links go": [3], "the panels are unloaded": [0]}.get(ending, [])


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("stage", ["reading", "row_reading"])
def test_a_reading_shows_nothing_of_what_has_gone(city, ending, stage):
    add_two_way_roads(city)
    finish(city)
    (city.roads if stage == "reading" else city.workspace.layer).dataChanged.emit()
    city.workspace.refresh()
    assert getattr(city.workspace, stage).busy
    ENDINGS[ending](city)
    city.panel = city.plugin.show_panel()
    finish(city)
    assert city.panel.listing.rows.rowCount() == (3 if "panels" in ending else 0)


def test_clicks_wait_for_the_edit_before_them(city):
    city.do("two_way")
    for place in ((1000, 400), (800, 200), (1000, 400)):
        city.click(*place)
    finish(city)
    assert city.rows("links") == TWO_WAY_ROADS[:2]
    assert "interact already" in city.said()


def test_a_click_meets_the_roads_as_they_are_edited(city):
    city.do("two_way")
    city.roads.startEditing()
    city.roads.changeAttributeValue(4, city.roads.fields().indexOf("direction"), 1)
    city.click(1000, 400)
    assert city.panel.activity.text() == "Reading the roads…"
    assert city.hovered() == []
    finish(city)
    assert "no opposite direction" in city.said()
    assert city.rows() == []


def test_escape_drops_a_click_that_waits(city):
    city.do("two_way")
    city.roads.dataChanged.emit()
    city.click(1000, 400)
    city.key("Escape")
    finish(city)
    assert city.rows() == []


def test_a_search_is_dropped_if_the_roads_change_under_it(city):
    city.do("detect two_way")
    assert city.panel.activity.text() == "Working…"
    city.roads.startEditing()
    city.roads.deleteFeature(4)
    finish(city)
    assert city.panel.commands.preview.accepted == []
    assert "changed meanwhile" in city.said()


def test_a_switch_keeps_a_note_that_was_not_yet_read(city):
    add_two_way_roads(city)
    finish(city)
    layer = city.workspace.layer
    keys = list(city.workspace.audit.entries)
    city.workspace.select(keys)
    layer.changeAttributeValue(keys[0], layer.fields().indexOf("note"), "mine")
    user.click(city.editor.active)
    finish(city)
    assert city.rows("active", "note") == [(None, "mine"), (None, None), (None, None)]


def select_one_while_reading(city):
    """Select the first of three saved rows, and have the next step wait for a reading."""
    add_two_way_roads(city)
    finish(city)
    city.do("save")
    finish(city)
    city.panel.listing.view.selectRow(0)
    city.roads.dataChanged.emit()


def test_a_delete_that_waits_spares_a_row_that_is_selected_later(city):
    select_one_while_reading(city)
    city.do("delete")
    city.panel.listing.view.selectRow(1)
    finish(city)
    assert city.rows("links") == TWO_WAY_ROADS
    assert "selection changed" in city.said()


def test_a_delete_that_waits_takes_what_a_waiting_click_selects(city):
    select_one_while_reading(city)
    city.panel.commands.use("select")
    city.click(800, 200)
    city.do("delete")
    finish(city)
    assert city.rows("links") == [TWO_WAY_ROADS[0], TWO_WAY_ROADS[2]]


def test_an_edit_that_waits_never_reaches_another_layer(city):
    select_one_while_reading(city)
    other = city.project.addMapLayer(city.workspace.layer.materialize(QgsFeatureRequest()))
    for name in city.workspace.layer.customPropertyKeys():
        other.setCustomProperty(name, city.workspace.layer.customProperty(name))
    user.click(city.editor.active)
    city.workspace.inputs.pickers["interactions"].choose(other)
    finish(city)
    assert city.workspace.layer is other
    assert [row["active"] for row in other.getFeatures()] == [1, 1, 1]
    assert "were dropped" in city.said()


def test_the_effect_is_mapped_with_an_edit_that_waits(city):
    select_one_while_reading(city)
    user.click(city.editor.active)
    switches = []
    job = city.dialog.job

    def note_switches(busy):
        switches.append(city.rows("active"))

    job.busy_changed.connect(note_switches)
    city.do("effect")
    user.wait_until(lambda: switches and not job.busy)
    job.busy_changed.disconnect(note_switches)
    assert switches[0].count((1,)) == 2


def test_a_cache_of_the_layer_follows_a_change_of_many_rows_and_its_undo(city, monkeypatch):
    """An open attribute table reads from such a cache."""
    monkeypatch.setattr(row_edits, "MOST_ANNOUNCED", 0)
    add_two_way_roads(city)
    finish(city)
    city.do("save")
    finish(city)
    cache = QgsVectorLayerCache(city.workspace.layer, 10)

    def switches():
        finish(city)
        return [feature["active"] for feature in cache.getFeatures()]

    assert switches() == [1, 1, 1]
    city.workspace.select(list(city.workspace.audit.entries))
    user.click(city.editor.active)
    assert switches() == [0, 0, 0]
    city.do("undo")
    assert switches() == [1, 1, 1]
    assert len(city.workspace.audit.in_force) == 3
    city.do("redo")
    assert switches() == [0, 0, 0]


def test_closed_panels_leave_python_as_they_found_it(city):
    city.plugin.close_panels()
    user.wait_until(gc.isenabled)
    usual = sys.getswitchinterval()
    gc.collect()
    frozen = gc.get_freeze_count()  # Python 3.12 freezes its immortal objects as it meets them
    reopen(city)
    assert sys.getswitchinterval() < usual
    city.plugin.close_panels()
    user.wait_until(lambda: gc.isenabled() and sys.getswitchinterval() == usual)
    assert gc.get_freeze_count() <= frozen


class Knot:
    """Garbage that only a collection frees."""

    def __init__(self):
        self.itself = self


def test_old_garbage_waits_while_a_large_network_is_held_until_memory_has_grown(city, monkeypatch):
    city.plugin.close_panels()
    usual = gc.get_threshold()
    monkeypatch.setattr(collector, "CHECK_MILLISECONDS", 10)
    reopen(city)
    finish(city)
    knot = Knot()
    garbage = weakref.ref(knot)
    gc.collect()
    del knot
    kept = [[] for _ in range(len(gc.get_objects()))]  # enough to bring on a full collection
    user.pause(0.05)
    assert garbage() is not None
    monkeypatch.setattr(collector, "MOST_GROWTH", len(kept) // 2)
    user.wait_until(lambda: garbage() is None, 10)
    city.plugin.close_panels()
    assert gc.get_threshold() == usual


def test_the_rows_of_an_earlier_reading_are_freed_without_a_collection(city):
    add_two_way_roads(city)
    junctions = city.plugin.show_junctions()
    user.wait_until(lambda: not junctions.controls.busy and not city.workspace.busy)
    audit = junctions.controls.audit
    held = (city.workspace.roads, city.workspace.roads.rules, city.workspace.audit)
    earlier = list(map(weakref.ref, (*held, audit, audit.checker, audit.checker.sites)))
    del audit, held
    gc.collect()
    city.roads.dataChanged.emit()
    user.wait_until(lambda: not junctions.controls.busy and not city.workspace.busy)
    user.pause(0.1)
    left = [each() for each in earlier if each() is not None]
    city.plugin.close_panels()
    assert left == []


def test_on_windows_a_thread_waits_a_whole_millisecond_for_pythons_lock(monkeypatch):
    """CPython divides the microseconds by 1,000 there, and drops the rest."""
    usual = sys.getswitchinterval()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        undo = interpreter_sharing._switch_often()
    microseconds = round(1e6 * sys.getswitchinterval())
    undo()
    assert microseconds // 1000 == 1
    assert sys.getswitchinterval() == pytest.approx(usual)
