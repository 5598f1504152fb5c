"""Heat on flows that are written by hand, and so known exactly."""

import csv

import numpy as np
import pytest
from support import exact_duty, only_core
from tutorials import is_org
from user_cases import (
    DENSITY,
    SPECIFIC_HEAT,
    duct,
    even,
    fingerprint,
    give_flow,
    in_case,
    mesh_blocks,
    shipped_core,
    simple_core,
    write_field,
)

import hxfoam
from hxfoam.mesh.subdomains import Subdomains

pytestmark = pytest.mark.openfoam

AIR = 2 * 0.42 * DENSITY * SPECIFIC_HEAT
COOLANT = 0.5 * 4000
DUTY = exact_duty(1500, AIR, COOLANT, 80)
LOOP = [(0.05, 1, ""), (0.05, 2, "heater"), (0.04, 4, "radiator"), (0.05, 2, ""), (0.05, 1, "")]
CYCLIC = {"inlet": "cyclic; neighbourPatch outlet", "outlet": "cyclic; neighbourPatch inlet"}
AMI = {
    "inlet": "cyclicAMI; neighbourPatch outlet; transform translational; separationVector (0.24 0 0)",
    "outlet": "cyclicAMI; neighbourPatch inlet; transform translational; separationVector (-0.24 0 0)",
}


def solved(case, tmp_path, cores=None, np=1, **flow):
    return hxfoam.run(in_case(case, cores, solve=False, **flow), tmp_path / "out", np)


@pytest.mark.pictures
def test_an_even_flow_gives_the_closed_form_and_the_folder_stands_alone(tmp_path):
    case = give_flow(duct(tmp_path / "case"), even).rename(tmp_path / "my case")
    before = fingerprint(case)
    result = solved(case, tmp_path)
    cfd = only_core(result)["cfd"]
    assert cfd["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert result["flow"]["boundary_heat_W"] == pytest.approx({"inlet": 0, "outlet": cfd["duty_W"]}, abs=1)
    assert (cfd["recirculation"], result["warnings"]) == (pytest.approx(0, abs=1e-6), [])

    left = Subdomains((tmp_path / "out/foam/flow",), "", "1")
    assert left.field(0, "T", left.mesh(0)).in_cells()[-24:].max() > 293.15 + 0.8 * DUTY / AIR
    assert (tmp_path / "out/foam/flow/constant/polyMesh/points").is_symlink()
    assert solved(case, tmp_path)["status"] == "converged"
    assert fingerprint(case) == before

    result = hxfoam.post(tmp_path / "out")
    case.rename(tmp_path / "gone")
    assert hxfoam.post(tmp_path / "out") == result
    assert all(view in (tmp_path / "out/report.html").read_text() for view in ("The installation", "Section through"))
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(cfd["duty_W"], rel=1e-5)
    zone = only_core(hxfoam.post(tmp_path / "out", zone="radiator", specific_heat=SPECIFIC_HEAT))
    assert zone["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)


@pytest.mark.parametrize(("share", "ends"), [(0.1, CYCLIC), (0.6, CYCLIC if is_org() else AMI)])
def test_a_recirculating_loop(tmp_path, share, ends):
    """One cell across, so fresh and returning air mix at once: T_in − T₀ = r/(1 − r)·Q/C."""
    fresh, shut, vent = ("fresh", "patch"), ("top", "wall"), ("vent", "patch")
    mesh_blocks(tmp_path / "loop", LOOP, across=(1, 1), kinds=ends | {"top": [fresh, shut, shut, shut, vent]})

    def flux(centres, areas, patch):
        exchanged = {"fresh": -0.84 * (1 - share), "vent": 0.84 * (1 - share)}.get(patch, 0)
        return 2 * areas[:, 0] * (share if patch else 1) + exchanged

    cfd = only_core(solved(give_flow(tmp_path / "loop", flux), tmp_path, {"radiator": simple_core(flow=50)}))["cfd"]
    transfer = exact_duty(1500, AIR, 2e5, 1)
    duty = 80 * transfer / (1 + share / (1 - share) * transfer / AIR)
    assert cfd["duty_W"] == pytest.approx(duty, rel=0.002)
    assert cfd["recirculation"] == pytest.approx(share, abs=0.001)
    assert cfd["recirculation_loss_W"] == pytest.approx(80 * transfer - duty, rel=0.01)


def test_a_fixed_duty_in_returning_air_takes_few_solutions_and_is_trusted(tmp_path):
    """Nine tenths of the air return, so a plain iteration would gain a tenth at each step."""
    fresh, shut, vent = ("fresh", "patch"), ("top", "wall"), ("vent", "patch")
    mesh_blocks(tmp_path / "loop", LOOP, across=(1, 1), kinds=CYCLIC | {"top": [fresh, shut, shut, shut, vent]})

    def flux(centres, areas, patch):
        return 2 * areas[:, 0] * (0.9 if patch else 1) + {"fresh": -0.084, "vent": 0.084}.get(patch, 0)

    core = simple_core(flow=50)
    core["coolant"] = {"fluid": core["coolant"]["fluid"], "mass_flow": 50, "duty": "5 kW"}
    result = solved(give_flow(tmp_path / "loop", flux), tmp_path, {"radiator": core})
    inlet = 20 + 9 * 5000 / AIR + 5000 / exact_duty(1500, AIR, 2e5, 1)
    assert only_core(result)["cfd"]["coolant_inlet_C"] == pytest.approx(inlet, abs=0.1)
    assert result["flow"]["heat_solutions"] <= 4
    assert not any("Do not trust" in text for text in result["warnings"])


def test_a_closed_room_gives_its_coil_what_its_source_gives(tmp_path):
    mesh_blocks(tmp_path / "room", LOOP, across=(1, 1), kinds=CYCLIC)
    coil = simple_core(flow=50)
    coil["coolant"]["temperature"] = "30 degC"
    result = solved(give_flow(tmp_path / "room", even), tmp_path, {"coil": coil}, heat={"heater": "5 kW"})
    cfd = only_core(result)["cfd"]
    assert cfd["duty_W"] == pytest.approx(-5000, rel=0.001)
    assert cfd["air_inlet_C"] == pytest.approx(30 + 5000 / exact_duty(1500, AIR, 2e5, 1), abs=0.02)
    assert (cfd["recirculation"], cfd["recirculation_loss_W"]) == (pytest.approx(1, abs=1e-4), None)


def test_a_hot_inlet_and_a_hot_wall_with_turbulent_mixing(tmp_path):
    """Across one cell, the wall passes Γ·c_p·A/d per kelvin, with Γ = ρ·ν_t/0.85 + k/c_p."""
    hot, shut = ("hot", "wall"), ("top", "wall")
    blocks = [(0.1, 1, ""), (0.04, 4, "radiator"), (0.1, 1, "")]
    case = give_flow(duct(tmp_path / "case", blocks=blocks, across=(1, 1), kinds={"top": [shut, shut, hot]}), even)
    write_field(case, "1/nut", "0 2 -1 0 0 0 0", "uniform 0.05", {'".*"': "type calculated; value uniform 0.05;"})
    leftover = {'".*"': "type calculated; value uniform 0;"}  # from another solver: simpleFoam never updates it
    write_field(case, "1/alphat", "0 2 -1 0 0 0 0", "uniform 0", leftover)
    temperatures = {"inlet": "50 degC", "hot": "300 degC"}
    result = solved(case, tmp_path, {"radiator": simple_core(flow=50)}, temperatures=temperatures)
    cfd = only_core(result)["cfd"]
    assert cfd["duty_W"] == pytest.approx(exact_duty(1500, AIR, 2e5, 50), rel=0.002)
    wall = (DENSITY * 0.05 / 0.85 * SPECIFIC_HEAT + 0.026) * 0.06 / 0.35
    gain = (300 - cfd["air_outlet_C"]) / (1 / wall + 1 / AIR)
    assert result["flow"]["boundary_heat_W"]["hot"] == pytest.approx(-gain, rel=0.002)
    assert abs(result["flow"]["energy_balance"]["deviation"]) < 1e-4


def test_passes_a_fixed_duty_and_a_fed_core_on_two_ranks(tmp_path):
    blocks = [(0.1, 2, ""), (0.04, 4, "radiator"), (0.06, 2, ""), (0.04, 4, "second"), (0.1, 2, "")]
    case = give_flow(duct(tmp_path / "case", blocks=blocks), even)
    first = simple_core(ua=600, passes=2)
    first["coolant"] = first["coolant"] | {"duty": "20 kW"}
    del first["coolant"]["temperature"]
    second = simple_core(ua=400, box=[[0.2, -1, -1], [0.24, 1, 1]], coolant={"fed_by": "first"})
    del second["zone"]
    cores = solved(case, tmp_path, {"first": first, "second": second}, np=2)["cores"]
    one, other = cores["first"]["cfd"], cores["second"]["cfd"]
    half = exact_duty(300, AIR / 2, COOLANT, 1) / COOLANT
    assert one["duty_W"] == pytest.approx(20e3, rel=0.001)
    assert one["coolant_inlet_C"] - 20 == pytest.approx(20e3 / (COOLANT * (1 - (1 - half) ** 2)), rel=0.003)
    assert other["coolant_inlet_C"] == pytest.approx(one["coolant_outlet_C"], abs=0.02)
    assert other["air_inlet_C"] == pytest.approx(20 + 20e3 / AIR, abs=0.03)
    assert other["duty_W"] == pytest.approx(cores["second"]["elements"]["duty_W"], rel=0.005)


def test_a_condenser(tmp_path):
    blocks = [(0.1, 2, ""), (0.016, 4, "radiator"), (0.1, 2, "")]
    case = give_flow(duct(tmp_path / "case", blocks=blocks, size=(0.6, 0.346), across=(12, 36)), even)
    keys = in_case(case, {"condenser": shipped_core("condenser", "condenser")}, air="Air", solve=False)
    core = only_core(hxfoam.run(keys, tmp_path / "out"))
    assert core["cfd"]["duty_W"] == pytest.approx(core["cfd"]["coolant_duty_W"], rel=5e-4)
    assert core["cfd"]["duty_W"] == pytest.approx(core["elements"]["duty_W"], rel=0.01)


def peaked(middle, axis):
    """Fastest at the whole core's middle."""
    return lambda centres, areas, patch: areas[:, 0] * (3 - 4 * np.abs(centres[:, axis] - middle))


@pytest.mark.parametrize(("side", "passes"), [("left", 1), ("left", 2), ("bottom", 1), ("bottom", 2)])
def test_a_mirrored_half_is_the_whole(tmp_path, side, passes):
    axis = 1 if side == "left" else 2
    size, across = [0.6, 0.7], [8, 8]
    core = shipped_core("radiator", passes=passes)
    core["coolant"]["mass_flow"] = "0.6 kg/s"
    whole = give_flow(duct(tmp_path / "whole", across=across), peaked(size[axis - 1] / 2, axis))
    size[axis - 1] /= 2
    across[axis - 1] = 4
    half = give_flow(duct(tmp_path / "half", size=size, across=across, kinds={side: "symmetryPlane"}), peaked(0, axis))
    expected = only_core(solved(whole, tmp_path, {"radiator": core}))
    mirrored = {"radiator": core | {"mirrored": True}}
    found = only_core(solved(half, tmp_path, mirrored))
    assert hxfoam.post(tmp_path / "out")["flow"]["energy_balance"]["passed"]
    for key in ("duty_W", "air_mass_flow_kg_s", "coolant_outlet_C"):
        assert found["cfd"][key] == pytest.approx(expected["cfd"][key], rel=0.005)
    measured = only_core(hxfoam.post(half, zone="radiator", case=in_case(half, mirrored)))
    assert measured["elements"]["duty_W"] == pytest.approx(expected["cfd"]["duty_W"], rel=0.005)


@pytest.mark.pictures
def test_a_2d_slice_stands_for_the_stated_core(tmp_path):
    case = duct(tmp_path / "case", size=(0.6, 0.01), across=(6, 1), kinds={"top": "empty", "bottom": "empty"})
    result = solved(give_flow(case, even), tmp_path, {"radiator": simple_core(height="700 mm")})
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert any("2D slice" in text for text in hxfoam.load(in_case(case)).warnings)


@pytest.mark.parametrize("averaged", ["phiMean", "UMean"])
def test_a_time_average_is_taken_in_place_of_the_instant(tmp_path, averaged):
    case = give_flow(duct(tmp_path / "case"), lambda *faces: 1.5 * even(*faces))
    if averaged == "phiMean":
        give_flow(case, even, name="phiMean")
    else:  # too slow inside, so it is not conservative
        patches = {'".*"': "type calculated; value uniform (2 0 0);"}
        write_field(case, "1/UMean", "0 1 -1 0 0 0 0", "uniform (1.8 0 0)", patches, "volVectorField")
        write_field(
            case,
            "1/p",
            "0 2 -2 0 0 0 0",
            "uniform 0",
            {'".*"': "type zeroGradient;", "outlet": "type fixedValue; value uniform 0;"},
        )
    assert only_core(solved(case, tmp_path))["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)


def test_a_sweep_follows_a_change_of_the_flow(tmp_path):
    case = give_flow(duct(tmp_path / "case", across=(3, 1)), even)

    def swept():
        hxfoam.sweep(in_case(case, solve=False), case / "sweep", ["air.temperature=20 degC"], model="cfd")
        with (case / "sweep/sweep.csv").open() as file:
            (row,) = csv.DictReader(file)
        return float(next(value for key, value in row.items() if key.endswith("cfd.duty_W")))

    assert swept() == pytest.approx(DUTY, rel=0.003)
    give_flow(case, lambda *faces: 2 * even(*faces))
    assert swept() == pytest.approx(exact_duty(1500, 2 * AIR, COOLANT, 80), rel=0.003)


@pytest.mark.pictures
def test_no_difference_in_temperature_passes_no_heat(tmp_path):
    core = simple_core()
    core["coolant"]["temperature"] = "20 degC"
    result = solved(give_flow(duct(tmp_path / "case", across=(2, 1)), even), tmp_path, {"radiator": core})
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_no_heat_vanishes_in_a_flux_that_loses_air(tmp_path, ranks):
    """Behind the core, 3 % of the air goes missing."""
    case = duct(tmp_path / "case")
    give_flow(case, lambda centres, areas, patch: 2 * areas[:, 0] * np.where(centres[:, 0] > 0.17, 0.97, 1))
    result = solved(case, tmp_path, np=ranks)
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert result["flow"]["boundary_heat_W"]["outlet"] == pytest.approx(DUTY, rel=0.003)
