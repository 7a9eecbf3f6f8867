"""A fleet's routes, as the server has checked them."""

from dataclasses import dataclass

from meguri import _wire as wire


@dataclass(frozen=True)
class Visit:
    """A vehicle at one place. Service lasts from `arrival + wait` to `departure`.

    Times of day are seconds from the midnight before the shift.
    """

    id: str
    arrival: float
    wait: float
    departure: float
    load: float
    """The demand served so far, this stop's included."""
    distance: float
    """From the start of the route."""


@dataclass(frozen=True)
class Route:
    """One vehicle's day."""

    vehicle: str
    vehicle_index: int
    """The vehicle's position in the fleet, from 0."""
    order: list[int]
    """The stops, as positions in the input from 0. Depots are left out."""
    tour: list[str]
    """The same stops by their ids."""
    length: float
    load: float
    visits: list[Visit]
    """Its start, each stop, and then its end if it has one."""


@dataclass(frozen=True)
class Unserved:
    """A stop that is in no route."""

    id: str
    reason: str
    position: int


def read_route(route: wire.Route) -> Route:
    visits = [
        Visit(it.id, it.arrival, it.wait, it.departure, it.load, it.distance) for it in route.visits
    ]
    order, tour = list(route.order), list(route.tour)
    return Route(route.vehicle, route.vehicle_index, order, tour, route.length, route.load, visits)


def write_routes(routes: list[Route]) -> wire.Routes:
    orders = {route.vehicle_index: route.order for route in routes}
    vehicles = range(max(orders, default=-1) + 1)
    return wire.Routes(routes=[wire.Tour(order=orders.get(index, ())) for index in vehicles])
