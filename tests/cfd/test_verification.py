"""The real solver against closed forms."""

import pytest
from support import AIR_CAPACITY, SMALL, exact_duty, installed, only_core, radiator

import hxfoam

pytestmark = pytest.mark.openfoam


@pytest.mark.parametrize(
    ("ntu", "coolant_over_air", "coolant_inlet"),
    [(0.3, 1, 100), (5, 1, 100), (5, 1e5, 100), (2.5, 0.8, -10), (5, 0.1, 100)],
)
def test_default_mesh_meets_exact_effectiveness(tmp_path, ntu, coolant_over_air, coolant_inlet):
    coolant = coolant_over_air * AIR_CAPACITY
    ua = ntu * min(coolant, AIR_CAPACITY)
    case = radiator(heat__ua=ua, coolant__mass_flow=coolant / 4000, coolant__temperature=f"{coolant_inlet} degC")
    cfd = only_core(hxfoam.run(case, tmp_path))["cfd"]
    assert cfd["duty_W"] == pytest.approx(exact_duty(ua, AIR_CAPACITY, coolant, coolant_inlet - 20), rel=0.003)
    assert cfd["coolant_duty_W"] == pytest.approx(cfd["duty_W"], rel=5e-4)


def test_mixed_coolant(tmp_path):
    case = radiator(SMALL, heat__ua=2000, coolant__mass_flow=0.4, coolant_mixed=True)
    expected = exact_duty(2000, AIR_CAPACITY, 1600, 80, "crossflow, mixed Cmax")
    assert only_core(hxfoam.run(case, tmp_path))["cfd"]["duty_W"] == pytest.approx(expected, rel=0.003)


def test_coolprop_air_and_glycol(tmp_path):
    core = only_core(hxfoam.run(radiator({"air.fluid": "Air"}, coolant__fluid="MEG-50%"), tmp_path))
    assert core["cfd"]["duty_W"] == pytest.approx(core["analytic"]["duty_W"], rel=0.005)
    assert core["cfd"]["air_dp_Pa"] == pytest.approx(core["analytic"]["air_dp_Pa"], rel=0.02)


@pytest.mark.parametrize("layers", [1, 3, 4])
def test_pressure_drop_on_any_number_of_layers(tmp_path, layers):
    case = radiator(SMALL | {"mesh.core_layers": layers}, pressure_drop={"G": 1e6, "H": 20})
    expected = 0.04 * (1e6 * 1.855e-5 * 2 + 20 * 1.18415 * 2)
    assert only_core(hxfoam.run(case, tmp_path))["cfd"]["air_dp_Pa"] == pytest.approx(expected, rel=0.01)


def test_a_mesh_too_coarse_gets_a_warning(tmp_path):
    result = hxfoam.run(radiator(SMALL | {"mesh.core_layers": 2}, heat__ua=5000, coolant__mass_flow=0.25), tmp_path)
    assert any("Raise mesh.core_layers" in warning for warning in result["warnings"])
    assert not only_core(result)["checks"][0]["passed"]


def test_mpi_gives_the_serial_answer(tmp_path):
    serial, parallel = (only_core(hxfoam.run(radiator(SMALL), tmp_path / str(n), np=n))["cfd"] for n in (1, 2))
    assert parallel["duty_W"] == pytest.approx(serial["duty_W"], rel=2e-5)
    assert parallel["air_dp_Pa"] == pytest.approx(serial["air_dp_Pa"], rel=2e-4)
    assert "nProcs : 2" in (tmp_path / f"2/foam/log.{installed().dialect.heat_solver}").read_text()
