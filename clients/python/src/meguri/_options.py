"""The keyword arguments of a submission: how a job is solved, whose it is, and when it may run."""

import difflib
import getpass
import uuid
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta
from numbers import Integral
from typing import Any, Literal, TypedDict

from meguri import _fields as fields
from meguri import _wire as wire

Algorithm = Literal["auto", "tabu", "lk", "eax"]

# Whether ranks share tours, and whether they share tabu entries.
_COOPERATION = {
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


def write_options(given: Mapping[str, Any], numbered: bool) -> wire.Options:
    check_names(given, Options.__annotations__, "option")
    options = wire.Options()
    for name, value in given.items():
        if value is None:
            continue
        if name == "cooperation":
            if not isinstance(value, str) or value not in _COOPERATION:
                raise ValueError(f"{name}: {value!r} is not one of {', '.join(_COOPERATION)}")
            options.share_tours, options.share_tabu_entries = _COOPERATION[value]
        elif name == "speed":
            fields.put(options, name, str(value))
        elif name in ("start", "end"):
            fields.put(options, name, city_id(value, name, numbered))
        else:
            message = options.tabu if name.startswith("tabu_") else options
            fields.put(message, name.removeprefix("tabu_"), value, name)
    return options


def read_options(options: wire.Options) -> dict[str, Any]:
    def value(name: str) -> Any:
        if name == "cooperation":
            shared = (options.share_tours, options.share_tabu_entries)
            return next(word for word, meaning in _COOPERATION.items() if meaning == shared)
        if name == "distance":
            return fields.get(options, name).replace("_", "-")
        message = options.tabu if name.startswith("tabu_") else options
        return fields.get(message, name.removeprefix("tabu_"))

    values = {name: value(name) for name in Options.__annotations__}
    return {name: value for name, value in values.items() if value is not None}


def write_axis(name: str, values: Iterable[Any], numbered: bool) -> wire.Axis:
    """The values of one option, or mappings of several that go together."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"vary: {name!r} needs a list of values, not {values!r}")
    settings = (value if isinstance(value, Mapping) else {name: value} for value in values)
    return wire.Axis(values=[write_options(setting, numbered) for setting in settings])


def write_submission(
    request: wire.SubmitJobRequest | wire.SubmitBatchRequest,
    given: Submission,
    numbered: bool,
    has_token: bool,
) -> None:
    """Fills in all that the two requests have in common."""
    check_names(given, Submission.__annotations__, "option")
    options = {name: value for name, value in given.items() if name in Options.__annotations__}
    request.options.CopyFrom(write_options(options, numbered))
    fields.put(request, "request_id", given.get("request_id") or str(uuid.uuid4()))
    # The server knows the owner of a token.
    request.owner = "" if has_token else _user()
    fields.put(request, "owner", given.get("owner"))
    request.labels.update(write_labels(given.get("labels")))
    fields.put(request.schedule, "priority", given.get("priority"))
    fields.put(request.schedule, "not_before_time", given.get("not_before"), "not_before")
    if (window := given.get("window")) is not None:
        if len(window) != 3 or isinstance(window, str):
            raise TypeError("window: give three strings, such as ('20:00', '07:00', 'Asia/Tokyo')")
        for field, part in zip(("start", "end", "time_zone"), window, strict=True):
            fields.put(request.schedule.window, field, part, "window")


def write_labels(labels: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (labels or {}).items()}


def write_edges(given: Submission, numbered: bool) -> list[wire.Edge]:
    pairs = given.get("fixed_edges")
    edges = []
    for pair in () if pairs is None else pairs:
        if isinstance(pair, str) or not isinstance(pair, Collection) or len(pair) != 2:
            raise TypeError(f"fixed_edges: {pair!r} is not a pair of cities")
        ends = [city_id(city, "fixed_edges", numbered) for city in pair]
        edges.append(wire.Edge(**{"from": ends[0], "to": ends[1]}))
    return edges


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""
