"""The junction tool and its diagram, driven by the mouse."""

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from scripts.in_qgis import user
from solver_core import solve
from stap_qgis_plugin.gui.canvas import pace
from tests.core.controls.streets import layer, ring, road, star, towards
from tests.plugin.support import column, run

SHIFT = Qt.KeyboardModifier.ShiftModifier


def solved(streets, table, **options):
    (streets.folder / "typed.csv").write_text(table)
    files = (streets.folder / name for name in ("roads.gpkg", "trips.csv"))
    return solve(*files, controls=streets.folder / "typed.csv", **options).links


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("kind", ["give_way", "all_way_stop", "signal"])
def test_two_clicks_give_the_flows_of_a_row_in_a_file(streets, kind, side):
    streets.open(driving_side=side).set(kind)
    assert streets.rows() == [("X", kind)]
    run = streets.run()
    expected = solved(streets, f"node,control\nX,{kind}\n", driving_side=side)
    assert column(run.layer, "flow") == pytest.approx(expected.flow.tolist(), abs=0.01)
    assert column(run.layer, "turn_time") == pytest.approx(expected.turn_time.tolist(), abs=1e-4)
    assert run.summary.controls.vehicle_hours > 0


def test_a_major_road_that_is_clicked_gives_the_flows_of_its_row(streets):
    streets.open().set("stop")
    before = column(streets.run().layer, "flow")
    streets.click_arm("n")
    streets.click_arm("s")
    assert streets.rows("control", "major") == [("stop", "n|s")]
    flows = column(streets.run().layer, "flow")
    expected = solved(streets, "node,control,major\nX,stop,n|s\n")
    assert flows == pytest.approx(expected.flow.tolist(), abs=0.01)
    assert flows != pytest.approx(before, abs=100)  # with priority, nobody goes the way round


def test_the_last_major_approach_keeps_its_priority(streets):
    streets.open().set("give_way")
    streets.click_arm("e")
    streets.click_arm("w")
    assert streets.rows("major") == [("w",)]
    assert "One approach at least" in streets.said()


def test_stages_are_clicked_and_greens_typed_as_in_a_file(streets):
    streets.open().set("signal")
    stages = streets.page.stages
    QTest.mouseClick(stages, user.LEFT, pos=stages.tabRect(1).center())
    streets.click_arm("s")  # out of the second stage, into one of its own
    assert streets.rows("stages") == [("e|w;n;s",)]
    streets.click_arm("w", SHIFT)
    assert streets.rows("stages") == [("e|w;n|w;s",)]
    streets.click_arm("w")
    streets.type(streets.panel.form.boxes["greens"], "40;10;15")
    streets.type(streets.panel.form.lane_boxes[0], "2")
    assert streets.rows("stages", "greens", "lanes") == [("e|w;n;s", "40;10;15", "e=2")]
    assert [stages.tabText(at) for at in range(3)][::2] == ["Stage 1: 40 s", "Stage 3: 15 s"]
    expected = solved(
        streets, 'node,control,stages,greens,lanes\nX,signal,"e|w;n;s","40;10;15",e=2\n'
    )
    assert column(streets.run().layer, "flow") == pytest.approx(expected.flow.tolist(), abs=0.01)
    streets.click_arm("s")  # back with the north, so that three greens no longer fit
    assert streets.rows("stages", "greens") == [("e|w;n|s", "")]
    assert "follow the flows again" in streets.said()


def test_defaults_are_shown_and_a_bad_value_is_refused(streets):
    streets.open().set("signal")
    boxes = streets.panel.form.boxes
    shown = [boxes[name].placeholderText() for name in ("lost_time", "minimum_green", "stages")]
    assert shown == ["4", "7", "e|w;n|s"]
    streets.type(boxes["cycle"], "5")
    assert "from 10 to 600" in streets.said()
    assert (streets.rows("cycle"), boxes["cycle"].text()) == ([("",)], "")
    streets.type(boxes["cycle"], "90")
    assert streets.rows("cycle") == [(90,)]
    user.click(streets.panel.form.reset)
    assert streets.rows("cycle") == [("",)]


def test_what_is_being_typed_stays_with_its_own_junction(streets):
    streets.open().set("signal")
    streets.set("signal", towards(270, 500))
    streets.panel.tabs.setCurrentIndex(2)
    user.type_into(streets.panel.form.boxes["cycle"], "80")
    streets.click()
    assert streets.rows("node", "cycle") == [("X", ""), ("s_gate", 80)]


@pytest.mark.parametrize(("side", "across", "near"), [("right", "n", "s"), ("left", "s", "n")])
def test_the_diagram_tells_who_gives_way_on_either_side(streets, side, across, near):
    streets.open(driving_side=side).set("give_way")
    assert streets.point_at("w", f"{across}:ba").endswith("orange streams from High Street.")
    assert streets.point_at("w", f"{near}:ba").endswith("gives way to nobody.")
    assert streets.point_at("w", "n:ba").startswith("\u2192 High Street, left")


def test_each_edit_is_one_step_of_undo(streets):
    streets.open().set("signal")
    streets.set("roundabout")
    streets.do("delete")
    seen = [streets.rows()]
    for name in ("undo", "undo", "undo", "redo"):
        streets.do(name)
        seen.append(streets.rows())
    assert seen == [[], [("X", "roundabout")], [("X", "signal")], [], [("X", "signal")]]
    assert streets.page.kinds["signal"].isChecked()


def test_a_skewed_junction_of_five_arms_with_a_one_way_road(streets):
    bearings = {"e": 0, "a": 20, "n": 100, "w": 180, "s": 275}
    streets.open(star(bearings, a={"direction": 1}), "o,d,trips\nA,W,100\nE,W,300\nS,N,50\n")
    streets.set("give_way")
    assert streets.panel.turns.topLevelItemCount() == 4 * 3 + 4
    for name in ("a", "s"):
        streets.click_arm(name)
    assert streets.rows("major") == [("a|s",)]
    streets.run()
    flows = {turn: result.flow for turn, result in streets.page.view.drawing.results.items()}
    assert flows[streets.link("a"), streets.link("w:ba")] == pytest.approx(100)
    assert not streets.page.view.grab().isNull()


def test_a_drawn_ring_is_one_junction_and_changes_as_a_whole(streets):
    streets.open(ring()).look(60)
    streets.set("roundabout", towards(90, 20))
    streets.click(towards(90, 55))
    assert streets.controls.node is None
    streets.click()  # its middle, where its symbol is
    assert len(streets.page.view.drawing.shapes.diagram.arms) == 4
    assert "circulating traffic" in streets.point_at("s", "rs")
    streets.run()
    table = streets.panel.turns
    assert sorted(table.topLevelItem(at).text(2) for at in range(4)) == ["150", "550", "560", "600"]
    user.click(streets.page.kinds["signal"])
    assert streets.rows() == [(f"R{name}", "signal") for name in "ensw"]
    streets.set("roundabout", towards(0, 20))
    assert streets.rows() == [("Re", "roundabout")]


def test_the_turns_add_up_to_their_road_where_traffic_leaves_by_a_connector(streets):
    tie = road("tie", "Z", "X", 300 + 300j, 0, road_class="connector")
    links = layer([*star().to_dict("records"), tie])
    streets.open(links, "o,d,trips\nW,E,300\nW,Z,200\nS,N,50\n").set("signal")
    streets.run()
    table = streets.panel.turns
    items = list(map(table.topLevelItem, range(table.topLevelItemCount())))
    from_west = {item.text(1): item for item in items if item.text(0).startswith("\u2192")}
    flows = {way: item.text(2) for way, item in from_west.items()}
    assert flows == {"left": "0", "ahead": "300", "right": "0", "zone": "200"}
    assert from_west["zone"].text(3) == from_west["ahead"].text(3)
    assert len(items) == 4 * 3 + 1
    table.setCurrentItem(from_west["zone"])
    assert streets.page.view.drawing.turn is None
    table.setCurrentItem(items[-1])
    assert streets.page.view.drawing.turn == streets.page.view.drawing.shapes.lanes[-1][-1]


def test_a_zone_takes_no_control(streets):
    streets.open().look(1200)
    streets.click(towards(0, 1000))
    assert streets.controls.node is None
    assert streets.page.isHidden()


def test_the_roads_are_read_in_a_task(streets, monkeypatch):
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    streets.open()
    streets.plugin.close_panels()
    panel = streets.plugin.show_junctions()
    assert panel.controls.map.roads is None
    assert "Reading" in panel.activity.text()
    user.wait_until(lambda: panel.controls.audit is not None)
    assert streets.canvas.mapTool() is panel.tool


def test_edits_that_wait_for_a_reading_reach_their_own_junctions(streets, monkeypatch):
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    streets.open().click()
    for kind in ("signal", "roundabout"):
        user.click(streets.page.kinds[kind])
    streets.click(towards(45, 400))  # on no junction
    streets.settle()
    assert streets.rows("control") == [("roundabout",)]
    assert streets.controls.node is None
    streets.do("undo")
    streets.settle()
    assert streets.rows("control") == [("signal",)]


def test_a_run_from_another_panel_has_a_control_that_waits(streets, monkeypatch):
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    streets.open().set("signal")
    assert streets.rows() == []
    assert run(streets.dialog).summary.controls.vehicle_hours > 0


def test_a_saved_project_has_a_control_that_waits(streets, monkeypatch):
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    streets.open().set("signal")
    streets.roads.dataChanged.emit()
    user.click(streets.page.kinds["roundabout"])
    assert streets.project.write(str(streets.folder / "a.qgz"))
    assert streets.rows("control") == [("roundabout",)]
    assert not streets.controls.layer.isModified()


def test_what_is_being_typed_outlasts_a_reading(streets, monkeypatch):
    streets.open().set("signal")
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    boxes = streets.panel.form.boxes
    streets.type(boxes["cycle"], "80")
    user.type_into(boxes["note"], "By the school")
    streets.settle()
    assert boxes["note"].text() == "By the school"
    assert streets.rows("cycle") == [(80,)]


def test_what_is_typed_behind_a_waiting_edit_is_kept(streets, monkeypatch):
    streets.open().set("signal")
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    for name, text in (("cycle", "80"), ("lost_time", "5"), ("note", "By the school")):
        streets.type(streets.panel.form.boxes[name], text)
    streets.settle()
    assert streets.rows("cycle", "lost_time", "note") == [(80, 5, "By the school")]


def test_an_edit_of_the_shown_junction_is_refused_behind_the_choice_of_another(
    streets, monkeypatch
):
    streets.open().set("signal")
    monkeypatch.setattr(pace, "FEW_ROWS", -1)
    streets.controls.layer.dataChanged.emit()
    streets.click(towards(45, 400))
    streets.panel.form.active.click()
    streets.settle()
    assert "Another junction was chosen" in streets.said()
    assert streets.rows("active") == [(1,)]
