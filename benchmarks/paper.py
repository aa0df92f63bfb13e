"""`make paper`: the paper's five experiments, with tables and charts in build/paper."""

from __future__ import annotations

import argparse
from pathlib import Path

from solver_core import solve
from solver_core.cli.main import main as stap
from solver_core.files.reading import open_tables
from solver_core.inputs.case import build_case
from solver_core.settings import Settings

from .runs import ROOT, SHARED

FOLDER = ROOT / "build" / "paper"
SMALL = ("sioux-falls", "eastern-massachusetts", "anaheim")
LARGER, LARGEST = ("barcelona", "chicago-sketch"), ("berlin-center",)


def files(network: str) -> list[Path]:
    return [SHARED / "networks" / network / name for name in ("net.tntp", "trips.tntp")]


def run(*arguments: object) -> None:
    if status := stap(list(map(str, arguments))):
        raise SystemExit(status)


def study(name: str, label: str, *flags: object) -> None:
    print(f"{name}, {label}: ", end="", flush=True)
    stem = FOLDER / f"{name}-{label.replace(' ', '-')}"
    run("study", name, *flags, "--out", f"{stem}.csv", "--chart", f"{stem}.png")


def status_table() -> None:
    print("| network | marked converged | of them wrong | not unique | converged ones found |")
    for network in (*SMALL, "braess", "berlin-mpf", *LARGER, *LARGEST):
        links, trips = files(network)
        case = build_case(open_tables(links=links, demand=trips), Settings())
        estimated, verified = (solve(links, trips, verify=v).links.status for v in (False, True))
        marked, wrong = estimated == "converged", verified == "unconverged"
        loose, found = (
            (marked & wrong & case.diagnosis.loose).sum(),
            marked[verified == "converged"].mean(),
        )
        print(
            f"| {network} | {marked.sum():,} | {wrong[marked].mean():.2%} | {loose} | {found:.1%} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", action="store_true", help="Add Berlin Center.")
    networks = (*SMALL, *LARGER, *(LARGEST if parser.parse_args().largest else ()))
    FOLDER.mkdir(parents=True, exist_ok=True)
    weights = FOLDER / "interactions.csv"
    study("toy", "four links")
    study("condition", "sioux-falls", *files("sioux-falls"))
    for network in SMALL:
        study("algorithms", f"{network} separable", *files(network), "--sweeps", 1)
        for kind, flags in (("symmetric", ["--symmetric"]), ("asymmetric", [])):
            run("weights", files(network)[0], "--degree", 1, *flags, "--out", weights)
            study(
                "algorithms",
                f"{network} {kind}",
                *files(network),
                "--sweeps",
                1,
                "--interactions",
                weights,
            )
        study("degree", network, *files(network), "--degree", 3)
        study("lambda", network, *files(network))
    for network in networks:
        run(
            "detect",
            files(network)[0],
            "--kind",
            "two_way",
            "--form",
            "blended",
            "--share",
            0.25,
            "--out",
            weights,
        )
        for algorithm in ("gp", "b"):
            study(
                "gap",
                f"{network} {algorithm}",
                *files(network),
                "--interactions",
                weights,
                "--algorithm",
                algorithm,
            )
    status_table()


if __name__ == "__main__":
    main()
