"""The client for asyncio."""

import asyncio
import functools
import inspect

import pytest
from lab import scattered

import meguri

TRIANGLE = [(0, 0), (3, 0), (3, 4)]


def in_loop(test):
    return functools.wraps(test)(lambda **fixtures: asyncio.run(test(**fixtures)))


@in_loop
async def test_tasks_share_a_client_and_never_block(shared_lab, monkeypatch):
    monkeypatch.delattr("meguri._connection.Connection.run")
    async with meguri.AsyncClient(shared_lab.address) as client:
        solves = (client.solve([(0, 0), (n, 0)], owner="tasks") for n in range(8))
        results = await asyncio.gather(*solves)
        assert [it.length for it in results] == list(range(0, 16, 2))
        assert sorted(results[1].tour) == ["1", "2"] and "<svg" in results[1].to_svg()
        jobs = [job async for job in client.jobs(owner="tasks", sort="shortest")]
        assert (await jobs[-1].result()).length == 14
        assert len(await client.history(owner="tasks")) == len(jobs) == 8
        assert (await client.best(results[3].problem)).tour == results[3].tour

        batch = await client.sweep([TRIANGLE], vary={"algorithm": ["lk", "tabu"]}, max_steps=5)
        assert [it.done async for it in batch.watch()][-1]
        assert list((await client.summary(batch=batch))["mean"]) == [12, 12]

        job = await client.submit(scattered(40_000), time_limit=3600)
        with pytest.raises(TimeoutError):
            await job.wait(timeout=0.2)
        assert (await job.cancel()).state == "cancelled"
        assert not (await job.retry()).done and (await job.cancel()).done
        with pytest.raises(meguri.InvalidArgument) as raised:
            await client.solve(TRIANGLE, ranks=0)
        assert raised.value.field == "options.ranks"


@in_loop
async def test_cancelling_the_task_of_solve_cancels_its_job(shared_lab):
    async with meguri.AsyncClient(shared_lab.address) as client:
        begun = asyncio.Event()
        options = {"time_limit": 3600, "owner": "fickle", "progress": lambda _: begun.set()}
        task = asyncio.create_task(client.solve(scattered(3000), **options))
        await begun.wait()
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        assert [job.state async for job in client.jobs(owner="fickle")] == ["cancelled"]


@in_loop
async def test_it_fails_without_a_server_and_outlasts_a_restart(lab):
    async with meguri.AsyncClient(lab.address) as client:
        for problem in (TRIANGLE, scattered(40_000)):
            with pytest.raises(meguri.Unavailable, match="meguri serve"):
                await client.solve(problem)
    server = lab.serve()
    async with meguri.AsyncClient(lab.address) as client:
        await client.pause_queue()
        waiting = asyncio.create_task((await client.submit(TRIANGLE)).wait())
        await asyncio.sleep(0.1)
        server.kill()
        server.wait()
        assert not (await asyncio.wait([waiting], timeout=1))[0]
        await asyncio.to_thread(lab.serve)
        await client.resume_queue()
        assert (await waiting).length == 12


@in_loop
async def test_tls_and_tokens(secure_lab):
    def client(role):
        token, authority = secure_lab.tokens[role], secure_lab.folder / "ca.pem"
        return meguri.AsyncClient(secure_lab.address, token=token, tls_ca=authority)

    async with client("submitter") as submitter, client("reader") as reader:
        assert (await submitter.solve(TRIANGLE)).to_bytes("tour").endswith(b"EOF\n")
        for problem in (TRIANGLE, scattered(200_000)):
            with pytest.raises(meguri.AccessDenied, match="has the role reader"):
                await reader.submit(problem)


def test_a_client_serves_one_event_loop_after_another(shared_lab):
    client = meguri.AsyncClient(shared_lab.address)
    assert [asyncio.run(client.solve(TRIANGLE)).length for _ in range(2)] == [12, 12]


def test_its_methods_describe_themselves():
    submit = meguri.AsyncClient.submit
    assert inspect.iscoroutinefunction(submit) and submit.__doc__ == meguri.Client.submit.__doc__
    assert "warm_start" in inspect.signature(submit).parameters
    assert (submit.__name__, inspect.signature(submit).return_annotation) == ("submit", "AsyncJob")
