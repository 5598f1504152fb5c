"""The copy that `mesh` writes, and what it refuses. Only blockMesh runs."""

import json
import os

import pytest
from snappy_cases import core_at, document, unmeshed
from support import command
from user_cases import fingerprint, write

import hxfoam

pytestmark = pytest.mark.openfoam

FAN = {"table": "fan.csv", "centre": [0.6, 0.2, 0.2], "axis": [1, 0, 0], "diameter": 0.2}


@pytest.fixture
def case(tmp_path):
    return unmeshed(tmp_path / "case", cells="4 2 2")


def problems(keys, out):
    with pytest.raises(hxfoam.InputError) as raised:
        hxfoam.prepare_mesh(keys, out)
    return str(raised.value)


def test_the_command_copies_a_case_into_a_folder_of_its_own(case, tmp_path):
    (tmp_path / "sizes").write_text("cells 5000;")
    (case / "system/include/sizes").write_text('#include "../../../sizes"\n')
    (case / "constant/body.stl").symlink_to(tmp_path / "sizes")
    (case / "log.snappyHexMesh").write_text("of an earlier mesh")
    (case / "100").mkdir()
    core = f"corners = {core_at()['corners']}\ndepth = 0.04\ncoolant = {{}}\n"
    (case / "case.toml").write_text(
        f'[air]\n[flow]\ncase = "."\n[cores.a]\n{core}[cores.b]\nzone = "b"\ncoolant = {{}}'
    )
    done = command("mesh", case / "case.toml", "--out", case / "copy", "--json", "--openfoam", "13")
    assert done.returncode == 0, done.stderr
    result, copy = json.loads(done.stdout), case / "copy"
    assert all((copy / file).is_file() for file in result["files"])
    assert os.access(copy / result["script"], os.X_OK)
    assert not any(file.is_symlink() or file.name in ("100", "copy", "log.snappyHexMesh") for file in copy.rglob("*"))
    assert "../" not in (copy / "system/include/sizes").read_text()
    assert [note.split()[0] for note in result["notes"]] == ["cores.b", "The", "The"]
    assert "levelIncrement" not in (copy / "system/hxfoam/snappyHexMeshDict").read_text()
    assert result["cores"]["a"]["cell_size_m"] == pytest.approx(0.2 / 2**4)


def test_an_earlier_copy_is_replaced_and_edits_to_it_are_kept(case, tmp_path):
    copy = tmp_path / "copy"
    hxfoam.prepare_mesh(document(case), copy)
    hxfoam.prepare_mesh(document(case, front=core_at()), copy)
    assert [file.name for file in copy.glob("**/surfaces/*")] == ["front.stl"]
    (copy / "system/hxfoam/fields/U").write_text("mine")
    hxfoam.prepare_mesh(document(case), copy)
    assert (copy / "previous/system/hxfoam/fields/U").read_text() == "mine"
    assert "--set flow.case=" in problems(document(copy), tmp_path / "again")


def test_each_dictionary_that_a_script_may_choose_gets_the_cores(case, tmp_path):
    (case / "system/snappyHexMeshDict").rename(case / "system/snappyHexMeshDict.fine")
    (case / "Allmesh").write_text("cp system/snappyHexMeshDict.$1 system/snappyHexMeshDict; blockMesh; snappyHexMesh")
    hxfoam.prepare_mesh(document(case), tmp_path / "copy")
    assert "system/hxfoam/snappyHexMeshDict" in (tmp_path / "copy/system/snappyHexMeshDict.fine").read_text()


@pytest.mark.parametrize(("last_command", "patch"), [("createBaffles -overwrite", "main_fan"), ("checkMesh", None)])
def test_a_fan_is_a_baffle_if_the_script_can_make_one(case, tmp_path, last_command, patch):
    (case / "Allmesh").write_text(f"blockMesh; snappyHexMesh -overwrite; {last_command}")
    fan = hxfoam.prepare_mesh(document(case, {"main": FAN}), tmp_path / "copy")["fans"]["main"]
    assert (fan["zone"], fan["patch"]) == ("main", patch)
    assert (tmp_path / "copy/system/createBafflesDict").exists() == bool(patch)


def test_no_folder_of_the_users_is_written_to(case, tmp_path):
    before = fingerprint(tmp_path)
    for out in (case, tmp_path, case / "system", case / "system/controlDict"):
        assert "--out" in problems(document(case), out)
    assert fingerprint(tmp_path) == before


@pytest.mark.parametrize(
    ("cores", "fan", "message"),
    [
        ({"a": core_at(centre=(2, 0, 0))}, None, "cores.a.corners: it lies outside the background mesh"),
        ({"a": core_at(), "b": core_at(centre=(0.42, 0.2, 0.2))}, None, "50% of it lies in the core b"),
        ({"a": core_at(zone='a; #include "b"')}, None, "cannot be a name"),
        ({"a": core_at(zone="main")}, FAN, "fans.main.zone: another core or fan"),
        ({"a": {"zone": "a", "coolant": {}}}, None, "nothing to add"),
        ({}, FAN | {"centre": [0.422, 0.2, 0.2]}, "its disc is in the core radiator"),
        ({}, FAN | {"count": 2}, "a centre places one fan"),
        ({}, {"table": "fan.csv", "centre": [0.6, 0.2, 0.2]}, "fans.main.axis: this key is missing"),
        ({}, FAN | {"patch": "inlet"}, "the background mesh already has a patch 'inlet'"),
    ],
)
def test_cores_and_fans_that_cannot_be_meshed(case, tmp_path, cores, fan, message):
    assert message in problems(document(case, fan and {"main": fan}, **cores), tmp_path / "copy")
    assert list(tmp_path.iterdir()) == [case]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("system/include/surfaces", "own { faceZone f; cellZone radiator; }", "already has a cell zone 'radiator'"),
        ("system/topoSetDict", "actions ({ name radiator; type cellZoneSet; });", "topoSetDict already has"),
        ("system/include/sizes", "cells 1; }", "snappyHexMeshDict"),
        ("system/blockMeshDict", "blocks ();", "the size of its background cells is unknown"),
        ("Allmesh", "blockMesh; snappyHexMesh -overwrite", "Add `createBaffles -overwrite`"),
        ("Allmesh", "blockMesh; snappyHexMesh; createBaffles; transformPoints -translate '(1 0 0)'", "moves the mesh"),
        ("Allmesh", "cd {case}; blockMesh; snappyHexMesh; createBaffles", "names the case's own folder"),
        ("Allmesh", "blockMesh; snappyHexMesh -dict ../dictionary", "Name a file within the case"),
    ],
)
def test_cases_that_cannot_take_them(case, tmp_path, file, text, message):
    if file.endswith("Dict"):
        write(case, file, text)
    else:
        (case / file).write_text(text.replace("{case}", str(case)))
    assert message in problems(document(case, {"main": FAN | {"patch": "disc"}}), tmp_path / "copy")
