"""Repeats a proof's calls to its linear program on HiGHS, and compares answers and times.

Only HiGHS's solving is timed, and not the changes before it, while Meguri's time has both.
"""

import importlib
import json
import math
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, compress
from pathlib import Path
from typing import Any

from . import report
from .setting import Setting

INSTANCES = ["pr76", "pr299", "pcb442", "rat575", "pr1002"]
# HiGHS's numbers for its rules of pricing.
PRICINGS = {"Devex": 1, "steepest edge": 2}

Call = dict[str, Any]


def packed(lines: Sequence[Call]) -> tuple[Any, ...]:
    """The bounds and the entries of rows or columns, as HiGHS takes them."""
    entries = [entry for line in lines for entry in line["entries"]]
    starts = [0, *accumulate(len(line["entries"]) for line in lines)][:-1]
    lower, upper = ([line["bounds"][side] for line in lines] for side in (0, 1))
    return lower, upper, len(entries), starts, [e[0] for e in entries], [e[1] for e in entries]


class Replay:
    def __init__(self, pricing: int) -> None:
        self.highspy = importlib.import_module("highspy")
        self.highs = self.highspy.Highs()
        self.seconds: dict[str, float] = {"solve": 0, "probe": 0}
        options = {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}
        for name, value in {**options, "simplex_dual_edge_weight_strategy": pricing}.items():
            self.highs.setOptionValue(name, value)

    def clear(self, _: Call) -> None:
        self.highs.clearModel()

    def add_columns(self, call: Call) -> None:
        costs = [column["cost"] for column in call["columns"]]
        self.highs.addCols(len(costs), costs, *packed(call["columns"]))

    def add_rows(self, call: Call) -> None:
        self.highs.addRows(len(call["rows"]), *packed(call["rows"]))

    def retain(self, call: Call) -> None:
        """HiGHS may need a row that Meguri had no use for. It then repairs its own basis."""
        basis = self.highs.getBasis()
        for marks, delete in (("columns", self.highs.deleteCols), ("rows", self.highs.deleteRows)):
            if gone := [index for index, is_kept in enumerate(call[marks]) if not is_kept]:
                delete(len(gone), gone)
        if basis.valid and not self.highs.getBasis().valid:
            columns = compress(basis.col_status, call["columns"])
            self._start_from(list(columns), list(compress(basis.row_status, call["rows"])))

    def set_basis(self, call: Call) -> None:
        kinds, columns = self.highspy.HighsBasisStatus, self.highs.getNumCol()
        named = {"Lower": kinds.kLower, "Upper": kinds.kUpper}
        basis = [named.get(str(standing), kinds.kBasic) for standing in call["basis"]]
        self._start_from(basis[:columns], basis[columns:])

    def _start_from(self, columns: list[Any], rows: list[Any]) -> None:
        basis = self.highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns, rows, True
        self.highs.setBasis(basis)

    def set_bounds(self, call: Call) -> None:
        ((kind, index),) = call["variable"].items()
        change = self.highs.changeRowBounds if kind == "Row" else self.highs.changeColBounds
        change(index, *call["bounds"])

    def solve(self, call: Call) -> None:
        self._run(call)
        objective = self.highs.getInfo().objective_function_value
        if call["answer"] == "Optimal" and not math.isclose(
            objective, call["objective"], rel_tol=1e-7
        ):
            raise ValueError(f"HiGHS finds {objective}, and Meguri {call['objective']}")

    def probe(self, call: Call) -> None:
        ((kind, index),) = call["variable"].items()
        basis = self.highs.getBasis()
        old = self.highs.getRow(index)[1:3] if kind == "Row" else self.highs.getCol(index)[2:4]
        self.set_bounds(call)
        self._run(call)
        self.set_bounds({**call, "bounds": old})
        self.highs.setBasis(basis)

    def _run(self, call: Call) -> None:
        self.highs.setOptionValue("simplex_iteration_limit", call["limits"]["pivots"])
        self.highs.setOptionValue("objective_bound", call["limits"]["cutoff"] or math.inf)
        started = time.process_time()
        self.highs.run()
        self.seconds[call["call"]] += time.process_time() - started


def resolves(setting: Setting) -> str:
    rows = []
    for instance in setting.chosen(INSTANCES):
        with tempfile.TemporaryDirectory() as folder:
            path, order = Path(folder) / "calls.jsonl", setting.best_order(instance)
            setting.prover.prove(instance, order, setting.proof_seconds, calls=path)
            calls: list[Call] = [json.loads(line) for line in path.read_text().splitlines()]
        replays = [Replay(pricing) for pricing in PRICINGS.values()]
        for replay in replays:
            for call in calls:
                getattr(replay, call["call"])(call)
        counts = Counter(call["call"] for call in calls)
        row: list[object] = [instance.name]
        for kind in ("solve", "probe"):
            own = sum(c["seconds"] for c in calls if (c["call"] == "probe") == (kind == "probe"))
            peer = min(replay.seconds[kind] for replay in replays)
            row += [counts[kind], f"{own:.3f}", f"{peer:.3f}"]
        rows.append(row)
    times = ["Meguri, s", "HiGHS, s"]
    return report.table(["Instance", "Solves", *times, "Probes", *times], rows)
