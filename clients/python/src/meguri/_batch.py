"""A batch of jobs on a server."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

from meguri import _wire as wire
from meguri._connection import Connection
from meguri._steps import Steps, Watch, call

_STATES = ("queued", "running", "succeeded", "failed", "cancelled")


class BatchView:
    """A batch as it was last seen, and the operations that `Batch` and `AsyncBatch` share."""

    def __init__(self, batch: wire.Batch) -> None:
        self._batch = batch

    @property
    def id(self) -> str:
        return self._batch.id

    @property
    def name(self) -> str:
        return self._batch.name

    @property
    def counts(self) -> dict[str, int]:
        """How many of its jobs are in each state."""
        return {state: getattr(self._batch.jobs, state) for state in _STATES}

    @property
    def done(self) -> bool:
        """Whether every job has ended, in whichever way."""
        return self._batch.jobs.queued + self._batch.jobs.running == 0

    def _refresh(self) -> Steps[Self]:
        self._batch = yield from fetch(self.id)
        return self

    def _watch(self, timeout: float | None) -> Watch:
        def see(change: wire.WatchBatchResponse) -> bool:
            self._batch = change.batch
            return self.done

        return Watch(wire.WatchBatchRequest(id=self.id), wire.WatchBatchResponse, timeout, see)

    def _wait(self, timeout: float | None) -> Steps[Self]:
        yield self._watch(timeout)
        return self

    def _cancel(self) -> Steps[Self]:
        yield from call(wire.CancelBatchRequest(id=self.id), wire.CancelBatchResponse)
        return (yield from self._wait(None))

    def _retry(self, include_cancelled: bool) -> Steps[Self]:
        request = wire.RetryBatchRequest(id=self.id, include_cancelled=include_cancelled)
        self._batch = (yield from call(request, wire.RetryBatchResponse)).batch
        return self

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {state}" for state, count in self.counts.items() if count)
        return f"<{type(self).__name__} {self.id}: {counts}>"


class Batch(BatchView):
    """A batch as it was last seen. `refresh`, `watch`, `wait` and `cancel` bring it up to date."""

    def __init__(self, connection: Connection, batch: wire.Batch) -> None:
        super().__init__(batch)
        self._connection = connection

    def refresh(self) -> Self:
        return self._connection.run(self._refresh())

    def watch(self, timeout: float | None = None) -> Iterator[Batch]:
        """Yields the batch as it is now, and as its counts change, until every job has ended.

        It reconnects if the server restarts. After `timeout` seconds it raises TimeoutError.
        """
        for change in self._connection.watch(self._watch(timeout)):
            yield Batch(self._connection, change.batch)

    def wait(self, timeout: float | None = None) -> Self:
        """Waits for every job to end. Failures do not raise; `counts` has them."""
        return self._connection.run(self._wait(timeout))

    def cancel(self) -> Self:
        """Cancels the jobs that have not ended, and waits until they have stopped."""
        return self._connection.run(self._cancel())

    def retry(self, *, include_cancelled: bool = False) -> Self:
        """Queues its failed jobs again."""
        return self._connection.run(self._retry(include_cancelled))


def fetch(id: str) -> Steps[wire.Batch]:
    return (yield from call(wire.GetBatchRequest(id=id), wire.GetBatchResponse)).batch
