"""The matrices and the fleet that go with a problem, as the files that the server reads."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from meguri import _tables as tables
from meguri import _wire as wire
from meguri._problems import Matrix

NAMES = ("matrix", "durations", "fleet")


def write_files(given: Mapping[str, Any]) -> wire.ReadOptions:
    options = wire.ReadOptions()
    for name in NAMES:
        if (value := given.get(name)) is None:
            continue
        if isinstance(value, str | os.PathLike):
            content = Path(value).read_bytes()
        else:
            content = _fleet(value) if name == "fleet" else _matrix(value)
        setattr(options, name, content)
    return options


def _matrix(value: Any) -> bytes:
    if isinstance(value, Mapping):
        return json.dumps(value).encode()
    matrix = value if isinstance(value, Matrix) else Matrix(value)
    rows: list[list[Any]] = [matrix._costs(row) for row in range(len(matrix._rows))]
    if ids := matrix._ids:
        rows = [["", *ids], *([id, *row] for id, row in zip(ids, rows, strict=True))]
    return tables.csv_file(rows)


def _fleet(value: Any) -> bytes:
    if tables.is_frame(value) or isinstance(value, Mapping):
        columns = tables.columns(value)
    else:
        records = list(value)
        if not all(isinstance(record, Mapping) for record in records):
            raise TypeError("fleet: give a path, a data frame, or a list of one mapping a vehicle")
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {str(key): [record.get(key) for record in records] for key in keys}
    return tables.csv_file([columns, *zip(*columns.values(), strict=True)])
