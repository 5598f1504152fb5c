"""The guard of the `openfoam` marker, tried on a small test suite with a fake OpenFOAM."""

import os
import subprocess
import sys

from support import ROOT, fake_program

SUITE = """
import subprocess, pytest

def block_mesh(*arguments):
    return subprocess.run(["blockMesh", *arguments], capture_output=True, text=True).stdout

@pytest.fixture(scope="module")
def mesh():
    block_mesh()

@pytest.fixture
def reference_run():
    return block_mesh()

def test_unmarked():
    block_mesh()

def test_unmarked_fixture(mesh):
    pass

def test_asking_for_the_release():
    assert block_mesh("-help") == "real\\n"

@pytest.mark.openfoam
def test_marked():
    assert block_mesh() == "real\\n"

def test_marked_by_its_fixture(reference_run):
    assert reference_run == "real\\n"
"""


def test_only_marked_tests_may_start_openfoam(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)
    environment = os.environ | fake_program(tmp_path / "bin", "blockMesh", "echo real")
    environment["PYTHONPATH"] = str(ROOT / "tests")
    command = [sys.executable, "-m", "pytest", "-p", "tiers", "--verbose", "test_suite.py"]
    output = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    assert "test_unmarked FAILED" in output
    assert "test_unmarked_fixture ERROR" in output
    assert "1 failed, 3 passed" in output
    assert "This test started OpenFOAM (blockMesh). Mark it with @pytest.mark.openfoam." in output
