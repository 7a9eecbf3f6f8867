"""How long `history()` takes for a large history, from a server on SQLite."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from queue_speed.history import BATCHES, fill
from queue_speed.meguri import fresh

import meguri

SAMPLES = 3


def table(binary: Path, runs: int) -> Iterator[str]:
    yield "| | Rows | Median seconds |"
    yield "| --- | --- | --- |"
    with fresh(binary, "sqlite") as command:
        fill(command, runs // BATCHES)
        with command.services(1), meguri.Client(command.target[1]) as client:
            for of_runs in (False, True):
                seconds = []
                for _ in range(SAMPLES):
                    start = time.perf_counter()
                    rows = len(client.history(runs=of_runs))
                    seconds.append(time.perf_counter() - start)
                yield f"| `history(runs={of_runs})` | {rows:,} | {statistics.median(seconds):.1f} |"
