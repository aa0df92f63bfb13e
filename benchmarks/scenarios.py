"""Twenty scenarios as one job, against a command for each. It needs Linux, to watch memory."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver_core import solve
from tests import certify

from .junctions import coquimbo
from .runs import ROOT, SHARED

NETWORK = SHARED / "networks" / "chicago-sketch"
NET = NETWORK / "net.tntp"
TRIPS = NETWORK / "trips.tntp"
SCENARIOS = 20
EVERY = 5  # of the busiest links, each fifth is changed
GAP = 1e-6
SHUT_MINUTES = 1e6  # by which the judge knows a closed link
REPEATS = 3
SAMPLE_SECONDS = 0.05


class Change(NamedTuple):
    scenario: str
    change: str
    links: int | str
    value: float | None


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # of all its processes together, at the peak


def _changes() -> list[Change]:
    """Close busy links, and double the capacity of others."""
    roads = solve(NET, TRIPS).links.query("connector == 0").nlargest(EVERY * SCENARIOS, "flow")
    return [
        Change(f"wide{link.link_id}", "capacity", int(link.link_id), 2 * link.capacity)
        if at % 2
        else Change(f"shut{link.link_id}", "close", int(link.link_id), None)
        for at, link in enumerate(roads[::EVERY].itertuples())
    ]


def _ways(changes: list[Change], folder: Path) -> dict[str, list[list[str]]]:
    """Give each way's commands. All write the same files."""
    stap = [sys.executable, "-m", "solver_core"]
    model = [str(NET), str(TRIPS), "--gap", str(GAP), "--threads", "2"]
    table = ["--scenarios", str(folder / "scenarios.csv")]
    state = str(folder / "base.npz")

    def command(name: str, *flags: str) -> list[str]:
        stem = folder / f"flows-{name}"
        return [*stap, "solve", *model, "--out", f"{stem}.csv", "--summary", f"{stem}.json", *flags]

    from_base = ["--warm-start", state, "--base", str(folder / "flows-base.csv")]
    each = [command(name, *table, "--scenario", name, *from_base) for name, _, _, _ in changes]
    return {
        "one job": [[*stap, "scenarios", *model, *table, "--flows", str(folder / "flows.csv")]],
        "a command for each, warm-started": [command("base", "--save-state", state), *each],
    }


def _run(commands: list[list[str]]) -> Cost:
    before = os.times()
    peak = 0
    for command in commands:
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, stdout=quiet, stderr=quiet, cwd=ROOT)
        while process.poll() is None:
            peak = max(peak, _kilobytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}.")
    used = np.subtract(os.times(), before)
    _, _, children_user, children_system, elapsed = used.tolist()
    return Cost(elapsed, children_user + children_system, peak / 1024)


def _kilobytes(pid: int) -> int:
    """Add up the resident memory of a process and its children. What they share counts twice."""
    try:
        words = Path(f"/proc/{pid}/status").read_text().split()
        threads = Path(f"/proc/{pid}/task").iterdir()
        children = [child for each in threads for child in (each / "children").read_text().split()]
        return int(words[words.index("VmRSS:") + 1]) + sum(map(_kilobytes, map(int, children)))
    except (OSError, ValueError):  # it has just ended
        return 0


def _widest_gap(changes: list[Change], folder: Path) -> float:
    """Have the judge make each change to its own network, and recompute the gap."""
    net = certify.read_net(NET)
    trips = certify.read_trips(TRIPS, net.zones)
    gaps = []
    for name, _, link, capacity in changes:
        named = np.arange(len(net.tail)) == int(link) - 1
        if capacity is None:
            changed = replace(net, free_time=np.where(named, SHUT_MINUTES, net.free_time))
        else:
            changed = replace(net, capacity=np.where(named, capacity, net.capacity))
        flow = pd.read_csv(folder / f"flows-{name}.csv").flow.to_numpy()
        gaps.append(abs(certify.certify(changed, trips, flow, [])["relative_gap"]))
    return float(max(gaps))


def _street_map_job(folder: Path) -> list[list[str]]:
    """Halve capacities on Coquimbo, whose streets take longer to read than to solve."""
    links, trips, places = coquimbo("coquimbo", folder)
    _, zones, _, nodes = places
    flows = solve(links, trips, zones=zones, nodes=nodes).links
    roads = flows.query("connector == 0").nlargest(EVERY * SCENARIOS, "flow")[::EVERY]
    changes = [
        Change(f"narrow{at}", "capacity", f"{road.link_id}:{road.dir}", road.capacity / 2)
        for at, road in enumerate(roads.itertuples())
    ]
    table = folder / "narrower.csv"
    pd.DataFrame(changes).to_csv(table, index=False)
    job = ["scenarios", links, trips, *places, "--scenarios", str(table), "--threads", "2"]
    return [[sys.executable, "-m", "solver_core", *job]]


def main() -> None:
    changes = _changes()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pd.DataFrame(changes).to_csv(folder / "scenarios.csv", index=False)
        ways = _ways(changes, folder)
        costs: dict[str, list[Cost]] = {way: [] for way in ways}
        gaps = {}
        for _ in range(REPEATS):  # the ways take turns, since a machine's speed drifts
            for way, commands in ways.items():
                costs[way].append(_run(commands))
                if way not in gaps:
                    gaps[way] = f"{_widest_gap(changes, folder):.1e}"
        job = _street_map_job(folder)
        costs["one job on Coquimbo, with no flows written"] = [_run(job) for _ in range(REPEATS)]
    print(f"| the base and {SCENARIOS} scenarios | time | CPU time | peak memory | widest gap |")
    print("| --- " * 5 + "|")
    for way, runs in costs.items():
        seconds, cpu_seconds, megabytes = map(statistics.median, zip(*runs))
        figures = (
            f"{seconds:.1f} s | {cpu_seconds:.1f} s | {megabytes:,.0f} MB | {gaps.get(way, '')}"
        )
        print(f"| {way} | {figures} |")


if __name__ == "__main__":
    main()
