"""Routing problems, and a check of routes that shares no code with Meguri."""

import csv
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path

# A third of each set. No default may be chosen by its results on these.
HELD_OUT = [
    "X-n129-k18", "X-n157-k13", "X-n186-k15", "X-n256-k16", "X-n284-k15", "X-n313-k71",
    "X-n420-k130", "X-n480-k70", "X-n548-k50", "X-n766-k71", "X-n876-k59", "X-n1001-k43",
    "C107", "C204", "R101", "R207", "RC104", "RC201",
    "C2_10_1", "R1_10_1", "R2_10_1", "RC2_10_4",
    "rc_202.1", "rc_203.1", "rc_204.1", "rc_206.3", "rc_207.3", "rc_208.3", "n200w140.001",
    "kroA200-10", "lin318-5", "rat783-3", "pcb1173-10", "pr2392-5", "fnl4461-3",
    "Brussels1",
]  # fmt: skip
# Of its X instances, this keeps every second by size.
SAMPLE = HELD_OUT[1:12:2] + HELD_OUT[12:]

# Best known values are published to two decimals.
ROUNDING = 0.00501

Routes = Sequence[Sequence[int]]


@dataclass
class Data:
    """What a file says. Each list has an entry a city, or none, and the depot is the first."""

    points: list[tuple[float, float]] = field(default_factory=list)
    matrix: list[float] = field(default_factory=list)
    demands: list[float] = field(default_factory=list)
    windows: list[tuple[float, float]] = field(default_factory=list)
    services: list[float] = field(default_factory=list)
    capacity: float = math.inf
    vehicles: int | None = None


def _read_solomon(text: str) -> Data:
    words = [line.split() for line in text.splitlines()[1:]]
    (vehicles, capacity), *rows = [[*map(float, w)] for w in words if w and w[0].isdigit()]
    return Data(
        points=[(row[1], row[2]) for row in rows],
        demands=[row[3] for row in rows],
        windows=[(row[4], row[5]) for row in rows],
        services=[row[6] for row in rows],
        capacity=capacity,
        vehicles=int(vehicles),
    )


def _read_vrplib(text: str) -> Data:
    keywords: dict[str, str] = {}
    sections: dict[str, list[list[float]]] = defaultdict(list)
    name = ""
    for words in filter(None, (line.replace(":", " ").split() for line in text.splitlines())):
        if words[0][0].isalpha():
            name = words[0]
            keywords[name] = "".join(words[1:2])
        else:
            sections[name].append([*map(float, words)])
    stops = int(keywords["DIMENSION"]) - 1
    vehicles = 1 if keywords["TYPE"] == "TSPTW" else int(keywords.get("VEHICLES", 0))
    return Data(
        points=[(row[1], row[2]) for row in sections["NODE_COORD_SECTION"]],
        matrix=[cell for row in sections["EDGE_WEIGHT_SECTION"] for cell in row],
        demands=[row[1] for row in sections["DEMAND_SECTION"]],
        windows=[(row[1], row[2]) for row in sections["TIME_WINDOW_SECTION"]],
        services=[0.0] + [float(keywords.get("SERVICE_TIME", 0))] * stops,
        capacity=float(keywords.get("CAPACITY", "inf")),
        vehicles=vehicles or None,
    )


@dataclass(frozen=True)
class RouteProblem:
    """A row of best.csv."""

    name: str
    family: str
    path: Path
    stops: int
    flags: tuple[str, ...]
    best: float

    @cached_property
    def data(self) -> Data:
        read = _read_solomon if self.path.suffix == ".txt" else _read_vrplib
        data = read(self.path.read_text())
        if "--vehicles" in self.flags:
            data.vehicles = int(self.flags[self.flags.index("--vehicles") + 1])
        return data

    def distance(self, a: int, b: int) -> float:
        """Also the travel time."""
        if self.data.matrix:
            return self.data.matrix[a * (self.stops + 1) + b]
        exact = math.dist(self.data.points[a], self.data.points[b])
        if "dimacs" in self.flags:
            return math.floor(10 * exact + 1e-9) / 10
        return exact if "exact" in self.flags else math.floor(exact + 0.5)

    def _keeps_limits(self, route: Sequence[int]) -> bool:
        data = self.data
        if data.windows:
            time = data.windows[0][0]
            for a, b in pairwise([0, *route, 0]):
                time = max(time + data.services[a] + self.distance(a, b), data.windows[b][0])
                if time > data.windows[b][1] + 1e-6:
                    return False
        return not data.demands or sum(data.demands[stop] for stop in route) <= data.capacity

    def value(self, routes: Routes) -> float:
        """The total or the longest distance. Infinity if a stop is missed or a limit broken."""
        routes = [route for route in routes if route]
        if (
            sorted(stop for route in routes for stop in route) != [*range(1, self.stops + 1)]
            or len(routes) > (self.data.vehicles or self.stops)
            or not all(map(self._keeps_limits, routes))
        ):
            return math.inf
        lengths = [sum(self.distance(*leg) for leg in pairwise([0, *r, 0])) for r in routes]
        return max(lengths) if "longest" in self.flags else sum(lengths)

    @property
    def enough(self) -> float:
        """A solver may be stopped at this value or less, since it has reached the best known."""
        return self.best + ROUNDING

    def gap(self, value: float) -> float:
        """Percent above the best known value."""
        return 0 if abs(value - self.best) <= ROUNDING else 100 * (value / self.best - 1)


def read_best(folder: Path) -> list[RouteProblem]:
    with (folder / "best.csv").open() as table:
        return [
            RouteProblem(
                row["name"],
                row["set"],
                folder / row["file"],
                int(row["stops"]),
                tuple(row["flags"].split()),
                float(row["best"]),
            )
            for row in csv.DictReader(table)
        ]
