"""GeoPackages that are read and written in bulk hold just what QGIS itself reads and writes."""

import sqlite3
import struct
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsRectangle,
    QgsVectorLayer,
)

from stap_qgis_plugin.layers.io import reading, rows
from stap_qgis_plugin.layers.io.geopackage import filling, locks, selecting
from stap_qgis_plugin.layers.io.input_files import read_source
from stap_qgis_plugin.layers.io.reading import LayerSnapshot
from stap_qgis_plugin.layers.io.sharing.store import forget
from stap_qgis_plugin.layers.io.storage import bring_along, file_of
from stap_qgis_plugin.layers.io.writing import (
    features_of,
    fields_of,
    geometry_type,
    write_layer,
    write_sheet,
)
from stap_qgis_plugin.solver_core.errors import InputError
from stap_qgis_plugin.solver_core.inputs.fingerprints import fingerprint
from stap_qgis_plugin.solver_core.inputs.tables.geometry import (
    lines_to_wkb,
    multilines_to_wkb,
    points_to_wkb,
)
from stap_qgis_plugin.solver_core.inputs.tables.table import object_column
from stap_qgis_plugin.solver_core.model.lines import Lines
from stap_qgis_plugin.solver_core.outputs.sheet import Sheet
from tests.plugin.support import add_layer, assign, column

UTM = "EPSG:25833"
ROWS = 1_200
TEXTS = ["Straße", "", None, "東京", " 7 ", "it's", "007"]


def random_sheet(shape, count=ROWS):
    random = np.random.default_rng(count)
    sizes = random.choice([0, 2, 2, 2, 3, 7], count)
    places = np.repeat(random.uniform(0, 9_000, (count, 2)), sizes, axis=0)
    places += [380_000, 5_800_000]
    lines = Lines(places + random.uniform(0, 90, places.shape), np.r_[0, np.cumsum(sizes)])
    shapes = {
        None: (),
        "LineString": lines_to_wkb(lines),
        "MultiLineString": multilines_to_wkb(lines, np.minimum(2 * np.arange(count + 1), count)),
        "Point": points_to_wkb(lines.ends()[:, 0]),
    }
    columns = {
        "flow": random.uniform(-1e6, 1e6, count),
        "speed": random.choice([np.nan, np.inf, 3.0, 1e-300], count),
        "node": random.integers(-(2**62), 2**62, count),
        "connector": random.integers(0, 2, count).astype(np.int32),
        "lanes": object_column([*[2] * (count - 1), None]),
        "mixed": object_column([[1, 2.5, None][at % 3] for at in range(count)]),
        'the "name"': object_column([TEXTS[at] for at in random.integers(0, len(TEXTS), count)]),
        "nothing": object_column([None] * count),
    }
    return Sheet(columns, shape, shapes[shape])


def write_by_feature(path, sheet):
    crs = QgsCoordinateReferenceSystem(UTM)
    write_layer(
        path, "roads", fields_of(sheet.columns), geometry_type(sheet), crs, features_of(sheet)
    )
    return path


def write_in_bulk(path, sheet):
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr("stap_qgis_plugin.layers.io.writing.features_of")
        write_sheet(path, "roads", sheet, QgsCoordinateReferenceSystem(UTM))
    return path


def query(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def features(layer):
    """For a row with no geometry, QGIS's writer may store an empty one."""
    return [
        (f.id(), repr(f.attributes()), f.geometry().isEmpty() or bytes(f.geometry().asWkb()))
        for f in layer.getFeatures()
    ]


@pytest.mark.parametrize("shape", ["LineString", "MultiLineString", "Point", None])
def test_a_file_written_in_bulk_is_valid_and_holds_what_qgis_would_write(project, tmp_path, shape):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    sheet = random_sheet(shape)
    ours = write_in_bulk(tmp_path / "ours.gpkg", sheet)
    theirs = write_by_feature(tmp_path / "theirs.gpkg", sheet)
    assert not validator.check(str(ours), abort_at_first_error=False)
    assert query(ours, "PRAGMA integrity_check") == [("ok",)]
    for same in (
        "SELECT type, name, sql FROM sqlite_master ORDER BY name",
        "SELECT * FROM gpkg_ogr_contents",
        "SELECT * FROM sqlite_sequence",
    ):
        assert query(ours, same) == query(theirs, same)
    extent = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents"
    assert query(ours, extent)[0] == pytest.approx(query(theirs, extent)[0], abs=1e-6)
    assert features(add_layer(ours)) == features(add_layer(theirs))


@pytest.mark.parametrize("drawn", [0, 1, 51, 52, 2_601, 2_602])  # a node holds 51
def test_the_spatial_index_finds_each_feature_and_follows_later_edits(project, tmp_path, drawn):
    random = np.random.default_rng(drawn)
    xy = np.full((3_000, 2), np.nan)
    xy[:drawn] = random.uniform(-1e6, 1e6, (drawn, 2))
    path = write_in_bulk(tmp_path / "points.gpkg", Sheet.of_points({"x": xy[:, 0]}, xy))
    assert query(path, "SELECT rtreecheck('rtree_roads_geom')") == [("ok",)]
    layer = add_layer(path)
    for low, high in [
        *np.sort(random.uniform(-1e6, 1e6, (9, 2, 2)), axis=1),
        *zip(xy, xy[:drawn][:9]),
    ]:
        inside = np.flatnonzero(((xy >= low) & (xy <= high)).all(axis=1)) + 1
        box = QgsRectangle(*(low - 1e-6), *(high + 1e-6))
        assert sorted(feature.id() for feature in layer.getFeatures(box)) == inside.tolist()

    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT (2e6 2e6)"))
    assert layer.startEditing()
    assert layer.deleteFeatures(list(range(1, 41)))
    assert layer.addFeature(added)
    assert layer.commitChanges()
    assert [f.id() for f in layer.getFeatures(QgsRectangle(1.5e6, 1.5e6, 3e6, 3e6))] == [3_001]
    assert query(path, "SELECT rtreecheck('rtree_roads_geom')") == [("ok",)]
    assert query(path, "SELECT feature_count FROM gpkg_ogr_contents") == [(2_961,)]


@pytest.mark.parametrize(
    "more", [{"label": object_column(["a", 1.5] * 600)}, {"fid": np.arange(5, ROWS + 5)}]
)
def test_what_bulk_writing_declines_is_written_by_qgis(project, tmp_path, more):
    sheet = random_sheet("LineString")
    sheet = sheet._replace(columns={**sheet.columns, **more})
    write_sheet(tmp_path / "ours.gpkg", "roads", sheet, QgsCoordinateReferenceSystem(UTM))
    theirs = write_by_feature(tmp_path / "theirs.gpkg", sheet)
    assert features(add_layer(tmp_path / "ours.gpkg")) == features(add_layer(theirs))


@pytest.mark.parametrize("sqlite_fails", [False, True])
def test_a_large_run_gives_the_same_layer_in_any_output(
    project, tmp_path, monkeypatch, sqlite_fails
):
    node = np.arange(ROWS)
    ends = np.column_stack([node, node + 1]).ravel()
    lines = Lines(np.c_[380_000 + 100.0 * ends, np.full(2 * ROWS, 5.8e6)], 2 * np.arange(ROWS + 1))
    fields = {
        "from_node": node,
        "to_node": node + 1,
        "capacity": node + 900,
        "free_time": node % 3 + 1,
    }
    roads = write_by_feature(tmp_path / "roads.gpkg", Sheet.of_lines(fields, lines))
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n0,90,500\n")
    inputs = {"LINKS": str(roads), "DEMAND_FILE": str(tmp_path / "trips.csv"), "TIME_UNIT": 3}
    inserted = []
    insert = filling._insert

    def insert_or_fail(*arguments):
        inserted.append(insert(*arguments))
        if sqlite_fails:
            raise sqlite3.OperationalError

    monkeypatch.setattr(filling, "_insert", insert_or_fail)
    in_file = add_layer(tmp_path / assign(**inputs, OUTPUT=str(tmp_path / "flows.gpkg"))["OUTPUT"])
    in_memory = assign(**inputs)["OUTPUT"]
    assert len(inserted) == 1
    assert in_file.extent() == in_memory.extent()
    for name in in_memory.fields().names():
        assert column(in_file, name) == column(in_memory, name)
    assert sum(column(in_file, "flow")) == 90 * 500


def assert_read_as_by_feature(layer, in_bulk):
    """Compare with the table that QGIS's features give, and check which way it was read."""
    snapshots = [LayerSnapshot(layer, layer.transformContext()) for _ in range(2)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(selecting, "ROWS_AT_ONCE", 500)
        by_feature = []
        patch.setattr(
            reading, "feature_batches", lambda *a: by_feature.append(1) or rows.feature_batches(*a)
        )
        forget()
        table = snapshots[0].table()
        assert (not by_feature) == in_bulk
        patch.setattr(LayerSnapshot, "_rows_in_bulk", lambda *_: None)
        patch.setattr(rows, "ROWS_BETWEEN_POLLS", 10**9)
        forget()
        expected = snapshots[1].table()
    assert list(table.columns) == list(expected.columns)
    for name, cells in expected.columns.items():
        assert table.columns[name].dtype == cells.dtype
        assert repr(table.columns[name].tolist()) == repr(cells.tolist())
    assert table.row_numbers.tolist() == expected.row_numbers.tolist()
    if expected.geometry:
        assert table.geometry.kind.tolist() == expected.geometry.kind.tolist()
        assert table.geometry.part_start.tolist() == expected.geometry.part_start.tolist()
        assert table.geometry.parts.start.tolist() == expected.geometry.parts.start.tolist()
    assert fingerprint(table, "links") == fingerprint(expected, "links")


@pytest.mark.parametrize("shape", ["LineString", "MultiLineString", "Point", None])
def test_reading_in_bulk_gives_the_table_and_fingerprint_of_qgis(project, tmp_path, shape):
    path = write_by_feature(tmp_path / "a #1 & ü.gpkg", random_sheet(shape))
    query(path, "DELETE FROM roads WHERE fid % 50 = 1")
    assert_read_as_by_feature(add_layer(path), in_bulk=True)


def blob(wkt, order=ogr.wkbNDR, keep=slice(None)):
    wkb = bytes(ogr.CreateGeometryFromWkt(wkt).ExportToIsoWkb(order))[keep]
    return f"x'{(b'GP' + struct.pack('<BBi', 0, 1, 25833) + wkb).hex()}'"


@pytest.mark.parametrize(
    ("declared", "cell", "in_bulk"),
    [
        ("TEXT(3)", "'longer'", True),
        ("MEDIUMINT", "-7", True),
        ("MEDIUMINT", "5000000000", False),
        ("INTEGER", "'12 lanes'", False),
        ("INTEGER", "2.5", False),
        ("REAL", "'n/a'", False),
        ("TEXT", "CAST(x'e9' AS TEXT)", False),
        ("TEXT", "'a' || char(0) || 'b'", False),
        ("TEXT", "char(65279) || 'b'", False),
        ("BOOLEAN", "1", False),
        ("FLOAT", "0.1", False),
        ("DATE", "'2024-02-29'", False),
        ("", blob("LINESTRING ZM (1 2 3 4, 5 6 7 8)"), True),
        ("", blob("MULTILINESTRING ((1 2, 3 4), (5 6, 7 8))"), True),
        ("", blob("LINESTRING EMPTY"), True),
        ("", blob("LINESTRING (1 2, 3 4)", ogr.wkbXDR), False),
        ("", blob("CIRCULARSTRING (0 0, 1 1, 2 0)"), False),
        ("", blob("LINESTRING (1 2, 3 4)", keep=slice(-8)), False),
    ],
    ids=lambda value: str(value)[:16],
)
def test_an_odd_cell_is_read_as_qgis_reads_it(project, tmp_path, declared, cell, in_bulk):
    path = write_by_feature(tmp_path / "roads.gpkg", random_sheet("LineString"))
    triggers = query(path, "SELECT name FROM sqlite_master WHERE name LIKE 'rtree%update%'")
    query(
        path,
        *(f"DROP TRIGGER {name}" for (name,) in triggers),
        f"ALTER TABLE roads ADD COLUMN odd {declared or 'TEXT'}",
        f"UPDATE roads SET {'odd' if declared else 'geom'} = {cell} WHERE fid = 1100",
    )
    assert_read_as_by_feature(add_layer(path), in_bulk)


def test_a_named_layer_among_others_is_read_in_bulk(project, tmp_path):
    path = write_by_feature(tmp_path / "model.gpkg", random_sheet("Point"))
    write_sheet(path, "other", random_sheet("Point", 1_001), QgsCoordinateReferenceSystem(UTM))
    assert_read_as_by_feature(add_layer(f"{path}|layername=other", "other"), in_bulk=True)
    assert_read_as_by_feature(add_layer(path), in_bulk=False)


@pytest.mark.parametrize(
    "change",
    [
        lambda layer: layer.setSubsetString("fid > 3"),
        lambda layer: layer.addExpressionField("2 * flow", fields_of({"twice": np.ones(1)})[0]),
        lambda layer: layer.startEditing() and layer.changeAttributeValue(3, 1, 0.5),
        lambda layer: layer.startEditing() and layer.addFeature(QgsFeature(layer.fields())),
    ],
)
def test_a_layer_that_differs_from_its_table_is_read_by_qgis(project, tmp_path, change):
    layer = add_layer(write_by_feature(tmp_path / "roads.gpkg", random_sheet("LineString")))
    change(layer)
    assert_read_as_by_feature(layer, in_bulk=False)


def another_program_can_write(path):
    code = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN EXCLUSIVE')"
    other = subprocess.run([sys.executable, "-c", code, path], check=False, capture_output=True)
    return other.returncode == 0


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite"])
def test_reading_a_database_ends_no_lock_on_it(project, tmp_path, suffix, as_file):
    path = tmp_path / f"roads{suffix}"
    gdal.VectorTranslate(
        str(path), str(write_by_feature(tmp_path / "first.gpkg", random_sheet("Point")))
    )
    # Outside the project, or the map could be reading it too, and hold a lock of its own.
    layer = QgsVectorLayer(str(path), "roads", "ogr")
    assert another_program_can_write(path)
    with closing(sqlite3.connect(path)) as holder:
        holder.execute("BEGIN")
        holder.execute("SELECT count(*) FROM roads").fetchall()
        assert not another_program_can_write(path)
        for preview in (True, False):
            table = read_source(path if as_file else layer, "turns", preview)
        assert len(table) == ROWS
        assert not another_program_can_write(path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows locks a file for each handle")
def test_a_second_copy_of_sqlite_leaves_the_reading_to_qgis(project, tmp_path, monkeypatch):
    layer = add_layer(write_by_feature(tmp_path / "roads.gpkg", random_sheet("Point")))
    monkeypatch.setattr(locks, "_limit_in_gdal", lambda: 0)
    monkeypatch.setattr(rows, "may_open_beside_gdal", locks.may_open_beside_gdal.__wrapped__)
    assert_read_as_by_feature(layer, in_bulk=False)
    assert query(":memory:", "PRAGMA soft_heap_limit") == [(0,)]


@pytest.fixture(params=["one copy of SQLite", "two copies"])
def waiting_file(request, project, tmp_path, monkeypatch):
    """A GeoPackage that is to follow the project, and an open connection to it."""
    (tmp_path / "Rob's_stap").mkdir()
    path = write_by_feature(tmp_path / "Rob's_stap" / "roads.gpkg", random_sheet("Point"))
    project.setFileName(str(tmp_path / "Ann's.qgz"))
    connect = sqlite3.connect

    def connect_as_second_copy(file, *more, **named):
        if file == path:
            path.open("rb").close()  # all that its closing means to the locks
        return connect(file, *more, **named)

    with closing(connect(path, isolation_level=None)) as holder:
        if request.param == "two copies":
            monkeypatch.setattr(sqlite3, "connect", connect_as_second_copy)
            monkeypatch.setattr(locks, "_limit_in_gdal", lambda: 0)
        locks.may_open_beside_gdal.cache_clear()
        yield path, holder
    locks.may_open_beside_gdal.cache_clear()


def test_copying_a_database_ends_no_lock_on_it(project, waiting_file):
    path, _ = waiting_file
    reader = gdal.OpenEx(str(path))
    reader.GetLayer(0).GetNextFeature()  # GDAL holds a lock until it has read them all
    assert not another_program_can_write(path)
    bring_along(project, path)
    assert not another_program_can_write(path)


def test_a_copy_holds_what_is_still_in_the_journal(project, waiting_file):
    path, holder = waiting_file
    holder.execute("PRAGMA journal_mode = WAL")
    holder.execute("DELETE FROM roads WHERE fid > 10")
    layer = add_layer(path)
    copy = bring_along(project, path)
    assert file_of(layer) == copy
    assert column(layer, "fid") == list(range(1, 11))
    for question in ("PRAGMA application_id", "SELECT * FROM rtree_roads_geom ORDER BY id"):
        assert query(copy, question) == holder.execute(question).fetchall()


def test_a_damaged_database_is_not_copied(project, waiting_file, tmp_path):
    path, _ = waiting_file
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(InputError, match="cannot be copied"):
        bring_along(project, path)
    assert not list((tmp_path / "Ann's_stap").iterdir())
