"""The edits that a user has made in a panel, but that are not yet in their layers.

Whatever runs the model or saves it waits for them, or else has them finished first.
"""

from __future__ import annotations

from typing import Protocol
from weakref import WeakSet

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ...bundle import tr


class EditQueue(Protocol):
    """Where a panel's edits wait. It is a `QObject` of the main thread."""

    @property
    def busy(self) -> bool: ...

    def finish(self) -> bool: ...


_queues: WeakSet[EditQueue] = WeakSet()


def note_queue(queue: EditQueue) -> None:
    """Count a queue's edits among those that wait, for as long as it exists."""
    _queues.add(queue)


def edits_are_waiting() -> bool:
    return bool(_busy_queues())


def finish_edits() -> bool:
    """Make every waiting edit now. The window stands still meanwhile, so wait where you can.

    Give False if a reading was too slow to wait for, which the panel has then told the user.
    """
    return all(queue.finish() for queue in _busy_queues())


def unfinished_text() -> str:
    return tr(
        "Your last edits still wait for the layers to be read. Save or run again once they show."
    )


def _busy_queues() -> list[EditQueue]:
    application = QCoreApplication.instance()
    if application is None or QThread.currentThread() != application.thread():
        return []  # QGIS 3.22 prepares a model's later steps on the model's own thread
    return [queue for queue in _queues if not sip.isdeleted(queue) and queue.busy]
