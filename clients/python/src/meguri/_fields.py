"""Plain Python values to and from the fields of a message.

A duration is seconds, a timestamp a `datetime`, and an enum one lower-case word, as in the JSON of
the `meguri` command. Whether a value makes sense is for the server to say.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from google.protobuf.message import Message

from meguri._keywords import as_kind, seconds


def put(message: Message, field: str, value: Any, name: str | None = None) -> None:
    """Sets a field, unless the value is None. Errors call it by `name`."""
    if value is None:
        return
    descriptor = _descriptor(message, field)
    try:
        if descriptor.enum_type is not None:
            setattr(message, field, _number_of(descriptor, value))
        elif descriptor.message_type is None:
            setattr(message, field, _scalar(descriptor, value))
        elif descriptor.message_type.name == "Duration":
            getattr(message, field).FromNanoseconds(round(seconds(value) * 1e9))
        elif isinstance(value, datetime):
            getattr(message, field).FromDatetime(value.astimezone(UTC))
        else:
            raise TypeError(f"{value!r} is not a datetime")
    except TypeError as error:
        raise TypeError(f"{name or field}: {error}") from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name or field}: {error}") from None


def put_all(message: Message, values: Mapping[str, Any]) -> None:
    """Sets several fields. A mapping among the values fills the message of its name."""
    for field, value in values.items():
        if isinstance(value, Mapping):
            put_all(getattr(message, field), value)
        else:
            put(message, field, value)


def get(message: Message, field: str) -> Any:
    """The value of a field, or None if it is not set."""
    descriptor, value = _descriptor(message, field), getattr(message, field)
    if descriptor.has_presence and not message.HasField(field):
        return None
    if descriptor.enum_type is not None:
        words = {number: word for word, number in _words(descriptor).items()}
        return words.get(value, "unknown") if value else None
    if descriptor.message_type is None:
        return value
    if descriptor.message_type.name == "Duration":
        return value.ToNanoseconds() / 1e9
    return value.ToDatetime(UTC)


def enum_number(message: Message, field: str, word: object) -> Any:
    """The number of a word, for a repeated field."""
    return _number_of(_descriptor(message, field), word)


def _number_of(field: Any, word: object) -> int:
    words = {word.replace("_", "-"): number for word, number in _words(field).items()}
    if not isinstance(word, str) or word not in words:
        raise ValueError(f"{word!r} is not one of {', '.join(words)}")
    return words[word]


def _descriptor(message: Message, field: str) -> Any:
    return message.DESCRIPTOR.fields_by_name[field]


def _words(field: Any) -> dict[str, int]:
    """`JOB_STATE_QUEUED` is `queued`. The zero value, which ends in `UNSPECIFIED`, has no word."""
    zero, *values = field.enum_type.values
    prefix = zero.name.removesuffix("UNSPECIFIED")
    return {value.name.removeprefix(prefix).lower(): value.number for value in values}


def _scalar(field: Any, value: Any) -> object:
    kind = type(field.default_value)
    return value if kind is bytes else as_kind(value, kind)
