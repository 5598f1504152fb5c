"""What goes wrong, with the real solver."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import CASES, COMMAND, RADIATOR, SMALL, command, default_dialect, flags, only_core, radiator, read_result

import hxfoam

pytestmark = pytest.mark.openfoam

SOLVER = default_dialect().heat_solver
SLOW = flags({"mesh.cell_size": "18 mm", "mesh.core_layers": 8})


def solvers_in(folder):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (entry / "cwd").resolve().is_relative_to(folder) and SOLVER.startswith(
                (entry / "comm").read_text().strip()
            ):
                found.append(int(entry.name))
    return found


@contextlib.contextmanager
def solving(out, *options):
    """A run that has reached its first iteration."""
    arguments = [*COMMAND, "run", RADIATOR, "--out", out, *SLOW, *options]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stderr.readline().startswith("iteration")
            assert solvers_in(out)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(("number", "ranks"), [(signal.SIGINT, "1"), (signal.SIGTERM, "2")])
def test_an_interrupted_run_ends_its_solver_and_resumes(tmp_path, number, ranks):
    with solving(tmp_path, "--np", ranks) as process:
        process.send_signal(number)
        assert process.wait(60) == 128 + number
        assert "Traceback" not in process.stderr.read()
    assert not solvers_in(tmp_path)
    assert not (tmp_path / "result.json").exists()
    done = command("run", RADIATOR, "--out", tmp_path, *SLOW, "--np", ranks)
    assert done.returncode == 0, done.stderr
    assert int(re.search(r"iteration +(\d+)", done.stderr)[1]) > 1
    core = only_core(read_result(tmp_path))
    assert core["cfd"]["duty_W"] == pytest.approx(core["analytic"]["duty_W"], rel=0.001)


def test_changed_inputs_start_afresh(tmp_path):
    with solving(tmp_path) as process:
        process.terminate()
        process.wait(60)
    done = command("run", RADIATOR, "--out", tmp_path, *flags(SMALL | {"air.velocity": 4}))
    assert re.search(r"iteration +(\d+)", done.stderr)[1] == "1"
    assert only_core(read_result(tmp_path))["cfd"]["air_mass_flow_kg_s"] == pytest.approx(4 * 0.42 * 1.18415)


def test_a_changed_table_starts_afresh(tmp_path):
    table = Path(shutil.copy(CASES / "radiator-dp.csv", tmp_path))
    hxfoam.generate(radiator(SMALL, pressure_drop__table=table), tmp_path / "out")
    table.write_text("v [m/s],dp [Pa]\n1,30\n2,100\n4,360\n")
    result = hxfoam.run(radiator(SMALL, pressure_drop__table=table), tmp_path / "out")
    assert only_core(result)["cfd"]["air_dp_Pa"] == pytest.approx(100, rel=0.01)


def test_half_written_fields_are_not_resumed_from(tmp_path):
    hxfoam.run(radiator(SMALL), tmp_path)
    (tmp_path / "result.json").unlink()
    (field,) = tmp_path.glob("foam/[1-9]*/air/T")
    field.write_bytes(field.read_bytes()[:2000])
    steps = []
    assert hxfoam.run(radiator(SMALL), tmp_path, progress=steps.append)["status"] == "converged"
    assert steps[0].iteration == 1


def test_a_second_run_is_refused_and_a_killed_hxfoam_leaves_no_ranks(tmp_path):
    with solving(tmp_path, "--np", "2") as process:
        process.send_signal(signal.SIGSTOP)
        done = command("run", RADIATOR, "--out", tmp_path)
        assert (done.returncode, "another hxfoam is running" in done.stderr) == (2, True)
    for _ in range(300):
        if solvers_in(tmp_path):
            time.sleep(0.1)
    assert not solvers_in(tmp_path)


@pytest.mark.parametrize("ranks", ["1", "2"])
def test_a_killed_solver_is_named_and_the_last_result_stays(tmp_path, ranks):
    hxfoam.run(radiator(SMALL), tmp_path)
    before = {p: p.read_bytes() for p in tmp_path.rglob("*") if p.is_file()}
    with solving(tmp_path, "--np", ranks) as process:
        os.kill(solvers_in(tmp_path)[0], signal.SIGKILL)
        assert process.wait(60) == 3
        message = process.stderr.read()
    assert "killed by SIGKILL" in message
    assert Path(re.search(r"Log: (.*)", message)[1]).is_file()
    assert not solvers_in(tmp_path)
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_run_that_does_not_converge_keeps_the_converged_one(tmp_path):
    good = hxfoam.run(radiator(SMALL), tmp_path)
    with pytest.raises(hxfoam.NotConvergedError):
        hxfoam.run(radiator(SMALL | {"solver.max_iterations": 3}), tmp_path)
    assert read_result(tmp_path)["status"] == "not converged"
    assert hxfoam.post(tmp_path / "previous") == good


def test_divergence(tmp_path):
    settings = hxfoam.generate(radiator(SMALL), tmp_path) / "system/air/fvSolution"
    settings.write_text(
        re.sub(r"p_rgh.. +[\d.]+;", 'p_rgh)" 0.99;', re.sub(r"\bU +[\d.]+;", "U 5;", settings.read_text()))
    )
    with pytest.raises(hxfoam.SolverError, match=f"diverged.*log.{SOLVER}"):
        hxfoam.run(radiator(SMALL), tmp_path)
    assert not (tmp_path / "result.json").exists()


@pytest.mark.parametrize(("size", "has_log"), [("200k", False), ("2200k", True)])
def test_a_full_disk(tmp_path, size, has_log):
    script = f'mount -t tmpfs -o size={size} none "$0" && "$@"; status=$?; ls "$0/out"; exit $status'
    private = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"]), "sh", "-c", script, tmp_path]
    done = subprocess.run(
        [*private, *COMMAND, "run", RADIATOR, "--out", tmp_path / "out"], capture_output=True, text=True
    )
    assert done.returncode == 3, done.stderr
    assert re.search("disk is full|No space left", done.stderr)
    assert (f"log.{SOLVER}" in done.stderr) == has_log
    assert "result.json" not in done.stdout
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_awkward_paths_and_names_stay_text(tmp_path, ranks):
    odd = "žluť 'a' \"b\" $HOME; `touch x` $(touch x) & [1]"
    name = '=1+1 <script>alert(1)</script> */ #include \\"x\\" $a {{ 7*7 }}\\n#calc ../é'
    folder = tmp_path / odd
    folder.mkdir()
    text = RADIATOR.read_text().replace("cores.radiator", f'cores."{name}"').replace("Passenger-car radiator", name)
    (folder / f"{odd}.toml").write_text(text.replace('"radiator-dp.csv"', f"'''{odd}.csv'''"))
    shutil.copy(CASES / "radiator-dp.csv", folder / f"{odd}.csv")
    shutil.copy(CASES / "radiator-q.csv", folder)
    out = folder / odd
    done = command("run", folder / f"{odd}.toml", "--out", out, "--np", ranks, *flags(SMALL), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    first = read_result(out)
    assert "<script>" in next(iter(first["cores"]))
    assert "<script>" not in (out / "report.html").read_text()
    assert len(list((out / "maps").iterdir())) == 2
    for script in ("Allclean", "Allrun"):
        subprocess.run([out / "foam" / script], check=True)
    assert only_core(hxfoam.post(out))["cfd"]["duty_W"] == pytest.approx(only_core(first)["cfd"]["duty_W"])
    assert not list(tmp_path.rglob("x"))
    assert not any(re.search(rb"#include|#calc|\$a", p.read_bytes()) for p in (out / "foam/constant").glob("*/fv[OM]*"))
