"""One solve by pytraf, in the peers' environment. It writes what `stap solve` would."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

import pytraf


def main(net: str, trips: str, gap: str, threads: str, flows: str, summary: str) -> None:
    network = pytraf.Network.from_tntp(net)
    demand = pytraf.Demand.from_tntp(network, trips)
    started = time.perf_counter()
    result = network.assign(demand, gap=float(gap), max_iter=10_000, threads=int(threads))
    seconds = time.perf_counter() - started
    rows = (f"{link},{flow!r}\n" for link, flow in enumerate(result.links.flow.tolist(), 1))
    Path(flows).write_text("link_id,flow\n" + "".join(rows))
    Path(summary).write_text(json.dumps({"seconds": seconds, "iterations": result.iterations}))


if __name__ == "__main__":
    main(*sys.argv[1:])
