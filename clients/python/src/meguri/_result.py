"""A tour or routes that have been checked and measured, here or by a server."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from meguri import _visits as visits
from meguri._content import Held, Keeper, read
from meguri._drawing import Cities, draw, draw_routes
from meguri._errors import Error
from meguri._native import Answer
from meguri._native import Problem as Read
from meguri._problems import File, Problem
from meguri._routes import Route, Unserved, orders
from meguri._warnings import warn

if TYPE_CHECKING:
    import pandas

# The pickle of a result leaves out a matrix of more cities, which would take over 32 MB.
_LARGEST_PICKLED_MATRIX = 2000


class Result:
    """The best tour of a search, or its fleet's best routes. A notebook draws it."""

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
    """For how many seconds it was searched for; on a server, by the job's ended runs."""
    job_id: str
    """Empty if it was found in this process."""
    problem: Problem

    _options: dict[str, Any]
    """By the fields of `meguri.v1.Options`, with the seed."""
    _certificate: bytes | Callable[[], bytes] | None = None
    _file: File | None = None

    @property
    def seed(self) -> int:
        """The seed that the search was given, or that was drawn for it."""
        if "seed" not in self._options:
            raise ValueError("this result was pickled without its seed")
        return int(self._options["seed"])

    @cached_property
    def tour(self) -> list[str]:
        """The cities by their ids. A server's are fetched when they are first needed."""
        ids = self._cities.ids
        return [ids[city] for city in self.order]

    def to_frame(self) -> pandas.DataFrame:
        """A row for each visit, in order, with its leg and the input's other columns."""
        return visits.frame(self._answer, self._cities.ids)

    def to_svg(self) -> str:
        """The notebook's picture. Raises ValueError for a matrix, which has nothing to draw."""
        if not self._cities.x:
            raise ValueError("a matrix has no coordinates to draw")
        parts = [self.problem.name, self._size(","), f"length {self.length:,.10g}"]
        caption = " · ".join(filter(None, parts))
        if self.longest is not None:
            return draw_routes(self._cities, self.routes, caption)
        return draw(self._cities, self.order, self._is_path, caption)

    def to_bytes(self, format: str) -> bytes:
        """The file that `write` makes for this extension, such as "xlsx"."""
        file, warning = self._answer.file(format.lstrip(".").lower(), self._board)
        warn([warning] if warning else [])
        return file

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes a .xlsx, .csv, .svg, .gpx, .geojson, .sol or .tour file, or a drill file's .drl."""
        path = Path(path)
        with suppress(OSError):
            if self._file is not None and path.samefile(self._file._path):
                raise ValueError(f"{path}: the answer would overwrite the problem")
        path.write_bytes(self.to_bytes(path.suffix))

    def certificate(self) -> bytes:
        """The file that `meguri check --proof` verifies. It needs the option `certificate`."""
        if self._certificate is None:
            raise Error("this result has no certificate; it needs certificate=True and a proof")
        return self._certificate if isinstance(self._certificate, bytes) else self._certificate()

    def _size(self, grouping: str) -> str:
        if self.longest is None:
            return f"{len(self.order):{grouping}} cities"
        unserved = f", {len(self.unserved)} unserved" if self.unserved else ""
        return f"{len(self.routes)} route{'' if len(self.routes) == 1 else 's'}{unserved}"

    @cached_property
    def _is_path(self) -> bool:
        start, end = (self._options.get(it, "").strip() for it in ("start", "end"))
        return bool(self._options.get("open")) or ("end" in self._options and end != start)

    @property
    def _keeper(self) -> Keeper:
        if self.problem._keeper is None:
            raise ValueError("this result was pickled without its problem, which this needs")
        return self.problem._keeper

    @cached_property
    def _cities(self) -> Cities:
        return self._keeper.cities()

    @cached_property
    def _answer(self) -> Answer:
        lists = [self.order] if self.longest is None else orders(self.routes)
        return Answer(self._keeper.problem(), self._options, lists)

    def _board(self) -> Read | None:
        with suppress(OSError, Error):
            return None if self._file is None else read(self._file._content(), {}, [])
        return None

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self._cities.x else None

    def __getstate__(self) -> dict[str, Any]:
        # A pickle stands alone, and holds no token.
        state, keeper = {**vars(self), "_cities": self._cities}, self.problem._keeper
        state.pop("_answer", None)
        if callable(self._certificate):
            state["_certificate"] = self._certificate() if self.proven else None
        is_kept = self._cities.x or self.problem.cities <= _LARGEST_PICKLED_MATRIX
        held = Held(keeper.problem()) if keeper and is_kept else None
        return state | {"problem": self.problem._kept_by(held)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release pickled only tours, and none of their options.
        self.routes, self.unserved, self.longest, self._options = [], [], None, {}
        self.proven = state["stop_reason"] == "optimal"
        vars(self).update(state)

    def __repr__(self) -> str:
        text = f"{self._size('')}, length {self.length:.10g}"
        if self.job_id:
            return f"<Result of job {self.job_id}: {text}>"
        return f"<Result: {text}{', proven shortest' if self.proven else ''}>"
