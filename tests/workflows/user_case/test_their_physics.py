"""The heat of the user's own case: applied by their solver, or else carried, or else stated as left out."""

import shutil

import pytest
from measure.known_ducts import AREA, BOUSSINESQ, BUOYANT, DENSITY, INLET, SPECIFIC_HEAT, SPEED, Duct, porosity
from support import exact_duty, only_core
from tutorials import edit, is_org
from user_cases import G, H, duct, in_case, simple_core, write_field

import hxfoam
from hxfoam.report.summary import verdict

pytestmark = pytest.mark.openfoam

AIR = {"density": DENSITY, "specific_heat": SPECIFIC_HEAT, "viscosity": 2e-5, "conductivity": 0.026}
CAPACITY = SPEED * AREA * DENSITY * SPECIFIC_HEAT
HEATER_AND_CORE = ((0.1, 3, ""), (0.1, 3, "heater"), (0.1, 3, ""), (0.04, 3, "radiator"), (0.1, 4, ""))
MODELS = "constant/fvModels" if is_org() else "constant/fvOptions"
only_com = pytest.mark.skipif(is_org(), reason="openfoam.org has no such solver or boundary condition")


def coil(ua=150, **keys):
    core = simple_core(ua, flow=0.05, **keys)
    core["coolant"]["temperature"] = "10 degC"
    return {"coil": core}


def heated(case, solver="rhoSimpleFoam", **keys):
    """Air of constant density, with 3 kW put in before the core."""
    keys = {"blocks": HEATER_AND_CORE, "watts": {"heater": 3000}, "equation_of_state": "rhoConst"} | keys
    return Duct(solver, **{"iterations": 150} | keys).write(case)


def cooled(rise, ua=150):
    return exact_duty(ua, CAPACITY, 200, 10 - 20 - rise)


@pytest.mark.parametrize(
    "keys",
    [
        {"energy": "linearUpwind default", "viscosity": 5e-3},
        {"energy_field": "e"},
        pytest.param({"solver": BOUSSINESQ}, marks=only_com),
    ],
    ids=["second order and diffusion", "internal energy", "Boussinesq"],
)
def test_the_core_is_a_source_in_their_energy_equation(tmp_path, keys):
    case = heated(tmp_path / "case", **keys)
    if "solver" in keys:
        edit(case / "system/controlDict", "buoyantSimpleFoam", BOUSSINESQ)
    result = hxfoam.run(in_case(case, coil(), AIR), tmp_path / "out")
    cfd = only_core(result)["cfd"]
    assert cfd["air_inlet_C"] == pytest.approx(20 + 3000 / CAPACITY, abs=0.05)
    assert cfd["duty_W"] == pytest.approx(cooled(3000 / CAPACITY), rel=0.003)
    assert cfd["air_dp_Pa"] == pytest.approx(0.04 * (G * 2e-5 * SPEED + H * DENSITY * SPEED**2 / 2), rel=0.01)
    flow = result["flow"]
    assert (flow["heat_in_solver"], flow["sources_W"]) == (True, {"heater": pytest.approx(3000)})
    assert sum(flow["boundary_heat_W"].values()) == pytest.approx(3000 + cfd["duty_W"], abs=0.005 * 3000)
    assert verdict(result).level == "good"

    theirs = shutil.copytree(tmp_path / "out/foam/flow", tmp_path / "theirs")
    zone = only_core(hxfoam.post(theirs, zone="radiator", density=DENSITY, specific_heat=SPECIFIC_HEAT))["cfd"]
    for key in ("duty_W", "air_dp_Pa", "air_mass_flow_kg_s", "air_inlet_C"):
        assert zone[key] == pytest.approx(cfd[key], rel=0.005)
    again = hxfoam.post(tmp_path / "out")
    assert again["flow"] == flow | {"energy_balance": pytest.approx(flow["energy_balance"], abs=1e-9)}
    for key in ("duty_W", "coolant_duty_W", "air_dp_Pa", "resistance_factor"):
        assert only_core(again)["cfd"][key] == pytest.approx(cfd[key], rel=1e-6)


def test_stated_heat_is_not_added_to_a_source_that_is_there(tmp_path):
    """The heater's zone holds 0.006 m³."""
    case = heated(tmp_path / "case", watts={"heater": 3000 / 0.006})
    edit(case / MODELS, "absolute", "specific")
    result = hxfoam.run(in_case(case, coil(), AIR, heat={"heater": "3 kW"}), tmp_path / "out")
    assert only_core(result)["cfd"]["air_inlet_C"] == pytest.approx(20 + 3000 / CAPACITY, abs=0.05)


def rack(case, watts):
    """A closed loop: what leaves at the outlet comes back at the inlet, with so much heat added."""
    heated(case, watts={}, iterations=300)
    returned = f"type outletMappedUniformInletHeatAddition; outletPatch outlet; Q {watts}; value uniform {INLET};"
    write_field(case, "0/T", "0 0 0 1 0 0 0", f"uniform {INLET}", {'".*"': "type zeroGradient;", "inlet": returned})
    return case


@only_com
def test_the_coil_of_a_rack_takes_what_the_rack_gives(tmp_path):
    result = hxfoam.run(in_case(rack(tmp_path / "case", 2000), coil(), AIR), tmp_path / "out", np=2)
    cfd = only_core(result)["cfd"]
    assert cfd["duty_W"] == pytest.approx(-2000, rel=0.003)
    assert cfd["air_inlet_C"] == pytest.approx(10 + 2000 / exact_duty(150, CAPACITY, 200, 1), abs=0.05)
    assert cfd["recirculation"] > 0.95

    # On a frozen flux the rack's inlet keeps its temperature, so a coil of half the UA leaves heat unaccounted for.
    frozen = hxfoam.run(in_case(tmp_path / "out/foam/flow", coil(75), AIR, solve=False), tmp_path / "frozen")
    missing = 2000 + only_core(frozen)["cfd"]["duty_W"]
    assert frozen["flow"]["heat_left_out_W"] == {"the patch inlet": pytest.approx(missing, rel=0.01)}
    assert missing > 500
    assert verdict(frozen).level == "bad"


def test_a_frozen_flux_carries_constant_heat_and_states_the_rest(tmp_path):
    """The second source falls with the enthalpy, so it is no constant. Its zone lies behind the core."""
    blocks = (*HEATER_AND_CORE, (0.1, 3, "other"), (0.1, 3, ""))
    solver = BUOYANT[-1]
    ours = Duct(solver, blocks, models=(porosity("radiator"),), watts={"heater": 3000, "other": 700})
    ours.equation_of_state = "rhoConst"
    case = ours.write(tmp_path / "case")
    if not is_org():
        edit(case / "system/controlDict", "buoyantSimpleFoam", BOUSSINESQ)
    text = (case / MODELS).read_text()
    start, _, last = text.rpartition("other" + ("h" if is_org() else "T"))
    last = last.replace("implicit 0", "implicit -1e-9").replace(" 0);", " -1e-9);")
    (case / MODELS).write_text(f"{start}varying{last}")
    ours.run(case)

    result = hxfoam.run(in_case(case, coil(), AIR, solve=False), tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(cooled(3000 / CAPACITY), rel=0.003)
    name = f"varying in {MODELS.partition('/')[2]}"
    assert result["flow"]["heat_left_out_W"] == {name: pytest.approx(700, rel=0.003)}
    assert not result["flow"]["energy_balance"]["passed"]
    assert verdict(result).level == "bad"
    assert f"+700 W from {name} is left out" in " ".join(result["warnings"])

    stated = hxfoam.run(in_case(case, coil(), AIR, solve=False, heat={"other": "700 W"}), tmp_path / "stated")
    assert (stated["flow"]["heat_left_out_W"], stated["flow"]["energy_balance"]["passed"]) == ({}, True)


def test_a_chimney_draws_what_its_core_lets_through(tmp_path):
    """Only its heat drives the air. The weight that this takes off the column behind the core is the core's Δp."""
    height = 2.0
    blocks = ((0.1, 3, ""), (0.04, 4, "radiator"), (height, 20, ""))
    case = Duct(
        "buoyantSimpleFoam",
        blocks,
        gravity=(-9.81, 0, 0),
        equation_of_state="Boussinesq",
        viscosity=1e-3,
        iterations=600,
    ).write(tmp_path / "c")
    properties = case / "constant" / ("physicalProperties" if is_org() else "thermophysicalProperties")
    edit(properties, "pRef 101325;", f"rho0 {DENSITY}; T0 {INLET}; beta {1 / INLET};")
    opening = "type pressureInletOutletVelocity; value uniform (0.05 0 0);"
    free = {'".*"': "type slip;", "inlet": opening, "outlet": opening}
    edit(case / "system/fvSolution", "rho 0.5;", "")
    edit(case / "system/fvSolution", "U 0.7", "U 0.4")
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform (0.05 0 0)", free, "volVectorField")
    top = f"type prghPressure; p uniform {101325 - DENSITY * 9.81 * (height + 0.14)}; value uniform 101325;"
    ends = {"inlet": "type totalPressure; p0 uniform 101325; value uniform 101325;", "outlet": top}
    write_field(case, "0/p_rgh", "1 -1 -2 0 0 0 0", "uniform 101325", {'".*"': "type zeroGradient;"} | ends)
    cfd = only_core(hxfoam.run(in_case(case, {"core": simple_core(20, flow=0.05)}, AIR), tmp_path / "out"))["cfd"]
    draught = DENSITY * 9.81 * (height + 0.02) * (cfd["air_outlet_C"] - 20) / INLET
    dynamic = (cfd["air_mass_flow_kg_s"] / AREA) ** 2 / (2 * DENSITY)
    assert cfd["air_dp_Pa"] + dynamic == pytest.approx(draught, rel=0.02)
    air = cfd["air_mass_flow_kg_s"] * SPECIFIC_HEAT
    assert cfd["duty_W"] == pytest.approx(exact_duty(20, air, 200, 80), rel=0.003)


def test_a_case_at_altitude_has_thin_air(tmp_path):
    case = duct(tmp_path / "case", "rhoSimpleFoam", across=(1, 1))
    edit(case / "0/p", "101325", "80000")
    thin = hxfoam.load(in_case(case, air="Air"))
    assert thin.air.pressure == pytest.approx(80000)
    assert "80.0 kPa" in " ".join(thin.warnings)
    assert hxfoam.load(in_case(case, air="Air"), {"air.pressure": "1 bar"}).air.pressure == 1e5
