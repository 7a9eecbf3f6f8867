"""Runs `meguri solve`, with its storage and its progress on, and checks its answer."""

import json
import math
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .instances import Instance
from .trace import Trace

# Meguri's time limit leaves out its start, so it is given this much less than the budget.
START_SECONDS = 0.08
CANCELLED = 4


@dataclass(frozen=True)
class Result:
    # On the process's clock, and on the search's.
    trace: Trace
    search_trace: Trace
    lower_bound: float | None
    steps: int
    search_seconds: float
    process_seconds: float
    peak_memory_bytes: int
    order: list[int]


@dataclass(frozen=True)
class Meguri:
    program: Path

    def solve(
        self,
        instance: Instance,
        seed: int,
        seconds: float,
        flags: Sequence[str],
        cancel_after: float | None = None,
    ) -> Result:
        """One rank unless `flags` say otherwise. The search does not know of `cancel_after`."""
        with tempfile.TemporaryDirectory() as folder:
            command = [str(self.program), "solve", str(instance.path), "--json"]
            command += ["--database", f"sqlite://{folder}/history.db", "--seed", str(seed)]
            command += ["--time", f"{round(1000 * seconds)}ms", *flags]
            command += [] if "--ranks" in flags else ["--ranks", "1"]
            started = time.monotonic()
            pipe = subprocess.PIPE
            with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
                try:
                    output, errors = process.communicate(timeout=cancel_after)
                except subprocess.TimeoutExpired:
                    process.send_signal(signal.SIGINT)
                    output, errors = process.communicate()
            process_seconds = time.monotonic() - started
        if process.returncode not in (0, CANCELLED):
            raise RuntimeError(f"{instance.name}: exit code {process.returncode}\n{errors}")
        answer = json.loads(output)
        length = instance.length(answer["order"], exact="exact" in flags)
        ranks = answer["rank_statistics"]
        trace, search_trace = Trace(), Trace()
        points = (point for rank in ranks for point in rank["trace"])
        for at, best in sorted((point["elapsed_seconds"], point["length"]) for point in points):
            trace.add(answer["startup_seconds"] + at, best)
            search_trace.add(at, best)
        if not math.isclose(length, answer["length"]) or not math.isclose(length, trace.best()):
            raise ValueError(f"{instance.name}: the tour measures {length}, not {answer['length']}")
        return Result(
            trace,
            search_trace,
            answer["lower_bound"],
            sum(rank["steps"] for rank in ranks),
            answer["elapsed_seconds"],
            process_seconds,
            max(rank["peak_memory_bytes"] for rank in ranks),
            answer["order"],
        )

    def until(
        self, target: float | None, instance: Instance, seed: int, seconds: float, *flags: str
    ) -> Result:
        """Like `solve`, but ends early on reaching `target`."""
        goal = [] if target is None else ["--target", str(target)]
        return self.solve(instance, seed, seconds, [*goal, *flags])
