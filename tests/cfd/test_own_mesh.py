"""The real solver on the user's meshes."""

import subprocess

import ht
import meshio
import numpy as np
import pytest
from meshes import own_case, write_duct
from scipy.spatial.transform import Rotation
from support import CASES, SMALL, exact_duty, only_core, radiator, read_map, side_by_side_duty

import hxfoam

AIR = 2 * 0.06 * 1.18415 * 1003.62
DUTY, DROP = exact_duty(260, AIR, 400, 80), 0.04 * (1e7 * 1.855e-5 * 2 + 200 * 1.18415 * 2)
TURN = Rotation.from_euler("xyz", [25, 40, -70], degrees=True).as_matrix()


def solved(tmp_path, changes, name="out", ranks=1):
    return only_core(hxfoam.run(radiator(changes), tmp_path / name, np=ranks))["cfd"]


@pytest.mark.openfoam
@pytest.mark.pictures
def test_a_rotated_mesh_in_millimetres_gives_the_aligned_result(tmp_path):
    aligned = solved(tmp_path, own_case(write_duct(tmp_path / "a.msh")), "a")
    rotated = solved(
        tmp_path, own_case(write_duct(tmp_path / "b.msh", turn=TURN, scale=1000), TURN) | {"mesh.unit": "mm"}, "b", 2
    )
    assert (aligned["duty_W"], aligned["air_dp_Pa"]) == pytest.approx((DUTY, DROP), rel=0.005)
    assert (rotated["duty_W"], rotated["air_dp_Pa"]) == pytest.approx(
        (aligned["duty_W"], aligned["air_dp_Pa"]), rel=0.002
    )
    assert read_map(tmp_path / "b")["air_outlet_C"] == pytest.approx(read_map(tmp_path / "a")["air_outlet_C"], abs=0.05)


@pytest.mark.openfoam
def test_tetrahedra_rerun_without_the_users_file(tmp_path):
    cfd = solved(tmp_path, own_case(write_duct(tmp_path / "m.msh", tets=True, turn=TURN), TURN))
    assert cfd["duty_W"] == pytest.approx(DUTY, rel=0.01)
    assert cfd["air_dp_Pa"] == pytest.approx(DROP, rel=0.04)
    assert read_map(tmp_path / "out")["duty_W"].sum() == pytest.approx(cfd["duty_W"])
    assert "checkMesh: non-orthogonality" in (tmp_path / "out/report.html").read_text()
    (tmp_path / "m.msh").unlink()
    for script in ("Allclean", "Allrun"):
        subprocess.run([tmp_path / "out/foam" / script], check=True)
    assert only_core(hxfoam.post(tmp_path / "out"))["cfd"]["duty_W"] == pytest.approx(cfd["duty_W"], rel=1e-3)


@pytest.mark.openfoam
def test_passes_on_tetrahedra(tmp_path):
    cfd = solved(tmp_path, own_case(write_duct(tmp_path / "m.msh", tets=True), passes=[0.55, 0.45]))
    assert cfd["duty_W"] == pytest.approx(side_by_side_duty(260, AIR, 400, 80, [0.55, 0.45]), rel=0.01)


@pytest.mark.openfoam
def test_five_rows_on_a_stepped_zone_with_a_stated_height(tmp_path):
    """The zone is four cells deep and leans by two. The real core is a quarter higher than the duct."""

    def leaning(centres):
        return np.abs(centres[:, 0] - 0.02 - (centres[:, 1] - 0.15) / 15) < 0.02

    mesh = write_duct(tmp_path / "m.msh", x=np.arange(-0.1, 0.2, 0.01), cells=(12, 2), in_core=leaning)
    rows = {"passes": 5, "pass_layout": "front_to_back", "coolant_mixed": True, "heat": {"ua": 500}, "height": 0.25}
    cfd = solved(tmp_path, own_case(mesh, depth=0.04, width=0.3, **rows))
    effectiveness = ht.temperature_effectiveness_air_cooler(AIR / 400, 500 / AIR, rows=5, passes=5)
    assert cfd["duty_W"] == pytest.approx(effectiveness * AIR * 80, rel=0.01)
    assert cfd["air_dp_Pa"] == pytest.approx(0.04 * (1e7 * 1.855e-5 * 1.6 + 100 * 1.18415 * 1.6**2), rel=0.05)


@pytest.mark.openfoam
def test_a_zone_of_the_wrong_depth_chosen_by_a_box(tmp_path):
    changes = own_case(write_duct(tmp_path / "m.msh"), depth=0.04) | {
        "cores.radiator.box": [[-0.01, -1, -1], [0.05, 1, 1]]
    }
    cfd = solved(tmp_path, changes)
    assert (cfd["duty_W"], cfd["air_dp_Pa"]) == pytest.approx((DUTY, DROP), rel=0.005)


@pytest.mark.openfoam
def test_two_cores_that_touch_in_an_openfoam_mesh(tmp_path):
    mesh = hxfoam.generate(radiator(own_case(write_duct(tmp_path / "m.msh"))), tmp_path / "source")
    before = {p: p.read_bytes() for p in mesh.rglob("*") if p.is_file()}
    changes = own_case(mesh)
    half = {key: value for key, value in changes.pop("cores.radiator").items() if key != "zone"} | {"heat": {"ua": 130}}
    half["coolant"]["mass_flow"] = 0.05
    cores = {name: half | {"box": [[x, -1, -1], [x + 0.02, 1, 1]]} for name, x in (("a", 0), ("b", 0.02))}
    result = hxfoam.run(radiator(changes | {"cores": cores}), tmp_path / "out")["cores"].values()
    assert sum(core["cfd"]["duty_W"] for core in result) == pytest.approx(DUTY, rel=0.005)
    assert [core["cfd"]["air_dp_Pa"] for core in result] == pytest.approx([DROP / 2] * 2, rel=0.01)
    assert all(path.read_bytes() == content for path, content in before.items())


@pytest.mark.openfoam
@pytest.mark.pictures
def test_an_stl_obstacle(tmp_path):
    corners = np.array([[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]]) * [60.0, 120, 120]
    meshio.write_points_cells(
        tmp_path / "a b.stl", corners, [("triangle", [(a, b, c) for a in (0, 1) for b in (2, 3) for c in (4, 5)])]
    )
    obstacle = {"file": tmp_path / "a b.stl", "unit": "mm", "offset": [-0.1, 0.3, 0.35]}
    core = only_core(hxfoam.run(radiator(SMALL | {"obstacles.nose": obstacle}), tmp_path / "out"))
    assert core["cfd"]["duty_W"] == pytest.approx(core["analytic"]["duty_W"], rel=0.015)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(core["analytic"]["air_dp_Pa"], rel=0.04)
    face = read_map(tmp_path / "out")
    assert np.hypot(face["y_m"] - 0.3, face["z_m"] - 0.35)[np.argmin(face["air_mass_flux_kg_m2s"])] < 0.1


@pytest.mark.openfoam
def test_the_s_duct(tmp_path):
    assert all(check["passed"] for check in only_core(hxfoam.run(CASES / "s-duct.toml", tmp_path))["checks"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cores.radiator.zone": "rad"}, "no cell zone 'rad'. Choose among 'core', 'duct'"),
        ({"mesh.inlet": "in"}, "no patch 'in'. Choose among 'inlet', 'outlet'"),
        ({"cores.radiator.zone": "duct"}, "2 separate pieces"),
        ({"cores.radiator.air_direction": [0, 1, 0]}, "not square"),
        ({"cores.radiator.air_direction": [0, 0, 1]}, "air cannot enter"),
        ({"mesh.unit": "km"}, "State the mesh's unit"),
        ({"mesh.file": CASES / "radiator-q.csv"}, "meshio cannot read it"),
    ],
)
def test_what_is_missing_is_listed(tmp_path, changes, words):
    with pytest.raises(hxfoam.InputError, match=words):
        radiator(own_case(write_duct(tmp_path / "m.msh")) | changes)
