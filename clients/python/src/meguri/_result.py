"""A tour that the server has checked and measured."""

from functools import cached_property
from typing import Any

from meguri import _fields as fields
from meguri import _wire as wire
from meguri._connection import Connection
from meguri._drawing import Cities, draw, draw_routes
from meguri._problems import Problem, stored
from meguri._routes import Route, Unserved, read_route


class Result:
    """A job's best tour, or its fleet's best routes. A notebook draws it."""

    length: float
    order: list[int]
    """The cities, as positions in the input from 0. Empty for routes."""
    routes: list[Route]
    """One for each vehicle that serves a stop. `length` is their sum. Empty for a tour."""
    unserved: list[Unserved]
    """The stops that are in no route, each with the reason."""
    longest: float | None
    """The length of the longest route. None for a tour."""
    lower_bound: float | None
    """No tour is shorter than this."""
    proven: bool
    """Whether it is proven to be the shortest."""
    stop_reason: str | None
    """Why the search ended, such as "time_limit" or "optimal". None while it goes on."""
    elapsed: float
    """For how many seconds the job's ended runs searched."""
    job_id: str
    problem: Problem

    def __init__(self, connection: Connection, job: wire.Job) -> None:
        self.length = job.result.length
        self.order = list(job.result.order)
        self.routes = [read_route(route) for route in job.result.routes]
        self.unserved = [Unserved(it.id, it.reason, it.position) for it in job.result.unserved]
        has_routes = job.result.HasField("route_totals")
        self.longest = job.result.route_totals.longest if has_routes else None
        self.lower_bound = fields.get(job.result, "lower_bound")
        self.proven = job.proven
        self.stop_reason = fields.get(job.result, "stop_reason")
        self.elapsed = fields.get(job.result, "elapsed") or 0.0
        self.job_id = job.id
        self.problem = stored(job.problem)
        self._connection = connection
        options = job.options
        ends_elsewhere = options.HasField("end") and options.end.strip() != options.start.strip()
        self._is_path = options.open or ends_elsewhere

    @cached_property
    def tour(self) -> list[str]:
        """The cities by their ids, which are fetched when they are first needed."""
        ids = self._cities.ids
        return [ids[city] for city in self.order]

    def to_svg(self) -> str:
        """The tour as a picture. Raises ValueError for a matrix, which has nothing to draw."""
        if not self._cities.x:
            raise ValueError("a matrix has no coordinates to draw")
        parts = [self.problem.name, self._size(","), f"length {self.length:,.10g}"]
        caption = " · ".join(filter(None, parts))
        if self.longest is not None:
            return draw_routes(self._cities, self.routes, caption)
        return draw(self._cities, self.order, self._is_path, caption)

    def _size(self, grouping: str) -> str:
        if self.longest is None:
            return f"{len(self.order):{grouping}} cities"
        unserved = f", {len(self.unserved)} unserved" if self.unserved else ""
        return f"{len(self.routes)} route{'' if len(self.routes) == 1 else 's'}{unserved}"

    @cached_property
    def _cities(self) -> Cities:
        request, cities = wire.DownloadCitiesRequest(id=self.problem.id), Cities([], [], [])
        for piece in self._connection.download(request, wire.DownloadCitiesResponse):
            cities.ids.extend(piece.ids)
            cities.x.extend(piece.x)
            cities.y.extend(piece.y)
        return cities

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self._cities.x else None

    def __getstate__(self) -> dict[str, Any]:
        # A pickle stands alone, and holds no token.
        state = {**vars(self), "_cities": self._cities}
        state.pop("_connection", None)
        return state

    def __repr__(self) -> str:
        return f"<Result of job {self.job_id}: {self._size('')}, length {self.length:.10g}>"
