"""The measurements other than the race. Each returns its report."""

import itertools
import math
import tempfile
from pathlib import Path
from statistics import median

from . import report
from .instances import HELD_OUT, Instance
from .meguri import START_SECONDS, Result
from .peers import Peer
from .setting import Setting
from .shapes import SHAPES, random_asymmetric, roads, uniform
from .trace import Trace

LONG = ["rl11849", "usa13509", "d18512"]
LONG_SECONDS = 600
LARGE_SECONDS = [5, 30, 60]


def optima(setting: Setting) -> str:
    """Ten seconds on two ranks for each small or asymmetric instance, and each held-out one."""
    sets: dict[str, list[Instance]] = {}
    for instance in setting.tsplib.values():
        kind = (
            "Asymmetric"
            if instance.path.suffix == ".atsp"
            else "Up to 1,100 cities"
            if instance.cities <= 1100
            else "Larger"
        )
        if instance.name in HELD_OUT:
            sets.setdefault(f"{kind}, held out", []).append(instance)
        elif kind != "Larger":
            sets.setdefault(kind, []).append(instance)
    rows = []
    for name, instances in sorted(sets.items()):
        hits, misses, times = 0, [], {}
        for instance in instances:
            goal = instance.optimum or 0
            traces = [
                setting.meguri.until(goal, instance, seed, 10, "--ranks", "2").trace
                for seed in setting.seeds
            ]
            hits += sum(trace.best() == goal for trace in traces)
            if excess := instance.excess(median(trace.best() for trace in traces)):
                misses.append(f"{instance.name} +{excess:.3f}%")
            else:
                times[instance.name] = median(trace.time_to(goal) for trace in traces)
        slowest = max(times, key=lambda name: times[name])
        rows.append(
            [
                name,
                f"{len(times)} of {len(instances)}",
                f"{hits} of {len(instances) * len(setting.seeds)}",
                f"{slowest}, {report.seconds(times[slowest])} s",
                ", ".join(misses) or "none",
            ]
        )
    return report.table(["Instances", "Optimal", "Optimal runs", "Slowest", "Missed"], rows)


def large(setting: Setting) -> str:
    """One rank on problems of up to a million points, once for each budget."""

    def run(task: tuple[Instance, int]) -> Result:
        instance, budget = task
        return setting.meguri.solve(instance, setting.seeds[0], budget, [])

    with tempfile.TemporaryDirectory() as folder:
        instances = setting.records or [uniform(Path(folder), 10**6)]
        results = setting.side_by_side(run, itertools.product(instances, LARGE_SECONDS))

    def cell(instance: Instance, length: float | None) -> str:
        if length is None:
            return "–"
        return f"{instance.excess(length):.3f}" if instance.optimum else f"{length:,.0f}"

    rows = []
    for instance in instances:
        lengths = [results[instance, budget].trace.best() for budget in LARGE_SECONDS]
        last = results[instance, LARGE_SECONDS[-1]]
        cells = (cell(instance, length) for length in [*lengths, last.lower_bound])
        memory = round(last.peak_memory_bytes / 2**20)
        rows.append([instance.name, f"{instance.cities:,}", *cells, memory])
    head = ["Instance", "Cities", *(f"{at} s" for at in LARGE_SECONDS), "Bound", "MiB"]
    return "Percent above the record, or else the length:\n\n" + report.table(head, rows)


def asymmetric(setting: Setting) -> str:
    """How soon one rank reaches the length that LKH has at the end of the longest budget."""
    limit = setting.budgets[-1]
    lkh = next((peer for peer in setting.peers if peer.name == "LKH"), None)
    if lkh is None:
        return "This needs LKH.\n"

    def measure(instance: Instance) -> list[object]:
        theirs = setting.side_by_side(lambda seed: lkh.run(instance, seed, limit), setting.seeds)
        goal = median(trace.best() for trace in theirs.values())
        if math.isinf(goal):
            return [instance.name, f"{instance.cities:,}", "no tour", "–", "–"]
        ours = setting.side_by_side(
            lambda seed: setting.meguri.until(goal, instance, seed, limit).trace, setting.seeds
        )
        took = [median(trace.time_to(goal) for trace in runs.values()) for runs in (theirs, ours)]
        ratio = f"{took[1] / took[0]:.2f}"
        return [instance.name, f"{instance.cities:,}", *map(report.seconds, took), ratio]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [measure(roads(folder, cities, side)) for cities, side in ((1000, 60), (5000, 100))]
        rows += [measure(random_asymmetric(folder, cities)) for cities in (1000, 5000)]
    return report.table(["Matrix", "Cities", "LKH, s", "Meguri, s", "Ratio"], rows)


def shapes(setting: Setting) -> str:
    """One rank against the peers on generated problems, for the two shortest budgets."""
    budgets, peers = setting.budgets[:2], {peer.name: peer for peer in setting.peers}

    def run(task: tuple[Instance, str, float, int]) -> Trace:
        instance, solver, budget, seed = task
        if solver == "Meguri":
            return setting.meguri.solve(instance, seed, budget - START_SECONDS, []).trace
        peer = peers[solver]
        return peer.run(instance, seed, budget) if peer.reads(instance) else Trace()

    entries = [(name, budgets[-1]) for name in peers] + [("Meguri", at) for at in budgets]
    with tempfile.TemporaryDirectory() as folder:
        instances = [shape(Path(folder)) for shape in SHAPES]
        tasks = (
            (i, *entry, seed) for i in instances for entry in entries for seed in setting.seeds
        )
        traces = setting.side_by_side(run, tasks)

    def cell(instance: Instance, solver: str, budget: float, best: float) -> str:
        ran_for = budgets[-1] if solver in peers else budget
        runs = (traces[instance, solver, ran_for, seed] for seed in setting.seeds)
        return report.percent(100 * (median(trace.after(budget) for trace in runs) / best - 1))

    solvers, rows = ["Meguri", *peers], []
    for instance in instances:
        best = min(trace.best() for task, trace in traces.items() if task[0] == instance)
        cells = (" / ".join(cell(instance, s, at, best) for at in budgets) for s in solvers)
        rows.append([instance.name, f"{instance.cities:,}", *cells])
    moments = " / ".join(f"{at:g} s" for at in budgets)
    return f"Percent above the shortest tour of any run, after {moments}:\n\n" + report.table(
        ["Shape", "Cities", *solvers], rows
    )


def long(setting: Setting) -> str:
    """Ten minutes on two MPI ranks, and the better of two runs of each peer that go at once."""
    first, rows = setting.seeds[0], []

    def run(task: tuple[Peer, Instance, int]) -> Trace:
        peer, instance, seed = task
        return peer.run(instance, seed, LONG_SECONDS)

    def cells(instance: Instance, traces: list[Trace]) -> list[str]:
        best = min(trace.best() for trace in traces)
        found = min(trace.time_to(best) for trace in traces)
        return [report.percent(instance.excess(best)), report.seconds(found)]

    for instance in (setting.tsplib[name] for name in LONG):
        result = setting.meguri.until(
            instance.optimum,
            instance,
            first,
            LONG_SECONDS - 1,
            "--ranks",
            "2",
            "--transport",
            "mpi",
        )
        rows.append([instance.name, *cells(instance, [result.trace])])
        for peer in setting.peers:
            pair = setting.side_by_side(run, [(peer, instance, first), (peer, instance, first + 1)])
            rows[-1] += cells(instance, list(pair.values()))
    solvers = ["Meguri", *(peer.name for peer in setting.peers)]
    head = [column for solver in solvers for column in (f"{solver}, %", "Found at, s")]
    return f"Percent above the optimum after {LONG_SECONDS} s:\n\n" + report.table(
        ["Instance", *head], rows
    )
