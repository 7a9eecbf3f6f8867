"""The keyword arguments of a job: how it is solved, whose it is, and when it may run.

Only their types are checked here. Whether a value makes sense is for the solver's own checks to
say, on a server or in this process.
"""

import difflib
import math
import operator
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta
from numbers import Integral, Real
from typing import Any, Literal, TypedDict, get_args, get_origin

Algorithm = Literal["auto", "tabu", "lk", "eax"]

# Whether ranks share tours, and whether they share tabu entries.
COOPERATION = {
    "all": (True, True),
    "tours": (True, False),
    "tabu-entries": (False, True),
    "none": (False, False),
}


class Options(TypedDict, total=False):
    """What `meguri.v1.Options` holds. None is the same as leaving one out."""

    algorithm: Algorithm | None
    ranks: int | None
    groups: int | None
    transport: Literal["threads", "mpi"] | None
    seed: int | None
    time_limit: float | timedelta | None
    target_length: float | None
    target_gap: float | None
    stall_time: float | timedelta | None
    max_steps: int | None
    cooperation: Literal["all", "tours", "tabu-entries", "none"] | None
    tabu_candidates: int | None
    tabu_tenure: int | None
    tabu_worsening_ratio: float | None
    tabu_small_stall: int | None
    tabu_medium_stall: int | None
    tabu_warm_up: int | None
    tabu_share_batch: int | None
    tabu_shared_tenure: int | None
    tabu_aspiration: bool | None
    distance: Literal["as-given", "exact", "dimacs"] | None
    open: bool | None
    start: str | int | None
    end: str | int | None
    prove: bool | None
    certificate: bool | None
    vehicles: int | None
    capacity: float | None
    shift: str | None
    speed: str | float | None
    objective: Literal["total", "longest"] | None


class Submission(Options, total=False):
    """What jobs and sweeps both take."""

    fixed_edges: Iterable[tuple[str | int, str | int]] | None
    matrix: Any
    """A path, a router's table as a mapping, or what `Matrix` takes. So is `durations`."""
    durations: Any
    fleet: Any
    """A path, a data frame, or a list of one mapping a vehicle."""
    owner: str | None
    labels: Mapping[str, object] | None
    priority: int | None
    not_before: datetime | None
    window: tuple[str, str, str] | None
    request_id: str | None


def check_names(given: Iterable[str], known: Collection[str], kind: str) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, 1, cutoff=0.5)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
            raise TypeError(f"there is no {kind} {name!r}; {hint}")


def city_id(city: object, name: str, numbered: bool) -> str:
    """The id of a city, which may be given by position if the cities are just `numbered`."""
    if isinstance(city, str):
        return city
    if not isinstance(city, Integral) or isinstance(city, bool):
        raise TypeError(f"{name}: {city!r} is neither an id nor a position")
    if not numbered:
        raise TypeError(f"{name}: these cities have ids, so give one as a string, such as '{city}'")
    if int(city) < 0:
        raise ValueError(f"{name}: positions count from 0, so {city} is not one")
    return str(int(city) + 1)


def plain_options(given: Mapping[str, Any], numbered: bool) -> dict[str, Any]:
    """The options as plain values, by the fields of `meguri.v1.Options`."""
    check_names(given, Options.__annotations__, "option")
    options: dict[str, Any] = {}
    for name, value in given.items():
        if value is None:
            continue
        if name in ("start", "end"):
            options[name] = city_id(value, name, numbered)
            continue
        value = str(value) if name == "speed" else typed(name, value, Options.__annotations__[name])
        if name == "cooperation":
            options["share_tours"], options["share_tabu_entries"] = COOPERATION[value]
        elif name.startswith("tabu_"):
            options.setdefault("tabu", {})[name.removeprefix("tabu_")] = value
        else:
            options[name] = value
    return options


def search_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The part of a submission that is `Options`."""
    return {name: value for name, value in given.items() if name in Options.__annotations__}


def fixed_edges(given: Mapping[str, Any]) -> list[list[Any]]:
    pairs = given.get("fixed_edges")
    edges = []
    for pair in () if pairs is None else pairs:
        if isinstance(pair, str) or not isinstance(pair, Collection) or len(pair) != 2:
            raise TypeError(f"fixed_edges: {pair!r} is not a pair of cities")
        edges.append(list(pair))
    return edges


def typed(name: str, value: object, annotation: Any) -> Any:
    """The value as the first type of an annotation `T | None`. A time becomes seconds."""
    kinds = get_args(annotation)
    try:
        return seconds(value) if timedelta in kinds else as_kind(value, kinds[0])
    except TypeError as error:
        raise TypeError(f"{name}: {error}") from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name}: {error}") from None


def seconds(value: object) -> float:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, Real):
        raise TypeError(f"{value!r} is neither a number of seconds nor a timedelta")
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a number of seconds")
    return float(value)


def as_kind(value: Any, kind: Any) -> object:
    if get_origin(kind) is Literal:
        if not isinstance(value, str) or value not in get_args(kind):
            raise ValueError(f"{value!r} is not one of {', '.join(get_args(kind))}")
        return str(value)
    if kind is str:
        if not isinstance(value, str):
            raise TypeError(f"{value!r} is not a string")
        return value
    if kind is bool:
        if value not in (True, False):
            raise TypeError(f"{value!r} is neither True nor False")
        return bool(value)
    if kind is float:
        if not isinstance(value, Real):
            raise TypeError(f"{value!r} is not a number")
        return float(value)
    return operator.index(value)
