"""The matrices and the fleet that go with a problem, as the files that are read with it."""

import json
import math
import os
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from meguri import _tables as tables
from meguri._content import Flags
from meguri._native import sheet
from meguri._problems import Matrix

NAMES = ("matrix", "durations", "fleet")


def side_files(given: Mapping[str, Any]) -> Flags:
    files = {}
    for name in NAMES:
        if (value := given.get(name)) is None:
            continue
        if isinstance(value, str | os.PathLike):
            files[name] = Path(value).read_bytes()
        else:
            files[name] = _fleet(value) if name == "fleet" else _matrix(value)
    return files


def has_paths(given: Mapping[str, Any]) -> bool:
    """Whether any of them is a file of the user's own."""
    return any(isinstance(given.get(name), str | os.PathLike) for name in NAMES)


def _matrix(value: Any) -> bytes:
    if isinstance(value, Mapping):
        return json.dumps(value).encode()
    costs = (value if isinstance(value, Matrix) else Matrix(value))._content()
    columns = [costs.flat[column :: costs.cities] for column in range(costs.cities)]
    if costs.ids:
        return sheet(["", *costs.ids], [costs.ids, *columns], costs.cities, padded=True)
    return sheet([], columns, costs.cities, padded=True)


def _fleet(value: Any) -> bytes:
    if tables.is_frame(value) or isinstance(value, Mapping):
        columns = {heading: value[heading] for heading in tables.headings(value)}
    else:
        records = list(value)
        if not all(isinstance(record, Mapping) for record in records):
            raise TypeError("fleet: give a path, a data frame, or a list of one mapping a vehicle")
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {key: [record.get(key) for record in records] for key in keys}
    cells = [_cells(column) for column in columns.values()]
    if len(sizes := set(map(len, cells))) > 1:
        raise ValueError("fleet: the columns differ in length")
    return sheet(list(map(str, columns)), cells, max(sizes, default=0), padded=True)


def _cells(column: Any) -> tables.Cells:
    """A list with fractions stays numbers, whose decimal mark is then not in doubt."""
    values = tables.as_list(column)
    has_fractions = any(isinstance(it, float) for it in values)
    if has_fractions and all(isinstance(it, int | float | None) for it in values):
        return array("d", (math.nan if it is None else it for it in values))
    return tables.cells(values)
