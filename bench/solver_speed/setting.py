"""What every suite is run with."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from .instances import Instance
from .meguri import Meguri
from .peers import Peer
from .provers import Concorde, Prover
from .simulation import Simulator

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass
class Setting:
    meguri: Meguri
    simulator: Simulator
    peers: list[Peer]
    prover: Prover
    concorde: Concorde | None
    proof_seconds: float
    tsplib: dict[str, Instance]
    # The instances that the user named, if any.
    named: list[str]
    # Large problems from outside TSPLIB. The optimum of each is its shortest known tour.
    records: list[Instance]
    headline: list[Instance]
    seeds: range
    # The times at which lengths are compared. The last is the longest run.
    budgets: list[float]
    # For scaling: the times at which one rank's lengths are taken, and the ways to run many.
    moments: list[float]
    ways: list[str]
    lanes: int
    output: Path

    def chosen(self, usual: list[str]) -> list[Instance]:
        return [self.tsplib[name] for name in self.named or usual]

    def best_order(self, instance: Instance) -> list[int]:
        """The optimal tour, if the search finds it within five seconds."""
        return self.meguri.until(instance.optimum, instance, 1, 5).order

    def side_by_side(
        self, run: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> dict[Task, Outcome]:
        """Runs tasks of one core each, `lanes` at a time."""
        tasks = list(tasks)
        with ThreadPoolExecutor(self.lanes) as pool:
            return dict(zip(tasks, pool.map(run, tasks), strict=True))
