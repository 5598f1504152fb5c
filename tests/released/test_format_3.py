"""Output folders of format 3 open whole.

Release 6f31e9c wrote format-3.tar.xz on OpenFOAM v1912. Files that `post` does not need were then taken out.

| folder | what it holds |
| --- | --- |
| flow-two-cores | simpleFoam; tables, two passes and a fixed duty; a second core in a box, fed by the first |
| flow-half-condenser | solve = false; a mirrored half of a condenser |
| flow-coil | rhoSimpleFoam; a coil with passes in depth, stated 10 % wider than its zone |
| flow-slice | solve = false; a 2D slice of a core that is stated 10 % wider than its zone |
| duct-coil, duct-condenser | the same coil and condenser in a generated duct |
| duct-condensing-coil | a finned-tube condenser with passes in depth, in a generated duct |
| own-mesh | mesh.file; a core that is stated 10 % higher than its zone |
"""

import json
import tarfile
from pathlib import Path

import pytest
from released import surface
from support import read_map, read_result

import hxfoam
from hxfoam.workflows.output.manifest import stored_case

FOLDERS = (
    "flow-two-cores",
    "flow-half-condenser",
    "flow-coil",
    "flow-slice",
    "duct-coil",
    "duct-condenser",
    "duct-condensing-coil",
    "own-mesh",
)
FIGURES = (
    "duty_W",
    "coolant_duty_W",
    "air_mass_flow_kg_s",
    "air_dp_Pa",
    "air_inlet_C",
    "air_outlet_C",
    "coolant_mass_flow_kg_s",
    "coolant_inlet_C",
    "coolant_outlet_C",
)


def unpacked(name, into):
    with tarfile.open(Path(__file__).with_name("format-3.tar.xz")) as archive:
        members = [member for member in archive if Path(member.name).parts[0] == name]
        archive.extractall(into, members, filter="data")
    return into / name


def same(figures):
    """The absolute tolerance is for figures that are zero, such as the recirculation in a straight duct."""
    return pytest.approx(figures, rel=2e-5, abs=1e-8)


def cfd_figures(core):
    cfd = core["cfd"]
    figures = {key: cfd[key] for key in (*FIGURES, "recirculation") if key in cfd}
    for number, one_pass in enumerate(cfd["passes"], 1):
        figures |= {f"pass {number}: {key}": value for key, value in one_pass.items()}
    return figures


@pytest.mark.parametrize("name", FOLDERS)
def test_a_format_3_folder_opens_whole(tmp_path, name):
    folder = unpacked(name, tmp_path)
    before = read_result(folder)
    maps_before = {core: read_map(folder, core) for core in before["cores"]}

    now = hxfoam.post(folder)

    assert (now["status"], now["run"]) == ("converged", before["run"])
    assert set(surface.key_paths(before)) <= set(surface.key_paths(now))
    for core, record in before["cores"].items():
        assert now["cores"][core]["size_m"] == same(record["size_m"])
        expected, found = cfd_figures(record), cfd_figures(now["cores"][core])
        assert {key: found[key] for key in expected} == same(expected)
        face = read_map(folder, core)
        for column, values in maps_before[core].items():
            assert face[column] == same(values), column
    if name.startswith("flow"):
        assert now["flow"]["boundary_heat_W"] == same(before["flow"]["boundary_heat_W"])
    assert all(core in (folder / "report.html").read_text() for core in before["cores"])


@pytest.mark.parametrize(("name", "fins_cut"), [("duct-condensing-coil", True), ("duct-coil", False)])
def test_only_coils_of_one_phase_had_conduction_through_their_fins(tmp_path, name, fins_cut):
    folder = unpacked(name, tmp_path)
    (folder / "result.json").unlink()  # as after `hxfoam generate` and Allrun
    (core,) = stored_case(folder).cores
    assert core.heat.construction.geometry.fins_cut == fins_cut


def test_a_condensing_coil_keeps_the_duty_of_its_elements_model(tmp_path):
    folder = unpacked("duct-condensing-coil", tmp_path)
    before = read_result(folder)["cores"]["coil"]["elements"]
    now = hxfoam.post(folder)["cores"]["coil"]["elements"]
    assert now["duty_W"] == same(before["duty_W"])


def test_a_format_3_folder_keeps_its_views(tmp_path):
    folder = unpacked("flow-two-cores", tmp_path)
    hxfoam.post(folder)
    report = (folder / "report.html").read_text()
    assert "The installation" in report
    assert "Section through" in report


def test_a_zone_of_a_format_3_folder_is_measured(tmp_path):
    folder = unpacked("flow-slice", tmp_path)
    run = read_result(folder)["cores"]["radiator"]["cfd"]
    zone = hxfoam.post(folder, zone="radiator", specific_heat=1003.62)["cores"]["radiator"]["cfd"]
    slice_fraction = 10 / 700
    assert zone["air_mass_flow_kg_s"] == same(slice_fraction * run["air_mass_flow_kg_s"])
    assert zone["duty_W"] == same(slice_fraction * run["duty_W"])


@pytest.mark.parametrize("written_in", [2, 3])
def test_a_table_that_would_now_be_a_question_is_read_as_it_was(tmp_path, written_in):
    folder = unpacked("flow-two-cores", tmp_path)
    before = read_result(folder)["cores"]
    manifest = json.loads((folder / "hxfoam.json").read_text())
    (folder / "hxfoam.json").write_text(json.dumps(manifest | {"format": written_in}))
    for name, copy in manifest["files"].items():
        header, *rows = [line for line in (folder / copy).read_text().splitlines() if not line.startswith("#")]
        extra, cell = ("Room (degC)", "45") if "dp" in name else ("Unit", "size {}")
        lines = [f"{header},{extra}", *(f"{row},{cell.format(number)}" for number, row in enumerate(rows))]
        (folder / copy).write_text("\n".join(lines))

    now = hxfoam.post(folder)

    for core, record in before.items():
        expected, found = cfd_figures(record), cfd_figures(now["cores"][core])
        assert {key: found[key] for key in expected} == same(expected)
    assert sum("read as it was when this folder was solved" in text for text in now["warnings"]) == 2
