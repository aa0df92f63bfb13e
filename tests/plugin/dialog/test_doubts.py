"""The dialog reads its inputs unasked, and each doubt is settled where it is shown."""

import json
import threading

import pytest
from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QLineEdit, QPushButton

from scripts.in_qgis.user import (
    click,
    click_and_answer,
    click_and_wait,
    pause,
    pick,
    type_into,
    typing_path,
    wait_until,
)
from stap_qgis_plugin.gui.assignment.dialog import AssignmentDialog
from stap_qgis_plugin.gui.assignment.doubts import reader
from stap_qgis_plugin.gui.assignment.input_page import EDITED
from stap_qgis_plugin.gui.assignment.stored_settings import restore
from stap_qgis_plugin.layers.io.reading import LayerSnapshot
from stap_qgis_plugin.processing.algorithms import check
from stap_qgis_plugin.solver_core.errors import StoppedError
from stap_qgis_plugin.solver_core.inputs.tables.field_roles import ROLES
from stap_qgis_plugin.solver_core.remedies import ChooseField, GiveTable, Remedy, SetOption
from stap_qgis_plugin.solver_core.settings import OPTIONS
from tests.plugin.support import add_layer, column, run, said

FEET = "Lengths are in: Feet"
MILE = 1609.344  # metres


def write_roads(folder, **changes):
    """Three roads of a mile in a line, at 30 mph. The last is one-way. None removes a field."""
    features = []
    for road in range(3):
        fields = {"id": road + 1, "from_node": road + 1, "to_node": road + 2}
        fields.update(oneway=int(road == 2), length_ft=5280, speed_mph=30, capacity=900)
        fields = {name: value for name, value in {**fields, **changes}.items() if value is not None}
        ends = [[500_000 + MILE * end, 4_000_000] for end in (road, road + 1)]
        geometry = {"type": "LineString", "coordinates": ends}
        features.append({"type": "Feature", "properties": fields, "geometry": geometry})
    crs = {"type": "name", "properties": {"name": "EPSG:32617"}}
    path = folder / "roads.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


@pytest.fixture
def choose(dialog, tmp_path):
    def choose(**changes):
        (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,4,120\n1,1,7\n")
        roads = add_layer(write_roads(tmp_path, **changes))
        pick(dialog.inputs.pickers["links"].combo, "roads")
        dialog.inputs.pickers["demand"].choose(tmp_path / "trips.csv")
        return roads

    return choose


@pytest.fixture
def wrong_unit(dialog, choose):
    choose(length_ft=None, length_km=5280)
    return dialog


@pytest.fixture
def doubting(dialog, choose, monkeypatch):
    """Gives the readings a warning of an unknown code, with some steps."""

    def doubting(*steps):
        def doubtful(*arguments):
            seen = inspect(*arguments)
            seen.findings.warn("roads", "Odd.", Remedy("Mend it", *steps, "."), code="new")
            return seen

        inspect = check.inspect
        monkeypatch.setattr(check, "inspect", doubtful)
        choose(spare=1200)
        shown(dialog)
        return dialog.reading

    return doubting


@pytest.fixture
def held(monkeypatch):
    """Holds each reading in its thread until `go` is set, and counts them."""

    class Held:
        go = threading.Event()
        begun = 0

    def read(self, feedback):
        Held.begun += 1
        Held.go.wait(60)
        return unheld(self, feedback)

    unheld = check.InputReading.read
    monkeypatch.setattr(check.InputReading, "read", read)
    yield Held
    Held.go.set()


def shown(dialog):
    """Wait for the reading, and give all that the panel says."""
    wait_until(lambda: not dialog.reader.busy)
    pause(0.02)
    panel = dialog.reading
    labels = [panel.verdict, panel.summary, *panel.listing.notes]
    return "\n".join(label.text() for label in labels if label.isVisible())


def controls(page, kind):
    return [control for control in page.findChildren(kind) if control.isVisible()]


def button(page, text):
    (found,) = (each for each in controls(page, QPushButton) if each.text() == text)
    return found


def test_chosen_inputs_are_read_with_no_click_and_nothing_changes(dialog, choose, project):
    assert not dialog.reading.isVisible()
    roads = choose()
    project.setDirty(False)
    text = shown(dialog)
    assert "No problem was found." in text
    assert "5 links from 2 two-way rows and 1 one-way row." in text
    assert "Lengths in feet, typical speed 30 mph." in text
    assert "120 trips between 2 zones in 60 minutes, and 7 within zones." in text
    assert list(project.mapLayers().values()) == [roads]
    assert not project.isDirty()
    assert not roads.isEditable()

    assert "length_ft" not in text
    click(dialog.reading.assumed_button)
    assert '"length_ft" is in feet' in shown(dialog)


def test_one_click_settles_a_unit_and_is_stored(wrong_unit, project):
    assert "1 error stops a run." in shown(wrong_unit)
    assert not wrong_unit.inputs.notes["links"].isVisible()  # it would say the same
    click(button(wrong_unit.reading, FEET))
    assert "no error" in shown(wrong_unit)
    assert restore(project).values["length_unit"] == "ft"
    assert column(run(wrong_unit).layer, "free_time") == pytest.approx([2] * 5)


def test_a_click_on_the_check_page_checks_again(wrong_unit):
    click_and_wait(wrong_unit, wrong_unit.check_button)
    assert "stop a run: 1." in wrong_unit.problems.heading.text()
    click_and_wait(wrong_unit, button(wrong_unit.problems, FEET))
    assert wrong_unit.problems.isVisible()
    assert "stop a run: 0." in wrong_unit.problems.heading.text()


def test_a_refused_run_offers_the_remedy(wrong_unit):
    click_and_wait(wrong_unit, wrong_unit.run_button)
    pause(0.02)
    remedy = button(wrong_unit.results, FEET)
    assert remedy.visibleRegion().boundingRect() == remedy.rect()
    click(remedy)
    assert "Lengths in feet" in shown(wrong_unit)
    assert "There is no result" not in said(wrong_unit)


def test_advice_about_another_table_cannot_be_taken(wrong_unit):
    click_and_wait(wrong_unit, wrong_unit.check_button)
    wrong_unit.inputs.pickers["links"].choose(None)
    assert not button(wrong_unit.problems, FEET).isEnabled()


def test_a_missing_field_is_one_choice(dialog, choose):
    choose(capacity=None, xyz=750)
    assert "stops a run" in shown(dialog)
    pick(controls(dialog.reading, QComboBox)[0], "xyz")
    assert "No problem" in shown(dialog)
    assert column(run(dialog).layer, "capacity") == [750] * 5


def test_steps_that_belong_together_are_one_click(dialog, choose, project):
    choose(alpha=4, beta=0.15)
    shown(dialog)
    (swap,) = controls(dialog.reading, QPushButton)
    click(swap)
    assert restore(project).fields == {"alpha": "beta", "beta": "alpha"}
    assert "No problem" in shown(dialog)


def test_values_of_one_setting_are_never_taken_together(doubting):
    panel = doubting(SetOption("decimal", "point"), SetOption("decimal", "comma"))
    assert len(controls(panel, QPushButton)) == 2


def test_a_number_is_typed_and_enter_starts_no_run(dialog, choose):
    choose(capacity=None)
    shown(dialog)
    (box,) = controls(dialog.reading, QLineEdit)
    type_into(box, "640")
    QTest.keyClick(box, Qt.Key_Return)
    assert not dialog.job.busy
    assert "stops a run" not in shown(dialog)
    assert dialog.inputs.settings().default_capacity == 640


@pytest.mark.parametrize(
    ("step", "text", "value"),
    [
        (SetOption("u_turns", "banned"), "U-turns: Banned", "banned"),
        (SetOption("toll_weight", "0.02"), "Toll weight: 0.02", 0.02),
        (SetOption("connectors_per_zone", "1"), "Connectors per zone: 1", 1),
        (SetOption("mode", "c&d"), "Car mode: c&&d", "c&d"),
        (SetOption("verify"), "Verify each link's status: Yes", True),
    ],
)
def test_any_setting_with_a_value_is_a_button(dialog, doubting, project, step, text, value):
    panel = doubting(step)
    assert "1 warning, and no error." in shown(dialog)
    click(button(panel, text))
    assert restore(project).values[step.name] == value
    shown(dialog)
    assert not controls(panel, QPushButton)  # it would change nothing


@pytest.mark.parametrize("field", ["spare", ""])
def test_a_named_field_is_a_button(doubting, project, field):
    (only,) = controls(doubting(ChooseField("capacity", field)), QPushButton)
    click(only)
    assert restore(project).fields == {"capacity": field}


def test_a_setting_with_no_value_is_a_choice_that_the_wheel_leaves_alone(dialog, doubting):
    (choice,) = controls(doubting(SetOption("capacity_per")), QComboBox)
    at = QPointF(5, 5)
    down = QPoint(0, -120)
    wheel = QWheelEvent(at, at, down, down, Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
    QApplication.sendEvent(choice, wheel)
    assert dialog.inputs.settings().capacity_per == "auto"
    pick(choice, "Per lane")
    assert dialog.inputs.settings().capacity_per == "lane"


def test_a_new_project_is_not_offered_the_last_one_s_files(dialog, project, tmp_path):
    picker = dialog.inputs.pickers["nodes"]
    picker.choose(tmp_path / "nodes.csv")
    assert picker.combo.findText("nodes.csv") > 0
    project.clear()
    assert (picker.source, picker.combo.count(), picker.combo.currentIndex()) == (None, 1, 0)


def test_a_table_is_asked_for_at_its_picker(dialog, doubting, tmp_path):
    panel = doubting(GiveTable("nodes"), GiveTable("zones"))
    (tmp_path / "nodes.csv").write_text("node_id\n1\n")
    pickers = dialog.inputs.pickers
    click_and_answer(button(panel, "Choose Nodes…"), typing_path(tmp_path / "nodes.csv"))
    assert pickers["nodes"].source == tmp_path / "nodes.csv"
    shown(dialog)
    click(button(panel, "Choose Zones…"))
    assert pickers["zones"].combo.view().isVisible()
    assert not pickers["zones"].visibleRegion().isEmpty()
    pickers["zones"].combo.hidePopup()


def test_every_setting_role_and_table_has_a_control(dialog):
    steps = [*map(SetOption, EDITED), *map(GiveTable, dialog.inputs.pickers)]
    assert [step for step in steps if dialog.controls.make(Remedy(step)) is None] == []
    assert set(OPTIONS) - set(EDITED) == {"scenario"}
    assert {role for box in dialog.inputs.boxes.values() for role in box.roles} == set(ROLES)
    unknown = [SetOption("scenario"), ChooseField("new"), GiveTable("new")]
    assert dialog.controls.make(Remedy(*unknown)) is None


def test_an_edit_and_a_rewritten_file_are_read(dialog, choose, tmp_path):
    roads = choose()
    shown(dialog)
    roads.startEditing()
    roads.changeAttributeValue(1, roads.fields().indexOf("capacity"), 0)
    assert "stops a run" in shown(dialog)
    roads.rollBack()
    assert "No problem" in shown(dialog)
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,4,55\n")
    wait_until(lambda: "55 trips" in shown(dialog), 20)


def test_changes_are_read_once_and_only_if_they_bear_on_the_reading(dialog, choose, held):
    held.go.set()
    choose()
    for minutes in (1, 12, 120):
        dialog.inputs.editors["period"].set(minutes)
    assert "in 120 minutes" in shown(dialog)
    dialog.inputs.editors["gap"].set(1e-3)
    shown(dialog)
    assert held.begun == 1


def test_a_reading_that_was_overtaken_is_never_shown(dialog, choose, held):
    choose()
    wait_until(lambda: held.begun)
    dialog.inputs.editors["demand_scale"].set(2)
    held.go.set()
    wait_until(dialog.reading.summary.text)
    assert "240 trips" in dialog.reading.summary.text()


def test_a_run_does_not_wait_for_the_reading(dialog, choose, held):
    choose()
    wait_until(lambda: held.begun)
    click(dialog.run_button)
    assert dialog.job.busy
    held.go.set()
    wait_until(lambda: not dialog.job.busy)
    assert dialog.results.summary.converged
    dialog.tabs.setCurrentIndex(0)
    assert "120 trips" in shown(dialog)


def test_a_reading_can_be_stopped_and_asked_for(dialog, choose, held):
    choose()
    wait_until(lambda: held.begun)
    click(dialog.reading.stop_button)
    held.go.set()
    assert shown(dialog) == "The reading was stopped."
    click(dialog.reading.read_button)
    assert "120 trips" in shown(dialog)


def test_a_closed_dialog_reads_nothing_until_it_opens(dialog, choose, held):
    held.go.set()
    choose()
    dialog.close()
    pause(2 * reader.SETTLE_MILLISECONDS / 1000)
    assert not held.begun
    dialog.present()
    assert "120 trips" in shown(dialog)


def test_a_layer_may_go_while_it_is_read(dialog, choose, held, project):
    roads = choose()
    wait_until(lambda: held.begun)
    project.removeMapLayer(roads)
    held.go.set()
    assert "Roads: The layer was removed from the project." in shown(dialog)


def test_a_stopped_reading_leaves_no_iterator_open(project, tmp_path):
    roads = add_layer(write_roads(tmp_path))
    with pytest.raises(StoppedError) as stopped:
        LayerSnapshot(roads, project.transformContext()).read("links", lambda: True)
    assert stopped.traceback[-1].locals["features"].isClosed()


def test_the_dialog_may_go_while_it_reads(plugin, dialog, choose, held):
    choose()
    dialog.close()
    other = AssignmentDialog(plugin._iface)
    other.follow_project()
    other.present()
    wait_until(lambda: held.begun)
    threading.Timer(0.1, held.go.set).start()
    other.shut_down()
    assert held.go.is_set()  # it waited
    sip.delete(other)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


@pytest.mark.parametrize("limit", ["MOST_ROWS_UNASKED", "MOST_BYTES_UNASKED"])
def test_large_inputs_are_read_only_when_asked(dialog, choose, monkeypatch, limit):
    monkeypatch.setattr(reader, limit, 2)
    choose()
    assert shown(dialog) == "These inputs are large, and not read yet."
    click(dialog.reading.read_button)
    assert "120 trips" in shown(dialog)


def test_a_fault_of_the_reading_itself_is_told_without_a_traceback(dialog, choose, monkeypatch):
    monkeypatch.setattr(check, "inspect", lambda *_: 1 / 0)
    choose()
    assert "The inputs could not be read." in shown(dialog)


def test_the_class_editor_asks_for_the_decimal_mark_by_no_flag(town, tmp_path):
    (tmp_path / "classes.csv").write_text("name\tdemand\tpce\ntruck\ttrips.csv\t1,500\n")
    town.inputs.pickers["classes"].choose(tmp_path / "classes.csv")
    click(town.inputs.buttons["classes"])
    assert 'Set the decimal mark (see "Decimal mark")' in said(town)
    pause(0.02)
    pick(*controls(town.results, QComboBox), "Comma")
    assert town.inputs.settings().decimal == "comma"


def test_the_map_tools_name_the_setting_and_no_flag(plugin, wrong_unit):
    plugin.show_panel()
    try:
        plugin.workspace.refresh()
        assert f"({FEET})" in plugin.workspace.fault
    finally:
        plugin.close_panels()
