"""maturin's build backend, which first compiles the protos so that the package cannot drift from them.

Only descriptors and type stubs are made. Generated Python code would tie users to the version of
protobuf that made it. Run this file to make them in place, for the tests and for mypy.
"""

import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PROTOS = HERE.parent.parent / "proto"
GENERATED = HERE / "src/meguri/_wire/generated"
PACKAGE = "meguri._wire.generated"


def generate() -> None:
    protos = sorted(str(path.relative_to(PROTOS)) for path in PROTOS.glob("meguri/v1/*.proto"))
    if not protos:
        raise FileNotFoundError(f"there are no protos in {PROTOS}; build from a whole checkout")
    shutil.rmtree(GENERATED, ignore_errors=True)
    GENERATED.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "--proto_path=.", "--include_imports"]
        outputs = [f"--descriptor_set_out={GENERATED / 'descriptors.bin'}", f"--pyi_out={scratch}"]
        subprocess.run([*protoc, *outputs, *protos], cwd=PROTOS, check=True)
        stubs = sorted(Path(scratch).glob("meguri/v1/*.pyi"))
        for stub in stubs:
            text = stub.read_text().replace("from meguri.v1 ", f"from {PACKAGE} ")
            (GENERATED / stub.name).write_text(f"# mypy: ignore-errors\n{text}")
    imports = "".join(f"from {PACKAGE}.{stub.stem} import *\n" for stub in stubs)
    (GENERATED / "__init__.pyi").write_text(imports)


def __getattr__(hook: str) -> Any:
    if hook.startswith("__"):
        raise AttributeError(hook)
    # A source distribution has no protos beside it, and carries what was made of them.
    if hook.startswith("build_") and not (HERE / "PKG-INFO").exists():
        generate()
    return getattr(import_module("maturin"), hook)


if __name__ == "__main__":
    generate()
