"""How much sooner many ranks reach the length that one rank reaches in a given time."""

import math
import os
import tempfile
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
ONE_RANK_PATIENCE = 1.4
CURVES = {"simulated": "simulated", "threads": "real threads, wall time × cores / ranks"}

Traces = dict[tuple[Instance, int], Trace]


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
    """The traces of one rank, and of each way to run many, for every instance and seed."""

    instances: Sequence[Instance]
    seeds: range
    alone: Traces
    many: dict[Way, Traces] = field(default_factory=dict)
    # When the runs of each way were cancelled, if they had not reached their goals.
    limits: dict[Way, float] = field(default_factory=dict)
    simulated: dict[Way, list[Simulated]] = field(default_factory=dict)

    def goal(self, instance: Instance, moment: float) -> float:
        return median(self.alone[instance, seed].after(moment) for seed in self.seeds)

    def seconds(self, traces: Traces, instance: Instance, moment: float) -> float:
        goal = self.goal(instance, moment)
        return median(traces[instance, seed].time_to(goal) for seed in self.seeds)

    def speed_up(self, way: Way, instance: Instance, moment: float) -> float:
        """Where most runs missed the goal, the true figure is lower than this."""
        took = min(self.seconds(self.many[way], instance, moment), self.limits[way])
        return self.seconds(self.alone, instance, moment) / took

    def mean(self, way: Way, moment: float) -> float:
        return geometric_mean(self.speed_up(way, instance, moment) for instance in self.instances)

    def table(self, moment: float) -> str:
        def cell(way: Way, instance: Instance) -> str:
            is_missed = math.isinf(self.seconds(self.many[way], instance, moment))
            return f"{'<' if is_missed else ''}{self.speed_up(way, instance, moment):.1f}"

        rows = [
            [
                instance.name,
                report.seconds(self.seconds(self.alone, instance, moment)),
                *(cell(way, instance) for way in self.many),
            ]
            for instance in self.instances
        ]
        rows.append(["Geometric mean", "", *(f"{self.mean(w, moment):.2f}" for w in self.many)])
        table = report.table(["Instance", "1 rank, s", *map(str, self.many)], rows)
        return f"Speed-up to one rank's length after {moment:g} s:\n\n{table}\n"

    def accounts(self) -> str:
        rows, activities = [], []
        for way, runs in self.simulated.items():
            activities = list(runs[0].shares)
            shares = [mean(run.shares[name] for run in runs) for name in activities]
            link = max(run.link_load for run in runs)
            rows.append([way, *(f"{100 * share:.0f}" for share in [*shares, link])])
        table = report.table(["Ranks", *map(str.capitalize, activities), "Busiest link"], rows)
        return f"Percent of the ranks' time, and of a gigabit:\n\n{table}" if rows else ""


def _measure(setting: Setting, name: str, instances: Sequence[Instance], ways: str) -> str:
    """This takes long, so the report is written after each way."""
    longest = max(setting.moments)
    runs = [(instance, seed) for instance in instances for seed in setting.seeds]
    # The goal is the median of the seeds, which the slower ones need more time to reach.
    one, patience = Way(1, "threads"), longest * (ONE_RANK_PATIENCE if setting.seeds[1:] else 1)
    alone = setting.side_by_side(
        lambda run: _run_real(setting, run[0], one, run[1], 0, patience), runs
    )
    results, text = Results(instances, setting.seeds, alone), ""
    for way in map(Way.parse, setting.ways or ways.split(",")):
        limit = results.limits[way] = PATIENCE * longest / way.ranks
        tasks = [(each, way, seed, results.goal(each, longest), limit) for each, seed in runs]
        if way.is_real:
            traces = [_run_real(setting, *task) for task in tasks]
        else:
            simulated = setting.side_by_side(lambda task: _simulate(setting, *task), tasks)
            results.simulated[way] = list(simulated.values())
            traces = [run.trace for run in simulated.values()]
        results.many[way] = dict(zip(runs, traces, strict=True))
        text = "".join(map(results.table, setting.moments)) + results.accounts()
        (setting.output / f"{name}.md").write_text(text)
        curves = {
            f"{label}, {moment:g} s": {
                each.ranks: results.mean(each, moment) for each in results.many if each.kind == kind
            }
            for moment in setting.moments
            for kind, label in CURVES.items()
        }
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
    """256 simulated ranks against ten minutes of one. A seed takes up to 45 minutes."""
    setting = replace(setting, moments=[600])
    return _measure(setting, "wide", [setting.tsplib["pla85900"]], "256:simulated")


def traffic(setting: Setting) -> str:
    """The busiest link of 1,000 simulated ranks, in their first second on 100,000 cities."""
    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--time={FAR_OFF}", "--target=0", "--cancel=1", "--share"]
        result = setting.simulator.solve(uniform(Path(folder), 100_000), 1000, 1, flags)
    return f"The busiest link carried {100 * result.link_load:.0f}% of a gigabit.\n"
