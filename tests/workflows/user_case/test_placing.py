"""A core is placed by corners or a surface, its directions are found, and its sides are sealed."""

import json
import shutil

import meshio
import numpy as np
import pytest
from support import exact_duty, only_core
from tutorials import foam, is_org
from user_cases import DENSITY, SPECIFIC_HEAT, duct, even, fingerprint, give_flow, in_case, law, simple_core, write

import hxfoam
from hxfoam.inputs.user_mesh.core_sides import without_pockets
from hxfoam.mesh.core_shape import CoreShape
from hxfoam.mesh.polymesh import box_mesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.workflows.output.resolved_inputs import checksums, read_resolved, write_resolved

pytestmark = pytest.mark.openfoam

TOP_CORNERS = [[0.1, 0, 0.7], [0.1, 0.6, 0.7], [0.1, 0, 0]]


def core_without(*left_out, **keys):
    return {key: value for key, value in simple_core(**keys).items() if key not in left_out}


def rated(case, *left_out, name="radiator", **keys):
    document = in_case(case, {name: core_without(*left_out, **keys)})
    document["air"]["velocity"] = 2
    return hxfoam.rate(document)


def write_stl(path, triangles, binary=False):
    cells = [("triangle", np.arange(3 * len(triangles)).reshape(-1, 3))]
    meshio.stl.write(path, meshio.Mesh(triangles.reshape(-1, 3), cells), binary=binary)
    return str(path)


@pytest.fixture(scope="module")
def meshed(tmp_path_factory):
    return duct(tmp_path_factory.mktemp("duct"), across=(4, 4))


@pytest.mark.parametrize("name", ["radiator", "no such zone"])
def test_corners_and_surfaces_give_the_size_and_the_directions(meshed, tmp_path, name):
    left_out = ["zone", "coolant_direction", *(["air_direction"] if name == "radiator" else [])]
    core = only_core(rated(meshed, *left_out, name=name, corners=TOP_CORNERS, depth=0.04))
    assert core["size_m"] == pytest.approx([0.04, 0.6, 0.7])
    assert (core["directions"]["air"], core["directions"]["across_tubes"]) == ([1, 0, 0], [0, 0, -1])
    box = CoreShape.from_corners(np.array(TOP_CORNERS), 0.04, np.array([1, 0, 0])).triangles
    in_mm = {"file": write_stl(tmp_path / "mm.stl", 1000 * box, binary=True), "unit": "mm"}
    for stl in (write_stl(tmp_path / "m.stl", box), in_mm):
        core = only_core(rated(meshed, "zone", "air_direction", name=name, stl=stl, coolant_direction="vertical"))
        assert core["size_m"] == pytest.approx([0.04, 0.7, 0.6])
        assert core["directions"]["first_pass"] == pytest.approx([0, 0, -1])


def test_a_bad_position_is_refused(meshed, tmp_path):
    box = CoreShape.from_corners(np.array(TOP_CORNERS), 0.04, np.array([1, 0, 0])).triangles
    (tmp_path / "text.stl").write_text("solid\nvertex 1 2 x\n")
    for keys, words in (
        ({"stl": write_stl(tmp_path / "open.stl", box[2:])}, "not a closed surface: 4 edges"),
        ({"stl": write_stl(tmp_path / "mm.stl", 1000 * box)}, "would be 700 m across. State its unit"),
        ({"stl": write_stl(tmp_path / "two.stl", np.concatenate([box, box + 1]))}, "2 separate solids"),
        ({"stl": write_stl(tmp_path / "far.stl", box + 1)}, "100% of its zone .* lies outside its `stl`"),
        ({"stl": str(tmp_path / "text.stl")}, "not a whole STL surface"),
        ({"corners": TOP_CORNERS}, r"radiator\.depth: .* needs this key"),
        ({"corners": [[0.1, 0, 0], [0.1, 0.6, 0], [0.1, 0.6, 0.7]], "depth": 0.04}, "meet at 49°"),
        ({"corners": TOP_CORNERS, "depth": 0.04, "air_direction": [0, 0, 1]}, "in the plane of the corners"),
        ({"corners": TOP_CORNERS, "depth": 0.04, "coolant_direction": [0, -1, 0]}, "runs along .0, 1, 0."),
        ({"zone": "radiator", "coolant_direction": [0, 1, 1]}, "between the face's edges"),
        ({"zone": "radiator", "coolant_direction": "up"}, '"horizontal", "vertical"'),
    ):
        document = in_case(meshed, {"radiator": core_without("zone") | keys})
        with pytest.raises(hxfoam.InputError, match=words):
            hxfoam.load(document)
    with pytest.raises(hxfoam.InputError, match=r"radiator\.seal: new walls change the flow"):
        hxfoam.load(in_case(meshed, {"radiator": simple_core(seal=True)}, solve=False))


def test_rough_directions_are_corrected_and_up_is_against_gravity(meshed, tmp_path):
    result = rated(meshed, air_direction=[1, 0, 1], coolant_direction=[0.2, -1, np.tan(np.radians(20))])
    found = only_core(result)["directions"]
    assert np.array([found["air"], found["first_pass"]]) == pytest.approx(np.array([[1, 0, 0], [0, -1, 0]]))
    assert (found["air_correction_deg"], found["coolant_correction_deg"]) == pytest.approx((45, 20))
    assert any("air_direction was corrected by 45.0°" in warning for warning in result["warnings"])

    case = shutil.copytree(meshed, tmp_path / "case")
    write(case, "constant/g", "dimensions [0 1 -2 0 0 0 0]; value (0 -9.81 0);", "uniformDimensionedVectorField")
    assert only_core(rated(case, coolant_direction="horizontal"))["directions"]["across_tubes"] == [0, 1, 0]
    write(case, "constant/g", "dimensions [0 1 -2 0 0 0 0]; value (-9.81 0 0);", "uniformDimensionedVectorField")
    with pytest.raises(hxfoam.InputError, match="lies flat"):
        rated(case, coolant_direction="vertical")


@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam"])
def test_the_side_is_taken_from_the_solved_flow(tmp_path, solver):
    """The air starts from rest, and flows towards −x. The first pass is at the bottom, so that is where it is warm."""
    case = duct(
        tmp_path / "case", solver, velocity=-2, across=(2, 4), moved=lambda point: (-point[0], 0.6 - point[1], point[2])
    )
    velocity = case / "0/U"
    velocity.write_text(velocity.read_text().replace("internalField uniform (-2 0 0)", "internalField uniform (0 0 0)"))
    document = in_case(case, {"radiator": core_without("air_direction", coolant_direction="horizontal", passes=2)})
    assert hxfoam.load(document).flow.directions["radiator"].axes[0, 0] == 1

    result = hxfoam.run(document, tmp_path / "out")

    core = only_core(result)
    found = core["directions"]
    assert (found["air"], found["first_pass"], found["side_from"]) == ([-1, 0, 0], [0, -1, 0], "flow")
    assert result["run"]["iterations"] < 150
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(law(core["cfd"]["air_mass_flow_kg_s"] / 0.42 / DENSITY), rel=0.01)
    stored = Subdomains((tmp_path / "out/foam/cores",), "", "1")
    mesh = stored.mesh(0)
    x, _, z = mesh.rough_cell_centres.T
    temperatures = stored.field(0, "T", mesh).in_cells()
    assert temperatures[(x < -0.14) & (z < 0.35)].min() > temperatures[(x < -0.14) & (z > 0.35)].max()
    assert only_core(hxfoam.post(tmp_path / "out")) == core


def test_a_finished_flow_picks_the_side_and_an_old_folder_keeps_its_directions(meshed, tmp_path):
    case = give_flow(shutil.copytree(meshed, tmp_path / "case"), lambda *faces: -even(*faces))
    document = in_case(case, {"radiator": core_without("air_direction")}, solve=False)
    measured = only_core(hxfoam.post(case, zone="radiator", case=document))
    assert measured["air_direction"] == [-1, 0, 0]
    assert measured["elements"]["duty_W"] == pytest.approx(
        exact_duty(1500, 2 * 0.42 * DENSITY * SPECIFIC_HEAT, 2000, 80), rel=0.003
    )

    out = tmp_path / "out"
    document["cores"]["radiator"]["air_direction"] = [-1, 0, 0.02]
    assert only_core(hxfoam.run(document, out))["directions"]["air"] == [-1, 0, 0]
    manifest = json.loads((out / "hxfoam.json").read_text())
    resolved = read_resolved(out, manifest["resolved"])
    del resolved.defaults["cores.radiator.axes"]  # as a release stored it that used the stated directions
    write_resolved(out, resolved)
    (out / "hxfoam.json").write_text(json.dumps(manifest | {"resolved": checksums(resolved)}))
    assert only_core(hxfoam.post(out))["directions"]["air"] == pytest.approx([-1, 0, 0.02], rel=1e-3)


def side_by_side(seal):
    """Two cores that touch each other and the floor, and leave a third of the duct open all round them."""
    ranges = {"left": (0.1, 0.3), "right": (0.3, 0.5)}
    return {
        name: core_without("zone", ua=300, box=[[0.1, low, 0], [0.14, high, 0.525]], seal=seal)
        for name, (low, high) in ranges.items()
    }


@pytest.mark.parametrize(("solver", "form"), [("buoyantSimpleFoam", "whole"), ("simpleFoam", "collated")])
def test_sealed_sides_are_walls(tmp_path, solver, form):
    case = duct(tmp_path / "case", solver, iterations=100)
    ranks = 1 if form == "whole" else 2
    if form == "collated":  # from a solved start, in binary
        control = case / "system/controlDict"
        control.write_text(control.read_text() + "writeFormat binary;")
        foam(case, "foamRun" if is_org() else solver)
        # The subdomains meet where the cores do.
        write(case, "system/decomposeParDict", "numberOfSubdomains 2; method simple; simpleCoeffs { n (1 2 1); }")
        foam(case, "decomposePar", "-latestTime", "-fileHandler", form)
    before = fingerprint(case)
    out = tmp_path / "out"

    result = hxfoam.run(in_case(case, side_by_side(seal=True)), out, ranks)

    assert fingerprint(case) == before
    meshes = [read_mesh(folder) for folder in out.glob(f"foam/flow/{'processor*/' * (ranks > 1)}constant/polyMesh")]
    areas = np.concatenate([mesh.face_geometry(mesh.patch("hxfoam_sides").faces)[1] for mesh in meshes])
    assert np.linalg.norm(areas, axis=1).sum() == pytest.approx(2 * 0.04 * (3 * 0.525 + 0.4))
    assert not any("sides" in warning for warning in result["warnings"])
    for core in result["cores"].values():
        flow = core["cfd"]["air_mass_flow_kg_s"]
        assert core["cfd"]["air_dp_Pa"] == pytest.approx(law(flow / (0.2 * 0.525) / DENSITY), rel=0.01)
        assert core["cfd"]["duty_W"] == pytest.approx(exact_duty(300, flow * SPECIFIC_HEAT, 2000, 80), rel=0.02)
    assert hxfoam.post(out)["cores"] == result["cores"]


def test_seal_shuts_in_no_cells():
    """Cell 0 lies at the closed end of a row, beside the core in cell 1, and cell 2 at the open end."""
    mesh = box_mesh(np.arange(4.0), np.arange(2.0), np.arange(2.0))
    is_open = np.isin(np.arange(len(mesh.neighbour), len(mesh.owner)), mesh.patch("+x").faces)
    assert without_pockets(mesh, {"core": np.array([0, 1])}, is_open, np.array([1]))["core"].tolist() == [1]


@pytest.mark.parametrize("ends", [("inlet", "outlet"), ("outlet", "inlet")])
def test_on_an_own_mesh_the_air_comes_from_the_inlet(meshed, ends):
    mesh = {"file": str(meshed), "inlet": ends[0], "outlet": ends[1]}
    cores = {"radiator": core_without("air_direction")}
    found = only_core(hxfoam.rate({"air": {"temperature": "20 degC", "velocity": 2}, "mesh": mesh, "cores": cores}))
    sign = 1 if ends[0] == "inlet" else -1
    assert (found["directions"]["air"], found["directions"]["across_tubes"]) == ([sign, 0, 0], [0, 0, sign])
