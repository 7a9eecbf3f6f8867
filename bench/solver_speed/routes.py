"""The search for routes: its gaps beside the peers', its memory, and its speed on many ranks."""

import argparse
import json
import math
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from . import report, route_peers
from .route_peers import RoutePeer
from .route_problems import HELD_OUT, RouteProblem, read_best

BUDGETS = {"TSPTW": [10.0], "balanced": [60.0], "XXL": [120.0]}
USUAL_BUDGETS = [1.0, 10.0, 60.0]


@dataclass(frozen=True)
class Run:
    gap: float
    seconds: float
    mebibytes: float = 0


@dataclass(frozen=True)
class RouteRace:
    # The example `routes` of meguri-routing.
    program: Path
    problems: list[RouteProblem]
    peers: list[RoutePeer]
    seeds: range
    # In place of each set's own.
    budgets: list[float]
    # Further runs of Meguri: on so many simulated ranks, with the time divided by so much.
    shortened: list[tuple[int, float]]

    def meguri(self, problem: RouteProblem, seed: int, seconds: float, ranks: int) -> Run:
        command = [str(self.program), str(problem.path), *problem.flags, "--seed", str(seed)]
        command += ["--time", str(seconds), "--ranks", str(ranks)]
        answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        value = problem.value(answer["routes"])
        if not answer["unserved"] and not math.isclose(value, answer["value"]):
            raise ValueError(f"{problem.name}: the routes measure {value}, not {answer['value']}")
        return Run(problem.gap(value), answer["seconds"], answer["peak_kibibytes"] / 1024)

    def side_by_side(self, problem: RouteProblem, seed: int, seconds: float) -> dict[str, Run]:
        runs = {"Meguri": self.meguri(problem, seed, seconds, 1)}
        for ranks, divisor in self.shortened:
            name = f"Meguri on {ranks}, 1/{divisor:g} of the time"
            runs[name] = self.meguri(problem, seed, seconds / divisor, ranks)
        for peer in self.peers:
            if problem.family in peer.families:
                found = peer.solve(problem, seed, seconds)
                runs[peer.name] = Run(problem.gap(problem.value(found.routes)), found.seconds)
        return runs

    def run(self) -> str:
        """Every solver runs once for each budget, since each may plan by it."""
        cells: dict[tuple[str, float, str], list[Run]] = defaultdict(list)
        rows = []
        for problem in self.problems:
            for seconds in self.budgets or BUDGETS.get(problem.family, USUAL_BUDGETS):
                for seed in self.seeds:
                    for solver, run in self.side_by_side(problem, seed, seconds).items():
                        cells[problem.family, seconds, solver].append(run)
                        rows.append([problem.name, f"{seconds:g}", seed, solver, *_describe(run)])
                        print(*rows[-1], file=sys.stderr, flush=True)
        means = [
            [family, f"{at:g}", solver, *_sum_up(runs)]
            for (family, at, solver), runs in cells.items()
        ]
        head = ["Set", "Seconds", "Solver", "Mean gap, %", "Answers", "Best known", "Mean seconds"]
        return (
            "A mean gap is over the runs that served every stop within the limits.\n\n"
            + report.table(head, means)
            + "\n"
            + report.table(["Instance", "Seconds", "Seed", "Solver", "Gap, %", "Took", "MiB"], rows)
        )


def _describe(run: Run) -> list[str]:
    memory = f"{run.mebibytes:.0f}" if run.mebibytes else ""
    return [report.percent(run.gap), report.seconds(run.seconds), memory]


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


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/solver routes", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="instances or sets; by default all")
    add("--data", type=Path, required=True, help="the folder with best.csv")
    add("--program", type=Path, required=True, help="the search; built if not given")
    add("--held-out", action="store_true", help="only the third that no default was chosen by")
    add("--peers", nargs="*", help="any of PyVRP, HGS and VROOM; by default all that are installed")
    add("--seconds", type=float, nargs="+", default=[], help="in place of each set's budgets")
    add("--seeds", type=int, default=1, help="how many seeds")
    add(
        "--also",
        type=_shortened,
        nargs="+",
        default=[],
        help="further runs, such as 8/5 for 8 simulated ranks in a fifth of the time",
    )
    arguments = parser.parse_args()
    problems, peers = read_best(arguments.data), route_peers.installed()
    names = set(arguments.names)
    if unknown := names - {name for it in problems for name in (it.name, it.family)}:
        parser.error(f"there is no instance or set {', '.join(unknown)}")
    if missing := set(arguments.peers or []) - {peer.name for peer in peers}:
        parser.error(f"{', '.join(missing)} is not installed; set PEERS_PYTHON")
    race = RouteRace(
        arguments.program,
        [
            problem
            for problem in problems
            if (not names or names & {problem.name, problem.family})
            and (not arguments.held_out or problem.name in HELD_OUT)
        ],
        [peer for peer in peers if arguments.peers is None or peer.name in arguments.peers],
        range(1, arguments.seeds + 1),
        arguments.seconds,
        arguments.also,
    )
    print(race.run())


if __name__ == "__main__":
    main()
