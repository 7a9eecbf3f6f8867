"""`meguri.solve`: that it is a server's equal, and a good guest in its process."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from lab import EXAMPLES, PATIENCE, ROOT, scattered, until

import meguri
from meguri._keywords import Options
from meguri._native import Search

CITIES = scattered(3000)
NIGHT = 8 * 3600


def python(script, **more):
    command = [sys.executable, "-c", script]
    return subprocess.Popen(command, cwd=ROOT / "clients/python/src", text=True, **more)


def rank_threads():
    def name(task):
        try:
            return (task / "comm").read_text()
        except OSError:
            return ""

    return sum(name(task).startswith("rank ") for task in Path("/proc/self/task").iterdir())


TABU = {"algorithm": "tabu", "tabu_candidates": 5, "tabu_tenure": 9, "tabu_worsening_ratio": 0.5}
TABU |= {"tabu_small_stall": 4, "tabu_medium_stall": 40, "tabu_warm_up": 3, "tabu_share_batch": 2}
TABU |= {"tabu_shared_tenure": 7, "tabu_aspiration": False, "cooperation": "none"}
FLEET = {"vehicles": 3, "capacity": 9, "shift": "08:00-20:00", "speed": "30km/h"}
SETTINGS = [
    {"algorithm": "lk", "ranks": 1, "groups": 1, "transport": "threads", "distance": "exact"},
    {"open": True, "start": "Depot", "time_limit": NIGHT, "stall_time": NIGHT},
    {"start": "Depot", "end": "Depot", "target_length": 1, "target_gap": 0},
    {"prove": False, "certificate": False},
    TABU,
    FLEET | {"objective": "longest", "start": "Depot"},
]


def test_every_option_is_among_those_compared():
    assert {"seed", "max_steps"}.union(*SETTINGS) == set(Options.__annotations__)


@pytest.mark.filterwarnings("ignore:the capacity limits nothing")
@pytest.mark.parametrize("options", SETTINGS, ids=lambda it: next(iter(it)))
def test_equal_seeds_and_steps_give_the_servers_result(client, options):
    path = EXAMPLES / "shops.csv"
    here, there = (it.solve(path, seed=7, max_steps=30, **options) for it in (meguri, client))
    for name in ("length", "tour", "routes", "proven", "stop_reason", "problem", "seed"):
        assert getattr(here, name) == getattr(there, name), name


@pytest.mark.parametrize(
    "options",
    [
        {"ranks": 0},
        {"ranks": 2, "groups": 3},
        {"prove": False, "certificate": True},
        {"time_limit": 0},
        {"start": "Depo"},
        {"tabu_tenure": 3},
        {"vehicles": 2, "shift": "morning"},
        {"vehicles": 2, "prove": True},
        {"fixed_edges": [("Depot", "nowhere")]},
        {"warm_start": [0, 0]},
    ],
    ids=str,
)
def test_refusals_are_the_servers(client, options):
    refusals = []
    for solver in (meguri, client):
        with pytest.raises(meguri.InvalidArgument) as raised:
            solver.solve(EXAMPLES / "shops.csv", **options)
        refusals.append((str(raised.value), raised.value.field, raised.value.code))
    assert refusals[0] == refusals[1]


def test_problems_and_answers_pass_between_this_process_and_a_server(client):
    here = meguri.solve(meguri.Points(CITIES, name="field"), max_steps=300)
    job = client.submit(here.problem, warm_start=here, max_steps=1)
    there = job.wait()
    assert there.problem == here.problem and there.length <= here.length
    assert meguri.solve(there.problem, warm_start=job, max_steps=1).length <= there.length
    with pytest.raises(meguri.InvalidArgument, match="only a server has this problem"):
        meguri.solve(pickle.loads(pickle.dumps(job.problem)))


def test_the_seed_that_was_drawn_repeats_a_search():
    first = meguri.solve(CITIES, max_steps=50)
    assert meguri.solve(CITIES, max_steps=50, seed=first.seed).order == first.order
    assert repr(first) == f"<Result: 3000 cities, length {first.length:.10g}>"
    assert repr(meguri.solve([(0, 0), (3, 4)])) == "<Result: 2 cities, length 10, proven shortest>"


def test_the_options_of_a_queue_are_taken():
    assert meguri.solve([(0, 0)], owner="ada", labels={"a": 1}, priority=1, request_id="r").proven
    for option in ({"not_before": datetime(2200, 1, 1)}, {"transport": "mpi"}):
        with pytest.warns(UserWarning, match="in this process"):
            meguri.solve([(0, 0)], **option)


def test_a_problem_without_a_tour_fails_with_its_cause():
    costs = [[0, 1, None], [1, 0, None], [None, None, 0]]
    with pytest.raises(meguri.JobFailed, match="island"):
        meguri.solve(meguri.Matrix(costs, ids=["a", "b", "island"]))


def test_progress_is_told_on_the_callers_thread_and_can_stop_the_search(solver):
    seen = []

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        seen.append(progress)
        if len(seen) == 2:
            raise StopIteration

    result = solver.solve(scattered(30_000), time_limit=NIGHT, ranks=2, progress=watch)
    assert len(seen) == 2 and seen[0].length >= seen[1].length >= result.length
    assert seen[0].elapsed < seen[1].elapsed
    assert (result.stop_reason, len(result.order)) == ("cancelled", 30_000)


def test_the_last_progress_is_the_result():
    seen = []
    result = meguri.solve(scattered(60), prove=True, progress=seen.append)
    assert (seen[-1].length, seen[-1].lower_bound) == pytest.approx((result.length,) * 2)


def test_an_error_in_the_callback_comes_out_and_ends_the_ranks():
    def fail(_):
        assert rank_threads() >= 3
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        meguri.solve(CITIES, time_limit=NIGHT, ranks=3, progress=fail)
    until("the ranks have ended", lambda: rank_threads() == 0)


def test_ctrl_c_stops_the_search_and_keeps_its_tour():
    script = f"""
import meguri, os, pickle, random, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
points = [(random.random(), random.random()) for _ in range(3000)]
threads = len(os.listdir("/proc/self/task"))
try:
    meguri.solve(points, time_limit={NIGHT}, ranks=2, progress=lambda _: print(flush=True))
except KeyboardInterrupt as interrupt:
    while len(os.listdir("/proc/self/task")) > threads:
        time.sleep(0.01)
    print(len(pickle.loads(pickle.dumps(interrupt.result)).tour), interrupt.result.stop_reason)
"""
    with python(script, stdout=subprocess.PIPE) as user:
        try:
            user.stdout.readline()
            user.send_signal(signal.SIGINT)
            assert user.communicate(timeout=PATIENCE)[0].split() == ["3000", "cancelled"]
        finally:
            user.kill()


def test_the_result_of_an_interrupt_is_an_ordinary_one():
    seen = []

    def interrupt(progress):
        seen.append(progress.length)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="its `result` is the best") as raised:
        meguri.solve(CITIES, time_limit=NIGHT, progress=interrupt)
    result = raised.value.result
    assert result.to_frame().leg.sum() == pytest.approx(result.length)
    assert type(result) is meguri.Result and result.length <= seen[0] * (1 + 1e-12)


def test_other_threads_run_while_it_searches():
    # With no switch of threads by the clock, only a call that gives up the GIL lets another run.
    search = Search(
        meguri.solve(CITIES, max_steps=1).problem._keeper.problem(), {"time_limit": NIGHT}, None
    )
    usual, may_go = sys.getswitchinterval(), threading.Event()
    sys.setswitchinterval(NIGHT)
    try:
        threading.Thread(target=lambda: (may_go.wait(), search.stop())).start()
        may_go.set()
        assert search.wait(PATIENCE) and search.stop_reason == "cancelled"
    finally:
        sys.setswitchinterval(usual)


def test_a_program_can_end_while_a_thread_searches():
    script = f"""
import meguri, random, threading
points, begun = [(random.random(), random.random()) for _ in range(3000)], threading.Event()
options = dict(time_limit={NIGHT}, progress=lambda _: begun.set())
threading.Thread(target=meguri.solve, args=[points], kwargs=options, daemon=True).start()
begun.wait()
"""
    with python(script) as user:
        assert user.wait(PATIENCE) == 0


def test_threads_solve_side_by_side():
    solve, problems = (
        partial(meguri.solve, seed=1, max_steps=50),
        [scattered(200, n) for n in range(8)],
    )
    with ThreadPoolExecutor(8) as pool:
        assert [it.order for it in pool.map(solve, problems)] == [
            solve(it).order for it in problems
        ]


# A test's process has the threads of gRPC, and no child touches them.
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_solve_even_if_forked_during_a_search(method):
    solve = partial(meguri.solve, seed=1, max_steps=50)
    problems = [meguri.Points(scattered(200, n), ids=range(200)) for n in range(2)]
    results = []

    def in_processes(_):
        with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
            results.extend(pool.map(solve, problems))
            with pytest.raises(meguri.InvalidArgument, match="ranks"):
                pool.submit(solve, problems[0], ranks=0).result()
        raise StopIteration

    meguri.solve(CITIES, time_limit=NIGHT, progress=in_processes)
    for result, problem in zip(results, problems, strict=True):
        own = solve(problem)
        assert (result.tour, result.to_bytes("csv")) == (own.tour, own.to_bytes("csv"))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_processes_draw_seeds_of_their_own():
    def seed_of_a_child():
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            return pool.submit(meguri.solve, [(0, 0)]).result().seed

    meguri.solve([(0, 0)])
    assert seed_of_a_child() != seed_of_a_child()


def test_a_panic_becomes_an_exception(monkeypatch):
    def doomed(*arguments):
        search = Search(*arguments)
        search._make_rank_panic()
        return search

    monkeypatch.setattr("meguri._local.Search", doomed)
    with pytest.raises(meguri.Error, match="rank 0 panicked") as raised:
        meguri.solve(CITIES, time_limit=NIGHT, ranks=2)
    assert raised.value.code == "INTERNAL"
    until("the ranks have ended", lambda: rank_threads() == 0)
    with pytest.raises(meguri.Error, match="panicked: as asked"):
        Search._panic_apart()


class Block(np.ndarray):
    def __iter__(self, *_):
        raise AssertionError("it was taken apart")

    tolist = __iter__


def test_arrays_are_not_taken_apart(solver):
    points = np.array(CITIES[:30], dtype=np.float32).view(Block)
    costs = np.arange(900).reshape(30, 30).view(Block)
    columns = {"東経": points[:, 0] / 10, "北緯": points[:, 1] / 20, "n": costs[0]}
    for problem in (points, meguri.Matrix(costs), columns):
        assert len(solver.solve(problem, max_steps=1).order) == 30
    roads = (costs * (1 - np.eye(30))).view(Block)
    assert solver.solve(points, matrix=roads, max_steps=1).length == 13_485


def test_solving_imports_nothing_heavy():
    script = """
import meguri, sys
meguri.solve([(0, 0), (3, 4)]).to_svg()
print(*{"asyncio", "google.protobuf", "grpc", "numpy", "pandas"} & {*sys.modules}, "Client" in dir(meguri))
"""
    with python(script, stdout=subprocess.PIPE) as user:
        assert user.stdout.read() == "True\n"
