"""Runs the recipes of docs/grpcurl.md in one shell, and compares what they print with the page."""

import shutil
import subprocess

import pytest
from lab import EXAMPLES, fenced

END = "--- end of a recipe ---"


@pytest.mark.skipif(not shutil.which("grpcurl"), reason="it needs grpcurl on PATH")
def test_every_recipe_runs_and_prints_what_the_page_says(lab, secure_lab):
    lab.serve("--slots 2 --name node-1")
    folder = secure_lab.folder
    (folder / "examples").symlink_to(EXAMPLES)
    (folder / "token.txt").write_text(secure_lab.tokens["reader"])

    recipes, outputs = [], {}
    for language, text in fenced("docs/grpcurl.md"):
        if language == "sh":
            recipes.append(text)
        else:
            outputs[len(recipes) - 1] = text
    script = "".join(f"{recipe}echo '{END}'\n" for recipe in recipes)
    script = script.replace("127.0.0.1:50051", lab.address)
    script = script.replace("cluster.example:50051", secure_lab.address)
    shell = ["bash", "-euo", "pipefail", "-c", script]
    done = subprocess.run(
        shell, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )

    printed = done.stdout.split(f"{END}\n")
    assert done.returncode == 0, f"{recipes[len(printed) - 1]}\n{done.stderr}"
    assert outputs and {number: printed[number] for number in outputs} == outputs
    # A recipe whose output varies must still have one, and jq's sign of a wrong field is null.
    for recipe, output in list(zip(recipes, printed, strict=False))[1:]:
        assert output.strip() and "null" not in output, f"{recipe}\n{output}"
