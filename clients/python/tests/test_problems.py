"""Every way to give a problem, small and large, and the tours that come back."""

import gzip
import json
import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest
from IPython.core.formatters import DisplayFormatter
from lab import EXAMPLES, scattered

import meguri

XS, YS = [0, 3, 3, 0], [0, 4, 0, 4]
CORNERS = list(zip(XS, YS, strict=True))
SVG = "{http://www.w3.org/2000/svg}"


def measure(points, order):
    stops = np.asarray(points, dtype=float)[order]
    return np.linalg.norm(stops - np.roll(stops, 1, axis=0), axis=1).sum()


@pytest.mark.parametrize(
    "points",
    [
        CORNERS,
        np.array(CORNERS),
        np.array([XS, YS], dtype=np.float32).T,
        list(np.array(CORNERS)),
        [(x, 7, y) for x, y in CORNERS],
        {"x": XS, "y": np.array(YS)},
        pd.DataFrame({"demand": [9, 1, 5, 2], "Y": YS, "X": XS}, index=[7, 3, 9, 1]),
        pd.DataFrame(CORNERS),
        pl.DataFrame({"x": XS, "y": YS}),
    ],
    ids=lambda points: type(points).__name__,
)
def test_points_come_in_any_container(solver, points):
    result = solver.solve(points, time_limit=10)
    assert result.length == measure(CORNERS, result.order) == 14
    assert result.tour == [str(city + 1) for city in result.order]
    assert (result.stop_reason, result.lower_bound) == ("optimal", 14)


@pytest.mark.parametrize(
    "points",
    [
        pd.DataFrame({"x": XS, "y": YS, "name": list("abcd")}),
        pd.DataFrame({"x": XS, "y": YS}, index=list("abcd")),
        meguri.Points(CORNERS, ids="abcd"),
    ],
    ids=["column", "index", "given"],
)
def test_cities_keep_their_ids(solver, points):
    result = solver.solve(points, start="a", end="b")
    assert (result.length, result.tour[0], result.tour[-1]) == (11, "a", "b")


def test_points_may_be_an_iterator(solver):
    assert solver.solve(iter(CORNERS)).length == 14


def test_cities_without_ids_go_by_position(solver):
    result = solver.solve(CORNERS, start=np.int64(2), fixed_edges=[(0, 1)])
    assert (result.length, result.order[0]) == (16, 2)


def test_a_frame_of_latitudes_and_its_file_have_one_length(solver):
    frame = solver.solve(pd.read_csv(EXAMPLES / "shops.csv"), max_steps=500, seed=1)
    file = solver.solve(EXAMPLES / "shops.csv", max_steps=500, seed=1)
    assert frame.length == pytest.approx(file.length)
    assert "Depot" in frame.tour


def test_a_file_is_the_same_problem_as_from_the_command_line(client, shared_lab):
    job = shared_lab.run(f"solve {EXAMPLES}/shops.csv --steps 5 --ranks 1 --json")
    problem = client.solve(str(EXAMPLES / "shops.csv"), max_steps=5).problem
    assert problem == client.job(json.loads(job)["job_id"]).problem
    assert problem.name == "shops"
    assert len(client.solve(problem, max_steps=5).order) == problem.cities


def test_a_file_can_be_told_how_to_be_read(solver, tmp_path):
    path = tmp_path / "odd.csv.gz"
    path.write_bytes(gzip.compress("Код;A;B\nж;0;0\nш;1,500;2\n".encode("cp1251")))
    columns = {"id": "Код", "x": 2, "y": "B"}
    result = solver.solve(meguri.File(path, columns=columns, encoding="cp1251", decimal="comma"))
    assert (result.length, sorted(result.tour)) == (5, ["ж", "ш"])


def test_an_edge_list_can_be_told_its_direction_and_its_mark_for_no_road(solver, tmp_path):
    path = tmp_path / "roads.txt"
    path.write_text("5 1 2\n6 2 3\n7 3 1\n-1 2 1\n")
    columns = {"cost": 1, "from": 2, "to": 3}
    file = meguri.File(path, columns=columns, edges="directed", missing=-1)
    assert solver.solve(file).length == 18


def test_warnings_point_at_the_callers_line(solver, tmp_path):
    (tmp_path / "towns.csv").write_bytes("name,x,y\nMühle,0,0\nHöhe,1,1\n".encode("cp1252"))
    with pytest.warns(UserWarning, match="(?i)windows-1252") as heard:
        solver.solve(tmp_path / "towns.csv")
    assert [warning.filename for warning in heard] == [__file__]


def test_a_matrix_may_be_asymmetric_and_have_gaps(solver):
    costs = [[0, 1, None], [math.nan, 0, 2], [4, math.inf, 0]]
    assert solver.solve(meguri.Matrix(costs), start=0).order == [0, 1, 2]

    gaps = np.array(costs, dtype=float)
    for array in (
        gaps,
        np.asfortranarray(gaps),
        np.ma.masked_equal(np.nan_to_num(gaps, posinf=0), 0),
    ):
        assert solver.solve(meguri.Matrix(array), start=0).length == 7
    assert math.isnan(gaps[0, 2])

    frame = pd.read_csv(EXAMPLES / "minutes.csv", index_col=0)
    shuffled = solver.solve(meguri.Matrix(frame[frame.columns[::-1]]), start="Mill")
    from_file = solver.solve(EXAMPLES / "minutes.csv", start="Mill")
    assert (shuffled.length, shuffled.tour) == (from_file.length, from_file.tour)


@pytest.mark.parametrize(
    ("problem", "error", "words"),
    [
        ([], meguri.InvalidArgument, "no cities"),
        (meguri.Matrix([]), meguri.InvalidArgument, "no cities"),
        (np.zeros((0, 2)), meguri.InvalidArgument, "no cities"),
        ([(0, 0), (1, math.nan)], meguri.InvalidArgument, "NaN is not a number"),
        ({"lat": [135], "lon": [35]}, meguri.InvalidArgument, "swapped"),
        ([(0, 0), (1, "2")], TypeError, "y at position 1 is '2'"),
        ([(0, 0), (1,)], ValueError, "position 1 has 1 coordinates"),
        ([1, 2, 3], TypeError, "position 0 is 1, not a pair"),
        (set(CORNERS), TypeError, "in order, not set"),
        (None, TypeError, "not NoneType"),
        (np.zeros((5, 5)), ValueError, "meguri.Matrix"),
        (pd.DataFrame(dict.fromkeys("abcde", XS[:3])), ValueError, "which columns are the coord"),
        (
            pd.DataFrame({"x": [0, None, 1], "y": [0, None, 1], "n": ["a", "", "c"]}),
            ValueError,
            "position 1 is empty",
        ),
        (meguri.Matrix(np.zeros((2, 3))), ValueError, "must be square"),
        ({"x": XS, "y": YS, "lat": XS, "lon": YS}, ValueError, "only one pair"),
        ({"x": XS, "y": YS[1:]}, ValueError, "differ in length"),
        (meguri.Matrix([[0, 1, 2], [1, 0, 2]]), ValueError, "must be square"),
        (meguri.Matrix([[0, "1"], [1, 0]]), TypeError, "position 1 is '1'"),
        ("no-such-file.tsp", FileNotFoundError, "no-such-file.tsp"),
        ("x,y\n1,2\n", ValueError, "content of a file"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(solver, problem, error, words):
    with pytest.raises(error, match=words):
        solver.solve(problem)


def test_a_problem_and_a_tour_beyond_the_default_size_of_a_message(solver):
    # On a circle the order of the input is the best, and no search has to find it.
    angles = np.linspace(0, 2 * math.pi, 1_500_000, endpoint=False)
    points = 1e6 * np.column_stack([np.cos(angles), np.sin(angles)])
    result = solver.solve(points, warm_start=range(len(points)), target_length=7e6, time_limit=300)
    assert np.array_equal(np.sort(result.order), np.arange(len(points)))
    assert result.length == pytest.approx(measure(points, result.order))
    assert len(result.to_svg()) < 1 << 20


def test_a_large_matrix_and_a_large_file_go_in_pieces(solver, tmp_path):
    costs = np.random.default_rng(1).integers(1, 1000, (800, 800))
    result = solver.solve(meguri.Matrix(costs, ids=range(800), name="wide"), max_steps=1)
    assert result.length == costs[result.order, np.roll(result.order, -1)].sum()
    assert (result.tour, result.problem.name) == (list(map(str, result.order)), "wide")

    points = scattered(20_000)
    pd.DataFrame(points, columns=["x", "y"]).to_csv(tmp_path / "many.csv", index=False)
    result = solver.solve(tmp_path / "many.csv", time_limit=0.1)
    assert result.length == pytest.approx(measure(points, result.order))
    assert result.problem.name == "many"


def test_a_notebook_draws_the_tour(solver):
    ids = ["<script>", "b & c", "\x01", "東京"]
    result = solver.solve(meguri.Points(CORNERS, ids=ids, name="</svg>"), start="<script>")
    shown, _ = DisplayFormatter().format(result)
    picture = ElementTree.fromstring(shown["image/svg+xml"])
    texts = {text.text for text in picture.iter(f"{SVG}text")}
    assert texts == {"<script>", "b & c", " ", "東京", "</svg> · 4 cities · length 14"}
    # From the bottom left corner of a rectangle of 3 by 4, and round it either way.
    outline = picture.find(f"{SVG}path").get("d")
    assert outline in ("M100 2500l1800 0l0 -2400l-1800 0z", "M100 2500l0 -2400l1800 0l0 2400z")
    assert 'z"' not in solver.solve(CORNERS, open=True).to_svg()
    assert "<circle" in solver.solve([(5, 5)]).to_svg()


def test_a_notebook_shows_a_matrixs_tour_as_text(client):
    result = client.solve(meguri.Matrix([[0, 1], [2, 0]]))
    text = f"<Result of job {result.job_id}: 2 cities, length 3>"
    assert DisplayFormatter().format(result)[0] == {"text/plain": text}
    with pytest.raises(ValueError, match="no coordinates"):
        result.to_svg()


def test_a_result_outlives_its_client_and_can_be_pickled(shared_lab):
    with meguri.Client(shared_lab.address) as client:
        result = client.solve(meguri.Points(CORNERS, ids="abcd"))
    copy = pickle.loads(pickle.dumps(result))
    assert (sorted(copy.tour), copy.to_svg()) == (list("abcd"), result.to_svg())
