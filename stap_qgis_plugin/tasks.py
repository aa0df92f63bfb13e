"""Runs a function in QGIS's task manager. All of STAP's threads but Processing's start here."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from threading import Event, Lock
from typing import Generic, TypeVar

from qgis.core import QgsApplication, QgsMessageLog, QgsTask

from .bundle import tr
from .compat import keep_task_threads, quiet_task_flags
from .interpreter_sharing import sharing_the_interpreter
from .solver_core.errors import OUT_OF_MEMORY, StapError, StoppedError

Found = TypeVar("Found", covariant=True)
Cancelled = Callable[[], bool]

LONGEST_WAIT_SECONDS = 30  # for a cancelled task, which may be in a step that cannot be stopped


class Task(Generic[Found]):
    """A function for another thread, with what came of it. It stays usable after it has ended."""

    def __init__(
        self, work: Callable[[Cancelled], Found], on_cancel: Callable[[], object] = bool
    ) -> None:
        """`work` may touch no layer and no widget. `on_cancel` is for work that polls elsewhere."""
        self._work: Callable[[Cancelled], Found] | None = work
        self._on_cancel = on_cancel
        self._cancelled = Event()
        self._begun = Lock()  # taken for good by the thread that does the work
        self._returned = Event()
        self._found: list[Found] = []
        self._error: StapError = StoppedError()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def start(self, title: str, ended: Callable[[], object]) -> None:
        """Begin the work. `ended` is called later on this thread, once, whatever happens."""

        def end() -> None:
            del _running[self]
            self.give_back()
            ended()

        carrier = _Carrier(title, self._run, self.cancel)
        carrier.taskCompleted.connect(end)
        carrier.taskTerminated.connect(end)
        _running[self] = carrier
        keep_task_threads()
        QgsApplication.taskManager().addTask(carrier)

    def cancel(self) -> None:
        self._cancelled.set()
        self._on_cancel()

    def wait(self, seconds: float = LONGEST_WAIT_SECONDS) -> bool:
        """Tell whether the work returns in time. QGIS 3.22's own wait hangs the second time."""
        return self._returned.wait(seconds)

    def take_over(self, meanwhile: Callable[[], object]) -> None:
        """Do the work here, unless a thread has begun it. It calls `meanwhile` now and then."""

        def cancelled() -> bool:
            meanwhile()
            return self.cancelled

        self._run(cancelled)

    def give_back(self) -> None:
        """Free what the work borrowed, on the thread that lent it and while QGIS still exists."""
        self._work = None

    def deliver(
        self, succeed: Callable[[Found], object], fail: Callable[[StapError], object]
    ) -> None:
        """Hand over what the work found, or else why it found nothing."""
        if self._found:
            succeed(self._found.pop())
        else:
            fail(self._error)

    def _run(self, cancelled: Cancelled | None = None) -> None:
        if not self._begun.acquire(blocking=False):
            return
        try:
            if self._work is not None and not self.cancelled:
                with sharing_the_interpreter():
                    self._found.append(self._work(cancelled or self._cancelled.is_set))
        except StapError as error:
            self._error = _without_frames(error)
        except MemoryError:
            self._error = StapError(OUT_OF_MEMORY)
        except Exception:  # it must not open QGIS's error window from another thread
            QgsMessageLog.logMessage(traceback.format_exc(), "STAP")
            self._error = StapError(
                tr("The inputs could not be read. QGIS's Log Messages panel has the details.")
            )
        finally:
            self._returned.set()


class _Carrier(QgsTask):
    """What QGIS knows of a task. QGIS deletes it, so nothing else refers to it."""

    def __init__(self, title: str, run: Callable[[], None], cancel: Callable[[], None]) -> None:
        super().__init__(title, quiet_task_flags())
        self._run = run
        self._cancel = cancel

    def run(self) -> bool:
        self._run()
        return True

    def cancel(self) -> None:
        """Only tell the work. QGIS would delete a task that a thread is just about to start."""
        self._cancel()


# QGIS keeps no Python reference to a task.
_running: dict[Task[object], _Carrier] = {}


def end_tasks() -> None:
    """Cancel every task and wait for it. QGIS crashes if Python ends while one still runs."""
    for task in _running:
        task.cancel()
    for task in _running:
        task.wait()
        task.give_back()


def _without_frames(error: StapError) -> StapError:
    """Cut an error loose from its frames.

    They hold QGIS's objects in a cycle, which the collector would free on any thread.
    """
    error.__cause__ = None
    error.__context__ = None
    return error.with_traceback(None)
