"""The search for routes: its gaps beside the peers', its memory, and its speed on many ranks."""

import argparse
import json
import math
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Protocol

from . import report, route_peers
from .route_problems import HELD_OUT, SAMPLE, RouteProblem, read_best
from .route_record import Record, Run, Trial

BUDGETS = {"TSPTW": [10.0], "balanced": [60.0], "XXL": [120.0]}
USUAL_BUDGETS = [1.0, 10.0, 60.0]


class Solver(Protocol):
    @property
    def name(self) -> str: ...

    def takes(self, problem: RouteProblem) -> bool: ...

    def runs(self, problem: RouteProblem, seed: int, budgets: Sequence[float]) -> Iterator[Run]:
        """One for each budget. They are in rising order."""


@dataclass(frozen=True)
class Meguri:
    # The example `routes` of meguri-routing.
    program: Path
    # Simulated ranks, and what the time is divided by.
    ranks: int = 1
    divisor: float = 1

    @property
    def name(self) -> str:
        is_plain = (self.ranks, self.divisor) == (1, 1)
        return "Meguri" if is_plain else f"Meguri on {self.ranks}, 1/{self.divisor:g} of the time"

    def takes(self, problem: RouteProblem) -> bool:
        return True

    def runs(self, problem: RouteProblem, seed: int, budgets: Sequence[float]) -> Iterator[Run]:
        """It plans by its time limit, so each budget needs a run of its own."""
        for seconds in budgets:
            command = [str(self.program), str(problem.path), *problem.flags, "--seed", str(seed)]
            command += ["--time", str(seconds / self.divisor), "--ranks", str(self.ranks)]
            command += ["--cancel-at", str(problem.enough)]
            answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
            value = problem.value(answer["routes"])
            if not answer["unserved"] and not math.isclose(value, answer["value"]):
                raise ValueError(f"{problem.name} measures {value}, not {answer['value']}")
            yield Run(problem.gap(value), answer["seconds"], answer["peak_kibibytes"] / 1024)


@dataclass(frozen=True)
class RouteRace:
    problems: list[RouteProblem]
    solvers: list[Solver]
    seeds: range
    # In place of each set's own.
    budgets: list[float]
    record: Record

    def _trials(self, problem: RouteProblem, solver: Solver, seed: int) -> list[Trial]:
        """Runs those that the record lacks."""
        budgets = sorted(set(self.budgets or BUDGETS.get(problem.family, USUAL_BUDGETS)))
        trials = [Trial(problem.name, solver.name, seed, budget) for budget in budgets]
        if due := [trial for trial in trials if trial not in self.record.runs]:
            runs = solver.runs(problem, seed, [trial.budget for trial in due])
            for trial, run in zip(due, runs, strict=True):
                self.record.add(trial, run)
                print(*_describe(trial, run), file=sys.stderr, flush=True)
        return trials

    def run(self) -> str:
        cells: dict[tuple[str, float, str], list[Run]] = defaultdict(list)
        rows = []
        for problem in self.problems:
            for seed in self.seeds:
                for solver in (solver for solver in self.solvers if solver.takes(problem)):
                    for trial in self._trials(problem, solver, seed):
                        run = self.record.runs[trial]
                        cells[problem.family, trial.budget, solver.name].append(run)
                        rows.append(_describe(trial, run))
        means = [
            [family, f"{budget:g}", solver, *_sum_up(cells[family, budget, solver])]
            for family, budget, solver in sorted(cells, key=lambda cell: cell[:2])
        ]
        head = ["Set", "Seconds", "Solver", "Mean gap, %", "Answers", "Best known", "Mean seconds"]
        return (
            "A mean gap is over the runs that served every stop within the limits.\n\n"
            + report.table(head, means)
            + "\n"
            + report.table(["Instance", "Seconds", "Seed", "Solver", "Gap, %", "Took", "MiB"], rows)
        )


def _describe(trial: Trial, run: Run) -> list[object]:
    memory = f"{run.mebibytes:.0f}" if run.mebibytes else ""
    figures = [report.percent(run.gap), report.seconds(run.seconds), memory]
    return [trial.instance, f"{trial.budget:g}", trial.seed, trial.solver, *figures]


def _sum_up(runs: list[Run]) -> list[object]:
    gaps = [run.gap for run in runs if math.isfinite(run.gap)]
    return [
        report.percent(mean(gaps) if gaps else math.inf),
        f"{len(gaps)} of {len(runs)}",
        sum(gap <= 0 for gap in gaps),
        report.seconds(mean(run.seconds for run in runs)),
    ]


def _shortened(text: str) -> tuple[int, float]:
    ranks, divisor = text.split("/")
    return int(ranks), float(divisor)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="bench/solver routes", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="instances or sets; by default all")
    add("--data", type=Path, required=True, help="the folder with best.csv")
    add("--program", type=Path, required=True, help="the search; built if not given")
    add("--held-out", action="store_true", help="only the third that no default was chosen by")
    add("--sample", action="store_true", help="the same, but only every second X instance")
    add("--solvers", nargs="+", help="any of Meguri, PyVRP, HGS and VROOM; by default all at hand")
    add("--seconds", type=float, nargs="+", default=[], help="in place of each set's budgets")
    add("--seeds", type=int, default=1, help="how many seeds")
    add("--record", type=Path, help="a file that keeps each run; those in it are not run again")
    add(
        "--also",
        type=_shortened,
        nargs="+",
        default=[],
        help="further runs, such as 8/5 for 8 simulated ranks in a fifth of the time",
    )
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    problems, names = read_best(arguments.data), set(arguments.names)
    solvers: list[Solver] = [Meguri(arguments.program), *route_peers.installed()]
    if unknown := names - {name for it in problems for name in (it.name, it.family)}:
        parser.error(f"there is no instance or set {', '.join(unknown)}")
    if missing := set(arguments.solvers or []) - {solver.name for solver in solvers}:
        parser.error(f"{', '.join(missing)} is not installed; set PEERS_PYTHON")
    solvers = [it for it in solvers if not arguments.solvers or it.name in arguments.solvers]
    solvers += [Meguri(arguments.program, *shortened) for shortened in arguments.also]
    among = SAMPLE if arguments.sample else HELD_OUT if arguments.held_out else None
    race = RouteRace(
        [
            problem
            for problem in problems
            if (not names or names & {problem.name, problem.family})
            and (among is None or problem.name in among)
        ],
        solvers,
        range(1, arguments.seeds + 1),
        arguments.seconds,
        Record(arguments.record),
    )
    print(race.run())


if __name__ == "__main__":
    main()
