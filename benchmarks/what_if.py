"""A scenario solved from the base's state and from nothing, and the live map in the real QGIS."""

from __future__ import annotations

import statistics
import tempfile
from pathlib import Path

import pandas as pd

from solver_core import solve

from .in_qgis import print_medians
from .runs import SHARED

RANKS, REPEATS = (1, 10, 100), 7


def main() -> None:
    folder = SHARED / "networks" / "chicago-sketch"
    inputs = folder / "net.tntp", folder / "trips.tntp"
    base = solve(*inputs, threads=2)
    busiest = base.links.query("connector == 0").sort_values("flow", ascending=False)
    print("| link closed | its flow | cold | warm | ratio |\n" + "| --- " * 5 + "|")
    for rank in RANKS:
        link = busiest.iloc[rank - 1]
        closure = pd.DataFrame([{"scenario": "shut", "change": "close", "links": link.link_id}])
        runs = [
            [
                solve(*inputs, scenarios=closure, warm_start=start, threads=2).summary["seconds"]
                for start in (None, base)
            ]
            for _ in range(REPEATS)
        ]
        cold, warm = map(statistics.median, zip(*runs))
        times = f"{1000 * cold:.0f} ms | {1000 * warm:.0f} ms | {warm / cold:.2f}"
        print(f"| number {rank} by flow | {link.flow:,.0f} | {times} |", flush=True)
    print()
    with tempfile.TemporaryDirectory() as scratch:
        print_medians("benchmarks.what_if_in_qgis:measure", Path(), scratch, repeats=1)


if __name__ == "__main__":
    main()
