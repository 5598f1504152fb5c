import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import AIR_CAPACITY, exact_duty, only_core, radiator

import hxfoam


def test_reference_radiator():
    result = hxfoam.rate(radiator())
    core = only_core(result)
    assert 61_500 < core["analytic"]["duty_W"] < 62_300
    assert core["analytic"]["lmtd"]["duty_W"] == pytest.approx(core["analytic"]["duty_W"])
    assert core["porous"]["max_fit_error"] < 0.075
    g, h = core["porous"]["G_per_m2"], core["porous"]["H_per_m"]
    assert core["analytic"]["air_dp_Pa"] == pytest.approx(0.04 * (g * 1.855e-5 * 2 + h * 1.18415 * 2))
    assert len(result["warnings"]) == 1
    assert "Δp is extrapolated" in result["warnings"][0]


@pytest.mark.parametrize("seed", range(30))
def test_both_models_against_ht_and_within_physical_bounds(seed):
    random = np.random.default_rng(seed)
    coolant, hot, mixed = (AIR_CAPACITY * 10 ** random.uniform(-1.3, 1.3), random.uniform(-20, 120), seed % 3 == 0)
    ua = min(coolant, AIR_CAPACITY) * random.uniform(0.1, 6)
    case = radiator(
        heat__ua=ua, coolant__mass_flow=coolant / 4000, coolant__temperature=f"{hot} degC", coolant_mixed=mixed
    )
    subtype = f"crossflow, mixed {'Cmin' if coolant < AIR_CAPACITY else 'Cmax'}" if mixed else "crossflow"
    expected, core = exact_duty(ua, AIR_CAPACITY, coolant, hot - 20, subtype), only_core(hxfoam.rate(case))
    for model, tolerance in (("analytic", 1e-8), ("elements", 5e-4)):
        result = core[model]
        assert result["duty_W"] == pytest.approx(expected, rel=tolerance)
        assert AIR_CAPACITY * (result["air_outlet_C"] - 20) == pytest.approx(
            coolant * (hot - result["coolant_outlet_C"])
        )
        assert min(20, hot) <= result["air_outlet_C"] <= max(20, hot)
        assert min(20, hot) <= result["coolant_outlet_C"] <= max(20, hot)


def test_properties_follow_temperature():
    core = only_core(hxfoam.rate(radiator({"air.fluid": "Air"}, coolant__fluid="MEG-50%", coolant__mass_flow=0.5)))
    for result in (core["analytic"], core["elements"]):
        for fluid, flow, ends in (
            ("Air", result["air_mass_flow_kg_s"], (20, result["air_outlet_C"])),
            ("INCOMP::MEG-50%", 0.5, (result["coolant_outlet_C"], 100)),
        ):
            rise = np.diff(PropsSI("H", "T", np.array(ends) + 273.15, "P", 101325, fluid))[0]
            assert flow * rise == pytest.approx(result["duty_W"], rel=3e-4)
    assert core["elements"]["air_dp_Pa"] == pytest.approx(core["analytic"]["air_dp_Pa"], rel=1e-3)


def test_a_hot_core_has_more_pressure_drop():
    cold, hot = (
        only_core(hxfoam.rate(radiator({"air.fluid": "Air"}, coolant__temperature=t)))["analytic"]["air_dp_Pa"]
        for t in ("20 degC", "100 degC")
    )
    # Bounded by the ideal gas: no more than if all the air were at 100 °C, with viscosity rising as T^0.75.
    assert 1.1 < hot / cold < (373.15 / 293.15) ** 1.75


def test_given_effectiveness():
    core = only_core(hxfoam.rate(radiator(heat__effectiveness="70 %")))
    assert core["analytic"]["duty_W"] == pytest.approx(0.7 * AIR_CAPACITY * 80)
    with pytest.raises(hxfoam.InputError, match="no such core reaches"):
        hxfoam.rate(radiator(heat__effectiveness=0.9, coolant__mass_flow=0.25, coolant_mixed=True))


def test_a_weak_coolant_can_be_cooled_to_the_coldest_air():
    """It leaves through the cold half with the temperature of that, so it has given all that it could."""
    air = {"air.temperature": {"expression": "where(z < 0.35, 40, 0)", "unit": "degC"}}
    result = only_core(hxfoam.rate(radiator(air, heat={"ua": 2000}, passes=2, coolant__mass_flow=0.005)))["elements"]
    assert result["coolant_outlet_C"] == pytest.approx(0, abs=0.01)
    assert result["effectiveness"] == pytest.approx(1, abs=1e-4)
