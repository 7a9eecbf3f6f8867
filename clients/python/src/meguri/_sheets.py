"""A data frame as a sheet, which is then read by the code that reads the command's files."""

import re
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

from meguri import _tables as tables
from meguri._content import Coordinates, Data, Flags
from meguri._native import sheet

# Columns under exactly these headings are never left to the reader, so that the frames which the
# first release took keep their coordinates and their ids.
_HEADINGS = {
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
}
_ID_HEADINGS = ("id", "name")
_SYSTEMS = (("x", "y", "z"), ("x", "y"), ("lat", "lon"))


@dataclass(frozen=True)
class Sheet:
    columns: list[tuple[str, tables.Cells]]
    roles: dict[str, str] = field(default_factory=dict)
    """The heading of each column whose meaning is settled, as `--columns` takes them."""
    ids: list[Any] | None = None
    """Those that the frame has of itself. Without them, the reader looks for a column."""

    @classmethod
    def of(cls, data: Any, roles: Mapping[str, str]) -> Self:
        """Of a data frame or a mapping of columns."""
        headings, labels = tables.headings(data), tables.index_labels(data)
        if len(set(headings)) < len(headings):
            twice = next(it for it in headings if headings.count(it) > 1)
            raise ValueError(f"several columns are called {twice!r}; pass only one of them")
        if not roles and (axes := _plain_axes(headings)):
            found = (_find(headings, (name,)) for name in _ID_HEADINGS)
            id = next((it for it in found if it is not None), None)
            others = [it for it in headings if it not in (id, *axes.values())]
            columns = [(axis, _coordinates(data[heading])) for axis, heading in axes.items()]
            columns += [(str(it), tables.cells(data[it])) for it in others]
            ids = labels if id is None else tables.as_list(data[id])
            return cls(columns, {axis: axis for axis in axes}, ids)
        columns = [(str(it), tables.cells(data[it])) for it in headings]
        if labels and sorted(map(str, labels)) == sorted(map(str, headings)):
            return cls([("", tables.cells(labels)), *columns], dict(roles))
        return cls(columns, dict(roles), None if "id" in roles else labels)

    @property
    def rows(self) -> int:
        sizes = {heading: len(cells) for heading, cells in self.columns}
        if len(set(sizes.values())) > 1:
            raise ValueError(f"the columns differ in length: {sizes}")
        return max(sizes.values(), default=0)

    @property
    def is_bare(self) -> bool:
        """Whether it is coordinates as numbers and nothing else."""
        headings = tuple(heading for heading, _ in self.columns)
        is_named = headings in _SYSTEMS and self.roles == {it: it for it in headings}
        return is_named and all(_is_doubles(cells) for _, cells in self.columns)

    def content(self, ids: list[str], name: str, flags: Flags) -> Coordinates | Data:
        if self.is_bare and not flags:
            return Coordinates(cast("dict[str, tables.Doubles]", dict(self.columns)), ids, name)
        whole = self._with_ids(ids) if ids else self
        columns = whole.columns
        if columns and _opens_comments(columns[0][1]) and columns[0][0]:
            columns = [*columns[1:], columns[0]]
        data = sheet([heading for heading, _ in columns], [it for _, it in columns], self.rows)
        flags = {"default_name": name, "columns": whole.roles, **flags}
        # A frame's own numbers are written with points, but text may hold numbers with commas.
        named = [cells for heading, cells in columns if heading in self.roles.values()]
        if any(map(_is_doubles, named)) or not any(_has_commas(it) for _, it in columns):
            flags["decimal"] = "point"
        return Data(data, flags)

    def _with_ids(self, ids: list[str]) -> Self:
        heading, taken = "id", {heading.strip().lower() for heading, _ in self.columns}
        while heading in taken:
            heading = f"own {heading}"
        columns = [*self.columns, (heading, ids)]
        return replace(self, columns=columns, roles={**self.roles, "id": heading})


def _plain_axes(headings: list[Any]) -> dict[str, Any]:
    found = {axis: _find(headings, names) for axis, names in _HEADINGS.items()}
    systems = [system for system in _SYSTEMS if all(found[axis] is not None for axis in system)]
    if ("x", "y") in systems and ("lat", "lon") in systems:
        raise ValueError(
            "there are columns for both x, y and lat, lon; pass only one pair, "
            "or choose with meguri.Points(frame, columns={'x': 'x', 'y': 'y'})"
        )
    return {axis: found[axis] for axis in systems[0]} if systems else {}


def _find(headings: list[Any], names: tuple[str, ...]) -> Any:
    found = [heading for heading in headings if str(heading).strip().lower() in names]
    if len(found) > 1:
        raise ValueError(f"the columns {found} mean the same; pass only one of them")
    return found[0] if found else None


def _coordinates(values: Any) -> tables.Cells:
    values = values if hasattr(values, "__len__") else list(values)
    try:
        return tables.doubles(values, "")
    except TypeError:
        return tables.cells(values)


def _is_doubles(cells: tables.Cells) -> bool:
    return isinstance(cells, array) and cells.typecode == "d"


def _opens_comments(cells: tables.Cells) -> bool:
    """The reader passes over a row that opens with #, which would move every later position."""
    return isinstance(cells, list) and any(cell.lstrip().startswith("#") for cell in cells)


def _has_commas(cells: tables.Cells) -> bool:
    opening = cells[:100] if isinstance(cells, list) else []
    return any(re.fullmatch(r" *[-+]?[\d.]+,\d+ *", cell) for cell in opening)
