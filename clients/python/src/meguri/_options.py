"""The keyword arguments of a job, to and from the wire."""

import getpass
import uuid
from collections.abc import Iterable, Mapping
from typing import Any

from meguri import _fields as fields
from meguri import _wire as wire
from meguri._keywords import COOPERATION, Options, plain_options, search_options


def write_options(given: Mapping[str, Any], numbered: bool) -> wire.Options:
    options = wire.Options()
    fields.put_all(options, plain_options(given, numbered))
    return options


def read_options(options: wire.Options) -> dict[str, Any]:
    def value(name: str) -> Any:
        if name == "cooperation":
            shared = (options.share_tours, options.share_tabu_entries)
            return next(word for word, meaning in COOPERATION.items() if meaning == shared)
        if name == "distance":
            return fields.get(options, name).replace("_", "-")
        message = options.tabu if name.startswith("tabu_") else options
        return fields.get(message, name.removeprefix("tabu_"))

    values = {name: value(name) for name in Options.__annotations__}
    return {name: value for name, value in values.items() if value is not None}


def settings_of_axis(name: str, values: Iterable[Any]) -> list[Mapping[str, Any]]:
    """The values of one option, or mappings of several that go together."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"vary: {name!r} needs a list of values, not {values!r}")
    return [value if isinstance(value, Mapping) else {name: value} for value in values]


def write_submission(
    request: wire.SubmitJobRequest | wire.SubmitBatchRequest,
    given: Mapping[str, Any],
    numbered: bool,
    has_token: bool,
) -> None:
    """Fills in all that the two requests have in common."""
    request.options.CopyFrom(write_options(search_options(given), numbered))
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


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""
