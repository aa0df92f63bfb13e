"""Takes the user's steps in their order, each on current data, and the slow ones in a task."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...bundle import tr
from ...layers.io.edit_buffer import one_step
from ...layers.io.waiting_edits import note_queue, unfinished_text
from ...layers.model.row_edits import RowEdit
from ...solver_core.errors import StapError
from ..common.background import Found
from ..common.problem_text import error_message
from .long_edit import LongEdit
from .pace import Errand, are_few, carry_out

Act = Callable[[], object]


@dataclass(frozen=True)
class _Tidying:
    """A step that is taken even if those before it are dropped."""

    act: Act

    def __call__(self) -> object:
        return self.act()


class Backlog(QObject):
    """The steps that wait for a reading, or for an earlier step.

    Its owner calls `work_off` after each reading, and `outdate` when the layers change.
    Runs and saves know of it through `waiting_edits`.
    """

    busy_changed = pyqtSignal()
    needed = pyqtSignal()  # a step waits for whatever has changed to be read
    refused = pyqtSignal(str)  # why a step was not taken
    written = pyqtSignal()  # an edit has ended, and its layer must be read again

    def __init__(
        self,
        is_current: Callable[[], bool],
        readings: Sequence[Errand],
        panel: QWidget,
        parent: QObject,
    ) -> None:
        """`readings` are those that make the data current. `panel` is any widget in the window."""
        super().__init__(parent)
        self._is_current = is_current
        self._readings = readings
        self._panel = panel
        self._waiting: deque[Act] = deque()
        self._thinking = Errand(tr("STAP: working out an edit"), self)
        self._thinking.busy_changed.connect(self.busy_changed)
        self._breath = QTimer(self, singleShot=True, interval=1, timeout=self.needed)
        self._breath.timeout.connect(self.busy_changed)
        self._unsaved_after_saving = QTimer(self, singleShot=True, timeout=self._note_unsaved)
        self.long_edit: LongEdit | None = None
        self.is_taking_step = False
        self._layer_id = ""  # of the layer whose rows the steps name
        note_queue(self)

    @property
    def is_writing(self) -> bool:
        """Whether a layer holds a part of an edit, and must not be read."""
        return self.long_edit is not None and self.long_edit.is_under_way

    @property
    def is_working(self) -> bool:
        return self._thinking.busy or self._breath.isActive() or self.long_edit is not None

    @property
    def busy(self) -> bool:
        return self.is_working or bool(self._waiting)

    def add(self, act: Act) -> None:
        """Take a step once the data is current, which may be now."""
        self._waiting.append(act)
        self.needed.emit()
        self._note_unsaved()

    def in_turn(self, act: Act) -> None:
        """Take a step that needs no current data, but must not overtake another."""
        if self.busy:
            self.add(act)
        else:
            self.attempt(act)
            self._note_unsaved()

    def tidy_in_turn(self, act: Act) -> None:
        """Clear away what the steps so far need, once they are taken or dropped."""
        if self.is_taking_step:
            act()
        else:
            self.in_turn(_Tidying(act))

    def go_on(self, act: Act, at_once: bool) -> None:
        """Go on with the present step: at once, or after the window has had its turn."""
        if at_once:
            act()
        else:
            self._waiting.appendleft(act)
            self._breath.start()

    def attempt(self, act: Act) -> None:
        is_within_step = self.is_taking_step
        self.is_taking_step = True
        try:
            act()
        except StapError as error:
            self._refuse(error)
        finally:
            self.is_taking_step = is_within_step

    def work_off(self) -> None:
        while self._waiting and not self.is_working and self._is_current():
            self.attempt(self._waiting.popleft())

    def finish(self) -> bool:
        """Take every step now. A step that asks for this has had all those before it taken.

        Give False if a reading was too slow to wait for. The steps then go on waiting.
        """
        while self.busy and not self.is_taking_step:
            if self.long_edit is not None:
                if not self.long_edit.is_between_slices:
                    break  # the edit's own signals have led here
                self.long_edit.finish()
                continue
            self._breath.stop()
            waiting = list(self._waiting)
            self.needed.emit()
            running = [each for each in (*self._readings, self._thinking) if each.busy]
            if running and self.busy:
                if not running[0].finish():
                    self.refused.emit(unfinished_text())
                    self._unsaved_after_saving.start()
                    return False
            elif not self.is_working and list(self._waiting) == waiting:
                break  # nothing is left that could bring it on
        self.busy_changed.emit()
        return True

    def work_out(
        self, work: Callable[[], Found], then: Callable[[Found], object], at_once: bool
    ) -> None:
        """Go on with what `work` finds. It must touch no layer and no widget."""

        def succeed(found: Found) -> None:
            self.attempt(lambda: then(found))
            self.needed.emit()

        def fail(error: StapError) -> None:
            self._refuse(error)
            self.needed.emit()

        if at_once:
            then(work())
        else:
            carry_out(self._thinking, lambda _: work(), succeed, fail, at_once=False)

    def write(self, title: str, edit: RowEdit, then: Act) -> None:
        """Make an edit as one step of undo, and go on once all of it is made and read."""
        if are_few(edit.rows):
            one_step(edit.layer, title, lambda: all(edit.steps))
            self._waiting.appendleft(then)
            self.written.emit()
            self.needed.emit()
            return
        window = self._panel.parentWidget() or self._panel
        go_on = partial(self._waiting.appendleft, then)
        long_edit = LongEdit(window, title, edit, go_on, self._refuse)
        long_edit.finished.connect(self._forget_edit)
        self.long_edit = long_edit
        try:
            long_edit.begin()
        except StapError:
            long_edit.reject()
            raise
        self.busy_changed.emit()

    def outdate(self) -> None:
        """Drop what is being worked out, since it rests on layers that have changed."""
        if self._thinking.busy:
            self._thinking.abandon()
            self.refused.emit(tr("The inputs changed meanwhile, so nothing was done. Try again."))

    def edit_in(self, layer: QgsVectorLayer | None) -> None:
        """Note the layer that is edited. In another, a waiting step would meet other rows."""
        former_id = self._layer_id
        self._layer_id = "" if layer is None else layer.id()
        if former_id not in ("", self._layer_id) and self._waiting:
            self._drop_waiting()
            self.refused.emit(tr("The layer was replaced, so your last clicks were dropped."))
            self.busy_changed.emit()

    def clear(self) -> None:
        """Drop every step, and take back an edit that is not yet whole."""
        self._drop_waiting()
        self._thinking.abandon()
        if self.long_edit is not None:
            self.long_edit.reject()

    def _drop_waiting(self) -> None:
        tidyings = [act for act in self._waiting if isinstance(act, _Tidying)]
        self._waiting.clear()
        for tidy in tidyings:
            tidy()

    def _note_unsaved(self) -> None:
        """Have QGIS ask before it closes the project. It sees nothing to save in any layer yet."""
        if self.busy:
            QgsProject.instance().setDirty(True)

    def _forget_edit(self) -> None:
        if self.long_edit is not None:
            self.long_edit.deleteLater()
            self.long_edit = None
            self._breath.start()  # to read it later, as its layer may be on its way out
            self.written.emit()
            self.busy_changed.emit()

    def _refuse(self, error: StapError) -> None:
        self.refused.emit(error_message(error))
