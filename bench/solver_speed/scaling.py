"""How much sooner many ranks reach the length that one rank reaches in a given time."""

import math
import os
import tempfile
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import geometric_mean, mean, median

from . import report
from .instances import Instance
from .setting import Setting
from .shapes import distance_table, random_asymmetric, roads, towns, uniform
from .simulation import Simulated
from .trace import Trace

# The time limit of every run: so far off that it has no part in the plan.
FAR_OFF = 3600
# A run is cancelled once its ranks together have had this many times one rank's time.
PATIENCE = 3.5
CURVES = {"simulated": "simulated", "threads": "real threads, wall time × cores / ranks"}

# For each instance, one for each seed.
Traces = dict[Instance, list[Trace]]


@dataclass(frozen=True)
class Way:
    """How many ranks, and how they are run: `threads`, `mpi`, `simulated` or `one-slow`."""

    ranks: int
    kind: str

    @staticmethod
    def parse(text: str) -> "Way":
        ranks, _, kind = text.partition(":")
        if kind not in ("threads", "mpi", "simulated", "one-slow"):
            raise ValueError(text)
        return Way(int(ranks), kind)

    @property
    def is_real(self) -> bool:
        return self.kind in ("threads", "mpi")

    def __str__(self) -> str:
        return f"{self.ranks} {self.kind.replace('-', ' ')}"


ONE = Way(1, "threads")
WAYS = "2:threads,2:mpi,2:simulated,8:threads,8:simulated,8:one-slow,32:threads,32:simulated"


def _run_real(
    setting: Setting, instance: Instance, way: Way, seed: int, goal: float, seconds: float
) -> Trace:
    """Ranks that outnumber the cores get a clock of wall time * cores / ranks."""
    crowding = max(1.0, way.ranks / (os.cpu_count() or 1))
    flags = ["--ranks", str(way.ranks), "--transport", way.kind, "--target", str(goal)]
    result = setting.meguri.solve(instance, seed, FAR_OFF, flags, seconds * crowding)
    return Trace([(at / crowding, length) for at, length in result.search_trace.points])


def _simulate(
    setting: Setting, instance: Instance, way: Way, seed: int, goal: float, seconds: float
) -> Simulated:
    flags = [f"--time={FAR_OFF}", f"--target={goal}", f"--cancel={seconds}"]
    # The slow rank is another one for each seed, the leader among them.
    flags += [f"--slow-rank={(seed - 1) % way.ranks}"] if way.kind == "one-slow" else []
    return setting.simulator.solve(instance, way.ranks, seed, flags)


@dataclass
class Results:
    # The runs of one rank that set the goals, and how long they were.
    first: Traces
    longest: float
    # The runs to those goals, of one rank and of many.
    traces: dict[Way, Traces] = field(default_factory=dict)
    simulated: dict[Way, list[Simulated]] = field(default_factory=dict)

    @property
    def ways(self) -> list[Way]:
        return sorted((way for way in self.traces if way != ONE), key=lambda way: way.ranks)

    def add(self, way: Way, instance: Instance, run: Trace | Simulated) -> None:
        if isinstance(run, Simulated):
            self.simulated.setdefault(way, []).append(run)
            run = run.trace
        self.traces.setdefault(way, {}).setdefault(instance, []).append(run)

    def goal(self, instance: Instance, moment: float) -> float:
        return median(trace.after(moment) for trace in self.first[instance])

    def limit(self, way: Way) -> float:
        """When a run is cancelled, if it has not reached its goal."""
        return PATIENCE * self.longest / way.ranks

    def seconds(self, way: Way, instance: Instance, moment: float) -> float:
        goal = self.goal(instance, moment)
        return median(trace.time_to(goal) for trace in self.traces[way][instance])

    def speed_up(self, way: Way, instance: Instance, moment: float) -> float:
        """Where most runs missed the goal, they count as reaching it when they were cancelled."""
        one, many = (
            min(self.seconds(each, instance, moment), self.limit(each)) for each in (ONE, way)
        )
        return one / many

    def mean(self, way: Way, moment: float) -> float:
        return geometric_mean(self.speed_up(way, instance, moment) for instance in self.first)

    def table(self, moment: float) -> str:
        def cell(way: Way, instance: Instance) -> str:
            is_missed = math.isinf(self.seconds(way, instance, moment))
            return f"{'<' if is_missed else ''}{self.speed_up(way, instance, moment):.1f}"

        rows = [
            [
                instance.name,
                report.seconds(self.seconds(ONE, instance, moment)),
                *(cell(way, instance) for way in self.ways),
            ]
            for instance in self.first
        ]
        rows.append(["Geometric mean", "", *(f"{self.mean(w, moment):.2f}" for w in self.ways)])
        table = report.table(["Instance", "1 rank, s", *map(str, self.ways)], rows)
        return f"Speed-up to one rank's length after {moment:g} s:\n\n{table}\n"

    def curves(self, moment: float) -> dict[str, dict[int, float]]:
        return {
            f"{label}, {moment:g} s": {
                way.ranks: self.mean(way, moment) for way in self.ways if way.kind == kind
            }
            for kind, label in CURVES.items()
        }

    def accounts(self) -> str:
        rows, activities = [], []
        for way, runs in self.simulated.items():
            activities = list(runs[0].shares)
            shares = [mean(run.shares[name] for run in runs) for name in activities]
            link = max(run.link_load for run in runs)
            rows.append([way, *(f"{100 * share:.0f}" for share in [*shares, link])])
        table = report.table(["Ranks", *map(str.capitalize, activities), "Busiest link"], rows)
        return f"Percent of the ranks' time, and of a gigabit:\n\n{table}" if rows else ""


def _set_goals(setting: Setting, instances: Sequence[Instance]) -> Results:
    longest = max(setting.moments)
    traces = setting.side_by_side(
        lambda run: _run_real(setting, run[0], ONE, run[1], 0, longest),
        [(instance, seed) for instance in instances for seed in setting.seeds],
    )
    first = {each: [traces[each, seed] for seed in setting.seeds] for each in instances}
    return Results(first, longest)


def _run_seed(setting: Setting, results: Results, ways: Sequence[Way], seed: int) -> None:
    """One rank runs again just before the others, as the machine's speed may have changed."""

    def run(task: tuple[Way, Instance]) -> Trace | Simulated:
        way, instance = task
        goal, limit = results.goal(instance, results.longest), results.limit(way)
        return (_run_real if way.is_real else _simulate)(setting, instance, way, seed, goal, limit)

    # One way at a time: a simulation on the other core would slow one rank down.
    for way in [ONE, *ways]:
        tasks = [(way, instance) for instance in results.first]
        is_narrow = way == ONE or not way.is_real
        runs = setting.side_by_side(run, tasks).values() if is_narrow else map(run, tasks)
        for task, outcome in zip(tasks, runs, strict=True):
            results.add(*task, outcome)


def _measure(setting: Setting, name: str, instances: Sequence[Instance], ways: str) -> str:
    """This takes long, so the report is written after each seed."""
    chosen = [Way.parse(text) for text in setting.ways or ways.split(",")]
    results, text = _set_goals(setting, instances), ""
    for seed in setting.seeds:
        _run_seed(setting, results, chosen, seed)
        text = "".join(map(results.table, setting.moments)) + results.accounts()
        (setting.output / f"{name}.md").write_text(text)
        curves = dict(ChainMap(*map(results.curves, setting.moments)))
        report.plot_speed_up(setting.output / f"{name}.svg", curves)
    return text


def scaling(setting: Setting) -> str:
    """Problems of points, from 5,000 to 100,000 cities."""
    with tempfile.TemporaryDirectory() as folder:
        instances = [setting.tsplib[name] for name in ("rl11849", "usa13509", "pla85900")]
        instances += [towns(Path(folder), 25_000), uniform(Path(folder), 60_000)]
        instances.sort(key=lambda instance: instance.cities)
        return _measure(setting, "scaling", instances, WAYS)


def matrices(setting: Setting) -> str:
    """Two asymmetric matrices and a symmetric one, on eight ranks."""
    with tempfile.TemporaryDirectory() as folder:
        instances = [
            roads(Path(folder), 3000, side=80),
            random_asymmetric(Path(folder), 3000),
            distance_table(Path(folder), 5000),
        ]
        return _measure(setting, "matrices", instances, "8:threads,8:simulated")


def wide(setting: Setting) -> str:
    """256 simulated ranks against ten minutes of one. A seed takes about an hour."""
    setting = replace(setting, moments=[600])
    return _measure(setting, "wide", [setting.tsplib["pla85900"]], "256:simulated")


def traffic(setting: Setting) -> str:
    """The busiest link of 1,000 simulated ranks, in their first second on 100,000 cities."""
    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--time={FAR_OFF}", "--target=0", "--cancel=1", "--share"]
        result = setting.simulator.solve(uniform(Path(folder), 100_000), 1000, 1, flags)
    return f"The busiest link carried {100 * result.link_load:.0f}% of a gigabit.\n"
