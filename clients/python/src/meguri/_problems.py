"""The ways to give a problem. Each cuts itself into the pieces in which it can be uploaded."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from meguri import _fields as fields
from meguri import _tables as tables
from meguri import _wire as wire
from meguri._options import check_names

PIECE_BYTES = 1 << 19
_POINTS_IN_A_PIECE = 8192


class Table(Protocol):
    """An array or a data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Rows: TypeAlias = Iterable[Iterable[float]] | Table
Columns: TypeAlias = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Problem:
    """A problem that the server has stored. It can be submitted again without being sent."""

    id: str
    name: str
    cities: int


class Points:
    """Cities as coordinates, for when they need ids or a name.

    `data` is rows of two or three numbers, or a data frame or a mapping whose columns are x, y and
    perhaps z, or else lat and lon. Ids default to its column `id` or `name`, or else to its index.
    For routes its other columns count too, as they do in a file.
    """

    def __init__(
        self, data: Rows | Columns, *, ids: Iterable[object] | None = None, name: str = ""
    ) -> None:
        self._axes = tables.coordinates(data)
        sizes = {axis: len(values) for axis, values in self._axes.items()}
        self._cities = max(sizes.values())
        if min(sizes.values()) != self._cities:
            raise ValueError(f"the columns differ in length: {sizes}")
        self._ids = _ids(tables.ids(data) if ids is None else ids, self._cities)
        self._name = name
        self._data = data

    def _pieces(self) -> Iterator[wire.UploadProblemRequest]:
        for first in range(0, max(self._cities, 1), _POINTS_IN_A_PIECE):
            span = slice(first, first + _POINTS_IN_A_PIECE)
            piece = wire.UploadProblemRequest()
            piece.points.SetInParent()
            fields.put(piece.points, "name", self._name)
            piece.points.ids.extend(self._ids[span])
            for axis, values in self._axes.items():
                try:
                    getattr(piece.points, axis).extend(values[span])
                except TypeError:
                    raise TypeError(f"{axis} {_first_non_number(values)}") from None
            yield piece

    def _pieces_with_columns(self) -> Iterator[wire.UploadProblemRequest]:
        """As a table, if it has columns that may say what its stops need."""
        others = tables.other_columns(self._data, self._axes)
        if not others:
            yield from self._pieces()
            return
        options = wire.ReadOptions(
            default_name=self._name, format=wire.FORMAT_POINTS, decimal=wire.DECIMAL_POINT
        )
        own = {"id": self._ids or [str(n + 1) for n in range(self._cities)], **self._axes}
        for role in own:
            fields.put(options.columns, role, role)
        rows = zip(*own.values(), *others.values(), strict=True)
        data = tables.csv_file([[*own, *others], *rows])
        yield wire.UploadProblemRequest(data=data[:PIECE_BYTES], read_options=options)
        for start in range(PIECE_BYTES, len(data), PIECE_BYTES):
            yield wire.UploadProblemRequest(data=data[start : start + PIECE_BYTES])


class Matrix:
    """The cost of going from each row's city to each column's.

    Infinity, NaN or None marks a missing edge, and the diagonal is ignored. Ids default to a data
    frame's labels.
    """

    def __init__(
        self,
        costs: Iterable[Iterable[float | None]] | Table,
        *,
        ids: Iterable[object] | None = None,
        name: str = "",
    ) -> None:
        self._rows, labels = tables.square(costs)
        self._ids = _ids(labels if ids is None else ids, len(self._rows))
        self._name = name

    def _pieces(self) -> Iterator[wire.UploadProblemRequest]:
        cities = len(self._rows)
        step = max(PIECE_BYTES // (8 * cities + 1), 1)
        for first in range(0, max(cities, 1), step):
            piece = wire.UploadProblemRequest()
            piece.matrix.SetInParent()
            fields.put(piece.matrix, "name", self._name)
            piece.matrix.ids.extend(self._ids[first : first + step])
            for position in range(first, min(first + step, cities)):
                piece.matrix.rows.add().costs.extend(self._costs(position))
            yield piece

    def _costs(self, position: int) -> list[float]:
        row = self._rows[position]
        costs = tables.as_list(row) if isinstance(row, Iterable) else [row]
        if len(costs) != len(self._rows):
            raise ValueError(
                f"a matrix must be square, but it has {len(self._rows)} rows "
                f"and the one at position {position} has {len(costs)} costs"
            )
        try:
            if not math.isnan(sum(costs)):
                return costs
        except TypeError:
            costs = [math.inf if cost is None else cost for cost in costs]
            if not all(isinstance(cost, Real) for cost in costs):
                reason = f"in the row at position {position}, the cost {_first_non_number(costs)}"
                raise TypeError(reason) from None
        return [math.inf if math.isnan(cost) else cost for cost in costs]


class File:
    """A file, for when the server must be told how to read it. A plain path is enough otherwise.

    The keywords are the flags of the same names: `columns={"x": "East", "y": "North"}`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: Literal["tsplib", "points", "matrix", "edges", "geojson"] | None = None,
        columns: Mapping[str, str | int] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        coordinates: Literal["plane", "degrees", "dms", "dm"] | None = None,
        missing: float | Literal["none"] | None = None,
        edges: Literal["directed", "undirected"] | None = None,
        matrix_labels: bool | None = None,
        tool: str | None = None,
        drill_format: str | None = None,
    ) -> None:
        self._path = Path(path)
        stem = os.fsencode(self._path.stem).decode(errors="replace")
        self._options = wire.ReadOptions(default_name=stem)
        given = {
            "format": format,
            "decimal": decimal,
            "encoding": encoding,
            "sheet": sheet,
            "coordinates": coordinates,
            "missing": None if missing is None else str(missing),
            "edges": edges,
            "matrix_labels": matrix_labels,
            "tool": tool,
            "drill_format": drill_format,
        }
        for field, value in given.items():
            fields.put(self._options, field, value)
        check_names(columns or (), list(wire.Columns.DESCRIPTOR.fields_by_name), "kind of column")
        for field, column in (columns or {}).items():
            fields.put(self._options.columns, field, str(column))

    def _pieces(self) -> Iterator[wire.UploadProblemRequest]:
        with self._path.open("rb") as file:
            yield wire.UploadProblemRequest(data=file.read(PIECE_BYTES), read_options=self._options)
            while data := file.read(PIECE_BYTES):
                yield wire.UploadProblemRequest(data=data)


Given: TypeAlias = Points | Matrix | File | Problem
ProblemLike: TypeAlias = Given | Rows | Columns | str | os.PathLike[str]


def given(problem: ProblemLike) -> Given:
    if isinstance(problem, Points | Matrix | File | Problem):
        return problem
    if isinstance(problem, str) and "\n" in problem:
        raise ValueError("a string is taken as a path, but this is the content of a file")
    return File(problem) if isinstance(problem, str | os.PathLike) else Points(problem)


def is_numbered(problem: Given) -> bool:
    """Whether its cities are known to have no ids but 1, 2, 3…"""
    return isinstance(problem, Points | Matrix) and not problem._ids


def stored(problem: wire.Problem) -> Problem:
    return Problem(problem.id, problem.name, problem.cities)


def _ids(ids: Iterable[object] | None, cities: int) -> list[str]:
    if ids is None:
        return []
    texts = [str(id) for id in tables.as_list(ids)]
    if len(texts) != cities:
        raise ValueError(f"there are {len(texts)} ids for {cities} cities")
    return texts


def _first_non_number(values: list[Any]) -> str:
    position = next((n for n, value in enumerate(values) if not isinstance(value, Real)), 0)
    return f"at position {position} is {values[position]!r}, not a number"
