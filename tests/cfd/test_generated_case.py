import os
import shutil
import subprocess

import pytest
from support import SMALL, installed, only_core, radiator, read_result

import hxfoam

pytestmark = pytest.mark.openfoam


def without_python(tmp_path):
    """An environment whose Pythons fail if they are called."""
    for name in ("python", "python3"):
        (tmp_path / name).symlink_to(shutil.which("false"))
    return os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}


@pytest.mark.xdist_group("reference")
def test_the_folder_runs_by_itself_to_the_same_answer(reference_run, tmp_path):
    copy = shutil.copytree(reference_run[0], tmp_path / "moved")
    subprocess.run(["./Allclean"], cwd=copy / "foam", check=True)
    visible = {path.name for path in (copy / "foam").glob("[!.]*")}
    assert visible == {"0", "constant", "system", "Allrun", "Allclean", "case.foam"}
    with pytest.raises(hxfoam.SolverError, match="no complete solution"):
        hxfoam.post(copy)
    subprocess.run(["./Allrun"], cwd=copy / "foam", check=True, env=without_python(tmp_path))
    again, first = hxfoam.post(copy), read_result(reference_run[0])
    if installed().dialect.stops_when_converged:
        assert again == first
    # Otherwise the solver is stopped from outside, an iteration sooner or later.
    assert again["status"] == "converged"
    for key in ("duty_W", "air_dp_Pa"):
        assert only_core(again)["cfd"][key] == pytest.approx(only_core(first)["cfd"][key], rel=1e-5)


def test_generate_then_allrun_in_parallel_then_post(tmp_path):
    foam = hxfoam.generate(radiator(SMALL), tmp_path / "out", np=2)
    assert not (tmp_path / "out/result.json").exists()
    subprocess.run([foam / "Allrun"], check=True)
    core = only_core(hxfoam.post(tmp_path / "out"))
    assert core["cfd"]["duty_W"] == pytest.approx(core["analytic"]["duty_W"], rel=0.001)


@pytest.mark.parametrize("region", ["air", "coolant_radiator"])
def test_checkmesh_accepts_the_meshes(tmp_path, region):
    foam = hxfoam.generate(radiator(), tmp_path)
    environment = os.environ | installed().environment
    log = subprocess.run(["checkMesh", "-region", region], cwd=foam, env=environment, capture_output=True, text=True)
    assert "Mesh OK" in log.stdout, log.stdout


def test_a_partial_mapping_is_caught(tmp_path):
    foam = hxfoam.generate(radiator(SMALL), tmp_path)
    shift = ["translate=(0 0.3 0)"] if installed().release.is_org else ["-translate", "(0 0.3 0)"]
    move = ["transformPoints", "-region", "coolant_radiator", *shift]
    subprocess.run(move, cwd=foam, env=os.environ | installed().environment, check=True, capture_output=True)
    with pytest.raises(hxfoam.SolverError, match=r"joined air and coolant over 50\.0%"):
        hxfoam.run(radiator(SMALL), tmp_path)
