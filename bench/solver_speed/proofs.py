"""Proofs: their times beside Concorde's, the bounds of large problems, and trees on many ranks."""

import math
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean, median

from . import report
from .instances import HELD_OUT, Instance
from .provers import Proof, checked
from .setting import Setting
from .shapes import uniform

MOST_CITIES = 1100
SMALL_CITIES = 130
# The time limit for asymmetric instances and for bounds, unless `--proof-seconds` is less.
SHORT_SECONDS = 60
# Proofs of about a minute: from TSPLIB, and of so many random points.
TREES = ["d1291"]
UNIFORM_TREES = [1800, 2000]
RANKS = [2, 8]


def is_symmetric(instance: Instance) -> bool:
    return instance.path.suffix == ".tsp"


def prove(setting: Setting, instance: Instance, seed: int, limit: float, *flags: str) -> Proof:
    """One run of the whole program, timed from outside."""
    result = setting.meguri.solve(instance, seed, limit, flags)
    length = result.trace.best()
    seconds = result.process_seconds if result.lower_bound == length else math.inf
    return checked(instance, Proof(seconds, result.lower_bound, result.steps), length)


def summary(name: str, pairs: Sequence[tuple[float, float]]) -> list[object]:
    both = [own / peer for own, peer in pairs if math.isfinite(own + peer)]
    counts = (sum(math.isfinite(pair[side]) for pair in pairs) for side in (0, 1))
    ratio = f"{geometric_mean(both):.2f}" if both else "–"
    return [name, len(pairs), *counts, ratio, sum(share > 1 for share in both)]


def proofs(setting: Setting) -> str:
    """`--prove` on one core, on each instance of up to 1,100 cities."""
    limit, concorde = setting.proof_seconds, setting.concorde

    def times(instance: Instance) -> tuple[float, float]:
        own_limit = limit if is_symmetric(instance) else min(limit, SHORT_SECONDS)
        own, peer = [], []
        for seed in setting.seeds:
            own.append(prove(setting, instance, seed, own_limit, "--prove").seconds)
            if concorde and is_symmetric(instance):
                peer.append(concorde.seconds(instance, seed, limit))
        return median(own), median(peer or [math.inf])

    return compare(setting, times)


def from_tour(setting: Setting) -> str:
    """The same for the proof alone. It and Concorde start from one tour, the search's best."""
    limit, concorde = setting.proof_seconds, setting.concorde

    def times(instance: Instance) -> tuple[float, float]:
        own, peer, order = [], [], setting.best_order(instance)
        for seed in setting.seeds:
            started = time.monotonic()
            proof = setting.prover.prove(instance, order, limit, seed=seed)
            own.append(max(proof.seconds, time.monotonic() - started))
            if concorde and is_symmetric(instance):
                peer.append(concorde.seconds(instance, seed, limit, order))
        return median(own), median(peer or [math.inf])

    return compare(setting, times)


def compare(setting: Setting, times: Callable[[Instance], tuple[float, float]]) -> str:
    """The report on Meguri's and Concorde's `times`."""
    instances = setting.chosen([i.name for i in setting.tsplib.values() if i.cities <= MOST_CITIES])
    measured = setting.side_by_side(times, instances)
    symmetric = [own for own in instances if is_symmetric(own)]
    sets = {
        "Symmetric": symmetric,
        "Of those, held out": [own for own in symmetric if own.name in HELD_OUT],
        "Of those, from 400 cities": [own for own in symmetric if own.cities >= 400],
        "Asymmetric": [own for own in instances if not is_symmetric(own)],
    }
    head = ["Instances", "Count", "Meguri proves", "Concorde proves", "Time ratio", "Slower on"]
    totals = (summary(name, [measured[own] for own in chosen]) for name, chosen in sets.items())
    rows = ([own.name, *map(report.seconds, measured[own])] for own in instances)
    return (
        f"At most {setting.proof_seconds:g} s each.\n\n{report.table(head, totals)}\n"
        f"{report.table(['Instance', 'Meguri, s', 'Concorde, s'], rows)}"
    )


def unasked(setting: Setting) -> str:
    """The small instances without `--prove`, in ten seconds."""
    small = [own for own in setting.tsplib.values() if own.cities <= SMALL_CITIES]
    runs = [(instance, seed) for instance in small for seed in setting.seeds]
    times = setting.side_by_side(lambda run: prove(setting, *run, 10).seconds, runs).values()
    row = [len(runs), sum(map(math.isfinite, times)), f"{median(times):.3f}", f"{max(times):.3f}"]
    return report.table(["Runs", "Proven", "Median, s", "Slowest, s"], [row])


def bounds(setting: Setting) -> str:
    """How far below the optimum the bound of a stopped proof is, on 2,000 to 6,000 cities."""
    limit = min(setting.proof_seconds, SHORT_SECONDS)

    def gap(instance: Instance) -> float:
        runs = (prove(setting, instance, seed, limit, "--prove") for seed in setting.seeds)
        return median(-instance.excess(run.lower_bound or -math.inf) for run in runs)

    large = [own.name for own in setting.tsplib.values() if 2000 <= own.cities <= 6000]
    gaps = setting.side_by_side(gap, setting.chosen(large))
    rows = [[instance.name, report.percent(own)] for instance, own in gaps.items()]
    rows.append(["Median", report.percent(median(gaps.values()))])
    return report.table(["Instance", f"% below the optimum after {limit:g} s"], rows)


def trees(setting: Setting) -> str:
    """The proof alone from the shortest tour, on simulated ranks."""

    def row(instance: Instance) -> list[str]:
        order, limit = setting.best_order(instance), setting.proof_seconds
        runs = [
            [setting.prover.prove(instance, order, limit, ranks, seed) for seed in setting.seeds]
            for ranks in [1, *RANKS]
        ]
        alone, *together = (median(run.seconds for run in own) for own in runs)
        nodes = median(run.nodes for run in runs[0])
        speed_ups = (f"{alone / seconds:.1f}" for seconds in together)
        return [instance.name, f"{nodes:.0f}", report.seconds(alone), *speed_ups]

    with tempfile.TemporaryDirectory() as folder:
        made = [uniform(Path(folder), cities) for cities in UNIFORM_TREES if not setting.named]
        rows = [row(instance) for instance in [*setting.chosen(TREES), *made]]
    head = ["Instance", "Nodes", "One rank, s", *(f"{ranks} ranks" for ranks in RANKS)]
    return report.table(head, rows)
