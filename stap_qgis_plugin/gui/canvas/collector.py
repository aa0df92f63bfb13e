"""Puts off Python's full collections while a large network is held for editing.

Each walks every row with all threads stopped, which takes 0.3 s on a region and finds little.
"""

from __future__ import annotations

import gc
import sys
from functools import partial

from qgis.PyQt.QtCore import QObject, QTimer

from ...solver_core.bulk import SharedSetting, Undo

NEVER = 2**30  # collections of young objects, before one of all
MOST_GROWTH = 5_000_000  # of Python's small blocks of memory: some 300 MB
CHECK_MILLISECONDS = 60_000  # counting the blocks takes 40 ms on a region


def _put_off() -> Undo:
    usual = gc.get_threshold()
    gc.set_threshold(*usual[:2], NEVER)
    return lambda: gc.set_threshold(*usual)


_no_full_collection = SharedSetting(_put_off)


class CollectorBrake(QObject):
    """While it is on, old garbage is collected only once memory has grown by much."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._holder = object()
        self._blocks = 0  # at the start, or after the last collection
        self._check = QTimer(self, interval=CHECK_MILLISECONDS, timeout=self._collect_if_grown)
        self.destroyed.connect(partial(_release, self._holder))

    def apply(self) -> None:
        if not self._check.isActive():
            _no_full_collection.want(self._holder, is_wanted=True)
            self._blocks = sys.getallocatedblocks()
            self._check.start()

    def release(self) -> None:
        self._check.stop()
        _release(self._holder)

    def _collect_if_grown(self) -> None:
        # The collector is off during a reading, whose half-made rows are no garbage.
        if gc.isenabled() and sys.getallocatedblocks() - self._blocks > MOST_GROWTH:
            gc.collect()
            self._blocks = sys.getallocatedblocks()


def _release(holder: object, *_signalled: object) -> None:
    _no_full_collection.want(holder, is_wanted=False)
