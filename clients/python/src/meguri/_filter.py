"""The keyword arguments that select jobs from the history."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypedDict

from meguri import _fields as fields
from meguri import _wire as wire
from meguri._batch import BatchView
from meguri._keywords import Algorithm, check_names
from meguri._options import write_labels
from meguri._problems import Problem


class Filter(TypedDict, total=False):
    """A job must pass every part that is given."""

    problem: Problem | str | None
    batch: BatchView | str | int | None
    state: str | Iterable[str] | None
    algorithm: Algorithm | None
    proven: bool | None
    owner: str | None
    labels: Mapping[str, object] | None
    since: datetime | None
    until: datetime | None


def write_filter(given: Filter) -> wire.Filter:
    check_names(given, Filter.__annotations__, "filter")
    filter = wire.Filter(labels=write_labels(given.get("labels")))
    if (problem := given.get("problem")) is not None:
        filter.problem = problem_key(problem)
    if (batch := given.get("batch")) is not None:
        filter.batch_id = batch.id if isinstance(batch, BatchView) else str(batch)
    states = given.get("state") or ()
    for state in [states] if isinstance(states, str) else states:
        filter.states.append(fields.enum_number(filter, "states", state))
    fields.put(filter, "algorithm", given.get("algorithm"))
    fields.put(filter, "proven", given.get("proven"))
    fields.put(filter, "owner", given.get("owner"))
    fields.put(filter, "since_time", given.get("since"), "since")
    fields.put(filter, "until_time", given.get("until"), "until")
    return filter


def problem_key(problem: Problem | str) -> str:
    """The id or the name of a stored problem."""
    if not isinstance(problem, Problem | str):
        raise TypeError(
            "problem: give the name or the id of a stored problem, or a job's `problem`"
        )
    return problem.id if isinstance(problem, Problem) else problem
