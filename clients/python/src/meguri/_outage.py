"""How long a server may be away, and when a call or a watch is tried again."""

import math
import time
from typing import Any

import grpc

from meguri._endpoint import Endpoint
from meguri._errors import unavailable
from meguri._statuses import pushback, refusal

# How many seconds of outage are borne: by a user who waits for an answer, and by a watch, which may
# have been left for the night.
CALL_PATIENCE = 20.0
WATCH_PATIENCE = 600.0
# And where no server has ever answered, which is seldom one that restarts.
FIRST_PATIENCE = 0.25

# gRPC gives a broken stream any of several codes, and a refused certificate that of an outage.
_BROKEN_STREAM = ("stream removed", "rst_stream", "internal error from core")
_BAD_TLS = ("certificate_verify_failed", "wrong_version_number", "verification", "peer name")
_NOBODY_THERE = ("failed to connect", "dns", "resolv")


class Outage:
    """Counts how long the server has been away, or at one of its limits.

    Its methods return the seconds to pause before another try, or raise if there is to be none.
    """

    def __init__(self, endpoint: Endpoint, usual_patience: float = CALL_PATIENCE) -> None:
        self._endpoint = endpoint
        self._patience = usual_patience if endpoint.patience is None else endpoint.patience
        self._since: float | None = None
        self._limited_since: float | None = None

    def end(self) -> None:
        self._since = self._limited_since = None
        self._endpoint.was_reached = True

    def bear_status(self, status: grpc.RpcError) -> float:
        code, reason = status.code(), status.details() or ""
        if code != grpc.StatusCode.UNAVAILABLE or not _says(reason, _NOBODY_THERE):
            self._endpoint.was_reached = True
        if (delay := pushback(status)) is not None:
            return self._bear_limit(status, delay)
        if code == grpc.StatusCode.UNAVAILABLE:
            if _says(reason, _BAD_TLS):
                raise unavailable(f"TLS with {self._endpoint.address} failed: {reason}") from None
        elif not _says(reason, _BROKEN_STREAM):
            raise refusal(status) from None
        return self.bear(reason)

    def _bear_limit(self, status: grpc.RpcError, delay: float) -> float:
        if self._limited_since is None:
            self._limited_since = time.monotonic()
        lasted = time.monotonic() - self._limited_since
        if lasted + delay > min(self._patience, CALL_PATIENCE):
            raise refusal(status) from None
        return max(delay, lasted / 16)

    def bear(self, reason: str) -> float:
        if self._since is None:
            self._since = time.monotonic()
        lasted, endpoint = time.monotonic() - self._since, self._endpoint
        is_hasty = not endpoint.was_reached and endpoint.patience is None
        if lasted < (FIRST_PATIENCE if is_hasty else self._patience):
            return min(max(lasted / 4, 0.05), 1.0)
        if endpoint.was_reached:
            raise unavailable(f"{endpoint.address} is unavailable: {reason}") from None
        # gRPC's own text ends in the cause, such as "Connection refused".
        cause = "its name is not known" if not _says(reason, _NOBODY_THERE[:1]) else reason
        raise unavailable(
            f"{endpoint.address} is unavailable: no server answers there "
            f"({cause.rpartition(': ')[2]}). Start one with `meguri serve`, give Client the "
            "address of another, or call meguri.solve(), which needs none"
        ) from None


class Vigil:
    """The state of one watch, over all the streams that it takes."""

    def __init__(self, endpoint: Endpoint, timeout: float | None) -> None:
        self._timeout = timeout
        self._deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        self._outage = Outage(endpoint, WATCH_PATIENCE)
        self._last: Any = None

    def time_left(self) -> float | None:
        """The timeout of the next stream. Raises TimeoutError if none is left."""
        if not (left := self._deadline - time.monotonic()) > 0:
            raise self._expired()
        return None if left > 1e9 else left

    def is_news(self, message: object) -> bool:
        self._outage.end()
        last, self._last = self._last, message
        return bool(message != last)

    def bear(self, status: grpc.RpcError | None) -> float:
        """The pause after a stream that has ended before its subject, with a status or without."""
        if status is None:
            return self._outage.bear("the watch was cut short")
        # The server also enforces the deadline, and has a code of its own for it.
        ours = (status.code(), status.details()) == (grpc.StatusCode.CANCELLED, "Timeout expired")
        if ours or status.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
            raise self._expired() from None
        return self._outage.bear_status(status)

    def _expired(self) -> TimeoutError:
        return TimeoutError(f"it has not ended after {self._timeout} s, and goes on")


def _says(reason: str, signs: tuple[str, ...]) -> bool:
    return any(sign in reason.lower() for sign in signs)
