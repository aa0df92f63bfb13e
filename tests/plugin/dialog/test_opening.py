"""The panel opens in steps, and makes ready what Run needs."""

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLineEdit

from scripts.in_qgis.user import pause, wait_until
from stap_qgis_plugin.gui.assignment.dialog import AssignmentDialog
from stap_qgis_plugin.gui.assignment.field_box import FieldBox
from stap_qgis_plugin.gui.common.steps import Steps
from stap_qgis_plugin.layers.io.writing import fields_of
from stap_qgis_plugin.processing.algorithms import check
from stap_qgis_plugin.solver_core.inputs.tables.field_roles import LINK_ROLES
from stap_qgis_plugin.solver_core.inputs.tables.table import object_column
from tests.plugin.support import add_layer
from tests.support import EXAMPLE


@pytest.mark.parametrize(
    ("meanwhile", "expected"),
    [
        (lambda steps: None, [1, 2, 3, "shown"]),
        (Steps.take_all, [1, 2, 3, "shown"]),
        (Steps.drop, [1]),
    ],
)
def test_each_step_is_taken_once_whatever_comes_between(qgis_app, meanwhile, expected):
    taken = []
    steps = Steps(taken.append(number) for number in (1, 2, 3))
    steps.take_in_turns(then=lambda: taken.append("shown"))
    assert taken == [1]
    meanwhile(steps)
    wait_until(lambda: len(taken) >= len(expected))
    pause(0.1)
    assert taken == expected


@pytest.mark.parametrize("in_view", [True, False])
def test_a_box_of_fields_that_is_unfolded_late_shows_the_choices_in_order(qgis_app, in_view):
    box = FieldBox("Fields", LINK_ROLES)
    setting = QLineEdit()
    box.add_row("Setting", setting)
    box.choices = {"speed": "v"}
    box.show_table(fields_of(dict.fromkeys("cv", object_column(["1"]))), {"capacity": "c"})
    assert not box.combos
    box.setVisible(in_view)
    box.setCollapsed(False)
    box.show()
    pause(0.05)
    shown = {role: combo.currentField() for role, combo in box.combos.items()}
    assert shown == {**dict.fromkeys(LINK_ROLES, ""), "capacity": "c", "speed": "v"}
    stops = []
    widget = box
    while (widget := widget.nextInFocusChain()) is not box:
        if widget.isVisible() and widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
            stops.append(widget)
    assert stops == [*box.combos.values(), setting] == sorted(stops, key=lambda stop: stop.y())
    box.close()


def test_a_panel_that_failed_to_open_is_made_anew(plugin, project, monkeypatch):
    def fail(dialog):
        raise OSError("The drive is gone.")

    plugin.unload()
    plugin.initGui()
    with monkeypatch.context() as patch, pytest.raises(OSError, match="drive is gone"):
        patch.setattr(AssignmentDialog, "follow_project", fail)
        plugin.show_dialog()
    dialog = plugin.show_dialog()
    assert dialog.parent().dockWidgetArea(dialog) == Qt.DockWidgetArea.RightDockWidgetArea
    assert dialog.parent().findChildren(AssignmentDialog) == [dialog]


def test_the_solver_starts_once_a_large_network_has_trips(dialog, project, monkeypatch):
    started = []
    monkeypatch.setattr(check, "start_worker", lambda: started.append(1))
    monkeypatch.setattr(check, "MANY_LINKS", 10)
    dialog.inputs.pickers["links"].choose(add_layer(EXAMPLE / "roads.geojson"))
    wait_until(lambda: not dialog.reader.busy)
    assert not started
    dialog.inputs.pickers["demand"].choose(EXAMPLE / "trips.csv")
    wait_until(lambda: not dialog.reader.busy)
    assert started
