"""The problems and the results that a server keeps."""

from functools import partial

from meguri import _wire as wire
from meguri._connection import Connection
from meguri._drawing import Cities
from meguri._fields import get
from meguri._keywords import plain_options
from meguri._native import Problem as Read
from meguri._options import read_options
from meguri._problems import Problem
from meguri._result import Result
from meguri._routes import Route, Unserved, Visit
from meguri._steps import Steps, download


class _Stored:
    """A problem that is fetched when it is needed."""

    def __init__(self, connection: Connection, id: str) -> None:
        self._connection, self._id = connection, id

    def cities(self) -> Cities:
        return self._connection.run(fetch_cities(self._id))

    def problem(self) -> Read:
        request = wire.DownloadProblemRequest(id=self._id, details=True)
        pieces = self._connection.run(download(request, wire.DownloadProblemResponse))
        return Read.decode(b"".join(piece.encoded for piece in pieces), {}, [])


def fetch_cities(id: str) -> Steps[Cities]:
    request, cities = wire.DownloadCitiesRequest(id=id), Cities([], [], [])
    for piece in (yield from download(request, wire.DownloadCitiesResponse)):
        cities.ids.extend(piece.ids)
        cities.x.extend(piece.x)
        cities.y.extend(piece.y)
    return cities


def fetch_certificate(job_id: str) -> Steps[bytes]:
    request = wire.DownloadCertificateRequest(job_id=job_id)
    pieces = yield from download(request, wire.DownloadCertificateResponse)
    return b"".join(response.piece for response in pieces)


def read_problem(connection: Connection, problem: wire.Problem) -> Problem:
    keeper = _Stored(connection, problem.id)
    return Problem(problem.id, problem.name, problem.cities)._kept_by(keeper)


def read_result(connection: Connection, job: wire.Job) -> Result:
    result, found = Result(), job.result
    result.length, result.order = found.length, list(found.order)
    result.routes = [_route(route) for route in found.routes]
    result.unserved = [Unserved(it.id, it.reason, it.position) for it in found.unserved]
    result.longest = found.route_totals.longest if found.HasField("route_totals") else None
    result.lower_bound, result.proven = get(found, "lower_bound"), job.proven
    result.stop_reason, result.elapsed = get(found, "stop_reason"), get(found, "elapsed") or 0.0
    result.job_id, result.problem = job.id, read_problem(connection, job.problem)
    result._options = plain_options(read_options(job.options), numbered=False)
    if job.options.certificate and job.proven:
        result._certificate = partial(_certificate, connection, job.id)
    return result


def _certificate(connection: Connection, job_id: str) -> bytes:
    return connection.run(fetch_certificate(job_id))


def _route(route: wire.Route) -> Route:
    visits = [
        Visit(it.id, it.arrival, it.wait, it.departure, it.load, it.distance) for it in route.visits
    ]
    order, tour = list(route.order), list(route.tour)
    return Route(route.vehicle, route.vehicle_index, order, tour, route.length, route.load, visits)
