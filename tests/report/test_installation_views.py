"""What the report shows of an installation."""

import re

import numpy as np
import pytest
from rating.test_shroud import RECIRCULATING, shrouded
from support import AIR_CAPACITY, exact_duty, plain_core, radiator, read_result

import hxfoam
from hxfoam.measure.views.layout import Layout
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.views import load_views, save_views, views_of
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import box_mesh
from hxfoam.mesh.region import read_region

CORE = Frame(np.zeros(3), np.eye(3), np.array([0.04, 0.6, 0.7]))
MIDDLE = CORE.size / 2
LAYOUT = Layout({"radiator": CORE}, up=np.array([0, 0, 1.0]))


def losses(folder, name):
    """The row of the report's table, in kW."""
    row = re.search(rf"<tr><td>{name}</td>(.*?)</tr>", (folder / "report.html").read_text(), re.DOTALL)[1]
    return [float(cell.replace("−", "-")) for cell in re.findall(r"<td>(.*?)</td>", row)]


def vortex(x):
    """Part of a tunnel between the planes `x`, whose air turns about the core's middle and is hotter further out."""
    mesh = box_mesh(x, np.linspace(-0.1, 0.7, 4), np.linspace(-6, 6, 121))
    arms = mesh.cells(np.arange(mesh.cell_count)).centres - MIDDLE
    radii = np.hypot(arms[:, 0], arms[:, 2])
    return SubdomainAir(mesh, np.cross([0, 1, 0], arms), 300 + 10 * radii, radii)


def test_streamlines_cross_a_straight_duct_and_are_heated(reference_run):
    result = read_result(reference_run[0])
    air = read_region(reference_run[0] / "foam", "air", result["run"]["iterations"])
    scene = views_of([SubdomainAir(air.mesh, air.cells("U"), air.cells("T"), air.cells("p"))], LAYOUT).scene
    x = scene.streamlines[:, :, 0]
    assert np.abs(np.diff(scene.streamlines[:, :, 1:], axis=1)).max() < 1e-4
    assert scene.temperature[x.max(axis=1) < -0.05] == pytest.approx(293.15, abs=0.01)
    outlet = result["cores"]["radiator"]["cfd"]["air_outlet_C"] + 273.15
    assert scene.temperature[x.min(axis=1) > 0.1].mean() == pytest.approx(outlet, abs=0.2)
    assert len(scene.walls) == 0


def test_a_large_domain_in_two_parts_is_zoomed_to_the_core_and_kept(tmp_path):
    parts = vortex(np.linspace(-6, 0, 61)), vortex(np.linspace(0, 9, 91))
    save_views(views_of(parts, LAYOUT), tmp_path / "views.npz")
    views = load_views(tmp_path / "views.npz")

    window = views.section.window
    assert np.all((window[0] < [0, 0]) & (window[1] > [0.04, 0.7]) & (np.ptp(window, axis=0) < 4))
    radii = np.linalg.norm(views.section.streamlines - MIDDLE[[0, 2]], axis=2)
    assert np.abs(np.diff(radii)).max() < 0.01
    assert views.section.place == "at y = 300 mm"

    radii = np.linalg.norm((views.scene.streamlines.mean(axis=1) - MIDDLE)[:, [0, 2]], axis=1)
    assert views.scene.streamlines[..., 0].min() < -0.2 < 0.2 < views.scene.streamlines[..., 0].max()
    assert views.scene.temperature == pytest.approx(300 + 10 * radii, abs=1)  # a cell is 1 K wide

    (tmp_path / "views.npz").write_bytes((tmp_path / "views.npz").read_bytes()[:500])
    with pytest.raises(ValueError, match="damaged"):
        load_views(tmp_path / "views.npz")


def test_blocked_tubes_and_uneven_air_are_set_apart(tmp_path):
    """Half of the width has three times the other's air, and the upper half of the tubes is blocked."""
    core = plain_core(1000, 100, 1e8)
    core["coolant"]["distribution"] = [1, 0]
    air = {"air.velocity": {"expression": "where(y < 0.3, 1, 3)", "unit": "m/s"}}
    hxfoam.rate(radiator({"cores": {"hx": core}} | air), tmp_path)
    even = exact_duty(1000, AIR_CAPACITY, 1e8, 80) / 1e3
    uneven = sum(exact_duty(500, share * AIR_CAPACITY, 1e8, 80) for share in (0.25, 0.75)) / 1e3
    assert losses(tmp_path, "hx") == pytest.approx([even, 0, 0, uneven - even, -uneven / 2, uneven / 2], abs=0.02)


def test_recirculation_is_set_apart(tmp_path):
    result = hxfoam.rate(
        shrouded(tmp_path, RECIRCULATING | {"cores": {"hx": plain_core(1000, 100, 1e8)}}), tmp_path / "out"
    )
    core = result["cores"]["hx"]["elements"]
    per_kelvin = exact_duty(1000, core["air_mass_flow_kg_s"] * 1003.62, 1e8, 1) / 1e3
    expected = [80 * per_kelvin, 0, (20 - core["air_inlet_C"]) * per_kelvin]
    assert expected[2] < -1
    at_free_point, air_flow, preheating, recirculation, *_ = losses(tmp_path / "out", "hx")
    assert [at_free_point + air_flow, preheating, recirculation] == pytest.approx(expected, abs=0.02)


def test_preheating_is_set_apart_and_a_long_report_has_contents(tmp_path):
    hxfoam.rate(radiator({"cores": {"front": plain_core(500, 60, 1e6), "rear": plain_core(900, 100, 1e6)}}), tmp_path)
    page = (tmp_path / "report.html").read_text()
    warmed = exact_duty(500, AIR_CAPACITY, 1e6, 40) / AIR_CAPACITY
    per_kelvin = exact_duty(900, AIR_CAPACITY, 1e6, 1) / 1e3
    expected = [80 * per_kelvin, -warmed * per_kelvin, 0, 0, 0, (80 - warmed) * per_kelvin]
    assert losses(tmp_path, "rear") == pytest.approx(expected, abs=0.02)
    links = re.findall(r'href="#(.*?)"', page)
    assert links
    assert all(f'id="{link}"' in page for link in links)
