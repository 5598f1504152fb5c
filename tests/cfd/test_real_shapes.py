"""Zones and meshes as they come: halves, slices, Vs, bends, open domains, and cores at an outlet."""

import math
import shutil

import numpy as np
import pytest
from support import exact_duty, installed, only_core, read_map
from tutorials import foam
from user_cases import (
    CONSTANT_AIR,
    DENSITY,
    SPECIFIC_HEAT,
    duct,
    even,
    give_flow,
    in_case,
    law,
    simple_core,
    write,
    write_field,
    write_solver,
)

import hxfoam

pytestmark = pytest.mark.openfoam

DUTY = exact_duty(1500, 2 * 0.42 * DENSITY * SPECIFIC_HEAT, 2000, 80)


def on_mesh(file, cores=None, **sections):
    air = {"temperature": "20 degC", "fluid": CONSTANT_AIR, "velocity": 2}
    keys = {"air": air, "duct": {"walls": "slip"}, "mesh": {"file": str(file)}}
    return keys | {"cores": cores or {"radiator": simple_core()}} | sections


def messages_of(result):
    return " ".join(result["warnings"])


def test_half_a_mesh(tmp_path):
    case = duct(tmp_path / "half", size=(0.3, 0.7), across=(3, 2), kinds={"left": "symmetryPlane"})
    assert "ends on the symmetry plane left" in messages_of(hxfoam.rate(on_mesh(case)))
    assert "Its boundary conditions, turbulence model are left out" in messages_of(hxfoam.rate(on_mesh(case)))
    result = hxfoam.run(on_mesh(case, {"radiator": simple_core(mirrored=True)}), tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert "symmetry" not in messages_of(result)
    assert hxfoam.post(tmp_path / "out") == result


def test_a_2d_slice(tmp_path):
    case = duct(tmp_path / "slice", size=(0.6, 0.01), across=(6, 1), kinds={"top": "empty", "bottom": "empty"})
    assert "2D slice between the empty faces of" in messages_of(hxfoam.rate(on_mesh(case)))
    stated = hxfoam.rate(on_mesh(case, {"radiator": simple_core(height=0.7)}))
    assert only_core(stated)["analytic"]["duty_W"] == pytest.approx(DUTY, rel=1e-6)


def test_a_core_at_the_outlet_of_a_mesh_that_is_only_decomposed(tmp_path):
    case = duct(tmp_path / "case", blocks=[(0.1, 5, ""), (0.04, 4, "radiator")], across=(4, 3))
    write(
        case, "system/decomposeParDict", "numberOfSubdomains 4; method simple; simpleCoeffs { n (2 2 1); delta 0.001; }"
    )
    foam(case, "decomposePar")
    shutil.rmtree(case / "constant/polyMesh")
    cfd = only_core(hxfoam.run(on_mesh(case), tmp_path / "out", np=2))["cfd"]
    assert cfd["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert cfd["air_dp_Pa"] == pytest.approx(law(2), rel=0.03)
    assert "nProcs : 2" in (tmp_path / "out/foam" / f"log.{installed().dialect.heat_solver}").read_text()


def block_mesh(case, vertices, blocks, boundary, edges=""):
    write_solver(case)
    points = " ".join(f"({x} {y} {z})" for x, y, z in vertices)
    hexes = " ".join(f"hex ({corners}) {zone} ({cells}) simpleGrading (1 1 1)" for corners, zone, cells in blocks)
    patches = " ".join(f"{name} {{ type patch; faces ({faces}); }}" for name, faces in boundary.items())
    text = f"vertices ({points}); blocks ({hexes}); edges ({edges}); boundary ({patches});"
    write(case, "system/blockMeshDict", text + " defaultPatch { name walls; type wall; }")
    foam(case, "blockMesh")
    return case


def vee(case, zones):
    """Two slabs 300 mm wide and 40 mm deep, at ±45° in a duct 500 mm high."""
    fronts = [(-0.25, -0.25), (0, 0.25), (0.04 * 2**0.5, 0.25 + 0.04 * 2**0.5), (0.6, 0.6)]
    vertices = [(x[z == 0.25], y, z) for x in fronts for y in (0, 0.3) for z in (0, 0.25, 0.5)]
    blocks = [
        (f"{a} {a + 6} {a + 9} {a + 3} {a + 1} {a + 7} {a + 10} {a + 4}", zones[a - 6] if a in (6, 7) else "", "4 6 8")
        for a in (0, 1, 6, 7, 12, 13)
    ]
    return block_mesh(case, vertices, blocks, {"inlet": "(0 3 4 1) (1 4 5 2)", "outlet": "(18 21 22 19) (19 22 23 20)"})


def test_the_two_slabs_of_a_v_share_the_air(tmp_path):
    cores = {name: simple_core(200, zone=name, air_direction=[1, 0, z]) for name, z in (("low", -1), ("high", 1))}
    flow = 2 * 0.15 * DENSITY / 2
    for core in hxfoam.rate(on_mesh(vee(tmp_path, list(cores)), cores))["cores"].values():
        assert core["elements"]["air_mass_flow_kg_s"] == pytest.approx(flow, rel=0.01)
        assert core["elements"]["duty_W"] == pytest.approx(exact_duty(200, flow * SPECIFIC_HEAT, 2000, 80), rel=0.01)


def test_a_v_in_one_zone_is_run_and_measured(tmp_path):
    case = vee(tmp_path / "vee", ["radiator"] * 2)
    result = hxfoam.run(on_mesh(case, {"radiator": simple_core(400)}), tmp_path / "out")
    uniform_duty = exact_duty(400, 0.3 * DENSITY * SPECIFIC_HEAT, 2000, 80)
    assert [part["duty_W"] for part in only_core(result)["parts"]] == pytest.approx([uniform_duty / 2] * 2, rel=0.02)
    assert hxfoam.post(tmp_path / "out") == result
    core = only_core(hxfoam.post(give_flow(case, even), zone="radiator", case=on_mesh(case)))
    assert core["size_m"] == pytest.approx([0.04, 0.3, 0.5 * 2**0.5], rel=0.005)
    assert core["elements"]["duty_W"] == pytest.approx(
        exact_duty(1500, 0.3 * DENSITY * SPECIFIC_HEAT, 2000, 80), rel=0.003
    )


@pytest.mark.parametrize("degrees", [90, 170])
def test_a_bent_coil_is_unrolled(tmp_path, degrees):
    """Radial flow of 1 m³/s through an arc from r = 0.3 to 0.34 m."""
    half, radii = math.radians(degrees / 2), (0.2, 0.3, 0.34, 0.5)
    vertices = [(r * math.cos(half), r * side * math.sin(half), z) for r in radii for side in (-1, 1) for z in (0, 0.3)]
    blocks = [
        (f"{a} {a + 4} {a + 6} {a + 2} {a + 1} {a + 5} {a + 7} {a + 3}", "radiator" * (a == 4), "4 24 4")
        for a in (0, 4, 8)
    ]
    edges = " ".join(f"arc {4 * i + k} {4 * i + k + 2} ({r} 0 {0.3 * k})" for i, r in enumerate(radii) for k in (0, 1))
    case = block_mesh(tmp_path / "bent", vertices, blocks, {"inlet": "(0 2 3 1)", "outlet": "(12 14 15 13)"}, edges)

    def radial(centres, areas, patch):
        return np.sum(areas[:, :2] * centres[:, :2], axis=1) / np.sum(centres[:, :2] ** 2, axis=1) / (2 * half * 0.3)

    core = only_core(hxfoam.post(give_flow(case, radial), zone="radiator", case=on_mesh(case), out=tmp_path / "out"))
    assert core["size_m"] == pytest.approx([0.04, 2 * half * 0.32, 0.3], rel=0.005)
    assert core["cfd"]["air_mass_flow_kg_s"] == pytest.approx(DENSITY, rel=0.003)
    assert core["cfd"]["uniformity"]["inlet_velocity"] > 0.995
    assert read_map(tmp_path / "out")["duty_W"].sum() == pytest.approx(core["elements"]["duty_W"])


def test_an_open_domain(tmp_path):
    """The core is a 24th of the section. Its flow solves Δp = ½·ρ·(v∞² − v²)."""
    case = duct(tmp_path, blocks=[(0.5, 5, ""), (0.04, 4, ""), (0.5, 5, "")], size=(1.2, 1.2), across=(12, 12))
    core = simple_core(100, box=[[0.5, 0.5, 0.5], [0.54, 0.8, 0.7]])
    del core["zone"]
    keys = on_mesh(case, {"radiator": core})
    rated = hxfoam.rate(hxfoam.load(keys, {"air.velocity": 20}))
    speed = only_core(rated)["analytic"]["air_mass_flow_kg_s"] / (0.06 * DENSITY)
    assert law(speed) == pytest.approx(DENSITY * (20**2 - speed**2) / 2, rel=1e-3)
    assert rated["duct"]["analytic"]["air_mass_flow_kg_s"] == pytest.approx(20 * 1.44 * DENSITY)
    (tmp_path / "fan.csv").write_text("volume flow [m3/s],pressure rise [Pa]\n0,200\n0.5,120\n1,0\n")
    del keys["air"]["velocity"]
    with pytest.raises(hxfoam.InputError, match="fan: the mesh is an open domain"):
        hxfoam.rate(keys | {"fan": {"table": str(tmp_path / "fan.csv")}})


def test_a_cold_flow_gives_the_duty_and_the_right_warnings(tmp_path):
    case = give_flow(duct(tmp_path / "case"), even)
    keys = in_case(case)
    result = hxfoam.post(case, zone="radiator", case=keys)
    assert only_core(result)["elements"]["duty_W"] == pytest.approx(DUTY, rel=0.002)
    assert result["warnings"] == []
    fixed = hxfoam.post(case, zone="radiator", case=hxfoam.load(keys, {"cores.radiator.coolant.duty": "30 kW"}))
    assert only_core(fixed)["elements"]["coolant_inlet_C"] == pytest.approx(20 + 80 * 30e3 / DUTY, abs=0.1)

    give_flow(case, lambda *faces: 2 * even(*faces))
    assert "from the core's law" in messages_of(hxfoam.post(case, zone="radiator", case=keys))
    give_flow(case, even, depth=(0.14, 0.1))
    write_field(case, "1/U", "0 1 -1 0 0 0 0", "uniform (1e6 0 0)", {'".*"': "type slip;"}, "volVectorField")
    doubts = messages_of(hxfoam.post(case, zone="radiator", density=1.2))
    assert "negative" in doubts
    assert "diverged" in doubts


def test_a_unv_mesh(tmp_path):
    """Three bricks in a row, of which the middle one is the core."""
    corners = [(x, y, z) for x in (0, 0.1, 0.14, 0.24) for y, z in ((0, 0), (0.6, 0), (0.6, 0.7), (0, 0.7))]
    elements = [(115, range(first, first + 8)) for first in (1, 5, 9)] + [(44, range(1, 5)), (44, range(13, 17))]

    def row(*numbers):
        return "".join(f"{number:10d}" for number in numbers) + "\n"

    datasets = {
        2411: [row(i, 1, 1, 11) + "".join(f"{x:25.16E}" for x in point) + "\n" for i, point in enumerate(corners, 1)],
        2412: [row(i, kind, 2, 1, 7, len(nodes)) + row(*nodes) for i, (kind, nodes) in enumerate(elements, 1)],
        2467: [
            row(i, 0, 0, 0, 0, 0, 0, 1) + f"{name}\n" + row(8, i, 0, 0)
            for name, i in (("radiator", 2), ("inlet", 4), ("outlet", 5))
        ],
    }
    text = "".join(f"    -1\n{number:6d}\n{''.join(rows)}    -1\n" for number, rows in datasets.items())
    (tmp_path / "duct.unv").write_text(text)
    assert only_core(hxfoam.rate(on_mesh(tmp_path / "duct.unv")))["analytic"]["duty_W"] == pytest.approx(DUTY, rel=1e-6)


def test_a_fluent_mesh_and_one_that_cannot_be_read(tmp_path):
    case = duct(tmp_path / "case")
    foam(case, "foamMeshToFluent")
    core = simple_core(box=[[0.1, -1, -1], [0.14, 1, 1]])
    del core["zone"]
    rated = hxfoam.rate(on_mesh(case / "fluentInterface/case.msh", {"radiator": core}))
    assert only_core(rated)["analytic"]["duty_W"] == pytest.approx(DUTY, rel=1e-5)
    for suffix, command in ((".unv", "ideasUnvToFoam"), (".cgns", "gmsh"), (".med", "gmsh")):
        (tmp_path / f"broken{suffix}").write_text("no mesh")
        with pytest.raises(hxfoam.InputError, match=command):
            hxfoam.load(on_mesh(tmp_path / f"broken{suffix}"))
