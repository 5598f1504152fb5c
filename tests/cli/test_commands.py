import json

import pytest
from support import CASES, RADIATOR, SMALL, command, fake_program, flags, read_result

SOLVER = "chtMultiRegionSimpleFoam"


def test_json_is_alone_on_standard_output_and_rate_needs_no_openfoam():
    done = command("rate", RADIATOR, "--json", "--set", "air.velocity=1 m/s", env={"PATH": "/nonexistent"})
    assert json.loads(done.stdout)["status"] == "rated"
    assert "warning:" in done.stderr


@pytest.mark.slow
def test_fit_prints_a_block_that_a_case_accepts(tmp_path):
    done = command("fit", CASES / "radiator-dp.csv", "--depth", "40 mm", cwd=tmp_path)
    assert (tmp_path / "radiator-dp-fit.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads(command("fit", CASES / "radiator-dp.csv", "--depth", "0.04", "--json").stdout)
    assert record["case_block"] in done.stdout
    assert record["G_interval_per_m2"][0] < record["G_per_m2"] < record["G_interval_per_m2"][1]
    settings = [f"--set=cores.radiator.pressure_drop.{line}" for line in record["case_block"].splitlines()[1:]]
    porous = json.loads(command("rate", RADIATOR, "--json", *settings).stdout)["cores"]["radiator"]["porous"]
    assert porous["H_per_m"] == pytest.approx(record["H_per_m"], rel=1e-5)


def test_fit_warns_of_data_of_another_shape_and_names_a_bad_option(tmp_path):
    table = tmp_path / "cubic.csv"
    table.write_text("air velocity [m/s],air pressure drop [Pa]\n1,1\n2,8\n3,27\n4,64\n")
    done = command("fit", table, "--depth", "40 mm", "--json")
    assert json.loads(done.stdout)["G_per_m2"] == 0
    assert "power 3.00" in done.stderr
    assert "--depth: '-1 mm' is not above zero" in command("fit", table, "--depth", "-1 mm").stderr


def test_new_lists_copies_and_never_overwrites(tmp_path):
    assert "radiator" in command("new").stdout
    assert command("new", "radiator", tmp_path).returncode == 0
    assert command("rate", tmp_path / "radiator.toml").returncode == 0
    (tmp_path / "radiator.toml").write_text("mine")
    assert command("new", "radiator", tmp_path).returncode == 2
    assert (tmp_path / "radiator.toml").read_text() == "mine"


@pytest.mark.openfoam
def test_doctor():
    assert command("doctor").returncode == 0
    done = command("doctor", env={"PATH": "/nonexistent"})
    assert done.returncode == 3
    assert "openfoam" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("verb", ["rate", "generate", "run"])
def test_a_foreign_folder_is_never_touched(tmp_path, verb):
    (tmp_path / "result.json").write_text("mine")
    done = command(verb, RADIATOR, "--out", tmp_path)
    assert (done.returncode, "did not write" in done.stderr) == (2, True)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["mine"]


def test_missing_openfoam(tmp_path):
    done = command("run", RADIATOR, "--out", tmp_path / "out", env={"PATH": "/nonexistent"})
    assert (done.returncode, "was not found" in done.stderr) == (3, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "words"), [("exit 0", "before it had finished"), ("echo End", "without writing its fields")]
)
def test_a_solver_that_only_claims_success(tmp_path, script, words):
    env = fake_program(tmp_path / "bin", SOLVER, f'[ "$1" = -help ] && echo "Using: OpenFOAM-v2312" && exit\n{script}')
    done = command("run", RADIATOR, "--out", tmp_path / "out", env=env)
    assert (done.returncode, words in done.stderr, f"log.{SOLVER}" in done.stderr) == (3, True, True)
    assert not (tmp_path / "out/result.json").exists()


@pytest.mark.openfoam
def test_not_converged_is_written_and_marked(tmp_path):
    done = command("run", RADIATOR, "--out", tmp_path, "--json", *flags(SMALL | {"solver.max_iterations": 12}))
    assert done.returncode == 4
    assert json.loads(done.stdout)["status"] == read_result(tmp_path)["status"] == "not converged"
    assert "Not converged. Do not use" in (tmp_path / "report.html").read_text()
    assert command("post", tmp_path).returncode == 4


def test_a_batch_job_without_a_terminal_prints_no_errors(monkeypatch):
    monkeypatch.delenv("TERM", raising=False)
    done = command("rate", RADIATOR)
    assert done.returncode == 0
    assert "tput" not in done.stderr
