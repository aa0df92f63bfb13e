"""Decides what is done at once, and what in a task."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import cast

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent

from ...interpreter_sharing import sharing_the_interpreter
from ...solver_core.errors import StapError
from ...tasks import LONGEST_WAIT_SECONDS, Task
from ..common.background import Background, Cancelled, Found

# Editing so many rows takes a few hundredths of a second. A task would only add a flicker.
FEW_ROWS = 500
READ_FOR_ONE_EDITED = 3  # rows, in the same time
BYTES_IN_A_ROW = 40  # of a file
LOCAL_PROVIDERS = ("ogr", "memory", "delimitedtext", "spatialite")
ANSWER_SECONDS = 0.0002  # a virtual field may ask the main thread once for each row


class Errand(Background):
    """Background work that the main thread can wait for, where a save cannot be put off."""

    _delivery: Callable[[], object] = bool

    def start(
        self,
        work: Callable[[Cancelled], Found],
        succeed: Callable[[Found], object],
        fail: Callable[[StapError], object],
    ) -> None:
        super().start(work, succeed, fail)
        self._delivery = partial(cast("Task[Found]", self._task).deliver, succeed, fail)

    def finish(self) -> bool:
        """Hold up this thread until the work has returned, and go on with what came of it.

        Tell whether it returned in time. If not, it goes on in the background as before.
        """
        task = self._task
        if task is None:
            return True
        task.take_over(_answer_expressions)  # other work may hold every thread for hours
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while not task.wait(ANSWER_SECONDS):
            if time.monotonic() > deadline:
                return False
            _answer_expressions()
        if self._task is task:
            self._task = None
            self._delivery()
            self.busy_changed.emit()
        return True


def _answer_expressions() -> None:
    """Answer the threads whose expressions, such as `get_feature`, wait to be given a layer.

    No other event is taken, since this may be in the middle of a save.
    """
    project = QgsProject.instance()
    layers = project.mapLayers().values()
    for asked in (QgsApplication.instance(), project, project.layerStore(), *layers):
        QgsApplication.sendPostedEvents(asked, QEvent.Type.MetaCall)


def are_few(rows: int) -> bool:
    """Tell whether so many rows can be edited without a task."""
    return rows <= FEW_ROWS


def are_few_to_read(rows: int) -> bool:
    return rows <= READ_FOR_ONE_EDITED * FEW_ROWS


def read_quickly(sources: Iterable[QgsVectorLayer | Path | None]) -> bool:
    """Tell whether these are sure to be small and near enough to be read without a task."""
    rows = 0
    for source in sources:
        if isinstance(source, Path):
            try:
                rows += source.stat().st_size // BYTES_IN_A_ROW
            except OSError:  # the reading will say so
                continue
        elif source is not None:
            if source.providerType() not in LOCAL_PROVIDERS or source.featureCount() < 0:
                return False
            rows += source.featureCount()
    return are_few_to_read(rows)


def carry_out(
    background: Background,
    work: Callable[[Cancelled], Found],
    succeed: Callable[[Found], object],
    fail: Callable[[StapError], object],
    at_once: bool,
) -> None:
    """Do some work here and now, or else in a task. It takes the place of any that is running."""
    if not at_once:
        background.start(work, succeed, fail)
        return
    background.abandon()
    try:
        with sharing_the_interpreter():
            found = work(bool)
    except StapError as error:
        fail(error)
    else:
        succeed(found)
