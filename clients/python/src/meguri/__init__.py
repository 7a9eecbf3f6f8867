"""The Python client of Meguri, a service that finds short travelling-salesperson tours.

    result = meguri.Client("127.0.0.1:50051").solve(points, time_limit=10)
    print(result.length, result.order)

Only the names listed here are public.
"""

from meguri._batch import Batch
from meguri._client import Client
from meguri._errors import (
    AccessDenied,
    Error,
    InvalidArgument,
    LimitExceeded,
    NotFound,
    Unavailable,
)
from meguri._job import Job, JobFailed
from meguri._problems import File, Matrix, Points, Problem
from meguri._result import Result
from meguri._routes import Route, Unserved, Visit

__all__ = [
    "AccessDenied",
    "Batch",
    "Client",
    "Error",
    "File",
    "InvalidArgument",
    "Job",
    "JobFailed",
    "LimitExceeded",
    "Matrix",
    "NotFound",
    "Points",
    "Problem",
    "Result",
    "Route",
    "Unavailable",
    "Unserved",
    "Visit",
]
