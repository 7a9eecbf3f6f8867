"""The ways to give a problem."""

import copy
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Literal, Protocol, Self, TypeAlias

from meguri import _tables as tables
from meguri._content import Coordinates, Costs, Data, Flags, Held, Keeper
from meguri._keywords import check_names, typed
from meguri._sheets import PLACE_ROLES, Sheet

_Measure = Literal["plane", "degrees", "dms", "dm"]
_Format = Literal["tsplib", "points", "matrix", "edges", "geojson"]
_Decimal = Literal["point", "comma"]
_Edges = Literal["directed", "undirected"]

ROLES = ("id", *PLACE_ROLES, "opens", "closes", "hours", "service", "demand", "priority")


class Table(Protocol):
    """An array or a data frame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Rows: TypeAlias = Iterable[Iterable[float]] | Table
Columns: TypeAlias = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Problem:
    """A problem that has been read, by a server or in this process. It can be solved again."""

    id: str
    name: str
    cities: int

    _keeper: ClassVar[Keeper | None] = None

    def _kept_by(self, keeper: Keeper | None) -> Self:
        kept = type(self)(self.id, self.name, self.cities)
        object.__setattr__(kept, "_keeper", keeper)
        return kept

    def __getstate__(self) -> dict[str, Any]:
        # A server's connection holds a token, and cannot go to another process.
        return {**vars(self), "_keeper": self._keeper if isinstance(self._keeper, Held) else None}


class Points:
    """Cities as coordinates, for when they need ids, a name, or a word on their columns.

    `data` is rows of two or three numbers, or else a data frame or a mapping of columns, which is
    read as a sheet is. `columns`, `coordinates` and `totals` are the flags of those names.
    """

    def __init__(
        self,
        data: Rows | Columns,
        *,
        ids: Iterable[object] | None = None,
        name: str = "",
        columns: Mapping[str, str | int] | None = None,
        coordinates: _Measure | None = None,
        totals: bool | None = None,
    ) -> None:
        roles = _roles(columns)
        if _has_headings(data):
            self._sheet = Sheet.of(data, roles)
        elif roles:
            raise TypeError("columns: these points have no headings; pass a data frame")
        else:
            rows: Any = data
            axes = tables.axes_of_rows(rows.to_numpy() if tables.is_frame(rows) else rows)
            labels = tables.index_labels(data)
            self._sheet = Sheet([*axes.items()], {axis: axis for axis in axes}, labels, len(axes))
        self._cities = self._sheet.rows
        self._ids = _ids(self._sheet.ids if ids is None else ids, self._cities)
        self._is_numbered = self._sheet.is_bare and not self._ids
        self._name = typed("name", name or "", str | None)
        self._flags = _flags(coordinates=(coordinates, _Measure), totals=(totals, bool))

    @property
    def _leaves_ids_to_reader(self) -> bool:
        return not self._ids and not self._is_numbered

    def _numbered(self) -> Self:
        """The same with the ids 1, 2, 3…, whatever its columns hold."""
        numbered = copy.copy(self)
        numbered._ids = [str(n + 1) for n in range(self._cities)]
        numbered._is_numbered = True
        return numbered

    def _beside_files(self) -> Self:
        """The same, to be read with a matrix or a fleet from a file."""
        points = copy.copy(self)
        points._sheet = replace(self._sheet, shares_flags=True)
        return points

    def _content(self) -> Coordinates | Data:
        return self._sheet.content(self._ids, self._name, self._flags)

    def __repr__(self) -> str:
        return f"<Points{_named(self._name)}: {self._cities} rows>"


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
        self._is_numbered = not self._ids
        self._name = typed("name", name or "", str | None)

    def _content(self) -> Costs:
        return Costs(tables.flat_costs(self._rows), len(self._rows), self._ids, self._name)

    def __repr__(self) -> str:
        return f"<Matrix{_named(self._name)}: {len(self._rows)} cities>"


class File:
    """A file, for when its reader must be told how to read it. A plain path is enough otherwise.

    The keywords are the flags of the same names: `columns={"x": "East", "y": "North"}`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: _Format | None = None,
        columns: Mapping[str, str | int] | None = None,
        decimal: _Decimal | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        coordinates: _Measure | None = None,
        missing: float | Literal["none"] | None = None,
        edges: _Edges | None = None,
        matrix_labels: bool | None = None,
        totals: bool | None = None,
        tool: str | None = None,
        drill_format: str | None = None,
    ) -> None:
        self._path = Path(path)
        self._flags = _flags(
            default_name=(os.fsencode(self._path.stem).decode(errors="replace"), str),
            format=(format, _Format),
            decimal=(decimal, _Decimal),
            encoding=(encoding, str),
            sheet=(sheet, str),
            coordinates=(coordinates, _Measure),
            missing=(None if missing is None else str(missing), str),
            edges=(edges, _Edges),
            matrix_labels=(matrix_labels, bool),
            totals=(totals, bool),
            tool=(tool, str),
            drill_format=(drill_format, str),
        )
        self._flags["columns"] = _roles(columns)

    def _content(self) -> Data:
        return Data(self._path.read_bytes(), self._flags)

    def _from_anywhere(self) -> Self:
        """The same file, whatever the working folder comes to be."""
        file = copy.copy(self)
        file._path = self._path.absolute()
        return file

    def __repr__(self) -> str:
        return f"<File {str(self._path)!r}>"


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
    return isinstance(problem, Points | Matrix) and problem._is_numbered


def _has_headings(data: Any) -> bool:
    if not tables.is_frame(data):
        return isinstance(data, Mapping)
    headings = tables.headings(data)
    return headings != list(range(len(headings)))


def _flags(**values: tuple[object, Any]) -> Flags:
    """Those that are given. Each comes with its type."""
    given = {name: it for name, it in values.items() if it[0] is not None}
    return {name: typed(name, value, kind | None) for name, (value, kind) in given.items()}


def _roles(columns: Mapping[str, str | int] | None) -> dict[str, str]:
    check_names(columns or (), ROLES, "kind of column")
    return {role: str(column) for role, column in (columns or {}).items()}


def _ids(ids: Iterable[object] | None, cities: int) -> list[str]:
    if ids is None:
        return []
    texts = [str(id) for id in tables.as_list(ids)]
    if len(texts) != cities:
        raise ValueError(f"there are {len(texts)} ids for {cities} cities")
    return texts


def _named(name: str) -> str:
    return f" {name!r}" if name else ""
