"""Where the GeoPackages that STAP makes for a project are kept.

They lie in a folder beside the project file. A project that has no file yet uses a folder of the
QGIS profile, and its files follow it when it is first saved. Save As makes copies.
"""

from __future__ import annotations

import hashlib
import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...solver_core.errors import InputError
from ...solver_core.outputs.sheet import Sheet
from ...solver_core.outputs.staging import cannot_write, check_writable, staged
from .geopackage.copying import NotCopiedError, copy_database
from .namesakes import is_used_by_namesake
from .writing import write_sheet

SUFFIX = "_stap"
STATE_SUFFIX = ".npz"  # of the file beside a run that holds its state


def _unsaved_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "stap", "unsaved")


def _folder(project: QgsProject) -> Path:
    if not project.fileName():
        return _unsaved_folder()
    if project.projectStorage() is not None:  # a database, which has no folder to lie in
        name = hashlib.sha256(project.fileName().encode()).hexdigest()[:12]
        return _unsaved_folder().with_name(name + SUFFIX)
    file = Path(project.absoluteFilePath())
    usual = Path(project.absolutePath(), project.baseName() + SUFFIX)
    own = file.with_name(file.name + SUFFIX)  # beside a project that differs only in its ending
    try:
        return own if own.is_dir() or is_used_by_namesake(file, usual) else usual
    except OSError:  # the project's folder is out of reach, which the first write will say
        return usual


def new_file(project: QgsProject, stem: str) -> Path:
    """Find an unused name for a GeoPackage, `stem` if it can be, in a writable folder."""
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
    """Write a sheet to a new file, and add it to the project."""
    path = new_file(project, stem)
    with staged(path) as stage:
        write_sheet(stage, stem, sheet, crs)
    return add_layer(project, QgsVectorLayer(f"{path}|layername={stem}", name, "ogr"))


def unstyled_layer(source: str, provider: str = "ogr") -> QgsVectorLayer:
    """Open a layer that STAP is about to style, without QGIS's search for a style of its own."""
    return QgsVectorLayer(source, "", provider, QgsVectorLayer.LayerOptions(loadDefaultStyle=False))


def add_layer(project: QgsProject, layer: QgsVectorLayer) -> QgsVectorLayer:
    """Add a layer to the project: on top if it is drawn, at the bottom if it is a table."""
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
    """Refuse to write a file that a layer of the project reads."""
    resolved = target.resolve()
    for layer in project.mapLayers().values() if project else ():
        if (path := file_of(layer)) and path.resolve() == resolved:
            raise InputError.of(
                target.name,
                f'The layer "{layer.name()}" uses this file.',
                "Choose another name.",
                code="file-in-use",
            )


def repoint(layer: QgsMapLayer, source: str) -> None:
    """Keep the layer with its style, its CRS and its unsaved edits, but read it from `source`."""
    crs = layer.crs()
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)


def belongs_elsewhere(project: QgsProject, layer: QgsMapLayer) -> bool:
    """Tell whether a layer's file lies in the folder of an unsaved or another project."""
    path = file_of(layer) if layer.isValid() else None
    home = _folder(project)
    if path is None or path.suffix != ".gpkg" or home == _unsaved_folder():
        return False
    ours = is_waiting(path) or path.parent.name.endswith(SUFFIX)
    return ours and path.parent.resolve() != home.resolve()


def is_waiting(path: Path) -> bool:
    """Tell whether a file is kept in the QGIS profile until its project is saved."""
    return path.parent == _unsaved_folder()


def _duplicate(source: Path, target: Path) -> None:
    """Duplicate a file that is never changed in place: at once, where it can have a second name."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def bring_along(project: QgsProject, path: Path) -> Path:
    """Copy a GeoPackage to the project's folder, and let its layers read the copy."""
    target = new_file(project, path.stem.partition(" (")[0])
    try:
        with staged(target) as stage:
            copy_database(path, stage)
            if (state := path.with_suffix(STATE_SUFFIX)).exists():
                _duplicate(state, stage.with_suffix(STATE_SUFFIX))
    except NotCopiedError as error:
        fault = f"It cannot be copied to {target.parent}: {error}."
        raise InputError.of(
            path.name, fault, "Check the folder, and save again.", code="cannot-copy"
        ) from error
    for layer in project.mapLayers().values():
        if layer.isValid() and file_of(layer) == path:
            _, bar, options = layer.source().partition("|")
            repoint(layer, f"{target}{bar}{options}")
    if is_waiting(path) and not QgsApplication.taskManager().countActiveTasks():  # none reads it
        with suppress(OSError):  # Windows may still hold it open; a stray copy does no harm
            path.with_suffix(STATE_SUFFIX).unlink(missing_ok=True)
            path.unlink()
    return target
