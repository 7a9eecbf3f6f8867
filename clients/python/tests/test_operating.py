"""Retrying jobs, and operating the queue and its launchers."""

import pytest
from lab import until

import meguri

TRIANGLE = [(0, 0), (3, 0), (3, 4)]


def test_a_paused_queue_holds_jobs_and_cancelled_ones_can_be_retried(client):
    assert client.pause_queue().paused
    job, batch = client.submit(TRIANGLE), client.sweep([TRIANGLE], repeats=2)
    assert (client.queue().queued_jobs, client.queue().running_jobs) == (3, 0)
    with pytest.raises(meguri.Error, match="only a failed or cancelled job"):
        job.retry()
    assert job.cancel().retry().state == "queued"
    assert batch.cancel().retry().counts["cancelled"] == 2
    assert batch.retry(include_cancelled=True).counts["queued"] == 2
    assert not client.resume_queue().paused
    assert (job.wait().length, batch.wait().counts["succeeded"]) == (12, 2)


def test_a_drained_launcher_takes_no_job(client):
    (launcher,) = client.launchers()
    assert (launcher.slots, launcher.draining, launcher.hosts) == (4, False, [])
    assert client.drain_launcher(launcher.name).launchers[0].draining
    job = client.submit(TRIANGLE)
    until("it says why it waits", lambda: "drain" in job.refresh().reason)
    assert not client.resume_launcher(launcher.name).launchers[0].draining
    assert job.wait().length == 12
    with pytest.raises(meguri.NotFound, match="nobody"):
        client.drain_launcher("nobody")
