"""Runs PyVRP, HGS and VROOM through their Python packages, each on one core.

Their clocks start once they hold the problem and its matrix. Distances are whole numbers for them,
so those with one decimal are multiplied by ten.
"""

import importlib
import importlib.util
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from .route_problems import RouteProblem, Routes
from .route_record import Run


@dataclass(frozen=True)
class Found:
    routes: Routes
    # Processor time. HGS and VROOM may take much longer than they are given.
    seconds: float


@dataclass(frozen=True)
class RoutePeer:
    name: str
    package: str
    families: tuple[str, ...]
    # From the problem, the seed and the budgets in rising order. It gives one for each budget.
    solve: Callable[[RouteProblem, int, Sequence[float]], Iterator[Found]]

    def takes(self, problem: RouteProblem) -> bool:
        return problem.family in self.families

    def runs(self, problem: RouteProblem, seed: int, budgets: Sequence[float]) -> Iterator[Run]:
        for found in self.solve(problem, seed, budgets):
            yield Run(problem.gap(problem.value(found.routes)), found.seconds)


def _scale(problem: RouteProblem) -> int:
    return 10 if "dimacs" in problem.flags else 1


def _whole(problem: RouteProblem) -> tuple[Any, list[tuple[int, int]], list[int]]:
    """The matrix, the windows and the service times."""
    scale = _scale(problem)
    cities = range(problem.stops + 1)
    cells = [[round(scale * problem.distance(a, b)) for b in cities] for a in cities]
    return (
        importlib.import_module("numpy").array(cells),
        [(round(scale * opens), round(scale * closes)) for opens, closes in problem.data.windows],
        [round(scale * service) for service in problem.data.services],
    )


def _pyvrp(problem: RouteProblem, seed: int, budgets: Sequence[float]) -> Iterator[Found]:
    """It does not know its time limit, so one run serves for every budget."""
    pyvrp = importlib.import_module("pyvrp")
    data, (matrix, windows, services) = problem.data, _whole(problem)

    def hours(city: int) -> dict[str, int]:
        return {"tw_early": windows[city][0], "tw_late": windows[city][1]} if windows else {}

    model = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in data.points],
        [
            pyvrp.Client(at, [int(data.demands[at])], service_duration=services[at], **hours(at))
            for at in range(1, problem.stops + 1)
        ],
        [pyvrp.Depot(0, **hours(0))],
        [pyvrp.VehicleType(data.vehicles or problem.stops, [int(data.capacity)], **hours(0))],
        [matrix],
        [matrix if windows else 0 * matrix],
    )
    # Each best solution, with the time at which it was found.
    trace: list[tuple[float, Any]] = []
    began = time.process_time()

    def note(best: Any) -> None:
        trace.append((time.process_time() - began, best))

    def ends(cost: float) -> bool:
        return (
            time.process_time() - began >= budgets[-1] or cost <= _scale(problem) * problem.enough
        )

    class Tracer(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc,name-defined]
        def on_start(self, search: Any) -> None:
            note(search.initial_solution)

        def on_best(self, best: Any) -> None:
            note(best)

    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Tracer()))
    pyvrp.solve(model, ends, seed, collect_stats=False, params=settings)
    spent = time.process_time() - began
    for budget in budgets:
        # Its first solution counts even if it comes late.
        best = [trace[0][1], *(best for at, best in trace if at <= budget)][-1]
        routes = [[it.idx + 1 for it in route if it.is_client()] for route in best.routes()]
        yield Found(routes, min(budget, spent))


def _hgs(problem: RouteProblem, seed: int, seconds: float) -> Found:
    hygese = importlib.import_module("hygese")
    solver = hygese.Solver(hygese.AlgorithmParameters(seed=seed, timeLimit=seconds), verbose=False)
    x, y = zip(*problem.data.points, strict=True)
    model = {
        "x_coordinates": x,
        "y_coordinates": y,
        "demands": problem.data.demands,
        "vehicle_capacity": problem.data.capacity,
    }
    began = time.process_time()
    return Found(solver.solve_cvrp(model).routes, time.process_time() - began)


def _vroom(problem: RouteProblem, _: int, seconds: float) -> Found:
    vroom = importlib.import_module("vroom")
    data, (matrix, windows, services) = problem.data, _whole(problem)
    model = vroom.Input()
    model.set_durations_matrix("car", matrix.astype("uint32"))
    # Each vehicle slows it, so an unlimited fleet has only a quarter more than the loads need.
    for number in range(data.vehicles or int(1.25 * sum(data.demands) / data.capacity) + 2):
        shift = {"time_window": vroom.TimeWindow(*windows[0])} if windows else {}
        model.add_vehicle(vroom.Vehicle(number, 0, 0, capacity=[int(data.capacity)], **shift))
    for at in range(1, problem.stops + 1):
        hours = {"time_windows": [vroom.TimeWindow(*windows[at])]} if windows else {}
        load = [int(data.demands[at])]
        model.add_job(vroom.Job(at, at, default_service=services[at], delivery=load, **hours))
    # A higher level divides the time among more searches, none of which may then finish.
    ample = seconds / (problem.stops / 100) ** 2
    level = 5 if ample >= 5 else 1 if ample >= 0.5 else 0
    began = time.process_time()
    solution = model.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds))
    spent = time.process_time() - began
    jobs = solution.routes.query("type == 'job'").groupby("vehicle_id")
    return Found([[*map(int, steps["id"])] for _, steps in jobs], spent)


def _each(
    solve: Callable[[RouteProblem, int, float], Found],
) -> Callable[[RouteProblem, int, Sequence[float]], Iterator[Found]]:
    """For a peer that tells nothing until it ends: a run for each budget."""
    return lambda problem, seed, budgets: (solve(problem, seed, budget) for budget in budgets)


def installed() -> list[RoutePeer]:
    every = ("X", "Solomon", "Gehring-Homberger")
    peers = [
        RoutePeer("PyVRP", "pyvrp", every, _pyvrp),
        RoutePeer("HGS", "hygese", ("X",), _each(_hgs)),
        RoutePeer("VROOM", "vroom", every, _each(_vroom)),
    ]
    return [peer for peer in peers if importlib.util.find_spec(peer.package)]
