"""Outages, TLS and tokens."""

import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import pytest
from lab import PATIENCE, scattered, until

import meguri

TRIANGLE = [(0, 0), (3, 0), (3, 4)]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=lambda it: it.name)
def test_watches_and_calls_go_on_across_a_restart(lab, ending):
    server, client = lab.serve(), meguri.Client(lab.address, patience=PATIENCE)
    batch = client.sweep([scattered(3000)], time_limit=3600)
    job = next(client.jobs(batch=batch))
    of_job, of_batch = job.watch(), batch.watch()
    next(it for it in of_job if it.length)
    assert not next(of_batch).done

    server.send_signal(ending)
    server.wait()
    with ThreadPoolExecutor() as pool:
        during = [pool.submit(list, of_job), pool.submit(list, of_batch)]
        during.append(pool.submit(client.solve, TRIANGLE))
        with pytest.raises(meguri.Unavailable):
            meguri.Client(lab.address, patience=0.5).job(job.id)
        assert not any(call.done() for call in during)
        lab.serve()
        client.job(job.id).cancel()
        jobs, batches, result = (call.result() for call in during)
    assert (jobs[-1].state, len(job.result.order)) == ("cancelled", 3000)
    assert (batches[-1].counts["cancelled"], result.length) == (1, 12)


def test_where_no_server_has_answered_a_call_fails_at_once_and_says_what_to_do(lab, monkeypatch):
    pauses = []
    sleep = time.sleep
    monkeypatch.setattr(time, "sleep", lambda seconds: (pauses.append(seconds), sleep(seconds)))
    with pytest.raises(meguri.Unavailable, match="refused.*`meguri serve`.*meguri.solve") as raised:
        meguri.Client(lab.address).solve(TRIANGLE)
    assert lab.address in str(raised.value) and sum(pauses) < 0.5


def test_with_patience_a_client_waits_for_a_server_to_start(lab):
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(meguri.Client(lab.address, patience=PATIENCE).solve, TRIANGLE)
        assert not wait([solving], timeout=1).done
        lab.serve()
        assert solving.result().length == 12


def test_a_solve_under_way_survives_a_restart_with_the_default_patience(lab):
    server, other = lab.serve("--slots 1"), meguri.Client(lab.address, patience=PATIENCE)
    other.pause_queue()
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(meguri.Client(lab.address).solve, TRIANGLE)
        until("it is submitted", lambda: list(other.jobs()))
        server.kill()
        server.wait()
        assert not wait([solving], timeout=1.5).done
        lab.serve()
        other.resume_queue()
        assert solving.result().length == 12


def test_a_watch_gives_up_when_its_patience_or_its_timeout_ends(lab):
    server = lab.serve()
    job = meguri.Client(lab.address, patience=0.5).submit(TRIANGLE, ranks=64)
    patient = meguri.Client(lab.address).job(job.id)
    server.terminate()
    server.wait()
    with pytest.raises(ConnectionError, match=f"{lab.address} is unavailable") as raised:
        job.wait()
    assert raised.value.code == "UNAVAILABLE"
    with pytest.raises(TimeoutError):
        patient.wait(timeout=0.5)


class LossyRelay:
    """Passes connections on to a lab's server. While `is_deaf`, the answers are lost."""

    def __init__(self, lab):
        self.is_deaf = False
        self._server = (lab.host, int(lab.address.rpartition(":")[2]))
        self._listener = socket.create_server((lab.host, 0))
        self._sockets = []
        self.address = f"{lab.host}:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        sockets, self._sockets = self._sockets, []
        for end in sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        self.is_deaf = False

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self.cut()

    def _accept(self):
        with suppress(OSError), self._listener:
            while True:
                near, far = self._listener.accept()[0], socket.create_connection(self._server)
                self._sockets += [near, far]
                for way in ((near, far, False), (far, near, True)):
                    threading.Thread(target=self._pass_on, args=way, daemon=True).start()

    def _pass_on(self, source, sink, is_answer):
        with suppress(OSError), source:
            while data := source.recv(1 << 16):
                if not (is_answer and self.is_deaf):
                    sink.sendall(data)


def test_a_submission_whose_answer_is_lost_makes_one_job(lab):
    lab.serve()
    relay = LossyRelay(lab)
    direct, client = meguri.Client(lab.address), meguri.Client(relay.address, patience=PATIENCE)
    assert not list(client.jobs())
    relay.is_deaf = True
    with ThreadPoolExecutor() as pool:
        submitting = pool.submit(client.submit, TRIANGLE)
        until("the job is stored", lambda: list(direct.jobs()))
        assert not submitting.done()
        relay.cut()
        assert [submitting.result().id] == [job.id for job in direct.jobs()]
    relay.close()


def test_tls_and_tokens(secure_lab):
    def client(token):
        address, authority = f"https://{secure_lab.address}", secure_lab.folder / "ca.pem"
        return meguri.Client(address, token=token, tls_ca=authority)

    tokens = secure_lab.tokens
    submitter, reader = client(tokens["submitter"]), client(tokens["reader"])
    assert len(submitter.solve(scattered(40_000), time_limit=0.1).tour) == 40_000
    assert list(reader.history().owner) == ["submitter-1"]

    secure_lab.run("token revoke submitter-1")
    for who, code, words in (
        (reader, "PERMISSION_DENIED", "has the role reader"),
        (client(None), "UNAUTHENTICATED", "asks for a token"),
        (submitter, "UNAUTHENTICATED", "revoked"),
    ):
        # The larger problem is refused while it is being uploaded.
        for problem in (TRIANGLE, scattered(200_000)):
            with pytest.raises(meguri.AccessDenied, match=words) as raised:
                who.submit(problem)
            assert raised.value.code == code


def test_the_environment_names_the_server_the_authority_and_the_token(secure_lab, monkeypatch):
    monkeypatch.setenv("MEGURI_SERVER", secure_lab.address)
    monkeypatch.setenv("MEGURI_TLS_CA", str(secure_lab.folder / "ca.pem"))
    monkeypatch.setenv("MEGURI_TOKEN", secure_lab.tokens["reader"])
    assert not list(meguri.Client().jobs())
    (secure_lab.folder / "token").write_text(secure_lab.tokens["submitter"] + "\n")
    monkeypatch.setenv("MEGURI_TOKEN_FILE", str(secure_lab.folder / "token"))
    assert meguri.Client().solve(TRIANGLE).length == 12


def test_tls_that_cannot_work_is_not_tried_again(lab, secure_lab):
    lab.serve()
    for address in (secure_lab.address, lab.address):
        with pytest.raises(meguri.Unavailable, match=f"TLS with https://{address} failed"):
            meguri.Client(f"https://{address}", patience=PATIENCE).job(1)


def test_a_limit_of_the_server_has_its_own_exception(lab):
    lab.serve("--max-streams 1")
    client = meguri.Client(lab.address, patience=0.5)
    job = client.submit(TRIANGLE, ranks=64)
    watch = job.watch()
    next(watch)
    with pytest.raises(meguri.LimitExceeded, match="open streams") as raised:
        client.solve(TRIANGLE, ranks=64)
    assert raised.value.retry_after == 1
    assert "client.job(2).wait()" in raised.value.__notes__[0]

    # A watch that is dropped gives its stream back.
    del watch

    def has_room():
        with suppress(meguri.LimitExceeded):
            return next(job.watch())

    assert until("the stream is free", has_room).state == "queued"


def test_a_call_over_its_tokens_rate_is_made_again_after_the_delay(lab):
    token = lab.run("token create ada --role reader").strip()
    lab.serve("--max-rate-per-token 1")
    hasty = meguri.Client(lab.address, token=token, patience=0)
    with pytest.raises(meguri.LimitExceeded, match="calls a second") as raised:
        for _ in range(1000):
            list(hasty.jobs())
    assert 0 < raised.value.retry_after <= 1
    patient = meguri.Client(lab.address, token=token)
    assert [list(patient.jobs()) for _ in range(2)] == [[], []]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"address": "ftp://127.0.0.1"}, "neither host:port"),
        ({"token": "two words"}, "one word of ASCII"),
        ({"tls_ca": __file__.replace("test_connection", "lab")}, "no certificate"),
        ({"address": "http://127.0.0.1:1", "tls_ca": "ca.pem"}, "asks for no TLS"),
        ({"patience": -1}, "zero or more"),
    ],
)
def test_a_bad_way_to_a_server_is_refused_at_once(arguments, words):
    with pytest.raises(ValueError, match=words):
        meguri.Client(**arguments)
