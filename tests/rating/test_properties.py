"""What must hold of any rating, for every feature and to the ends of its range."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from features import features

import hxfoam

CASES = features(seed=1)
COOLANT_FLOW = "cores.c.coolant.mass_flow"
NUDGE = 1.002
KELVIN = 273.15


def rated(name, changes):
    core = hxfoam.rate(hxfoam.load(CASES[name], changes))["cores"]["c"]
    assert 0 < core["elements"]["effectiveness"] <= 1
    assert 0 < core["analytic"]["effectiveness"] <= 1
    return core["elements"]


def assert_conserves_heat(name, result):
    """The coolant's loss of enthalpy is CoolProp's, and unless air returns so is the air's gain."""
    coolant = CASES[name]["cores"]["c"]["coolant"]
    fluid = {"MPG-40%": "INCOMP::MPG-40%"}.get(coolant["fluid"], coolant["fluid"])
    pressure = coolant.get("pressure", 2.5e5)
    lost = result.get("coolant_dp_Pa", 0) if "pressure" in coolant else 0
    entering = PropsSI("H", "P", pressure, "T", result["coolant_inlet_C"] + KELVIN, fluid)
    is_wet = 0 < result.get("outlet_quality", 0) < 1
    state = ("Q", result["outlet_quality"]) if is_wet else ("T", result["coolant_outlet_C"] + KELVIN)
    leaving = PropsSI("H", "P", pressure - lost, *state, fluid)
    assert result["duty_W"] == pytest.approx(result["coolant_mass_flow_kg_s"] * (entering - leaving), rel=0.005)
    if name != "reversed air":
        cold, hot = PropsSI(
            "H", "P", 101325, "T", np.add([result["air_inlet_C"], result["air_outlet_C"]], KELVIN), "Air"
        )
        assert result["duty_W"] == pytest.approx(result["air_mass_flow_kg_s"] * (hot - cold), rel=0.005)


def with_air(name, factor):
    """The changes that make the air, or the fan, so many times faster."""
    if "fan" in CASES[name]:
        return {"fan.speed": f"{2000 * factor} rpm"}
    velocity = CASES[name]["air"]["velocity"]
    expression = velocity["expression"] if isinstance(velocity, dict) else None
    return {"air.velocity": {"expression": f"{factor}*{expression}"} if expression else factor * velocity}


@pytest.mark.parametrize("name", CASES)
def test_duty_is_conserved_and_rises_smoothly_with_both_flows(name):
    """From a trickle of coolant and a breath of air to a flood in a gale."""
    coolant = CASES[name]["cores"]["c"]["coolant"]
    flood = 3 if "pressure" in coolant else 100  # more of a refrigerant would lose its pressure
    results = [
        rated(name, {COOLANT_FLOW: coolant["mass_flow"] * of_coolant} | with_air(name, of_air))
        for of_coolant, of_air in ((0.002, 1), (1, 0.05), (1, 1), (NUDGE, NUDGE), (flood, 5))
    ]
    trickle, breath, usual, nudged, most = np.abs([result["duty_W"] for result in results])
    assert max(trickle, breath) < usual < nudged < most
    assert nudged / usual < NUDGE**2  # no duty grows faster than the square of the flows
    for result in results:
        assert_conserves_heat(name, result)
