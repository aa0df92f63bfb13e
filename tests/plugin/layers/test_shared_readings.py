"""An unchanged input is read once, and every change to one is seen."""

import json
import os
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)

from scripts.in_qgis.user import wait_until
from stap_qgis_plugin.compat import make_field
from stap_qgis_plugin.layers.io import input_files
from stap_qgis_plugin.layers.io.input_files import read_source
from stap_qgis_plugin.layers.io.reading import LayerSnapshot
from stap_qgis_plugin.layers.io.sharing import stamps, store
from stap_qgis_plugin.solver_core.errors import InputError, StoppedError
from tests.plugin.support import add_layer, run

FORMATS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".csv": "CSV"}


def write_roads(path, lanes=(1, 2), field="lanes", crs=None):
    """Write a file as another program would, in place of any that is there."""
    features = [
        {
            "type": "Feature",
            "properties": {"road": at, field: each, "name": "Süd"},
            "geometry": {"type": "LineString", "coordinates": [[13, 52 + at], [14, 52 + at]]},
        }
        for at, each in enumerate(lanes)
    ]
    folder = path.parent / "new"
    folder.mkdir(exist_ok=True)
    source = json.dumps({"type": "FeatureCollection", "name": path.stem, "features": features})
    gdal.VectorTranslate(str(folder / path.name), source, format=FORMATS[path.suffix], dstSRS=crs)
    for part in folder.iterdir():
        os.replace(part, path.with_name(part.name))
    return path


def settle():
    time.sleep(2 * stamps.FINE_TICK / stamps.SECOND)


def read(source, field="lanes"):
    settle()  # so that each reading is one that could be kept
    return [float(cell) for cell in read_source(source, "turns").columns[field]]


@pytest.fixture
def readings(monkeypatch):
    """The names of the layers and files that were read whole."""
    names = []
    rows = LayerSnapshot._rows
    parse = input_files.read_text_file

    def read_rows(snapshot, cancelled):
        if snapshot._request.limit() < 0:
            names.append(snapshot.name)
        return rows(snapshot, cancelled)

    monkeypatch.setattr(LayerSnapshot, "_rows", read_rows)
    monkeypatch.setattr(
        input_files,
        "read_text_file",
        lambda path, role: names.append(path.name) or parse(path, role),
    )
    return names


@pytest.fixture
def roads(project, tmp_path):
    layer = add_layer(write_roads(tmp_path / "roads.gpkg"))
    assert read(layer) == [1, 2]
    return layer


def test_the_panel_its_runs_and_the_check_for_staleness_share_one_reading(
    plugin, dialog, readings, tmp_path
):
    dialog.open_example()
    trips = tmp_path / "trips.csv"
    trips.write_text("origin,destination,trips\n1,2,100\n")
    settle()
    dialog.inputs.pickers["demand"].choose(trips)
    wait_until(lambda: not dialog.reader.busy)
    assert {"trips.csv", dialog.inputs.pickers["links"].source.name()} <= set(readings)
    readings.clear()
    for _ in range(2):
        assert not run(dialog).stale
        wait_until(lambda: not plugin.watcher.busy)
    assert readings == []


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_another_program_replaces_is_read_again(project, tmp_path, readings, suffix):
    path = write_roads(tmp_path / f"roads{suffix}")
    layer = add_layer(path)
    assert read(layer) == read(layer) == [1, 2]
    assert readings == ["roads"]
    write_roads(path, (3, 4, 5))
    assert read(layer) == read(layer) == [3, 4, 5]
    assert readings == ["roads", "roads"]
    write_roads(path, (6,), field="width")
    assert read(layer, "width") == [6]


def test_a_layer_of_delimited_text_is_read_once_for_each_change(project, tmp_path, readings):
    path = write_roads(tmp_path / "roads.csv")
    address = f"{path.as_uri()}?type=csv&geomType=none"
    layer = project.addMapLayer(QgsVectorLayer(address, "roads", "delimitedtext"))
    assert read(layer) == read(layer) == [1, 2]
    write_roads(path, (3, 4))
    assert read(layer) == read(layer) == [3, 4]
    assert len(readings) == 2


@pytest.mark.parametrize(
    "text",
    ["lanes,road\n3,0\n4,1\n", "toll,road,lanes\n9,0,3\n9,1,4\n", "road,lanes\n0,3\n1,4.5\n"],
)
def test_delimited_text_is_read_by_its_new_columns(project, tmp_path, text):
    path = tmp_path / "roads.csv"
    path.write_text("road,lanes\n0,1\n1,2\n2,0\n")
    address = f"{path.as_uri()}?type=csv&geomType=none"
    layer = project.addMapLayer(QgsVectorLayer(address, "roads", "delimitedtext"))
    layer.setSubsetString("lanes > 1")
    layer.addExpressionField("2 * lanes", make_field("more", float))
    assert read(layer) == [2]
    path.write_text(text)
    last = 4.5 if "4.5" in text else 4
    assert read(layer) == [3, last]
    assert read(layer, "more") == [6, 2 * last]
    assert layer.subsetString() == "lanes > 1"


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_layer_takes_a_new_crs_of_its_file_and_otherwise_keeps_the_users(
    project, tmp_path, suffix
):
    path = write_roads(tmp_path / f"roads{suffix}")
    layer = add_layer(path)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4258"))
    write_roads(path, (3, 4))
    assert read(layer) == [3, 4]
    assert layer.crs().authid() == "EPSG:4258"
    write_roads(path, crs="EPSG:25833")
    assert "UTM zone 33N" in read_source(layer, "links").crs.definition


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_half_written_file_is_refused_until_it_is_whole(project, tmp_path, suffix):
    path = write_roads(tmp_path / f"roads{suffix}")
    layer = add_layer(path)
    assert read(layer) == [1, 2]
    path.write_bytes(path.read_bytes()[:50])
    for _ in range(2):
        with pytest.raises(InputError, match="can no longer be read"):
            read(layer)
    write_roads(path, (3, 4))
    assert read(layer) == [3, 4]


def test_an_omx_file_that_is_written_anew_is_read_again(tmp_path):
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "trips.omx"
    for trips in (5, 6):
        with h5py.File(path, "w") as file:
            file["data/cars"] = np.full((2, 2), float(trips))
        settle()
        for _ in range(2):
            assert read_source(path, "demand").cores["cars"]().sum() == 4 * trips


def test_a_file_that_changed_before_its_first_reading_is_read_as_it_is_now(project, tmp_path):
    layer = add_layer(write_roads(tmp_path / "roads.geojson"))
    assert len(list(layer.getFeatures())) == 2  # as drawing it would
    write_roads(tmp_path / "roads.geojson", (3, 4))
    assert read(layer) == [3, 4]


def test_a_change_that_is_only_in_a_geopackages_journal_is_seen(project, tmp_path):
    path = tmp_path / "roads.gpkg"
    gdal.VectorTranslate(
        str(path), str(write_roads(tmp_path / "roads.geojson")), geometryType="NONE"
    )
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("UPDATE roads SET name = 'Nord'")
        layer = add_layer(path)
        assert read(layer) == [1, 2]
        modified = path.stat().st_mtime_ns
        other.execute("UPDATE roads SET lanes = 7")
        assert path.stat().st_mtime_ns == modified
        assert read(layer) == [7, 7]


def test_a_journal_that_is_written_over_is_seen_but_not_one_that_is_opened(
    project, tmp_path, readings
):
    path = tmp_path / "roads.gpkg"
    journal = tmp_path / "roads.gpkg-wal"
    source = write_roads(tmp_path / "roads.geojson")
    gdal.VectorTranslate(str(path), str(source), geometryType="NONE")
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        for lanes in range(3, 9):
            other.execute("UPDATE roads SET lanes = ?", [lanes])
        other.execute("PRAGMA wal_checkpoint(RESTART)")  # the next change starts it over
        layer = add_layer(path)
        assert read(layer) == [8, 8]
        journal.chmod(journal.stat().st_mode)  # like SQLite under root, which sets its owner
        assert read(layer) == [8, 8]
        assert len(readings) == 1
        unchanged = journal.stat().st_size, path.stat().st_mtime_ns
        other.execute("UPDATE roads SET lanes = 9")
        assert (journal.stat().st_size, path.stat().st_mtime_ns) == unchanged
        assert read(layer) == [9, 9]


def test_a_change_to_a_shapefiles_table_alone_is_seen(project, tmp_path):
    layer = add_layer(write_roads(tmp_path / "roads.shp"))
    assert read(layer) == [1, 2]
    table = tmp_path / "roads.dbf"
    table.write_bytes(table.read_bytes().replace(b"    2S", b"    9S"))
    assert read(layer) == [1, 9]


@pytest.mark.parametrize("windows", [False, True])
def test_a_text_file_with_its_old_size_and_time_is_read_again(
    tmp_path, monkeypatch, readings, windows
):
    if windows:  # where the time of the last change is that of the file's making
        stamp = stamps._stamp
        monkeypatch.setattr(stamps, "TIMES_TELL_ALL", False)
        monkeypatch.setattr(stamps, "_stamp", lambda path: stamp(path)._replace(changed=0))
    path = tmp_path / "roads.csv"
    with ThreadPoolExecutor(1) as task:
        for lanes in (1, 2):
            path.write_text(f"road,lanes\n1,{lanes}\n")
            os.utime(path, (1e9, 1e9))
            assert list(task.map(read, [path, path])) == [[lanes], [lanes]]
    assert len(readings) == 2


def test_a_file_that_changes_while_it_is_read_is_not_kept(tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text("old")
    settle()

    def overtaken():
        text = path.read_text()
        path.write_text("new")
        settle()
        return text

    assert store.shared_file(path, "", overtaken) == "old"
    assert store.shared_file(path, "", path.read_text) == "new"


def test_edits_undo_rollback_and_commit_are_seen(roads, readings):
    lanes = roads.fields().indexOf("lanes")
    roads.startEditing()
    roads.changeAttributeValue(1, lanes, 5)
    assert read(roads) == read(roads) == [5, 2]
    assert len(readings) == 1
    roads.undoStack().undo()
    assert read(roads) == [1, 2]
    roads.beginEditCommand("two changes")
    for value in (6, 7):
        roads.changeAttributeValue(1, lanes, value)
        assert read(roads) == [value, 2]
    roads.destroyEditCommand()
    assert read(roads) == [1, 2]
    roads.blockSignals(True)
    roads.deleteFeature(1)
    roads.blockSignals(False)
    assert read(roads) == [2]
    roads.rollBack()
    assert read(roads) == [1, 2]
    roads.startEditing()
    roads.changeGeometry(2, QgsGeometry.fromWkt("LINESTRING (0 0, 8 9)"))
    assert read_source(roads, "links").geometry.parts.xy[-1].tolist() == [8, 9]
    roads.changeAttributeValue(2, lanes, 4)
    roads.commitChanges()
    assert read(roads) == [1, 4]


def test_whoever_hears_of_an_edit_reads_it(roads):
    heard = []
    roads.startEditing()
    assert read(roads) == [1, 2]
    roads.attributeValueChanged.connect(lambda: heard.append(read(roads)))
    roads.changeAttributeValue(1, roads.fields().indexOf("lanes"), 5)
    assert heard == [[5, 2]]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", "memory"])
def test_an_edit_through_the_provider_is_seen(project, tmp_path, suffix):
    if suffix == "memory":
        layer = project.addMapLayer(QgsVectorLayer("None?field=lanes:integer", "roads", "memory"))
    else:
        layer = add_layer(write_roads(tmp_path / f"roads{suffix}"))
    before = read(layer)
    feature = QgsFeature(layer.fields())
    feature["lanes"] = 8
    assert layer.dataProvider().addFeatures([feature])[0]
    assert read(layer) == [*before, 8]


def test_a_filter_a_crs_a_name_and_an_encoding_are_seen(roads, tmp_path):
    roads.setSubsetString("lanes > 1")
    assert read(roads) == [2]
    roads.setCrs(QgsCoordinateReferenceSystem("EPSG:25833"))
    roads.setName("streets")
    table = read_source(roads, "links")
    assert "UTM zone 33N" in table.crs.definition
    assert table.name == "streets"
    write_roads(tmp_path / "roads.shp").with_suffix(".cpg").write_text("ISO-8859-1")
    shapefile = add_layer(tmp_path / "roads.shp")
    for encoding, name in (("UTF-8", "Süd"), ("ISO-8859-1", "SÃ¼d")):
        settle()
        shapefile.dataProvider().setEncoding(encoding)
        assert read_source(shapefile, "links").columns["name"][0] == name


@pytest.mark.parametrize("cached", [False, True])
def test_a_join_and_changes_to_the_joined_layer_are_seen(roads, tmp_path, readings, cached):
    path = write_roads(tmp_path / "widths.geojson", (3, 4), "width")
    widths = add_layer(path)
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(widths)
    join.setJoinFieldName("road")
    join.setTargetFieldName("road")
    join.setUsingMemoryCache(cached)
    roads.addJoin(join)
    assert read(roads, "widths_width") == read(roads, "widths_width") == [3, 4]
    assert len(readings) == 1
    write_roads(path, (5, 6), "width")
    assert read(roads, "widths_width") == [5, 6]
    widths.startEditing()
    widths.changeAttributeValue(0, widths.fields().indexOf("width"), 9)
    assert read(roads, "widths_width") == [9, 6]


def test_a_virtual_field_is_read_again_whenever_it_may_differ(project, roads, readings):
    place = roads.addExpressionField("round(lanes * 2)", make_field("more", float))
    assert read(roads, "more") == read(roads, "more") == [2, 4]
    assert len(readings) == 1
    roads.updateExpressionField(place, "lanes * @growth")
    for growth in (3, 4):
        QgsExpressionContextUtils.setProjectVariable(project, "growth", growth)
        assert read(roads, "more") == [growth, 2 * growth]
    for volatile in ("randf(0, 1)", "epoch(now())"):
        roads.updateExpressionField(place, volatile)
        assert read(roads, "more") != read(roads, "more")
    roads.updateExpressionField(place, "$length")
    project.setCrs(roads.crs())
    project.setEllipsoid("NONE")
    planar = read(roads, "more")
    project.setEllipsoid("EPSG:7030")
    assert read(roads, "more") != planar


def test_a_filter_that_may_differ_is_read_again(roads, readings):
    roads.setSubsetString("date('now') > '2000'")
    assert read(roads) == read(roads) == [1, 2]
    assert len(readings) == 2


def test_a_caller_cannot_change_what_the_next_one_reads(roads):
    read_source(roads, "links").columns["lanes"][:] = 0
    assert read(roads) == [1, 2]


def test_memory_is_bounded_and_freed_with_the_layer(project, roads, tmp_path, monkeypatch):
    project.removeMapLayer(roads)
    assert not store._kept
    monkeypatch.setattr(store, "MOST_BYTES", 2_000)
    made = []
    for name, size in zip("abacadd", (100, 100, 100, 100, 100, 999, 999)):
        store.shared(
            store.Version(name, []), "", lambda n=name, s=size: made.append(n) or np.ones(s)
        )
    assert "".join(made) == "abcdd"
    assert [key.source for key in store._kept] == ["c", "a"]


def test_a_second_reader_waits_for_the_first_unless_it_is_cancelled():
    version = store.Version("slow", [], object())
    begun = threading.Event()
    may_end = threading.Event()
    with ThreadPoolExecutor(2) as tasks:
        first = tasks.submit(store.shared, version, "", lambda: begun.set() or may_end.wait(60))
        begun.wait(60)
        second = tasks.submit(store.shared, version, "", lambda: "read again")
        with pytest.raises(StoppedError):
            store.shared(version, "", bool, lambda: True)
        may_end.set()
    assert first.result() is second.result() is True
