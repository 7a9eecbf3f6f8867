"""The server's answers as pandas data frames. pandas is imported only when one is asked for."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

from meguri import _fields as fields
from meguri import _wire as wire
from meguri._steps import Steps, digested, download, work
from meguri._visits import import_pandas

if TYPE_CHECKING:
    from pandas import DataFrame

_TIMES = ("create_time", "start_time", "end_time")
_TEXT_KEYS = ("owner", "start", "end", "shift", "speed")
_STATISTICS = ("count", "best", "mean", "median", "worst", "deviation")
_AGAINST_REFERENCE = ("best_gap", "mean_gap", "hit_rate")
_COMPARISON = ("difference", "low", "high")


def history(request: wire.ExportRequest) -> Steps[DataFrame]:
    # Only JSON tells the label "007" from a number, and only CSV has a heading without rows.
    yield from work(import_pandas)
    request.format = wire.EXPORT_FORMAT_JSONL
    if parts := [it for it in (yield from digested(request, wire.ExportResponse, _columns)) if it]:
        return (yield from work(lambda: _frame(_joined(parts))))
    request.format = wire.EXPORT_FORMAT_CSV
    heading = (yield from download(request, wire.ExportResponse))[0].text.partition("\n")[0]
    return _frame({name: [] for name in next(csv.reader([heading]))})


def _columns(piece: wire.ExportResponse) -> dict[str, tuple[Any, ...]]:
    """A piece holds whole lines, and every line has the same keys in the same order."""
    rows = json.loads("[" + piece.text.rstrip("\n").replace("\n", ",") + "]")
    columns = zip(*map(dict.values, rows), strict=True)
    return dict(zip(rows[0], columns, strict=True)) if rows else {}


def _joined(parts: list[dict[str, tuple[Any, ...]]]) -> dict[str, list[Any]]:
    return {name: list(chain.from_iterable(part[name] for part in parts)) for name in parts[0]}


def summary(summaries: Iterable[wire.Summary], compared: bool) -> DataFrame:
    rows: list[dict[str, Any]] = []
    keys: dict[str, None] = {}
    for table in summaries:
        keys |= dict.fromkeys(table.keys)
        for group in table.groups:
            row = {key: _value(key, it) for key, it in zip(table.keys, group.values, strict=True)}
            row |= {"problem": table.problem.name, "problem_id": table.problem.id}
            row |= {"variant": table.variant, "reference": table.reference_length}
            row |= {name: fields.get(group, name) for name in _STATISTICS + _AGAINST_REFERENCE}
            row["time_to_best_seconds"] = fields.get(group, "time_to_best")
            if group.HasField("comparison"):
                row |= {name: fields.get(group.comparison, name) for name in _COMPARISON}
            rows.append(row)
    names = ["problem", "variant", *keys, *_STATISTICS, "reference", *_AGAINST_REFERENCE]
    names += ["time_to_best_seconds", *(_COMPARISON if compared else ()), "problem_id"]
    return _frame({name: [row.get(name) for row in rows] for name in names})


def convergence(runs: Iterable[wire.Run]) -> DataFrame:
    rows: list[tuple[int, int, float, float]] = []
    for number, run in enumerate(runs, 1):
        traced: list[tuple[int, wire.TracePoint | wire.Milestone]]
        traced = [(rank.rank, point) for rank in run.statistics.ranks for point in rank.trace]
        for rank, point in traced or [(point.rank, point) for point in run.progress]:
            rows.append((number, rank, fields.get(point, "elapsed") or 0.0, point.length))
    names = ("run", "rank", "seconds", "length")
    return _frame({name: [row[n] for row in rows] for n, name in enumerate(names)})


def _value(key: str, text: str) -> object:
    """The value of a summary's key, which the server spells as text."""
    if not text or key in _TEXT_KEYS or key.startswith("label."):
        return text or None
    try:
        return json.loads(text.removesuffix("s"))
    except ValueError:
        return text


def _frame(columns: Mapping[str, list[Any]]) -> DataFrame:
    pandas = import_pandas()

    def column(name: str, values: list[Any]) -> Any:
        kinds = set(map(type, values))
        if name in _TIMES:
            return pandas.to_datetime(pandas.Series(values), utc=True, format="ISO8601")
        if kinds <= {type(None)}:
            return pandas.Series(math.nan, index=range(len(values)), dtype=float)
        if kinds == {int, type(None)}:
            # As floats, large seeds and counts of steps would lose digits.
            is_huge = any(value is not None and value >= 1 << 63 for value in values)
            return pandas.Series(values, dtype="UInt64" if is_huge else "Int64")
        return pandas.Series(values)

    frame: DataFrame = pandas.DataFrame({name: column(name, it) for name, it in columns.items()})
    return frame
