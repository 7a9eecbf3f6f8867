"""Generated problems of kinds that TSPLIB has few of. Each is the same every time."""

import heapq
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path

from .instances import Instance, Point, write_points

Matrix = Sequence[Sequence[int]]


def of_points(path: Path, points: Sequence[Point], weights: str = "EUC_2D") -> Instance:
    write_points(path, points, weights)
    return Instance(path.stem, path, len(points), weights, None)


def of_matrix(path: Path, matrix: Matrix) -> Instance:
    header = (
        f"NAME : {path.stem}\nTYPE : {path.suffix[1:].upper()}\nDIMENSION : {len(matrix)}\n"
        "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    )
    path.write_text(header + "".join(" ".join(map(str, row)) + "\n" for row in matrix) + "EOF\n")
    return Instance(path.stem, path, len(matrix), "EXPLICIT", None)


def uniform(folder: Path, cities: int) -> Instance:
    """Random points in a square."""
    draw = random.Random(cities).randrange
    points = [(draw(10**6), draw(10**6)) for _ in range(cities)]
    return of_points(folder / f"uniform{cities}.tsp", points)


def clusters(folder: Path) -> Instance:
    """5,000 points in 50 clusters, each about a hundredth as wide as the gaps between them."""
    rng = random.Random(1)
    centres = [(rng.randrange(10**6), rng.randrange(10**6)) for _ in range(50)]
    points = [(round(rng.gauss(x, 500)), round(rng.gauss(y, 500))) for x, y in centres * 100]
    return of_points(folder / "clusters.tsp", points)


def towns(folder: Path, cities: int) -> Instance:
    """Points in Gaussian clusters of about 100, which overlap here and there."""
    rng = random.Random(cities)
    centres = [(rng.randrange(10**6), rng.randrange(10**6)) for _ in range(cities // 100)]
    spread = 10**6 / math.sqrt(cities)
    points = [
        (round(rng.gauss(x, spread)), round(rng.gauss(y, spread)))
        for x, y in rng.choices(centres, k=cities)
    ]
    return of_points(folder / f"towns{cities}.tsp", points)


def coast(folder: Path, cities: int = 10_000) -> Instance:
    """Towns of very different sizes along a winding shore, thinning out inland."""
    rng = random.Random(cities)
    waves = [(k, rng.gauss(0, 0.25 / k), rng.uniform(0, math.tau)) for k in range(2, 60)]

    def place() -> Point:
        angle = rng.uniform(0, math.tau)
        shore = 1 + sum(height * math.sin(k * angle + phase) for k, height, phase in waves)
        radius = 4e5 * shore * (1 - rng.random() ** 4)
        return radius * math.cos(angle), radius * math.sin(angle)

    places = [(place(), min(rng.paretovariate(1.2), 300)) for _ in range(cities // 20)]
    points = []
    for (x, y), size in rng.choices(places, [size for _, size in places], k=cities):
        spread = 3e5 * math.sqrt(size / cities)
        points.append((round(rng.gauss(x, spread)), round(rng.gauss(y, spread))))
    return of_points(folder / f"coast{cities}.tsp", points)


def chip(folder: Path) -> Instance:
    """10,000 pins of a chip, in rows and blocks on one grid, so that most distances tie."""
    rng = random.Random(9)
    pins: set[tuple[int, int]] = set()
    while len(pins) < 10_000:
        left, top, pitch = rng.randrange(900), rng.randrange(900), rng.choice([2, 3, 6])
        across, down = rng.sample([rng.randint(4, 40), rng.choice([1, 1, 2, 2, 8])], 2)
        pins |= {(left + pitch * x, top + pitch * y) for x in range(across) for y in range(down)}
    return of_points(folder / "chip.tsp", rng.sample(sorted(pins), 10_000))


def lattice(folder: Path) -> Instance:
    """5,000 of the points of an 80 by 80 grid."""
    grid = [(100 * x, 100 * y) for x in range(80) for y in range(80)]
    return of_points(folder / "lattice.tsp", random.Random(2).sample(grid, 5000))


def repeats(folder: Path) -> Instance:
    """5,000 points at 1,000 places, a few of which have hundreds."""
    rng = random.Random(3)
    places = [(rng.randrange(10**5), rng.randrange(10**5)) for _ in range(1000)]
    points = places + rng.choices(places, [1 / rank for rank in range(1, 1001)], k=4000)
    rng.shuffle(points)
    return of_points(folder / "repeats.tsp", points)


def globe(folder: Path) -> Instance:
    """3,000 points spread evenly over the earth, poles and date line included."""
    rng = random.Random(4)

    def with_minutes(degrees: float) -> float:
        return round(int(degrees) + int(60 * (degrees - int(degrees))) / 100, 2)

    latitudes = [math.degrees(math.asin(rng.uniform(-1, 1))) for _ in range(3000)]
    points = [(with_minutes(at), with_minutes(rng.uniform(-180, 180))) for at in latitudes]
    return of_points(folder / "globe.tsp", points, "GEO")


def roads(folder: Path, cities: int = 1000, side: int = 60) -> Instance:
    """Travel times between corners of a town with hills, fast roads and one-way streets."""
    rng = random.Random(5)
    exits: list[list[tuple[int, int]]] = [[] for _ in range(side * side)]
    for line in range(side):
        is_main = line % 10 == 0 or line == side - 1
        for first, stride in ((line * side, 1), (line, side)):
            ways = (1, -1) if is_main else rng.choice([(1,), (-1,), (1, -1), (1, -1)])
            for corner in range(first, first + (side - 1) * stride, stride):
                time = rng.uniform(30, 50) if is_main else rng.uniform(60, 140)
                for way in ways:
                    start, end = (corner, corner + stride)[::way]
                    exits[start].append((end, round(time * rng.uniform(0.9, 1.1))))

    def times_from(start: int) -> dict[int, int]:
        times: dict[int, int] = {}
        queue = [(0, start)]
        while queue:
            time, corner = heapq.heappop(queue)
            if corner not in times:
                times[corner] = time
                for end, more in exits[corner]:
                    heapq.heappush(queue, (time + more, end))
        return times

    stops = rng.sample(range(side * side), cities)
    matrix = [[times[stop] for stop in stops] for times in map(times_from, stops)]
    return of_matrix(folder / "roads.atsp", matrix)


def random_asymmetric(folder: Path, cities: int = 1000) -> Instance:
    """An unrelated cost for each direction of each pair."""
    draw = random.Random(6).randrange
    matrix = [[draw(1, 10**5) * (a != b) for b in range(cities)] for a in range(cities)]
    return of_matrix(folder / "random-asymmetric.atsp", matrix)


def distance_table(folder: Path, cities: int) -> Instance:
    """The distances between random points, without the points."""
    draw = random.Random(8).randrange
    points = [(draw(10**5), draw(10**5)) for _ in range(cities)]
    matrix = [[round(math.dist(a, b)) for b in points] for a in points]
    return of_matrix(folder / "distance-table.tsp", matrix)


def random_symmetric(folder: Path) -> Instance:
    """1,000 cities with an unrelated cost for each pair."""
    draw = random.Random(7).randrange
    half = [[*(draw(1, 10**5) for _ in range(a)), 0] for a in range(1000)]
    matrix = [[half[max(a, b)][min(a, b)] for b in range(1000)] for a in range(1000)]
    return of_matrix(folder / "random-symmetric.tsp", matrix)


SHAPES: list[Callable[[Path], Instance]] = [
    clusters,
    coast,
    chip,
    lattice,
    repeats,
    globe,
    roads,
    random_asymmetric,
    random_symmetric,
]
