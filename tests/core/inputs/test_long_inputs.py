"""The quicker ways with long inputs give what the plain ways give."""

import struct

import numpy as np
import pytest

from solver_core.inputs.formats import delimited, plain_numbers
from solver_core.inputs.tables.geometry import LINE, Geometry
from solver_core.inputs.tables.ids import LONG_COLUMN, distinct_values, read_labels


@pytest.mark.parametrize("kind", [np.int32, np.uint16, np.int64, float])
@pytest.mark.parametrize("odd", [7, -1, 2.5, np.nan, 60_000])
def test_a_long_column_has_the_distinct_values_that_sorting_finds(kind, odd):
    column = np.random.default_rng(0).integers(3, 90, LONG_COLUMN).astype(kind) * kind(2)
    if odd != 7:
        column = np.append(column, odd)
    codes, values = distinct_values(column)
    assert repr(values) == repr(np.unique(column).tolist())
    np.testing.assert_array_equal(np.array(values)[codes], column)


@pytest.mark.parametrize("flaw", ["", "\n" * 300])
def test_numbers_that_are_parsed_in_pieces_keep_their_rows(monkeypatch, flaw):
    monkeypatch.setattr(delimited, "LARGE", 100)
    monkeypatch.setattr(plain_numbers, "PIECE", 100)
    rows = [f"{at},{at + 1},{at / 4}\n" for at in range(1, 200)]
    text = "origin,destination,trips\n" + "".join(rows[:50]) + flaw + "".join(rows[50:])
    table = delimited.parse_delimited("trips.csv", text)
    assert (table.columns["trips"].dtype == float) == (not flaw)
    assert list(map(float, table.columns["trips"])) == [at / 4 for at in range(1, 200)]
    assert table.row_numbers[-1] == 200 + len(flaw)


@pytest.mark.parametrize("last_order", "<>")
def test_lines_that_are_read_at_once_keep_their_vertices(last_order):
    random = np.random.default_rng(1)
    lines = [random.normal(size=(size, 2)) for size in random.integers(1, 6, 40)]
    orders = "<" * 39 + last_order
    geometry = Geometry.from_wkb(
        struct.pack(f"{order}BII{line.size}d", order == "<", LINE, len(line), *line.ravel())
        for order, line in zip(orders, lines)
    )
    assert geometry.kind.tolist() == [LINE] * 40
    assert [geometry.whole()[at].tolist() for at in range(40)] == [each.tolist() for each in lines]


ODD_IDS = ["007", " 007", "-07", "+7", "7e0", "1E2", "7.000", "7.", "7.10", ".0", "-0"]


def long_trips(header, odd_row, rows=120_000):
    """A table of over a megabyte, whose last row is the odd one."""
    plain = [
        ",".join(str((at + column) % 400 + 1) for column in range(header.count(",") + 1))
        for at in range(400)
    ]
    text = "\n".join([header, *plain * (rows // 400), odd_row])
    assert len(text) > delimited.LARGE + len(odd_row)
    return delimited.parse_delimited("trips.csv", text)


@pytest.mark.parametrize("odd", ODD_IDS)
def test_an_id_keeps_its_spelling_wherever_it_stands_in_a_large_file(monkeypatch, odd):
    monkeypatch.setattr(delimited, "LARGE", 1_000)
    for header, row, field in [
        ("von,nach,fahrten", f"{odd},1,5", "von"),
        ("von,nach,fahrten", f"1,{odd},5", "nach"),
        ("trips,period,origin,destination", f"5,1,1,{odd}", "destination"),
    ]:
        table = long_trips(header, row, rows=400)
        assert read_labels(table.columns[field]).texts[-1] == odd.strip()


def test_a_padded_id_after_the_first_megabyte_is_not_taken_for_another():
    origins = read_labels(long_trips("origin,destination,trips", "007,1,5").columns["origin"])
    assert {"7", "007"} <= set(origins.names)


def test_a_padded_id_is_kept_in_any_column_and_in_a_matrix(monkeypatch):
    monkeypatch.setattr(delimited, "LARGE", 1_000)
    assert long_trips("a,b,c,site", "1,1,1,007", rows=400).columns["site"][-1] == "007"
    header = "zone," + ",".join(map(str, range(1, 402)))
    assert long_trips(header, "007" + ",1" * 401, rows=400).columns["zone"][-1] == "007"


@pytest.mark.parametrize("row", ["7.0,8.00,0.50", "7, 8, 1e-05", "-7,0,02.5", "7.25,8,.5"])
def test_spellings_that_lose_nothing_are_still_parsed_at_once(monkeypatch, row):
    monkeypatch.setattr(delimited, "LARGE", 1_000)
    table = long_trips("origin,destination,trips", row, rows=400)
    assert [column[-1] for column in table.columns.values()] == list(map(float, row.split(",")))
