"""What every suite is run with."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from .instances import Instance
from .meguri import Meguri
from .peers import Peer

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass
class Setting:
    meguri: Meguri
    peers: list[Peer]
    tsplib: dict[str, Instance]
    headline: list[Instance]
    seeds: range
    # The times at which lengths are compared. The last is the longest run.
    budgets: list[float]
    lanes: int
    output: Path
    # For each instance that the peers have run on, the best one's final length.
    goals: dict[str, float] = field(default_factory=dict)

    def side_by_side(
        self, run: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> dict[Task, Outcome]:
        """Runs tasks of one core each, `lanes` at a time."""
        tasks = list(tasks)
        with ThreadPoolExecutor(self.lanes) as pool:
            return dict(zip(tasks, pool.map(run, tasks), strict=True))
