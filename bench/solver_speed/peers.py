"""Runs LKH, GA-EAX and linkern, and reads their progress as they print it.

They write to a terminal, so that nothing waits in a buffer, and each line is stamped on arrival.
Their lengths are taken on trust.
"""

import os
import pty
import random
import re
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .instances import Instance, write_points
from .trace import Trace

# GA-EAX keeps a table of all distances. Beyond this it is left to fail.
MEMORY_BYTES = 8 << 30
PLANAR = ("EUC_2D", "CEIL_2D", "ATT")
ELKAI = "import sys, elkai._elkai as e; e.solve_problem(*(open(p).read() for p in sys.argv[1:]))"


@dataclass(frozen=True)
class Peer:
    name: str
    # From the instance, the seed and a scratch folder.
    command: Callable[[Instance, int, Path], list[str]]
    # Its one group is a tour's length.
    progress: str
    reads: Callable[[Instance], bool]

    def run(self, instance: Instance, seed: int, seconds: float) -> Trace:
        """Runs until the time is up or the optimum is reached."""
        trace = Trace()
        with tempfile.TemporaryDirectory() as folder:
            command = self.command(instance, seed, Path(folder))
            reader, terminal = pty.openpty()
            started = time.monotonic()
            process = subprocess.Popen(
                ["prlimit", f"--as={MEMORY_BYTES}", "--core=0", *command],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=terminal,
                stderr=terminal,
            )
            os.close(terminal)
            try:
                self._follow(reader, started, seconds, instance.optimum or 0, trace)
            finally:
                process.kill()
                process.wait()
                os.close(reader)
        return trace

    def _follow(self, reader: int, started: float, limit: float, goal: float, trace: Trace) -> None:
        rest = ""
        while trace.best() > goal and (left := started + limit - time.monotonic()) > 0:
            if not select.select([reader], [], [], left)[0]:
                return
            try:
                text = os.read(reader, 1 << 16).decode(errors="replace")
            except OSError:  # The peer has ended.
                return
            now = time.monotonic() - started
            lines, _, rest = (rest + text).rpartition("\n")
            for length in re.findall(self.progress, lines, re.MULTILINE):
                trace.add(now, float(length))
            # A peer that prints without pause would otherwise cost a core to read.
            time.sleep(now / 200)


def lkh(program: Path | None) -> Peer:
    """LKH with restarts. Without a `program`, the one inside the package `elkai`."""

    def command(instance: Instance, seed: int, folder: Path) -> list[str]:
        problem = instance.path if program else ":stdin:"
        settings = f"PROBLEM_FILE = {problem}\nSEED = {seed}\nRUNS = 1000000\nTRACE_LEVEL = 1\n"
        if instance.cities > 3000:
            settings += "CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\n"
        (folder / "lkh.par").write_text(settings)
        if program:
            return [str(program), "lkh.par"]
        return [sys.executable, "-c", ELKAI, "lkh.par", str(instance.path)]

    return Peer("LKH", command, r": Cost = (\d+)", lambda _: True)


def ga_eax(program: Path) -> Peer:
    """GA-EAX with restarts, 100 members and 30 children."""

    def command(instance: Instance, seed: int, folder: Path) -> list[str]:
        # It takes no seed, so the seed decides the order of the cities instead.
        points = instance.points
        random.Random(seed).shuffle(points)
        write_points(folder / "problem.tsp", points, instance.weights)
        return [str(program), "1000000", "result", "100", "30", "problem.tsp"]

    return Peer("GA-EAX", command, r"^\d+: (\d+) ", lambda instance: instance.weights in PLANAR)


def linkern(program: Path) -> Peer:
    """Concorde's chained Lin-Kernighan, with no limit on its kicks."""

    def command(instance: Instance, seed: int, _: Path) -> list[str]:
        return [str(program), "-s", str(seed), "-R", "2000000000", str(instance.path)]

    return Peer(
        "linkern",
        command,
        r"(?:Best:|Cycle:|Tour:) (\d+)",
        lambda instance: instance.path.suffix == ".tsp",
    )
