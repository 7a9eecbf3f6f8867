"""What the package says of itself: its version, its stub, and its manual."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from lab import EXAMPLES, ROOT, fenced

import meguri
from meguri import _wire as wire
from meguri._problems import ROLES

MANUAL = ["docs/python.md", "docs/python-client.md"]
PROJECT = tomllib.loads((ROOT / "clients/python/pyproject.toml").read_text())["project"]


def test_the_package_has_the_version_of_the_server():
    cargo = tomllib.loads((ROOT / "Cargo.toml").read_text())
    assert PROJECT["version"] == cargo["workspace"]["package"]["version"]


def public(kind):
    return {name for name in [*dir(kind), *kind.__annotations__] if name[0] != "_"}


@pytest.mark.parametrize("name", ["Client", "Job", "Batch"])
def test_each_asyncio_twin_has_every_method(name):
    assert public(getattr(meguri, f"Async{name}")) == public(getattr(meguri, name))


def test_the_stub_describes_the_native_module(tmp_path):
    source = str(ROOT / "clients/python/src")
    done = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "meguri._native"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": source, "MYPYPATH": source},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_wheel_has_no_service_in_it():
    tree = "cargo tree --locked --package meguri-python --edges normal,build --prefix none"
    crates = subprocess.check_output(tree.split(), cwd=ROOT, text=True)
    folders = set(re.findall(rf"\({re.escape(str(ROOT))}/(\w+)", crates))
    assert folders == {"clients", "solver"}
    assert not re.findall(r"^(tokio|tonic|sqlx|prost)", crates, re.MULTILINE)


def test_every_kind_of_column_can_be_named():
    assert set(ROLES) == set(wire.Columns.DESCRIPTOR.fields_by_name)


def test_the_manual_has_every_public_name():
    manual = "".join((ROOT / page).read_text() for page in MANUAL)
    names = list(meguri.__all__)
    for kind in ("Client", "Job", "Batch", "Result", "Progress", "Queue", "Launcher", "Host"):
        names += public(getattr(meguri, kind))
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


@pytest.mark.parametrize("page", [*MANUAL, "clients/python/README.md"])
def test_the_examples_run_and_give_what_they_say(page, lab, secure_lab, monkeypatch):
    lab.serve()
    monkeypatch.chdir(secure_lab.folder)
    (secure_lab.folder / "examples").symlink_to(EXAMPLES)
    (secure_lab.folder / "token.txt").write_text(secure_lab.tokens["submitter"])
    examples, names = [text for language, text in fenced(page) if language == "python"], {}
    assert examples
    for example in examples:
        example = example.replace("127.0.0.1:50051", lab.address)
        example = example.replace("cluster.example:50051", secure_lab.address)
        claim = r"\1assert (found := \2) == \3, found"
        exec(re.sub(r"^( *)(.*\S) +# → (.*)$", claim, example, flags=re.MULTILINE), names)  # noqa: S102
