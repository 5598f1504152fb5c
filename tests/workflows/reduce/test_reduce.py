"""Rig data against closed forms, scipy and Buben's measurements."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, stats

import hxfoam
from hxfoam.inputs.rig.log import Rig
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.reader import read_table
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import constant_fluid
from hxfoam.workflows.reduce.confidence_intervals import half_width, power_law
from hxfoam.workflows.reduce.page import render
from hxfoam.workflows.reduce.reduce_log import reduce_table
from hxfoam.workflows.reduce.steady_periods import SteadinessCriteria

CASES = Path(__file__).parents[3] / "cases"
HEADER = "time [s],air flow [kg/s],water flow [kg/s],air in [degC],air out [degC],water in [degC],water out [degC]"
COOLANT = "{ density = 1000, specific_heat = 4000 }"


def write_log(path, hold=600, noise=1.0, overshoot=8):
    """Three air flows, each heated by 30 K after a first-order transient."""
    time = np.arange(3.0 * hold)
    air = np.repeat([0.4, 0.8, 1.2], hold)
    rise = 30 + overshoot * np.exp(-(time % hold) / 30)
    rows = np.column_stack(np.broadcast_arrays(time, air, 1.0, 20.0, 20 + rise, 80.0, 80 - air * 1007 * rise / 4000))
    rows += noise * np.random.default_rng(1).normal(size=rows.shape) * [0, 0.002, 0.004, 0.05, 0.05, 0.05, 0.05]
    np.savetxt(path, rows, "%.5f", ",", header=HEADER, comments="")
    return path


@pytest.mark.parametrize("noise", [0, 1])
def test_steady_points_of_a_log(tmp_path, noise):
    result = hxfoam.reduce(write_log(tmp_path / "<b>.csv", noise=noise), out=tmp_path / "out", coolant=COOLANT)
    assert [p["duty_W"] for p in result["points"]] == pytest.approx(np.array([0.4, 0.8, 1.2]) * 1007 * 30, rel=2e-3)
    assert not result["warnings"]
    assert "<b>" not in (tmp_path / "out/report.html").read_text()


def test_independent_noise_adds_in_quadrature(tmp_path):
    points = hxfoam.reduce(write_log(tmp_path / "log.csv", 5000, overshoot=0), coolant=COOLANT)["points"]
    for point, flow in zip(points, (0.4, 0.8, 1.2), strict=True):
        expected = 1.96 * np.hypot(0.002 / flow, 0.05 * 2**0.5 / 30) / point["samples"] ** 0.5
        assert point["ci95"]["air_duty_W"] / point["air_duty_W"] == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("memory", [0, 0.9])
def test_intervals_cover_the_true_mean(memory):
    series = signal.lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(2000, 700)))[:, 100:]
    assert np.mean([abs(s.mean()) < half_width(s) for s in series]) == pytest.approx(0.95, abs=0.02)


def test_power_law_agrees_with_scipy():
    x, y = np.array([100.0, 200, 400, 900]), np.array([0.05, 0.037, 0.024, 0.017])
    line, law = stats.linregress(np.log(x), np.log(y)), power_law(x, y)
    assert law["n_interval"] == pytest.approx(stats.t.interval(0.95, 2, line.slope, line.stderr))
    assert np.log(law["C_interval"]) == pytest.approx(stats.t.interval(0.95, 2, line.intercept, line.intercept_stderr))


def test_duties_are_bubens():
    published = np.loadtxt(CASES / "plate-bar.csv", delimiter=",", skiprows=1, usecols=9)
    result = hxfoam.reduce(CASES / "plate-bar.csv", coolant="Water")
    assert [p["duty_W"] for p in result["points"]] == pytest.approx(published, rel=0.01)
    assert result["series"] is None  # his two flows rise together


def test_a_case_reads_the_points_back(tmp_path):
    case = CASES / "hollow-fibre.toml"
    point = hxfoam.reduce(CASES / "hollow-fibre-rg021.csv", case, tmp_path / "out")["points"][4]
    settings = {f"cores.bundle.{key}.table": str(tmp_path / "out/points.csv") for key in ("heat", "pressure_drop")}
    settings |= {"air.velocity": "4 m/s", "air.temperature": "30.5 degC"}
    rated = hxfoam.rate(hxfoam.load(case, settings))["cores"]["bundle"]["analytic"]
    assert rated["duty_W"] == pytest.approx(point["duty_W"], rel=0.01)
    assert rated["air_dp_Pa"] == pytest.approx(point["air_dp_Pa"], rel=0.03)


def test_a_known_surface_is_recovered():
    air = np.array([0.2, 0.4, 0.8])
    reynolds = air / 0.1 * 0.003 / 2e-5
    h = 0.2 * reynolds**-0.4 * air / 0.1 * 1000 / 0.8 ** (2 / 3)
    ua = 1 / ((1 + h / 500) / (h * 5) + 1e-4 + 1 / 3000)
    duty = 60 * 4000 * -np.expm1(-air / 4 * -np.expm1(-ua / (1000 * air)))  # the coolant is mixed
    text = "air flow [kg/s],water flow [kg/s],air in [degC],water in [degC],duty [W],air dp [Pa]\n"
    text += "\n".join(f"{a},1,20,80,{q},{100 * a**1.7}" for a, q in zip(air, duty, strict=True))
    log = read_table("log", text.encode(), TableOptions("rig log"), "")
    fluids = constant_fluid(1.2, 1000, 2e-5, 0.025), constant_fluid(1000, 4000, 1e-3, 0.6)
    fins = SimpleNamespace(area=5, pass_flow_area=0.1, hydraulic_diameter=0.003, efficiency=lambda h: 1 / (1 + h / 500))
    fins.friction_from_dp = lambda drop, flow, *_: drop / flow**2
    tubes = SimpleNamespace(conductance=lambda *_: 3000, wall_viscosity=lambda *_: 1.0)
    sides = SimpleNamespace(air=fins, coolant=tubes, wall_resistance=1e-4)
    points, result = reduce_table(
        log, Rig(*fluids, Arrangement(mixed=True), 1), SteadinessCriteria(1, 1, 1), sides, "air"
    )
    fits = result["fits"]
    assert (fits["j"]["C"], fits["j"]["n"], fits["f"]["n"]) == pytest.approx((0.2, -0.4, -0.3))
    assert "Re^-0.400" in render(log, points, result)


def test_repeated_rows_stay_and_imbalance_warns(tmp_path):
    (log := tmp_path / "log.csv").write_text(HEADER.partition(",")[2] + "\n1,1,20,50,80,70" * 2)
    result = hxfoam.reduce(log, coolant="Water")
    assert len(result["points"]) == 2
    assert "differ by more than 5 %" in result["warnings"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"window": "1 h"}, "nowhere"), ({"coolant": None}, "--coolant"), ({"decimal": "x"}, "--decimal")],
)
def test_bad_input(tmp_path, options, message):
    with pytest.raises(hxfoam.InputError, match=message):
        hxfoam.reduce(write_log(tmp_path / "log.csv"), **{"coolant": "Water"} | options)


def test_a_foreign_folder_is_kept(tmp_path):
    with pytest.raises(hxfoam.InputError, match="did not write"):
        hxfoam.reduce(write_log(tmp_path / "points.csv"), out=tmp_path, coolant="Water")


def test_surface_headers_need_no_unit():
    table = read_table("s", b"Re,j,f\n100,0.03,0.2\n200,0.02,0.1\n", TableOptions("surface"), "")
    assert list(table.columns) == ["reynolds", "colburn_j", "fanning_f"]


def test_intervals_do_not_confuse_the_table_reader(tmp_path):
    points = hxfoam.reduce(write_log(tmp_path / "log.csv"), out=tmp_path / "out", coolant=COOLANT)["points"]
    settings = {"cores.bundle.heat.table": str(tmp_path / "out/points.csv")}
    table = hxfoam.load(CASES / "hollow-fibre.toml", settings).cores[0].heat.table
    assert table.values("duty") == pytest.approx([p["duty_W"] for p in points])
