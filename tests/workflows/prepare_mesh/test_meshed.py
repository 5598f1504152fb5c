"""Copies that are meshed by their own commands."""

import numpy as np
import pytest
from snappy_cases import CENTRE, LEANING, box, core_at, document, unmeshed, without_position, write_stl
from support import only_core
from tutorials import is_org
from user_cases import DENSITY, fingerprint, law, write

import hxfoam
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.subdomains import stored_states

pytestmark = [pytest.mark.openfoam, pytest.mark.skipif(is_org(), reason="the cases are written for openfoam.com")]


def mesh_of(case):
    return read_mesh(case / "constant/polyMesh")


def volume(mesh, zone):
    return mesh.cells(mesh.zones[zone]).volumes.sum()


def area(mesh, patch):
    return np.linalg.norm(mesh.face_geometry(mesh.patch(patch).faces)[1], axis=1).sum()


def test_a_leaning_core_in_a_leaning_tube_follows_its_law(tmp_path):
    """The tube's own loss is independent of how hxfoam measures the zone, and so of how it corrects G and H."""
    tube = box((0.24, 0.14, 0.14), axes=LEANING)
    inflow = f"({' '.join(map(str, 2 * LEANING[0]))})"
    surfaces = {"entry": tube[:2], "exit": tube[2:4], "tube": tube[4:]}
    location = f"locationInMesh ({' '.join(map(str, CENTRE - 0.08 * LEANING[0]))});"
    case = unmeshed(tmp_path / "case", surfaces, location=location, inflow=inflow)
    (case / "system/include/sizes").write_text("cells 100000;")
    before = fingerprint(case)
    keys = document(case, radiator=core_at((0.04, 0.14, 0.14), axes=LEANING))
    meshed = hxfoam.prepare_mesh(keys, tmp_path / "copy", run=True)["cores"]["radiator"]
    assert fingerprint(case) == before
    assert meshed["layers"] >= 3
    assert meshed["open_side_fraction"] < 0.01

    core = only_core(hxfoam.run(hxfoam.load(keys, {"flow.case": str(tmp_path / "copy")}), tmp_path / "out"))
    state = stored_states(tmp_path / "out/foam/flow", "", ("U",))[0]
    mesh = state.mesh(0)
    entry = mesh.patch("entry")
    areas = np.linalg.norm(mesh.face_geometry(entry.faces)[1], axis=1)
    loss = DENSITY * np.average(state.field(0, "p", mesh).on_patch(entry), weights=areas)  # the exit is at 0
    expected = law(core["cfd"]["air_mass_flow_kg_s"] / DENSITY / 0.14**2)
    print(f"Δp {core['cfd']['air_dp_Pa'] / expected - 1:+.2%}, the tube's loss {loss / expected - 1:+.2%}")
    print(f"resistance factor {core['cfd']['resistance_factor']:.3f}, {meshed['layers']:.1f} layers")
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(expected, rel=0.03)
    assert loss == pytest.approx(expected, rel=0.03)


def test_touching_cores_and_a_baffle_in_a_graded_half_model(tmp_path):
    """The case's own limit on cells is too low for them, it adds layers, and its Allrun would go on to solve."""
    case = unmeshed(tmp_path / "my case", grading="2 1 1", left="symmetryPlane")
    with (case / "system/snappyHexMeshDict").open("a") as file:
        file.write("""addLayers true; addLayersControls { layers { ".*_sides" { nSurfaceLayers 2; } } nGrow 0;
            featureAngle 60; nRelaxIter 3; nSmoothSurfaceNormals 1; nSmoothNormals 3; nSmoothThickness 10;
            maxFaceThicknessRatio 0.5; maxThicknessToMedialRatio 0.3; minMedialAxisAngle 90;
            nBufferCellsNoExtrude 0; nLayerIter 5; }""")
    write(case, "system/createBafflesDict", "internalFacesOnly true; noFields true; baffles {}")
    commands = "blockMesh", "snappyHexMesh -overwrite", "createBaffles -overwrite", "simpleFoam"
    (case / "Allrun").write_text("".join(f"{command} > log.{command.split()[0]}\n" for command in commands))
    (tmp_path / "fan.csv").write_text("volume flow [m3/s],static pressure [Pa]\n0,200\n0.1,150\n0.2,0\n")
    second = write_stl(tmp_path / "second.stl", 1000 * box((0.04, 0.25, 0.25), (0.34, 0.125, 0.2)), binary=True)
    fan = {"table": str(tmp_path / "fan.csv"), "centre": [0.6, 0.22, 0.2], "axis": [-2, -1, 0], "diameter": 0.3}
    keys = document(
        case,
        {"main": fan | {"patch": "disc"}},
        Kühler=core_at((0.04, 0.25, 0.25), (0.3, 0.125, 0.2), height=0.25, width=0.25),
        second=without_position(stl={"file": second, "unit": "mm"}, zone="rear", coolant_direction="horizontal"),
    )
    copy = tmp_path / "the copy"
    result = hxfoam.prepare_mesh(keys, copy, run=True)
    assert not (copy / "log.simpleFoam").exists()
    assert all(core["layers"] >= 3 and core["open_side_fraction"] < 0.01 for core in result["cores"].values())
    mesh = mesh_of(copy)
    assert [volume(mesh, "Kuhler"), volume(mesh, "rear")] == pytest.approx([0.04 * 0.25**2] * 2, rel=0.02)
    assert area(mesh, "left") == pytest.approx(0.8 * 0.4, rel=0.002)
    normal = mesh.face_geometry(mesh.patch("disc").faces)[1].sum(axis=0)
    assert normal == pytest.approx(np.pi * 0.15**2 * np.array([-2, -1, 0]) / 5**0.5, abs=0.002)
    keys["flow"]["case"] = str(copy)
    keys["fans"]["main"]["centre"] = [0.6, 0.22, 0.3]
    assert "not those of its cells" in str(hxfoam.check(keys)["refusals"])
    assert area(mesh, "disc") == pytest.approx(np.pi * 0.15**2, rel=0.04)


def test_a_mesh_in_millimetres_with_zones_by_location_and_a_pattern_for_all_surfaces(tmp_path):
    case = unmeshed(tmp_path / "case", cells="8 4 4", unit=0.001, location="locationsInMesh (((31 17 21) air));")
    (case / "system/include/surfaces").write_text('".*" { level (0 0); }')
    script = "set -e\nblockMesh\nsnappyHexMesh -overwrite\ntransformPoints -scale '(0.001 0.001 0.001)' > log\n"
    (case / "Allmesh").write_text(script)
    keys = document(case, radiator=core_at((0.08, 0.3, 0.3)))
    core = hxfoam.prepare_mesh(keys, tmp_path / "copy", run=True)["cores"]["radiator"]
    assert (core["layers"] >= 3, core["open_side_fraction"] < 0.01) == (True, True)
    mesh = mesh_of(tmp_path / "copy")
    assert volume(mesh, "radiator") == pytest.approx(0.08 * 0.3**2, rel=0.02)
    assert volume(mesh, "air") == pytest.approx(0.8 * 0.4**2 - 0.08 * 0.3**2, rel=0.01)


def test_a_command_that_fails_is_quoted_even_if_the_script_goes_on(tmp_path):
    case = unmeshed(tmp_path / "case", cells="8 4 4", location="locationInMesh (9 9 9);")
    (case / "Allmesh").write_text("blockMesh\nsnappyHexMesh -overwrite > log.snappyHexMesh 2>&1\nexit 0\n")
    with pytest.raises(hxfoam.SolverError, match=r"no mesh with the cell zone radiator.*\(9 9 9\).*log.snappyHexMesh"):
        hxfoam.prepare_mesh(document(case), tmp_path / "copy", run=True)
