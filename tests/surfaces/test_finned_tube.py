"""Coils against Kays and London's tabulated geometry, other people's code, `ht` and `fluids`."""

import math
import tomllib
from dataclasses import replace

import fluids
import ht
import numpy as np
import pytest
from pytest import approx
from support import CASES, only_core

import hxfoam
from hxfoam.surfaces.coil import Coil
from hxfoam.surfaces.coil_fins import CORRELATIONS

INCH = 0.0254
AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.82e-5, "conductivity": 0.026}
WATER = {"density": 1000, "specific_heat": 4000, "viscosity": 5e-4, "conductivity": 0.65}
FINS = {
    "plain": {},
    "wavy": {"wavelength": "11 mm", "wave_height": "1.5 mm"},
    "louvered": {"louver_pitch": "2 mm", "louver_height": "1 mm"},
}
COIL = Coil(9.76e-3, 0.0254, 0.022, 3, 2e-3, 0.12e-3)


def coil(surface="plain", rows=4, velocity=2.5, **changes):
    """Twenty tubes a row, each 1 m long. Keywords change keys of the core, with __ for a dot."""
    document = tomllib.loads((CASES / "dry-cooler.toml").read_text())
    document["air"] |= {"fluid": AIR, "velocity": velocity}
    core = document["cores"]["coil"]
    core |= {"height": 20 * INCH, "depth": rows * 0.022, "passes": rows}
    core["coolant"] = {"fluid": WATER, "temperature": "50 degC", "mass_flow": 0.5}
    fins = {"surface": surface, "pitch": "2 mm", "thickness": "0.12 mm", "conductivity": 220} | FINS[surface]
    core["geometry"] |= {"rows": rows, "circuits": 5, "air": fins}
    return hxfoam.load(document, {f"cores.coil.{key.replace('__', '.')}": value for key, value in changes.items()})


def rated(*arguments, **changes):
    return only_core(hxfoam.rate(coil(*arguments, **changes)))


@pytest.mark.parametrize(
    ("inches", "free_flow_ratio", "diameter", "fin_area_fraction"),
    [((0.402, 1, 0.866, 1 / 8, 0.013), 0.534, 0.143, 0.913), ((0.676, 1.5, 1.75, 1 / 7.75, 0.016), 0.481, 0.137, 0.95)],
    ids=["8.0-3/8T", "7.75-5/8T"],
)
def test_areas_are_those_of_kays_and_london(inches, free_flow_ratio, diameter, fin_area_fraction):
    collar, across, along, pitch, thickness = (INCH * length for length in inches)
    found = Coil(collar, across, along, 4, pitch, thickness)
    expected = free_flow_ratio, diameter * INCH, fin_area_fraction
    assert (found.free_flow_ratio, found.hydraulic_diameter, found.fin_area / found.area) == approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("surface", "rows", "velocity", "film", "drop"),
    [
        ("plain", 1, 2.5, 69.39, 13.465),
        ("plain", 4, 2.5, 64.21, 56.337),
        ("wavy", 1, 2.5, 98.47, None),
        ("wavy", 2, 0.6, 41.69, None),
        ("wavy", 4, 2.5, 101.73, None),
        ("louvered", 1, 2.5, 121.58, 34.555),
        ("louvered", 2, 0.6, 56.25, 6.374),
        ("louvered", 4, 2.5, 131.65, 106.64),
    ],
)
def test_the_air_side_agrees_with_egsim(surface, rows, velocity, film, drop):
    """OmarZaki96/EGSim leaves the collars out of its section, and has a stand-in for the tubes' drag in wavy fins."""
    found = rated(surface, rows, velocity)
    assert found["geometry"]["air"]["h_W_m2K"] == approx(film, rel=0.03)
    assert drop is None or found["analytic"]["air_dp_Pa"] == approx(drop, rel=0.04)


def test_wavy_fins_agree_with_python_hvac():
    """TomLXXVI/python-hvac has Wang's formulae; Kim's come from other measurements."""
    kim, wang = (each for each in CORRELATIONS if each.kind == "wavy")
    at = np.array(2000.0), replace(COIL, wave_height=1.5e-3, wave_slope=0.3), 0.7
    assert (wang.j(*at), wang.f(*at)) == approx((0.0195111, 0.0771276), rel=1e-5)
    assert (kim.j(*at), kim.f(*at)) == approx((0.0195111, 0.0771276), rel=0.1)


def test_fin_efficiency_is_near_that_of_a_round_fin_of_the_same_area():
    air = rated()["geometry"]["air"]
    outer = 2 * math.sqrt(0.0254 * 0.022 / math.pi)
    exact = ht.fin_efficiency_Kern_Kraus(COIL.collar, outer, COIL.thickness, 220, air["h_W_m2K"])
    assert air["surface_efficiency"] == approx(1 - COIL.fin_area / COIL.area * (1 - exact), rel=0.02)


@pytest.mark.parametrize("correlation", CORRELATIONS, ids=lambda each: f"{each.kind} {each.name}")
def test_film_and_drag_rise_with_the_flow_without_a_jump(correlation):
    random = np.random.default_rng(0)
    reynolds = np.geomspace(1e-3, 1e5, 2000)
    for rows in (1, 2, 3, 4, 6, 12) * 5:
        collar = random.uniform(5e-3, 17e-3)
        across = collar * random.uniform(2.2, 3.2)
        fins = Coil(collar, across, across * random.uniform(0.5, 1), rows, collar * random.uniform(0.13, 0.4), 1e-4)
        slope = random.uniform(0.05, 1)
        waves = {"wave_height": 1.5e-3, "wave_slope": slope} if correlation.kind == "wavy" else {"louver_slope": slope}
        at = reynolds, replace(fins, **waves), 0.7
        for values in correlation.j(*at) * reynolds, correlation.f(*at) * reynolds**2:
            steps = np.diff(np.log(values))
            assert -1e-12 < steps.min() <= steps.max() < 0.03, at[1]


@pytest.mark.parametrize("circuits", [2, 10])
def test_circuits_set_the_coolants_velocity_and_flow_length(circuits):
    found = rated(geometry__circuits=circuits)
    bore = 8.82e-3
    speed = 0.5 / circuits / 1000 / (math.pi * bore**2 / 4)
    reynolds = 1000 * speed * bore / 5e-4
    darcy = fluids.friction_factor(reynolds)
    bend = fluids.bend_rounded(bore, 180, fd=darcy, rc=INCH / 2, method="Rennels")
    tubes = 80 / circuits
    losses = tubes * darcy / bore + (tubes - 1) * bend + 1.5
    film = ht.turbulent_Gnielinski(reynolds, 4000 * 5e-4 / 0.65, darcy) * 0.65 / bore
    assert found["geometry"]["coolant"]["reynolds"] == approx(reynolds)
    assert found["geometry"]["coolant"]["h_W_m2K"] == approx(film, rel=0.05)
    assert found["analytic"]["coolant_dp_Pa"] == approx(losses * 1000 * speed**2 / 2, rel=0.02)


def test_two_rows_in_counterflow_agree_with_ht():
    found = rated(rows=2, geometry__fins_cut=True)["elements"]
    air = 1.2 * 2.5 * 20 * INCH * 1000
    effectiveness = ht.temperature_effectiveness_air_cooler(2000 / air, found["ua_W_K"] / 2000, rows=2, passes=2)
    assert found["duty_W"] == approx(effectiveness * 2000 * 20, rel=2e-3)


def test_a_refrigerant_condenses_by_correlations_for_wide_tubes():
    refrigerant = {"fluid": "R134a", "saturation_temperature": "45 degC", "quality": 1, "mass_flow": 0.1}
    case = coil(rows=1, coolant=refrigerant, pass_layout="side_by_side", geometry__circuits=10)
    result = hxfoam.rate(case)
    found = only_core(result)
    shares = found["geometry"]["resistance_shares"]
    air = found["geometry"]["air"]
    ua = air["h_W_m2K"] * air["surface_efficiency"] * air["area_m2"] * shares["air"]
    capacity = 1.2 * 2.5 * 20 * INCH * 1000
    assert found["geometry"]["coolant"]["correlation"] == "shah"
    assert "outside its range" not in " ".join(result["warnings"])
    assert found["elements"]["duty_W"] == approx(capacity * 15 * -math.expm1(-ua / capacity), rel=0.02)


def test_it_is_sized_in_rows():
    duty = (rated(rows=2, passes=2)["elements"]["duty_W"] + rated(rows=3, passes=2)["elements"]["duty_W"]) / 2
    assert hxfoam.size(coil(rows=2), duty, vary="depth")["size"]["rows"] == 3


def test_a_table_of_j_and_f_replaces_the_correlations(tmp_path):
    (tmp_path / "fins.csv").write_text("Re,j,f\n100,0.01,0.04\n10000,0.01,0.04\n")
    air = rated(geometry__air__table=tmp_path / "fins.csv")["geometry"]["air"]
    assert (air["j"], air["f"]) == approx((0.01, 0.04))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"passes": 1}, 'passes = 4 and pass_layout = "front_to_back"'),
        ({"geometry__circuits": 7}, "80 tubes do not divide into 7"),
        ({"depth": "150 mm"}, "88 mm deep"),
        ({"geometry__air": {"surface": "plain", "pitch": "2 mm", "thickness": "0.1 mm"}}, "taken as copper"),
        ({"rows": 8}, "the number of rows is 8"),
    ],
)
def test_assumptions_get_a_warning(changes, words):
    assert words in " ".join(hxfoam.rate(coil(**changes))["warnings"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry__circuits": 21}, "circuits: .*more than the 80 tubes"),
        ({"passes": [3, 1]}, "circuits: .*equal passes"),
        ({"geometry__layout": "in_line"}, "layout: .*staggered"),
        ({"geometry__air__surface": "wavy"}, "wavelength: .*needs this key"),
        ({"geometry__air__louver_pitch": "2 mm"}, "louver_pitch: .*no such thing"),
        ({"surface": "louvered", "geometry__air__louver_angle": "25 deg"}, "given together"),
        ({"geometry__air__thickness": "1.2 mm"}, "too thick"),
        ({"geometry__wall": "4.8 mm"}, "no bore"),
        ({"rows": 1, "geometry__longitudinal_pitch": "9 mm"}, "no fin around"),
        ({"geometry__rows": 6}, "do not fit"),
    ],
)
def test_errors_are_named(changes, words):
    with pytest.raises(hxfoam.InputError, match=words):
        coil(**changes)
