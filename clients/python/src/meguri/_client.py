"""The client that blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Concatenate, ParamSpec, Self, TypeVar, Unpack

from meguri import _wire as wire
from meguri._batch import Batch
from meguri._connection import Connection
from meguri._endpoint import Endpoint
from meguri._filter import Filter
from meguri._job import Job
from meguri._operations import Operations, Sort, list_request, publish
from meguri._steps import Steps

P = ParamSpec("P")
T = TypeVar("T")

_Shared = Operations[Job, Batch]


def _method(
    operation: Callable[Concatenate[_Shared, P], Steps[T]],
) -> Callable[Concatenate[Client, P], T]:
    def method(self: Client, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        return self._blocking.run(operation(self, *arguments, **keywords))

    publish(method, operation, "Client")
    return method


class Client(Operations[Job, Batch]):
    """A connection to a Meguri server. Threads may share it.

    Args:
        address: `host:port`, or `https://host:port` for TLS. The default is $MEGURI_SERVER, or else
            127.0.0.1:50051.
        token: The default is the content of the file $MEGURI_TOKEN_FILE, or else $MEGURI_TOKEN.
        tls_ca: A PEM file of the authority to trust. The default is $MEGURI_TLS_CA, or else the
            system's authorities. With one, a bare `host:port` means TLS.
        patience: For how many seconds the server may be away before Unavailable is raised. The
            default is 20 for a call and 600 for a watch or a wait, once a server has answered.
            Until then a call fails at once.
    """

    def _connect(self, endpoint: Endpoint) -> None:
        self._blocking = Connection(endpoint)

    solve = _method(_Shared._solve)
    submit = _method(_Shared._submit)
    sweep = _method(_Shared._sweep)
    job = _method(_Shared._job)
    batch = _method(_Shared._batch)
    best = _method(_Shared._best)
    history = _method(_Shared._history)
    summary = _method(_Shared._summary)
    queue = _method(_Shared._queue)
    launchers = _method(_Shared._launchers)
    pause_queue = _method(_Shared._pause_queue)
    resume_queue = _method(_Shared._resume_queue)
    drain_launcher = _method(_Shared._drain_launcher)
    resume_launcher = _method(_Shared._resume_launcher)

    def jobs(self, *, sort: Sort = "newest", **filter: Unpack[Filter]) -> Iterator[Job]:
        """The jobs that pass the filter. Pages are fetched as they are needed."""
        return self._pages(list_request(sort, filter))

    def close(self) -> None:
        """Closes the connection. It opens again if a job or a result still needs it."""
        self._blocking.close()

    def _pages(self, request: wire.ListJobsRequest) -> Iterator[Job]:
        has_more = True
        while has_more:
            jobs, has_more = self._blocking.run(self._page(request))
            yield from jobs

    def _as_job(self, job: wire.Job) -> Job:
        return Job(self._blocking, job)

    def _as_batch(self, batch: wire.Batch) -> Batch:
        return Batch(self._blocking, batch)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
