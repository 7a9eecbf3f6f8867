"""Finds the coordinates and the ids in lists, arrays and data frames.

NumPy, pandas and Polars are known only by their methods, so none of them is needed.
"""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

_HEADINGS = {
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
}
_ID_HEADINGS = ("id", "name")
_SYSTEMS = (("x", "y", "z"), ("x", "y"), ("lat", "lon"))


def is_frame(data: object) -> bool:
    return hasattr(data, "columns")


def as_list(values: Any) -> list[Any]:
    for method in ("tolist", "to_list"):
        if hasattr(values, method):
            values = getattr(values, method)()
            break
    return list(values)


def coordinates(data: Any) -> dict[str, list[Any]]:
    """The coordinates, by the fields of `meguri.v1.Points`."""
    if not is_frame(data) and not isinstance(data, Mapping):
        return _of_rows(data)
    headings = _headings(data)
    found = {field: _find(headings, names) for field, names in _HEADINGS.items()}
    systems = [system for system in _SYSTEMS if all(found[field] is not None for field in system)]
    if ("x", "y") in systems and ("lat", "lon") in systems:
        raise ValueError("there are columns for both x, y and lat, lon; pass only one pair")
    if systems:
        return {field: as_list(data[found[field]]) for field in systems[0]}
    if is_frame(data) and headings in ([0, 1], [0, 1, 2]):
        return _of_rows(data.to_numpy())
    raise ValueError(
        f"the columns {headings[:10]} hold neither x and y nor lat and lon; "
        "rename two of them, or pass costs as meguri.Matrix(costs)"
    )


def ids(data: Any) -> list[Any] | None:
    """A column of ids or names, or else an index that says more than the rows' numbers."""
    if is_frame(data) or isinstance(data, Mapping):
        for name in _ID_HEADINGS:
            if (heading := _find(_headings(data), (name,))) is not None:
                return as_list(data[heading])
    if not is_frame(data) or not hasattr(data, "index"):
        return None
    index = as_list(data.index)
    is_plain = data.index.name is None and all(isinstance(label, Integral) for label in index)
    return None if is_plain else index


def square(costs: Any) -> tuple[Sequence[Any], list[Any] | None]:
    """The rows of a matrix, and its labels if it has any."""
    if not is_frame(costs):
        return costs if hasattr(costs, "shape") else list(costs), None
    columns = _headings(costs)
    rows = as_list(costs.index) if hasattr(costs, "index") else []
    counting = list(range(len(columns)))
    if rows and rows != counting and columns != counting:
        # A CSV file's labels come back as numbers on the left and as text above.
        by_text = {str(column): column for column in columns}
        if sorted(map(str, rows)) != sorted(map(str, columns)):
            raise ValueError("the rows and the columns of the matrix have different labels")
        if list(map(str, rows)) != list(map(str, columns)):
            costs = costs[[by_text[str(row)] for row in rows]]
    labels = rows if rows and rows != counting else columns
    return costs.to_numpy(), None if labels == counting else labels


def columns(data: Any) -> dict[str, list[Any]]:
    """Every column of a data frame or a mapping."""
    return {str(heading): as_list(data[heading]) for heading in _headings(data)}


def other_columns(data: Any, used: Iterable[str]) -> dict[str, list[Any]]:
    """The columns that hold neither the coordinates in `used` nor the ids."""
    if not is_frame(data) and not isinstance(data, Mapping):
        return {}
    headings = _headings(data)
    taken = [_find(headings, _HEADINGS[field]) for field in used]
    taken += [it for name in _ID_HEADINGS if (it := _find(headings, (name,))) is not None][:1]
    others = (heading for heading in headings if isinstance(heading, str) and heading not in taken)
    return {heading: as_list(data[heading]) for heading in others}


def csv_file(rows: Iterable[Iterable[Any]]) -> bytes:
    """A table as UTF-8 with a byte-order mark, which leaves the server nothing to guess."""

    def cell(value: Any) -> str:
        # pandas spells a timedelta as "0 days 00:10:00".
        text = str(value).removeprefix("0 days ")
        return "" if text in ("None", "nan", "NaT", "<NA>") else text

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")


def _headings(data: Any) -> list[Any]:
    return list(data.columns if is_frame(data) else data)


def _find(headings: list[Any], names: tuple[str, ...]) -> Any:
    found = [heading for heading in headings if str(heading).strip().lower() in names]
    if len(found) > 1:
        raise ValueError(f"the columns {found} mean the same; pass only one of them")
    return found[0] if found else None


def _of_rows(rows: Any) -> dict[str, list[Any]]:
    if hasattr(rows, "shape") and len(rows.shape) == 2:
        _check_width(rows.shape[1])
        return {axis: as_list(rows[:, n]) for n, axis in enumerate("xyz"[: rows.shape[1]])}
    if not isinstance(rows, Iterable) or isinstance(rows, str | bytes | set | frozenset):
        raise TypeError(f"points must be rows of coordinates in order, not {type(rows).__name__}")
    rows = as_list(rows)
    if rows and all(isinstance(row, Mapping) for row in rows):
        raise TypeError("make a data frame of these records first: pandas.DataFrame(records)")
    for position, row in enumerate(rows):
        if isinstance(row, str) or not hasattr(row, "__len__"):
            raise TypeError(f"the point at position {position} is {row!r}, not a pair of numbers")
        if len(row) != len(rows[0]):
            raise ValueError(
                f"the point at position {position} has {len(row)} coordinates, "
                f"but the first has {len(rows[0])}"
            )
    width = len(rows[0]) if rows else 2
    _check_width(width)
    return {axis: [row[n] for row in rows] for n, axis in enumerate("xyz"[:width])}


def _check_width(width: int) -> None:
    if width not in (2, 3):
        raise ValueError(
            f"a point has 2 or 3 coordinates, not {width}; "
            "give one row a city, or pass costs as meguri.Matrix(costs)"
        )
