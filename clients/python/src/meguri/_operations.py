"""What a client does, as the operations that `Client` and `AsyncClient` both offer."""

from __future__ import annotations

import inspect
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar, Unpack

from google.protobuf.message import Message

from meguri import _batch as batches
from meguri import _fields as fields
from meguri import _frames as frames
from meguri import _job as jobs
from meguri import _wire as wire
from meguri._batch import BatchView
from meguri._connection import Connection
from meguri._endpoint import Endpoint
from meguri._errors import Error
from meguri._filter import Filter, problem_key, write_filter
from meguri._job import JobView
from meguri._keywords import Submission
from meguri._options import settings_of_axis, write_options, write_submission
from meguri._problems import Problem, ProblemLike
from meguri._progress import Callback, Reporter
from meguri._queue import Launcher, Queue, read_queue
from meguri._request import Request, first_answer
from meguri._result import Result
from meguri._sources import Sources
from meguri._steps import Steps, call, work
from meguri._stored import read_result

if TYPE_CHECKING:
    import pandas

J = TypeVar("J", bound=JobView)
B = TypeVar("B", bound=BatchView)

Sort: TypeAlias = Literal["newest", "oldest", "shortest"]
WarmStart: TypeAlias = Result | JobView | Iterable[int] | Literal["best"] | None

_LARGEST_PAGE = 1000


class Operations(ABC, Generic[J, B]):
    """An operation's docstring is that of the clients' method of its name."""

    _blocking: Connection

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: str | os.PathLike[str] | None = None,
        patience: float | None = None,
    ) -> None:
        self._connect(Endpoint(address, token, tls_ca, patience))

    @abstractmethod
    def _connect(self, endpoint: Endpoint) -> None: ...

    @abstractmethod
    def _as_job(self, job: wire.Job) -> J: ...

    @abstractmethod
    def _as_batch(self, batch: wire.Batch) -> B: ...

    def _completed(self, result: Result) -> Steps[Result]:
        """Fetches what is not to be left until it is needed."""
        yield from ()
        return result

    def _solve(
        self,
        problem: ProblemLike,
        *,
        warm_start: WarmStart = None,
        progress: Callback | None = None,
        **options: Unpack[Submission],
    ) -> Steps[Result]:
        """Submits a job and waits for its answer. An interrupt cancels the job.

        It takes what `meguri.solve` takes.
        """
        reporter = Reporter(progress)
        job = yield from self._submit(problem, warm_start=warm_start, **options)
        began: float | None = None

        def report() -> bool:
            nonlocal began
            if began is None or job.state == "queued":
                began = time.monotonic()
            reporter.see(time.monotonic() - began, job.length, job.lower_bound, job.open_nodes)
            return reporter.wants_stop

        try:
            yield job._watch(None, report)
        except Error as error:
            error.add_note(f"job {job.id} is queued and goes on: client.job({job.id}).wait()")
            raise
        except GeneratorExit:
            raise
        except BaseException as interrupt:
            with suppress(Error):
                yield from job._cancel()
            with suppress(Error):
                vars(interrupt)["result"] = yield from job._best()
            interrupt.add_note(f"{job!r} keeps its best tour: client.job({job.id}).result")
            raise
        if reporter.wants_stop:
            yield from job._cancel()
        result = yield from job._outcome("succeeded", *["cancelled"] * reporter.wants_stop)
        return (yield from self._completed(result))

    def _submit(
        self, problem: ProblemLike, *, warm_start: WarmStart = None, **options: Unpack[Submission]
    ) -> Steps[J]:
        """Queues a job, exactly once.

        Args:
            problem: Rows of coordinates, a data frame, a path, Points, a Matrix, a File, or the
                `problem` of a job or a result.
            warm_start: An answer to start from: an order, a result, a job with a tour, or "best"
                for the best in the history.
        """
        given = yield from work(lambda: Request([problem], options))
        request, sources = wire.SubmitJobRequest(), Sources(given.files, given.edges)
        self._write_common(request, given, warm_start)
        request.problem.CopyFrom((yield from sources.of(given.problems[0])))
        reply = yield from call(request, wire.SubmitJobResponse)
        given.warn([*sources.warnings, *reply.job.warnings])
        job = self._as_job(reply.job)
        job._file = given.file
        return job

    def _sweep(
        self,
        problems: Sequence[ProblemLike],
        *,
        vary: Mapping[str, Iterable[Any]] | None = None,
        repeats: int = 1,
        name: str = "",
        warm_start: WarmStart = None,
        **options: Unpack[Submission],
    ) -> Steps[B]:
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
        axes = [settings_of_axis(*axis) for axis in (vary or {}).items()]
        varied = [setting for axis in axes for setting in axis]
        given = yield from work(lambda: Request(problems, options, varied))
        request, sources = wire.SubmitBatchRequest(), Sources(given.files, given.edges)
        self._write_common(request, given, warm_start)
        fields.put(request, "name", name)
        fields.put(request.sweep, "repeats", repeats)
        for axis in axes:
            request.sweep.axes.add(values=[write_options(it, given.numbered) for it in axis])
        for problem in given.problems:
            request.sweep.problems.append((yield from sources.of(problem)))
        reply = yield from call(request, wire.SubmitBatchResponse)
        given.warn([*sources.warnings, *reply.warnings])
        return self._as_batch(reply.batch)

    def _write_common(
        self,
        request: wire.SubmitJobRequest | wire.SubmitBatchRequest,
        given: Request,
        warm_start: WarmStart,
    ) -> None:
        has_token = bool(self._blocking.endpoint.metadata)
        write_submission(request, given.keywords, given.numbered, has_token)
        if isinstance(warm_start, JobView):
            request.warm_start.job_id = warm_start.id
        elif isinstance(warm_start, str) and warm_start == "best":
            request.warm_start.best = True
        elif warm_start is not None:
            answer: list[Any] = first_answer(warm_start)
            if answer and isinstance(answer[0], list):
                request.warm_start.routes.routes.extend(wire.Tour(order=it) for it in answer)
            else:
                request.warm_start.tour.order.extend(answer)

    def _job(self, id: str | int) -> Steps[J]:
        """The job with this id."""
        return self._as_job((yield from jobs.fetch(str(id))))

    def _batch(self, id: str | int) -> Steps[B]:
        """The batch with this id, or else the newest of this name."""
        return self._as_batch((yield from batches.fetch(str(id))))

    def _page(self, request: wire.ListJobsRequest) -> Steps[tuple[list[J], bool]]:
        """Some jobs, and whether more follow. The request is left asking for those."""
        page = yield from call(request, wire.ListJobsResponse)
        request.page_token, request.page_size = page.next_page_token, _LARGEST_PAGE
        return [self._as_job(job) for job in page.jobs], bool(page.next_page_token)

    def _best(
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
    ) -> Steps[Result]:
        """The best answer of this kind ever found for a problem, given by its id or its name."""
        kind = {"distance": distance, "open": open, "start": start, "end": end}
        fleet = {"vehicles": vehicles, "capacity": capacity, "shift": shift, "speed": speed}
        options = write_options({**kind, **fleet, "objective": objective}, numbered=False)
        request = wire.GetBestTourRequest(problem=problem_key(problem), options=options)
        reply = yield from call(request, wire.GetBestTourResponse)
        return (yield from self._completed(read_result(self._blocking, reply.job)))

    def _history(self, *, runs: bool = False, **filter: Unpack[Filter]) -> Steps[pandas.DataFrame]:
        """One row a job, or with `runs` one row a run, oldest first, as in `meguri export`."""
        return frames.history(wire.ExportRequest(filter=write_filter(filter), runs=runs))

    def _summary(
        self,
        by: str | Iterable[str] = (),
        *,
        optima: Mapping[str, float] | None = None,
        baseline: Mapping[str, object] | None = None,
        confidence: float | None = None,
        **filter: Unpack[Filter],
    ) -> Steps[pandas.DataFrame]:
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
        response = yield from call(request, wire.SummarizeResponse)
        return frames.summary(response.summaries, compared=bool(baseline))

    def _queue(self) -> Steps[Queue]:
        """Whether the queue is paused, how many jobs wait and run, and its launchers."""
        return read_queue((yield from call(wire.GetQueueRequest(), wire.GetQueueResponse)))

    def _launchers(self) -> Steps[list[Launcher]]:
        """The launchers that have joined."""
        return (yield from self._queue()).launchers

    def _pause_queue(self) -> Steps[Queue]:
        """Starts no more runs. Those under way go on, and jobs are still accepted."""
        return self._change(wire.PauseQueueRequest(), wire.PauseQueueResponse)

    def _resume_queue(self) -> Steps[Queue]:
        """Starts runs again."""
        return self._change(wire.ResumeQueueRequest(), wire.ResumeQueueResponse)

    def _drain_launcher(self, name: str) -> Steps[Queue]:
        """Lets a launcher finish its runs, and gives it no more."""
        return self._change(wire.DrainLauncherRequest(name=name), wire.DrainLauncherResponse)

    def _resume_launcher(self, name: str) -> Steps[Queue]:
        """Gives a drained launcher runs again."""
        return self._change(wire.ResumeLauncherRequest(name=name), wire.ResumeLauncherResponse)

    def _change(self, request: Message, response: type[Message]) -> Steps[Queue]:
        yield from call(request, response)
        return (yield from self._queue())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self._blocking.endpoint.address}>"


def publish(method: Callable[..., object], operation: Callable[..., object], owner: str) -> None:
    """Gives a client's method the name, the docstring and the signature of its operation."""
    signature = inspect.signature(operation)
    returned = signature.return_annotation.removeprefix("Steps[").removesuffix("]")
    returned = {"J": "Job", "B": "Batch"}.get(returned, returned)
    if owner.startswith("Async") and returned in ("Job", "Batch"):
        returned = f"Async{returned}"
    method.__name__, method.__doc__ = operation.__name__.lstrip("_"), operation.__doc__
    method.__qualname__ = f"{owner}.{method.__name__}"
    vars(method)["__signature__"] = signature.replace(return_annotation=returned)


def list_request(sort: Sort, filter: Filter) -> wire.ListJobsRequest:
    request = wire.ListJobsRequest(filter=write_filter(filter))
    fields.put(request, "sort", sort)
    return request


def _spelling(value: object) -> str:
    """A value as the server spells it in a summary."""
    if value is None:
        return ""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    return str(value) if isinstance(value, str) else str(value).lower().removesuffix(".0")
