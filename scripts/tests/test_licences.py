"""`scripts/licences` on a workspace of one crate with one dependency."""

import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "licences"
OWN = 'license = "MIT OR Apache-2.0"\nauthors = ["The Meguri authors"]'


@pytest.fixture
def licences(tmp_path):
    def run(theirs, *words, ours=OWN):
        uses = '[workspace]\n[dependencies]\ntheirs = { path = "../theirs" }'
        for name, rest in {"ours": f"{ours}\n{uses}", "theirs": theirs}.items():
            (tmp_path / name / "src").mkdir(parents=True)
            (tmp_path / name / "src/lib.rs").touch()
            (tmp_path / name / "LICENSE").write_text(f"The terms of {name}.")
            manifest = f'[package]\nname = "{name}"\nversion = "1.0.0"\nedition = "2024"\n{rest}'
            (tmp_path / name / "Cargo.toml").write_text(manifest)
        root = tmp_path / "ours"
        subprocess.run(["cargo", "generate-lockfile", "--offline", "-q"], cwd=root, check=True)
        return subprocess.run([SCRIPT, root, *words], capture_output=True, text=True, check=False)

    return run


@pytest.mark.parametrize(
    "expression",
    [
        "MIT",
        "GPL-3.0-only OR MIT",
        "Apache-2.0/MIT",
        "Apache-2.0 WITH LLVM-exception",
        "(MIT OR GPL-2.0-only) AND Unicode-3.0",
        "MIT OR GPL-2.0-only AND LGPL-2.1-only",
    ],
)
def test_a_licence_that_can_be_met_passes(licences, expression):
    done = licences(f'license = "{expression}"')
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "expression",
    [
        "GPL-3.0-only",
        "MIT AND GPL-3.0-only",
        "(MIT OR ISC) AND MPL-2.0",
        "MIT GPL",
        "(MIT",
        "MIT-X",
    ],
)
def test_any_other_is_named(licences, expression):
    done = licences(f'license = "{expression}"')
    assert (done.returncode, done.stderr) == (1, f"theirs 1.0.0 is under {expression}\n")


def test_every_crate_needs_a_licence(licences):
    done = licences("", ours='license = "MIT"')
    assert done.returncode == 1
    assert "theirs 1.0.0 names no licence" in done.stderr
    assert "ours 1.0.0 needs license.workspace" in done.stderr


def test_notices_hold_the_texts_of_dependencies_only(licences):
    notices = licences('license = "MIT"', "--notices", "ours").stdout
    assert "theirs 1.0.0\n\nThe terms of theirs." in notices
    assert "of ours" not in notices
