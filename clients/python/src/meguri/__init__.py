"""Short travelling-salesperson tours, proofs and vehicle routes, in this process or on a server.

    result = meguri.solve(points, time_limit=10)
    result = meguri.Client("127.0.0.1:50051").solve(points, time_limit=10)
    print(result.length, result.order)

Only the names listed here are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from meguri._errors import (
    AccessDenied,
    Error,
    InvalidArgument,
    LimitExceeded,
    NotFound,
    Unavailable,
)
from meguri._local import solve
from meguri._problems import File, Matrix, Points, Problem
from meguri._progress import Progress
from meguri._result import Result
from meguri._routes import Route, Unserved, Visit

# These need gRPC, which takes longer to import than a small problem takes to solve.
_LAZY = {
    "_aio": ("AsyncBatch", "AsyncClient", "AsyncJob"),
    "_batch": ("Batch",),
    "_client": ("Client",),
    "_job": ("Job", "JobFailed"),
    "_queue": ("Host", "Launcher", "Queue"),
}

if TYPE_CHECKING:
    from meguri._aio import AsyncBatch, AsyncClient, AsyncJob
    from meguri._batch import Batch
    from meguri._client import Client
    from meguri._job import Job, JobFailed
    from meguri._queue import Host, Launcher, Queue
else:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(import_module(f"meguri.{module}"), name)
        raise AttributeError(f"module 'meguri' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__"))]


__all__ = [
    "AccessDenied",
    "AsyncBatch",
    "AsyncClient",
    "AsyncJob",
    "Batch",
    "Client",
    "Error",
    "File",
    "Host",
    "InvalidArgument",
    "Job",
    "JobFailed",
    "Launcher",
    "LimitExceeded",
    "Matrix",
    "NotFound",
    "Points",
    "Problem",
    "Progress",
    "Queue",
    "Result",
    "Route",
    "Unavailable",
    "Unserved",
    "Visit",
    "solve",
]
