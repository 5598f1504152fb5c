"""No command destroys a solution, or what a user has changed in foam/."""

import subprocess

import pytest
from support import RADIATOR, command, flags, only_core, plain_core, radiator, read_map, read_result

import hxfoam

TINY = {"mesh.cell_size": "150 mm"}
VERBS = {"rate": hxfoam.rate, "generate": hxfoam.generate, "run": hxfoam.run}


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kept(out):
    return [contents(folder / "foam") for folder in out.glob("previous*")]


@pytest.mark.openfoam
@pytest.mark.parametrize("verb", VERBS)
@pytest.mark.parametrize("speed", [2, 3], ids=["same inputs", "other inputs"])
def test_a_case_solved_by_allrun_is_kept(tmp_path, verb, speed):
    foam = hxfoam.generate(radiator(TINY | {"air.velocity": 2}), tmp_path)
    subprocess.run([foam / "Allrun"], check=True)
    solved = contents(foam)
    VERBS[verb](radiator(TINY | {"air.velocity": speed}), tmp_path)
    assert kept(tmp_path) == [solved]


@pytest.mark.openfoam
@pytest.mark.parametrize("verb", VERBS)
@pytest.mark.parametrize("first", ["generate", "run"])
def test_edits_are_kept(tmp_path, first, verb):
    VERBS[first](radiator(TINY), tmp_path)
    with (tmp_path / "foam/system/controlDict").open("a") as file:
        file.write("// mine\n")
    edited = contents(tmp_path / "foam")
    VERBS[verb](radiator(TINY), tmp_path)
    assert kept(tmp_path) == [edited]


@pytest.mark.openfoam
def test_every_solution_is_kept_and_opens_and_the_user_is_told(tmp_path):
    duties = [only_core(hxfoam.run(radiator(TINY | {"air.velocity": v}), tmp_path))["cfd"]["duty_W"] for v in (3, 4)]
    done = command("rate", RADIATOR, "--out", tmp_path, *flags(TINY))
    assert f"is kept in '{tmp_path / 'previous'}'" in done.stderr
    assert [only_core(hxfoam.post(tmp_path / name))["cfd"]["duty_W"] for name in ("previous-1", "previous")] == duties


@pytest.mark.openfoam
def test_what_can_be_made_again_is_not_piled_up(tmp_path):
    for verb in ("rate", "generate", "rate", "generate", "run", "run"):
        VERBS[verb](radiator(TINY), tmp_path)
    assert not kept(tmp_path)


def test_cores_whose_names_would_share_a_file_get_one_each(tmp_path):
    names = {"a/c": 300, "a_c": 600, "A_C": 900}
    hxfoam.rate(radiator({"cores": {name: plain_core(ua, 90, 4000) for name, ua in names.items()}}), tmp_path)
    duties = {name: core["elements"]["duty_W"] for name, core in read_result(tmp_path)["cores"].items()}
    files = {"a/c": "a_c-3", "a_c": "a_c", "A_C": "A_C-2"}
    assert {name: read_map(tmp_path, file)["duty_W"].sum() for name, file in files.items()} == pytest.approx(duties)
