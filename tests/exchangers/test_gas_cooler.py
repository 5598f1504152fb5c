"""CO2 near its critical point, in a core that is known by its geometry, against a march with CoolProp and `ht`."""

import math

import ht
import pytest
from CoolProp.CoolProp import PropsSI
from support import CASES, only_core

import hxfoam
from hxfoam.physics.library import library_fluid

AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.82e-5, "conductivity": 0.026}
PRESSURE = 85e5
INLET = 380.0
AIR_INLET = 300.0
FLOW = 0.03
BORE = 7.5e-3
TUBES = 24
STEPS = 48


def coil(rows=1, **keys):
    """One circuit of tubes that are 1 m long."""
    geometry = {
        "type": "finned_tube",
        "diameter": "7.9 mm",
        "wall": "0.2 mm",
        "conductivity": 390,
        "transverse_pitch": 0.025,
        "longitudinal_pitch": 0.02,
        "rows": rows,
        "circuits": 1,
        "air": {"surface": "plain", "pitch": "1.5 mm", "thickness": "0.13 mm", "conductivity": 237},
    }
    coolant = {"fluid": "CO2", "pressure": PRESSURE, "temperature": f"{INLET} K", "mass_flow": FLOW}
    size = {"width": 1.0, "height": 0.025 * TUBES / rows, "depth": 0.02 * rows}
    core = size | {"coolant_mixed": True, "coolant": coolant, "geometry": geometry} | keys
    return {"air": {"fluid": AIR, "temperature": f"{AIR_INLET} K", "velocity": 2.0}, "cores": {"c": core}}


def marched(outer, drop, scale=1.0):
    """The duty of one row whose air's side has the conductance `outer`, with the film of each place's properties.

    The pressure falls evenly by `drop`.
    """
    air_capacity = 1.2 * 2.0 * 0.025 * TUBES * 1000

    def fall(enthalpy, pressure):
        temperature, viscosity, conductivity, prandtl = PropsSI(
            ["T", "V", "L", "Prandtl"], "P", pressure, "H", enthalpy, "CO2"
        )
        reynolds = 4 * FLOW / (math.pi * BORE * viscosity)
        darcy = (1.8 * math.log10(reynolds) - 1.5) ** -2
        nusselt = ht.turbulent_Gnielinski(reynolds, prandtl, darcy) * (1 + BORE ** (2 / 3))
        ua = scale / (1 / outer + 1 / (nusselt * conductivity * math.pi * TUBES))
        return air_capacity / STEPS * -math.expm1(-ua / air_capacity) * (temperature - AIR_INLET) / FLOW

    enthalpy = inlet = PropsSI("H", "P", PRESSURE, "T", INLET, "CO2")
    for step in range(STEPS):
        pressure = PRESSURE - drop * (step + 0.5) / STEPS
        enthalpy -= fall(enthalpy - fall(enthalpy, pressure) / 2, pressure)
    return FLOW * (inlet - enthalpy)


@pytest.mark.parametrize("bar", [74, 75, 76, 78])
def test_the_enthalpy_is_coolprops_across_a_narrow_peak(bar):
    fluid = library_fluid("CO2", bar * 1e5)
    cold, hot = PropsSI("H", "P", bar * 1e5, "T", [298, 390], "CO2")
    assert fluid.enthalpy(390) - fluid.enthalpy(298) == pytest.approx(hot - cold, rel=2e-3)


def test_the_film_follows_the_local_properties():
    result = hxfoam.rate(coil())
    core = only_core(result)
    air = core["geometry"]["air"]
    outer = air["surface_efficiency"] * air["h_W_m2K"] * air["area_m2"]
    drop = core["elements"]["coolant_dp_Pa"]
    duty = marched(outer, drop)
    assert core["elements"]["duty_W"] == pytest.approx(duty, rel=0.005)
    assert core["elements"]["ua_W_K"] == pytest.approx(outer * core["geometry"]["resistance_shares"]["air"], rel=1e-3)
    assert core["geometry"]["uncertainty"]["duty"] > duty / marched(outer, drop, 1 / 1.2) - 1
    assert "fins conduct" not in " ".join(result["warnings"])

    at_mean = hxfoam.rate(hxfoam.load(coil(), {"cores.c.geometry.correct_properties": False}))
    assert only_core(at_mean)["elements"]["duty_W"] < 0.98 * duty


def test_the_outlet_has_coolprops_temperature_at_its_own_pressure():
    found = only_core(hxfoam.rate(hxfoam.load(coil(), {"cores.c.coolant.mass_flow": 0.09})))["elements"]
    leaving = PropsSI("H", "P", PRESSURE, "T", INLET, "CO2") - found["duty_W"] / 0.09
    isobaric, true = PropsSI("T", "H", leaving, "P", [PRESSURE, PRESSURE - found["coolant_dp_Pa"]], "CO2")
    assert isobaric - true > 1.5
    assert found["coolant_outlet_C"] + 273.15 == pytest.approx(true, abs=0.1)
    assert found["passes"][-1]["coolant_outlet_C"] == pytest.approx(found["coolant_outlet_C"])


def test_no_enthalpy_is_lost_on_the_way_to_a_second_core():
    case = coil()
    case["cores"] = {"front": case["cores"]["c"] | {"coolant": {"fed_by": "c"}}} | case["cores"]
    last, first = (core["elements"] for core in hxfoam.rate(case)["cores"].values())
    entering, handed_on = PropsSI("H", "P", PRESSURE, "T", [INLET, last["coolant_inlet_C"] + 273.15], "CO2")
    assert first["duty_W"] == pytest.approx(FLOW * (entering - handed_on), rel=1e-3)


@pytest.mark.parametrize("is_named", [True, False])
def test_unevenness_is_against_the_same_model_in_even_air(tmp_path, is_named):
    """The table's specific heat has no peak, but falls too far for ε-NTU."""
    table = tmp_path / "fluid.csv"
    table.write_text(
        "Temperature [K],Density [kg/m3],Specific heat [J/(kg*K)],Viscosity [Pa*s],Conductivity [W/(m*K)]\n"
        "300,700,6000,6e-5,0.08\n380,150,1200,2e-5,0.03\n"
    )
    fluid = {} if is_named else {"cores.c.coolant.fluid": {"table": table}}
    even, uneven = (
        only_core(hxfoam.rate(hxfoam.load(coil(), fluid | {"air.velocity": velocity})))["elements"]
        for velocity in (2.0, {"expression": "where(z < 0.3, 1, 3)"})
    )
    assert even["unevenness"] == 0
    assert uneven["unevenness"] == pytest.approx(uneven["duty_W"] / even["duty_W"] - 1, abs=1e-4)


def test_an_effectiveness_is_not_trusted_across_the_peak():
    case = coil(heat={"effectiveness": 0.8}, pressure_drop={"G": 1e7, "H": 100})
    del case["cores"]["c"]["geometry"]
    assert "do not give your data back" in " ".join(hxfoam.rate(case)["warnings"])


@pytest.mark.openfoam
def test_the_cfd_converges_on_it(tmp_path):
    case = coil(rows=2, passes=2, pass_layout="front_to_back")
    result = hxfoam.run(hxfoam.load(case, {"mesh.cell_size": "200 mm", "solver.start": "uniform"}), tmp_path / "out")
    core = only_core(result)
    assert result["status"] == "converged"
    assert all(check["passed"] for check in core["checks"])
    assert {check["reference"] for check in core["checks"]} == {"elements", "coolant"}
    assert core["cfd"]["coolant_outlet_C"] == pytest.approx(core["elements"]["coolant_outlet_C"], abs=0.1)


def test_a_condenser_says_what_its_correlations_do_not_cover():
    def rated(changes):
        result = hxfoam.rate(hxfoam.load(CASES / "condenser.toml", changes))
        return only_core(result), " ".join(result["warnings"])

    usual, said_of_usual = rated({})
    assert usual["coolant_fluid"] == "R134a"
    assert "critical" not in said_of_usual and "headers" not in said_of_usual
    coolant = {"fluid": "CO2", "pressure": "73 bar", "superheat": "40 K", "mass_flow": 0.03}
    geometry = {"cores.condenser.geometry.condensation": "shah", "cores.condenser.geometry.header_diameter": "15 mm"}
    unusual, said = rated({"air.temperature": "15 degC", "cores.condenser.coolant": coolant} | geometry)
    assert "at 99% of its critical pressure" in said
    assert "the headers' Δp is an estimate" in said
    assert unusual["geometry"]["coolant"]["j_accuracy"] > 2 * usual["geometry"]["coolant"]["j_accuracy"]
