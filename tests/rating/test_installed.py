"""Stacks, fans and inverse solves, without CFD."""

import numpy as np
import pytest
from support import AIR_CAPACITY, AIR_FLOW, CASES, exact_duty, only_core, plain_core, radiator, straight_fan

import hxfoam
from hxfoam.workflows.new import list_examples

LAW = {"pressure_drop": {"G": 1e7, "H": 200}}
LINEAR, SQUARE = 0.04 * 1e7 * 1.855e-5 / 0.42, 0.04 * 100 * 1.18415 / 0.42**2  # Δp of the volume flow


# The examples with an OpenFOAM case of their own cannot be rated before it is solved.
@pytest.mark.parametrize("name", [name for name in list_examples() if (CASES / f"{name}.toml").exists()])
def test_every_example_rates(name):
    for core in hxfoam.rate(CASES / f"{name}.toml")["cores"].values():
        assert 0 < core["elements"]["effectiveness"] < 1


def test_the_analytic_model_chains_through_a_stack():
    result = hxfoam.rate(radiator({"cores": {"a": plain_core(500, 120, 400), "b": plain_core(1500, 90, 5000)}}))
    first = exact_duty(500, AIR_CAPACITY, 400, 100)
    assert result["cores"]["b"]["analytic"]["duty_W"] == pytest.approx(
        exact_duty(1500, AIR_CAPACITY, 5000, 70 - first / AIR_CAPACITY)
    )


def test_cores_side_by_side_share_the_air_by_their_resistance():
    easy, hard = (plain_core(500, 90, 4000, pressure_drop={"G": 0, "H": h}) for h in (100, 400))
    cores = hxfoam.rate(radiator({"cores": {"a": easy, "b": hard | {"beside": "a", "offset": [0.6, 0]}}}))["cores"]
    assert [cores[n]["elements"]["air_mass_flow_kg_s"] for n in "ab"] == pytest.approx(
        [4 / 3 * AIR_FLOW, 2 / 3 * AIR_FLOW]
    )


def test_a_pack_conserves_energy():
    small = plain_core(300, 150, 300, width=0.3, height=0.2, offset=[0.1, 0.1])
    result = hxfoam.rate(
        radiator(
            {
                "cores": {"a": small, "b": plain_core(1500, 90, 5000)},
                "duct.bypass.top": 0.02,
                "blockages.hub": {"diameter": 0.2},
            }
        )
    )
    duct = result["duct"]["elements"]
    total = sum(core["elements"]["duty_W"] for core in result["cores"].values())
    assert duct["air_mass_flow_kg_s"] * 1003.62 * (duct["air_outlet_C"] - 20) == pytest.approx(total)
    assert result["cores"]["b"]["elements"]["air_mass_flow_kg_s"] < duct["air_mass_flow_kg_s"]
    assert any("only estimated" in warning for warning in result["warnings"])


def test_a_rear_core_feeds_the_front_one():
    cores = {"front": plain_core(700, 0, 1, coolant={"fed_by": "rear"}), "rear": plain_core(900, 100, 1500)}
    result = hxfoam.rate(radiator({"cores": cores}))["cores"]
    front, rear = (exact_duty(ua, AIR_CAPACITY, 1500, 1) for ua in (700, 900))
    duties = np.linalg.solve([[1, front / 1500], [rear / AIR_CAPACITY, 1]], [80 * front, 80 * rear])
    assert [result[name]["analytic"]["duty_W"] for name in cores] == pytest.approx(duties, rel=1e-6)


@pytest.mark.parametrize(("speed", "ram"), [(1, 0), (0.5, 0), (1, 60)])
def test_a_fans_operating_point(tmp_path, speed, ram):
    fan = straight_fan(tmp_path, table_speed="2000 rpm", speed=f"{2000 * speed} rpm")
    result, density = hxfoam.rate(radiator({"air.ram_pressure": ram} | fan, **LAW)), 1.18415 / 1.2
    volume = max(np.roots([SQUARE, LINEAR + 200 * speed * density, -400 * speed**2 * density - ram]))
    assert result["fan"]["analytic"]["volume_flow_m3_s"] == pytest.approx(volume)
    assert only_core(result)["elements"]["air_mass_flow_kg_s"] == pytest.approx(1.18415 * volume)


def test_a_pulling_fan_works_on_the_hot_air(tmp_path):
    pushing, pulling = (
        hxfoam.rate(radiator(straight_fan(tmp_path, position=p) | {"air.fluid": "Air"})) for p in ("pushing", "pulling")
    )
    core = only_core(pulling)["analytic"]
    density = 101325 / (287.05 * (core["air_outlet_C"] + 273.15))
    assert core["air_dp_Pa"] == pytest.approx(
        (400 - 200 * core["air_mass_flow_kg_s"] / density) * density / 1.2, rel=2e-3
    )
    assert core["air_mass_flow_kg_s"] < 0.95 * only_core(pushing)["analytic"]["air_mass_flow_kg_s"]


def test_ram_pressure_alone():
    assert only_core(hxfoam.rate(radiator({"air.ram_pressure": "80 Pa"})))["analytic"]["air_dp_Pa"] == pytest.approx(80)


def test_a_fixed_duty():
    core = only_core(hxfoam.rate(radiator(coolant__duty="50 kW", heat__ua=1600)))
    assert core["analytic"]["coolant_inlet_C"] == pytest.approx(20 + 50e3 / exact_duty(1600, AIR_CAPACITY, 11200, 1))
    assert core["elements"]["duty_W"] == pytest.approx(50e3)


def test_a_volume_flow_stays_one_as_the_temperature_is_sought():
    found = only_core(hxfoam.rate(radiator(coolant={"fluid": "MEG-50%", "duty": "30 kW", "volume_flow": "60 L/min"})))[
        "analytic"
    ]
    again = radiator(
        coolant={"fluid": "MEG-50%", "temperature": f"{found['coolant_inlet_C']} degC", "volume_flow": "60 L/min"}
    )
    assert only_core(hxfoam.rate(again))["analytic"]["duty_W"] == pytest.approx(30e3)


@pytest.mark.parametrize("vary", ["air_flow", "coolant_flow", "air_temperature"])
def test_a_target(vary):
    found = only_core(hxfoam.rate(radiator({"target": {"duty": "50 kW", "vary": vary}}, heat__ua=1600)))["elements"]
    air, coolant = found["air_mass_flow_kg_s"] * 1003.62, found["coolant_mass_flow_kg_s"] * 4000
    assert exact_duty(1600, air, coolant, 100 - found["air_inlet_C"]) == pytest.approx(50e3, rel=5e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"target": {"duty": "70 kW", "vary": "coolant_flow"}},
            f"limit is {AIR_CAPACITY * 80 * (1 - np.exp(-1600 / AIR_CAPACITY)) / 1e3:.3f} kW, however much",
        ),
        (
            {"cores.radiator.coolant": {"fluid": "Water", "duty": "90 kW", "mass_flow": 2, "pressure": "1 atm"}},
            r"limit is 6\d.\d+ kW.*100.0 °C.*would boil",
        ),
        ({"air.ram_pressure": "-5 Pa"}, "no air flows"),
        ({"cores.radiator.passes": [0.5, 0.4]}, "add up to 1"),
        ({"cores.radiator.coolant": {"fed_by": "radiator"}}, "in a circle"),
        ({"cores.b": plain_core(1, 90, 1, beside="radiator", offset=[0.3, 0])}, "overlaps radiator"),
        ({"blockages.beam": {"height": 0.1, "offset": [0, 2]}}, "outside the duct"),
        ({"duct.inclination": 20}, "with its unit"),
    ],
)
def test_what_cannot_be_done_is_said(changes, words):
    with pytest.raises(hxfoam.InputError, match=words):
        hxfoam.rate(radiator(changes, heat__ua=1600))
