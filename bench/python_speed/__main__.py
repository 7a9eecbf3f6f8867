"""Measures the Python package, and prints a table."""

import argparse
from pathlib import Path

from . import delays, history, peers


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/python", description=__doc__)
    parser.add_argument("suite", choices=["peers", "delays", "history"])
    parser.add_argument("--meguri", type=Path, help="the binary that serves the history")
    parser.add_argument("--points", type=int, nargs="+", default=[20, 50, 200, 1000])
    parser.add_argument("--instances", type=int, default=5, help="of each size")
    parser.add_argument("--runs", type=int, default=100_000, help="in the history")
    flags = parser.parse_args()
    tables = {
        "peers": peers.table(flags.points, flags.instances),
        "delays": delays.table(),
        "history": history.table(flags.meguri, flags.runs),
    }
    for line in tables[flags.suite]:
        print(line, flush=True)


main()
