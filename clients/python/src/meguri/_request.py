"""A call's problems and keywords, made ready for a server or for this process alike."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from meguri._content import read
from meguri._keywords import Submission, check_names, city_id, fixed_edges
from meguri._problems import File, Given, Points, ProblemLike, given, is_numbered
from meguri._result import Result
from meguri._routes import orders
from meguri._side_files import has_paths, side_files
from meguri._warnings import warn

# Programs pass whole frames for their coordinates, and the first release did not warn of the rest.
_UNUSED_COLUMNS = "a tour does not use the columns"


class Request:
    def __init__(
        self,
        problems: Sequence[ProblemLike],
        keywords: Mapping[str, Any],
        varied: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        """`varied` are the settings that a sweep lays over the keywords."""
        check_names(keywords, Submission.__annotations__, "option")
        self.problems: list[Given] = [given(problem) for problem in problems]
        self.keywords = {**keywords, "fixed_edges": fixed_edges(keywords)}
        self.files = side_files(keywords)
        if has_paths(keywords):
            self.problems = [
                it._beside_files() if isinstance(it, Points) else it for it in self.problems
            ]
        self._refuse_misfits(varied)
        self._settle_positions(varied)
        self.numbered = all(map(is_numbered, self.problems))
        self.edges = [
            [city_id(city, "fixed_edges", self.numbered) for city in pair]
            for pair in self.keywords["fixed_edges"]
        ]

    @property
    def file(self) -> File | None:
        """The file of its first problem, from which a drill file is written back."""
        first = self.problems[0]
        return first._from_anywhere() if isinstance(first, File) else None

    def warn(self, texts: Iterable[str]) -> None:
        """Passes on warnings, but not that a tour leaves columns of a frame unused."""
        has_file = any(isinstance(problem, File) for problem in self.problems)
        warn(text for text in texts if has_file or not text.startswith(_UNUSED_COLUMNS))

    def _refuse_misfits(self, varied: Sequence[Mapping[str, Any]]) -> None:
        """A tour ignores what else a mapping holds. For routes, that may be a limit."""
        asked = [it.get(name) for it in (self.keywords, *varied) for name in ("vehicles", "fleet")]
        for problem in self.problems if any(it is not None for it in asked) else ():
            if isinstance(problem, Points) and (misfits := problem._sheet.misfits):
                raise ValueError(
                    f"{misfits[0]!r} is not a column with a cell for each of the "
                    f"{problem._cities} places"
                )

    def _settle_positions(self, varied: Sequence[Mapping[str, Any]]) -> None:
        """Lets positions name the cities of frames in which the reader looks for the ids.

        A position becomes its city's id. Where no one id would do, the cities are numbered.
        """
        named = [city for pair in self.keywords["fixed_edges"] for city in pair]
        named += [it.get(end) for it in (self.keywords, *varied) for end in ("start", "end")]
        named = [it for it in named if _is_position(it) or isinstance(it, str) and it.isdecimal()]
        for at, problem in enumerate(self.problems if named else ()):
            if not isinstance(problem, Points) or not problem._leaves_ids_to_reader:
                continue
            ids = read(problem._content(), self.files, []).ids()
            may_rename = len(self.problems) == 1 and not varied
            if all(_names_one(city, ids, may_rename) for city in named):
                self._rename(ids)
            else:
                self.problems[at] = problem._numbered()

    def _rename(self, ids: list[str]) -> None:
        def id(city: Any) -> Any:
            return ids[city] if _is_position(city) else city

        self.keywords |= {end: id(self.keywords.get(end)) for end in ("start", "end")}
        self.keywords["fixed_edges"] = [[*map(id, it)] for it in self.keywords["fixed_edges"]]


def first_answer(warm_start: Result | Iterable[int]) -> list[int] | list[list[int]]:
    """A tour's order, or the stops of each vehicle."""
    if isinstance(warm_start, Result):
        is_tour = warm_start.longest is None
        return warm_start.order if is_tour else orders(warm_start.routes)
    try:
        order = [operator.index(city) for city in warm_start]
    except TypeError:
        raise TypeError(
            "warm_start: give a result, a job, or an order of positions from 0"
        ) from None
    if order and not 0 <= min(order) <= max(order) < 1 << 31:
        raise ValueError(f"warm_start: {min(order)} to {max(order)} are not positions from 0")
    return order


def _is_position(city: object) -> bool:
    return isinstance(city, Integral) and not isinstance(city, bool)


def _names_one(city: Any, ids: list[str], may_rename: bool) -> bool:
    if isinstance(city, str):
        return city in ids
    return may_rename and 0 <= city < len(ids) and ids.count(ids[city]) == 1
