"""Takes numbers, labels and cells out of lists, arrays and data frames.

NumPy, pandas and Polars are known only by their methods, so none of them is needed. Numbers in an
array are copied as one block.
"""

import math
import sys
from array import array
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

from meguri._native import sheet

Doubles: TypeAlias = "array[float]"
Cells: TypeAlias = "array[float] | array[int] | list[str]"
Column: TypeAlias = "tuple[str, Cells]"

_ROWS_IN_A_BAND = 100


def is_frame(data: object) -> bool:
    return hasattr(data, "columns")


def headings(data: Any) -> list[Any]:
    """Of a data frame or a mapping."""
    return list(data.columns if is_frame(data) else data)


def columns(data: Any) -> list[tuple[Any, Any]]:
    """Each heading with its values. pandas allows a heading several times."""
    if hasattr(data, "iloc"):
        return [(heading, data.iloc[:, at]) for at, heading in enumerate(data.columns)]
    return [(heading, data[heading]) for heading in headings(data)]


def as_list(values: Any) -> list[Any]:
    for method in ("tolist", "to_list"):
        if hasattr(values, method):
            values = getattr(values, method)()
            break
    return list(values)


def doubles(values: Any, name: str) -> Doubles:
    if (block := _numbers(values, 1)) is not None:
        return array("d", block.astype("d", copy=False).tobytes())
    values = as_list(values)
    try:
        return array("d", values)
    except TypeError:
        raise TypeError(f"{name} {_first_non_number(values)}") from None


def cells(values: Any) -> Cells:
    """A column as a sheet has it."""

    def text(value: object) -> str:
        # pandas spells a timedelta as "0 days 00:10:00".
        text = str(value).removeprefix("0 days ")
        return "" if text in ("None", "nan", "NaT", "<NA>") else text

    block = _numbers(values, 1)
    if block is None or block.dtype == "uint64":
        return [text(value) for value in as_list(values)]
    code = "d" if block.dtype.kind == "f" else "q"
    return array(code, block.astype(code, copy=False).tobytes())


def is_doubles(cells: Cells) -> bool:
    return isinstance(cells, array) and cells.typecode == "d"


def csv(columns: Sequence[Column]) -> bytes:
    """Columns of one length as the file that a reader takes."""
    rows = len(columns[0][1]) if columns else 0
    return sheet([heading for heading, _ in columns], [cells for _, cells in columns], rows)


def index_labels(data: Any) -> list[Any] | None:
    """A frame's index, if it says more than the rows' numbers."""
    if not is_frame(data) or not hasattr(data, "index"):
        return None
    index = data.index
    if index.name is None and _numbers(index, 1) is not None and index.dtype.kind != "f":
        return None
    labels = as_list(index)
    is_plain = index.name is None and all(isinstance(label, Integral) for label in labels)
    return None if is_plain else labels


def square(costs: Any) -> tuple[Sequence[Any], list[Any] | None]:
    """The rows of a matrix, and its labels if it has any."""
    if not is_frame(costs):
        return costs if hasattr(costs, "shape") else list(costs), None
    columns = headings(costs)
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


def flat_costs(rows: Any) -> memoryview:
    """A matrix row by row, as doubles, with infinity for a missing edge."""
    block = _numbers(rows, 2)
    if block is not None and block.shape[0] == block.shape[1]:
        return memoryview(_without_gaps(block).ravel())
    costs = array("d")
    for position, row in enumerate(rows):
        row = as_list(row) if isinstance(row, Iterable) else [row]
        if len(row) != len(rows):
            raise ValueError(
                f"a matrix must be square, but it has {len(rows)} rows "
                f"and the one at position {position} has {len(row)} costs"
            )
        costs += _row_of_costs(row, f"in the row at position {position}, the cost")
    return memoryview(costs)


def axes_of_rows(rows: Any) -> dict[str, Doubles]:
    if hasattr(rows, "shape") and len(rows.shape) == 2:
        _check_width(rows.shape[1])
        axes = enumerate("xyz"[: rows.shape[1]])
        return {axis: doubles(rows[:, n], axis) for n, axis in axes}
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
    return {axis: doubles([row[n] for row in rows], axis) for n, axis in enumerate("xyz"[:width])}


def _numbers(values: Any, dimensions: int) -> Any:
    """The values as a NumPy array of numbers, if they are held as one."""
    numpy = sys.modules.get("numpy")
    if numpy is None or not hasattr(values, "__array__"):
        return None
    block = numpy.asarray(values)
    if block.dtype.kind not in "fiu" or block.ndim != dimensions:
        return None
    return values.astype("d").filled(math.nan) if hasattr(values, "filled") else block


def _without_gaps(block: Any) -> Any:
    """A matrix of doubles with infinity for NaN. It goes in bands, so that Ctrl-C is heard."""
    numpy = sys.modules["numpy"]
    bands = [slice(row, row + _ROWS_IN_A_BAND) for row in range(0, len(block), _ROWS_IN_A_BAND)]
    is_ready = block.dtype == "d" and block.flags.c_contiguous and block.flags.aligned
    if is_ready and not any(numpy.isnan(block[band]).any() for band in bands):
        return block
    costs = numpy.empty(block.shape)
    for band in bands:
        costs[band] = block[band]
        costs[band][numpy.isnan(costs[band])] = math.inf
    return costs


def _row_of_costs(row: list[Any], name: str) -> Doubles:
    try:
        if not math.isnan(sum(costs := array("d", row))):
            return costs
    except TypeError:
        costs = doubles([math.inf if cost is None else cost for cost in row], name)
    return array("d", (math.inf if math.isnan(cost) else cost for cost in costs))


def _first_non_number(values: list[Any]) -> str:
    position = next((n for n, value in enumerate(values) if not isinstance(value, Real)), 0)
    return f"at position {position} is {values[position]!r}, not a number"


def _check_width(width: int) -> None:
    if width not in (2, 3):
        raise ValueError(
            f"a point has 2 or 3 coordinates, not {width}; "
            "give one row a city, or pass costs as meguri.Matrix(costs)"
        )
