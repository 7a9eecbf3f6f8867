"""A job on a server."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Self

from meguri import _fields as fields
from meguri import _frames as frames
from meguri import _wire as wire
from meguri._connection import Connection
from meguri._errors import Error
from meguri._options import read_options
from meguri._problems import File, Problem
from meguri._result import Result
from meguri._steps import Steps, Watch, call
from meguri._stored import fetch_certificate, read_problem, read_result

if TYPE_CHECKING:
    import pandas


class JobView:
    """A job as it was last seen, and the operations that `Job` and `AsyncJob` share."""

    def __init__(self, blocking: Connection, job: wire.Job) -> None:
        self._blocking, self._job = blocking, job
        self._result: Result | None = None
        self._file: File | None = None

    @property
    def id(self) -> str:
        return self._job.id

    @property
    def state(self) -> str:
        """One of "queued", "running", "succeeded", "failed" and "cancelled"."""
        return str(fields.get(self._job, "state"))

    @property
    def done(self) -> bool:
        """Whether it has ended, in whichever way."""
        return self.state in ("succeeded", "failed", "cancelled")

    @property
    def reason(self) -> str | None:
        """Why it waits, why it failed, or why its last run was lost."""
        return self._job.waiting.message or self._job.error or None

    @property
    def problem(self) -> Problem:
        return read_problem(self._blocking, self._job.problem)

    @property
    def options(self) -> dict[str, Any]:
        """The options in force, seed and defaults included, as `submit` takes them."""
        return read_options(self._job.options)

    @property
    def labels(self) -> dict[str, str]:
        return dict(self._job.labels)

    @property
    def length(self) -> float | None:
        """The length of its best tour so far."""
        return self._job.result.length if self._job.HasField("result") else None

    @property
    def lower_bound(self) -> float | None:
        """No tour is shorter than this."""
        bound: float | None = fields.get(self._job.result, "lower_bound")
        return bound

    @property
    def open_nodes(self) -> int | None:
        """How many nodes its proof has yet to close, once one has begun."""
        result = self._job.result
        return result.tree.open_nodes if result.HasField("tree") else None

    @property
    def proven(self) -> bool:
        """Whether its tour is proven to be the shortest, or its problem to have none."""
        return self._job.proven

    @property
    def no_tour(self) -> bool:
        """Whether it failed because its problem is proven to have no tour."""
        return self._job.no_tour

    def _best(self) -> Steps[Result | None]:
        if self._result is None and self._job.HasField("result"):
            seen = self._job.result
            is_whole = seen.order or seen.routes or seen.unserved
            job = self._job if is_whole else (yield from fetch(self.id))
            self._result = read_result(self._blocking, job)
            self._result._file = self._file
        return self._result

    def _refresh(self) -> Steps[Self]:
        self._see((yield from fetch(self.id)))
        return self

    def _watch(self, timeout: float | None, ends: Callable[[], bool] = bool) -> Watch:
        """`ends` is asked at each change whether to stop watching before the job has ended."""

        def see(change: wire.WatchJobResponse) -> bool:
            self._see(change.job)
            return ends() or self.done

        return Watch(wire.WatchJobRequest(id=self.id), wire.WatchJobResponse, timeout, see)

    def _wait(self, timeout: float | None) -> Steps[Result]:
        if self.state != "succeeded":
            yield self._watch(timeout)
        return (yield from self._outcome("succeeded"))

    def _outcome(self, *good_states: str) -> Steps[Result]:
        if self.state in good_states and (result := (yield from self._best())) is not None:
            return result
        ending = "was cancelled" if self.state == "cancelled" else f"failed: {self._job.error}"
        error = JobFailed(f"job {self.id} {ending}")
        error.code, error.job, error.no_tour = self.state.upper(), self, self.no_tour  # type: ignore[assignment]
        raise error

    def _cancel(self) -> Steps[Self]:
        self._see((yield from call(wire.CancelJobRequest(id=self.id), wire.CancelJobResponse)).job)
        if not self.done:
            yield self._watch(None)
        return self

    def _retry(self) -> Steps[Self]:
        self._see((yield from call(wire.RetryJobRequest(id=self.id), wire.RetryJobResponse)).job)
        return self

    def _convergence(self) -> Steps[pandas.DataFrame]:
        reply = yield from call(wire.ListRunsRequest(job_id=self.id), wire.ListRunsResponse)
        return frames.convergence(reply.runs)

    def _see(self, job: wire.Job) -> None:
        self._job, self._result = job, None

    def __repr__(self) -> str:
        length = "" if self.length is None else f", length {self.length:.10g}"
        return f"<{type(self).__name__} {self.id}: {self.state}{length}>"


class Job(JobView):
    """A job as it was last seen. `refresh`, `watch`, `wait` and `cancel` bring it up to date."""

    @property
    def result(self) -> Result | None:
        """Its best tour so far. Lists and watches leave tours out, so this may fetch the latest."""
        return self._blocking.run(self._best())

    def refresh(self) -> Self:
        return self._blocking.run(self._refresh())

    def watch(self, timeout: float | None = None) -> Iterator[Job]:
        """Yields the job as it is now, and at each change of state, length or bound, until it ends.

        It reconnects if the server restarts. After `timeout` seconds it raises TimeoutError.
        """
        for change in self._blocking.watch(self._watch(timeout)):
            yield Job(self._blocking, change.job)

    def wait(self, timeout: float | None = None) -> Result:
        """Waits for the job to end. Raises JobFailed unless it succeeds.

        After `timeout` seconds it raises TimeoutError, and the job goes on.
        """
        return self._blocking.run(self._wait(timeout))

    def cancel(self) -> Self:
        """Stops the job and waits until it has. It keeps its best tour as `result`."""
        return self._blocking.run(self._cancel())

    def retry(self) -> Self:
        """Queues a failed or cancelled job again. It goes on from its best tour."""
        return self._blocking.run(self._retry())

    def certificate(self) -> bytes:
        """The file that `meguri check --proof` verifies. It needs the option `certificate`."""
        return self._blocking.run(fetch_certificate(self.id))

    def convergence(self) -> pandas.DataFrame:
        """Each rank's best length over time, with the columns run, rank, seconds and length.

        A run that has not come to an orderly end gives its checkpoints.
        """
        return self._blocking.run(self._convergence())


class JobFailed(Error):
    """A search ended without an answer, or its job was cancelled.

    The code is "FAILED" or "CANCELLED".
    """

    __module__ = "meguri"

    no_tour: bool = False
    """Whether the problem is proven to have no tour."""
    job: Job
    """The job, whose `result` is the best tour that it found. `meguri.solve` has none to give."""

    def __reduce__(self) -> tuple[object, ...]:
        # The job holds a connection, which cannot go to another process.
        return type(self), self.args, {"code": self.code, "no_tour": self.no_tour}


def fetch(id: str) -> Steps[wire.Job]:
    return (yield from call(wire.GetJobRequest(id=id), wire.GetJobResponse)).job
