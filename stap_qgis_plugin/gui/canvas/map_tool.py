"""What the map tools share: finding links, hovering, dragging, hints and Escape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent

from ...bundle import tr
from ...solver_core.editing.interactions.checked_rows import Change
from ...solver_core.editing.network.editable_network import Roads
from ...solver_core.editing.network.picking import Picker, Spot
from ...solver_core.errors import StapError
from ...solver_core.inputs.interactions.rows import InteractionRow
from ..common.background import Found
from .backlog import Backlog
from .commit import commit
from .highlight import CAUSE, EFFECT, HOVERED, Highlight
from .workspace import Workspace

LEAST_DRAG = 6  # pixels


class _LeaveWatcher(QObject):
    """Signals that the mouse has left the widget whose events it filters."""

    left = pyqtSignal()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.left.emit()
        return False


class LinkTool(QgsMapTool):
    """The base of the tools that pick links and junctions on the map.

    A tool is idle, or busy with a gesture that Escape cancels. A second Escape puts it down.
    So does closing the project.
    """

    hinted = pyqtSignal(str)
    drags = False
    only_asks = False  # then a click that still waits goes with the tool, which no edit may

    def __init__(self, canvas: QgsMapCanvas, workspace: Workspace) -> None:
        super().__init__(canvas)
        self.workspace = workspace
        self.replacing: int | None = None  # the row whose links are being picked anew
        self.hover = Highlight(canvas, HOVERED)
        self.causes = Highlight(canvas, CAUSE)
        self.effects = Highlight(canvas, EFFECT)
        self._occasion = 0  # it passes with Escape
        self.is_in_hand = False  # `isActive` changes too late, or too early, by QGIS's version
        self._pressed: QPoint | None = None
        self._box: QgsRubberBand | None = None
        self._leaving = _LeaveWatcher(self)
        self._leaving.left.connect(self.hover.clear)
        self.setCursor(Qt.CursorShape.CrossCursor)
        workspace.roads_changed.connect(self._start_over)
        canvas.destinationCrsChanged.connect(self._start_over)
        QgsProject.instance().cleared.connect(self.put_down)

    # What each tool defines

    @property
    def busy(self) -> bool:
        return False

    def hint(self) -> str:
        raise NotImplementedError

    def hovered(self, spot: Spot) -> Sequence[int]:
        return [] if spot.link is None else [spot.link]

    def click(self, spot: Spot, adding: bool) -> None:
        raise NotImplementedError

    def drag(self, roads: Roads, links: list[int], adding: bool) -> None:
        """Take a rectangle that the user dragged over these links."""

    def confirm(self, roads: Roads) -> None:
        """Take a press of Enter or of the right button."""

    def forget(self) -> None:
        """Drop the gesture under way."""

    def picked(self) -> tuple[Sequence[int], Sequence[int]]:
        """Give the links so far: those that cause, and those downstream or affected."""
        return (), ()

    # What they share

    def reset(self) -> None:
        self.replacing = None
        self._start_over()

    def reset_in_turn(self) -> None:
        """Drop the gesture, once the clicks that still wait have had their turn in it."""
        self.backlog.tidy_in_turn(self.reset)

    def cancel(self) -> None:
        self._occasion += 1
        if self.busy or self._pressed is not None:
            self.reset()
        else:
            self.put_down()

    def put_down(self) -> None:
        self.canvas().unsetMapTool(self)

    def redraw(self) -> None:
        for highlight, links in zip((self.causes, self.effects), self.picked()):
            self._show(highlight, links if self.is_in_hand else ())
        if self.isActive():
            changing = tr("Changing its links.") + " " if self.replacing is not None else ""
            self.hinted.emit(changing + self.hint())

    def add(
        self, title: str, rows: list[InteractionRow], then: Callable[[], object] = bool
    ) -> None:
        """Add rows to the interactions, or give the row being replaced the first one's links."""
        audit = self.workspace.audit
        key = self.replacing
        change = Change(added=rows)
        if audit is not None and key is not None:
            if key not in audit.entries:
                self.reset()
                raise StapError(
                    tr("The interaction was saved or deleted meanwhile. Select it again.")
                )
            old = audit.entries[key].row
            new = rows[0]._replace(value=old.value, active=old.active, note=old.note)
            change = Change(replaced={key: new})

        def finish() -> None:
            self.reset()
            then()

        commit(self.workspace, title, change, finish)

    @property
    def backlog(self) -> Backlog:
        """Where the tool's clicks wait until the data is current."""
        return self.workspace.backlog

    def attempt(self, act: Callable[[Roads], None]) -> None:
        """Act on the roads once they are current, unless the user has cancelled by then."""
        occasion = self._occasion

        def step() -> None:
            if occasion != self._occasion or self.workspace.roads is None:
                return
            try:
                act(self.workspace.roads)
            finally:
                self.redraw()

        self.backlog.add(step)

    def work_out(self, work: Callable[[], Found], then: Callable[[Found], object]) -> None:
        """Go through all the roads, in a task if they are many, and go on with what is found."""
        occasion = self._occasion

        def go_on(found: Found) -> None:
            if occasion == self._occasion:
                then(found)
                self.redraw()

        self.backlog.work_out(work, go_on, at_once=self.workspace.is_small)

    def activate(self) -> None:
        super().activate()
        self.is_in_hand = True
        self.canvas().viewport().installEventFilter(self._leaving)
        self.canvas().setFocus()
        self.hinted.emit(self.hint())

    def deactivate(self) -> None:
        self.canvas().viewport().removeEventFilter(self._leaving)
        if self.only_asks:
            self._occasion += 1
        self.is_in_hand = False
        self._drop_pointing()
        self.redraw()
        self.reset_in_turn()
        self.hinted.emit("")
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._pressed = event.pos() if event.button() == Qt.MouseButton.LeftButton else None

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        area = self._dragged(event)
        if area is not None:
            if self._box is None:
                self._box = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.PolygonGeometry)
                self._box.setColor(QColor(255, 210, 31, 70))
            self._box.setToGeometry(QgsGeometry.fromRect(area), None)
            self._show(self.hover, self._links_in(area))
        else:
            spot = self._spot(event)
            self._show(self.hover, () if spot is None else self.hovered(spot))

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        area = self._dragged(event)
        pressed = self._pressed is not None
        adding = bool(
            event.modifiers()
            & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
        )
        self._drop_pointing()
        if event.button() == Qt.MouseButton.RightButton:
            self.attempt(self.confirm)
        elif area is not None:
            self._attempt_here(lambda roads: self.drag(roads, self._links_in(area), adding))
        elif pressed:
            point = self.toMapCoordinates(event.pos())
            pixel = self.canvas().mapUnitsPerPixel()
            self._attempt_here(lambda _: self._click_at(point, pixel, adding))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancel()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.attempt(self.confirm)
        elif event.key() not in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            return
        event.ignore()  # which tells QGIS not to act on it too, as by deleting selected features

    def _attempt_here(self, act: Callable[[Roads], None]) -> None:
        """Attempt what holds a place on the map, which another CRS would make another place."""
        crs = self.canvas().mapSettings().destinationCrs()

        def act_if_same_map(roads: Roads) -> None:
            if crs != self.canvas().mapSettings().destinationCrs():
                raise StapError(tr("The map's CRS changed meanwhile, so your click was dropped."))
            act(roads)

        self.attempt(act_if_same_map)

    def _click_at(self, point: QgsPointXY, pixel: float, adding: bool) -> None:
        if (spot := self._spot_at(point, pixel)) is not None:
            self.click(spot, adding)

    def _start_over(self) -> None:
        self._drop_pointing()
        self.forget()
        self.redraw()

    def _drop_pointing(self) -> None:
        self._pressed = None
        self._drop_box()
        self.hover.clear()

    def _picker(self) -> Picker | None:
        return self.workspace.picker(self.canvas().mapSettings().destinationCrs())

    def _spot(self, event: QgsMapMouseEvent) -> Spot | None:
        return self._spot_at(self.toMapCoordinates(event.pos()), self.canvas().mapUnitsPerPixel())

    def _spot_at(self, point: QgsPointXY, pixel: float) -> Spot | None:
        roads = self.workspace.roads
        picker = self._picker()
        if roads is None or picker is None or not self.workspace.has_current_roads:
            return None
        xy = np.array([point.x(), point.y()])
        return Spot(roads, picker, xy, pixel, self.workspace.side)

    def _show(self, highlight: Highlight, links: Sequence[int]) -> None:
        picker = self._picker() if links else None
        if picker is None:
            highlight.clear()
        elif list(links) != highlight.links:
            highlight.show(picker.lines, links, self.workspace.side)

    def _dragged(self, event: QgsMapMouseEvent) -> QgsRectangle | None:
        if (
            not self.drags
            or self._pressed is None
            or (event.pos() - self._pressed).manhattanLength() < LEAST_DRAG
        ):
            return None
        return QgsRectangle(
            self.toMapCoordinates(self._pressed), self.toMapCoordinates(event.pos())
        )

    def _links_in(self, area: QgsRectangle) -> list[int]:
        low, high = np.array(
            [[area.xMinimum(), area.yMinimum()], [area.xMaximum(), area.yMaximum()]]
        )
        picker = self._picker()
        return [] if picker is None else picker.links_in(low, high)

    def _drop_box(self) -> None:
        if self._box is not None:
            sip.delete(self._box)
            self._box = None
