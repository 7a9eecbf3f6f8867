#!/usr/bin/env python3
"""Writes the example problems beside this file. They are synthetic, and the same on every run."""

import math
import random
from pathlib import Path

FOLDER = Path(__file__).parent

Point = tuple[int, int]


def drill_holes(count: int, rng: random.Random) -> list[Point]:
    """A circuit board: the pin rows of chips on a grid, and vias scattered between them."""
    pitch = 25
    holes: set[Point] = set()
    sites = [(x, y) for x in range(100, 2000, 400) for y in range(100, 1400, 250)]
    for left, bottom in rng.sample(sites, 16):
        pins = rng.choice([4, 7, 8, 10, 12])
        holes |= {(left + pin * pitch, bottom + row) for pin in range(pins) for row in (0, 75)}
    while len(holes) < count:
        holes.add((rng.randrange(0, 2100, pitch), rng.randrange(0, 1500, pitch)))
    return rng.sample(sorted(holes), count)


def clusters(count: int, rng: random.Random) -> list[Point]:
    """Addresses that crowd around twenty towns of different sizes."""
    towns = [
        (rng.uniform(1e4, 9e4), rng.uniform(1e4, 9e4), rng.uniform(800, 4000)) for _ in range(20)
    ]
    return [
        (round(rng.gauss(x, spread)), round(rng.gauss(y, spread)))
        for x, y, spread in rng.choices(towns, k=count)
    ]


def write(name: str, lines: list[str]) -> None:
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_tsplib(name: str, comment: str, points: list[Point]) -> None:
    header = [
        f"NAME: {name}",
        f"COMMENT: {comment}",
        "TYPE: TSP",
        f"DIMENSION: {len(points)}",
        "EDGE_WEIGHT_TYPE: EUC_2D",
        "NODE_COORD_SECTION",
    ]
    nodes = [f"{node} {x} {y}" for node, (x, y) in enumerate(points, start=1)]
    write(f"{name}.tsp", [*header, *nodes, "EOF"])


def write_shops(rng: random.Random) -> None:
    """Made-up shops around Osaka, by latitude and longitude."""
    names = ["Depot", *(f"Shop {number}" for number in range(1, 30))]
    rows = [f"{name},{rng.gauss(34.72, 0.06):.5f},{rng.gauss(135.55, 0.06):.5f}" for name in names]
    write("shops.csv", ["name,lat,lon", *rows])


def write_minutes(rng: random.Random) -> None:
    """Minutes by bicycle between hill villages: uphill is slower, and some roads are missing."""
    names = ["Harbour", "Mill", "Orchard", "Quarry", "Ridge", "School", "Spring", "Tower"]
    villages = {name: ((rng.uniform(0, 9), rng.uniform(0, 9)), rng.uniform(0, 3)) for name in names}

    def minutes(start: str, end: str) -> str:
        (here, low), (there, high) = villages[start], villages[end]
        distance = math.dist(here, there)
        return "" if distance > 7 else f"{3 * distance + 4 * max(high - low, 0):.1f}"

    rows = [",".join([start, *(minutes(start, end) for end in names)]) for start in names]
    write("minutes.csv", [",".join(["", *names]), *rows])


def write_cash_machines(rng: random.Random) -> None:
    """Made-up cash machines in and around Osaka, with their hours and the cassettes to collect."""
    districts = {
        "Umeda": (34.703, 135.498),
        "Namba": (34.666, 135.501),
        "Tennoji": (34.646, 135.516),
        "Kyobashi": (34.697, 135.536),
        "Toyonaka": (34.783, 135.468),
        "Suita": (34.763, 135.523),
        "Kadoma": (34.738, 135.585),
        "Fuse": (34.664, 135.566),
        "Yao": (34.627, 135.600),
        "Sakai": (34.577, 135.492),
    }
    sites = {
        "Station": ("", ""),
        "Bank": ("09:00", "15:00"),
        "Mall": ("10:00", "20:00"),
        "Market": ("07:00", "11:30"),
        "Clinic": ("09:00", "12:30"),
        "Campus": ("11:00", "16:00"),
    }
    rows = [
        "Name,Address,Latitude,Longitude,Opens,Closes,Service (min),Demand",
        "Cash Centre,1-1 Honmachi,34.68300,135.47000,,,,",
    ]
    for district, (lat, lon) in districts.items():
        for site, (opens, closes) in sites.items():
            address = f"{rng.randint(1, 6)}-{rng.randint(1, 28)} {district}"
            place = f"{rng.gauss(lat, 0.011):.5f},{rng.gauss(lon, 0.012):.5f}"
            needs = f"{opens},{closes},{rng.choice([8, 10, 12, 15])},{rng.randint(1, 6)}"
            rows.append(f"{district} {site},{address},{place},{needs}")
    write("cash-machines.csv", rows)


def main() -> None:
    write_cash_machines(random.Random(5))
    write_shops(random.Random(3))
    write_minutes(random.Random(4))
    write_tsplib(
        "drill-400", "Holes in a synthetic circuit board", drill_holes(400, random.Random(1))
    )
    write_tsplib(
        "clusters-2000", "Synthetic addresses in twenty towns", clusters(2000, random.Random(2))
    )


if __name__ == "__main__":
    main()
