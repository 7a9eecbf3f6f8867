"""`meguri.solve`: the solver on threads of this process."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal, Protocol, SupportsIndex, Unpack

from meguri import _visits as visits
from meguri._content import Encoded, Held, read
from meguri._errors import Error, invalid
from meguri._keywords import Submission, plain_options, search_options
from meguri._native import Problem as Read
from meguri._native import Search
from meguri._problems import File, Problem, ProblemLike
from meguri._progress import Callback, Reporter
from meguri._request import Request, first_answer
from meguri._result import Result

# The longest that an interrupt or news waits to be heard, in seconds.
_GLANCE = 0.02


class _Job(Protocol):
    @property
    def result(self) -> Result | None: ...


def solve(
    problem: ProblemLike,
    *,
    warm_start: Result | _Job | Iterable[int] | Literal["best"] | None = None,
    progress: Callback | None = None,
    **options: Unpack[Submission],
) -> Result:
    """Finds a short tour, or a fleet's routes, in this process. It takes what `Client.solve` takes.

    Other threads run meanwhile. An interrupt stops the search, and the KeyboardInterrupt has the
    best answer so far as its `result`.

    Args:
        problem: Rows of coordinates, a data frame, a path, Points, a Matrix, a File, or the
            `problem` of a result.
        warm_start: An answer to start from: an order, a result, or a job with a tour.
        progress: Called on this thread with a Progress whenever the length or the bound has
            changed. If it raises StopIteration, the best answer so far is returned.
        options: Such as `time_limit=10`, `ranks=4`, `start="Depot"`, `prove=True` or `vehicles=3`.
    """
    reporter, request = Reporter(progress), Request([problem], options)
    plain = plain_options(search_options(request.keywords), request.numbered)
    plain.setdefault("seed", _random_seed())
    start, held = _first_answer(warm_start), _read(request)
    search = Search(held, plain, start)
    finish = partial(_result, search, held, plain, request.file)
    try:
        request.warn([*_unheeded(options), *held.warnings, *search.warnings])
        has_ended = False
        while not has_ended:
            has_ended = search.wait(_GLANCE)
            reporter.see(search.elapsed, *search.progress())
            if reporter.wants_stop:
                search.stop()
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = None
        if (length := search.progress()[0]) is not None:
            vars(interrupt)["result"] = _Deferred(partial(finish, search.elapsed), request.file)
            interrupt.add_note(f"its `result` is the best answer so far, of length {length:.10g}")
        raise
    finally:
        search.stop()
    if search.failure is not None or (result := finish(search.elapsed)) is None:
        raise _failure(search)
    return result


class _Deferred(Result):
    """Turns into the result when it is first used. Checking a large tour would delay Ctrl-C."""

    def __init__(self, finish: Callable[[], Result | None], file: File | None) -> None:
        self._finish, self._file = finish, file

    def _become_result(self) -> Result:
        self.__dict__ = vars(self._finish())
        self.__class__ = Result  # type: ignore[assignment]
        return self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._become_result(), name)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return self._become_result().__reduce_ex__(protocol)


def _random_seed() -> int:
    """Of 31 bits, as a server's. Forked processes would share the state of a generator."""
    return int.from_bytes(os.urandom(4)) >> 1


def _read(request: Request) -> Read:
    problem = request.problems[0]
    if not isinstance(problem, Problem):
        return read(problem._content(), request.files, request.edges)
    if problem._keeper is None:
        raise invalid("problem", "only a server has this problem; solve it with a Client")
    return read(Encoded(problem._keeper.problem().encode()), request.files, request.edges)


def _first_answer(warm_start: Any) -> list[int] | list[list[int]] | None:
    # This process has no history, and so no best tour in it.
    if warm_start is None or isinstance(warm_start, str) and warm_start == "best":
        return None
    if hasattr(type(warm_start), "result"):
        job, warm_start = warm_start, warm_start.result
        if warm_start is None:
            raise invalid("warm_start", f"job {job.id} has no tour")
    return first_answer(warm_start)


def _unheeded(options: Mapping[str, Any]) -> list[str]:
    """The options of a queue that would make a difference here."""
    texts = [
        f"{name} is for a server's queue; in this process the search starts at once"
        for name in ("not_before", "window")
        if options.get(name) is not None
    ]
    if options.get("transport") == "mpi":
        texts.append("MPI needs a server; in this process the ranks are threads")
    return texts


def _result(
    search: Search, held: Read, options: dict[str, Any], file: File | None, elapsed: float
) -> Result | None:
    result = Result()
    result.elapsed, result.stop_reason = elapsed, search.stop_reason or "cancelled"
    if (answer := search.answer()) is None:
        return None
    order, bound = answer.order(), search.progress()[1]
    result.length, result.order = answer.length, order or []
    result.routes, result.unserved, result.longest = [], [], None
    if order is None:
        result.routes, result.unserved = visits.routes(answer, held.ids())
        result.longest = max((route.length for route in result.routes), default=0.0)
    result.lower_bound = None if bound is None else min(bound, answer.length)
    result.proven, result.job_id = result.stop_reason == "optimal", ""
    result.problem = Problem(held.id, held.name, held.cities)._kept_by(Held(held))
    result._options, result._file, result._certificate = options, file, search.certificate
    result._answer = answer
    return result


def _failure(search: Search) -> Error:
    from meguri._job import JobFailed

    reason = search.failure or "it was stopped before it found a tour"
    error = JobFailed(f"there is no tour, as is proven; {reason}" if search.no_tour else reason)
    error.code, error.no_tour = "FAILED", search.no_tour
    return error
