import numpy as np
import pytest
from support import CASES, exact_duty, only_core, radiator

import hxfoam

HEADER, *LINES = (CASES / "hollow-fibre-rg021.csv").read_text().splitlines()


def predicted_from(lines, point, tmp_path):
    """Relative errors in duty and Δp at a measured point."""
    speed, cold, _, drop, flow, hot, _, _, duty = map(float, point.split(","))
    (tmp_path / "rig.csv").write_text("\n".join([HEADER, *lines]))
    changes = {"air.velocity": speed, "air.temperature": f"{cold} degC"} | {
        "cores.bundle.coolant.volume_flow": f"{flow} L/min",
        "cores.bundle.coolant.temperature": f"{hot} degC",
        "cores.bundle.heat.table": tmp_path / "rig.csv",
        "cores.bundle.pressure_drop.table": tmp_path / "rig.csv",
    }
    result = only_core(hxfoam.rate(hxfoam.load(CASES / "hollow-fibre.toml", changes)))["analytic"]
    return result["duty_W"] / (1000 * duty) - 1, result["air_dp_Pa"] / drop - 1


@pytest.mark.parametrize("point", [3, 4, 5])
def test_a_point_left_out_is_predicted(tmp_path, point):
    duty, drop = predicted_from(LINES[:point] + LINES[point + 1 :], LINES[point], tmp_path)
    assert abs(duty) < 0.02
    assert abs(drop) < 0.035


def test_heating_is_not_counted_twice(tmp_path):
    assert abs(np.mean([predicted_from(LINES, line, tmp_path)[1] for line in LINES])) < 0.005


@pytest.mark.slow
def test_a_long_noisy_log_gives_back_its_law(tmp_path):
    random = np.random.default_rng(5)
    flows = random.uniform([0.4, 1], [2, 4], (100, 2))

    def duty(air, coolant):
        return exact_duty(1 / (4e-4 * air**-0.6 + 2e-4 * coolant**-0.7 + 5e-5), air * 1003.62, coolant * 4000, 1)

    points = np.repeat(np.c_[flows, [duty(*pair) for pair in flows]], 1000, axis=0)
    hot = random.uniform(80, 95, len(points))
    log = np.c_[points[:, :2], hot, points[:, 2] * (hot - 25) * random.normal(1, 0.005, len(hot))]
    np.savetxt(
        tmp_path / "log.csv",
        log,
        "%.6g",
        ",",
        header="air [kg/s],water [kg/s],water in [°C],duty [W]",
        comments="",
        encoding="utf-8",
    )
    result = hxfoam.rate(
        radiator({"air.mass_flow": 1}, heat={"table": tmp_path / "log.csv", "air_temperature": "25 degC"}),
        tmp_path / "out",
    )
    assert only_core(result)["analytic"]["duty_W"] == pytest.approx(80 * duty(1, 2.8), rel=1e-3)
    assert (tmp_path / "out/report.html").stat().st_size < 2e6


def test_data_from_a_core_of_another_size(tmp_path):
    """Twice as high with twice the flows is two cores side by side; twice as wide keeps UA per area."""
    (tmp_path / "dp.csv").write_text("air flow [kg/s],dp [Pa]\n0.5,15\n1,45\n2,150\n")
    tested = {"pressure_drop__table": tmp_path / "dp.csv", "test_width": "600 mm", "test_height": "700 mm"}
    one, high, wide = (
        only_core(hxfoam.rate(radiator(**tested, **size)))["analytic"]
        for size in ({}, {"height": 1.4, "coolant__mass_flow": 5.6}, {"width": 1.2})
    )
    assert (high["duty_W"], high["air_dp_Pa"]) == pytest.approx((2 * one["duty_W"], one["air_dp_Pa"]))
    assert (wide["ua_W_K"], wide["air_dp_Pa"]) == pytest.approx((2 * one["ua_W_K"], one["air_dp_Pa"]))


def test_the_report_shows_each_table_as_understood(tmp_path):
    hxfoam.rate(CASES / "hollow-fibre.toml", tmp_path)
    page = (tmp_path / "report.html").read_text()
    for part in ("understood for cores.bundle.heat", "L/min = m^3/s", "15 = 0.00025", "not used: air pressure drop"):
        assert part in page
