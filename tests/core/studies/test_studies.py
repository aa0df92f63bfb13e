import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core import InputError, solve
from solver_core.algorithms import memory
from solver_core.cli.main import main
from solver_core.studies import weights
from tests.support import case_of, certify, public, random_city


def falls():
    return [public("sioux-falls/net.tntp"), public("sioux-falls/trips.tntp")]


def study(folder, *arguments):
    flags = ["--out", folder / "t.csv", "--chart", folder / "c.png"]
    assert main(["study", *map(str, [*arguments, *flags])]) == 0
    assert (folder / "c.png").read_bytes().startswith(b"\x89PNG")
    return pd.read_csv(folder / "t.csv")


@given(st.integers(0, 10**6), st.integers(0, 3), st.booleans())
def test_generated_weights_sum_to_one_and_are_dominant(seed, degree, symmetric):
    network = case_of(**random_city(seed), through_zones="yes").network
    near = weights.neighbours(network, np.ones(len(network), bool), degree)
    matrix = weights.random_weights(near, symmetric, seed)
    dense, ends = matrix.toarray(), list(map(set, zip(network.tail, network.head)))
    step = np.array([[bool(a & b) for b in ends] for a in ends], float)
    assert ((dense > 0) == (np.linalg.matrix_power(step, degree) > 0)).all()
    assert dense.sum(axis=1) == pytest.approx(1)
    assert dense.diagonal().min() > 0.5
    assert np.allclose(dense, dense.T) == (symmetric or degree == 0)
    assert weights.blend(matrix, 0).toarray() == pytest.approx((dense + dense.T) / 2)


def test_sparse_and_dense_condition_numbers_agree_and_too_many_weights_are_refused(monkeypatch):
    network = case_of(*falls()).network
    matrix = weights.random_weights(weights.neighbours(network, np.ones(76, bool), 1), True, 0)
    monkeypatch.setattr(weights, "LARGEST_DENSE", 0)
    assert weights.condition_number(matrix) == pytest.approx(
        np.linalg.cond(matrix.toarray()), rel=1e-3
    )
    monkeypatch.setattr(memory, "installed_bytes", lambda: 1000)
    with pytest.raises(InputError, match="weights needs about"):
        weights.neighbours(network, np.ones(76, bool), 2)


def test_generated_weights_are_an_interaction_table(tmp_path):
    assert (
        main(["weights", str(falls()[0]), "--degree", "1", "--out", str(tmp_path / "w.csv")]) == 0
    )
    flow = solve(*falls(), interactions=tmp_path / "w.csv").links.flow
    assert certify("sioux-falls", flow, interactions=tmp_path / "w.csv")["relative_gap"] <= 1e-6


def test_the_toy_study(tmp_path):
    table = study(tmp_path, "toy")
    assert table.flow_1.tolist() == pytest.approx(
        [12.5, 7.492492, 10, 8.428732, 10.526316], abs=1e-5
    )
    assert table.condition[[1, 3]].tolist() == pytest.approx([3.006, 3.155], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("algorithms", "algorithm", 6),
        ("degree", "degree", 3),
        ("lambda", "lambda", 6),
        ("condition", "condition", 10),
    ],
)
def test_each_study_covers_its_range(tmp_path, name, column, values):
    assert study(tmp_path, name, *falls())[column].nunique() == values


def test_the_gap_study_agrees_with_verify(tmp_path, capsys):
    first = study(tmp_path, "gap", *falls()).iloc[0]
    verified = solve(*falls(), gap=1e-3, verify=True).summary
    assert (first.pul, first.delta_tstt) == pytest.approx(
        (verified["pul"], verified["tstt"] / 7480225.34 - 1), abs=1e-7
    )
    assert "settles" in capsys.readouterr().out


@pytest.mark.parametrize(
    "network",
    [
        "braess",
        "sioux-falls",
        "eastern-massachusetts",
        "anaheim",
        "berlin-mpf",
        "barcelona",
        "chicago-sketch",
        "berlin-center",
    ],
)
def test_the_estimated_status_is_rarely_wrong(network):
    files = public(f"{network}/net.tntp"), public(f"{network}/trips.tntp")
    estimated, verified = (solve(*files, verify=verify).links.status for verify in (False, True))
    marked = estimated == "converged"
    assert (verified[marked] == "unconverged").mean() <= 0.02
    assert marked[verified == "converged"].mean() > 0.9
