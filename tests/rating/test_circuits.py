"""[circuits]: pumps, cores in series and in parallel, thermostats and limits, on estimated air."""

import numpy as np
import pytest
from coolant_loops import (
    AIR_CAPACITY,
    AMBIENT,
    FACE,
    FULL,
    OPENS,
    SPECIFIC_HEAT,
    UA,
    at_stated_flow,
    core_duty,
    engine,
    solved_at,
    solved_for,
)
from CoolProp.CoolProp import PropsSI

import hxfoam
from hxfoam.errors import InputError
from hxfoam.inputs.operating_points import PointReader
from hxfoam.physics.points import messages_by_point, stack
from hxfoam.rating.feasibility import feasibility_errors
from hxfoam.rating.system import System
from hxfoam.results.circuits import circuit_records

MODELS = ("analytic", "elements")
WATER = {"fluid": "Water", "pressure": "2 bar"}
BOILING = PropsSI("T", "P", 2e5, "Q", 0, "Water") - 273.15


def deviations(result, model, expected):
    """The relative deviations from the independent solution. Temperatures count from the ambient."""
    circuit, cores = expected
    pairs = [(key, result["circuits"]["engine"][model][key], value) for key, value in circuit.items()]
    pairs += [(key, result["cores"][name][model][key], value) for name in cores for key, value in cores[name].items()]
    return [
        abs(found - value) / (abs(value - AMBIENT * key.endswith("_C")) or 1e-9)  # a zero must be a zero
        for key, found, value in pairs
    ]


@pytest.mark.parametrize(
    ("keys", "openings"),
    [
        ({"heat": None, "temperature": "70 degC"}, (0, 0)),
        ({"heat": 20e3}, (0.01, 0.2)),
        ({"heat": 62e3}, (0.2, 0.99)),
        ({"heat": 90e3}, (1, 1)),
    ],
    ids=["closed", "barely open", "partly open", "fully open"],
)
def test_a_pump_with_two_parallel_cores_and_a_thermostat(tmp_path, keys, openings):
    result = hxfoam.rate(engine(tmp_path, **keys))
    expected = solved_for(keys["heat"]) if keys["heat"] else solved_at(70)
    assert openings[0] <= expected[0]["thermostat_opening"] <= openings[1]
    for model in MODELS:
        worst = max(deviations(result, model, expected))
        print(f"{model}: opening {expected[0]['thermostat_opening']:.3f}, worst deviation {100 * worst:.4f} %")
        assert worst < 1e-3


def test_a_pump_follows_its_speed(tmp_path):
    case = hxfoam.load(engine(tmp_path, heat=60e3), {"circuits.engine.pump.speed": "1800 rpm"})
    assert max(deviations(hxfoam.rate(case), "analytic", solved_for(60e3, speed=0.6))) < 1e-3


def test_without_heat_the_coolant_has_the_air_s_temperature_and_the_cores_get_none(tmp_path):
    result = hxfoam.rate(engine(tmp_path, heat=0))
    for model in MODELS:
        assert result["circuits"]["engine"][model]["source_outlet_C"] == pytest.approx(AMBIENT, abs=1e-3)
        figures = result["cores"]["upper"][model]
        assert (figures["coolant_mass_flow_kg_s"], figures["duty_W"], figures["ntu"]) == (0, 0, None)
    assert not [text for text in result["warnings"] if "extrapolated" in text]


def test_with_a_stated_flow_the_opening_is_the_fraction_through_cores_in_series(tmp_path):
    outlet, flow = 86.0, 0.6  # half of the stated flow
    first = core_duty(UA["lower"], AIR_CAPACITY, flow, outlet - AMBIENT)
    second = core_duty(UA["upper"], AIR_CAPACITY, flow, outlet - first / (flow * SPECIFIC_HEAT) - AMBIENT)
    result = hxfoam.rate(at_stated_flow(tmp_path, cores=["lower", "upper"], heat=first + second))
    figures = result["circuits"]["engine"]["analytic"]
    assert (figures["source_outlet_C"], figures["thermostat_opening"]) == pytest.approx((outlet, 0.5), rel=1e-4)
    assert figures["source_inlet_C"] == pytest.approx(outlet - (first + second) / (1.2 * SPECIFIC_HEAT), abs=1e-3)
    assert result["cores"]["upper"]["analytic"]["duty_W"] == pytest.approx(second, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "of_core"),
    [({"heat": "30 kW"}, {"duty": "30 kW"}), ({"temperature": "360 K"}, {"temperature": "360 K"})],
)
def test_fed_by_and_a_fixed_duty_are_cases_of_a_circuit(tmp_path, source, of_core):
    names = ["lower"] if "heat" in source else ["lower", "upper"]
    coolant = {"fluid": "MEG-50%", "volume_flow": "40 L/min"}
    circuit = at_stated_flow(tmp_path, **{"heat": None, "mass_flow": None, "thermostat": None} | source | coolant)
    circuit["circuits"]["engine"]["cores"] = names
    plain = {"air": circuit["air"], "cores": {name: dict(core) for name, core in circuit["cores"].items()}}
    plain["cores"]["lower"]["coolant"] = coolant | of_core
    plain["cores"]["upper"]["coolant"] = {"fed_by": "lower"}
    if "heat" in source:
        circuit["cores"]["upper"]["coolant"] = coolant | {"temperature": "50 degC"}
    one, other = (hxfoam.rate(case)["cores"][names[-1]]["elements"] for case in (circuit, plain))
    for key in ("duty_W", "coolant_inlet_C", "coolant_outlet_C", "coolant_mass_flow_kg_s"):
        assert one[key] == pytest.approx(other[key], rel=1e-5)


@pytest.mark.parametrize(("heat", "limit"), [(20e3, 105), (90e3, 105), (62e3, 88)])
def test_margin_and_limiting_ambient(tmp_path, heat, limit):
    result = hxfoam.rate(engine(tmp_path, heat=heat, limit=f"{limit} degC"))
    margin = limit - solved_for(heat)[0]["source_outlet_C"]
    per_kelvin = solved_at(limit)[0]["heat_W"] / (limit - AMBIENT)
    for model in MODELS:
        figures = result["circuits"]["engine"][model]
        assert figures["margin_K"] == pytest.approx(margin, abs=0.05)
        # The air's velocity is stated and its density constant, so its flow does not change with the ambient.
        assert figures["limiting_ambient_C"] == pytest.approx(limit - heat / per_kelvin, abs=0.1)
    assert result["limits_passed"] == (margin > 0)
    failures = [text for text in result["warnings"] if text.startswith("circuits.engine: its coolant fails")]
    assert len(failures) == (margin < 0)
    assert "margin_K" not in result["cores"]["upper"]["elements"]


@pytest.mark.parametrize("change", [{"circuits.engine.heat": "150 kW"}, {"circuits.engine.pump.speed": 0}])
def test_a_circuit_that_overheats_fails_its_limit_or_is_refused(tmp_path, change):
    result = hxfoam.rate(hxfoam.load(engine(tmp_path, **WATER, limit="110 degC"), change))
    figures = result["circuits"]["engine"]["elements"]
    assert (result["limits_passed"], figures["stopped_at_boiling"]) == (False, True)
    assert figures["source_outlet_C"] == pytest.approx(BOILING, abs=0.1)
    assert any("fails the limit of 110.0 °C by at least" in text for text in result["warnings"])
    with pytest.raises(InputError, match=r"circuits.engine.heat: .* kW is out of reach"):
        hxfoam.rate(hxfoam.load(engine(tmp_path, **WATER), change))


def random_circuit(folder, rng):
    """Real fluids, and three cores one behind the other in the air, in some circuit."""
    cores = {
        name: FACE
        | {"heat": {"ua": rng.uniform(200, 600)}, "coolant_pressure_drop": {"table": folder / f"{table}.csv"}}
        for name, table in zip("abc", ("upper", "lower", "upper"), strict=True)
    }
    opens = rng.uniform(60, 85)
    stages = [[["a", "b"], "c"], ["c", ["a", "b"]], [["a", "b", "c"]], ["c", "a", "b"]][rng.integers(4)]
    thermostat = {"opens": f"{opens} degC", "full": f"{opens + rng.choice([1, 12])} degC"}
    keys = {"fluid": "MEG-50%", "pressure": "20 bar", "cores": stages, "thermostat": thermostat}
    case = (engine if rng.random() < 0.7 else at_stated_flow)(folder, **keys)
    return case | {"air": {"temperature": f"{rng.uniform(-10, 40)} degC", "velocity": 3}, "cores": cores}


def rated_at(case, key, values):
    """Rate the case at these values of one key, in one batch."""
    loaded = hxfoam.load(case, {key: values[0]})
    reader = PointReader(loaded)
    batch = System.of(loaded).rate(stack([reader.read({key: value}) for value in values]))
    assert not any(messages_by_point(feasibility_errors(batch), len(values)))
    return batch, circuit_records(batch)["engine"]


@pytest.mark.parametrize("seed", range(3))
def test_energy_and_mass_are_conserved_and_more_heat_is_hotter(tmp_path, seed):
    rng = np.random.default_rng(seed)
    case = random_circuit(tmp_path, rng)
    most = hxfoam.rate(hxfoam.load(case, {"circuits.engine.temperature": "98 degC"}))["circuits"]["engine"]["elements"][
        "heat_W"
    ]
    heats = np.sort(rng.uniform(0.2, 1, 5)) * most
    batch, record = rated_at(case, "circuits.engine.heat", heats.tolist())
    figures = record["elements"]
    results = {rated.core.name: rated.elements.performance for rated in batch.cores}

    def enthalpy(kelvin):
        return PropsSI("H", "T", kelvin, "P", 20e5, "INCOMP::MEG-50%")

    through_cores = figures["mass_flow_kg_s"] - figures["bypass_mass_flow_kg_s"]
    entering = through_cores * enthalpy(figures["source_outlet_C"] + 273.15)
    for stage in record["cores"]:
        cores = [results[name] for name in stage]
        assert sum(core.coolant_flow for core in cores) == pytest.approx(through_cores, rel=1e-4)
        taken_in = sum(core.coolant_flow * enthalpy(core.coolant_inlet) for core in cores)
        assert np.abs(taken_in - entering).max() < 1e-3 * heats.min()
        assert cores[0].coolant_dp == pytest.approx(cores[-1].coolant_dp, rel=1e-3)
        entering = sum(core.coolant_flow * enthalpy(core.coolant_outlet) for core in cores)
    rise = enthalpy(figures["source_outlet_C"] + 273.15) - enthalpy(figures["source_inlet_C"] + 273.15)
    assert figures["mass_flow_kg_s"] * rise == pytest.approx(heats, rel=2e-3)
    assert figures["heat_W"] == pytest.approx(heats, rel=5e-4)
    assert np.all(np.diff(figures["source_outlet_C"]) > 0)
    assert np.all(np.diff(figures["thermostat_opening"]) >= 0)


def test_the_figures_are_continuous_through_the_thermostat_s_range(tmp_path):
    nudge = 1e-4
    ends = [end + side * nudge for end in (OPENS, FULL) for side in (-1, 1)]
    temperatures = np.sort([*ends, *np.random.default_rng(0).uniform(OPENS - 2, FULL + 2, 6)])
    case = engine(tmp_path, heat=None, temperature="90 degC")
    _, record = rated_at(case, "circuits.engine.temperature", [f"{value} degC" for value in temperatures])
    for key in ("heat_W", "mass_flow_kg_s", "bypass_mass_flow_kg_s", "source_inlet_C"):
        values = record["elements"][key]
        assert np.abs(np.diff(values) / np.diff(temperatures)).max() < np.ptp(values)  # per kelvin
    assert record["elements"]["heat_W"][0] == 0
    assert np.all(np.diff(record["elements"]["heat_W"]) >= 0)
