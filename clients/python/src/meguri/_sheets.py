"""A data frame as a sheet, which is then read by the code that reads the command's files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

from meguri import _tables as tables
from meguri._content import Coordinates, Data, Flags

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

PLACE_ROLES = ("x", "y", "z", "lat", "lon", "latlon", "lonlat", "xy", "from", "to", "cost")


@dataclass(frozen=True)
class Sheet:
    columns: list[tables.Column]
    roles: dict[str, str] = field(default_factory=dict)
    """The heading of each column whose meaning is settled, as `--columns` takes them."""
    ids: list[Any] | None = None
    """Those that the frame has of itself. Without them, the reader looks for a column."""
    axes: int = 0
    """How many of the first columns are coordinates under plain headings."""
    misfits: tuple[str, ...] = ()
    """The keys of a mapping that are left out, since they have no cell for each city."""
    shares_flags: bool = False
    """Whether files of the user's own are read with it, whose decimal marks may differ from its."""

    @classmethod
    def of(cls, data: Any, roles: Mapping[str, str]) -> Self:
        """Of a data frame or a mapping of columns."""
        headings, labels = tables.headings(data), tables.index_labels(data)
        is_told = any(role in PLACE_ROLES or it.isdecimal() for role, it in roles.items())
        if not is_told and (axes := _plain_axes(headings)):
            return cls._plain(data, axes, roles, labels)
        columns = [(str(heading), tables.cells(it)) for heading, it in tables.columns(data)]
        if labels and sorted(map(str, labels)) == sorted(map(str, headings)):
            return cls([("", tables.cells(labels)), *columns], dict(roles))
        return cls(columns, dict(roles), None if "id" in roles else labels)

    @classmethod
    def _plain(
        cls, data: Any, axes: dict[str, Any], roles: Mapping[str, str], labels: list[Any] | None
    ) -> Self:
        found = (_find(tables.headings(data), (name,)) for name in _ID_HEADINGS)
        id = None if "id" in roles else next((it for it in found if it is not None), None)
        columns = [(axis, _coordinates(data[heading])) for axis, heading in axes.items()]
        taken, misfits = [*axes.values()] if id is None else [*axes.values(), id], []
        for heading, values in tables.columns(data):
            if heading in taken:
                continue
            if (cells := _fitting(values, len(columns[0][1]))) is None:
                misfits.append(str(heading))
            else:
                columns.append((str(heading), cells))
        ids = None if "id" in roles else labels if id is None else tables.as_list(data[id])
        return cls(columns, {**roles, **{it: it for it in axes}}, ids, len(axes), tuple(misfits))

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
        return is_named and all(tables.is_doubles(cells) for _, cells in self.columns)

    def content(self, ids: list[str], name: str, flags: Flags) -> Coordinates | Data:
        if self.is_bare and not flags:
            return Coordinates(cast("dict[str, tables.Doubles]", dict(self.columns)), ids, name)
        whole = (self._with_ids(ids) if ids else self)._without_comments()
        own: Flags = {"default_name": name, "columns": whole.roles, **whole._decimal()}
        if self.axes:
            # Under plain headings every row is a city, even a last one that is called "Total".
            own |= {"format": "points", "totals": False}
        return Data(tables.csv(whole.columns), own | flags)

    def _decimal(self) -> Flags:
        """A frame's own numbers are written with points, but text may hold numbers with commas."""
        named = [cells for heading, cells in self.columns if heading in self.roles.values()]
        has_commas = any(_has_commas(cells) for _, cells in self.columns)
        is_point = any(map(tables.is_doubles, named)) if has_commas else not self.shares_flags
        return {"decimal": "point"} if is_point else {}

    def _without_comments(self) -> Self:
        """The reader passes over a row that opens with #, which would move every later position."""
        if self.axes or not self.columns or not _opens_comments(self.columns[0]):
            return self
        headings = [heading for heading, _ in self.columns]
        numbers = {str(at + 1): str(at or len(headings)) for at in range(len(headings))}
        roles = {k: it if it in headings else numbers.get(it, it) for k, it in self.roles.items()}
        return replace(self, columns=[*self.columns[1:], self.columns[0]], roles=roles)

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


def _fitting(values: Any, rows: int) -> "tables.Cells | None":
    try:
        cells = tables.cells(values)
    except TypeError:
        return None
    return cells if len(cells) == rows else None


def _opens_comments(column: tables.Column) -> bool:
    heading, cells = column
    is_text = bool(heading) and isinstance(cells, list)
    return is_text and any(str(cell).lstrip().startswith("#") for cell in cells)


def _has_commas(cells: tables.Cells) -> bool:
    opening = cells[:100] if isinstance(cells, list) else []
    return any(re.fullmatch(r" *[-+]?[\d.]+,\d+ *", cell) for cell in opening)
