"""`stap scenarios`, and the earlier run that it may take as its base."""

import json
import signal

import pandas as pd
import pytest

from solver_core.cli.commands import scenarios as command
from solver_core.cli.main import main
from tests.core.batch.jobs import TWO_ROADS, Job, growth, scenarios

MODEL = ["links.csv", "demand.csv"]


@pytest.fixture
def stap(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, table in TWO_ROADS.items():
        table.to_csv(f"{name}.csv", index=False)

    def run(changes, flags=""):
        changes.to_csv("s.csv", index=False)
        return main(["scenarios", *MODEL, "--scenarios", "s.csv", *flags.split()])

    return run


@pytest.fixture
def solves(monkeypatch):
    """Has the command solve in this process, which is quicker, and lists what it solves."""
    job = Job(TWO_ROADS)
    monkeypatch.setattr(command, "_start_worker", lambda: job)
    return job


def test_the_table_and_each_scenarios_flows_are_written(stap, tmp_path, capsys):
    changes = scenarios(
        ("Base", "close", "2", None), ("../a:b", "demand", "", 2), ("=bad", "close", "9", None)
    )
    (tmp_path / "f-bad.csv").write_text("of an earlier job")
    assert stap(changes, "--out t.csv --flows f.csv --threads 2 --gap 1e-8") == 4
    table = pd.read_csv("t.csv")
    assert list(table.scenario) == ["(base)", "Base", "../a:b", "'=bad"]
    assert list(table.status) == ["converged"] * 3 + ["failed"]
    assert list(table.hours[:3]) == pytest.approx([1500, 2000, 4500])
    assert 'There is no link "9"' in table.remarks[3]
    for word, flows in {"base": [2000, 1000], "Base-2": [3000, 0], "a-b": [3500, 2500]}.items():
        assert list(pd.read_csv(f"f-{word}.csv").flow) == pytest.approx(flows)
    assert json.loads((tmp_path / "f-a-b.json").read_text())["scenario"] == "../a:b"
    printed = capsys.readouterr()
    assert "+33.33" in printed.out
    assert "3 scenarios: 2 converged, 1 failed." in printed.out
    assert 'The flows of "Base" are in f-Base-2.csv.' in printed.out
    assert "f-bad.csv is not of this job" in printed.err
    assert main(["compare", "f-base.csv", "f-Base-2.csv"]) == 0
    assert "+500.0 hours" in capsys.readouterr().out


@pytest.mark.parametrize(("flags", "status"), [("", 0), ("--algorithm msa --max-iterations 2", 3)])
def test_the_exit_status_tells_whether_all_converged(stap, solves, flags, status):
    assert stap(growth(1.1, 2), flags) == status


def test_awkward_names_get_files_of_their_own(stap, solves, tmp_path):
    words = {
        "CON": "CON",
        "con": "con-2",
        "año": "año",
        "ปิดถนน": "ปิดถนน",
        "?*": "scenario",
        "a\\b. ": "a-b",
    }
    changes = scenarios(*((name, "demand", "", 1 + at) for at, name in enumerate(words)))
    assert stap(changes, "--flows f.csv") == 0
    for at, word in enumerate(words.values()):
        assert pd.read_csv(f"f-{word}.csv").flow.sum() == pytest.approx(3000 * (1 + at))


def test_ctrl_c_writes_what_has_finished(stap, solves):
    def interrupt(job, name):
        if name == "times 3":
            signal.getsignal(signal.SIGINT)(signal.SIGINT, None)

    solves.before_solve = interrupt
    assert stap(growth(2, 3, 4), "--out t.csv --threads 1") == 3
    assert list(pd.read_csv("t.csv").status) == ["converged"] * 2 + ["cancelled"] * 2


@pytest.mark.parametrize(
    "flags",
    ["--out s.csv", "--out t.txt", "--out nowhere/t.csv", "--flows f.csv --out f-base.csv"],
)
def test_a_bad_output_is_refused_before_any_solve(stap, solves, tmp_path, flags):
    assert stap(growth(2), flags) == 2
    assert not solves.solved
    assert {file.name for file in tmp_path.iterdir()} == {*MODEL, "s.csv"}


@pytest.mark.fast_engine
@pytest.mark.parametrize(
    ("then", "now", "objection"),
    [
        ("", "", ""),
        ("--demand-scale 2", "", "had other settings"),
        ("--scenarios s.csv", "", "is of a scenario"),
        ("--gap 0.9", "", "has a looser gap"),
        ("--max-iterations 1 --gap 1e-30", "", "did not converge"),
        ("", "--warm-start gone.npz", "has no saved state"),
        ("--engine portable", "", "by another algorithm"),
        ("", "--turns turns.csv", "had other inputs (turns)"),
    ],
)
def test_an_earlier_base_is_used_only_while_it_is_current(
    stap, solves, tmp_path, capsys, then, now, objection
):
    TWO_ROADS["links"].assign(beta=4).to_csv("links.csv", index=False)
    (tmp_path / "turns.csv").write_text("from_link,to_link,penalty\n")
    growth(2).to_csv("s.csv", index=False)
    state = "" if "portable" in then else "--save-state b.npz"
    main(["solve", *MODEL, *f"--out b.csv --summary b.json {state} {then}".split()])
    assert stap(growth(2), "--out fresh.csv") == 0
    solves.solved.clear()
    assert stap(growth(2), f"--base b.csv --warm-start b.npz --out t.csv {now}") == 0
    assert set(solves.solved) == ({"", "times 2"} if objection else {"times 2"})
    assert (objection or "The base is the run that was given") in capsys.readouterr().out
    assert list(pd.read_csv("t.csv").hours) == pytest.approx(pd.read_csv("fresh.csv").hours, 1e-4)


def test_a_scenario_that_is_named_like_the_base_has_a_row_of_its_own(stap, solves, capsys):
    changes = scenarios(("(base)", "close", "2", None), ("(base) (scenario)", "demand", "", 2))
    assert stap(changes, "--out t.csv --flows f.csv --gap 1e-8") == 0
    hours = pd.read_csv("t.csv").set_index("scenario").hours.to_dict()
    expected = {"(base)": 1500, "(base) (scenario)": 2000, "(base) (scenario) (scenario)": 4500}
    assert hours == pytest.approx(expected)
    assert list(pd.read_csv("f-base.csv").flow) == pytest.approx([2000, 1000])
    assert "\n(base) (scenario)  " in capsys.readouterr().out
