"""`make bench`: STAP and pytraf on the same networks and threads, every gap judged by a third."""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
PEERS = ROOT / ".venv-peers"
THREADS = "2"


class Work(NamedTuple):
    network: str
    gap: float

    @property
    def files(self) -> list[str]:
        return [
            str(SHARED / "networks" / self.network / name) for name in ("net.tntp", "trips.tntp")
        ]


class Measured(NamedTuple):
    solve_seconds: float
    process_seconds: float
    megabytes: float
    judged_gap: float


WORK = [Work("chicago-sketch", 1e-8), Work("berlin-center", 1e-8)]


def install_peers() -> None:
    if not (PEERS / "bin" / "pip").exists():
        subprocess.run([sys.executable, "-m", "venv", PEERS], check=True)
    subprocess.run([PEERS / "bin" / "pip", "install", "--quiet", "pytraf"], check=True)


def command(solver: str, work: Work, flows: str, summary: str) -> list[str]:
    if solver == "pytraf":
        script = str(ROOT / "benchmarks" / "pytraf_run.py")
        return [
            str(PEERS / "bin" / "python"),
            script,
            *work.files,
            str(work.gap),
            THREADS,
            flows,
            summary,
        ]
    flags = ["--gap", str(work.gap), "--threads", THREADS, "--out", flows, "--summary", summary]
    return [sys.executable, "-m", "solver_core", "solve", *work.files, *flags]


def measure(solver: str, work: Work) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        flows, summary = f"{folder}/flows.csv", f"{folder}/summary.json"
        started = time.perf_counter()
        process = subprocess.Popen(command(solver, work, flows, summary), stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        whole = time.perf_counter() - started
        if status:
            raise SystemExit(f"{solver} failed on {work.network}")
        judge = [sys.executable, str(SHARED / "tools" / "certify.py"), *work.files, flows]
        judged = subprocess.run([*judge, "--gap", str(work.gap)], capture_output=True, check=False)
        if judged.returncode:
            raise SystemExit(f"{solver} missed the gap on {work.network}: {judged.stdout.decode()}")
        seconds = json.loads(Path(summary).read_text())["seconds"]
    return Measured(
        seconds, whole, usage.ru_maxrss / 1024, json.loads(judged.stdout)["relative_gap"]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=[work.network for work in WORK])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not (SHARED / "networks").is_dir():
        raise SystemExit(f"The public networks are not at {SHARED / 'networks'}.")
    install_peers()
    measure("STAP", Work("braess", 1e-8))  # compiles the kernels
    print("| network | gap | solver | solve | whole process | peak memory | judged gap | ratio |")
    print("| --- " * 8 + "|")
    for work in (work for work in WORK if work.network in arguments.networks):
        ours = 0.0
        for solver in ("STAP", "pytraf"):
            runs = [measure(solver, work) for _ in range(arguments.repeats)]
            solve, whole, megabytes, gap = map(statistics.median, zip(*runs))
            ours = ours or solve
            times = f"{solve:.2f} s | {whole:.1f} s"
            rest = f"{megabytes:.0f} MB | {gap:.1e} | {solve / ours:.1f}"
            print(f"| {work.network} | {work.gap:g} | {solver} | {times} | {rest} |", flush=True)


if __name__ == "__main__":
    main()
