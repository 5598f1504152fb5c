import math
import subprocess

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import CASES, SMALL, only_core, read_result, straight_fan

import hxfoam
from hxfoam.exchangers.condenser.models import rate_tubes
from hxfoam.physics.points import at_one_point
from hxfoam.physics.refrigerant_library import library_refrigerant
from hxfoam.rating.system import rate_case
from hxfoam.surfaces.condensing import TwoPhase, channel_class

CONDENSER, C = CASES / "condenser.toml", "cores.condenser"
AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.8e-5}
COLD_WATER = {"fluid": "Water", "temperature": "5 degC", "mass_flow": 0.5}


def condenser(changes=None, **coolant):
    return hxfoam.load(CONDENSER, (changes or {}) | {f"{C}.coolant.{key}": value for key, value in coolant.items()})


def with_ua(changes=None, **coolant):
    plain = {f"{C}.heat.ua": 600, f"{C}.pressure_drop": {"G": 1e7, "H": 150}, f"{C}.coolant": coolant}
    return condenser(plain | {"air": {"fluid": AIR, "temperature": "30 degC", "mass_flow": 0.5}} | (changes or {}))


def enthalpy_drop(fluid, result):
    inlet = result["coolant_inlet_pressure_Pa"]
    ends = (inlet, result["coolant_inlet_C"]), (inlet - result.get("coolant_dp_Pa", 0), result["coolant_outlet_C"])
    first, last = (PropsSI("H", "P", p, "T", t + 273.15, fluid) for p, t in ends)
    return result["coolant_mass_flow_kg_s"] * (first - last)


def air_gain(result):
    first, last = (
        PropsSI("H", "P", 101325, "T", result[key] + 273.15, "Air") for key in ("air_inlet_C", "air_outlet_C")
    )
    return result["air_mass_flow_kg_s"] * (last - first)


@pytest.mark.openfoam
@pytest.mark.pictures
def test_saturated_in_and_out(tmp_path):
    case = with_ua(SMALL, fluid="R134a", saturation_temperature="55 degC", quality=1, mass_flow=0.1)
    core, exact = only_core(hxfoam.run(case, tmp_path)), 500 * 25 * -math.expm1(-1.2)
    for model, tolerance in (("analytic", 1e-6), ("elements", 0.001), ("cfd", 0.003)):
        assert core[model]["duty_W"] == pytest.approx(exact, rel=tolerance)
    latent = np.diff(PropsSI("H", "T", 328.15, "Q", [0, 1], "R134a"))[0]
    assert core["cfd"]["outlet_quality"] == pytest.approx(1 - exact / (0.1 * latent), abs=0.002)


@pytest.mark.openfoam
@pytest.mark.pictures
def test_three_zones_in_uneven_air_and_the_folder_reruns_by_itself(tmp_path):
    case = condenser(SMALL | {"air.velocity": {"expression": "1.8 + 2.5*y"}})
    result = hxfoam.run(case, tmp_path)
    cfd = only_core(result)["cfd"]
    assert min(zone["area_share"] for zone in cfd["zones"].values()) > 0.02
    assert air_gain(cfd) == pytest.approx(enthalpy_drop("R134a", cfd), rel=0.002)
    assert cfd["duty_W"] == pytest.approx(only_core(result)["elements"]["duty_W"], rel=0.01)
    subprocess.run("./Allclean && ./Allrun", shell=True, cwd=tmp_path / "foam", check=True)
    hxfoam.post(tmp_path)
    assert only_core(read_result(tmp_path))["cfd"]["duty_W"] == pytest.approx(cfd["duty_W"], rel=3e-4)


def test_halving_the_elements():
    case = condenser()
    (rated,) = rate_case(case).cores
    arguments = rated.characteristic, case.air, rated.elements.face.inflow, case.cores[0].coolant
    assert at_one_point(rate_tubes, *arguments, 64).performance.duty == pytest.approx(
        rated.elements.performance.duty, rel=0.002
    )


@pytest.mark.parametrize(
    ("fluid", "flow"), [("R1234yf", 0.04), ("R410A", 0.04), ("R290", 0.02), ("Ammonia", 0.005), ("R407C", 0.03)]
)
def test_energy_is_conserved_for_each_refrigerant(fluid, flow):
    result = only_core(hxfoam.rate(condenser(fluid=fluid, saturation_temperature="58 degC", mass_flow=flow)))[
        "elements"
    ]
    assert air_gain(result) == pytest.approx(enthalpy_drop(fluid, result), rel=0.002)
    assert sum(zone["area_share"] for zone in result["zones"].values()) == pytest.approx(1)
    assert result["air_inlet_C"] < result["coolant_outlet_C"] < result["saturation_C"]


def test_three_zones_worked_by_hand():
    """Each zone's share of area follows from its duty; the liquid gets what is left."""
    found = only_core(
        hxfoam.rate(with_ua(fluid="R134a", saturation_temperature="55 degC", superheat=20, mass_flow=0.045))
    )
    pressure, per_kelvin = PropsSI("P", "T", 328.15, "Q", 1, "R134a"), 500 * -math.expm1(-1.2)
    liquid, vapour = PropsSI("H", "P", pressure, "Q", [0, 1], "R134a")
    heat = (PropsSI("H", "P", pressure, "T", 348.15, "R134a") - vapour) / 20
    shares = {
        "desuperheating": 0.045 * heat * math.log(45 / 25) / per_kelvin,
        "condensing": 0.045 * (vapour - liquid) / (25 * per_kelvin),
    }
    for name, share in shares.items():
        assert found["analytic"]["zones"][name]["area_share"] == pytest.approx(share, rel=0.002)
    cooling = per_kelvin * (1 - sum(shares.values())) / (0.045 * PropsSI("C", "P", pressure, "T", 323, "R134a"))
    assert found["analytic"]["subcooling_K"] == pytest.approx(25 * -math.expm1(-cooling), rel=0.01)


def test_duty_and_quality_rise_with_the_flow():
    flows = np.sort(np.random.default_rng(7).uniform(0.02, 0.09, 5))
    results = [
        only_core(hxfoam.rate(with_ua(fluid="R134a", pressure=15e5, superheat=20, mass_flow=m)))["elements"]
        for m in flows
    ]
    assert np.all(np.diff([r["duty_W"] for r in results]) > 0)
    assert np.all(np.diff([r["outlet_quality"] for r in results]) >= 0)


@pytest.mark.parametrize("known", [{"pressure": 16e5}, {"mass_flow": 0.044}])
def test_a_stated_subcooling(known):
    inlet = {"fluid": "R134a", "superheat": 25}
    found = only_core(hxfoam.rate(condenser({f"{C}.coolant": inlet | known | {"subcooling": "6 K"}})))["elements"]
    again = condenser(pressure=found["coolant_inlet_pressure_Pa"], mass_flow=found["coolant_mass_flow_kg_s"])
    result = only_core(hxfoam.rate(again))["elements"]
    bubble = PropsSI("T", "P", result["coolant_inlet_pressure_Pa"] - result["coolant_dp_Pa"], "Q", 0, "R134a")
    assert bubble - 273.15 - result["coolant_outlet_C"] == pytest.approx(6, abs=0.02)


@pytest.mark.openfoam
def test_a_fan_and_a_subcooling_in_the_cfd(tmp_path):
    case = with_ua(SMALL | straight_fan(tmp_path), fluid="R134a", superheat=25, mass_flow=0.06, subcooling=5)
    result = hxfoam.run(case, tmp_path / "out")
    assert only_core(result)["cfd"]["duty_W"] == pytest.approx(
        enthalpy_drop("R134a", only_core(result)["cfd"]), rel=0.002
    )
    assert only_core(result)["cfd"]["subcooling_K"] == pytest.approx(5, abs=0.01)


def test_a_reference_condenser_corrects_the_air_side(tmp_path):
    rows = "air velocity [m/s],air inlet temperature [degC],air dp [Pa],duty [kW],refrigerant mass flow [kg/s],"
    rows += "refrigerant inlet pressure [bar],refrigerant inlet temperature [degC]\n"
    rows += "1.5,35,16,5.8,0.07,16,80\n3,35,45,8.6,0.07,16,80\n"
    (tmp_path / "rig.csv").write_text(rows)
    case = condenser(
        {f"{C}.geometry.reference.table": tmp_path / "rig.csv", "air.velocity": 3},
        temperature="80 degC",
        mass_flow=0.07,
    )
    result = only_core(hxfoam.rate(case))["elements"]
    assert (result["duty_W"], result["air_dp_Pa"]) == pytest.approx((8600, 45), rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{C}.coolant.pressure": "45 bar"}, "supercritical"),
        ({f"{C}.coolant.saturation_temperature": "110 degC"}, "supercritical"),
        ({f"{C}.coolant.pressure": "3 bar"}, "evaporating"),
        ({f"{C}.coolant.subcooling": "5 K"}, "two of mass_flow"),
        ({f"{C}.coolant.mass_flow": 0.6}, "half its pressure"),
        (
            {f"{C}.coolant": {"fluid": "R134a", "pressure": 16e5, "superheat": 9, "subcooling": 30}},
            "no mass flow gives",
        ),
        (
            {
                "air.relative_humidity": "90 %",
                f"{C}.coolant": {"fluid": "Water", "temperature": "5 degC", "mass_flow": 0.5},
            },
            "dew point",
        ),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(hxfoam.InputError, match=words):
        hxfoam.rate(condenser(changes))


def test_channel_classes():
    assert [channel_class(d) for d in (4e-3, 3e-3, 1e-4)] == ["conventional channel", "minichannel", "microchannel"]


@pytest.mark.parametrize(
    ("flux", "quality", "gradient", "film"),
    [(300, 0.5, 16366, 3485.2), (100, 0.1, 945.4, 1302.5), (600, 0.8, 78610, 8301.5)],
)
def test_kim_and_mudawar(flux, quality, gradient, film):
    """R134a at 50 °C in 1 mm. The values are ACHP's, run with the paper's X_tt."""
    r134a = library_refrigerant("R134a")
    flow = TwoPhase(r134a.at(r134a.pressure_at(323.15)), r134a.critical_pressure, flux, 1e-3)
    assert flow.gradient("kim-mudawar", quality) == pytest.approx(gradient, rel=0.001)
    assert flow.film("kim-mudawar", quality) == pytest.approx(film, rel=0.001)


@pytest.mark.openfoam
def test_air_that_is_partly_hotter_than_the_refrigerant(tmp_path):
    case = condenser(SMALL | {"air.temperature": {"expression": "20 + 100*y", "unit": "degC"}})
    core = only_core(hxfoam.run(case, tmp_path))
    assert air_gain(core["cfd"]) == pytest.approx(core["elements"]["duty_W"], rel=0.01)
    with pytest.raises(hxfoam.InputError, match="no j and f"):
        hxfoam.compare(case, side="coolant")
