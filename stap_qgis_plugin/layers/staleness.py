"""Marks the results whose inputs have changed since, and unmarks them when that is undone."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Union

from qgis.core import QgsApplication, QgsMapLayer, QgsProject, QgsTask, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ..solver_core.errors import StapError
from ..solver_core.inputs.fingerprints import fingerprint
from .editing import EDIT_SIGNALS
from .files import read_file
from .reading import LayerSnapshot
from .run_record import RunLayer, run_layers, run_of
from .runs import mark_stale

SETTLE_MILLISECONDS = 600
Key = tuple[str, str, str]  # source, role and scenario
Source = Union[LayerSnapshot, Path]


class _Reading(QgsTask):
    def __init__(self, sources: dict[Key, Source]) -> None:
        super().__init__("STAP", QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self._sources = sources
        self.found: dict[Key, str] = dict.fromkeys(sources, "unreadable")

    def run(self) -> bool:
        while self._sources and not self.isCanceled():
            (_, role, scenario), source = key, _ = self._sources.popitem()
            with suppress(StapError, MemoryError):
                table = (
                    read_file(source, role)
                    if isinstance(source, Path)
                    else source.read(role, self.isCanceled)
                )
                self.found[key] = fingerprint(table, role, scenario)
        return not self.isCanceled()


class StaleWatcher(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self._touched: set[str] = set()  # sources that may have changed since they were last read
        self._now: dict[Key, str] = {}
        self._task: _Reading | None = None
        self._files = QFileSystemWatcher(self, fileChanged=self._touch)
        self._soon = QTimer(
            self, singleShot=True, interval=SETTLE_MILLISECONDS, timeout=self._check
        )
        project.layersAdded.connect(self._watch)
        project.readProject.connect(self._doubt_all)
        self._watch(list(project.mapLayers().values()))

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self._task is not None

    def is_sure_of(self, run: RunLayer) -> bool:
        """Whether its mark is up to date. If not, the check begins without the usual delay."""
        if self._task is None and any(source in self._touched for source, _, _ in _keys(run)):
            self._check()
        return self._task is None

    def shut_down(self) -> None:
        if self._task is not None and not sip.isdeleted(self._task):
            self._task.cancel()
            self._task.waitForFinished()

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in (layer for layer in layers if isinstance(layer, QgsVectorLayer)):
            if (run := run_of(layer)) is None:
                for name in EDIT_SIGNALS:
                    getattr(layer, name).connect(self._edited)
                layer.undoStack().indexChanged.connect(self._edited)
                continue
            for key in _keys(run):
                if self._now.pop(key, None):
                    self._touched.add(key[0])  # the other runs' marks rest on it
                if Path(key[0]).is_file():
                    self._files.addPath(key[0])
            self._soon.start()

    def _edited(self) -> None:
        sender = self.sender()
        layer = sender if isinstance(sender, QgsVectorLayer) else sender and sender.parent()
        if isinstance(layer, QgsVectorLayer):
            self._touch(layer.id())

    def _touch(self, source: str) -> None:
        self._touched.add(source)
        self._soon.start()

    def _doubt_all(self) -> None:
        self._now.clear()
        for source, _, _ in (key for run in run_layers(self._project) for key in _keys(run)):
            self._touch(source)

    def _check(self) -> None:
        if self._task is not None:
            self._soon.start()
            return
        keys = {
            key
            for run in run_layers(self._project)
            for key in _keys(run)
            if key[0] in self._touched
        }
        self._touched -= {source for source, _, _ in keys}
        sources: dict[Key, Source] = {}
        for key in keys:  # of a source that is gone, nothing can be said
            if isinstance(layer := self._project.mapLayer(key[0]), QgsVectorLayer):
                sources[key] = LayerSnapshot(layer, self._project.transformContext())
            elif Path(key[0]).is_file():
                sources[key] = Path(key[0])
                self._files.addPath(key[0])  # a file that was replaced is no longer watched
        if sources:
            self._task = task = _Reading(sources)
            task.taskCompleted.connect(self._mark)
            task.taskTerminated.connect(self._forget_task)
            QgsApplication.taskManager().addTask(task)

    def _forget_task(self) -> None:
        self._task = None

    def _mark(self) -> None:
        self._now.update(self._task.found if self._task else {})
        self._task = None
        for run in list(run_layers(self._project)):
            entries = zip(_keys(run), run.summary.get("inputs", ()))
            changed = ", ".join(
                e["name"]
                for key, e in entries
                if self._now.get(key, e["fingerprint"]) != e["fingerprint"]
            )
            if changed != run.stale:
                mark_stale(self._project, run, changed)
        self.changed.emit()


def _keys(run: RunLayer) -> list[Key]:
    return [
        (entry["source"], entry["role"], run.scenario * (entry["role"] == "scenarios"))
        for entry in run.summary.get("inputs", ())
    ]
