"""The views stand upright in the case's coordinates, pass through its cores and fans, and show its baffles."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from tutorials import foam
from user_cases import duct, even, give_flow, in_case, write
from workflows.user_case.test_fans import BAFFLE_AT, fan_duct, with_fan

import hxfoam
from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.measure.views.layout import Layout, upward
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.views import load_views, views_of
from hxfoam.mesh.frame import Frame, axes_from
from hxfoam.mesh.polymesh import box_mesh, subset_mesh
from hxfoam.mesh.subdomains import Subdomains, storage_forms
from hxfoam.report.plan_figure import Intake, plan_figure
from hxfoam.report.section_figure import section_figure
from hxfoam.workflows.user_case.views import user_case_views

X, Y, Z = np.eye(3)


def coolers(up=Z, rows=1, columns=3):
    """Flat coils of 1 m by 1 m, 2 m apart and 1 m above the origin, through which the air rises."""
    first, second = (axis for axis in (X, Y, Z) if not axis @ up)
    axes = axes_from(up, first)
    size = np.array([0.25, 1, 1])
    centres = [up + 2 * column * first + 2 * row * second for row in range(rows) for column in range(columns)]
    return {f"c{index}": Frame(centre - size[1:] @ axes[1:] / 2, axes, size) for index, centre in enumerate(centres)}


def windy(wind, mesh=None):
    """Air whose temperature rises by 1, 2 and 3 K/m along x, y and z."""
    mesh = mesh or box_mesh(*[np.linspace(-3, 7, 21)] * 3)
    centres = mesh.cells(np.arange(mesh.cell_count)).centres
    return SubdomainAir(mesh, np.tile(wind, (len(centres), 1)), 300 + centres @ [1, 2, 3], centres[:, 0])


@pytest.mark.parametrize(
    ("gravity", "slice_normal", "up"),
    [(None, None, Z), ([0, 0, 0], None, Z), (None, -Z, Y), (None, Y, Z), ([0, -9.8, 1], None, Y), ([9.8, 0, 0], Z, -X)],
)
def test_up_is_against_gravity_or_else_z(gravity, slice_normal, up):
    assert upward(gravity and np.array(gravity), slice_normal) == pytest.approx(up)


@pytest.mark.parametrize(
    ("up", "wind", "section_axes", "plan_axes"),
    [(Z, X, "xz", "xy"), (Z, -Y, "yz", "xy"), (Y, Z, "zy", "xz"), (-Z, X, "xz", "xy"), (X, Y, "yx", "yz")],
)
def test_the_section_follows_the_wind_and_the_plan_is_seen_from_above(up, wind, section_axes, plan_axes):
    views = views_of([windy(wind)], Layout(coolers(up), up))
    assert ("".join(views.section.labels), "".join(views.plan.labels)) == (section_axes, plan_axes)
    assert section_figure(views.section).axes[0].yaxis_inverted() == (up.sum() < 0)
    right, top = (np.eye(3)["xyz".index(name)] for name in plan_axes)
    assert np.cross(right, -top if views.plan.is_inverted else top) == pytest.approx(up)
    assert views.scene.axes[[0, 2]] == pytest.approx(np.array([wind, up]))
    # The plan cuts the cells just below the coils, whose centres are 0.75 m up.
    points = views.plan.triangles.mean(axis=1) @ [right, top] + 0.75 * up
    assert views.plan.temperature == pytest.approx(300 + (np.floor(2 * points) / 2 + 0.25) @ [1, 2, 3])


def test_a_turned_core_is_cut_along_its_air():
    air = np.array([0.8, 0.6, 0])
    section = views_of([windy(air)], Layout({"hx": Frame(Z, axes_from(air, Z), np.array([0.2, 1, 1]))}, Z)).section
    assert list(section.labels) == ["0.8 x + 0.6 y", "z"]
    assert np.ptp(section.outlines, axis=(0, 1)) == pytest.approx([0.2, 1])


def test_the_section_passes_through_a_fan_and_shows_baffles():
    whole = box_mesh(*[np.linspace(-3, 7, 21)] * 3)
    x, y, z = whole.face_geometry(np.arange(len(whole.owner)))[0].T
    patch = np.where(np.arange(len(x)) < len(whole.neighbour), -1, 0)
    patch[np.isclose(x, 1) & (np.abs(y) < 1) & (np.abs(z - 1) < 1)] = 1
    patch[np.isclose(x, 3) & (np.abs(y) < 1) & (np.abs(z - 1) < 0.5)] = 2
    kinds = [("sky", "patch"), ("screen", "wall"), ("grille", "cyclic")]
    mesh = subset_mesh(whole, np.ones(whole.cell_count, bool), patch, kinds)
    fan = np.array([[[-0.5, 0.2, 2], [0.5, 0.2, 2], [0, 0.4, 2]]])
    views = views_of([windy(X, mesh)], Layout(coolers(), Z, {"fan": fan}))

    def bounds(lines):
        return [*lines.min(axis=(0, 1)), *lines.max(axis=(0, 1))]

    section = views.section
    assert list(section.names) == ["c0", "c1", "c2", "fan"]
    assert bounds(section.fans) == pytest.approx([-0.25, 2, 0.25, 2], abs=0.01)
    assert bounds(section.walls) == pytest.approx([1, 0, 1, 2])
    assert bounds(section.baffles) == pytest.approx([3, 0.5, 3, 1.5])
    assert bounds(views.plan.walls) == pytest.approx([1, -1, 1, 1])
    around_the_screen = views.scene.edges[np.all(views.scene.edges[:, :, 0] == 1, axis=1)]
    around_the_screen = around_the_screen[np.abs(around_the_screen).max(axis=(1, 2)) < 2.5]
    assert np.linalg.norm(np.diff(around_the_screen, axis=1), axis=2).sum() == pytest.approx(8)


@pytest.mark.parametrize(("rows", "columns", "labelled"), [(4, 6, 25), (10, 20, 4)])
def test_the_plan_marks_many_cores_without_overlap(rows, columns, labelled):
    cores = coolers(Z, rows, columns)
    mesh = box_mesh(np.linspace(-9, 49, 12), np.linspace(-9, 29, 9), np.linspace(0, 6, 5))
    plan = views_of([windy(X, mesh)], Layout(cores, Z)).plan
    celsius = np.random.default_rng(0).uniform(30, 39, len(cores))
    celsius[17] = 45
    intakes = [Intake(name, celsius[index], (index,)) for index, name in enumerate(cores)]
    chart = plan_figure(plan, intakes, [Intake("first row", 33, tuple(range(columns)))]).axes[0]
    points = {text.get_text().replace("\n", ": "): text.xy for text in chart.texts}
    assert points["c17: 45.0°"] == pytest.approx((2 * (17 % columns), 2 * (17 // columns)), abs=0.51)
    assert "first row: 33.0°" in points
    assert len(points) >= labelled
    assert sorted(chart.collections[-1].get_array()) == sorted(celsius)
    FigureCanvasAgg(chart.figure).draw()
    boxes = [text.get_bbox_patch().get_window_extent() for text in chart.texts]
    assert max(box.count_overlaps(boxes) for box in boxes) == 1


@pytest.mark.openfoam
@pytest.mark.pictures
def test_a_case_s_own_gravity_tells_which_way_is_up(tmp_path):
    case = give_flow(duct(tmp_path / "case"), even)
    write(case, "constant/g", "dimensions [0 1 -2 0 0 0 0]; value (0 -9.81 0);", "uniformDimensionedVectorField")
    hxfoam.run(in_case(case, solve=False), out=tmp_path / "out")
    views = load_views(tmp_path / "out/foam/cores/views.npz")
    assert (list(views.section.labels), views.section.place) == (["x", "y"], "at z = 350 mm")
    assert "Plan at y = 300 mm" in (tmp_path / "out/report.html").read_text()


@pytest.mark.openfoam
def test_named_fans_are_found_on_a_baffle_between_ranks_and_in_a_zone(tmp_path):
    """Three ranks have five layers of cells each, so the baffle's sides are on different ones."""
    folder = fan_duct(tmp_path / "case", across=(2, 2))
    document = with_fan(folder)
    document["fans"]["second"] = with_fan(folder, zone="rotor", direction=[1, 0, 0])["fans"]["main"]
    case = hxfoam.load(document)
    slabs = "numberOfSubdomains 3; method simple; simpleCoeffs { n (3 1 1); delta 0.001; }"
    write(folder, "system/decomposeParDict", slabs)
    foam(folder, "decomposePar")
    ranks = Subdomains(storage_forms(folder)[-1], "", "0")
    assert any(patch.kind == "processorCyclic" for patch in ranks.topology(1).patches)
    views = user_case_views(case, FrozenFlow(ranks, "", case.air), ranks, "p")
    centres = dict(zip(views.scene.fan_names, views.scene.fan_centres[:, 0], strict=True))
    assert centres == pytest.approx({"main": BAFFLE_AT, "second": BAFFLE_AT + 0.03}, abs=0.005)
    assert set(views.section.names) == {"radiator", "main", "second"}
    assert np.ptp(views.section.fans, axis=(0, 1)) == pytest.approx([0.06, 0.7])
    assert len(views.section.baffles) == 0
