"""The client for asyncio, with its jobs and batches. Each method is that of its blocking twin."""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import aclosing
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self, TypeVar, Unpack

from meguri import _wire as wire
from meguri._async_connection import AsyncConnection
from meguri._batch import BatchView
from meguri._endpoint import Endpoint
from meguri._filter import Filter
from meguri._job import JobView
from meguri._operations import Operations, Sort, list_request, publish
from meguri._result import Result
from meguri._steps import Steps
from meguri._stored import fetch_certificate, fetch_cities

if TYPE_CHECKING:
    import pandas

P = ParamSpec("P")
T = TypeVar("T")


def _with_cities(result: Result) -> Steps[Result]:
    """So that neither `tour` nor the picture holds up the event loop."""
    if "_cities" not in vars(result):
        result._cities = yield from fetch_cities(result.problem.id)
    return result


class AsyncJob(JobView):
    """A `Job` whose methods are awaited. So is `result`, which is a method here."""

    def __init__(self, connection: AsyncConnection, job: wire.Job) -> None:
        super().__init__(connection.blocking, job)
        self._connection = connection

    async def result(self) -> Result | None:
        result = await self._connection.run(self._best())
        return result and await self._connection.run(_with_cities(result))

    async def refresh(self) -> Self:
        return await self._connection.run(self._refresh())

    async def watch(self, timeout: float | None = None) -> AsyncIterator[AsyncJob]:
        async with aclosing(self._connection.watch(self._watch(timeout))) as changes:
            async for change in changes:
                yield AsyncJob(self._connection, change.job)

    async def wait(self, timeout: float | None = None) -> Result:
        result = await self._connection.run(self._wait(timeout))
        return await self._connection.run(_with_cities(result))

    async def cancel(self) -> Self:
        return await self._connection.run(self._cancel())

    async def retry(self) -> Self:
        return await self._connection.run(self._retry())

    async def certificate(self) -> bytes:
        return await self._connection.run(fetch_certificate(self.id))

    async def convergence(self) -> pandas.DataFrame:
        return await self._connection.run(self._convergence())


class AsyncBatch(BatchView):
    """A `Batch` whose methods are awaited."""

    def __init__(self, connection: AsyncConnection, batch: wire.Batch) -> None:
        super().__init__(batch)
        self._connection = connection

    async def refresh(self) -> Self:
        return await self._connection.run(self._refresh())

    async def watch(self, timeout: float | None = None) -> AsyncIterator[AsyncBatch]:
        async with aclosing(self._connection.watch(self._watch(timeout))) as changes:
            async for change in changes:
                yield AsyncBatch(self._connection, change.batch)

    async def wait(self, timeout: float | None = None) -> Self:
        return await self._connection.run(self._wait(timeout))

    async def cancel(self) -> Self:
        return await self._connection.run(self._cancel())

    async def retry(self, *, include_cancelled: bool = False) -> Self:
        return await self._connection.run(self._retry(include_cancelled))


_Shared = Operations[AsyncJob, AsyncBatch]


def _method(
    operation: Callable[Concatenate[_Shared, P], Steps[T]],
) -> Callable[Concatenate[AsyncClient, P], Coroutine[Any, Any, T]]:
    async def method(self: AsyncClient, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        return await self._connection.run(operation(self, *arguments, **keywords))

    publish(method, operation, "AsyncClient")
    return method


class AsyncClient(Operations[AsyncJob, AsyncBatch]):
    """A `Client` whose methods are awaited. Cancelling the task of `solve` cancels its job."""

    def _connect(self, endpoint: Endpoint) -> None:
        self._connection = AsyncConnection(endpoint)
        self._blocking = self._connection.blocking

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

    async def jobs(
        self, *, sort: Sort = "newest", **filter: Unpack[Filter]
    ) -> AsyncIterator[AsyncJob]:
        request, has_more = list_request(sort, filter), True
        while has_more:
            jobs, has_more = await self._connection.run(self._page(request))
            for job in jobs:
                yield job

    async def close(self) -> None:
        await self._connection.close()

    def _as_job(self, job: wire.Job) -> AsyncJob:
        return AsyncJob(self._connection, job)

    def _as_batch(self, batch: wire.Batch) -> AsyncBatch:
        return AsyncBatch(self._connection, batch)

    def _completed(self, result: Result) -> Steps[Result]:
        return _with_cities(result)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()
