"""The real solver on passes, stacks, profiles, fans and obstructed ducts."""

import subprocess

import fine_grid
import numpy as np
import pytest
from support import (
    AIR_CAPACITY,
    CASES,
    RAMP,
    SMALL,
    STEP,
    only_core,
    plain_core,
    radiator,
    read_map,
    side_by_side_duty,
    straight_fan,
)

import hxfoam

pytestmark = pytest.mark.openfoam

TUBES = (np.arange(fine_grid.STATIONS) + 0.5) / fine_grid.STATIONS


def agrees_with_elements(result, tolerance):
    return all(
        c["cfd"]["duty_W"] == pytest.approx(c["elements"]["duty_W"], rel=tolerance) for c in result["cores"].values()
    )


def reruns_to_the_same_answer(folder, result):
    for script in ("Allclean", "Allrun"):
        subprocess.run([folder / "foam" / script], check=True)
    again = hxfoam.post(folder)["cores"]
    return all(
        again[name]["cfd"]["duty_W"] == pytest.approx(core["cfd"]["duty_W"], rel=1e-3)
        for name, core in result["cores"].items()
    )


@pytest.mark.parametrize(
    ("shares", "tubes", "ranks"), [([0.5, 0.5], "horizontal", 2), ([0.5, 0.2, 0.3], "vertical", 1)]
)
def test_passes_side_by_side(tmp_path, shares, tubes, ranks):
    cfd = only_core(
        hxfoam.run(
            radiator(SMALL, heat__ua=2500, coolant__mass_flow=0.3, passes=shares, tubes=tubes), tmp_path, np=ranks
        )
    )["cfd"]
    assert cfd["duty_W"] == pytest.approx(side_by_side_duty(2500, AIR_CAPACITY, 1200, 80, shares), rel=0.003)
    assert cfd["passes"][1]["coolant_inlet_C"] == pytest.approx(cfd["passes"][0]["coolant_outlet_C"], abs=0.01)


@pytest.mark.parametrize("mixed", [False, True])
def test_passes_stacked_in_depth(tmp_path, mixed):
    case = radiator(
        heat__ua=2500, coolant__mass_flow=0.3, passes=[0.4, 0.6], pass_layout="front_to_back", coolant_mixed=mixed
    )
    expected = 80 * fine_grid.front_to_back(2500, AIR_CAPACITY, 1200, [0.4, 0.6], mixed)
    assert only_core(hxfoam.run(case, tmp_path))["cfd"]["duty_W"] == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("gap", [0, 0.02])
def test_a_full_face_stack(tmp_path, gap):
    cores = hxfoam.run(
        radiator({"cores": {"a": plain_core(500, 140, 400), "b": plain_core(1500, 90, 3000, gap=gap)}}), tmp_path
    )["cores"]
    between, first = fine_grid.one_pass(500, AIR_CAPACITY, 400, np.full(len(TUBES), 20.0), 140)
    second = fine_grid.one_pass(1500, AIR_CAPACITY, 3000, between, 90)[1]
    assert [cores[name]["cfd"]["duty_W"] for name in "ab"] == pytest.approx([first, second], rel=0.003)
    assert cores["b"]["cfd"]["air_dp_Pa"] == pytest.approx(0.03 * (1e7 * 1.855e-5 * 2 + 150 * 1.18415 * 2), rel=0.01)


@pytest.mark.parametrize(
    ("name", "inlet", "index"),
    [
        ("ramp-up", 10 + 20 * TUBES, RAMP),
        ("step-left", np.where(TUBES < 0.5, 30.0, 10.0), STEP),
        ("sine", 20 + 10 * np.sin(2 * np.pi * TUBES), 0.989),
    ],
)
def test_the_profile_study(tmp_path, name, inlet, index):
    cfd = only_core(hxfoam.run(CASES / f"profile-{name}.toml", tmp_path / "run"))["cfd"]
    outlet, duty = fine_grid.one_pass(cfd["ua_W_K"], AIR_CAPACITY, 11200, inlet, 100)
    assert cfd["duty_W"] == pytest.approx(duty, rel=0.003)
    assert cfd["uniformity"]["inlet_temperature"] == pytest.approx(index, abs=3e-4)
    face = read_map(tmp_path / "run")
    hxfoam.rate(CASES / f"profile-{name}.toml", tmp_path / "rated")
    rated = read_map(tmp_path / "rated")
    for y, expected in ((TUBES * 0.6, outlet), (rated["y_m"], rated["air_outlet_C"])):
        assert np.sqrt(np.mean((face["air_outlet_C"] - np.interp(face["y_m"], y, expected)) ** 2)) < 0.3


@pytest.mark.parametrize("expression", ["1.3 + 1.4*z/0.7", "where(y < 0.15, -0.5, 3)"])
def test_nonuniform_velocity(tmp_path, expression):
    result = hxfoam.run(radiator(SMALL | {"air.velocity": {"expression": expression}}), tmp_path)
    assert agrees_with_elements(result, 0.005)
    assert only_core(result)["cfd"]["uniformity"]["inlet_velocity"] < 0.99
    assert reruns_to_the_same_answer(tmp_path, result)


@pytest.mark.parametrize("position", ["pushing", "pulling"])
def test_a_fan_in_a_plain_duct(tmp_path, position):
    result = hxfoam.run(
        radiator(SMALL | straight_fan(tmp_path, position=position) | {"air.fluid": "Air"}), tmp_path / "out"
    )
    core = only_core(result)
    assert core["cfd"]["air_mass_flow_kg_s"] == pytest.approx(core["analytic"]["air_mass_flow_kg_s"], rel=0.01)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(result["fan"]["cfd"]["pressure_rise_Pa"], rel=0.005)
    assert "Fan diagram" in (tmp_path / "out/report.html").read_text()


def test_a_fixed_duty_and_a_fed_core_downstream_of_a_hub(tmp_path):
    rear = plain_core(900, 0, 1500)
    rear["coolant"] = {"fluid": "Water", "mass_flow": 0.4, "duty": "20 kW"}
    cores = {"front": plain_core(700, 0, 1, coolant={"fed_by": "rear"}), "rear": rear}
    result = hxfoam.run(radiator(SMALL | {"cores": cores, "blockages.hub": {"diameter": 0.3, "gap": 0}}), tmp_path)
    front, rear = (core["cfd"] for core in result["cores"].values())
    assert rear["duty_W"] == pytest.approx(20e3, rel=0.002)
    assert front["coolant_inlet_C"] == pytest.approx(rear["coolant_outlet_C"], abs=0.05)
    assert result["run"]["turbulence"] == "kOmegaSST"
    assert agrees_with_elements(result, 0.015)


def test_bypass_under_ram_pressure(tmp_path):
    result = hxfoam.run(
        radiator(SMALL | {"duct.bypass.top": 0.03, "air.ram_pressure": 150, "duct.walls": "no_slip"}), tmp_path
    )
    duct, cfd = result["duct"]["cfd"], only_core(result)["cfd"]
    assert duct["air_dp_Pa"] == pytest.approx(150, rel=0.004)
    jet = (duct["air_mass_flow_kg_s"] - cfd["air_mass_flow_kg_s"]) / (1.18415 * 0.6 * 0.03)
    assert 0.5 < jet / np.sqrt(2 * 150 / 1.18415 + 25) < 1.1  # a discharge coefficient
    assert duct["air_mass_flow_kg_s"] * 1003.62 * (duct["air_outlet_C"] - 20) == pytest.approx(cfd["duty_W"], rel=0.003)


@pytest.mark.pictures
def test_an_inclined_core(tmp_path):
    result = hxfoam.run(radiator(SMALL | {"duct.inclination": "30 deg", "air.fluid": "Air"}), tmp_path)
    core = only_core(result)
    assert core["cfd"]["air_mass_flow_kg_s"] == pytest.approx(1.2046 * 2 * 0.42 * np.cos(np.radians(30)), rel=1e-3)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(core["elements"]["air_dp_Pa"], rel=0.04)
    assert agrees_with_elements(result, 0.005)
    assert reruns_to_the_same_answer(tmp_path, result)


def test_allrun_alone_does_not_pass_for_a_coupled_solution(tmp_path):
    subprocess.run(
        [
            hxfoam.generate(
                radiator(SMALL | straight_fan(tmp_path) | {"blockages.hub": {"diameter": 0.4}}), tmp_path / "out"
            )
            / "Allrun"
        ],
        check=True,
    )
    with pytest.raises(hxfoam.NotConvergedError, match="Allrun alone does not"):
        hxfoam.post(tmp_path / "out")


@pytest.mark.pictures
def test_the_cooling_pack(tmp_path):
    """On so coarse a mesh the beam's wake oscillates a little, and the solver need not converge it."""
    coarse = {"mesh.cell_size": "60 mm", "mesh.core_layers": 4, "solver.tolerance": 1e-3}
    result = hxfoam.run(hxfoam.load(CASES / "cooling-pack.toml", coarse), tmp_path)
    assert agrees_with_elements(result, 0.015)
    assert result["duct"]["cfd"]["air_dp_Pa"] == pytest.approx(result["fan"]["cfd"]["pressure_rise_Pa"], rel=0.005)
    assert read_map(tmp_path, "oil")["z_m"].min() > 0.48
    for name, core in hxfoam.rate(CASES / "cooling-pack.toml")["cores"].items():
        solved = result["cores"][name]["cfd"]
        assert core["elements"]["air_mass_flow_kg_s"] == pytest.approx(solved["air_mass_flow_kg_s"], rel=0.05)
        assert core["elements"]["duty_W"] == pytest.approx(solved["duty_W"], rel=0.03)
