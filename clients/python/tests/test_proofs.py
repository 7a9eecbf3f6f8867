"""Asking for a proof, and finding what is proven."""

import pytest
from lab import scattered

import meguri


def test_a_proven_job_gives_its_certificate_and_is_found_as_proven(client: meguri.Client) -> None:
    labels = {"test": "proofs"}
    job = client.submit(scattered(60), certificate=True, labels=labels)
    result = job.wait()
    assert (result.proven, result.stop_reason) == (True, "optimal")
    assert (job.proven, job.lower_bound, job.open_nodes) == (True, result.length, 0)
    assert job.options["prove"] and "time_limit" not in job.options
    assert job.certificate().startswith(b"meguri proof")

    other = client.submit(job.problem, prove=False, time_limit=0.1, labels=labels)
    assert not other.wait().proven
    with pytest.raises(meguri.Error, match="has no certificate"):
        other.certificate()
    assert [it.id for it in client.jobs(proven=True, labels=labels)] == [job.id]
    assert [it.id for it in client.jobs(proven=False, labels=labels)] == [other.id]


def test_that_there_is_no_tour_is_proven(client: meguri.Client) -> None:
    star = meguri.Matrix([[0, 1, 1], [1, 0, None], [1, None, 0]])
    with pytest.raises(meguri.JobFailed, match="there is no tour") as raised:
        client.solve(star, prove=True)
    assert raised.value.job.proven and raised.value.job.no_tour
