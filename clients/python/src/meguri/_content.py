"""A problem in one of the forms that a server and the native module both take."""

from array import array
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from meguri._drawing import Cities
from meguri._native import Problem as Read
from meguri._tables import Doubles

# An empty array has no memory of its own, and so is not aligned as the native module needs.
_NONE = memoryview(array("d", [0]))[:0]

Flags: TypeAlias = dict[str, Any]
"""Plain values by the fields of `meguri.v1.ReadOptions`."""


@dataclass(frozen=True)
class Coordinates:
    axes: dict[str, Doubles]
    ids: list[str]
    name: str


@dataclass(frozen=True)
class Costs:
    flat: memoryview
    cities: int
    ids: list[str]
    name: str


@dataclass(frozen=True)
class Data:
    """The bytes of a file."""

    data: bytes
    flags: Flags


@dataclass(frozen=True)
class Encoded:
    """A problem in Meguri's own encoding."""

    data: bytes


Content: TypeAlias = Coordinates | Costs | Data | Encoded


def read(content: Content, files: Flags, edges: list[list[str]]) -> Read:
    """Reads a problem in this process, with the files and the fixed edges that go with it."""
    match content:
        case Coordinates(axes, ids, name):
            blocks = {axis: memoryview(values) or _NONE for axis, values in axes.items()}
            return Read.from_points(blocks, ids, name, files, edges)
        case Costs(flat, _, ids, name):
            return Read.from_matrix(flat, ids, name, files, edges)
        case Data(data, flags):
            return Read.from_file(data, flags | files, edges)
        case Encoded(data):
            return Read.decode(data, files, edges)


class Keeper(Protocol):
    """Who has a problem that has been read: this process, or a server."""

    def cities(self) -> Cities: ...

    def problem(self) -> Read: ...


class Held:
    """A problem that this process has. It can be pickled."""

    def __init__(self, problem: Read | bytes) -> None:
        self._problem = Read.decode(problem, {}, []) if isinstance(problem, bytes) else problem

    def cities(self) -> Cities:
        return Cities(self._problem.ids(), *self._problem.layout())

    def problem(self) -> Read:
        return self._problem

    def __reduce__(self) -> tuple[object, ...]:
        return Held, (self._problem.encode(),)
