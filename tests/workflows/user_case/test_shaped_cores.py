"""Bent cores and faces that are no rectangles, against the same core in flat pieces and against sums over the tubes."""

import numpy as np
import pytest
from support import exact_duty, only_core, read_map
from tutorials import foam
from user_cases import (
    DENSITY,
    SPECIFIC_HEAT,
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

COOLANT = 0.15  # kg/s; so little that its path matters


def duct_of(case, section, planes, zones, solver="simpleFoam", across=(6, 4), is_half=False):
    """A frictionless duct along x, at 2 m/s. Its `section` is a list of quadrilaterals in (y, z).

    Each of the four `planes` gives x from (y, z). The middle block behind each quadrilateral is one of the `zones`.
    If it `is_half`, the last side of each quadrilateral lies on a symmetry plane.
    """
    write_solver(case, solver, 60)
    corners = list(dict.fromkeys(corner for quadrilateral in section for corner in quadrilateral))

    def ring(quadrilateral, plane):
        return " ".join(str(plane * len(corners) + corners.index(corner)) for corner in quadrilateral)

    points = " ".join(f"({plane(y, z)} {y} {z})" for plane in planes for y, z in corners)
    blocks = " ".join(
        f"hex ({ring(own, i)} {ring(own, i + 1)}) {zone * (i == 1)} ({across[0]} {across[1]} 4) simpleGrading (1 1 1)"
        for own, zone in zip(section, zones, strict=True)
        for i in range(3)
    )
    ends = " ".join(
        f"{name} {{ type patch; faces ({' '.join(f'({ring(own, plane)})' for own in section)}); }}"
        for name, plane in (("inlet", 0), ("outlet", 3))
    )
    if is_half:
        sides = (f"({ring(own[::3], i)} {ring(own[::-3], i + 1)})" for own in section for i in range(3))
        ends += f" middle {{ type symmetryPlane; faces ({' '.join(sides)}); }}"
    text = f"vertices ({points}); blocks ({blocks}); boundary ({ends}); defaultPatch {{ name walls; type wall; }}"
    write(case, "system/blockMeshDict", text)
    foam(case, "blockMesh")
    moving = "uniform (2 0 0)"
    patches = {'".*"': "type slip;", "inlet": f"type fixedValue; value {moving};", "outlet": "type zeroGradient;"}
    write_field(case, "0/U", "0 1 -1 0 0 0 0", moving, patches, "volVectorField")
    level, dimensions = (0, "0 2 -2 0 0 0 0") if solver == "simpleFoam" else (101325, "1 -1 -2 0 0 0 0")
    patches = {'".*"': "type zeroGradient;", "outlet": f"type fixedValue; value uniform {level};"}
    write_field(case, "0/p", dimensions, f"uniform {level}", patches)
    if solver != "simpleFoam":
        patches = {'".*"': "type zeroGradient;", "inlet": "type fixedValue; value uniform 293.15;"}
        write_field(case, "0/T", "0 0 0 1 0 0 0", "uniform 293.15", patches)
    return case


def band(low, high, width=0.3):
    return (0, low), (width, low), (width, high), (0, high)


def vee(case, zones=("radiator",) * 2, solver="simpleFoam", is_half=False):
    """Two slabs, 300 mm wide and 40 mm deep, at ±45° in a duct 500 mm high. The lower one is 1.5 times as long."""
    planes = [lambda y, z: -0.25, lambda y, z: 0.3 - abs(z - 0.3), lambda y, z: 0.3 + 0.04 * 2**0.5 - abs(z - 0.3)]
    return duct_of(case, [band(0, 0.3), band(0.3, 0.5)], [*planes, lambda y, z: 0.7], zones, solver, (3, 6), is_half)


SLABS = {"low": (0.6, [1, 0, -1]), "high": (0.4, [1, 0, 1])}  # each slab's fraction of the area, and its normal


def test_a_v_in_one_zone_is_its_two_slabs_as_two_cores(tmp_path):
    pair = {
        name: simple_core(400 * fraction, COOLANT * fraction, zone=name, air_direction=normal, passes=2)
        for name, (fraction, normal) in SLABS.items()
    }
    two = hxfoam.run(in_case(vee(tmp_path / "two", list(SLABS)), pair), tmp_path / "out-two")["cores"]
    keys = in_case(vee(tmp_path / "one"), {"radiator": simple_core(400, COOLANT, passes=2)})
    result = hxfoam.run(keys, tmp_path / "out", np=2)
    core = only_core(result)
    assert core["cfd"]["duty_W"] == pytest.approx(sum(slab["cfd"]["duty_W"] for slab in two.values()), rel=0.01)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(core["elements"]["air_dp_Pa"], rel=0.01)
    assert core["size_m"] == pytest.approx([0.04, 0.3, 0.5 * 2**0.5], rel=1e-4)
    for part, (name, (fraction, normal)) in zip(core["parts"], SLABS.items(), strict=True):
        assert part["normal"] == pytest.approx(np.array(normal) / 2**0.5, abs=1e-5)
        assert part["area_m2"] == pytest.approx(fraction * core["face_area_m2"], rel=1e-4)
        assert part["duty_W"] == pytest.approx(two[name]["cfd"]["duty_W"], rel=0.02)
    assert "split into 2 flat parts" in " ".join(result["warnings"])
    reopened = only_core(hxfoam.post(tmp_path / "out"))
    assert [part["duty_W"] for part in reopened["parts"]] == pytest.approx([part["duty_W"] for part in core["parts"]])
    surveyed = only_core(hxfoam.post(tmp_path / "out/foam/flow", zone="radiator", case=keys))
    assert surveyed["elements"]["duty_W"] == pytest.approx(core["elements"]["duty_W"], rel=0.003)


def test_round_the_bend_the_parts_are_in_series(tmp_path):
    """The first part is a core of its own with all the coolant. Each gets air in proportion to its area."""
    case = give_flow(vee(tmp_path / "case"), even)
    air = 2 * 0.15 * DENSITY * SPECIFIC_HEAT
    for sign, first in ((1, 0.6), (-1, 0.4)):
        keys = in_case(case, {"radiator": simple_core(400, COOLANT, coolant_direction=[0, 0, sign])})
        core = only_core(hxfoam.post(case, zone="radiator", case=keys))
        assert core["size_m"] == pytest.approx([0.04, 0.5 * 2**0.5, 0.3], rel=1e-4)
        assert core["parts"][0]["duty_W"] == pytest.approx(exact_duty(400 * first, air * first, 600, 80), rel=0.002)
        assert core["elements"]["duty_W"] == pytest.approx(exact_duty(400, air, 600, 80), rel=0.002)


def test_what_a_bent_core_cannot_have_is_refused(tmp_path):
    case = vee(tmp_path / "case")
    blocked = simple_core(passes=2, tube_count=40)
    blocked["coolant"]["distribution"] = {"blocked": [3]}
    with pytest.raises(hxfoam.InputError, match="each of its 2 slabs has all the passes"):
        hxfoam.load(in_case(case, {"radiator": blocked}))
    with pytest.raises(hxfoam.InputError, match="coolant_direction"):
        hxfoam.load(in_case(case, {"radiator": simple_core(coolant_direction=[1, 0, -0.2])}))
    with pytest.raises(hxfoam.InputError, match="need a resistance each"):
        hxfoam.export(in_case(case), out=tmp_path / "out")


FLAT = [lambda y, z, x=x: x for x in (0, 0.1, 0.14, 0.24)]
# Each face's quadrilaterals, and the heights and lengths between which its tubes' length is linear.
FACES = {
    "trapezoid": ([((0, 0), (0.6, 0), (0.4, 0.5), (0.2, 0.5))], (0, 0.5), (0.6, 0.2)),
    "cut corner": ([band(0, 0.2, 0.6), ((0, 0.2), (0.6, 0.2), (0.15, 0.5), (0, 0.5))], (0, 0.2, 0.5), (0.6, 0.6, 0.15)),
}


def tube_by_tube(heights, lengths, ua, passes=1, tubes=200):
    """The duty and the area of a core at 2 m/s, with each tube as a crossflow exchanger and a tank after each pass."""
    areas = np.interp((np.arange(tubes) + 0.5) / tubes * heights[-1], heights, lengths) * heights[-1] / tubes
    coolant = 4000 * COOLANT
    difference = 80.0
    for own in np.split(areas, passes):
        air = 2 * DENSITY * SPECIFIC_HEAT * own
        duties = [
            exact_duty(ua * a / areas.sum(), c, coolant / len(own), difference) for a, c in zip(own, air, strict=True)
        ]
        difference -= sum(duties) / coolant
    return (80 - difference) * coolant, areas.sum()


@pytest.mark.parametrize(("name", "solver", "passes"), [("trapezoid", "rhoSimpleFoam", 1), ("cut corner", "", 2)])
def test_a_face_that_is_no_rectangle_is_the_sum_of_its_tubes(tmp_path, name, solver, passes):
    section, heights, lengths = FACES[name]
    duty, area = tube_by_tube(heights, lengths, 700, passes)
    case = duct_of(tmp_path / "case", section, FLAT, ["radiator"] * len(section), solver or "simpleFoam")
    cores = {"radiator": simple_core(700, COOLANT, passes=passes)}
    estimate = only_core(hxfoam.rate(hxfoam.load(in_case(case, cores), {"air.velocity": 2})))
    assert estimate["elements"]["duty_W"] == pytest.approx(duty, rel=0.001)
    assert estimate["elements"]["air_dp_Pa"] == pytest.approx(law(2), rel=0.001)
    assert estimate["analytic"]["duty_W"] > 1.005 * duty or passes > 1  # so equal tubes would not pass
    assert (estimate["size_m"], estimate["face_area_m2"]) == (
        pytest.approx([0.04, 0.6, 0.5], rel=1e-3),
        pytest.approx(area, rel=1e-3),
    )

    keys = in_case(case, cores) if solver else in_case(give_flow(case, even), cores, solve=False)
    result = hxfoam.run(keys, tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(duty, rel=0.015 if solver else 0.002)
    assert only_core(result)["cfd"]["uniformity"]["inlet_velocity"] > 0.99
    assert read_map(tmp_path / "out")["area_m2"].sum() == pytest.approx(area, rel=1e-3)
    assert hxfoam.post(tmp_path / "out") == result


def test_mirrored_halves(tmp_path):
    half = give_flow(
        duct_of(tmp_path / "flat", [((0, 0), (0.3, 0), (0.1, 0.5), (0, 0.5))], FLAT, ["radiator"], is_half=True), even
    )
    keys = in_case(half, {"radiator": simple_core(700, COOLANT, mirrored=True)})
    core = only_core(hxfoam.post(half, zone="radiator", case=keys))
    assert core["elements"]["duty_W"] == pytest.approx(tube_by_tube(*FACES["trapezoid"][1:], 700)[0], rel=0.001)

    half = give_flow(vee(tmp_path / "vee", is_half=True), even)
    keys = in_case(half, {"radiator": simple_core(400, COOLANT, mirrored=True)})
    core = only_core(hxfoam.post(half, zone="radiator", case=keys))
    assert core["face_area_m2"] == pytest.approx(0.6 * 0.5 * 2**0.5)
    assert core["elements"]["duty_W"] == pytest.approx(
        exact_duty(400, 0.6 * DENSITY * SPECIFIC_HEAT, 600, 80), rel=0.002
    )
