"""The right response to what trip tables hold, in every shape."""

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

from solver_core import InputError, solve
from tests.support import links, public, trips

# A link of its own for each pair, so that the flows are the trips.
PAIRS = [(1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)]
ROADS = links(*[(a, b, 1e9, 1) for a, b in PAIRS])
FLOWS = [1200.5, 13, 21, 0, 31, 32]
MATRIX = [[5, 1200.5, 13], [21, 0, 0], [31, 32, 0]]


def flows(demand, **settings):
    return solve(ROADS, demand, **settings).links.flow.tolist()


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,5,1200.5,13\n2,21,,\n3,31,32,-\n",
        "zone,3,1,2\n2,0,21,0\n3,0,31,32\n1,13,5,1200.5\n",
        "AM peak\n\nO\\D;1;2;3;Total\n1;5;1.200,5;13;1.218,5\n2;21;0;0;21\n3;31;32;0;63\n"
        "TOTAL;57;1.232,5;13;1.302,5\n",
        ",1,2,3,\n1,5,1200.5,13,1218.5\n2,21,0,0,21\n3,31,32,0,63\n,57,1232.5,13,1302.5\n",
        '"",X1,X2,X3\n1,5,1200.5,13\n2,21,0,0\n3,31,32,0\n',
        "5,1200.5,13\n21,0,0\n31,32,0\n",
        "zone,name,1,2,3\n1,Docks,5,1200.5,13\n2,Hill,21,0,0\n3,Town,31,32,0\n",
        ",,1,2,3\nOrigin,1,5,1200.5,13\n,2,21,0,0\n,3,31,32,0\n",
        "5 1200.5 13\n21 0 0\n31 32 0\n",
        'From,To,Trips\n-,-,veh/h\n1,1,5\n1,2,"1,200.5"\n1,3,13\n\n2,1,21\n2,3,\n3,1,31\n3,2,32\nTotal,,"1,302.5"\n',
        "sep=;\nORIG_TAZ;DEST_TAZ;Volume\n1.0;1;5\n1;2;1200,5\n1;3;13\n2;1;21\n3;1;31\n3;2;32\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_spreadsheets_save_them(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_text(text, encoding)
    result = solve(ROADS, tmp_path / "t.csv")
    assert result.links.flow.tolist() == FLOWS
    assert (result.summary["trips_within_zones"], result.summary["warnings"]) == (5, [])


def test_a_matrix_that_could_be_read_two_ways_is_refused(tmp_path):
    (path := tmp_path / "t.csv").write_text("0,2,3\n2,0,7\n3,9,0\n")
    with pytest.raises(InputError, match="could be zones or trips"):
        flows(path)
    assert flows(path, matrix_labels="yes") == [0, 0, 0, 7, 0, 9]
    assert flows(path, matrix_labels="no") == [2, 3, 2, 7, 3, 9]


def test_a_data_frame_may_be_a_matrix():
    assert flows(pd.DataFrame(MATRIX, index=[1, 2, 3], columns=[1, 2, 3]).iloc[::-1]) == FLOWS


def test_a_workbook_and_its_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    for row in (
        ["Trips"],
        [],
        [None, 1, 2, 3],
        *([zone, *row] for zone, row in enumerate(MATRIX, 1)),
    ):
        book.active.append(row)
    book.save(path)
    assert flows(path) == FLOWS
    book.create_sheet("pm").append(["origin", "destination", "trips"])
    book["pm"].append([1, 2, "=1+1"])
    book.save(path)
    with pytest.raises(InputError, match="2 sheets"):
        flows(path)
    assert flows(f"{path}:Sheet") == FLOWS
    with pytest.raises(InputError, match="unreadable trips"):
        flows(f"{path}:pm")


def test_omx_cores_and_lookups(tmp_path):
    with h5py.File(path := tmp_path / "t.omx", "w") as file:
        file["data/car"] = MATRIX
    assert flows(path) == FLOWS
    with h5py.File(path, "a") as file:
        file["data/truck"], file["lookup/taz"] = np.array(MATRIX)[::-1, ::-1], [3, 2, 1]
    with pytest.raises(InputError, match=r"more than one matrix.*car, truck"):
        flows(path)
    assert flows(path, fields={"trips": "truck"}) == FLOWS


def test_the_public_omx_is_the_tntp_matrix():
    net, omx, tntp = (
        public(f"sioux-falls/{name}") for name in ("net.tntp", "trips.omx", "trips.tntp")
    )
    assert solve(net, omx).links.flow.equals(solve(net, tntp).links.flow)


def test_a_pair_listed_twice_is_summed_with_a_warning():
    result = solve(ROADS, trips((1, 2, 4), (3, 1, 1), (1, 2, 5)), demand_scale=2)
    assert result.links.flow.tolist() == [18, 0, 0, 0, 2, 0]
    assert "more than once (row 3)" in result.summary["warnings"][0]


def test_several_value_columns_are_asked_about_and_an_odd_one_is_mentioned():
    table = pd.DataFrame({"o": [1], "d": [2], "am": [3], "pm": [4]})
    with pytest.raises(InputError, match="Several fields could hold the trips: am, pm"):
        flows(table)
    assert flows(table, fields={"trips": "pm"})[0] == 4
    assert (
        '"am" is taken for the trips'
        in solve(ROADS, table.drop(columns="pm")).summary["warnings"][0]
    )


@pytest.mark.parametrize(
    ("cell", "said"), [("-1", "negative or unreadable"), ("#REF!", "such as 1 to 2")]
)
def test_a_bad_cell_of_a_matrix_is_named(tmp_path, cell, said):
    (tmp_path / "t.csv").write_text(f",1,2\n1,0,{cell}\n2,1,0\n")
    with pytest.raises(InputError, match=f"{said}.*line 2"):
        flows(tmp_path / "t.csv")


def test_trips_with_no_route_can_be_left_out_and_are_counted():
    roads, demand = links((1, 2, 9, 1)), trips((1, 2, 5), (2, 1, 7))
    with pytest.raises(InputError, match=r"7 trips have no route \(pair 2 to 1\)"):
        solve(roads, demand)
    summary = solve(roads, demand, unroutable="drop").summary
    assert (summary["trips"], summary["trips_unroutable"]) == (5, 7)


def test_a_large_plain_table_is_read_like_a_small_one(tmp_path):
    (tmp_path / "t.csv").write_text("o,d,trips\n" + "1,2,0.25\n3,1,2\n" * 100_000)
    assert flows(tmp_path / "t.csv") == [25_000, 0, 0, 0, 200_000, 0]


def test_a_long_table_with_no_names_is_not_taken_for_a_matrix(tmp_path):
    (tmp_path / "t.csv").write_text("1,2,100\n2,1,50\n3,1,70\n")
    with pytest.raises(InputError, match="three columns have no names"):
        flows(tmp_path / "t.csv")
