"""An answer of the native module, stop by stop: as routes, and as a data frame."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING, Any

from meguri._native import Answer
from meguri._routes import Route, Unserved, Visit

if TYPE_CHECKING:
    from pandas import DataFrame

_OF_VISIT = ("arrival", "wait", "departure", "load")


def routes(answer: Answer, ids: list[str]) -> tuple[list[Route], list[Unserved]]:
    trips, unserved = answer.routes()
    routes = []
    for vehicle, index, order, length, load, calls in trips:
        visits = [Visit(ids[call[0]], *call[1:]) for call in calls]
        routes.append(Route(vehicle, index, order, [ids[it] for it in order], length, load, visits))
    return routes, [Unserved(ids[city], reason, city) for city, reason in unserved]


def frame(answer: Answer, ids: list[str]) -> DataFrame:
    pandas, order = import_pandas(), answer.order()
    columns = _of_routes(answer, ids) if order is None else _of_tour(answer, order, ids)
    for heading, cells in answer.own_columns():
        while heading in columns:
            heading += " (input)"
        columns[heading] = [cells[city] or None for city in columns["position"]]
    table: DataFrame = pandas.DataFrame(columns)
    return table if order is not None else table.astype({"stop": "Int64"})


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("data frames need pandas: pip install pandas") from error
    return pandas


def _of_tour(answer: Answer, order: list[int], ids: list[str]) -> dict[str, list[Any]]:
    # A path has no leg from its last city.
    legs = [*answer.legs()[0], 0.0][: len(order)]
    return {
        "stop": list(range(1, len(order) + 1)),
        "id": [ids[city] for city in order],
        "position": order,
        "leg": legs,
        "running_length": list(accumulate(legs)),
    }


def _of_routes(answer: Answer, ids: list[str]) -> dict[str, list[Any]]:
    trips, unserved = answer.routes()
    rows: list[dict[str, Any]] = []
    for (vehicle, _, order, _, _, calls), legs in zip(trips, answer.legs(), strict=True):
        for stop, ((city, *figures, distance), leg) in enumerate(
            zip(calls, [*legs, 0.0], strict=True)
        ):
            kind = "start" if stop == 0 else "stop" if stop <= len(order) else "end"
            row = {"vehicle": vehicle, "stop": stop, "kind": kind, "position": city}
            row |= {"leg": leg, "running_length": distance + leg}
            rows.append(row | dict(zip(_OF_VISIT, figures, strict=True)))
    rows += [{"kind": "unserved", "position": city, "reason": why} for city, why in unserved]
    rows = [it | {"id": ids[it["position"]]} for it in rows]
    names = ("vehicle", "stop", "kind", "id", "position", "leg", "running_length")
    return {name: [row.get(name) for row in rows] for name in (*names, *_OF_VISIT, "reason")}
