"""A stored result is reused only while all that it depends on is the same."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from support import RADIATOR, ROOT
from user_cases import duct, in_case

import hxfoam
from hxfoam.cfd.dialects import Release
from hxfoam.inputs.document import read_document
from hxfoam.workflows.output import fingerprint, manifest
from hxfoam.workflows.output.folder import stage_for
from hxfoam.workflows.sweep.folder import claimed
from hxfoam.workflows.sweep.study import PointResult, StaleResult, Study

POINT = {"air.velocity": 2}


@pytest.fixture(scope="module")
def meshed(tmp_path_factory):
    return duct(tmp_path_factory.mktemp("staleness") / "case")


@pytest.fixture
def case(meshed, tmp_path):
    """Its U includes files from beside it and within it, and names two tables."""
    case = shutil.copytree(meshed, tmp_path / "case")
    (tmp_path / "common").mkdir()
    (tmp_path / "common/speed").write_text('speed 2;\n#include "deeper"\n')
    for name in ("common/deeper", "common/fan.dat", "case/settings.json", "case/ramp.dat", "case/notes.txt"):
        (tmp_path / name).write_text("a 1;\n")
    with (case / "0/U").open("a") as field:
        field.write('#include "../../common/speed"\n#includeIfPresent "$FOAM_CASE/../common/later"\n')
        field.write('#include "<case>/settings.json"\nfan { file "../common/fan.dat"; }\nramp { file ramp.dat; }\n')
        field.write("level $INLET_LEVEL;\n")
    return case


def solved_study(case):
    study = Study(case.parent / "core.toml", in_case(case), "rate", 1, case.parent / "sweep")
    (study.folder / "points").mkdir(parents=True)
    study.solve(POINT)
    assert study.stored(POINT, {}).status == "rated"
    return study


@pytest.mark.openfoam
def test_each_file_that_the_solver_reads_counts(case):
    study = solved_study(case)
    loaded = study.load(POINT)
    names = "common/speed common/deeper common/later common/fan.dat case/settings.json case/ramp.dat case/0/p"
    for name in (*names.split(), "case/constant/fvOptions", "case/system/fvSchemes"):
        file = case.parent / name
        before = fingerprint.flow_fingerprint(loaded)
        content = file.read_bytes() if file.exists() else None
        file.write_bytes((content or b"") + b"b 2;\n")
        assert study.stored(POINT, {}) == StaleResult(f"{name} has changed")
        assert fingerprint.flow_fingerprint(loaded) != before
        file.write_bytes(content) if content else file.unlink()
        assert fingerprint.flow_fingerprint(loaded) == before


@pytest.mark.openfoam
def test_a_variable_counts_but_notes_logs_and_outputs_do_not(case, monkeypatch):
    study = solved_study(case)
    for name in ("notes.txt", "log.simpleFoam", "points.csv", "out/hxfoam.json", "postProcessing/0/p.dat"):
        (case / name).parent.mkdir(parents=True, exist_ok=True)
        (case / name).write_text("new")
    assert isinstance(study.stored(POINT, {}), PointResult)
    monkeypatch.setenv("INLET_LEVEL", "4")
    assert study.stored(POINT, {}) == StaleResult("$INLET_LEVEL has changed")


@pytest.mark.parametrize(
    ("name", "reason"),
    [(fingerprint.CODE, "hxfoam's code has changed"), ("CoolProp", "CoolProp was "), ("hxfoam", "hxfoam was ")],
)
def test_other_software_solves_a_point_again_and_says_why(tmp_path, monkeypatch, caplog, name, reason):
    monkeypatch.setattr("hxfoam.workflows.sweep.page.render_sweep", lambda *_: "")

    def sweep():
        assert hxfoam.sweep(RADIATOR, tmp_path, {"air.velocity": [2]})["status"] == "rated"
        return [record.stat().st_ino for record in tmp_path.glob("points/*.json")]

    first = sweep()
    assert sweep() == first and not caplog.text
    monkeypatch.setitem(fingerprint.software_stamps(), name, "99")
    assert sweep() != first
    assert f"1 point is solved again, since {reason}" in caplog.text


def test_a_cluster_follows_the_release_of_the_submitting_machine(tmp_path):
    study = Study(RADIATOR, read_document(RADIATOR), "rate", 1, tmp_path, release_here=Release(2412))
    (tmp_path / "points").mkdir()
    study.solve(POINT)
    assert replace(study, release_here=Release(13)).stored(POINT, {}) == StaleResult(
        "OpenFOAM was v2412, and is now 13"
    )
    assert isinstance(replace(study, release_here=None).stored(POINT, {}), PointResult)


def test_a_run_is_not_resumed_by_other_code(tmp_path, monkeypatch):
    source = hxfoam.load(RADIATOR).source
    stage = stage_for(tmp_path, source)
    stage.start(source)
    stage.foam.mkdir()
    stage.mark_generated()
    assert stage_for(tmp_path, source).resumable
    assert manifest.read_manifest(tmp_path)["version"] == hxfoam.__version__
    monkeypatch.setitem(fingerprint.software_stamps(), fingerprint.CODE, "other")
    assert not stage_for(tmp_path, source).resumable


def test_the_digest_follows_source_and_templates_but_not_their_place(tmp_path):
    unwanted = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "src/hxfoam", tmp_path / "src/hxfoam", ignore=unwanted)
    templates = shutil.copytree(ROOT / "templates", tmp_path / "templates")

    def digest():
        script = "from hxfoam._version import code_digest; print(code_digest())"
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip()

    digests = [digest()]
    assert digests == [fingerprint.software_stamps()[fingerprint.CODE]]
    for file in (package / "workflows/run.py", next(templates.glob("foam/**/fvSchemes*"))):
        file.write_text(file.read_text() + "\n")
        digests.append(digest())
    assert len(set(digests)) == 3


def test_points_of_the_first_releases_are_named(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("hxfoam.workflows.sweep.page.render_sweep", lambda *_: "")
    with claimed(tmp_path):
        (tmp_path / "points/0123456789ab.json").write_text('{"files": {}, "answer": {"status": "rated"}}')
    hxfoam.sweep(RADIATOR, tmp_path, {"air.velocity": [2]})
    assert "points that hxfoam 0.1.0 solved" in caplog.text
