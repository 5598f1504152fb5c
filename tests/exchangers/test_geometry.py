import csv
import math

import numpy as np
import pytest
from support import CASES, SMALL, command, exact_duty, only_core

import hxfoam

PLAIN, TURBULATOR = CASES / "plate-bar.toml", CASES / "plate-bar-turbulator.toml"
FIBRES, LOUVERED = CASES / "hollow-fibre-geometry.toml", CASES / "louvered-radiator.toml"
G = "cores.cooler.geometry"
LINES = (CASES / "plate-bar.csv").read_text().splitlines()
POINTS = list(csv.reader(LINES[1:]))
AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 2e-5, "conductivity": 0.028}
WATER = {"density": 1000, "specific_heat": 4000, "viscosity": 4e-4, "conductivity": 0.65}


def at(point, **changes):
    keys = {
        "air.volume_flow": f"{point[1]} m3/h",
        "air.temperature": f"{point[2]} degC",
        "cores.cooler.coolant.volume_flow": f"{point[5]} L/min",
        "cores.cooler.coolant.temperature": f"{point[6]} degC",
    }
    return only_core(hxfoam.rate(hxfoam.load(PLAIN if point[0] == "plain" else TURBULATOR, keys | changes)))["elements"]


def rated(case, changes):
    return only_core(hxfoam.rate(hxfoam.load(case, changes)))


@pytest.mark.parametrize("point", POINTS, ids=lambda point: point[0] + point[1])
def test_bubens_cores_from_geometry_alone(point):
    result = at(point)
    assert result["duty_W"] == pytest.approx(float(point[9]), rel=0.13)
    assert result["air_dp_Pa"] == pytest.approx(float(point[4]), rel=0.20)


@pytest.mark.parametrize("first", [0, 3])
def test_scaled_from_the_slowest_and_fastest_points(tmp_path, first):
    (tmp_path / "ends.csv").write_text("\n".join([LINES[0], LINES[1 + first], LINES[3 + first]]))
    result = at(point := POINTS[first + 1], **{f"{G}.reference.table": tmp_path / "ends.csv"})
    assert result["duty_W"] == pytest.approx(float(point[9]), rel=0.03)
    assert result["air_dp_Pa"] == pytest.approx(float(point[4]), rel=0.05)


def test_a_core_worked_by_hand_from_own_tables(tmp_path):
    """Constant j and f on both sides, so that only areas, efficiency, wall, fouling and end losses are at stake."""
    (tmp_path / "jf.csv").write_text("Re,j,f\n10,0.01,0.04\n100000,0.01,0.04\n")
    table = {"table": tmp_path / "jf.csv"}
    geometry = {
        "channels": 40,
        "wall": 5e-4,
        "conductivity": 200,
        "air_fouling": "2e-4 m2*K/W",
        "air": {"surface": "plain", "height": 8e-3, "pitch": 2e-3, "thickness": 1e-4} | table,
        "coolant": {"surface": "channel", "height": 3e-3, "width": 0.04} | table,
    }
    coolant = {"fluid": WATER, "temperature": "350 K", "mass_flow": 1}
    core = {"width": 0.5, "height": 0.488, "depth": 0.04, "coolant": coolant, "geometry": geometry}
    found = rated(PLAIN, {"air": {"fluid": AIR, "temperature": "300 K", "mass_flow": 1}, "cores.cooler": core})
    count = 41 * 250
    section, area = count * 1.9e-3 * 7.9e-3, count * 2 * (1.9e-3 + 7.9e-3) * 0.04
    film = 0.01 / section * 1000 / (1000 * 2e-5 / 0.028) ** (2 / 3)
    reach = math.sqrt(2 * film / (200 * 1e-4)) * 7.9e-3 / 2
    air = film * area * (1 - 7.9 / 9.8 * (1 - math.tanh(reach) / reach))
    water = 0.01 / (40 * 3e-3 * 0.04) * 4000 / (4000 * 4e-4 / 0.65) ** (2 / 3) * 40 * 2 * 0.043 * 0.5
    ua = 1 / (1 / air + 1 / water + 5e-4 / (200 * 80 * 0.5 * 0.04) + 2e-4 / area)
    sigma = section / (0.5 * 0.488)
    drop = (0.04 * area / section + 0.42 * (1 - sigma) + (1 - sigma) ** 2) / section**2 / 2.4
    assert found["analytic"]["duty_W"] == pytest.approx(exact_duty(ua, 1000, 4000, 50), rel=1e-6)
    assert found["analytic"]["air_dp_Pa"] == pytest.approx(drop, rel=1e-6)
    assert found["geometry"]["resistance_shares"]["air"] == pytest.approx(ua / air, rel=1e-6)
    assert found["geometry"]["air"]["pumping_power_W"] == pytest.approx(drop / 1.2, rel=1e-4)


def test_hollow_fibres_have_poiseuilles_drop_inside():
    found = rated(FIBRES, {"cores.bundle.coolant": {"fluid": WATER, "temperature": "350 K", "mass_flow": 0.01}})
    assert found["analytic"]["coolant_dp_Pa"] == pytest.approx(
        128 * 4e-4 * 0.33 * 1e-5 / 1710 / (math.pi * 8e-4**4), rel=0.01
    )


def test_more_fins_pass_more_heat_and_cost_more_pressure():
    pitches = np.sort(np.random.default_rng(6).uniform(1.2e-3, 3e-3, 4))
    results = [rated(PLAIN, {f"{G}.air.pitch": pitch})["elements"] for pitch in pitches]
    assert all(np.all(np.diff([result[key] for result in results]) < 0) for key in ("duty_W", "air_dp_Pa"))


@pytest.mark.openfoam
def test_a_geometry_runs_and_exports(tmp_path):
    result = hxfoam.run(hxfoam.load(LOUVERED, SMALL), tmp_path / "run")
    assert not result["warnings"]
    assert all(check["passed"] for check in only_core(result)["checks"])
    assert "Breakdown of the thermal resistance" in (tmp_path / "run/report.html").read_text()
    assert command("export", PLAIN, "--format", "fluent", "--out", tmp_path / "export").returncode == 0


def test_compare_lists_each_correlation_and_use_outside_a_range_warns(tmp_path):
    rows = {row["name"]: row for row in hxfoam.compare(PLAIN, plot=tmp_path / "plot.png")["correlations"]}
    for key, name, column in (("correlation", "kim-bullard", "j"), ("friction_correlation", "dong-2007", "f")):
        assert rated(PLAIN, {f"{G}.air.{key}": name})["geometry"]["air"][column] == pytest.approx(
            rows[name][column], rel=0.01
        )
    assert (tmp_path / "plot.png").stat().st_size > 10_000
    assert "chang-wang is used outside its range" in " ".join(hxfoam.rate(PLAIN)["warnings"])


@pytest.mark.slow
def test_size_finds_the_fewest_channels_or_names_the_limit():
    size = hxfoam.size(PLAIN, "22 kW", max_air_dp=60)["size"]
    enough, fewer = (
        rated(
            PLAIN, {"cores.cooler.height": size["size_m"] - less * 11.71e-3, f"{G}.channels": size["channels"] - less}
        )["elements"]["duty_W"]
        for less in (0, 1)
    )
    assert fewer < 22_000 <= enough
    with pytest.raises(hxfoam.InputError, match="limit on air Δp prevents it"):
        hxfoam.size(PLAIN, "22 kW", vary="depth", max_air_dp=40)
    with pytest.raises(hxfoam.InputError, match="no width up to"):
        hxfoam.size(PLAIN, "50 kW", vary="width")


def test_reduce_then_rate_returns_the_measured_duty(tmp_path):
    (tmp_path / "rig.csv").write_text("\n".join(LINES[:4]))
    hxfoam.reduce(tmp_path / "rig.csv", case=PLAIN, out=tmp_path / "out")
    (table,) = (path for path in (tmp_path / "out").glob("*.csv"))
    side = {"surface": "plain", "height": 8.15e-3, "pitch": 2.4e-3, "thickness": 1.5e-4, "table": table}
    result = at(POINTS[1], **{f"{G}.air": side})
    assert (result["duty_W"], result["air_dp_Pa"]) == pytest.approx((21020, 56), rel=0.02)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("channels", 80, "do not fit"),
        ("air.correlation", "chang-wong", "chang-wang"),
        ("air.thickness", "2 mm", "too thick"),
        ("air.strip_length", "3 mm", "has no such thing"),
        ("coolant.width", "70 mm", "does not fit"),
    ],
)
def test_bad_geometry_is_named(key, value, words):
    with pytest.raises(hxfoam.InputError, match=f"{G}.*{words}"):
        hxfoam.load(PLAIN, {f"{G}.{key}": value})
