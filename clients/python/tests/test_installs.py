"""The package as users get it: from a wheel, a source distribution or a git URL.

Each goes into a new environment outside the checkout. The builds share one target folder and are
not optimised, since only what they hold is tested.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile

import pytest
from lab import BINARY, ROOT

pytestmark = pytest.mark.timeout(1800)

PROJECT = tomllib.loads((ROOT / "clients/python/pyproject.toml").read_text())["project"]

# Run where there is neither NumPy nor pandas.
USER = """
import sys
import meguri

corners = [(0, 0), (3, 4), (3, 0), (0, 4)]
here = meguri.solve(corners, start=1)
print(here.length, here.tour[0], here.to_bytes("xlsx")[:2], "grpc" in sys.modules)
client = meguri.Client(sys.argv[1])
result = client.solve(corners, time_limit=10, algorithm="lk", start=1)
print(result.length, result.tour[0], result.to_svg()[:4])
try:
    client.solve([(0, 0)], ranks=0)
except meguri.InvalidArgument as error:
    print(error.field)
try:
    client.history()
except ImportError as error:
    print(error)
"""
PRINTED = """14.0 2 b'PK' False
14.0 2 <svg
options.ranks
data frames need pandas: pip install pandas
"""
MISTAKES = """
client.solve([(0, 0)], ranks='2').lenght
meguri.solve([(0, 0)], time_limt=2)
meguri.AsyncClient().solve([(0, 0)]).length
"""


def environment():
    optimised = tomllib.loads((ROOT / "Cargo.toml").read_text())["profile"]["dev"]["package"]
    flags = [f'--config=profile.dev.package."{name}".opt-level=0' for name in optimised]
    return {
        **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
        "CARGO_TARGET_DIR": str(BINARY.parents[1] / "installs"),
        "CARGO_INCREMENTAL": "0",
        "MATURIN_PEP517_ARGS": shlex.join(["--profile=dev", *flags]),
    }


def run(*command, cwd, check=True):
    done = subprocess.run(
        command, cwd=cwd, env=environment(), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0 or not check, done.stdout + done.stderr
    return done.stdout


def install(folder, *requirements):
    """The interpreter of a new environment that has only these."""
    venv.create(folder / "environment")
    python = folder / "environment/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--no-compile", *requirements, cwd=folder)
    return python


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository with the work tree's files, and nothing that was generated."""
    folder = tmp_path_factory.mktemp("checkout")
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(None, listed.split("\0")):
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in ("init", "add .", "commit --no-gpg-sign --message package"):
        run(*git, *words.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def dist(checkout, tmp_path_factory):
    """A folder with the source distribution, and the wheel that is made from it."""
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder]
    run(*build, cwd=checkout / "clients/python")
    return folder


def test_a_git_url_installs_with_the_oldest_dependencies(checkout, tmp_path, shared_lab):
    # The oldest have no wheels for later Pythons.
    oldest = [
        it.replace(">=", "==") for it in PROJECT["dependencies"] if sys.version_info < (3, 13)
    ]
    python = install(tmp_path, f"git+file://{checkout}#subdirectory=clients/python", *oldest)
    assert run(python, "-c", USER, shared_lab.address, cwd=tmp_path) == PRINTED


def test_one_wheel_installs_with_its_types_and_licences(dist, tmp_path, shared_lab):
    (wheel,) = dist.glob("meguri-*-cp311-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        for name in ("LICENSE-APACHE", "LICENSE-MIT"):
            path = f"meguri-{PROJECT['version']}.dist-info/licenses/{name}"
            assert archive.read(path) == (ROOT / name).read_bytes()
    python = install(tmp_path, wheel)
    assert run(python, "-c", USER, shared_lab.address, cwd=tmp_path) == PRINTED

    (tmp_path / "user.py").write_text(USER + MISTAKES)
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "user.py"]
    complaints = re.findall(r"error: .*\[(.*)\]", run(*mypy, cwd=tmp_path, check=False))
    assert sorted(complaints) == ["arg-type", "attr-defined", "attr-defined", "call-arg"]


def test_a_source_distribution_installs(dist, tmp_path, shared_lab):
    python = install(tmp_path, "--no-cache-dir", *dist.glob("*.tar.gz"))
    assert run(python, "-c", USER, shared_lab.address, cwd=tmp_path) == PRINTED
