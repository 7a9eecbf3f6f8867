"""A fleet's routes, as they have been checked."""

from dataclasses import dataclass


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


def orders(routes: list[Route]) -> list[list[int]]:
    """The stops of each vehicle of the fleet, from the first to the last that has any."""
    known = {route.vehicle_index: route.order for route in routes}
    return [known.get(index, []) for index in range(max(known, default=0) + 1)]
