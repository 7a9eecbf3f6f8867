"""Keeps a frame's last row from being taken for one of totals.

In a file, a last row whose first word is "Total" or "average" is left out. In a frame with plain
headings it is a city.
"""

from typing import Any, cast

from meguri import _tables as tables
from meguri._content import Data, Encoded, Flags, read
from meguri._errors import InvalidArgument

# The reader judges a column by so many rows.
_SAMPLE = 100


def guarded(columns: list[tables.Column], axes: int, flags: Flags) -> Data | Encoded:
    """The sheet whose first `axes` columns are its coordinates."""
    flags = flags | {"format": "points"}
    are_numbers = all(tables.is_doubles(cells) for _, cells in columns[:axes])
    has_text = any(isinstance(cells, list) for _, cells in columns)
    if not (are_numbers and has_text and _is_misread(columns, axes, flags)):
        return Data(tables.csv(columns), flags)
    # A row of totals is added, and left out in the place of the frame's last. The sheet is read here,
    # so that nobody is warned of that.
    columns = [(heading, _with_last_again(cells)) for heading, cells in columns]
    text = min(at for at, (_, cells) in enumerate(columns) if isinstance(cells, list))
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


def _with_last_again(cells: Any) -> Any:
    return cells + cells[-1:]
