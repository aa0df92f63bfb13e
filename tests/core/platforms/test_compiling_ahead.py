"""The fast engine is compiled in the background, and a run does not have to wait for that."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from solver_core.algorithms.engine.file_lock import FileLock
from solver_core.algorithms.engine.taking_turns import Turn
from solver_core.algorithms.request import NOTHING_MORE, Request
from solver_core.settings import Settings
from solver_core.worker import stand_in
from solver_core.worker.client import Worker, start_compiler
from tests.support import ROOT, case_of, certify, own_city

PYTHON = Path(sys.executable)
PATIENCE = float(os.environ.get("STAP_PATIENCE", "300"))
HOLD = """
import pathlib, sys, time
from solver_core.algorithms.engine.file_lock import FileLock
print(FileLock(pathlib.Path(sys.argv[1])).take(), flush=True)
time.sleep(600)
"""
# At a low priority it would crawl beside other tests.
COMPILE = """
import sys
from solver_core.worker import compiling
compiling.NICENESS = 0
compiling.LEAST_CORE_SHARE = float(sys.argv[1])
compiling.main()
"""
FIND_CACHE = "from solver_core.algorithms.engine.compiler import CACHE; print(CACHE)"
EVERY_KIND_OF_RUN = """
import sys, solver_core
from solver_core.cli.main import main
freeway, example = sys.argv[1:]
files = f"{freeway}/net.tntp", f"{freeway}/trips.tntp"
base = solver_core.solve(*files, gap=1e-10)
solver_core.solve(*files, interactions=f"{freeway}/merges-two-way.csv", warm_start=base)
solver_core.solve(*files, objective="system", u_turns="dead-ends")
solver_core.solve(*files, algorithm="bfw", gap=0.01)
town = [f"{example}/roads.geojson", f"{example}/trips.csv", "--zones", f"{example}/zones.geojson"]
assert main(["select", *town, "--link", "160"]) == 0
assert main(["detect", town[0], "--demand", *town[1:], "--kind", "junction", "--out", "c.csv"]) == 0
assert main(["solve", *town, "--controls", "c.csv", "--gap", "1e-3"]) == 0
"""


def environment(cache):
    return {**os.environ, "PYTHONPATH": str(ROOT), "STAP_CACHE": str(cache)}


def kernels_folder(cache):
    found = subprocess.check_output([PYTHON, "-c", FIND_CACHE], env=environment(cache), text=True)
    return Path(found.strip())


def compiler_of(cache, *, starved=False):
    command = [PYTHON, "-c", COMPILE, "inf" if starved else "0"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(cache))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def started():
    """Takes the processes that a test starts, and ends them after it."""
    processes = []
    yield lambda process: processes.append(process) or process
    for process in processes:
        with process:
            process.kill()


@pytest.fixture(scope="module")
def model():
    return case_of(own_city("grid-town/net.tntp"), own_city("grid-town/trips.tntp")).model


def solve(worker, model, report=lambda _: None, cancelled=lambda: False, **settings):
    return worker.solve(
        model, Settings(**settings), NOTHING_MORE, report, cancelled, may_stand_in=True
    )


def test_a_lock_is_free_again_when_its_holder_is_killed(tmp_path, started):
    command = [PYTHON, "-c", HOLD, tmp_path / "lock"]
    holder = started(subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(tmp_path)))
    assert holder.stdout.readline().strip() == b"True"
    lock = FileLock(tmp_path / "lock")
    assert lock.is_held()
    assert not lock.take()
    holder.kill()
    wait_until(lock.take)
    lock.release()
    assert not lock.is_held()


def test_a_lock_is_seen_whatever_failed_before(tmp_path):
    lock = FileLock(tmp_path / "lock")
    assert lock.take()
    with (tmp_path / "other").open("wb") as other:
        with pytest.raises(OSError, match="Invalid argument"):
            os.lseek(other.fileno(), -1, os.SEEK_SET)
        assert lock.is_held()
    lock.release()


def test_a_folder_without_locks_holds_nobody_up(tmp_path):
    assert FileLock(tmp_path / "missing" / "lock").take()


@pytest.mark.parametrize(
    ("settings", "asked"),
    [
        ({"algorithm": "b"}, {}),
        ({"algorithm": "bfw"}, {}),
        ({"verify": True}, {}),
        ({"starts": 3}, {}),
        ({}, {"pair": 0}),
    ],
    ids=str,
)
def test_what_needs_the_fast_engine_waits_for_it(model, settings, asked):
    assert stand_in.suits(model, Settings(), NOTHING_MORE)
    assert not stand_in.suits(model, Settings(**settings), Request(**asked))


@pytest.mark.fast_engine
def test_the_compiler_ends_with_its_starter(tmp_path, started):
    compiler = started(start_compiler(PYTHON, environment(tmp_path)))
    assert compiler.stdout.read(1)
    if sys.platform != "win32":
        assert os.getpriority(os.PRIO_PROCESS, compiler.pid) >= 10
    compiler.stdout.close()  # as the system does when the starter dies
    assert compiler.wait(PATIENCE) == 0
    assert not list(tmp_path.glob("*/*.compiled"))


@pytest.mark.fast_engine
def test_the_compiler_does_nothing_without_a_cache(tmp_path, started):
    (tmp_path / "file").touch()
    compiler = started(compiler_of(tmp_path / "file" / "cache"))
    assert compiler.wait(PATIENCE) == 0


@pytest.mark.fast_engine
def test_from_an_empty_cache_to_the_fast_engine(tmp_path, started, model):
    """It is one story, since the kernels take long to compile."""
    folder = kernels_folder(tmp_path)
    worker = Worker(PYTHON, environment(tmp_path))
    started(worker.process)

    # While another process has the turn to compile, the portable engine reaches the usual gap.
    turn = Turn(folder, "b")
    assert turn.compiling.take()
    early = solve(worker, model)
    assert (early.engine, early.algorithm, early.target_gap) == ("portable", "sd", 1e-6)
    assert early.engine_note == stand_in.NOTE
    assert certify("grid-town", early.flow)["relative_gap"] <= 1.01e-6
    seen = []
    cancelled = solve(worker, model, seen.append, lambda: len(seen) > 2, gap=1e-15)
    assert (cancelled.engine, cancelled.stopped_by) == ("portable", "cancelled")
    turn.compiling.release()

    # A compiler that gets too little of the processor leaves its turn to whoever waits.
    starved = started(compiler_of(tmp_path, starved=True))
    wait_until(turn.compiling.is_held)
    turn.wait()
    assert starved.wait(PATIENCE) == 0
    assert not (folder / "b.compiled").exists()
    turn.compiling.release()

    # The next is killed half way, and two more start at once.
    killed = started(compiler_of(tmp_path))
    wait_until(lambda: list(folder.rglob("*.nbc")))
    killed.kill()
    compilers = [started(compiler_of(tmp_path)) for _ in range(2)]

    # A run that the portable engine does not finish gets just what a later one gets.
    seen.clear()
    changed = solve(worker, model, seen.append, gap=1e-12, max_iterations=25)
    assert (seen[0].engine, changed.engine, changed.algorithm) == ("portable", "fast", "b")
    assert (changed.stopped_by, changed.engine_note) == ("gap", "")
    assert np.array_equal(changed.flow, solve(worker, model, gap=1e-12).flow)
    assert [compiler.wait(PATIENCE) for compiler in compilers] == [0, 0]

    kernels = sorted(folder.rglob("*.nbc"))
    places = own_city("freeway-city"), ROOT / "resources" / "example"
    command = [PYTHON, "-c", EVERY_KIND_OF_RUN, *places]
    subprocess.run(command, env=environment(tmp_path), cwd=tmp_path, check=True)
    assert sorted(folder.rglob("*.nbc")) == kernels
