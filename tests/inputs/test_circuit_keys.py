"""The keys of [circuits.NAME], and pump tables."""

import pytest
from coolant_loops import DENSITY, at_stated_flow, engine
from user_cases import CONSTANT_WATER

import hxfoam
from hxfoam.errors import InputError

OWN_COOLANT = {"fluid": CONSTANT_WATER, "temperature": "90 degC", "mass_flow": 1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cores": []}, r"engine\.cores: .* is not a list of cores"),
        ({"cores": [["upper", ["lower"]]]}, r"engine\.cores: .* is not a list of cores"),
        ({"cores": ["upper", "lowr"]}, r"there is no core .lowr.*lower"),
        ({"cores": ["upper", "lower", "upper"]}, r"upper is in circuits\.engine already"),
        ({"cores": ["upper"]}, r"lower\.coolant: this key is missing.*circuit's `cores`"),
        ({"fluid": None}, r"engine\.fluid: this key is missing"),
        ({"fluid": "Air"}, r"engine\.fluid: a circuit carries a liquid"),
        ({"heat": None}, r"there is no heat or temperature"),
        ({"temperature": "90 degC"}, r"heat and temperature are given together"),
        ({"heat": "-5 kW"}, r"engine\.thermostat: .* takes heat out"),
        ({"mass_flow": 1}, r"mass_flow and pump are given together"),
        ({"pump": 3}, r"engine\.pump: .* is not a pump's curve"),
        ({"pump": "none.csv"}, r"engine\.pump\.table"),
        ({"pump": None, "mass_flow": 1}, r"engine\.lines: a resistance has no effect on a stated flow"),
        ({"thermostat": None}, r"engine\.bypass: only a thermostat opens"),
        ({"thermostat": {"opens": "90 degC", "full": "80 degC"}}, r"thermostat\.full: it must be at least 0.1 K above"),
        ({"thermostat": {"opens": "90 degC"}}, r"thermostat\.full: this key is missing"),
        ({"fluid": "Water", "thermostat": {"opens": "400 degF", "full": "410 degF"}}, r"opens: it would never open"),
        ({"lines": {"pressure_drop": "1 bar"}}, r"engine\.lines: there is no mass_flow or volume_flow"),
        ({"heat_capacity": "20 kW"}, r"engine\.heat_capacity: .*J/K"),
        ({"limt": "100 degC"}, r"engine\.limt: there is no such key.*limit"),
    ],
)
def test_bad_keys(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        hxfoam.load(engine(tmp_path, **keys))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cores.upper.coolant": OWN_COOLANT}, r"upper\.coolant: this core has its coolant from circuits\.engine"),
        ({"circuits.engine.cores": "upper", "cores.lower.coolant.fed_by": "upper"}, r"goes on in circuits\.engine"),
        ({"circuits.motor.heat": 1}, r"the case has no circuit .motor"),
        ({"circuits": {"engine": 1}}, r"circuits\.engine: .* is not a table of keys"),
    ],
)
def test_a_core_has_one_coolant(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        hxfoam.load(engine(tmp_path), changes)


def test_an_unknown_pressure_drop_is_refused_or_warned_of(tmp_path):
    case = at_stated_flow(tmp_path)
    del case["cores"]["upper"]["coolant_pressure_drop"]
    with pytest.raises(InputError, match="depends on the coolant's Δp in upper"):
        hxfoam.load(case)
    del case["cores"]["lower"]["coolant_pressure_drop"]
    assert any("divided equally" in text for text in hxfoam.load(case).warnings)
    with pytest.raises(InputError, match="the pump's flow depends on"):
        hxfoam.load(case, {"circuits.engine.pump": str(tmp_path / "pump.csv")})


@pytest.mark.parametrize(
    ("header", "rows", "density_matters"),
    [
        ("Flow (GPM),Total head (ft)", "0,32.808\n15.8503,16.404", True),
        ("Q [m3/h];H [m]", "0;10\n3,6;5", True),
        ("Volumenstrom [l/min],Förderhöhe [m]", "0,10\n60,5", True),
        ("pump flow [L/s],pressure rise [kPa]", "0,98.0665\n1,49.033", False),
        ("mass flow [kg/s],dp [bar]", "0,0.980665\n1,0.49033", False),
        ("speed [rpm],flow [L/min],head [m]", "1000,0,1\n1000,20,0.5\n3000,0,10\n3000,60,5", True),
    ],
)
def test_pump_tables(tmp_path, header, rows, density_matters):
    (tmp_path / "curve.csv").write_text(f"{header}\n{rows}\n", encoding="utf-8")
    case = hxfoam.load(engine(tmp_path, pump={"table": tmp_path / "curve.csv", "table_speed": "3000 rpm"}))
    pump = case.circuits[0].pump
    assert pump.rise(1e-3, DENSITY, 1.0) == pytest.approx(49033, rel=1e-3)
    assert pump.rise(0.0, 800, 1.0) == pytest.approx(98066 * (0.8 if density_matters else 1), rel=1e-3)


def test_a_curve_that_rises_is_refused(tmp_path):
    (tmp_path / "curve.csv").write_text("flow [L/min],head [m]\n0,1\n50,3\n")
    with pytest.raises(InputError, match="this is not a pump curve"):
        hxfoam.load(engine(tmp_path, pump=str(tmp_path / "curve.csv")))
