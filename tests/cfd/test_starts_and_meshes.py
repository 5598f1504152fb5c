import numpy as np
import pytest
from support import AIR_CAPACITY, CASES, COOLANT_CAPACITY, SMALL, exact_duty, only_core, radiator

import hxfoam
from hxfoam.physics.richardson import convergence


@pytest.mark.openfoam
def test_a_cold_start_reaches_the_answer_of_a_warm_one(tmp_path):
    warm, cold = (
        only_core(hxfoam.run(hxfoam.load(CASES / "two-pass.toml", SMALL | {"solver.start": start}), tmp_path / start))[
            "cfd"
        ]
        for start in ("rated", "uniform")
    )
    assert warm["duty_W"] == pytest.approx(cold["duty_W"], rel=5e-5)
    assert warm["air_dp_Pa"] == pytest.approx(cold["air_dp_Pa"], rel=3e-4)


@pytest.mark.openfoam
def test_a_mesh_studys_band_holds_the_exact_duty_and_outlasts_post(tmp_path):
    result = hxfoam.run(
        radiator(SMALL | {"mesh.core_layers": 4}, heat__ua=3000, coolant__mass_flow=0.28), tmp_path, mesh_study=True
    )
    duty = result["mesh_study"]["cores"]["radiator"]["duty_W"]
    errors = np.abs(np.divide(duty["values"], exact_duty(3000, AIR_CAPACITY, COOLANT_CAPACITY / 10, 80)) - 1)
    assert errors[0] > errors[1] > errors[2]
    assert errors[1] < duty["gci"] < min(errors[0], 2 * errors[1])
    assert 1 < duty["order"] < 2.5
    assert hxfoam.post(tmp_path)["mesh_study"] == result["mesh_study"]
    assert "Mesh study" in (tmp_path / "report.html").read_text()


def test_celiks_worked_example():
    """Table 1 of Celik et al. (2008): reattachment length on meshes of 4500, 8000 and 18 000 cells in a plane."""
    found = convergence(np.array([2.0, 1.5, 1.0]), np.array([5.863, 5.972, 6.063]), 0)
    assert (found.order, found.extrapolated) == pytest.approx((1.53, 6.1685), abs=0.005)


def test_oscillating_values_have_no_order():
    assert convergence(np.array([2.0, 1.5, 1.0]), np.array([1.0, 1.1, 1.05]), 0).order is None
