"""The runs of the benchmark for routes, kept in a file so that it can be run in pieces."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Trial:
    instance: str
    solver: str
    seed: int
    budget: float


@dataclass(frozen=True)
class Run:
    # Percent above the best known value. Infinity if a stop is missed or a limit broken.
    gap: float
    seconds: float
    mebibytes: float = 0


class Record:
    """One line of JSON a run. Without a path it lasts as long as the process."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.runs: dict[Trial, Run] = {}
        if path and path.exists():
            for line in map(json.loads, path.read_text().splitlines()):
                self.runs[Trial(**line["trial"])] = Run(**line["run"])

    def add(self, trial: Trial, run: Run) -> None:
        self.runs[trial] = run
        if self.path:
            with self.path.open("a") as file:
                print(json.dumps({"trial": asdict(trial), "run": asdict(run)}), file=file)
