"""An operation as the steps that it takes, with no I/O of its own.

An operation is a generator that yields each step and is sent its outcome, or thrown its exception.
`Connection` takes the steps by blocking and `AsyncConnection` by awaiting, so both clients share
every request and every reading of a reply.

Every call is safe to repeat: it only reads, is idempotent, carries a request id, or, as a retry of
a job does, is refused the second time.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)
T = TypeVar("T")


@dataclass(frozen=True)
class Call:
    request: Message
    response: type[Message]


@dataclass(frozen=True)
class Upload:
    pieces: Sequence[Message]
    response: type[Message]


@dataclass(frozen=True)
class Download:
    """Every piece of a stream. One that breaks is read again from its start."""

    request: Message
    response: type[Message]
    digest: Callable[[Any], object] | None = None
    """Turns each piece into what is kept of it, while the server makes the next."""


@dataclass(frozen=True)
class Watch:
    """Each change is shown to `see`, until that returns True."""

    request: Message
    response: type[Message]
    timeout: float | None
    see: Callable[[Any], bool]


@dataclass(frozen=True)
class Work:
    """Something that takes long enough to hold up an event loop."""

    function: Callable[[], object]


Step: TypeAlias = Call | Upload | Download | Watch | Work
Steps: TypeAlias = Generator[Step, Any, T]


def call(request: Message, response: type[M]) -> Steps[M]:
    reply: M = yield Call(request, response)
    return reply


def upload(pieces: Sequence[Message], response: type[M]) -> Steps[M]:
    reply: M = yield Upload(pieces, response)
    return reply


def download(request: Message, response: type[M]) -> Steps[list[M]]:
    pieces: list[M] = yield Download(request, response)
    return pieces


def digested(request: Message, response: type[M], digest: Callable[[M], T]) -> Steps[list[T]]:
    pieces: list[T] = yield Download(request, response, digest)
    return pieces


def work(function: Callable[[], T]) -> Steps[T]:
    outcome: T = yield Work(function)
    return outcome
