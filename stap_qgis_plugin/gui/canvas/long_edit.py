"""Makes a large edit in slices, as one step of undo, while the user can only watch or cancel."""

from __future__ import annotations

import time
from collections.abc import Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from ...bundle import tr
from ...layers.io.edit_buffer import start_editing
from ...layers.model.row_edits import RowEdit, announced_once
from ...solver_core.errors import StapError
from ..common.widgets import Note

SLICE_SECONDS = 0.025
WIDTH = 20  # lines


class LongEdit(QDialog):
    """Being modal, it keeps the user's own edits out. Whatever else ends it takes all of it back.

    It calls `succeed`, or else `fail` with the reason. If the user cancelled, it calls neither.
    """

    def __init__(
        self,
        window: QWidget,
        title: str,
        edit: RowEdit,
        succeed: Callable[[], object],
        fail: Callable[[StapError], object],
    ) -> None:
        super().__init__(window)
        self._title = title
        self._edit = edit
        self._succeed = succeed
        self._fail = fail
        self.is_under_way = False
        self.bar = QProgressBar(maximum=edit.rows, value=0)
        self._next_slice = QTimer(self, singleShot=True, timeout=self._write_slice)
        # A script or an autosave may still do these. By `willBeDeleted` it would be too late.
        self._interruptions = (
            (edit.layer.beforeCommitChanges, self._interrupt),
            (edit.layer.beforeRollBack, self._interrupt),
            (QgsProject.instance().layerWillBeRemoved[str], self._interrupt_if_own),
        )
        self._lay_out()

    def begin(self) -> None:
        start_editing(self._edit.layer)
        self._edit.layer.beginEditCommand(self._title)
        self.is_under_way = True
        for signal, slot in self._interruptions:
            signal.connect(slot)
        self.show()
        self._next_slice.start()

    @property
    def is_between_slices(self) -> bool:
        return self._next_slice.isActive()

    def finish(self) -> None:
        """Write the rest without letting the window have its turn."""
        while self.is_under_way:
            self._write_slice()

    def reject(self) -> None:
        self._end(is_whole=False)
        super().reject()

    def _write_slice(self) -> None:
        self._next_slice.stop()
        deadline = time.perf_counter() + SLICE_SECONDS
        try:
            for steps, is_taken in enumerate(self._edit.steps, 1):
                if not is_taken:
                    text = tr('The layer "{}" refused the change. Check its file.')
                    raise StapError(text.format(self._edit.layer.name()))
                if time.perf_counter() > deadline:
                    self.bar.setValue(min(self.bar.value() + steps, self.bar.maximum()))
                    self._next_slice.start()
                    return
        except StapError as error:
            self._give_up(error)
        except Exception:  # or half of it would stay, behind a window that never closes
            self.reject()
            raise
        else:
            self._end(is_whole=True)
            self._succeed()
            self.accept()

    def _interrupt_if_own(self, layer_id: str) -> None:
        if layer_id == self._edit.layer.id():
            self._interrupt()

    def _interrupt(self) -> None:
        text = tr('"{}" was saved or closed meanwhile, so the change was not made.')
        self._give_up(StapError(text.format(self._edit.layer.name())))

    def _give_up(self, error: StapError) -> None:
        self._end(is_whole=False)
        self._fail(error)
        self.reject()

    def _end(self, is_whole: bool) -> None:
        if not self.is_under_way:
            return
        self._next_slice.stop()
        for signal, slot in self._interruptions:
            signal.disconnect(slot)
        self._edit.steps.close()  # with any request that it has open
        layer = self._edit.layer
        if is_whole:
            layer.endEditCommand()
        else:
            with announced_once(layer):
                layer.destroyEditCommand()
            layer.editCommandDestroyed.emit()
        self.is_under_way = False
        layer.triggerRepaint()

    def _lay_out(self) -> None:
        self.setWindowTitle(self._title)
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setMinimumWidth(WIDTH * self.fontMetrics().height())
        text = tr('Writing {:,} rows to "{}"…').format(self._edit.rows, self._edit.layer.name())
        cancel = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, rejected=self.reject)
        # The Enter that started the edit may still be held.
        cancel.buttons()[0].setAutoDefault(False)
        column = QVBoxLayout(self)
        for widget in (Note(text), self.bar, cancel):
            column.addWidget(widget)
