"""A result as files and as a data frame."""

import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from lab import EXAMPLES

import meguri

SHOPS = EXAMPLES / "shops.csv"
BOARD = "M48\nMETRIC\nT1C0.8\n%\nT1\nX0.0Y0.0\nX3.0Y4.0\nX3.0Y0.0\nX0.0Y4.0\nM30\n"


def sheets(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as book:
        return {name: book.read(name) for name in book.namelist() if name.startswith("xl/")}


def test_every_file_is_the_one_that_the_command_writes(solver, lab):
    result = solver.solve(SHOPS, start="Depot", max_steps=20)
    result.write(lab.folder / "own.tour")
    for format in ("xlsx", "csv", "svg", "gpx", "geojson", "sol", "tour"):
        lab.run(f"check {SHOPS} own.tour --start Depot --output command.{format}")
        result.write(lab.folder / f"python.{format.upper()}")
        ours = (lab.folder / f"python.{format.upper()}").read_bytes()
        read = sheets if format == "xlsx" else bytes
        assert read(ours) == read((lab.folder / f"command.{format}").read_bytes()), format


def test_a_drill_file_is_written_back(solver, tmp_path):
    board = tmp_path / "board.drl"
    board.write_text(BOARD)
    result = solver.solve(board)
    holes = BOARD.splitlines()[5:9]
    assert result.to_bytes("drl").decode().splitlines()[5:9] == [holes[it] for it in result.order]
    with pytest.raises(ValueError, match="would overwrite the problem"):
        result.write(board)
    board.write_text(BOARD.replace("X3.0", "X5.0"))
    with pytest.raises(ValueError, match="must still be there as it was"):
        result.to_bytes("drl")


def test_a_format_that_cannot_be_is_refused_and_leaves_the_file_alone(tmp_path):
    result = meguri.solve(meguri.Matrix([[0, 1], [2, 0]]))
    for name, words in (("a.gpx", "needs latitudes"), ("a.pdf", "must end in"), ("a.drl", "drill")):
        (tmp_path / name).write_text("kept")
        with pytest.raises(ValueError, match=words):
            result.write(tmp_path / name)
        assert (tmp_path / name).read_text() == "kept"


@pytest.mark.parametrize("options", [{}, {"open": True}, {"start": "007", "end": "b"}], ids=str)
def test_a_tour_gives_a_frame(solver, options):
    stops = pd.DataFrame({"name": ["007", "b", "c", "d"], "x": [0, 3, 3, 0], "y": [0, 4, 0, 4]})
    stops["leg"] = ["north", None, "south", "east"]
    result = solver.solve(stops, **options)
    frame = pickle.loads(pickle.dumps(result)).to_frame()
    assert (list(frame.id), list(frame.position)) == (result.tour, result.order)
    steps = np.linalg.norm(np.diff(stops[["x", "y"]].iloc[result.order], axis=0), axis=1)
    assert list(frame.leg[:3]) == list(steps)
    assert frame.leg.sum() == frame.running_length.iloc[-1] == result.length
    assert frame["leg (input)"].fillna("").tolist() == stops.leg.fillna("")[result.order].tolist()


def test_a_large_matrix_is_left_out_of_a_pickle():
    result = meguri.solve(meguri.Matrix(np.ones((2001, 2001))), max_steps=1)
    pickled = pickle.dumps(result)
    assert len(pickled) < 100_000
    assert pickle.loads(pickled).tour == result.tour
    with pytest.raises(ValueError, match="pickled without its problem"):
        pickle.loads(pickled).to_frame()
