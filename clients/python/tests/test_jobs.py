"""Submitting, watching, waiting and cancelling, and the reasons for refusals."""

import math
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from lab import ROOT, scattered, until

import meguri
from meguri import _wire as wire
from meguri._keywords import Options
from meguri._options import write_options

CITIES = scattered(3000)
TRIANGLE = [(0, 0), (3, 0), (3, 4)]
NIGHT = timedelta(hours=8)


def test_a_watch_follows_a_job_to_its_end(client):
    job = client.submit(CITIES, time_limit=1, algorithm="lk")
    seen = list(job.watch())
    lengths = [it.length for it in seen if it.length is not None]
    assert [it.done for it in seen] == [False] * (len(seen) - 1) + [True]
    assert lengths == sorted(lengths, reverse=True)
    assert (job.state, job.wait().length) == ("succeeded", lengths[-1])
    assert job.convergence().length.min() == job.length


def test_a_cancelled_job_keeps_its_tour(client):
    job = client.submit(CITIES, time_limit=NIGHT)
    next(it for it in job.watch() if it.length)
    assert (len(job.result.order), job.result.stop_reason) == (3000, None)
    assert set(job.convergence()["run"]) == {1}
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.2)
    assert job.refresh().state == "running"

    assert job.cancel().state == job.cancel().state == "cancelled"
    with pytest.raises(meguri.JobFailed, match="was cancelled") as raised:
        job.wait()
    assert raised.value.code == "CANCELLED"
    result = raised.value.job.result
    for start in (job, result, result.order):
        assert client.solve(CITIES, warm_start=start, max_steps=1).length <= result.length


def test_an_interrupt_cancels_the_job_of_solve(client, shared_lab):
    script = f"""
import meguri, random, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
points = [(random.random(), random.random()) for _ in range(3000)]
meguri.Client("{shared_lab.address}").solve(points, time_limit=3600, owner="impatient")
"""
    command = [sys.executable, "-c", script]
    source = ROOT / "clients/python/src"
    with subprocess.Popen(command, cwd=source, stderr=subprocess.PIPE, text=True) as user:
        job = until("it is submitted", lambda: next(client.jobs(owner="impatient"), None))
        next(it for it in job.watch() if it.length)
        user.send_signal(signal.SIGINT)
        assert f"client.job({job.id}).result" in user.stderr.read()
    assert job.refresh().state == "cancelled"


def test_a_failed_job_raises_its_reason(client):
    costs = [[0, 1, None], [1, 0, None], [None, None, 0]]
    with pytest.raises(meguri.JobFailed, match="island") as raised:
        client.solve(meguri.Matrix(costs, ids=["a", "b", "island"]))
    job = raised.value.job
    assert (job.state, job.result, "island" in job.reason) == ("failed", None, True)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (str(copy), copy.code) == (str(raised.value), "FAILED")


def test_options_come_back_as_they_are_taken(client):
    asked = {"algorithm": "tabu", "ranks": 2, "transport": "threads", "seed": 2**64 - 1}
    asked |= {"cooperation": "tabu-entries", "tabu_tenure": 9, "tabu_aspiration": False}
    asked |= {"time_limit": 0.25, "target_length": 0.5, "distance": "as-given", "start": "2"}
    job = client.submit(scattered(50), labels={"n": 50}, stall_time=None, **asked)
    assert asked.items() <= job.options.items()
    assert job.labels == {"n": "50"}
    assert client.submit(job.problem, **job.options).options == job.options


def test_every_field_of_the_options_has_a_keyword():
    fields = set(wire.Options.DESCRIPTOR.fields_by_name) - {"tabu"}
    fields |= {f"tabu_{name}" for name in wire.TabuOptions.DESCRIPTOR.fields_by_name}
    shared = write_options({"cooperation": "none"}, numbered=False).ListFields()
    keywords = set(Options.__annotations__) - {"cooperation"}
    assert keywords | {field.name for field, _ in shared} == fields


def test_a_job_says_why_it_waits(client):
    later = client.submit(TRIANGLE, not_before=datetime.now() + NIGHT, priority=-3)
    hours = [f"{datetime.now(UTC) + NIGHT * n:%H:%M}" for n in (1, 2)]
    closed = client.submit(TRIANGLE, window=(*hours, "UTC"))
    assert (later.state, later.length) == ("queued", None)
    assert "before" in later.reason and "window" in closed.reason
    assert later.cancel().result is None


def test_a_request_id_makes_a_submission_repeatable(client):
    first, again = (client.submit(TRIANGLE, request_id="once") for _ in range(2))
    assert first.id == again.id != client.submit(TRIANGLE).id
    with pytest.raises(meguri.Error, match="once") as raised:
        client.submit(TRIANGLE, request_id="once", open=True)
    assert raised.value.code == "ALREADY_EXISTS"


def test_threads_share_a_client(client):
    with ThreadPoolExecutor(8) as pool:
        lengths = pool.map(lambda n: client.solve([(0, 0), (n, 0)]).length, range(16))
    assert list(lengths) == list(range(0, 32, 2))


def test_a_refusal_has_the_servers_reason_and_field(client):
    with pytest.raises(ValueError, match="3 is not between 1 and the number of ranks") as raised:
        client.solve(CITIES, ranks=2, groups=3)
    error = pickle.loads(pickle.dumps(raised.value))
    assert type(error) is meguri.InvalidArgument
    assert (error.code, error.field) == ("INVALID_ARGUMENT", "options.groups")
    with pytest.raises(meguri.NotFound, match="job 999999"):
        client.job(999_999)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"time": 5}, TypeError, "no option 'time'; did you mean"),
        ({"time_limit": "5s"}, TypeError, "time_limit: '5s' is neither"),
        ({"time_limit": math.inf}, ValueError, "time_limit: inf"),
        ({"time_limit": -1}, meguri.InvalidArgument, "time_limit: must be between"),
        ({"ranks": 1.5}, TypeError, "ranks: "),
        ({"seed": -1}, ValueError, "seed: "),
        ({"algorithm": "best"}, ValueError, "not one of auto, tabu, lk, eax"),
        ({"cooperation": True}, ValueError, "not one of all, tours"),
        ({"open": "no"}, TypeError, "neither True nor False"),
        ({"start": 1}, TypeError, "these cities have ids"),
        ({"fixed_edges": ["ab"]}, TypeError, "not a pair"),
        ({"warm_start": "abc"}, TypeError, "warm_start: give a result"),
        ({"warm_start": [0, -1, 2]}, ValueError, "not positions from 0"),
        ({"progress": True}, TypeError, "progress: True is not a function"),
    ],
)
def test_a_bad_option_is_named(solver, options, error, words):
    with pytest.raises(error, match=words):
        solver.solve(meguri.Points(TRIANGLE, ids="abc"), **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"window": "20:00-07:00"}, "three strings"),
        ({"not_before": "22:00"}, "not_before: '22:00' is not a datetime"),
        ({"owner": 5}, "owner: 5 is not a string"),
    ],
)
def test_a_bad_option_of_the_queue_is_named(client, options, words):
    with pytest.raises(TypeError, match=words):
        client.submit(TRIANGLE, **options)


def test_a_sweep_is_problems_by_values_by_repeats(client):
    shapes = [{"ranks": 1}, {"ranks": 2, "transport": "threads"}]
    vary = {"algorithm": ["lk", "tabu"], "shape": shapes}
    problems = [scattered(30), scattered(40)]
    batch = client.sweep(problems, vary=vary, repeats=2, seed=5, max_steps=9, name="grid")
    seen = list(batch.watch())
    assert (seen[-1].done, batch.counts["succeeded"]) == (True, 16)
    assert client.batch(batch.id).name == "grid"
    settings = {
        (job.problem.cities, job.options["algorithm"], job.options["ranks"], job.options["seed"])
        for job in client.jobs(batch=batch)
    }
    assert len(settings) == 16 and {seed for *_, seed in settings} == {5, 6}


def test_a_sweep_takes_a_warm_start_and_is_found_by_its_name(client):
    good = client.solve(CITIES, time_limit=1)
    for start in (good, "best"):
        batch = client.sweep([good.problem], warm_start=start, max_steps=1, name="warm").wait()
        assert next(client.jobs(batch=batch)).length <= good.length
    assert client.batch("warm").id == batch.id


def test_a_batch_is_cancelled_whole(client):
    batch = client.sweep([CITIES], repeats=6, time_limit=NIGHT)
    with pytest.raises(TimeoutError):
        batch.wait(timeout=0.2)
    assert batch.cancel().counts["cancelled"] == 6


def test_a_bad_sweep_queues_nothing(client):
    with pytest.raises(meguri.InvalidArgument, match="ranks"):
        client.sweep([TRIANGLE], vary={"ranks": [1, 0]}, owner="careless")
    with pytest.raises(TypeError, match="needs a list of values"):
        client.sweep([TRIANGLE], vary={"algorithm": "lk"}, owner="careless")
    with pytest.raises(TypeError, match="a list of problems"):
        client.sweep("a.tsp", owner="careless")
    assert not list(client.jobs(owner="careless"))
