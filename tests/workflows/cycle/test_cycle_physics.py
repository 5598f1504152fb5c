"""A cycle against closed forms, steady ratings and an integration of the elements model itself."""

import math

import numpy as np
import pytest
from cycle_cases import (
    AMBIENT,
    CAPACITY,
    CONDUCTANCE,
    COOLANT_RATE,
    HEAT,
    SLOPE,
    core,
    engine,
    lone_core,
    trace,
    with_fan,
)
from saved_maps import saved_case, write_map
from scipy.integrate import solve_ivp

import hxfoam
from hxfoam.rating.cycle.network import Network

TAU = CAPACITY / SLOPE
GLYCOL = {"fluid": "MEG-50%", "pressure": "2.4 bar"}


def outlet(result):
    return np.array(result["circuits"]["engine"]["source_outlet_C"])


def test_a_warm_up_follows_its_closed_form_even_between_the_times_of_the_series(tmp_path):
    result = hxfoam.cycle(engine(limit="50 degC"), trace(tmp_path, [0, 900], {HEAT: 20}), start_temperature="20 degC")
    times = np.linspace(0, 900, 2001)
    rise = 20e3 / SLOPE
    assert np.interp(times, result["time_s"], outlet(result)) == pytest.approx(
        AMBIENT + rise * (1 - np.exp(-times / TAU)), abs=0.05
    )
    circuit = result["circuits"]["engine"]
    assert circuit["time_above_limit_s"] == pytest.approx(900 + TAU * math.log(1 - 30 / rise), abs=0.1)
    assert circuit["peak_C"] == pytest.approx(AMBIENT + rise, abs=0.01)
    assert result["limits_passed"] is False


def test_a_ramp_from_the_steady_state_lags_by_the_time_constant(tmp_path):
    result = hxfoam.cycle(engine(), trace(tmp_path, [0, 600], {HEAT: [10, 40]}))
    times = np.array(result["time_s"])
    heat = 10e3 + 50 * (times - TAU * (1 - np.exp(-times / TAU)))
    assert outlet(result) == pytest.approx(AMBIENT + heat / SLOPE, abs=0.005)


def test_a_shut_thermostat_keeps_all_heat_and_then_opens_as_its_closed_form(tmp_path):
    case = engine(thermostat={"opens": "60 degC", "full": "70 degC"})
    result = hxfoam.cycle(case, trace(tmp_path, [0, 600], {HEAT: 20}), start_temperature="20 degC")

    def rate(_, temperature):
        flow = COOLANT_RATE * np.clip((temperature - 60) / 10, 1e-12, 1)
        return (20e3 - flow * (1 - np.exp(-CONDUCTANCE / flow)) * (temperature - AMBIENT)) / CAPACITY

    times = np.array(result["time_s"])
    exact = solve_ivp(rate, (0, 600), [20.0], t_eval=times, rtol=1e-9, atol=1e-9).y[0]
    assert outlet(result)[times < 99] == pytest.approx(20 + 0.4 * times[times < 99], abs=1e-4)
    assert outlet(result) == pytest.approx(exact, abs=0.01)


def test_a_short_spike_between_long_rows_is_not_stepped_over(tmp_path):
    times = [0, 50_000, 50_000, 50_000.5, 50_000.5, 100_000]
    result = hxfoam.cycle(engine(), trace(tmp_path, times, {HEAT: [10, 10, 1010, 1010, 10, 10]}))
    circuit = result["circuits"]["engine"]
    assert circuit["peak_C"] == pytest.approx(AMBIENT + (10e3 + 1e6 * (1 - math.exp(-0.5 / TAU))) / SLOPE, abs=0.005)
    assert circuit["peak_time_s"] == 50_000.5


def test_a_core_answers_a_step_of_its_stated_inlet_with_its_own_time_constant(tmp_path):
    case = lone_core({"temperature": "40 degC"}, heat_capacity="12 kJ/K")
    key = "cores.radiator.coolant.temperature [degC]"
    result = hxfoam.cycle(case, trace(tmp_path, [0, 0, 60], {key: [40, 80, 80]}))
    tau = 12e3 * SLOPE / (COOLANT_RATE * CONDUCTANCE)
    expected = SLOPE * (60 - 40 * np.exp(-np.array(result["time_s"]) / tau))
    assert result["cores"]["radiator"]["duty_W"] == pytest.approx(expected, rel=2e-4)
    assert result["energy"]["stored_J"] == pytest.approx(12e3 * 40 * SLOPE / CONDUCTANCE, rel=1e-3)


def test_a_core_whose_flow_stops_cools_to_its_air(tmp_path):
    case = lone_core({"temperature": "80 degC"}, heat_capacity="12 kJ/K")
    key = "cores.radiator.coolant.mass_flow [kg/s]"
    result = hxfoam.cycle(case, trace(tmp_path, [0, 0, 60], {key: [0.5, 0, 0]}))
    excess = 60 * SLOPE / CONDUCTANCE * np.exp(-np.array(result["time_s"]) * CONDUCTANCE / 12e3)
    assert result["cores"]["radiator"]["mean_temperature_C"] == pytest.approx(AMBIENT + excess, abs=0.02)


def test_a_fixed_duty_with_nothing_to_store_heat_is_steady_at_every_time(tmp_path):
    columns = {"cores.radiator.coolant.duty [kW]": [5, 25], "air.temperature [degC]": [10, 30]}
    result = hxfoam.cycle(lone_core({"duty": "1 kW"}), trace(tmp_path, [0, 100], columns))
    fraction = np.array(result["time_s"]) / 100
    expected = 10 + 20 * fraction + (5e3 + 20e3 * fraction) / SLOPE
    assert result["cores"]["radiator"]["coolant_inlet_C"] == pytest.approx(expected, abs=0.005)
    assert any("stores no heat" in warning for warning in result["warnings"])


def test_a_fan_switches_at_the_times_of_the_closed_form(tmp_path):
    case = with_fan(engine(), tmp_path, on="75 degC", off="70 degC")

    def slope(speed):
        steady = hxfoam.rate(hxfoam.load(case, {"fan.speed": speed}))
        assert any("acts only in a cycle" in warning for warning in steady["warnings"])
        return 20e3 / (steady["circuits"]["engine"]["elements"]["source_outlet_C"] - AMBIENT)

    def duration(slope, start, end):
        final = AMBIENT + 20e3 / slope
        return CAPACITY / slope * math.log((final - start) / (final - end))

    heating, cooling = duration(slope("0.001 rpm"), 70, 75), duration(slope("2000 rpm"), 75, 70)
    path = trace(tmp_path, [0, 3 * (heating + cooling) + heating / 2], {HEAT: 20})
    result = hxfoam.cycle(case, path, start_temperature="70 degC")
    fan = result["fans"]["fan"]
    switches = np.array(result["time_s"][1:])[np.diff(fan["on"]) != 0]
    assert switches == pytest.approx(np.cumsum([heating, cooling] * 3), abs=0.05)
    assert (fan["starts"], fan["running_time_s"]) == (3, pytest.approx(3 * cooling, abs=0.05))
    assert not any("acts only in a cycle" in warning for warning in result["warnings"])


def test_boiling_is_a_result_and_the_coolant_recovers(tmp_path):
    path = trace(tmp_path, [0, 0, 300, 300, 900], {HEAT: [20, 120, 120, 20, 20]})
    result = hxfoam.cycle(engine(fluid="Water", pressure="1 atm", limit="105 degC"), path)
    circuit = result["circuits"]["engine"]
    assert circuit["peak_C"] == pytest.approx(100, abs=0.6)
    assert circuit["boiling_time_s"] == pytest.approx(300 - circuit["peak_time_s"], abs=0.1)
    assert circuit["time_above_limit_s"] == pytest.approx(circuit["boiling_time_s"], abs=0.1)
    assert outlet(result)[-1] == pytest.approx(outlet(result)[0], abs=0.1)
    surplus = 120e3 - np.interp(200, result["time_s"], result["cores"]["radiator"]["duty_W"])
    assert result["energy"]["vented_J"] == pytest.approx(surplus * circuit["boiling_time_s"], rel=1e-3)
    assert result["energy"]["passed"]
    assert "boils" in result["warnings"][0]


def two_circuits():
    """Return a case whose cores stand one behind the other. One source and one core store heat, and the others none."""
    case = engine(**GLYCOL, cores=["radiator", "rear"], thermostat={"opens": "60 degC", "full": "80 degC"})
    case["circuits"]["low"] = GLYCOL | {"heat": "4 kW", "volume_flow": "12 L/min", "cores": ["front"]}
    return case | {"cores": {"front": core(), "radiator": core(coolant_mixed=False), "rear": core(heat_capacity=8e3)}}


def test_a_cycle_starts_and_ends_in_the_steady_ratings_whatever_stores_heat(tmp_path):
    case = two_circuits()
    result = hxfoam.cycle(
        case, trace(tmp_path, [0, 20, 3000], {HEAT: [12, 35, 35], "air.mass_flow [kg/s]": [1, 0.8, 0.8]})
    )
    for end, keys in (
        (0, {"circuits.engine.heat": "12 kW"}),
        (-1, {"circuits.engine.heat": "35 kW", "air.mass_flow": 0.8}),
    ):
        steady = hxfoam.rate(hxfoam.load(case, keys))
        for name, circuit in steady["circuits"].items():
            for key in ("source_outlet_C", "source_inlet_C", "thermostat_opening", "mass_flow_kg_s"):
                tolerance = 0.05 if key.endswith("_C") else 0.003
                assert result["circuits"][name][key][end] == pytest.approx(circuit["elements"][key], abs=tolerance)
        for name, rated in steady["cores"].items():
            assert result["cores"][name]["duty_W"][end] == pytest.approx(rated["elements"]["duty_W"], abs=30)


def test_the_table_gives_what_integrating_the_elements_model_itself_gives(tmp_path):
    case = engine(**GLYCOL)
    case["air"].pop("fluid")
    case["cores"]["radiator"]["coolant_mixed"] = False
    flows = [0.2, 1.5]
    path = trace(tmp_path, [0, 120], {HEAT: 25, "air.mass_flow [kg/s]": flows})
    result = hxfoam.cycle(case, path, start_temperature="60 degC")

    def rate(time, temperature):
        keys = {
            "circuits.engine.temperature": f"{temperature[0]} degC",
            "air.mass_flow": np.interp(time, [0, 120], flows),
        }
        return (25e3 - hxfoam.rate(hxfoam.load(case, keys))["cores"]["radiator"]["elements"]["duty_W"]) / CAPACITY

    exact = solve_ivp(rate, (0, 120), [60.0], rtol=1e-5, first_step=20)
    assert np.interp(exact.t, result["time_s"], outlet(result)) == pytest.approx(exact.y[0], abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_energy_is_conserved_over_a_random_cycle(tmp_path, seed):
    random = np.random.default_rng(seed)
    valve = {"thermostat": {"opens": "50 degC", "full": "60 degC"}} if seed % 2 else {}
    case = engine(**GLYCOL, **valve, heat_capacity=random.uniform(1e4, 8e4) * (seed < 3))
    case["cores"]["radiator"]["heat_capacity"] = random.uniform(2e3, 2e4) * (seed > 0)
    times = np.cumsum(random.choice([0.5, 5, 60], 8))
    columns = {HEAT: random.uniform(0, 50, 8), "air.mass_flow [kg/s]": np.maximum(random.uniform(-0.3, 2, 8), 0)}
    result = hxfoam.cycle(case, trace(tmp_path, times, columns), start_temperature="55 degC")
    energy = result["energy"]
    assert abs(energy["imbalance"]) < 1e-3
    assert energy["supplied_J"] == pytest.approx(np.trapezoid(1e3 * columns[HEAT], times), rel=1e-9)
    # The series alone must show it too, as far as straight lines between their times allow.
    to_air = sum(np.trapezoid(one["duty_W"], result["time_s"]) for one in result["cores"].values())
    stores = [(one, one["source_outlet_C"]) for one in result["circuits"].values()]
    stores += [(one, one["mean_temperature_C"]) for one in result["cores"].values()]
    stored = sum(one["heat_capacity_J_K"] * (series[-1] - series[0]) for one, series in stores)
    assert to_air + stored + energy["vented_J"] == pytest.approx(energy["supplied_J"], rel=1e-3)


def test_a_cycle_on_saved_air_follows_the_vehicle_and_the_switched_fan(tmp_path):
    case = saved_case(write_map(tmp_path))
    coolant = case["cores"]["radiator"].pop("coolant")
    case["circuits"] = engine(fluid=coolant["fluid"])["circuits"]
    case["fans"]["main"]["switch"] = {"on": "75 degC", "off": "65 degC"}
    path = trace(tmp_path, [0, 0, 1500], {"flow.parameters.speed [km/h]": [130, 0, 0], HEAT: [10, 30, 30]})
    result = hxfoam.cycle(case, path)
    for end, speed, fan, heat in ((0, "130 km/h", "0 rpm", "10 kW"), (-1, "0 km/h", "2000 rpm", "30 kW")):
        keys = {"flow.parameters.speed": speed, "fans.main.speed": fan, "circuits.engine.heat": heat}
        steady = hxfoam.rate(hxfoam.load(case, keys))["circuits"]["engine"]["elements"]
        assert outlet(result)[end] == pytest.approx(steady["source_outlet_C"], abs=0.05)
    assert result["fans"]["main"]["starts"] == 1


def test_the_energy_balance_fails_if_the_state_equation_is_wrong(tmp_path, monkeypatch):
    rates = Network.rates
    monkeypatch.setattr(Network, "rates", lambda self, instant: [1.01 * rate for rate in rates(self, instant)])
    result = hxfoam.cycle(engine(), trace(tmp_path, [0, 100], {HEAT: 20}), start_temperature="20 degC")
    assert result["energy"]["passed"] is False
    assert "energy balance is out" in result["warnings"][0]
