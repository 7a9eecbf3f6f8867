"""Asking for the routes of a fleet."""

import datetime
import pickle
from xml.etree import ElementTree

import numpy
import pandas
import pytest

import meguri

pytestmark = pytest.mark.filterwarnings("ignore:the distances have no unit")

STOPS = pandas.DataFrame(
    {
        "name": ["yard", "east", "beyond", "north", "far"],
        "x": [0, 10, 20, 0, 0],
        "y": [0, 0, 0, 10, 90],
        "opens": [None, datetime.time(9), None, None, None],
        "closes": [None, "9:30", None, None, "8:30"],
        "service": pandas.to_timedelta([None, 10, 10, 10, 10], unit="min"),
        "demand": [None, 6, 6, 3, 1],
    }
)


def solve(client, **more: object) -> meguri.Result:
    options = {"vehicles": 2, "capacity": 10, "speed": "60km/h", "shift": "08:00-12:00"}
    return client.solve(STOPS, start="yard", **{"max_steps": 2000, **options, **more})


def test_a_data_frame_gives_routes_with_their_times(client: meguri.Client) -> None:
    result = solve(client)
    assert result.length == pytest.approx(50 + 500**0.5)
    alone = min(result.routes, key=lambda route: route.length)
    assert (alone.order, alone.tour, alone.length, alone.load) == ([1], ["east"], 20, 6)
    assert alone.visits[1].departure == (9 * 60 + 10) * 60
    assert [(it.id, it.position) for it in result.unserved] == [("far", 4)]
    assert "2 routes, 1 unserved" in repr(result)
    assert pickle.loads(pickle.dumps(result)).routes == result.routes
    assert len(ElementTree.fromstring(result.to_svg()).findall("{*}path")) == 2

    assert solve(client, max_steps=1, warm_start=result).length == result.length
    assert solve(client, objective="longest").longest == 40
    options = client.job(result.job_id).options
    kind = {name: options[name] for name in ("start", "vehicles", "capacity", "speed", "shift")}
    assert client.best(result.problem, **kind).job_id == result.job_id
    listed = next(job for job in client.jobs() if job.id == result.job_id)
    assert listed.result is not None and listed.result.routes == result.routes


def test_routes_in_this_process_are_the_servers(client: meguri.Client) -> None:
    here, there = solve(meguri, seed=1), solve(client, seed=1)
    for name in ("length", "order", "routes", "unserved", "longest", "problem"):
        assert getattr(here, name) == getattr(there, name)
    assert solve(meguri, max_steps=1, warm_start=there).length == there.length


def test_routes_give_a_frame_with_their_unserved_stops(solver) -> None:
    result = solve(solver)
    frame = result.to_frame()
    assert frame.leg.sum() == pytest.approx(result.length)
    assert frame.kind.value_counts().to_dict() == {"stop": 3, "start": 2, "end": 2, "unserved": 1}
    east, far = (frame.set_index("id").loc[id] for id in ("east", "far"))
    assert (east.stop, east.position, east.departure, east.demand) == (1, 1, 550 * 60, "6")
    assert far.reason == result.unserved[0].reason and pandas.isna(far.vehicle)
    assert result.to_bytes("sol").startswith(b"Route #1:")
    with pytest.raises(ValueError, match="write routes to a .sol file"):
        result.to_bytes("tour")


def test_a_matrix_and_a_fleet_go_with_a_new_problem_or_a_stored_one(solver) -> None:
    fleet = [{"name": "small", "capacity": 7}, {"name": "large", "capacity": 9}]
    table = {"distances": [[1000] * 5] * 5, "durations": [[60] * 5] * 5}
    for problem, files in [
        (STOPS, {"matrix": table}),
        (solve(solver).problem, {"matrix": table["distances"], "durations": [[1] * 5] * 5}),
    ]:
        result = solver.solve(problem, start="yard", fleet=fleet, max_steps=2000, **files)
        assert (result.length, result.unserved) == (6000, [])
        assert [route.vehicle for route in result.routes] == ["small", "large"]


def test_a_sweep_varies_the_vehicles(client: meguri.Client) -> None:
    options = {"start": "yard", "capacity": 10, "speed": "60km/h", "max_steps": 2000}
    batch = client.sweep([STOPS], vary={"vehicles": [1, 2]}, **options)
    batch.wait()
    history = client.history(batch=batch.id)
    assert history[["vehicles", "routes", "unserved"]].values.tolist() == [[1, 1, 1], [2, 2, 0]]


def test_a_bad_cell_is_named(solver) -> None:
    with pytest.raises(meguri.InvalidArgument, match='line 3, column "demand"'):
        solver.solve(STOPS.assign(demand=[0, -6, 6, 3, 1]), vehicles=2, speed="60km/h")


def test_a_frame_leaves_a_matrix_file_its_decimal_commas(solver, tmp_path) -> None:
    (tmp_path / "km.csv").write_text("0;1,125;2,5\n1,125;0;1\n2,5;1;0\n")
    stops = pandas.DataFrame({"x": [0, 1.125, 2], "y": 0, "street": list("abc")})
    assert solver.solve(stops, matrix=tmp_path / "km.csv").length == 4.625


def test_a_files_decimal_comma_leaves_pythons_numbers_alone(solver, tmp_path) -> None:
    (tmp_path / "stops.csv").write_text("x;y;demand\n0;0;\n1;0;1,000\n1;1;1,000\n")
    stops, fleet = meguri.File(tmp_path / "stops.csv", decimal="comma"), [{"capacity": 1.125}]
    result = solver.solve(stops, matrix=[[1.125] * 3] * 3, fleet=fleet)
    assert (result.length, len(result.unserved)) == (2.25, 1)


def test_a_routers_table_may_hold_arrays() -> None:
    table = {"distances": numpy.full((3, 3), 1000)}
    assert meguri.solve([(0, 0), (1, 0), (1, 1)], matrix=table).length == 3000


@pytest.mark.parametrize(
    ("files", "error", "words"),
    [
        ({"fleet": 3}, TypeError, "fleet: give a path"),
        ({"fleet": {"name": "van", "capacity": 3}}, TypeError, "fleet: give a path"),
        ({"fleet": []}, ValueError, "fleet: it lists no vehicles"),
        ({"durations": meguri.File("a.csv")}, TypeError, "durations: give a path"),
    ],
)
def test_a_fleet_or_a_matrix_of_the_wrong_kind_is_named(files, error, words) -> None:
    with pytest.raises(error, match=words):
        meguri.solve([(0, 0), (1, 0)], **files)
