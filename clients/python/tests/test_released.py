"""A program and a pickle of the first release still work. Neither is ever changed."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from lab import ROOT


def test_the_program_of_release_1_runs(lab):
    lab.serve()
    done = subprocess.run(
        [sys.executable, ROOT / "services/cli/tests/released/1/programs/client.py", lab.address],
        cwd=lab.folder,
        env={**os.environ, "PYTHONPATH": str(ROOT / "clients/python/src")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr


def test_a_result_that_release_1_pickled_opens():
    pickled = Path(__file__).with_name("result-of-release-1.pickle").read_bytes()
    result = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    assert repr(result) == "<Result of job 7: 3 cities, length 7>"
    assert (result.tour, result.routes, result.proven) == (["a", "b", "c"], [], True)
    # It is a path, which its picture does not close.
    assert 'l0 -2400"' in result.to_svg()
    with pytest.raises(ValueError, match="pickled without its problem"):
        result.to_frame()
