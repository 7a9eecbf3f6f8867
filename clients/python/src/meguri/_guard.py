"""Keeps a frame's other columns from changing which cities it has, or where they are.

In a file, a last row with a word such as "average" is one of totals, and a column "direction" of E
and W gives the longitudes their signs. A frame with plain headings means neither.
"""

from array import array
from typing import Any, cast

from meguri import _tables as tables
from meguri._content import Data, Encoded, Flags, read
from meguri._errors import InvalidArgument

# The reader judges a column by so many rows.
_SAMPLE = 100
_HEMISPHERES = {"lat": "NS", "lon": "EW"}


def guarded(columns: list[tables.Column], axes: int, flags: Flags) -> Data | Encoded:
    """The sheet whose first `axes` columns are its coordinates."""
    flags = flags | {"format": "points"}
    are_numbers = all(tables.is_doubles(cells) for _, cells in columns[:axes])
    has_text = any(isinstance(cells, list) for _, cells in columns)
    if not (are_numbers and has_text and _is_misread(columns, axes, flags)):
        return Data(tables.csv(columns), flags)
    if flags.get("coordinates") != "plane":
        sided = [it for column in columns[:axes] for it in _with_hemisphere(column)]
        columns = sided + columns[axes:]
    # A row of totals is added, and left out in the place of the frame's last. The sheet is read here,
    # so that nobody is warned of that.
    columns = [(heading, _with_last_again(cells)) for heading, cells in columns]
    text = max(at for at, (_, cells) in enumerate(columns) if isinstance(cells, list))
    cast("list[str]", columns[text][1])[-1] = "Total"
    return Encoded(read(Data(tables.csv(columns), flags), {}, []).encode())


def _is_misread(columns: list[tables.Column], axes: int, flags: Flags) -> bool:
    """Whether its first rows and its last give other cities than their coordinates alone do."""

    def cities(columns: list[tables.Column], flags: Flags) -> object:
        sample = [(heading, _sample(cells)) for heading, cells in columns]
        try:
            return read(Data(tables.csv(sample), flags), {}, []).layout()
        except InvalidArgument:
            return None

    alone = cities(columns[:axes], flags | {"columns": {it: it for it, _ in columns[:axes]}})
    return alone is not None and alone != cities(columns, flags)


def _sample(cells: Any) -> Any:
    return cells[:_SAMPLE] + cells[_SAMPLE:][-1:]


def _with_hemisphere(column: tuple[str, Any]) -> list[tables.Column]:
    """The reader takes the letters beside an angle before any others."""
    heading, angles = column
    if (letters := _HEMISPHERES.get(heading)) is None:
        return [column]
    return [(heading, array("d", map(abs, angles))), (letters, [letters[it < 0] for it in angles])]


def _with_last_again(cells: Any) -> Any:
    return cells + cells[-1:]
