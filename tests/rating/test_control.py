"""[target] without CFD: an outlet temperature, each input that it may vary, and its bounds."""

import numpy as np
import pytest
from coolant_loops import at_stated_flow, engine, solved_at
from saved_maps import WALL_RESPONSE, air_flow, saved_case, saved_point, write_map
from scipy.optimize import brentq
from support import exact_duty, only_core
from user_cases import CONSTANT_AIR, CONSTANT_WATER, DENSITY, SPECIFIC_HEAT, G, H, law

import hxfoam

AREA, UA = 0.6 * 0.7, 1500
AIR = 2 * AREA * DENSITY * SPECIFIC_HEAT


def coil(target, **sections):
    """A core of constant properties, with water of 10 °C in air of 30 °C."""
    coolant = {"fluid": CONSTANT_WATER, "temperature": "10 degC", "mass_flow": 0.5}
    core = {"width": 0.6, "height": 0.7, "depth": 0.04, "pressure_drop": {"G": G, "H": H}, "heat": {"ua": UA}}
    air = {"temperature": "30 degC", "fluid": CONSTANT_AIR} | ({} if "fan" in sections else {"velocity": 2})
    return {"air": air, "cores": {"coil": core | {"coolant": coolant}}, "target": target} | sections


def outlet(flow=0.5, coolant=10.0, air=AIR):
    """The air's outlet temperature in °C, by ht."""
    return 30 + exact_duty(UA, air, 4000 * flow, coolant - 30) / air


def straight_fan(folder):
    (folder / "fan.csv").write_text("air flow [m3/s],static pressure [Pa]\n0,200\n2.5,0\n")
    return {"table": folder / "fan.csv", "table_speed": "2000 rpm", "table_density": DENSITY}


@pytest.mark.parametrize("seed", range(6))
def test_a_valve_meets_the_target_or_stops_at_the_nearer_bound(seed):
    low, needed, high = np.random.default_rng(seed).uniform([0.05, 0.03, 0.3], [0.25, 0.6, 0.4]).tolist()
    target = {"air_outlet": f"{outlet(needed)} degC", "vary": "coolant_flow", "min": low, "max": f"{high} L/s"}
    result = hxfoam.rate(coil(target))
    found, expected = result["target"], min(max(needed, low), high)
    assert found["mass_flow_kg_s"] == pytest.approx(expected, rel=0.003)
    assert found["volume_flow_m3_s"] == pytest.approx(expected / 1000, rel=0.003)
    assert found["achieved_air_outlet_C"] == pytest.approx(outlet(expected), abs=0.01)
    assert found.get("bound") == {low: "min", high: "max"}.get(expected)
    assert found["at_bound"] == (expected != needed) == any("is not met" in text for text in result["warnings"])


def test_a_bound_is_in_the_report_and_a_sweep_has_a_column_for_it(tmp_path):
    case = coil({"air_outlet": "12 degC", "vary": "coolant_flow", "max": "0.4 kg/s"})
    hxfoam.rate(case, tmp_path / "out")
    assert "is at its upper bound, 0.4 kg/s" in (tmp_path / "out/report.html").read_text()
    sweep = hxfoam.sweep(case, tmp_path / "sweep", vary={"target.air_outlet": ["12 degC", "22 degC"]}, jobs=1)
    assert hxfoam.to_frame(sweep)["target.at_bound"].tolist() == [True, False]
    assert "at its bound" in (tmp_path / "sweep/report.html").read_text()


@pytest.mark.parametrize("bounds", [{}, {"min": "0.1 kg/s"}])
def test_without_a_bound_on_that_side_a_target_out_of_reach_is_an_error(bounds):
    with pytest.raises(hxfoam.InputError, match=r"target.air_outlet.*12.00 °C is out of reach.*however much"):
        hxfoam.rate(coil({"air_outlet": "12 degC", "vary": "coolant_flow"} | bounds))


def test_a_valve_may_shut():
    found = hxfoam.rate(coil({"air_outlet": "35 degC", "vary": "coolant_flow", "min": 0}))["target"]
    assert (found["bound"], found["achieved_air_outlet_C"]) == ("min", pytest.approx(30, abs=0.001))


def test_the_coolant_temperature():
    found = hxfoam.rate(coil({"air_outlet": f"{outlet(coolant=14)} degC", "vary": "coolant_temperature"}))["target"]
    assert found["coolant_inlet_C"] == pytest.approx(14, abs=0.01)


def test_a_real_coolant_keeps_its_volume_flow_at_another_temperature():
    case = coil({"duty": "30 kW", "vary": "coolant_temperature"})
    case["cores"]["coil"]["coolant"] = {"fluid": "Water", "temperature": "10 degC", "volume_flow": "20 L/min"}
    found = hxfoam.rate(case)["target"]["coolant_inlet_C"]
    case["cores"]["coil"]["coolant"]["temperature"] = f"{found} degC"
    del case["target"]
    assert only_core(hxfoam.rate(case))["elements"]["duty_W"] == pytest.approx(30e3, rel=1e-6)


def test_the_speed_of_a_fan_follows_from_the_fan_laws(tmp_path):
    speed = 0.7
    flow = brentq(lambda flow: 200 * speed**2 * (1 - flow / (2.5 * speed)) - law(flow / AREA), 0, 3)
    air = flow * DENSITY * SPECIFIC_HEAT
    target = {"duty": (outlet(air=air) - 30) * air, "vary": "fan_speed"}
    assert hxfoam.rate(coil(target, fan=straight_fan(tmp_path)))["target"]["speed_rpm"] == pytest.approx(
        1400, rel=0.002
    )
    slow = hxfoam.rate(coil(target | {"max": "1000 rpm"}, fan=straight_fan(tmp_path)))["target"]
    assert (slow["speed_rpm"], slow["bound"]) == (pytest.approx(1000), "max")


def test_a_fan_stops_where_ram_air_is_more_than_enough(tmp_path):
    case = coil({"duty": "-1 kW", "vary": "fan_speed", "min": "0 rpm"}, fan=straight_fan(tmp_path))
    case["air"]["ram_pressure"] = 100
    with pytest.raises(hxfoam.InputError, match=r"target.min: only a round fan can be stopped"):
        hxfoam.load(case)
    case["fan"]["diameter"] = 0.5
    result = hxfoam.rate(case)
    assert (result["target"]["speed_rpm"], result["target"]["bound"]) == (0, "min")
    del case["target"]
    case["fan"]["speed"] = "0 rpm"
    assert result["target"]["achieved_duty_W"] == pytest.approx(only_core(hxfoam.rate(case))["elements"]["duty_W"])


def test_a_fans_speed_on_saved_air(tmp_path):
    """Without recirculation, the air enters warmed by the engine alone."""
    points = [saved_point(30, fan, recirculation=0) for fan in (0, 1300, 2600)]
    case = saved_case(write_map(tmp_path, points))
    duty = exact_duty(1500, air_flow(30, 900) * SPECIFIC_HEAT, 2000, 70 - 80 * WALL_RESPONSE)
    result = hxfoam.rate(case | {"target": {"duty": duty, "vary": "fan_speed"}})
    assert result["target"]["speed_rpm"] == pytest.approx(900, rel=0.003)
    assert float(result["saved_air"]["parameters"]["fans.main.speed"].split()[0]) == pytest.approx(900, rel=0.003)
    with pytest.raises(hxfoam.InputError, match="at 2600 rpm, where the saved points end"):
        hxfoam.rate(case | {"target": {"duty": 2 * duty, "vary": "fan_speed"}})


def test_the_speed_of_a_circuits_pump(tmp_path):
    _, cores = solved_at(95, speed=0.6)
    target = {"core": "lower", "duty": cores["lower"]["duty_W"], "vary": "pump_speed"}
    case = engine(tmp_path, heat=None, temperature="95 degC") | {"target": target}
    assert hxfoam.rate(case)["target"]["speed_rpm"] == pytest.approx(1800, rel=0.01)


@pytest.mark.parametrize(
    ("vary", "key", "stated", "value"),
    [
        ("coolant_flow", "mass_flow_kg_s", "mass_flow", "{} kg/s"),
        ("coolant_temperature", "coolant_inlet_C", "temperature", "{} degC"),
    ],
)
def test_a_circuits_flow_and_temperature(tmp_path, vary, key, stated, value):
    keys = {"heat": None, "temperature": "95 degC", "thermostat": None}
    target = {"core": "upper", "air_outlet": "62 degC", "vary": vary}
    found = hxfoam.rate(at_stated_flow(tmp_path, **keys) | {"target": target})["target"][key]
    again = hxfoam.rate(at_stated_flow(tmp_path, **keys | {stated: value.format(found)}))
    assert again["cores"]["upper"]["elements"]["air_outlet_C"] == pytest.approx(62, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"duty": "1 kW"}, "target: duty and air_outlet are given together"),
        ({"air_outlet": None}, "target: there is no duty or air_outlet"),
        ({"air_outlet": 20}, "target.air_outlet: .*has no unit"),
        ({"min": "5 degC"}, "target.min: .*is not a mass flow or volume flow"),
        ({"min": [1]}, "target.min: "),
        ({"min": -1}, "target.min: .*is negative"),
        ({"max": 0}, "target.max: .*is not above zero"),
        ({"min": "1 L/s", "max": "1 kg/s"}, "target.max: .*is not above min"),
        ({"vary": "coolant_temperature", "max": "1 kg/s"}, "target.max: "),
        ({"vary": "fan_speed"}, "target.vary: the case has no fan"),
        ({"vary": "pump_speed"}, "target.vary: coil is not in a circuit with a pump"),
        ({"fan": "main"}, "target.fan: "),
    ],
)
def test_bad_input(keys, message):
    target = {"air_outlet": "20 degC", "vary": "coolant_flow"} | keys
    with pytest.raises(hxfoam.InputError, match=message):
        hxfoam.load(coil({key: value for key, value in target.items() if value is not None}))
