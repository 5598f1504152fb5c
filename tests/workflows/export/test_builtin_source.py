"""The export for the installed release, dropped into a single-region case and solved by OpenFOAM."""

import numpy as np
import pytest
from support import AIR_CAPACITY, CASES, CORE, exact_duty, installed, only_core, plain_core, radiator, side_by_side_duty

import hxfoam
from hxfoam.workflows.export.builtin_case import run_builtin_case

# Darcy–Forchheimer for plain_core at 2 m/s.
DROP = 0.03 * (1e7 * 1.855e-5 * 2 + 0.5 * 150 * 1.18415 * 2**2)


@pytest.mark.openfoam
def test_the_reference_radiator_gives_the_analytic_duty_and_drop(tmp_path):
    case = radiator()
    builtin, analytic = run_builtin_case(case, tmp_path), only_core(hxfoam.rate(case))["analytic"]
    assert builtin.duty == pytest.approx(analytic["duty_W"], rel=0.005)
    assert builtin.pressure_drop == pytest.approx(analytic["air_dp_Pa"], rel=0.02)
    assert builtin.air_outlet - 273.15 == pytest.approx(analytic["air_outlet_C"], abs=0.3)
    for name, text in hxfoam.export(case, openfoam=installed().version)["files"].items():
        assert name == "README.txt" or (tmp_path / name).read_text() == text


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("temperature", "capacity", "passes"), [(90, 400, 1), (5, 8000, 1), (90, 1500, 2)], ids=["weak", "cold", "passes"]
)
def test_closed_forms(tmp_path, temperature, capacity, passes):
    builtin = run_builtin_case(radiator({CORE: plain_core(1200, temperature, capacity, passes=passes)}), tmp_path)
    exact = side_by_side_duty(1200, AIR_CAPACITY, capacity, temperature - 20, [1 / passes] * passes)
    assert builtin.duty == pytest.approx(exact, rel=0.005)
    assert builtin.pressure_drop == pytest.approx(DROP, rel=0.02)


@pytest.mark.openfoam
def test_a_stack_with_hostile_names(tmp_path):
    cores = {'=1+1 "a"; #include\n}': plain_core(500, 60, 3000), "2nd $x/../y": plain_core(900, 100, 5000, gap=0.02)}
    builtin = run_builtin_case(radiator({"cores": cores}), tmp_path)
    first = exact_duty(500, AIR_CAPACITY, 3000, 40)
    second = exact_duty(900, AIR_CAPACITY, 5000, 80 - first / AIR_CAPACITY)
    assert builtin.duty == pytest.approx(first + second, rel=0.005)
    assert builtin.pressure_drop == pytest.approx(2 * DROP, rel=0.02)


@pytest.mark.openfoam
def test_a_fixed_duty_is_met(tmp_path):
    core = plain_core(1200, 90, 8000)
    del core["coolant"]["temperature"]
    core["coolant"]["duty"] = "30 kW"
    assert run_builtin_case(radiator({CORE: core}), tmp_path).duty == pytest.approx(30e3, rel=0.005)


@pytest.mark.openfoam
def test_the_error_with_variable_density_is_within_the_warning(tmp_path):
    case = radiator({"air.fluid": "Air"})
    builtin, analytic = run_builtin_case(case, tmp_path), only_core(hxfoam.rate(case))["analytic"]
    (warning,) = [text for text in hxfoam.export(case)["warnings"] if "variable density" in text]
    bound = float(warning.split("up to ")[1].split("%")[0]) / 100
    assert builtin.duty == pytest.approx(analytic["duty_W"], rel=0.005)
    assert 0 < builtin.pressure_drop / analytic["air_dp_Pa"] - 1 < bound


@pytest.mark.openfoam
def test_a_profile_arrives_where_the_case_puts_it(tmp_path):
    profile = {"expression": "10 + 20*y + 5*z", "unit": "degC"}
    builtin = run_builtin_case(
        radiator({"air.temperature": profile, CORE: plain_core(0.01, 90, 8000)}), tmp_path, (4, 3)
    )
    y, z = ((edges[1:] + edges[:-1]) / 2 for edges in (builtin.y_edges, builtin.z_edges))
    assert builtin.air_outlet == pytest.approx(283.15 + np.add.outer(20 * y, 5 * z), abs=0.02)


@pytest.mark.openfoam
def test_the_builtin_source_is_blind_to_uneven_velocity(tmp_path):
    case = radiator({"air.velocity": {"expression": "0.8 + 4*y", "unit": "m/s"}, CORE: plain_core(1200, 90, 8000)})
    assert run_builtin_case(case, tmp_path).duty == pytest.approx(exact_duty(1200, AIR_CAPACITY, 8000, 70), rel=0.005)


def test_an_obstructed_duct_is_refused(tmp_path):
    with pytest.raises(hxfoam.InputError, match="plain duct"):
        run_builtin_case(hxfoam.load(CASES / "cooling-pack.toml"), tmp_path)
