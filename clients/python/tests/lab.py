"""A pytest plugin: real servers, each with a folder, a database and a loopback address of its own."""

import itertools
import os
import random
import re
import shlex
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import meguri

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "examples"
BINARY = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/meguri"

# Long enough for anything on a loaded machine. It only bounds how long a failure takes.
PATIENCE = 120

_numbers = itertools.count(1)


def until(what, probe):
    deadline = time.monotonic() + PATIENCE
    while not (found := probe()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.025)
    return found


def scattered(cities, seed=0):
    draw = random.Random(seed)
    return [(draw.uniform(0, 1000), draw.uniform(0, 1000)) for _ in range(cities)]


def fenced(page):
    """The language and the text of each block of code in a page of the docs."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


class Lab:
    def __init__(self, folder):
        self.folder = folder
        # With an address to itself, a server can restart on its port without a race for it.
        high, low = divmod(os.getpid() % (1 << 15), 256)
        self.host = f"127.{high | 0x80}.{low}.{next(_numbers)}"
        self.address = f"{self.host}:21000"
        self._environment = {**os.environ, "MEGURI_DATABASE": f"sqlite://{folder}/meguri.db"}
        self._processes = []

    def run(self, words):
        """What a `meguri` command that must succeed prints."""
        command = [BINARY, *shlex.split(words)]
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self._environment,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, words, *signs):
        """Starts a service, and returns once it has logged each of the signs."""
        log = self.folder / f"{len(self._processes)}.log"
        with log.open("w") as errors:
            command = [BINARY, *shlex.split(words)]
            process = subprocess.Popen(
                command, cwd=self.folder, env=self._environment, stderr=errors
            )
        self._processes.append(process)

        def is_ready():
            assert process.poll() is None, log.read_text()
            return all(sign in log.read_text() for sign in signs)

        until(f"meguri {words} is ready", is_ready)
        return process

    def serve(self, flags="--slots 4"):
        return self.start(f"serve --listen {self.address} {flags}", "listening", "joined")

    def serve_securely(self):
        """Serves with TLS, under the authority in ca.pem, and with a token for each of two roles."""
        key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc"
        for words in (
            f"{key} -subj /CN=authority -keyout ca.key -out ca.pem",
            (
                f"{key} -subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key "
                f"-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:{self.host}"
            ),
        ):
            command = ["openssl", "req", "-x509", *words.split()]
            subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
        roles = ("reader", "submitter")
        tokens = {role: self.run(f"token create {role}-1 --role {role}").strip() for role in roles}
        self.serve("--slots 2 --tls-cert server.pem --tls-key server.key")
        return tokens

    def close(self):
        for process in reversed(self._processes):
            process.send_signal(signal.SIGCONT)
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()


@contextmanager
def new_lab(factory):
    lab = Lab(factory.mktemp("lab"))
    try:
        yield lab
    finally:
        lab.close()


def pytest_configure():
    # Nothing of the user's own set-up may lead a test to a server that is not its own.
    for name in [name for name in os.environ if name.startswith("MEGURI_")]:
        del os.environ[name]


@pytest.fixture
def lab(tmp_path_factory):
    """A lab in which nothing runs yet."""
    with new_lab(tmp_path_factory) as lab:
        yield lab


@pytest.fixture
def secure_lab(tmp_path_factory):
    """A second lab, whose server has TLS and the `tokens`."""
    with new_lab(tmp_path_factory) as lab:
        lab.tokens = lab.serve_securely()
        yield lab


@pytest.fixture(scope="module")
def shared_lab(tmp_path_factory):
    """A lab whose server the tests of one file share."""
    with new_lab(tmp_path_factory) as lab:
        lab.serve()
        yield lab


@pytest.fixture(scope="module")
def client(shared_lab):
    with meguri.Client(shared_lab.address) as client:
        yield client


@pytest.fixture(params=["here", "server"])
def solver(request):
    """Each of the two things that have `solve`."""
    return meguri if request.param == "here" else request.getfixturevalue("client")
