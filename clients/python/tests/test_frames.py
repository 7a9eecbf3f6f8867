"""A data frame is understood as the command understands a sheet."""

import io
import json

import pandas as pd
import polars as pl
import pytest
from lab import EXAMPLES

import meguri

SHEETS = {
    "japanese": "店舗名,緯度,経度\n梅田,34.7025,135.4959\n難波,34.6659,135.5012\n京橋,34.6967,135.5341\n",
    "compound name": "ATM Name,Latitude,Longitude,Cash\nA,51.5,-0.1,5\nB,51.6,-0.2,7\nC,51.4,0.1,1\n",
    "angles": "Site,Lat,Lon\nA,\"34°42'09\"\"N\",135°29'E\nB,34°39'N,135°30'E\nC,34°41'N,135°32'E\n",
    "one cell": 'Place,Location\nA,"34.70, 135.49"\nB,"34.66, 135.50"\nC,"34.69, 135.53"\n',
    "commas": 'Ort,Breite,Länge\nA,"52,52","13,4"\nB,"48,14","11,58"\nC,"53,55","9,99"\n',
    "units": "Ref,PosX (mm),PosY (mm)\nR1,0,0\nR2,30.5,0\nC1,30.5,40\n",
    "edges": "from,to,km\nA,B,3\nB,C,4\nC,A,5\n",
}


@pytest.mark.parametrize("text", SHEETS.values(), ids=SHEETS)
def test_a_frame_gives_what_the_command_gives_for_its_file(solver, shared_lab, text):
    (shared_lab.folder / "sheet.csv").write_text(text)
    expected = json.loads(shared_lab.run("solve sheet.csv --ranks 1 --json"))
    for frame in (pd.read_csv(io.StringIO(text)), pl.read_csv(text.encode())):
        result = solver.solve(frame)
        assert result.length == pytest.approx(expected["length"], rel=1e-12)
        assert sorted(result.tour) == sorted(expected["tour"]) != ["1", "2", "3"]


def test_a_frame_with_the_same_labels_on_both_sides_is_a_matrix(solver):
    frame = pd.read_csv(EXAMPLES / "minutes.csv", index_col=0)
    assert (
        solver.solve(frame, start="Mill").tour
        == solver.solve(meguri.Matrix(frame), start="Mill").tour
    )


ATMS = pd.DataFrame({"ATM Name": list("abcd"), "x": [0, 3, 3, 0], "y": [0, 4, 0, 4]})


def test_positions_still_name_the_cities_of_a_frame_whose_ids_the_reader_finds(solver):
    result = solver.solve(ATMS, start=2, fixed_edges=[(0, "b")])
    assert (result.length, result.order[0], result.tour[0]) == (16, 2, "c")
    assert solver.solve(ATMS, start="3").order[0] == 2
    assert solver.solve(ATMS.assign(**{"ATM Name": "same"}), start=2).order[0] == 2


def test_a_sweep_varies_positions_in_such_a_frame(client):
    batch = client.sweep([ATMS], vary={"start": [1, 3]}).wait()
    assert [job.result.order[0] for job in client.jobs(batch=batch, sort="oldest")] == [1, 3]


@pytest.mark.parametrize(
    ("frame", "ids"),
    [
        (ATMS.assign(id=[7, 8, 9, 2**60 + 1], name="n"), ["7", "8", "9", str(2**60 + 1)]),
        (ATMS.set_axis(list("wxyz")), list("wxyz")),
        (meguri.Points(ATMS.assign(id=0), ids="ABCD"), list("ABCD")),
        (meguri.Points(ATMS.assign(code=list("ABCD")), columns={"id": "code"}), list("ABCD")),
        (
            ATMS.assign(**{"ATM Name": ["a", "# 2", 'c,"', "d\ne"]}).rename(
                columns={"x": "PosX", "y": "PosY"}
            ),
            ["a", "# 2", 'c,"', "d\ne"],
        ),
    ],
    ids=["id", "index", "given", "named", "awkward"],
)
def test_which_ids_count(solver, frame, ids):
    result = solver.solve(frame)
    assert (result.length, result.tour) == (14, [ids[city] for city in result.order])


def test_points_settle_what_the_headings_do_not(solver):
    frame = pd.DataFrame({"a": [0, 0], "b": [0, 1], "c": [5, 6], "d": [1, 9]})
    degree = 111_195.08
    told = meguri.Points(frame, columns={"lat": "a", "lon": 2})
    assert solver.solve(told).length == pytest.approx(2 * degree)
    on_globe = meguri.Points([(0, 0), (1, 0)], coordinates="degrees")
    assert solver.solve(on_globe).length == pytest.approx(2 * degree)


PLAIN = ATMS[["x", "y"]]


@pytest.mark.parametrize(
    "frame",
    [
        pd.concat([PLAIN, ATMS["ATM Name"], ATMS["ATM Name"]], axis=1),
        PLAIN.assign(
            note=pd.Series(["a\0b", "\udc80", "a\nNODE_COORD_SECTION", "c"], dtype=object)
        ),
        {"x": [0, 3, 3, 0], "y": [0, 4, 0, 4], "title": "the yard", "year": 2020},
    ],
    ids=["a heading twice", "odd text", "no columns"],
)
def test_what_else_a_frame_holds_does_not_stop_a_tour(solver, frame):
    result = solver.solve(frame)
    assert (result.length, len(result.order)) == (14, 4)


@pytest.mark.parametrize("rows", [4, 150])
def test_a_last_row_with_a_word_of_totals_is_a_city(solver, rows):
    frame = pd.DataFrame({"x": range(rows), "y": 0, "name": [*range(1, rows), "Total"], "z1": 7})
    frame["rating"] = "average"
    result = solver.solve(meguri.Points(frame, name="pumps"), start="Total", max_steps=50)
    assert (result.length, result.problem.name) == (2 * (rows - 1), "pumps")
    assert result.to_frame().loc[0, ["position", "rating"]].tolist() == [rows - 1, "average"]


def test_under_other_headings_a_keyword_says_that_such_a_row_is_a_city(solver, tmp_path):
    frame = pd.DataFrame(
        {"Brand": ["Shell", "Esso", "Total"], "PosX": [0, 3, 3], "PosY": [0, 0, 4]}
    )
    with pytest.warns(UserWarning, match="--totals no"):
        assert solver.solve(frame).length == 6
    frame.to_csv(path := tmp_path / "pumps.csv", index=False)
    for problem in (meguri.Points(frame, totals=False), meguri.File(path, totals=False)):
        assert solver.solve(problem).length == 12


def test_such_a_row_leaves_the_signs_of_a_plane_alone():
    frame = {"lat": [0, 0], "lon": [-1, 2], "name": ["Shell", "Total"]}
    assert meguri.solve(meguri.Points(frame, coordinates="plane")).length == 6


def test_a_column_of_directions_does_not_move_the_cities(solver):
    stops = pd.DataFrame({"lat": [-0.1, 0.2, 0.3, 0], "lon": [-71.1, -71.2, -71.1, -71.0]})
    bare = solver.solve(stops)
    with pytest.warns(UserWarning, match="hemispheres"):
        result = solver.solve(stops.assign(direction=list("EWEW")))
    assert result.length == pytest.approx(bare.length, rel=1e-12)
    frame = result.to_frame().sort_values("position")
    assert (list(frame.columns[5:]), "".join(frame.direction)) == (["direction"], "EWEW")


def test_routes_refuse_a_column_that_is_too_short():
    with pytest.raises(ValueError, match="'demand' is not a column with a cell for each of the 2"):
        meguri.solve({"x": [0, 1], "y": [0, 1], "demand": [5]}, vehicles=1, capacity=1)


def test_columns_keep_their_numbers_when_names_open_like_comments(solver):
    frame = pd.DataFrame({"n": ["# 1", "# 2", "# 3"], "a": [0, 3, 3], "b": [0, 4, 0], "c": 70})
    result = solver.solve(meguri.Points(frame, columns={"id": 1, "x": 2, "y": 3}))
    assert (result.length, sorted(result.tour)) == (12, list(frame.n))


def test_naming_the_column_of_demands_leaves_the_ids_alone(solver):
    frame = PLAIN.assign(name=list("abcd"), Cash=[0, 1, 1, 9]).set_axis(list("wxyz"))
    result = solver.solve(meguri.Points(frame, columns={"demand": "Cash"}), vehicles=1, capacity=2)
    assert [it.id for it in result.unserved] == ["d"]
