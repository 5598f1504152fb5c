import re

import meshio
import numpy as np
import pytest
from support import AIR_CAPACITY, AIR_FLOW, COOLANT_CAPACITY, only_core, radiator, read_map, read_result

import hxfoam

pytestmark = pytest.mark.xdist_group("reference")


def test_reference_figures(reference_run):
    result = read_result(reference_run[0])
    assert (result["format"], result["status"]) == (1, "converged")
    assert re.fullmatch(r"v\d{4}", result["run"]["openfoam"])
    cfd, analytic = only_core(result)["cfd"], only_core(result)["analytic"]
    assert cfd["duty_W"] == pytest.approx(analytic["duty_W"], rel=0.001)
    assert cfd["air_dp_Pa"] == pytest.approx(analytic["air_dp_Pa"], rel=0.01)
    assert cfd["coolant_duty_W"] == pytest.approx(cfd["duty_W"], rel=5e-4)
    assert cfd["air_mass_flow_kg_s"] == pytest.approx(AIR_FLOW, rel=1e-6)
    assert cfd["uniformity"]["inlet_temperature"] == pytest.approx(1)


def test_the_terminal_shows_progress_and_a_summary(reference_run):
    done = reference_run[1]
    assert re.search(r"iteration +\d+ +duty +[\d.]+ kW +Δp +[\d.]+ Pa", done.stderr)
    assert "Converged" in done.stdout
    assert "Duty, kW" in done.stdout


def test_maps_add_up_and_follow_the_coolant(reference_run):
    face, cfd = read_map(reference_run[0]), only_core(read_result(reference_run[0]))["cfd"]
    assert list(face) == ["y_m", "z_m", "area_m2", "air_mass_flux_kg_m2s", "air_inlet_C", "air_outlet_C", "duty_W"]
    assert face["area_m2"].sum() == pytest.approx(0.42)
    assert face["duty_W"].sum() == pytest.approx(cfd["duty_W"])
    # At so small a capacity ratio the coolant's difference to the air decays exponentially along the tubes.
    local = 1 - np.exp(-cfd["ua_W_K"] / AIR_CAPACITY)
    expected = 20 + 80 * local * np.exp(-local * AIR_CAPACITY / COOLANT_CAPACITY * face["y_m"] / 0.6)
    assert face["air_outlet_C"] == pytest.approx(expected, abs=0.8)
    assert 3 < np.ptp(face["air_outlet_C"]) < 4
    vtu = meshio.read(reference_run[0] / "maps/radiator.vtu")
    assert vtu.cell_data["air_outlet_C"][0] == pytest.approx(face["air_outlet_C"])
    assert vtu.points[vtu.cells[0].data].mean(axis=1)[:, 1:] == pytest.approx(np.c_[face["y_m"], face["z_m"]])


def test_the_report_is_whole_and_offline(reference_run):
    page = (reference_run[0] / "report.html").read_text()
    assert page.index("Converged") < page.index("<table")
    for part in (
        "The installation",
        "Maps of the face",
        "Section through",
        "Pressure-drop fit",
        "Heat-rejection",
        "Convergence",
        "Residuals",
        "Energy balance",
        "OpenFOAM v",
        "were extended",
        "reproduced as it is",
    ):
        assert part in page
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="([^"]*)"', page))


@pytest.mark.pictures
def test_rate_gives_the_same_bytes(tmp_path):
    for name in "ab":
        hxfoam.rate(radiator(), tmp_path / name)
    files = [p.relative_to(tmp_path / "a") for p in (tmp_path / "a").rglob("*") if p.is_file()]
    assert {"report.html", "result.json", "maps/radiator.csv", "maps/radiator.vtu"} <= set(map(str, files))
    assert all((tmp_path / "a" / f).read_bytes() == (tmp_path / "b" / f).read_bytes() for f in files)
