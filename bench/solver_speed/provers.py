"""Runs Concorde, and Meguri's proof alone, and checks their answers."""

import json
import math
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .instances import Instance


@dataclass(frozen=True)
class Proof:
    # Infinite if there is no proof.
    seconds: float
    lower_bound: float | None
    nodes: int


def checked(instance: Instance, proof: Proof, length: float) -> Proof:
    """Refuses a bound or a proven length that contradicts the published optimum."""
    # In double precision, the distances of d657 make its best tour 1 longer than published.
    optimum = (instance.optimum or length) + (instance.name == "d657")
    is_false = math.isfinite(proof.seconds) and length != optimum
    if is_false or (proof.lower_bound or -math.inf) > optimum:
        raise ValueError(f"{instance.name}: length {length} and {proof} contradict {optimum}")
    return proof


@dataclass(frozen=True)
class Concorde:
    program: Path

    def seconds(
        self, instance: Instance, seed: int, limit: float, order: list[int] | None = None
    ) -> float:
        """The time to a proof, from the tour `order` if given. Its exit code says nothing."""
        with tempfile.TemporaryDirectory() as folder:
            command = [str(self.program), "-s", str(seed), "-x", str(instance.path)]
            if order:
                Path(folder, "start").write_text(" ".join(map(str, [len(order), *order])) + "\n")
                command[1:1] = ["-t", "start"]
            started = time.monotonic()
            try:
                ended = subprocess.run(
                    command, cwd=folder, capture_output=True, text=True, timeout=limit, check=False
                )
            except subprocess.TimeoutExpired:
                return math.inf
            seconds = time.monotonic() - started
        found = re.search(r"Optimal Solution: ([\d.]+)", ended.stdout)
        return (
            seconds if found and abs(float(found[1]) - (instance.optimum or 0)) <= 1 else math.inf
        )


@dataclass(frozen=True)
class Prover:
    """The example `prove` of `solver/proof`, whose time is processor time."""

    program: Path

    def prove(
        self,
        instance: Instance,
        order: list[int],
        limit: float,
        ranks: int = 1,
        seed: int = 1,
        calls: Path | None = None,
    ) -> Proof:
        """Starts from the tour `order`. `calls` gets those to the linear program."""
        with tempfile.TemporaryDirectory() as folder:
            tour = Path(folder) / "start.tour"
            cities = "".join(f"{city + 1}\n" for city in order)
            tour.write_text(f"TYPE : TOUR\nDIMENSION : {len(order)}\nTOUR_SECTION\n{cities}-1\n")
            words = [self.program, instance.path, tour, limit, ranks, seed, *filter(None, [calls])]
            command = [str(word) for word in words]
            answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        seconds = answer["seconds"] if answer["proven"] else math.inf
        proof = Proof(seconds, answer["lower_bound"], answer["nodes"])
        return checked(instance, proof, instance.length(answer["order"]))
