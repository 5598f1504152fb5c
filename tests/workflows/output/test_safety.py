"""Nothing in an output folder is executed, or leads outside it."""

import json
import os
import re
import shutil

import pytest
from support import default_dialect, radiator

import hxfoam

pytestmark = pytest.mark.xdist_group("trust")
SOURCES = f"constant/air/{next(iter(default_dialect().air_model_files))}"
TINY = {"mesh.cell_size": "150 mm"}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    out = tmp_path_factory.mktemp("trust") / "out"
    hxfoam.run(radiator(TINY), out)
    return out


@pytest.fixture
def out(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "out")


def change_manifest(out, change):
    manifest = json.loads((out / "hxfoam.json").read_text())
    change(manifest)
    (out / "hxfoam.json").write_text(json.dumps(manifest))


@pytest.mark.openfoam
@pytest.mark.parametrize("options", [{}, {"zone": "radiator"}])
def test_python_in_a_fields_dimensions_is_not_run(out, tmp_path, options):
    (field,) = out.glob("foam/[1-9]*/air/T")
    code = f"dimensions [open('{tmp_path}/ran','w')];".encode()
    field.write_bytes(re.sub(rb"dimensions .*;", code, field.read_bytes(), count=1))
    with pytest.raises(hxfoam.HxfoamError, match="air/T: dimensions is not a set of dimensions"):
        hxfoam.post(out, **options)
    assert not (tmp_path / "ran").exists()


@pytest.mark.openfoam
def test_post_opens_no_included_file(out, tmp_path):
    os.mkfifo(tmp_path / "pipe")  # opening it would never return
    for file in (*out.glob("foam/[1-9]*/air/[TpU]"), out / "foam/system/controlDict"):
        file.write_bytes(file.read_bytes().replace(b"\n}\n", f'\n}}\n#include "{tmp_path}/pipe"\n'.encode(), 1))
    assert hxfoam.post(out)["status"] == "converged"


@pytest.mark.openfoam
@pytest.mark.parametrize("stored", ["../outside.csv", "inputs/../../outside.csv", "ABSOLUTE", 5])
def test_a_stored_table_is_read_from_the_folder_alone(out, tmp_path, stored):
    outside = shutil.copy(next(out.glob("inputs/*-dp.csv")), tmp_path / "outside.csv")
    stored = str(outside) if stored == "ABSOLUTE" else stored
    change_manifest(out, lambda manifest: manifest["files"].update({"radiator-dp.csv": stored}))
    change_manifest(out, lambda manifest: manifest.update(format=3))  # the last that reads its tables' copies
    with pytest.raises(hxfoam.InputError, match=r"holds no copy of 'radiator-dp\.csv'"):
        hxfoam.post(out)


@pytest.mark.openfoam
@pytest.mark.parametrize("key", ["format", "case", "files", "case_file", "resolved"])
def test_a_damaged_manifest_is_named(out, key):
    change_manifest(out, lambda manifest: manifest.update({key: None}))
    with pytest.raises(hxfoam.InputError, match=f"hxfoam.json: {key}"):
        hxfoam.post(out)


@pytest.mark.openfoam
@pytest.mark.parametrize("entry", ["maps", "maps/radiator.csv", ".hxfoam.lock", "inputs", "foam/constant", "pending"])
@pytest.mark.parametrize("verb", ["post", "rate"])
def test_a_link_out_of_the_folder_is_not_followed(out, tmp_path, entry, verb):
    target = tmp_path / "target"
    if (out / entry).exists():
        (out / entry).rename(target)
    (out / entry).symlink_to(target)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("target/**/*")}
    with pytest.raises(hxfoam.InputError, match="this link leads out of the output folder"):
        hxfoam.post(out) if verb == "post" else hxfoam.rate(radiator(), out)
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("target/**/*")} == before


@pytest.mark.openfoam
def test_a_link_where_a_file_is_first_written_is_replaced(out, tmp_path):
    (tmp_path / "mine").write_text("mine")
    (out / ".report.html.partial").symlink_to(tmp_path / "mine")
    hxfoam.post(out)
    assert (tmp_path / "mine").read_text() == "mine"


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("file", "entry"),
    [
        ("system/controlDict", 'functions { x { type systemCall; libs ("libutilityFunctionObjects.so"); } }'),
        ("system/controlDict", 'libs ("constant/mine.so");'),
        ("system/air/fvSolution", 'a #calc "1";'),
        (SOURCES, "kind scalarCodedSource; x { type $kind; }"),
        (SOURCES, 'x { file "<case>/../../table"; }'),
        ("0/air/T", '#include "/etc/hostname"'),
        ("0/air/U", "boundaryField { inlet { type $FROM_THE_SHELL; } }"),
    ],
)
def test_a_case_that_holds_code_is_not_resumed(tmp_path, file, entry):
    foam = hxfoam.generate(radiator(TINY), tmp_path)
    with (foam / file).open("a") as stream:
        stream.write(entry)
    with pytest.raises(hxfoam.InputError, match=f"{file}: it .* runs nothing that it finds"):
        hxfoam.run(radiator(TINY), tmp_path)
    assert not list(foam.glob("log.*"))


def test_a_sweeps_record_cannot_name_files_to_read(tmp_path, monkeypatch):
    from hxfoam.workflows.sweep import study

    def sweep():
        return hxfoam.sweep(radiator(), tmp_path / "out", {"air.velocity": [3, 4]})["points"]

    first, read = sweep(), []
    for record in tmp_path.glob("out/points/*.json"):
        content = json.loads(record.read_text())
        record.write_text(json.dumps(content | {"files": {str(tmp_path / "outside"): ""}}))
    stamp = study.content_stamps
    monkeypatch.setattr(study, "content_stamps", lambda path: read.append(path.name) or stamp(path))
    assert sweep() == first
    assert set(read) == {"radiator-dp.csv", "radiator-q.csv"}
