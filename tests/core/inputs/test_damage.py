"""Damaged text gives a result or our own error, and input past the limits is refused at once."""

from contextlib import suppress

import h5py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError, solve
from solver_core.algorithms import memory
from tests.support import links, trips

FILES = {
    "net.tntp": "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n"
    "<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ a b\n"
    "1 3 90 1 2 0.15 4 0 0 1 ;\n3 2 90 1 2 0.15 4 0 0 1 ;\n2 3 90 1 2 0.15 4 0 0 1 ;\n3 "
    "1 90 1 2 0.15 4 0 0 1 ;\n",
    "trips.tntp": "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 30\n<END OF METADATA>\n"
    "Origin 1\n2 : 10.0;\nOrigin 2\n1 : 20;\n",
    "links.csv": "id,from,to,dir,capacity,speed,length_km,wkt\n"
    '1,1,3,0,90,50km/h,1.5,"LINESTRING (0 0, 1 0)"\n'
    '3,3,2,0,90,30,2,"LINESTRING (1 0, 2 0)"\n',
    "long.csv": "origin;destination;trips\n1;2;10,5\n2;1;20\n",
    "square.csv": "zone,1,2\n1,0,10.5\n2,20,0\n",
    "interactions.csv": "kind,links,target,value,active\nweight,1,3,0.2,1\nweight,3,1,0.1,0\n",
}
ROLES = {"net.tntp": "links", "links.csv": "links", "interactions.csv": "interactions"}
SCRAPS = st.sampled_from(
    [*'\n\t ,;:."|~<>-#\\\x00é²0123456789', "", "nan", "1e999", "1e300", "9" * 25, "Origin", "\n\n"]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS), min_size=1, max_size=4)


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=150)
@given(edits=EDITS)
def test_damaged_text_gives_a_result_or_our_own_error(tmp_path, name, edits):
    text = FILES[name]
    for share, removed, inserted in edits:
        at = int(share * len(text))
        text = text[:at] + inserted + text[at + removed :]
    inputs = {}
    for file, content in {
        "net.tntp": FILES["net.tntp"],
        "trips.tntp": FILES["trips.tntp"],
        name: text,
    }.items():
        (tmp_path / file).write_text(content, encoding="utf-8")
        inputs[ROLES.get(file, "demand")] = tmp_path / file
    with suppress(InputError):
        summary = solve(**inputs, max_iterations=3).summary
        assert 0 <= summary["tstt"] < float("inf")
        assert summary["trips"] > 0


def test_a_header_that_claims_a_billion_nodes_allocates_nothing(tmp_path):
    (tmp_path / "net.tntp").write_text("<NUMBER OF NODES> 1000000000\n" + FILES["net.tntp"])
    assert solve(tmp_path / "net.tntp", trips((1, 2, 5))).summary["links"] == 4


def test_input_past_the_limits_is_refused_before_it_is_read(tmp_path):
    (tmp_path / "net.tntp").write_text(
        "<NUMBER OF LINKS> 9000000\n<END OF METADATA>\nnot even links"
    )
    with h5py.File(tmp_path / "t.omx", "w") as file:
        file.create_dataset("data/car", (900_000, 900_000), "f8", chunks=(1, 1000))
    with pytest.raises(
        InputError, match=r"(?s)9,000,000 links, and the limit.*900,000 zones, and the limit"
    ):
        solve(tmp_path / "net.tntp", tmp_path / "t.omx")


def test_a_solve_that_cannot_fit_is_refused_with_the_figure(monkeypatch):
    monkeypatch.setattr(memory, "installed_bytes", lambda: 100)
    with pytest.raises(InputError, match="GB of memory"):
        solve(links((1, 2, 9, 1)), trips((1, 2, 5)))
