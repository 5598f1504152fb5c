"""Which OpenFOAM is used. Other releases are stand-ins in a home folder, which answer only to -help."""

import json
import os
import shutil
import subprocess

import pytest
from support import RADIATOR, SMALL, command, fake_program, flags, installed, radiator, read_result
from tutorials import edit

import hxfoam

BANNERS = {
    "v2306": ("chtMultiRegionSimpleFoam", "Using: OpenFOAM-v2306 (2306) - visit www.openfoam.com"),
    "12": ("foamMultiRun", "Using: OpenFOAM-12 (see https://openfoam.org)"),
    "14": ("foamMultiRun", "Using: OpenFOAM-14 (see https://openfoam.org)"),
}


def package(home, release):
    """Install a stand-in release whose solver prints the home and fails. Return the environment that sources it."""
    folder = home / "OpenFOAM" / f"OpenFOAM-{release}"
    (folder / "etc").mkdir(parents=True)
    (folder / "etc/bashrc").write_text(f'export WM_PROJECT_DIR="{folder}" PATH="{folder}/bin:$PATH"\n')
    solver, banner = BANNERS[release]
    script = f'[ "$1" = -help ] && echo "{banner}" && exit\necho "home $WM_PROJECT_DIR ${{FOAM_LEFT_OVER:-clean}}"'
    return fake_program(folder / "bin", solver, script) | {"WM_PROJECT_DIR": str(folder), "HOME": str(home)}


def run(tmp_path, *options, env):
    return command("run", RADIATOR, "--out", tmp_path / "out", *flags(SMALL), *options, env=env)


@pytest.mark.openfoam
def test_doctor_lists_every_release_with_what_is_known_of_it(tmp_path):
    for release in BANNERS:
        package(tmp_path, release)
    (tmp_path / "OpenFOAM/OpenFOAM-v2406/etc").mkdir(parents=True)
    (tmp_path / "OpenFOAM/OpenFOAM-v2406/etc/bashrc").write_text("false\n")
    releases = json.loads(command("doctor", "--json", env={"HOME": str(tmp_path)}).stdout)["releases"]
    assert releases[0]["release"] == installed().version
    ours = {one["release"]: one for one in releases if one["place"].startswith(str(tmp_path))}
    assert {name: one["usable"] for name, one in ours.items()} == {
        "v2306": True,
        "14": True,
        "12": False,
        "v2406": False,
    }
    assert "never on 14" in ours["14"]["note"]
    assert "flow cannot be held fixed" in ours["12"]["note"]


@pytest.mark.slow
def test_the_sourced_release_is_used_and_an_untried_one_is_noted(tmp_path):
    done = run(tmp_path, env=package(tmp_path, "14"))
    assert done.stderr.count("note: hxfoam was run on OpenFOAM 13, never on 14") == 1
    assert "OpenFOAM-14" in (tmp_path / "out/foam/log.foamMultiRun").read_text()


@pytest.mark.slow
def test_a_stated_release_runs_free_of_the_sourced_one(tmp_path):
    package(tmp_path, "v2306")
    run(tmp_path, "--openfoam", "2306", env=package(tmp_path, "14") | {"FOAM_LEFT_OVER": "mixed"})
    assert "OpenFOAM-v2306 clean" in (tmp_path / "out/foam/log.chtMultiRegionSimpleFoam").read_text()


def test_a_release_that_cannot_work_is_refused_with_the_reason(tmp_path):
    done = run(tmp_path, env=package(tmp_path, "12"))
    assert (done.returncode, "flow cannot be held fixed" in done.stderr) == (3, True)
    for release, words in (("11", "flow cannot be held fixed"), ("v1812", "keywords of v1912"), ("x", "not a release")):
        with pytest.raises(hxfoam.InputError, match=words):
            hxfoam.generate(radiator(SMALL), tmp_path / "out", openfoam=release)
    assert not (tmp_path / "out").exists()


@pytest.mark.openfoam
def test_a_missing_release_names_those_that_are_there(tmp_path):
    with pytest.raises(hxfoam.SolverError, match=f"v3012 was not found .installed: {installed().version}"):
        hxfoam.run(radiator(SMALL), tmp_path, openfoam="v3012")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "present", "absent"),
    [
        ("13", "constant/air/fvModels", "constant/regionProperties"),
        ("v2412", "constant/air/fvOptions", "constant/air/g"),
    ],
)
def test_generate_writes_for_a_release_that_is_not_here(tmp_path, release, present, absent):
    options = "--out", tmp_path, "--openfoam", release, *flags(SMALL)
    assert command("generate", RADIATOR, *options, env={"PATH": "/nonexistent"}).returncode == 0
    assert (tmp_path / "foam" / present).is_file()
    assert not (tmp_path / "foam" / absent).exists()
    assert json.loads((tmp_path / "hxfoam.json").read_text())["settings"]["openfoam"] == release
    bare = {"PATH": str(tmp_path / "bin")}
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/dirname").symlink_to(shutil.which("dirname"))
    done = subprocess.run([tmp_path / "foam/Allrun"], env=os.environ | bare, capture_output=True, text=True)
    assert (done.returncode, f"Source OpenFOAM {release} first" in done.stderr) == (3, True)


@pytest.mark.openfoam
@pytest.mark.parametrize("written_for_it", [False, True])
def test_another_releases_solution_is_kept_and_never_resumed(tmp_path, written_for_it):
    other = "14" if installed().release.is_org else "v2306"
    foam = hxfoam.generate(radiator(SMALL), tmp_path, openfoam=other if written_for_it else None)
    subprocess.run([foam / "Allrun"], check=True)
    if not written_for_it:
        log = foam / f"log.{installed().dialect.heat_solver}"
        edit(log, r"(OPENFOAM=|Build +: )\d+", rf"\g<1>{other.lstrip('v')}")
    steps = []
    hxfoam.run(radiator(SMALL), tmp_path, progress=steps.append)
    assert steps[0].iteration == 1
    assert read_result(tmp_path)["run"]["openfoam"] == installed().version
    assert list(tmp_path.glob("previous/foam/[1-9]*"))


@pytest.mark.openfoam
def test_a_sweep_solves_again_what_another_release_solved(tmp_path):
    def sweep():
        return hxfoam.sweep(radiator(SMALL), tmp_path, {"air.velocity": [3]}, model="cfd")

    sweep()
    (record,) = tmp_path.glob("points/*.json")
    edit(record, f'"openfoam": "{installed().version}"', '"openfoam": "v2306"')
    assert sweep()["status"] == "converged"
    assert json.loads(record.read_text())["answer"]["openfoam"] == installed().version


@pytest.mark.parametrize("content", [None, "", "[]", '{"openfoam": "v1912"}', '{"openfoam": 3.5, "flow_apart": 1}'])
def test_a_damaged_record_of_the_layout_is_named(tmp_path, content):
    record = hxfoam.generate(radiator(SMALL), tmp_path) / "system/layout.json"
    record.unlink() if content is None else record.write_text(content)
    with pytest.raises(hxfoam.InputError, match=r"layout\.json: this record"):
        hxfoam.post(tmp_path)
