"""How a gRPC status becomes an exception."""

from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2  # type: ignore[import-untyped]

from meguri._errors import AccessDenied, Error, InvalidArgument, LimitExceeded, NotFound

_BY_CODE: dict[grpc.StatusCode, type[Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgument,
    grpc.StatusCode.NOT_FOUND: NotFound,
    grpc.StatusCode.UNAUTHENTICATED: AccessDenied,
    grpc.StatusCode.PERMISSION_DENIED: AccessDenied,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitExceeded,
    grpc.StatusCode.OUT_OF_RANGE: LimitExceeded,
}


def refusal(status: grpc.RpcError) -> Error:
    """The exception for what the server answered."""
    error = _BY_CODE.get(status.code(), Error)(status.details() or status.code().name)
    error.code = status.code().name
    if isinstance(error, InvalidArgument):
        violations = _detail(status, error_details_pb2.BadRequest()).field_violations
        error.field = violations[0].field if violations else None
    if isinstance(error, LimitExceeded):
        delay = _detail(status, error_details_pb2.RetryInfo()).retry_delay
        error.retry_after = delay.ToTimedelta().total_seconds() or None
    return error


def pushback(status: grpc.RpcError) -> float | None:
    """For how many seconds the server asks to be left alone, if it has refused only for now."""
    millis = _trailers(status).get("grpc-retry-pushback-ms", "")
    return int(millis) / 1000 if millis.isdecimal() else None


def _detail(status: grpc.RpcError, detail: Any) -> Any:
    """Fills in `detail` from the status, if that has one of its type."""
    encoded = _trailers(status).get("grpc-status-details-bin", b"")
    for packed in status_pb2.Status.FromString(encoded).details:
        if packed.Unpack(detail):
            break
    return detail


def _trailers(status: grpc.RpcError) -> dict[str, Any]:
    return dict(iter(status.trailing_metadata() or ()))  # type: ignore[arg-type]
