"""[target] within one run of a user's case, against closed forms."""

import pytest
from support import exact_duty, only_core
from user_cases import DENSITY, SPECIFIC_HEAT, duct, even, give_flow, in_case, mesh_blocks, simple_core
from workflows.user_case.test_fans import fan_duct, flow_with, straight, with_fan

import hxfoam

pytestmark = pytest.mark.openfoam

AIR = 2 * 0.42 * DENSITY * SPECIFIC_HEAT
LOAD = 5000.0
LOOP = [(0.05, 1, ""), (0.05, 2, "heater"), (0.04, 4, "radiator"), (0.05, 2, ""), (0.05, 1, "")]
CYCLIC = {"inlet": "cyclic; neighbourPatch outlet", "outlet": "cyclic; neighbourPatch inlet"}


def supply(flow):
    """The supply air in °C of a closed room, whose coil takes the load with this flow of water at 25 °C."""
    return 25 + LOAD / exact_duty(1500, AIR, 4000 * flow, 1) - LOAD / AIR


@pytest.mark.parametrize(("most", "flow"), [(1.0, 0.15), (0.1, 0.1)], ids=["in control", "at its bound"])
def test_a_valve_holds_the_supply_air_of_a_closed_room(tmp_path, most, flow):
    """The water is warmer than the air that the run starts from, on which the target is out of reach."""
    mesh_blocks(tmp_path / "room", LOOP, across=(1, 1), kinds=CYCLIC)
    coil = simple_core()
    coil["coolant"]["temperature"] = "25 degC"
    case = in_case(give_flow(tmp_path / "room", even), {"coil": coil}, solve=False, heat={"heater": LOAD})
    target = {"air_outlet": f"{supply(0.15)} degC", "vary": "coolant_flow", "max": most}
    result = hxfoam.run(case | {"target": target}, tmp_path / "out")
    assert only_core(result)["cfd"]["air_outlet_C"] == pytest.approx(supply(flow), abs=0.02)
    assert result["target"]["mass_flow_kg_s"] == pytest.approx(flow, rel=0.005)
    assert result["target"]["at_bound"] == (most == flow)
    assert hxfoam.post(tmp_path / "out")["target"] == result["target"]


def test_the_coolant_temperature_in_a_solvers_own_energy_equation(tmp_path):
    case = in_case(duct(tmp_path / "case", "rhoSimpleFoam", across=(1, 1)))
    result = hxfoam.run(case | {"target": {"air_outlet": "45 degC", "vary": "coolant_temperature"}}, tmp_path / "out")
    cfd = only_core(result)["cfd"]
    air = cfd["air_mass_flow_kg_s"] * SPECIFIC_HEAT
    assert cfd["air_outlet_C"] == pytest.approx(45, abs=0.05)
    assert result["target"]["coolant_inlet_C"] == pytest.approx(20 + 25 * air / exact_duty(1500, air, 2000, 1), abs=0.1)


def duty_at(speed):
    """The duty in W with the fan at this multiple of 2000 rpm."""
    return exact_duty(1500, flow_with(lambda flow: straight(flow, speed)) * DENSITY * SPECIFIC_HEAT, 2000, 80)


def test_a_fans_speed_is_found_across_an_interruption(tmp_path):
    def interrupt(progress):
        if progress.iteration > 70:
            raise KeyboardInterrupt

    case = with_fan(fan_duct(tmp_path / "case"), ua=1500) | {"target": {"duty": duty_at(0.7), "vary": "fan_speed"}}
    with pytest.raises(KeyboardInterrupt):
        hxfoam.run(case, tmp_path / "out", progress=interrupt)
    shown = []
    result = hxfoam.run(case, tmp_path / "out", progress=shown.append)
    assert shown[0].iteration > 50
    assert result["target"]["achieved_duty_W"] == pytest.approx(duty_at(0.7), rel=0.004)
    assert result["target"]["speed_rpm"] == result["fans"]["main"]["cfd"]["speed_rpm"] == pytest.approx(1400, rel=0.01)
    assert result["fans"]["main"]["check"]["passed"]
    assert hxfoam.post(tmp_path / "out")["fans"] == result["fans"]


def test_a_fan_at_its_bound_is_a_result(tmp_path):
    target = {"duty": duty_at(1.5), "vary": "fan_speed", "max": "2200 rpm"}
    case = with_fan(fan_duct(tmp_path / "case", "rhoSimpleFoam"), ua=1500) | {"target": target}
    result = hxfoam.run(case, tmp_path / "out")
    assert (result["status"], result["target"]["bound"]) == ("converged", "max")
    assert result["fans"]["main"]["cfd"]["speed_rpm"] == pytest.approx(2200)
    assert hxfoam.post(tmp_path / "out")["target"] == result["target"]


def test_without_a_bound_a_target_out_of_reach_is_an_error(tmp_path):
    case = in_case(give_flow(duct(tmp_path / "case", across=(1, 1)), even), solve=False)
    with pytest.raises(hxfoam.InputError, match=r"target.duty.*out of reach"):
        hxfoam.run(case | {"target": {"duty": "500 kW", "vary": "coolant_flow"}}, tmp_path / "out")
    with pytest.raises(hxfoam.InputError, match=r"target.vary.*the air flow is that of your own case"):
        hxfoam.load(case | {"target": {"duty": "5 kW", "vary": "air_flow"}})
