"""The correction of a flux, on flows that are written by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import installed, only_core
from tutorials import foam, is_org
from user_cases import DENSITY, duct, even, give_flow, in_case, mesh_blocks, write, write_field

import hxfoam
from hxfoam.cfd.user_case.continuity import made_conservative
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.cfd.user_case.mean_flux import write_mean_flux
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.subdomains import Subdomains

pytestmark = pytest.mark.openfoam

AIR = SimpleNamespace(temperature=293.15, fluid=SimpleNamespace(density=lambda _: DENSITY))
FLOW = 2 * 0.42 * DENSITY
BLOCKS = [(0.1, 5, ""), (0.04, 4, "radiator"), (0.1, 5, "")]
CYCLIC = {"inlet": "cyclic; neighbourPatch outlet", "outlet": "cyclic; neighbourPatch inlet"}
on_one_and_two_ranks = pytest.mark.parametrize("ranks", [1, 2])


def give_pressure(case, *patches):
    """Prescribe the pressure on these patches, and the flux on all others."""
    conditions = {'".*"': "type zeroGradient;"} | dict.fromkeys(patches, "type fixedValue; value uniform 0;")
    write_field(case, "1/p", "0 2 -2 0 0 0 0", "uniform 0", conditions)


def flow_of(case, ranks, cut="(2 1 1)", suffix=""):
    if ranks == 1:
        return FrozenFlow(Subdomains((case,), "", "1"), suffix, AIR)
    method = f"method simple; decomposer simple; simpleCoeffs {{ n {cut}; delta 0.001; }}"
    write(case, "system/decomposeParDict", f"numberOfSubdomains 2; {method}")
    if (case / "1/phi").exists():
        with (case / "1/phi").open("a") as file:
            file.write("oriented oriented;")
    foam(case, "decomposePar", "-time", "1")
    return FrozenFlow(Subdomains((case / "processor0", case / "processor1"), "", "1"), suffix, AIR)


def corrected(case, ranks, **decomposition):
    flow = made_conservative(installed(), flow_of(case, ranks, **decomposition), case / "scratch", FLOW)
    assert not (case / "scratch").exists()
    assert flow.corrected_flux
    assert errors_of(flow) < 0.001 * FLOW
    return flow


def fluxes_of(flow):
    for rank in range(flow.subdomains.count):
        mesh = flow.subdomains.mesh(rank)
        field = flow.subdomains.field(rank, flow.flux_name, mesh)
        yield mesh, field.on_faces() * (1 if field.has_mass else DENSITY)


def errors_of(flow):
    """Return the cells' net outflows, plus what is lost across processor patches."""
    errors = 0
    between = []
    for mesh, flux in fluxes_of(flow):
        net = np.zeros(mesh.cell_count)
        np.add.at(net, mesh.owner, flux)
        np.subtract.at(net, mesh.neighbour, flux[: len(mesh.neighbour)])
        errors += np.abs(net).sum()
        between += [flux[patch.faces] for patch in mesh.patches if patch.kind == "processor"]
    return errors + np.abs(sum(between)).sum()


def on_patch(flow, name):
    return np.concatenate([flux[mesh.patch(name).faces] for mesh, flux in fluxes_of(flow)])


def through_plane(flow, x, below=np.inf):
    """Return the flow along x through the internal faces at this x whose y is under `below`."""
    total = 0
    for mesh, flux in fluxes_of(flow):
        centres, areas = mesh.face_geometry(np.arange(len(mesh.neighbour)))
        chosen = np.isclose(centres[:, 0], x) & (centres[:, 1] < below)
        total += flux[: len(mesh.neighbour)][chosen] @ np.sign(areas[chosen, 0])
    return total


def slower(fraction, start, end=np.inf):
    """The uniform flow, with this fraction missing between two planes."""
    return lambda centres, areas, _: (
        2 * areas[:, 0] * (1 - fraction * ((centres[:, 0] > start) & (centres[:, 0] < end)))
    )


def test_a_conservative_flux_is_left_alone(tmp_path):
    flow = flow_of(give_flow(duct(tmp_path), even), 1)
    assert made_conservative(installed(), flow, tmp_path / "scratch", FLOW) is flow


@pytest.mark.parametrize("free", [(), ("outlet",)])
def test_the_outlet_passes_what_the_inlet_is_given(tmp_path, free):
    case = give_flow(duct(tmp_path), slower(0.3, 0.17))
    give_pressure(case, *free)
    flow = corrected(case, 1)
    assert on_patch(flow, "inlet") == pytest.approx(-FLOW / 24, rel=1e-12)
    assert on_patch(flow, "outlet").sum() == pytest.approx(FLOW, rel=0.001)
    assert not on_patch(flow, "top").any()


def test_a_given_outflow_stays_if_the_inlet_is_free(tmp_path):
    case = give_flow(duct(tmp_path, blocks=[(0.24, 12, "")]), slower(0.03, 0.17))
    give_pressure(case, "inlet")
    flow = corrected(case, 1)
    assert on_patch(flow, "outlet").sum() == pytest.approx(0.97 * FLOW, rel=1e-5)


def test_a_mass_flux_in_a_2d_half(tmp_path):
    kinds = {"top": "empty", "bottom": "empty", "left": "symmetryPlane"}
    case = give_flow(duct(tmp_path, across=(6, 1), kinds=kinds), slower(0.03, 0.17))
    (case / "1/phi").write_text((case / "1/phi").read_text().replace("0 3 -1", "1 0 -1"))
    flow = corrected(case, 1)
    assert on_patch(flow, "outlet").sum() == pytest.approx(0.84, rel=0.001)
    assert not on_patch(flow, "left").any()


@on_one_and_two_ranks
def test_errors_go_around_a_core_and_not_through_it(tmp_path, ranks):
    """The core fills half of the duct, and 10 % of its air appears from nowhere upstream of it."""
    case = duct(tmp_path, blocks=[(0.24, 12, "")])
    mesh = read_mesh(case / "constant/polyMesh")
    x, y, _ = mesh.cells(np.arange(mesh.cell_count)).centres.T
    cells = np.flatnonzero((x > 0.08) & (x < 0.16) & (y < 0.3))
    zone = f"radiator {{ type cellZone; cellLabels List<label> {len(cells)} ({' '.join(map(str, cells))}); }}"
    write(case, "constant/polyMesh/cellZones", f"1 ({zone})", installed().dialect.zone_class)
    give_flow(
        case, lambda centres, areas, _: 2 * areas[:, 0] * (1 + 0.1 * (centres[:, 0] > 0.05) * (centres[:, 1] < 0.3))
    )
    give_pressure(case, "outlet")
    flow = corrected(case, ranks, cut="(1 1 2)")
    assert through_plane(flow, 0.12, below=0.3) == pytest.approx(1.1 * FLOW / 2, rel=0.001)
    assert through_plane(flow, 0.12) == pytest.approx(FLOW, rel=0.001)


@on_one_and_two_ranks
def test_a_closed_loop_with_a_fan_keeps_the_flow_of_its_core(tmp_path, ranks):
    mesh_blocks(tmp_path, BLOCKS, kinds=CYCLIC)
    case = give_flow(tmp_path, slower(-0.1, 0.07, 0.17))
    jump = "type fan; patchType cyclic; jumpTable constant 5; jump uniform 5; value uniform 0;"
    if ranks == 1:
        conditions = {'".*"': "type zeroGradient;", "inlet": jump, "outlet": jump}
        write_field(case, "1/p", "0 2 -2 0 0 0 0", "uniform 0", conditions)
    flow = corrected(case, ranks)
    assert through_plane(flow, 0.02) == pytest.approx(1.1 * FLOW, rel=0.001)
    assert through_plane(flow, 0.22) == pytest.approx(1.1 * FLOW, rel=0.001)


def boxes(case, blocks, patches):
    """Separate blocks of the duct's section, each (from x, to x, cells). `patches` name their two ends in turn."""
    points, hexes, ends = [], [], []
    for index, (start, end, cells) in enumerate(blocks):
        a, b = 8 * index, 8 * index + 4
        points += [f"({x} {y} {z})" for x in (start, end) for y, z in ((0, 0), (0.6, 0), (0.6, 0.7), (0, 0.7))]
        hexes.append(f"hex ({a} {b} {b + 1} {a + 1} {a + 3} {b + 3} {b + 2} {a + 2}) {cells} simpleGrading (1 1 1)")
        ends += [f"({first} {first + 1} {first + 2} {first + 3})" for first in (a, b)]
    named = zip(patches.items(), ends, strict=True)
    boundary = " ".join(f"{name} {{ type {kind}; faces ({end}); }}" for (name, kind), end in named)
    rest = "defaultPatch { name sides; type wall; }"
    duct(case)
    text = f"vertices ({' '.join(points)}); blocks ({' '.join(hexes)}); {rest} boundary ({boundary});"
    write(case, "system/blockMeshDict", text)
    (case / "constant/polyMesh/cellZones").unlink()
    foam(case, "blockMesh")
    return case


@on_one_and_two_ranks
def test_a_duct_a_loop_and_a_room_of_still_air_that_do_not_touch(tmp_path, ranks):
    patches = {"inlet": "patch", "outlet": "patch", "a": "cyclic; neighbourPatch b", "b": "cyclic; neighbourPatch a"}
    blocks = [(start, start + 0.5, "(5 4 4)") for start in (0, 1, 2)]
    case = boxes(tmp_path, blocks, patches | {"front": "wall", "back": "wall"})

    def flux(centres, areas, _):
        return areas[:, 0] * np.interp(centres[:, 0], [0, 0.5, 1, 1.1, 1.2, 1.5, 2], [2, 1.9, 1, 1.01, 1, 1, 0])

    give_pressure(give_flow(case, flux), "outlet")
    flow = corrected(case, ranks, cut="(1 2 1)")
    assert on_patch(flow, "outlet").sum() == pytest.approx(FLOW, rel=0.001)
    assert on_patch(flow, "b").sum() == pytest.approx((1 + 0.01 / 5) * FLOW / 2, rel=0.001)
    assert through_plane(flow, 2.2) == pytest.approx(0, abs=1e-9)


@pytest.mark.skipif(is_org(), reason="openfoam.org has no AMI")
@pytest.mark.parametrize(("ranks", "is_closed"), [(1, True), (2, False)])
def test_air_that_is_lost_upstream_of_an_ami_and_in_it(tmp_path, ranks, is_closed):
    ami = "cyclicAMI; neighbourPatch {}; transform translational; separationVector ({} 0 0)".format
    ends = (ami("outlet", 1), ami("inlet", -1)) if is_closed else ("patch", "patch")
    patches = {"inlet": ends[0], "a": ami("b", 0), "b": ami("a", 0), "outlet": ends[1]}
    case = boxes(tmp_path, [(0, 0.5, "(5 4 4)"), (0.5, 1, "(5 3 5)")], patches)

    def flux(centres, areas, patch):
        uneven = 1 - 0.1 * (centres[:, 0] > 0.25) * centres[:, 1]
        return 2 * areas[:, 0] * uneven * (0.98 if patch == "b" else 1)

    give_pressure(give_flow(case, flux), *(() if is_closed else ("outlet",)))
    flow = corrected(case, ranks)
    entering = -on_patch(flow, "inlet").sum()
    assert entering == pytest.approx(FLOW, rel=0.03 if is_closed else 1e-12)
    for name, sign in (("a", 1), ("b", -1), ("outlet", 1)):
        assert sign * on_patch(flow, name).sum() == pytest.approx(entering, rel=0.001)


def fan_downstream_of_a_core(case):
    """The flux is relative to a frame that turns about the duct's axis, and so crosses the square shroud."""
    shroud, wall = ("shroud", "wall"), ("wall", "wall")
    kinds = {side: [wall, wall, shroud, wall] for side in ("left", "right", "bottom")}
    kinds["top"] = [wall, wall, shroud, ("blowing", "wall")]
    mesh_blocks(case, [(0.1, 2, ""), (0.04, 4, "radiator"), (0.04, 2, "fan"), (0.1, 1, "")], kinds=kinds)
    frame = "cellZone fan; nonRotatingPatches (shroud); origin (0 0.3 0.35); axis (1 0 0); omega 20;"
    write(case, "constant/MRFProperties", f"fan {{ {frame} }}")

    def flux(centres, areas, patch):
        turning = np.cross([20, 0, 0], centres - [0, 0.3, 0.35]) * (np.abs(centres[:, :1] - 0.16) < 0.019)
        blown = {"blowing": -0.01, "outlet": 0.06 / 24}.get(patch, 0)
        return np.sum(([2, 0, 0] - turning) * areas, axis=1) + blown

    give_pressure(give_flow(case, flux), "outlet")
    return case


@on_one_and_two_ranks
def test_a_wall_is_closed_in_an_mrf_zone_and_blows_outside_it(tmp_path, ranks):
    fan_downstream_of_a_core(tmp_path)
    assert np.abs(on_patch(flow_of(tmp_path, 1), "shroud")).sum() > 0.1 * FLOW
    flow = corrected(tmp_path, ranks, cut="(1 2 1)")
    assert not on_patch(flow, "shroud").any()
    assert on_patch(flow, "blowing") == pytest.approx(-0.01 * DENSITY, rel=1e-9)
    assert on_patch(flow, "outlet").sum() == pytest.approx(FLOW + 0.06 * DENSITY, rel=0.001)


def test_the_heat_of_a_core_leaves_by_the_outlet_and_not_through_a_shroud(tmp_path):
    result = hxfoam.run(in_case(fan_downstream_of_a_core(tmp_path / "case"), solve=False), tmp_path / "out")
    leaving = result["flow"]["boundary_heat_W"]
    assert leaving.get("shroud", 0) == 0
    assert leaving["outlet"] == pytest.approx(only_core(result)["cfd"]["duty_W"], rel=0.001)


def test_errors_that_have_no_way_out_stay(tmp_path):
    flow = flow_of(give_flow(duct(tmp_path), slower(1, 0.23)), 1)
    assert made_conservative(installed(), flow, tmp_path / "scratch", FLOW) is flow


def test_the_flux_of_a_mean_velocity_on_two_ranks(tmp_path):
    """The velocity in the cells is too low, and ever more so along the duct."""
    case = give_flow(duct(tmp_path, blocks=[(0.24, 12, "")]), even)
    give_pressure(case, "outlet")
    mesh = read_mesh(case / "constant/polyMesh")
    speeds = 1.8 - mesh.cells(np.arange(mesh.cell_count)).centres[:, 0]
    velocities = f"nonuniform List<vector> {len(speeds)} ({' '.join(f'({speed} 0 0)' for speed in speeds)})"
    patches = {'".*"': "type calculated; value uniform (2 0 0);"}
    write_field(case, "1/UMean", "0 1 -1 0 0 0 0", velocities, patches, "volVectorField")
    flow = flow_of(case, 2, suffix="Mean")
    write_mean_flux(installed(), flow, case / "scratch")
    assert flow.flux_name == "phiMean"
    assert errors_of(flow) < 1e-4 * FLOW
    assert on_patch(flow, "outlet") == pytest.approx(FLOW / 24, rel=1e-4)
