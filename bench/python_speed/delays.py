"""How long a user waits for the import, for Ctrl-C, and to hear that there is no server."""

import os
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import meguri

SAMPLES = 9
# When Ctrl-C comes, in seconds from the call: while it reads, prepares, and searches.
MOMENTS = (0.05, 0.15, 0.3, 0.6, 1.2)

_IMPORT = "import time; t = time.perf_counter(); import meguri; print(time.perf_counter() - t)"
_NO_SERVER = """
import sys, time, meguri
t = time.perf_counter()
try:
    meguri.Client(sys.argv[1]).solve([(0, 0)])
except meguri.Unavailable:
    print(time.perf_counter() - t)
"""


def _in_new_process(script: str, *arguments: str) -> list[float]:
    command = [sys.executable, "-c", script, *arguments]
    return [float(subprocess.check_output(command)) for _ in range(SAMPLES)]


def _interrupted(call: Callable[[], object], moment: float) -> float:
    """The seconds from the signal until the caller has its KeyboardInterrupt."""
    threads = len(os.listdir("/proc/self/task"))
    due = time.perf_counter() + moment
    threading.Timer(moment, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        call()
    except KeyboardInterrupt:
        delay = time.perf_counter() - due
    else:
        raise RuntimeError("it ended before the signal")
    while len(os.listdir("/proc/self/task")) > threads:
        time.sleep(0.01)
    return delay


def _row(name: str, seconds: list[float]) -> str:
    return f"| {name} | {statistics.median(seconds) * 1000:.0f} | {max(seconds) * 1000:.0f} |"


def table() -> Iterator[str]:
    yield "| | Median ms | Longest ms |"
    yield "| --- | --- | --- |"
    yield _row("`import meguri`", _in_new_process(_IMPORT))
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        yield _row("`Client.solve` with no server", _in_new_process(_NO_SERVER, address))

    signal.signal(signal.SIGINT, signal.default_int_handler)
    draw, solve = np.random.default_rng(1), partial(meguri.solve, time_limit=600)
    with tempfile.TemporaryDirectory() as folder:
        million, file = draw.random((1_000_000, 2)), Path(folder, "points.csv")
        np.savetxt(file, million, fmt="%.7f", delimiter=",")
        calls = {
            "5,000 points": partial(solve, million[:5000]),
            "a proof of 2,000 points": partial(solve, million[:2000], prove=True),
            "routes for 1,000 stops": partial(
                solve, million[:1000], start=0, vehicles=9, objective="longest"
            ),
            "a matrix of 3,000 cities": partial(solve, meguri.Matrix(draw.random((3000, 3000)))),
            "1,000,000 points": partial(solve, million),
            "a file of 1,000,000 points": partial(solve, file),
        }
        for name, call in calls.items():
            yield _row(f"Ctrl-C: {name}", [_interrupted(call, moment) for moment in MOMENTS])
