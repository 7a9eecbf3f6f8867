"""The client: submitting jobs and sweeps, and asking about the history."""

from __future__ import annotations

import operator
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack

from meguri import _batch, _job
from meguri import _fields as fields
from meguri import _frames as frames
from meguri import _wire as wire
from meguri._batch import Batch
from meguri._connection import Connection
from meguri._errors import Error
from meguri._filter import Filter, problem_key, write_filter
from meguri._job import Job
from meguri._options import Submission, write_axis, write_edges, write_options, write_submission
from meguri._problems import Problem, ProblemLike, given, is_numbered
from meguri._result import Result
from meguri._routes import write_routes
from meguri._side_files import write_files
from meguri._sources import Sources

if TYPE_CHECKING:
    import pandas

_LARGEST_PAGE = 1000


class Client:
    """A connection to a Meguri server. Threads may share it.

    Args:
        address: `host:port`, or `https://host:port` for TLS. The default is $MEGURI_SERVER, or else
            127.0.0.1:50051.
        token: The default is $MEGURI_TOKEN, or the content of the file $MEGURI_TOKEN_FILE.
        tls_ca: A PEM file of the authority to trust. The default is $MEGURI_TLS_CA, or else the
            system's authorities. With one, a bare `host:port` means TLS.
        patience: For how many seconds the server may be away before Unavailable is raised. The
            default is 20 for a call and 600 for a watch or a wait.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: str | os.PathLike[str] | None = None,
        patience: float | None = None,
    ) -> None:
        address = address or os.environ.get("MEGURI_SERVER") or "127.0.0.1:50051"
        if tls_ca is not None and address.startswith("http://"):
            raise ValueError(f"tls_ca is given, but {address!r} asks for no TLS")
        token = _token_from_environment() if token is None else token
        tls_ca = tls_ca or os.environ.get("MEGURI_TLS_CA")
        self._connection = Connection(address, token, tls_ca, patience)

    def solve(
        self,
        problem: ProblemLike,
        *,
        warm_start: Result | Job | Iterable[int] | None = None,
        **options: Unpack[Submission],
    ) -> Result:
        """Submits a job and waits for its tour. An interrupt cancels the job."""
        job = self.submit(problem, warm_start=warm_start, **options)
        try:
            return job.wait()
        except KeyboardInterrupt as interrupt:
            with suppress(Error):
                job.cancel()
            interrupt.add_note(f"{job!r} keeps its best tour: client.job({job.id}).result")
            raise
        except Error as error:
            if not job.done:
                error.add_note(f"job {job.id} is queued and goes on: client.job({job.id}).wait()")
            raise

    def submit(
        self,
        problem: ProblemLike,
        *,
        warm_start: Result | Job | Iterable[int] | None = None,
        **options: Unpack[Submission],
    ) -> Job:
        """Queues a job, exactly once.

        Args:
            problem: Rows of coordinates, a data frame, a path, Points, a Matrix, a File, or a stored
                Problem.
            warm_start: A tour to start from: an order, a result, or a job with a tour.
        """
        cities, request = given(problem), wire.SubmitJobRequest()
        numbered = is_numbered(cities)
        write_submission(request, options, numbered, self._connection.has_token)
        if isinstance(warm_start, Job):
            request.warm_start.job_id = warm_start.id
        elif isinstance(warm_start, Result) and warm_start.longest is not None:
            request.warm_start.routes.CopyFrom(write_routes(warm_start.routes))
        elif warm_start is not None:
            order = warm_start.order if isinstance(warm_start, Result) else warm_start
            request.warm_start.tour.order.extend(map(operator.index, order))
        sources = self._sources(options, numbered, [request.options])
        request.problem.CopyFrom(sources.of(cities))
        job = self._connection.call(request, wire.SubmitJobResponse).job
        _warn([*sources.warnings, *job.warnings])
        return Job(self._connection, job)

    def sweep(
        self,
        problems: Sequence[ProblemLike],
        *,
        vary: Mapping[str, Iterable[Any]] | None = None,
        repeats: int = 1,
        name: str = "",
        **options: Unpack[Submission],
    ) -> Batch:
        """Queues a job for every problem, combination of values and repeat, all or none.

        Args:
            vary: The values to try for each option. A value may be a mapping of options that go
                together, and the key is then only a reminder.
            repeats: Repeat k has the seed plus k, so that settings are compared on equal seeds.
        """
        if isinstance(problems, str) or not isinstance(problems, Sequence):
            raise TypeError("a sweep takes a list of problems; for one, write [problem]")
        if repeats < 1:
            raise ValueError(f"repeats must be 1 or more, not {repeats}")
        each, request = [given(problem) for problem in problems], wire.SubmitBatchRequest()
        numbered = all(map(is_numbered, each))
        write_submission(request, options, numbered, self._connection.has_token)
        fields.put(request, "name", name)
        fields.put(request.sweep, "repeats", repeats)
        request.sweep.axes.extend(write_axis(*axis, numbered) for axis in (vary or {}).items())
        varied = [value for axis in request.sweep.axes for value in axis.values]
        sources = self._sources(options, numbered, [request.options, *varied])
        request.sweep.problems.extend([sources.of(problem) for problem in each])
        response = self._connection.call(request, wire.SubmitBatchResponse)
        _warn([*sources.warnings, *response.warnings])
        return Batch(self._connection, response.batch)

    def job(self, id: str | int) -> Job:
        """The job with this id."""
        return Job(self._connection, _job.fetch(self._connection, str(id)))

    def batch(self, id: str | int) -> Batch:
        """The batch with this id."""
        return Batch(self._connection, _batch.fetch(self._connection, str(id)))

    def jobs(
        self,
        *,
        sort: Literal["newest", "oldest", "shortest"] = "newest",
        **filter: Unpack[Filter],
    ) -> Iterator[Job]:
        """The jobs that pass the filter. Pages are fetched as they are needed."""
        request = wire.ListJobsRequest(filter=write_filter(filter))
        fields.put(request, "sort", sort)
        return self._pages(request)

    def best(
        self,
        problem: Problem | str,
        *,
        distance: Literal["as-given", "exact", "dimacs"] | None = None,
        open: bool | None = None,
        start: str | None = None,
        end: str | None = None,
        vehicles: int | None = None,
        capacity: float | None = None,
        shift: str | None = None,
        speed: str | float | None = None,
        objective: Literal["total", "longest"] | None = None,
    ) -> Result:
        """The best answer of this kind ever found for a problem, given by its id or its name."""
        kind = {"distance": distance, "open": open, "start": start, "end": end}
        fleet = {"vehicles": vehicles, "capacity": capacity, "shift": shift, "speed": speed}
        options = write_options({**kind, **fleet, "objective": objective}, numbered=False)
        request = wire.GetBestTourRequest(problem=problem_key(problem), options=options)
        return Result(
            self._connection, self._connection.call(request, wire.GetBestTourResponse).job
        )

    def history(self, *, runs: bool = False, **filter: Unpack[Filter]) -> pandas.DataFrame:
        """One row a job, or with `runs` one row a run, oldest first, as in `meguri export`."""
        request = wire.ExportRequest(filter=write_filter(filter), runs=runs)
        return frames.history(self._connection, request)

    def summary(
        self,
        by: str | Iterable[str] = (),
        *,
        optima: Mapping[str, float] | None = None,
        baseline: Mapping[str, object] | None = None,
        confidence: float | None = None,
        **filter: Unpack[Filter],
    ) -> pandas.DataFrame:
        """Statistics of lengths, with one row a problem, kind of tour and group.

        Args:
            by: Options, "owner", "batch", or "label." and a label's key. The default is every option
                but the seed in which a problem's jobs differ.
            optima: Known optima by problems' names or ids. Without one, gaps are to the best known.
            baseline: Values for some of the keys. Each group is compared with the one that has these
                values and is otherwise the same.
            confidence: Of the comparisons' intervals. The default is 0.95.
        """
        request = wire.SummarizeRequest(
            filter=write_filter(filter),
            group_by=[by] if isinstance(by, str) else by,
            optima=optima,
            baseline={key: _spelling(value) for key, value in (baseline or {}).items()},
        )
        fields.put(request, "confidence", confidence)
        response = self._connection.call(request, wire.SummarizeResponse)
        return frames.summary(response.summaries, compared=bool(baseline))

    def close(self) -> None:
        """Closes the connection. It opens again if a job or a result still needs it."""
        self._connection.close()

    def _sources(self, given: Submission, numbered: bool, options: list[wire.Options]) -> Sources:
        files = write_files(given)
        for_routes = files.HasField("fleet") or any(it.HasField("vehicles") for it in options)
        return Sources(self._connection, write_edges(given, numbered), files, for_routes)

    def _pages(self, request: wire.ListJobsRequest) -> Iterator[Job]:
        while True:
            page = self._connection.call(request, wire.ListJobsResponse)
            yield from (Job(self._connection, job) for job in page.jobs)
            if not page.next_page_token:
                return
            request.page_token, request.page_size = page.next_page_token, _LARGEST_PAGE

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.address}>"


def _token_from_environment() -> str | None:
    if path := os.environ.get("MEGURI_TOKEN_FILE"):
        return Path(path).read_text(encoding="utf-8-sig")
    return os.environ.get("MEGURI_TOKEN") or None


def _spelling(value: object) -> str:
    """A value as the server spells it in a summary."""
    if value is None:
        return ""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    return str(value) if isinstance(value, str) else str(value).lower().removesuffix(".0")


def _warn(texts: list[str]) -> None:
    """Passes on the server's warnings, as coming from the user's own line."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__name__") == __name__:
        level += 1
    for text in dict.fromkeys(texts):
        warnings.warn(text, stacklevel=level)
