"""A fan far from its design point: slow, overrun by ram air, small, or inefficient."""

import math

import numpy as np
import pytest
from support import CASES, only_core, plain_core, radiator, straight_fan

import hxfoam
from hxfoam.physics.fan import FanCurve
from hxfoam.rating.fan_and_ram import AirDrive

DENSITY = 1.18415  # of the reference radiator's air
NO_CORE = {"cores": {"none": plain_core(1e-3, 20.1, 1000, pressure_drop={"G": 1, "H": 1e-6})}}


def shipped(**fan):
    return hxfoam.load(CASES / "fan-shroud.toml", {f"fan.{key}": value for key, value in fan.items()})


def pushing(diameter, efficiency=0.55):
    return shipped(position="pushing", diameter=diameter, hub_diameter=diameter / 3, efficiency=efficiency)


def air_flow(case):
    return hxfoam.rate(case)["duct"]["elements"]["air_mass_flow_kg_s"]


@pytest.mark.parametrize("rpm", [0.1, 100])
def test_a_slow_fan_resists_as_a_stopped_one(tmp_path, rpm):
    """The ram pressure is spent on 1 + K dynamic pressures of the air between its blades."""
    keys = {"diameter": 0.4, "gap": 0.6, "position": "pulling", "table_speed": "2000 rpm", "speed": f"{rpm} rpm"}
    result = hxfoam.rate(radiator(straight_fan(tmp_path, **keys) | NO_CORE | {"air.ram_pressure": 400}))
    stopped = DENSITY * math.pi / 4 * 0.4**2 * math.sqrt(2 * 400 / (2 * DENSITY))
    assert result["duct"]["elements"]["air_mass_flow_kg_s"] == pytest.approx(stopped, rel=0.02)
    assert "Give fan.stopped_loss_coefficient" in " ".join(result["warnings"])


def test_a_slow_fan_that_fills_the_section_still_resists(tmp_path):
    """The parabola with the table's last tangent, −200 Pa per m³/s at 2 m³/s, is a − 50·Q²."""
    keys = {"table_speed": "2000 rpm", "speed": "1 rpm", "table_density": DENSITY}
    case = radiator(straight_fan(tmp_path, **keys) | NO_CORE | {"air.ram_pressure": 450})
    assert air_flow(case) == pytest.approx(3 * DENSITY, rel=0.002)


@pytest.mark.parametrize("resistance", [None, 5.0, 40.0, 500.0])
@pytest.mark.parametrize("rises", [[600, 400, 0], [600, 500, 450], [600, 0, 0], [600, 200, -900]])
def test_a_fans_rise_is_continuous_and_falls_with_the_flow(rises, resistance):
    curve = FanCurve(np.array([0.0, 1, 2]), np.array(rises, float), 1.0)
    flows, speeds = np.linspace(0, 4, 201)[:, None], np.linspace(0, 1.5, 1501)
    found = curve.rise(flows, 1.0, speeds, resistance)
    assert np.diff(found, axis=0).max() < 1e-9
    assert np.abs(np.diff(found, axis=1)).max() < 0.005 * np.ptp(found)
    if rises[-1] >= 0:
        assert np.diff(found, axis=1).min() > -1e-9


@pytest.mark.parametrize("efficiency", [0.1, 0.55, 1])
@pytest.mark.parametrize("diameter", [0.1, 0.28, 0.6])
def test_the_air_swirls_no_faster_than_the_blades(diameter, efficiency):
    case = pushing(diameter, efficiency)
    swirl = AirDrive(case, case.operating_point).swirl(np.linspace(0, 4, 50), 1.2)
    assert 0 < swirl.max() < math.pi * diameter * 2050 / 60


def test_a_smaller_pushing_fan_gives_less_air():
    results = [hxfoam.rate(pushing(diameter)) for diameter in (0.35, 0.28, 0.15)]
    assert np.all(np.diff([only_core(result)["elements"]["air_mass_flow_kg_s"] for result in results]) < 0)
    assert "swirl faster than the blades" in " ".join(results[-1]["warnings"])


def test_a_less_efficient_fan_gives_no_more_air():
    assert air_flow(pushing(0.4, efficiency=0.2)) <= air_flow(pushing(0.4, efficiency=0.8))
