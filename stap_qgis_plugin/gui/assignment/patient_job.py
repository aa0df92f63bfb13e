"""A job that lets the edits which still wait in a panel go first, without holding up the window."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qgis.PyQt.QtCore import QObject, QTimer

from ...layers.io.waiting_edits import edits_are_waiting
from ...processing.common.feedback import problems_of
from ...solver_core.errors import StoppedError
from ..common.job import Fail, Job

POLL_MILLISECONDS = 20


class _Held(NamedTuple):
    start: Callable[[], object]
    fail: Fail


class PatientJob(Job):
    """While it waits it counts as busy, and can be cancelled like any other."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._held: _Held | None = None
        self._poll = QTimer(self, interval=POLL_MILLISECONDS, timeout=self._start_held)

    @property
    def busy(self) -> bool:
        return self._held is not None or super().busy

    def after_edits(self, start: Callable[[], object], fail: Fail) -> None:
        """Call `start` once the edits are in their layers, unless the job is busy.

        Let `start` gather the parameters, since an edit may make a layer that is one of them.
        """
        if self.busy:
            return
        if not edits_are_waiting():
            start()
            return
        self._held = _Held(start, fail)
        self._poll.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        if held := self._take_held():
            self.busy_changed.emit(False)
            held.fail(problems_of(StoppedError()))
        else:
            super().cancel()

    def abandon(self) -> None:
        if self._take_held():
            self.busy_changed.emit(False)
        super().abandon()

    def _start_held(self) -> None:
        if not edits_are_waiting() and (held := self._take_held()):
            try:
                held.start()
            finally:
                if not self.busy:
                    self.busy_changed.emit(False)

    def _take_held(self) -> _Held | None:
        held = self._held
        self._held = None
        self._poll.stop()
        return held
