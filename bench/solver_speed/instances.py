"""The problems, and a measure of tours that shares no code with Meguri."""

import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

Point = tuple[float, float]

HEADLINE = [
    "lin318", "rat575", "pr1002", "u2152", "pcb3038", "fl3795", "fnl4461", "rl5915", "usa13509",
    "pla85900",
]  # fmt: skip

# A third of TSPLIB. No default may be chosen by its results on these.
HELD_OUT = [
    "ulysses16", "gr17", "gr24", "bayg29", "ftv35", "dantzig42", "ftv44", "ftv47", "ry48p",
    "berlin52", "brazil58", "ft70", "eil76", "gr96", "kroB100", "kroD100", "eil101", "pr107",
    "bier127", "pr136", "ch150", "kroB150", "si175", "rat195", "kroB200", "ts225", "gr229",
    "pr264", "rbg358", "fl417", "rbg443", "att532", "pa561", "p654", "rat783", "si1032",
    "pcb1173", "rl1304", "fl1400", "d1655", "rl1889", "pr2392", "d15112",
]  # fmt: skip


@dataclass(frozen=True)
class Instance:
    """A TSPLIB file, with its optimum where that is known."""

    name: str
    path: Path
    cities: int
    weights: str
    optimum: float | None

    @cached_property
    def _parts(self) -> tuple[dict[str, str], list[float]]:
        """The keywords, and the numbers of the section that gives the distances."""
        keywords: dict[str, str] = {}
        numbers: list[float] = []
        section = ""
        for line in self.path.read_text().splitlines():
            words = line.replace(":", " ").split()
            if words and words[0][0].isalpha():
                section = words[0]
                keywords[section] = "".join(words[1:2])
            elif section in ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"):
                numbers.extend(map(float, words))
        return keywords, numbers

    @property
    def points(self) -> list[Point]:
        numbers = self._parts[1]
        return list(zip(numbers[1::3], numbers[2::3], strict=True))

    def length(self, order: Sequence[int], exact: bool = False) -> float:
        """The length of a closed tour, which must visit each city once."""
        if sorted(order) != list(range(self.cities)):
            raise ValueError(f"{self.name}: the tour does not visit each city once")
        legs = zip(order, [*order[1:], order[0]], strict=True)
        if self.weights == "EXPLICIT":
            keywords, numbers = self._parts
            index = matrix_index(keywords["EDGE_WEIGHT_FORMAT"], self.cities)
            return sum(numbers[index(a, b)] for a, b in legs)
        points, distance = self.points, math.dist if exact else DISTANCES[self.weights]
        return sum(distance(points[a], points[b]) for a, b in legs)

    def excess(self, length: float) -> float:
        """By how many percent `length` is above the optimum."""
        return 100 * (length / self.optimum - 1) if self.optimum else math.nan


def matrix_index(layout: str, cities: int) -> Callable[[int, int], int]:
    """Where the distance between two cities stands among a matrix's numbers."""
    if layout == "FULL_MATRIX":
        return lambda a, b: a * cities + b

    def half(a: int, b: int) -> int:
        low, high = sorted((a, b))
        return {
            "LOWER_DIAG_ROW": high * (high + 1) // 2 + low,
            "UPPER_DIAG_ROW": low * cities - low * (low + 1) // 2 + high,
            "UPPER_ROW": low * (cities - 1) - low * (low + 1) // 2 + high - 1,
        }[layout]

    return half


def geographical(a: Point, b: Point) -> float:
    lat_a, lon_a, lat_b, lon_b = (
        3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180 for value in (*a, *b)
    )
    across = math.cos(lon_a - lon_b)
    cosine = (1 + across) * math.cos(lat_a - lat_b) - (1 - across) * math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(min(cosine / 2, 1)) + 1)


DISTANCES: dict[str, Callable[[Point, Point], float]] = {
    "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "ATT": lambda a, b: math.ceil(math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)),
    "GEO": geographical,
}


def read_tsplib(folder: Path) -> dict[str, Instance]:
    """The instances that `optima.csv` in `folder` lists."""
    with (folder / "optima.csv").open() as table:
        return {
            row["name"]: Instance(
                row["name"],
                folder / row["file"],
                int(row["cities"]),
                row["weights"],
                float(row["optimum"]),
            )
            for row in csv.DictReader(table)
        }


def read_points(path: Path, optimum: float) -> Instance:
    """A TSPLIB file of points in the plane."""
    uncounted = Instance(path.stem, path, 0, "EUC_2D", optimum)
    return replace(uncounted, cities=len(uncounted.points))


def write_points(path: Path, points: Sequence[Point], weights: str) -> None:
    """Writes a TSPLIB file in the one spelling that every peer reads."""
    header = (
        f"NAME : {path.stem}\nTYPE : TSP\nDIMENSION : {len(points)}\n"
        f"EDGE_WEIGHT_TYPE : {weights}\nNODE_COORD_SECTION\n"
    )
    rows = (f"{city} {x!r} {y!r}\n" for city, (x, y) in enumerate(points, 1))
    path.write_text(header + "".join(rows) + "EOF\n")
