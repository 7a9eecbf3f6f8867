"""Runs PyVRP, HGS and VROOM through their Python packages, each on one core.

Their clocks start once they hold the problem and its matrix. Distances are whole numbers for them,
so those with one decimal are multiplied by ten.
"""

import importlib
import importlib.util
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from .route_problems import RouteProblem, Routes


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
    # From the problem, the seed and the seconds.
    solve: Callable[[RouteProblem, int, float], Found]


def _whole(problem: RouteProblem) -> tuple[Any, list[tuple[int, int]], list[int]]:
    """The matrix, the windows and the service times."""
    scale = 10 if "dimacs" in problem.flags else 1
    cities = range(problem.stops + 1)
    cells = [[round(scale * problem.distance(a, b)) for b in cities] for a in cities]
    return (
        importlib.import_module("numpy").array(cells),
        [(round(scale * opens), round(scale * closes)) for opens, closes in problem.data.windows],
        [round(scale * service) for service in problem.data.services],
    )


def _pyvrp(problem: RouteProblem, seed: int, seconds: float) -> Found:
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
    began = time.process_time()
    best = pyvrp.solve(model, lambda _: time.process_time() - began >= seconds, seed, False).best
    routes = [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]
    return Found(routes, time.process_time() - began)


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


def installed() -> list[RoutePeer]:
    every = ("X", "Solomon", "Gehring-Homberger")
    peers = [
        RoutePeer("PyVRP", "pyvrp", every, _pyvrp),
        RoutePeer("HGS", "hygese", ("X",), _hgs),
        RoutePeer("VROOM", "vroom", every, _vroom),
    ]
    return [peer for peer in peers if importlib.util.find_spec(peer.package)]
