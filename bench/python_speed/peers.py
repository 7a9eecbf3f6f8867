"""`meguri.solve` beside other Python packages, each with its default settings.

Each is timed from an array of points to an order, so a peer's matrix counts, and its import does not.
The points are whole numbers in a square whose distances fit the 16 bits of fast-tsp. The peers
round their distances, and every tour is measured here without rounding.
"""

import importlib
import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import meguri

SIDE = 40_000
# PyVRP has no default rule for stopping, and gets fast-tsp's.
PYVRP_SECONDS = 2

elkai, fast_tsp, pyvrp = map(importlib.import_module, ("elkai", "fast_tsp", "pyvrp"))


def instance(cities: int, number: int) -> Any:
    return np.random.default_rng([cities, number]).integers(0, SIDE, (cities, 2))


def _matrix(points: Any) -> Any:
    x, y = points.T
    return np.hypot(x[:, None] - x, y[:, None] - y).round().astype(np.int64)


def _elkai(points: Any) -> list[int]:
    named = {str(city): tuple(point) for city, point in enumerate(points.tolist())}
    return [int(city) for city in elkai.Coordinates2D(named).solve_tsp()[:-1]]


def _pyvrp(points: Any) -> list[int]:
    matrix = _matrix(points)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points.tolist()],
        clients=[pyvrp.Client(city) for city in range(1, len(points))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[matrix],
        duration_matrices=[np.zeros_like(matrix)],
    )
    (route,) = pyvrp.solve(data, pyvrp.stop.MaxRuntime(PYVRP_SECONDS)).best.routes()
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())]


SOLVERS: dict[str, Callable[[Any], list[int]]] = {
    "Meguri": lambda points: meguri.solve(points).order,
    "elkai": _elkai,
    "fast-tsp": lambda points: fast_tsp.find_tour(_matrix(points)),
    "PyVRP": _pyvrp,
}


def timed(name: str, points: Any) -> tuple[float, float]:
    """The seconds that a solver takes, and the length of its tour."""
    start = time.perf_counter()
    order = SOLVERS[name](points)
    seconds = time.perf_counter() - start
    if sorted(order) != list(range(len(points))):
        raise RuntimeError(f"{name} gave no tour")
    legs = points[order] - points[np.roll(order, 1)]
    return seconds, float(np.hypot(*legs.T).sum())


def table(sizes: list[int], instances: int) -> Iterator[str]:
    yield "| Points | Package | Median ms | Tour above Meguri's, mean | Shorter | Sooner |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for cities in sizes:
        problems = [instance(cities, number) for number in range(instances)]
        runs = [{name: timed(name, points) for name in SOLVERS} for points in problems]
        for name in SOLVERS:
            median = statistics.median(run[name][0] for run in runs)
            excess = [run[name][1] / run["Meguri"][1] - 1 for run in runs]
            shorter = sum(it < -1e-12 for it in excess)
            sooner = sum(run[name][0] < run["Meguri"][0] for run in runs)
            mean = statistics.mean(excess)
            compared = " | | " if name == "Meguri" else f"{mean:z.3%} | {shorter} | {sooner}"
            yield f"| {cities:,} | {name} | {median * 1000:,.1f} | {compared} |"
