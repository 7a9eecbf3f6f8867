import math
import os
import tempfile
import unittest
from collections.abc import Iterator, Sequence
from pathlib import Path

from solver_speed.route_problems import HELD_OUT, RouteProblem, read_best
from solver_speed.route_record import Record, Run
from solver_speed.routes import RouteRace

DATA = Path(os.environ.get("MEGURI_TEST_DATA", "none")) / "routing"


def published(problem: RouteProblem) -> list[list[int]]:
    lines = problem.path.with_suffix(".sol").read_text().splitlines()
    return [[*map(int, line.split(":")[1].split())] for line in lines if line.startswith("Route")]


@unittest.skipUnless(DATA.is_dir(), "it needs $MEGURI_TEST_DATA/routing")
class Check(unittest.TestCase):
    def setUp(self) -> None:
        self.problems = {problem.name: problem for problem in read_best(DATA)}

    def test_published_routes_have_their_published_values(self) -> None:
        for name in ["X-n101-k25", "Leuven1", "R101", "RC207", "C2_10_1", "R1_10_4"]:
            problem = self.problems[name]
            self.assertEqual(problem.gap(problem.value(published(problem))), 0, name)

    def test_a_missed_stop_an_overload_and_lateness_are_no_answers(self) -> None:
        loads, windows = self.problems["X-n101-k25"], self.problems["R101"]
        first, second, *rest = published(loads)
        self.assertEqual(loads.value([second, *rest]), math.inf)
        self.assertEqual(loads.value([first + second, *rest]), math.inf)
        self.assertEqual(windows.value([route[::-1] for route in published(windows)]), math.inf)

    def test_a_third_is_held_out(self) -> None:
        self.assertLessEqual(set(HELD_OUT), set(self.problems))
        self.assertGreaterEqual(3 * len(HELD_OUT), len(self.problems))


class Counting:
    """Stands for a solver, and notes what it is asked to run."""

    name = "Counting"

    def __init__(self) -> None:
        self.budgets: list[float] = []

    def takes(self, problem: RouteProblem) -> bool:
        return True

    def runs(self, problem: RouteProblem, seed: int, budgets: Sequence[float]) -> Iterator[Run]:
        self.budgets += budgets
        return (Run(math.inf if budget == 1 else 6 / budget, budget) for budget in budgets)


class Pieces(unittest.TestCase):
    def test_a_recorded_run_is_reported_and_not_run_again(self) -> None:
        problem, solver = RouteProblem("a", "X", Path("a.vrp"), 1, (), 1), Counting()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "record.jsonl"
            RouteRace([problem], [solver], range(1), [10, 1], Record(path)).run()
            text = RouteRace([problem], [solver], range(1), [], Record(path)).run()
        self.assertEqual(solver.budgets, [1, 10, 60])
        self.assertIn("| X | 1 | Counting | – | 0 of 1 |", text)
        self.assertIn("| X | 10 | Counting | 0.600 | 1 of 1 |", text)
