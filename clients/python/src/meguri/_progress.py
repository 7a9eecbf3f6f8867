"""What a progress callback is told."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """How far a search has come."""

    elapsed: float
    """Seconds since it began."""
    length: float
    """Of the best answer so far."""
    lower_bound: float | None
    open_nodes: int | None
    """How many nodes its proof has yet to close, once one has begun."""


Callback: TypeAlias = Callable[[Progress], object]


class Reporter:
    """Calls a callback whenever there is news, until it raises StopIteration."""

    def __init__(self, callback: Callback | None) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"progress: {callback!r} is not a function")
        self._callback = callback
        self._last: tuple[float, float | None, int | None] | None = None
        self.wants_stop = False

    def see(
        self, elapsed: float, length: float | None, bound: float | None, open_nodes: int | None
    ) -> None:
        if self._callback is None or self.wants_stop or length is None:
            return
        if (news := (length, bound, open_nodes)) != self._last:
            self._last = news
            try:
                self._callback(Progress(elapsed, *news))
            except StopIteration:
                self.wants_stop = True
