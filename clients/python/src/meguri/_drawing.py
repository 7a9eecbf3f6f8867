"""A tour or routes as an SVG picture that is small enough to keep in a notebook."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import cycle, pairwise

from meguri._routes import Route

# The longer side and the margin, in the whole units of the picture's grid, and how many make a pixel.
_SIZE = 2400
_MARGIN = 100
_UNITS = 4
_FONT = 48

# Beyond these numbers of cities, labels and then dots would hide the tour, and then further corners
# would not be seen.
_MOST_LABELS = 40
_MOST_DOTS = 2000
_MOST_CORNERS = 100_000

_COLOURS = ("#2a56a8", "#d55e00", "#009e73", "#b0569a", "#a07400", "#3a9bd1")

_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Cities:
    """In the order of the input. A matrix has no `x` and `y`."""

    ids: list[str]
    x: list[float]
    y: list[float]


def draw(cities: Cities, order: Sequence[int], is_path: bool, caption: str) -> str:
    stops = [*order[: -1 : math.ceil(len(order) / _MOST_CORNERS)], order[-1]]
    return _draw(cities, [stops], "" if is_path else "z", stops, caption)


def draw_routes(cities: Cities, routes: Sequence[Route], caption: str) -> str:
    positions = {id: city for city, id in reversed(list(enumerate(cities.ids)))}
    lines = []
    for route in routes:
        depots = [
            positions[it.id] for it in route.visits[:1] + route.visits[len(route.order) + 1 :]
        ]
        lines.append([*depots[:1], *route.order, *depots[1:]])
    return _draw(cities, lines, "", range(len(cities.ids)), caption)


def _draw(
    cities: Cities, lines: list[list[int]], closing: str, stops: Sequence[int], caption: str
) -> str:
    left, top = min(cities.x), max(cities.y)
    across, up = max(cities.x) - left, top - min(cities.y)
    longer = max(across, up) or 1.0

    def units(length: float) -> int:
        return round(length / longer * _SIZE)

    width, height = max(units(across), _SIZE * 2 // 3) + 2 * _MARGIN, units(up) + 3 * _MARGIN
    inset = (width - units(across)) // 2

    def corner(city: int) -> tuple[int, int]:
        return inset + units(cities.x[city] - left), _MARGIN + units(top - cities.y[city])

    stroke = min(max(240 / math.sqrt(len(stops)), 1.5), 7)
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width // _UNITS}" height="{height // _UNITS}" '
            f'font-family="sans-serif" font-size="{_FONT}" fill="#1c2433">'
        ),
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for line, colour in zip(lines, cycle(_COLOURS)):
        legs = "".join(f"l{x - a} {y - b}" for (a, b), (x, y) in pairwise(map(corner, line)))
        x, y = corner(line[0])
        parts.append(
            f'<path d="M{x} {y}{legs}{closing}" fill="none" stroke="{colour}" '
            f'stroke-width="{stroke:.1f}" stroke-linejoin="round"/>'
        )
    corners = [corner(city) for city in stops] if len(stops) <= _MOST_DOTS else []
    parts += (f'<circle cx="{x}" cy="{y}" r="{1.5 * stroke:.1f}"/>' for x, y in corners)
    for x, y in dict.fromkeys(corner(line[0]) for line in lines):
        parts.append(f'<circle cx="{x}" cy="{y}" r="20" fill="#d9482b"/>')
    if len(stops) <= _MOST_LABELS:
        parts += _labels([cities.ids[city] for city in stops], corners, width)
    place = f'x="{width // 2}" y="{height - _MARGIN // 2}" text-anchor="middle"'
    return "\n".join([*parts, f"<text {place}>{_text(caption)}</text>", "</svg>"])


def _labels(ids: list[str], corners: list[tuple[int, int]], width: int) -> Iterator[str]:
    """Each id beside its city, towards the middle, unless it would cover an earlier one."""
    taken: list[tuple[int, int, int]] = []
    for id, (x, y) in zip(ids, corners, strict=True):
        span = len(id) * _FONT * 3 // 5
        anchor, at, left = ("end", x - 20, x - 20 - span) if x > width / 2 else ("start", x + 20, x)
        if not any(abs(y - row) < _FONT and a < left + span and left < b for a, b, row in taken):
            taken.append((left, left + span, y))
            yield f'<text x="{at}" y="{y - 28}" text-anchor="{anchor}">{_text(id)}</text>'


def _text(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))
