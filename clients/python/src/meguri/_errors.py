"""The exceptions."""


class Error(Exception):
    """A refusal or a failure. Its text is the reason that the server or the solver gave."""

    code: str = "UNKNOWN"
    """The name of the gRPC status, such as "NOT_FOUND"."""


class InvalidArgument(Error, ValueError):
    """A problem or an option cannot be used, and nothing was stored."""

    code = "INVALID_ARGUMENT"
    field: str | None = None
    """The field of the request that is at fault, such as "options.groups"."""


class NotFound(Error, LookupError):
    """There is no such job, batch or problem."""


class AccessDenied(Error):
    """The token is missing, unknown or revoked, or its role does not allow the call."""


class LimitExceeded(Error):
    """The call passes one of the server's limits, or its disk is full."""

    retry_after: float | None = None
    """After how many seconds it is worth trying again, if the server says."""


class Unavailable(Error, ConnectionError):
    """The server could not be reached, or stayed away for longer than the client's patience."""


# Tracebacks and pickles call them by their public names.
for _kind in (Error, *Error.__subclasses__()):
    _kind.__module__ = "meguri"


def invalid(field: str, reason: str) -> InvalidArgument:
    """What a server raises for this field. The native module calls it, and `internal`."""
    error = InvalidArgument(f"{field}: {reason}")
    error.field = field
    return error


def internal(reason: str) -> Error:
    error = Error(f"the solver failed: {reason}")
    error.code = "INTERNAL"
    return error


def unavailable(reason: str) -> Unavailable:
    error = Unavailable(reason)
    error.code = "UNAVAILABLE"
    return error
