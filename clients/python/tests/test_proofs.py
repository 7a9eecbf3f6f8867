"""Asking for a proof, and finding what is proven."""

import pickle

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


def test_the_command_verifies_a_results_certificate(solver, lab) -> None:
    (lab.folder / "p.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in scattered(60)))
    result = pickle.loads(pickle.dumps(solver.solve(lab.folder / "p.csv", certificate=True)))
    assert (result.proven, result.lower_bound) == (True, result.length)
    result.write(lab.folder / "p.tour")
    (lab.folder / "p.proof").write_bytes(result.certificate())
    lab.run("check p.csv p.tour --proof p.proof")
    with pytest.raises(meguri.Error, match="no certificate"):
        solver.solve(scattered(5)).certificate()


def test_that_there_is_no_tour_is_proven(client: meguri.Client) -> None:
    star = meguri.Matrix([[0, 1, 1], [1, 0, None], [1, None, 0]])
    with pytest.raises(meguri.JobFailed, match="there is no tour") as raised:
        client.solve(star, prove=True)
    assert raised.value.job.proven and raised.value.job.no_tour
    with pytest.raises(meguri.JobFailed, match="there is no tour") as here:
        meguri.solve(star, prove=True)
    assert here.value.no_tour and raised.value.no_tour
