"""Where the GeoPackages that STAP makes for a project are kept.

They lie in a folder beside the project file. A project that has no file yet uses a folder of the
QGIS profile, and its files follow it when it is first saved. Save As makes copies.
"""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsMapLayer,
    QgsMessageLog,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, QTimer

from ..solver_core.errors import InputError, StapError
from ..solver_core.outputs.sheet import Sheet
from ..solver_core.outputs.staging import cannot_write, check_writable, staged
from .writing import write_sheet

SUFFIX = "_stap"
STATE_SUFFIX = ".npz"  # of the file beside a run that holds its state


def _waiting_room() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "stap", "unsaved")


def _folder(project: QgsProject) -> Path:
    if not project.fileName() or project.projectStorage() is not None:
        return _waiting_room()
    return Path(project.absolutePath(), project.baseName() + SUFFIX)


def new_file(project: QgsProject, stem: str) -> Path:
    """An unused name for a GeoPackage, `stem` if it can be, in a folder that can be written."""
    folder = _folder(project)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    used = {file_of(layer) for layer in project.mapLayers().values()}
    names = (
        folder / (f"{stem} ({copy}).gpkg" if copy > 1 else f"{stem}.gpkg") for copy in count(1)
    )
    path = next(path for path in names if not path.exists() and path not in used)
    check_writable(path)
    return path


def new_layer(
    project: QgsProject, stem: str, name: str, sheet: Sheet, crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """Written to a new file, and added to the project."""
    with staged(path := new_file(project, stem)) as stage:
        write_sheet(stage, stem, sheet, crs)
    return add_layer(project, QgsVectorLayer(f"{path}|layername={stem}", name, "ogr"))


def add_layer(project: QgsProject, layer: QgsVectorLayer) -> QgsVectorLayer:
    """On top if it is drawn, and at the bottom if it is a table."""
    project.addMapLayer(layer, False)
    root = project.layerTreeRoot()
    root.insertLayer(0 if layer.isSpatial() else len(root.children()), layer)
    return layer


def file_of(layer: QgsMapLayer) -> Path | None:
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path) if path else None


def check_unused(project: QgsProject | None, target: Path) -> None:
    for layer in project.mapLayers().values() if project else ():
        if (path := file_of(layer)) and path.resolve() == target.resolve():
            raise InputError.of(
                target.name, f'The layer "{layer.name()}" uses this file.', "Choose another name."
            )


def repoint(layer: QgsMapLayer, source: str) -> None:
    """Keep the layer with its style, but read it from `source`."""
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())


class Relocator(QObject):
    """Brings a saved project's files to lie beside it."""

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        # Not from within the signal: the project must be saved again afterwards.
        self._soon = QTimer(self, singleShot=True, timeout=self._relocate)
        project.projectSaved.connect(self._soon.start)

    def _relocate(self) -> None:
        if _folder(self._project) == _waiting_room():
            return
        waiting: dict[Path, list[QgsMapLayer]] = {}
        for layer in self._project.mapLayers().values():
            path = file_of(layer) if layer.isValid() else None
            if path and path.suffix == ".gpkg" and self._is_elsewhere(path.parent):
                waiting.setdefault(path, []).append(layer)
        # A layer with unsaved edits waits for a later save, as a new source would drop them.
        moved = [
            self._move(path, layers)
            for path, layers in waiting.items()
            if not any(layer.isModified() for layer in layers)
        ]
        if any(moved):
            self._project.write()

    def _is_elsewhere(self, folder: Path) -> bool:
        ours = folder == _waiting_room() or folder.name.endswith(SUFFIX)
        return ours and folder.resolve() != _folder(self._project).resolve()

    def _move(self, path: Path, layers: list[QgsMapLayer]) -> bool:
        try:
            target = new_file(self._project, path.stem.partition(" (")[0])
            # SQLite's own copy includes what is still in the file's journal.
            with (
                staged(target) as stage,
                closing(sqlite3.connect(path)) as old,
                closing(sqlite3.connect(stage)) as new,
            ):
                old.backup(new)
                if (state := path.with_suffix(STATE_SUFFIX)).exists():
                    shutil.copyfile(state, stage.with_suffix(STATE_SUFFIX))
        except (StapError, sqlite3.Error) as error:
            QgsMessageLog.logMessage(
                f"{path} stays where it is. {error}", "STAP", Qgis.MessageLevel.Warning
            )
            return False
        for layer in layers:
            _, bar, options = layer.source().partition("|")
            if layer.isEditable():
                layer.rollBack()
            repoint(layer, f"{target}{bar}{options}")
        if path.parent == _waiting_room():
            with suppress(OSError):  # Windows may still hold it open; a stray copy does no harm
                path.with_suffix(STATE_SUFFIX).unlink(missing_ok=True)
                path.unlink()
        return True
