"""The command line of `bench/solver`."""

import argparse
import importlib.util
import os
from pathlib import Path

from . import peers, proofs, scaling, suites
from .instances import HEADLINE, Instance, read_points, read_tsplib
from .meguri import Meguri
from .provers import Concorde, Prover
from .race import race
from .resolves import resolves
from .setting import Setting
from .simulation import Simulator

SUITES = {
    "race": race,
    "scaling": scaling.scaling,
    "matrices": scaling.matrices,
    "wide": scaling.wide,
    "traffic": scaling.traffic,
    "optima": suites.optima,
    "large": suites.large,
    "asymmetric": suites.asymmetric,
    "shapes": suites.shapes,
    "long": suites.long,
    "proofs": proofs.proofs,
    "from-tour": proofs.from_tour,
    "unasked": proofs.unasked,
    "bounds": proofs.bounds,
    "trees": proofs.trees,
    "resolves": resolves,
}
QUICK = ["rat575", "pr1002", "u2152", "fl3795", "fnl4461", "usa13509"]


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).resolve()


def with_record(text: str) -> Instance:
    path, _, length = text.rpartition("=")
    return read_points(existing(path), float(length))


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="bench/solver", description="Measures the solver beside its peers."
    )
    add = parser.add_argument
    add(
        "suites",
        nargs="*",
        help=f"any of {', '.join(SUITES)}; by default all, or race with --quick",
    )
    add("--tsplib", type=existing, required=True, help="the folder with optima.csv")
    add("--meguri", type=existing, required=True, help="the program; built if not given")
    add("--simulator", type=existing, required=True, help="the simulator; built if not given")
    add("--prover", type=existing, required=True, help="the proof alone; built if not given")
    add("--concorde", type=existing, help="Concorde; left out if not given")
    add("--lkh", type=existing, help="LKH; by default the one in the package elkai")
    add("--ga-eax", type=existing, help="GA-EAX; left out if not given")
    add("--linkern", type=existing, help="linkern; left out if not given")
    add("--alone", action="store_true", help="run no peer")
    add("--quick", action="store_true", help="six instances, one seed, 1 s and 5 s")
    add("--instances", help="those of race and of proofs, with commas between")
    add(
        "--record",
        type=with_record,
        action="append",
        default=[],
        metavar="FILE=LENGTH",
        help="for large: a TSPLIB file of EUC_2D points, and its shortest known tour",
    )
    add("--seeds", type=int, help="how many seeds; by default 3")
    add("--moments", default="15,60", help="one rank's seconds, for scaling and matrices")
    add("--ways", help=f"how scaling and matrices run many ranks, such as {scaling.WAYS}")
    add("--proof-seconds", type=float, default=300, help="the time limit of a proof")
    add("--lanes", type=int, default=1, help="how many one-core runs go at once")
    add(
        "--output",
        type=Path,
        default=Path("target/bench"),
        help="the folder for the tables and the plot",
    )
    arguments = parser.parse_args()

    instances = read_tsplib(arguments.tsplib)
    names = (
        arguments.instances.split(",")
        if arguments.instances
        else QUICK
        if arguments.quick
        else HEADLINE
    )
    if unknown := [*(set(arguments.suites) - set(SUITES)), *(set(names) - set(instances))]:
        parser.error(f"there is no suite or instance {', '.join(unknown)}")
    rivals = (
        [peers.lkh(arguments.lkh)] if arguments.lkh or importlib.util.find_spec("elkai") else []
    )
    rivals += [peers.ga_eax(arguments.ga_eax)] if arguments.ga_eax else []
    rivals += [peers.linkern(arguments.linkern)] if arguments.linkern else []
    setting = Setting(
        meguri=Meguri(arguments.meguri),
        simulator=Simulator(arguments.simulator),
        peers=[] if arguments.alone else rivals,
        prover=Prover(arguments.prover),
        concorde=Concorde(arguments.concorde)
        if arguments.concorde and not arguments.alone
        else None,
        proof_seconds=arguments.proof_seconds,
        tsplib=instances,
        named=names if arguments.instances else [],
        records=arguments.record,
        headline=[instances[name] for name in names],
        seeds=range(1, 1 + (arguments.seeds or (1 if arguments.quick else 3))),
        budgets=[1, 5] if arguments.quick else [1, 10, 60],
        moments=[float(text) for text in arguments.moments.split(",")],
        ways=arguments.ways.split(",") if arguments.ways else [],
        lanes=max(1, min(arguments.lanes, os.cpu_count() or 1)),
        output=arguments.output,
    )
    setting.output.mkdir(parents=True, exist_ok=True)
    for name in arguments.suites or (["race"] if arguments.quick else SUITES):
        text = f"## {name}\n\n{SUITES[name](setting)}"
        (setting.output / f"{name}.md").write_text(text)
        print(text, flush=True)


main()
