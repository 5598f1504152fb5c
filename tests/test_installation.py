"""hxfoam installed away from the checkout; its libraries are those of this environment."""

import os
import subprocess
import sys

import pytest
from support import ROOT, SMALL, flags, read_result

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.mark.openfoam
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_new_and_run(tmp_path, source):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT], check=True)
        (package,) = tmp_path.glob("*.whl")
    subprocess.run([*PIP, "install", *OFFLINE, "--target", tmp_path / "site", package], check=True)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}, "check": True}
    where = "from hxfoam._resources import shipped; print(shipped('templates'))"
    assert (
        str(tmp_path) in subprocess.run([sys.executable, "-c", where], capture_output=True, text=True, **options).stdout
    )
    subprocess.run([tmp_path / "site/bin/hxfoam", "new", "radiator", "d"], **options)
    subprocess.run([tmp_path / "site/bin/hxfoam", "run", "d/radiator.toml", "--out", "o", *flags(SMALL)], **options)
    assert read_result(tmp_path / "o")["status"] == "converged"
