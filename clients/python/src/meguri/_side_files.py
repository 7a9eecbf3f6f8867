"""The matrices and the fleet that go with a problem, as the files that are read with it."""

import json
import math
import os
from array import array
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from meguri import _tables as tables
from meguri._content import Flags
from meguri._native import sheet
from meguri._problems import Matrix

NAMES = ("matrix", "durations", "fleet")
_KINDS_OF_FLEET = "fleet: give a path, a data frame, or a list of one mapping a vehicle"


def side_files(given: Mapping[str, Any]) -> Flags:
    files = {}
    for name in NAMES:
        if (value := given.get(name)) is None:
            continue
        if isinstance(value, str | os.PathLike):
            files[name] = Path(value).read_bytes()
        else:
            files[name] = _fleet(value) if name == "fleet" else _matrix(name, value)
    return files


def has_paths(given: Mapping[str, Any]) -> bool:
    """Whether any of them is a file of the user's own."""
    return any(isinstance(given.get(name), str | os.PathLike) for name in NAMES)


def _matrix(name: str, value: Any) -> bytes:
    if isinstance(value, Mapping):
        return json.dumps(value, default=_listed).encode()
    if not (isinstance(value, Matrix | Iterable) or hasattr(value, "shape")):
        raise TypeError(f"{name}: give a path, a router's table as a mapping, or rows of costs")
    costs = (value if isinstance(value, Matrix) else Matrix(value))._content()
    columns = [costs.flat[column :: costs.cities] for column in range(costs.cities)]
    if costs.ids:
        return sheet(["", *costs.ids], [costs.ids, *columns], costs.cities, padded=True)
    return sheet([], columns, costs.cities, padded=True)


def _listed(value: Any) -> Any:
    """An array or a number of NumPy's, as JSON takes it."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"a router's table holds lists and arrays, not {type(value).__name__}")
    return value.tolist()


def _fleet(value: Any) -> bytes:
    if tables.is_frame(value) or isinstance(value, Mapping):
        columns = dict(tables.columns(value))
        if any(isinstance(it, str) or not isinstance(it, Iterable) for it in columns.values()):
            raise TypeError(_KINDS_OF_FLEET)
    else:
        records = list(value) if isinstance(value, Iterable) else [value]
        if not all(isinstance(record, Mapping) for record in records):
            raise TypeError(_KINDS_OF_FLEET)
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {key: [record.get(key) for record in records] for key in keys}
    cells = [_cells(column) for column in columns.values()]
    if len(sizes := set(map(len, cells))) > 1:
        raise ValueError("fleet: the columns differ in length")
    if not any(sizes):
        raise ValueError("fleet: it lists no vehicles")
    return sheet(list(map(str, columns)), cells, max(sizes), padded=True)


def _cells(column: Any) -> tables.Cells:
    """A list with fractions stays numbers, whose decimal mark is then not in doubt."""
    values = tables.as_list(column)
    has_fractions = any(isinstance(it, float) for it in values)
    if has_fractions and all(isinstance(it, int | float | None) for it in values):
        return array("d", (math.nan if it is None else it for it in values))
    return tables.cells(values)
