"""A job on a server."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self

from meguri import _fields as fields
from meguri import _frames as frames
from meguri import _wire as wire
from meguri._connection import Connection
from meguri._errors import Error
from meguri._options import read_options
from meguri._problems import Problem, stored
from meguri._result import Result

if TYPE_CHECKING:
    import pandas


class Job:
    """A job as it was last seen. `refresh`, `watch`, `wait` and `cancel` bring it up to date."""

    def __init__(self, connection: Connection, job: wire.Job) -> None:
        self._connection, self._job = connection, job
        self._result: Result | None = None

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
        return stored(self._job.problem)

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

    @property
    def result(self) -> Result | None:
        """Its best tour so far. Lists and watches leave tours out, so this may fetch the latest."""
        if self._result is None and self._job.HasField("result"):
            seen = self._job.result
            is_whole = seen.order or seen.routes or seen.unserved
            job = self._job if is_whole else fetch(self._connection, self.id)
            self._result = Result(self._connection, job)
        return self._result

    def refresh(self) -> Self:
        self._see(fetch(self._connection, self.id))
        return self

    def watch(self, timeout: float | None = None) -> Iterator[Job]:
        """Yields the job as it is now, and at each change of state, length or bound, until it ends.

        It reconnects if the server restarts. After `timeout` seconds it raises TimeoutError.
        """
        request = wire.WatchJobRequest(id=self.id)
        for change in self._connection.watch(request, wire.WatchJobResponse, timeout):
            self._see(change.job)
            seen = Job(self._connection, change.job)
            yield seen
            if seen.done:
                return

    def wait(self, timeout: float | None = None) -> Result:
        """Waits for the job to end. Raises JobFailed unless it succeeds.

        After `timeout` seconds it raises TimeoutError, and the job goes on.
        """
        if self.state != "succeeded":
            self._follow(timeout)
        if self.state == "succeeded" and self.result is not None:
            return self.result
        ending = "was cancelled" if self.state == "cancelled" else f"failed: {self._job.error}"
        error = JobFailed(f"job {self.id} {ending}")
        error.code, error.job = self.state.upper(), self
        raise error

    def cancel(self) -> Self:
        """Stops the job and waits until it has. It keeps its best tour as `result`."""
        request = wire.CancelJobRequest(id=self.id)
        self._see(self._connection.call(request, wire.CancelJobResponse).job)
        if not self.done:
            self._follow(None)
        return self

    def certificate(self) -> bytes:
        """The file that `meguri check --proof` verifies. It needs the option `certificate`."""
        request = wire.DownloadCertificateRequest(job_id=self.id)
        pieces = self._connection.download(request, wire.DownloadCertificateResponse)
        return b"".join(response.piece for response in pieces)

    def convergence(self) -> pandas.DataFrame:
        """Each rank's best length over time, with the columns run, rank, seconds and length.

        A run that has not come to an orderly end gives its checkpoints.
        """
        request = wire.ListRunsRequest(job_id=self.id)
        return frames.convergence(self._connection.call(request, wire.ListRunsResponse).runs)

    def _follow(self, timeout: float | None) -> None:
        for _ in self.watch(timeout):
            pass

    def _see(self, job: wire.Job) -> None:
        self._job, self._result = job, None

    def __repr__(self) -> str:
        length = "" if self.length is None else f", length {self.length:.10g}"
        return f"<Job {self.id}: {self.state}{length}>"


class JobFailed(Error):
    """A job that was waited for failed or was cancelled. The code is "FAILED" or "CANCELLED"."""

    __module__ = "meguri"

    job: Job
    """The job, whose `result` is the best tour that it found, if any."""

    def __reduce__(self) -> tuple[object, ...]:
        # The job holds a connection, which cannot go to another process.
        return type(self), self.args, {"code": self.code}


def fetch(connection: Connection, id: str) -> wire.Job:
    return connection.call(wire.GetJobRequest(id=id), wire.GetJobResponse).job
