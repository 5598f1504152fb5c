"""maps/cores.vtp lies on the zones' inlet faces, in the coordinates of the user's case."""

import numpy as np
import pytest
import pyvista
from scipy.spatial.transform import Rotation
from user_cases import duct, give_flow, in_case, listed, simple_core, write_field

import hxfoam
from hxfoam.mesh.reading import read_mesh

pytestmark = pytest.mark.openfoam

TURN = Rotation.from_euler("zyx", [35, -20, 110], degrees=True).as_matrix()
SHIFT = np.array([1.0, -2.0, 3.0])
SPOT = np.array([0.1, 0.15, 0.6125])  # the centre of one face of the zone's front, in the duct's own axes
HOT = 60.0  # °C


def in_duct(points):
    return (points - SHIFT) @ TURN


def turned_duct(case, **mesh):
    """A duct that is turned about all three axes, with a hot streak through SPOT."""
    duct(case, moved=lambda point: TURN @ point + SHIFT, **mesh)
    give_flow(case, lambda centres, areas, patch: 2 * areas @ TURN[:, 0] * (patch in (None, "inlet", "outlet")))
    grid = read_mesh(case / "constant/polyMesh")

    def streak(points):
        return listed(273.15 + np.where(np.linalg.norm((in_duct(points) - SPOT)[:, 1:], axis=1) < 1e-4, HOT, 20))

    patches = {patch.name: f"type {patch.kind};" for patch in grid.patches if patch.kind not in ("wall", "patch")}
    patches['".*"'] = "type zeroGradient;"
    patches["inlet"] = f"type fixedValue; value {streak(grid.face_geometry(grid.patch('inlet').faces)[0])};"
    write_field(case, "1/T", "0 0 0 1 0 0 0", streak(grid.cells(np.arange(grid.cell_count)).centres), patches)
    return case


def turned_core(coolant_direction, **keys):
    directions = {"air_direction": TURN[:, 0].tolist(), "coolant_direction": (TURN @ coolant_direction).tolist()}
    return simple_core(**directions, **keys)


def read(folder):
    """The surface, and the centres of its polygons in the duct's own axes."""
    surface = pyvista.read(folder / "maps/cores.vtp")
    return surface, in_duct(surface.cell_centers().points)


def assert_covers(surface, low, high):
    """It fills this rectangle of the zone's front, and faces upstream."""
    points = in_duct(surface.points)
    assert points[:, 0] == pytest.approx(0.1, abs=1e-7)
    assert [*points.min(axis=0)[1:], *points.max(axis=0)[1:]] == pytest.approx([*low, *high], abs=1e-7)
    assert surface.area == pytest.approx(np.prod(np.subtract(high, low)))
    assert surface.compute_normals(consistent_normals=False).cell_data["Normals"] @ TURN[:, 0] == pytest.approx(-1)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("hxfoam.report.zone_report.png", lambda *_: b"")


@pytest.fixture(scope="module")
def turned(tmp_path_factory):
    return turned_duct(tmp_path_factory.mktemp("turned"))


@pytest.mark.parametrize("coolant", [[0, 1, 0], [0, 0, -1]])
def test_a_run_has_the_hot_spot_in_its_place(turned, tmp_path, coolant):
    result = hxfoam.run(in_case(turned, {"Kühler": turned_core(coolant, group="pack")}, solve=False), out=tmp_path)
    surface, centres = read(tmp_path)
    assert_covers(surface, (0, 0), (0.6, 0.7))
    assert centres[np.argmax(surface["air_inlet_C"])] == pytest.approx(SPOT, abs=1e-6)
    assert (centres @ coolant)[np.argmax(surface["coolant_C"])] == pytest.approx((centres @ coolant).min())
    assert surface["duty_W"].sum() == pytest.approx(result["cores"]["Kühler"]["cfd"]["duty_W"])
    assert {*surface["core"], *surface["group"], *surface["core_index"]} == {r"K\xfchler", "pack", 0}

    (tmp_path / "maps/cores.vtp").unlink()
    hxfoam.post(tmp_path)
    assert read(tmp_path)[1] == pytest.approx(centres, abs=1e-7)


@pytest.mark.parametrize("coolant", [[0, -1, 0], [0, 0, 1]])
def test_a_measured_zone_has_the_hot_spot_in_its_place(turned, tmp_path, coolant):
    case = in_case(turned, {"radiator": turned_core(coolant)})
    hxfoam.post(turned, zone="radiator", case=case, out=tmp_path)
    surface, centres = read(tmp_path)
    assert centres[np.argmax(surface["air_inlet_C"])] == pytest.approx(SPOT, abs=1e-6)
    assert surface["air_inlet_C"].max() == pytest.approx(HOT, abs=0.01)
    assert_covers(surface, (0, 0), (0.6, 0.7))


def test_a_zone_without_a_case_file_has_the_hot_spot_within_a_bin(turned, tmp_path):
    """Its map is then level, and not along the mesh. A bin is about two faces wide."""
    hxfoam.post(turned, zone="radiator", density=1.2, out=tmp_path)
    surface, centres = read(tmp_path)
    assert_covers(surface, (0, 0), (0.6, 0.7))
    at_the_spot = np.argmin(np.linalg.norm(centres - SPOT, axis=1))
    assert surface["air_inlet_C"][at_the_spot] == surface["air_inlet_C"].max() > 25


@pytest.mark.parametrize(("side", "plane", "sign"), [("left", 0.0, 1), ("left", 0.0, -1), ("right", 0.6, 1)])
def test_a_half_is_completed_beyond_its_symmetry_plane(tmp_path, side, plane, sign):
    case = turned_duct(tmp_path / "case", kinds={side: "symmetry"})
    core = turned_core([0, sign, 0], mirrored=True)
    hxfoam.post(case, zone="radiator", case=in_case(case, {"radiator": core}), out=tmp_path / "out")
    surface, centres = read(tmp_path / "out")
    assert_covers(surface, (plane - 0.6, 0), (plane + 0.6, 0.7))
    assert np.array_equal(surface["mirror_image"], np.abs(centres[:, 1] - 0.3) > 0.3)
    image = SPOT * [1, -1, 1] + [0, 2 * plane, 0]
    assert centres[surface["air_inlet_C"] > 50] == pytest.approx(np.array([SPOT, image]), abs=1e-6)
    assert np.corrcoef(sign * centres[:, 1], surface["coolant_C"])[0, 1] < -0.9


def test_a_slice_keeps_its_thickness_and_has_the_whole_core_s_duty(tmp_path):
    case = turned_duct(tmp_path / "case", across=(6, 1), kinds={"top": "empty", "bottom": "empty"})
    document = in_case(case, {"radiator": turned_core([0, 1, 0], height=2.1)})
    document["air"]["velocity"] = 2
    result = hxfoam.rate(document, tmp_path / "out")
    surface, _ = read(tmp_path / "out")
    assert_covers(surface, (0, 0), (0.6, 0.7))
    assert surface["area_m2"].sum() == pytest.approx(0.6 * 2.1)
    assert surface["duty_W"].sum() == pytest.approx(result["cores"]["radiator"]["elements"]["duty_W"])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_leaning_core_in_an_own_mesh_lies_on_its_steps(tmp_path, sign):
    """The zone is the cubes of 50 mm whose centres are within 80 mm of a plane that leans by 30°."""
    case = duct(tmp_path / "case", blocks=[(1.0, 20, "")], across=(4, 14), size=(0.2, 0.7))
    air, up, middle = np.array([0.75**0.5, 0, -0.5]), np.array([0.5, 0, 0.75**0.5]), np.array([0.5, 0.1, 0.35])
    half = 0.08 * air + up + [0, 1, 0]
    core = simple_core(air_direction=air.tolist(), coolant_direction=(sign * up).tolist())
    core["box"] = [(middle - half).tolist(), (middle + half).tolist()]
    del core["zone"]
    document = {"air": {"temperature": "20 degC", "velocity": 2}, "mesh": {"file": str(case)}, "cores": {"hx": core}}
    result = hxfoam.rate(document, tmp_path / "out")
    surface = pyvista.read(tmp_path / "out/maps/cores.vtp")
    centres = surface.cell_centers().points - middle
    outwards = 0.025 * surface.compute_normals(consistent_normals=False).cell_data["Normals"]
    assert np.all((centres + outwards) @ air < -0.08)
    assert np.all((centres - outwards) @ air > -0.08)
    assert np.ptp(surface.points, axis=0)[1:] == pytest.approx([0.2, 0.7])
    assert np.corrcoef(sign * centres @ up, surface["coolant_C"])[0, 1] < -0.9
    assert surface["duty_W"].sum() == pytest.approx(result["cores"]["hx"]["elements"]["duty_W"])
