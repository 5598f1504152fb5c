"""A zone's flat faces are found from its cells, and a shape's cells from its surface."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from hxfoam.mesh.core_shape import CoreShape, open_edges_and_pieces
from hxfoam.mesh.flat_faces import find_flat_faces
from hxfoam.mesh.frame import axes_from, find_zone_boundary, measure_frame
from hxfoam.mesh.polymesh import box_mesh
from hxfoam.mesh.zone_axes import angle_between, choose_normal

CELL = 0.02
PLANES = np.arange(-0.36, 0.361, CELL)
GRID = box_mesh(PLANES, PLANES, PLANES)


def faces_of(is_inside, hint=None):
    cells = GRID.cells(np.flatnonzero(is_inside))
    return find_flat_faces(GRID, cells, find_zone_boundary(GRID, cells), hint)


def in_box(size, axes, centre=(0, 0, 0)):
    return np.all(np.abs((GRID.rough_cell_centres - centre) @ axes.T) < np.array(size) / 2, axis=1)


def off_line(one, other):
    return min(angle_between(one, other), angle_between(one, -other))


@pytest.mark.parametrize("seed", range(12))
def test_a_stepped_slab_has_its_normal_and_edges_found(seed):
    random = np.random.default_rng(seed)
    axes = Rotation.random(rng=random).as_matrix()
    size = random.uniform([0.045, 0.35, 0.35], [0.09, 0.48, 0.48])
    pairs = faces_of(in_box(size, axes, random.uniform(-CELL, CELL, 3)))
    faces = pairs[choose_normal(pairs, None, None)]
    one_cell = np.degrees(CELL / size[1:].min())
    assert off_line(faces.normal, axes[0]) < one_cell / 3
    assert not faces.resolves_tilt(axes[0])
    assert faces.resolves_tilt(axes[0] + 0.2 * axes[1])
    assert faces.edges_near(axes[0], axes[1]) is None
    edges = faces.edges_near(axes[0], axes[1] + 0.4 * axes[2])
    assert min(off_line(edge, axes[1]) for edge in edges) < one_cell


@pytest.mark.parametrize("degrees", [4, 12, 30, 45])
def test_a_slab_that_leans_about_one_axis(degrees):
    axes = Rotation.from_euler("y", degrees, degrees=True).as_matrix()
    pairs = faces_of(in_box([0.06, 0.4, 0.6], axes, (0.003, 0, 0)))
    assert off_line(pairs[choose_normal(pairs, np.array([1.0, 0, 0]), None)].normal, axes[0]) < 1


def test_a_block_needs_a_direction_or_a_depth_that_names_one_pair_of_sides():
    pairs = faces_of(in_box([0.28, 0.2, 0.36], np.eye(3)))
    assert choose_normal(pairs, None, None) is None
    assert choose_normal(pairs, np.array([1.0, 1, 0]), None) is None
    assert abs(pairs[choose_normal(pairs, np.array([0.3, 0.2, -1]), None)].normal[2]) == pytest.approx(1)
    assert abs(pairs[choose_normal(pairs, None, 0.28)].normal[0]) == pytest.approx(1)


def test_an_l_has_no_faces_for_the_air_to_cross():
    legs = in_box([0.04, 0.4, 0.4], np.eye(3), (-0.18, 0, 0)) | in_box([0.4, 0.4, 0.04], np.eye(3), (0, 0, 0.18))
    pairs = faces_of(legs, np.array([1.0, 0, -1]))
    assert choose_normal(pairs, None, None) is None
    assert choose_normal(pairs, np.array([1.0, 0, -1]), None) is None


@pytest.mark.parametrize("seed", range(4))
def test_a_surface_holds_the_points_of_its_box(seed):
    random = np.random.default_rng(seed)
    axes = Rotation.random(rng=random).as_matrix()
    corners = np.array([[0, 0, 0], 0.3 * axes[1], 0.2 * axes[2]])
    box = CoreShape.from_corners(corners, 0.05, (-1) ** seed * axes[0])
    surface = CoreShape.from_surface(box.triangles, axes[0])
    points = random.uniform(-0.1, 0.35, (4000, 3))
    expected = np.all((points > 0) & (points < [0.05, 0.3, 0.2]), axis=1)
    placed = points * [(-1) ** seed, 1, 1] @ axes
    assert expected.any()
    assert box.contains(placed).tolist() == surface.contains(placed).tolist() == expected.tolist()
    assert surface.is_box
    assert np.linalg.det(box.triangles).sum() / 6 == pytest.approx(0.05 * 0.3 * 0.2)  # so its normals point out
    assert open_edges_and_pieces(box.triangles) == (0, 1)
    assert open_edges_and_pieces(box.triangles[1:]) == (3, 1)


def test_a_leaning_slab_from_wall_to_wall_has_no_open_side():
    """Its last step is in a corner of the mesh, and lies beside the box that has the slab's volume."""
    mesh = box_mesh(np.linspace(0, 3, 13), np.linspace(0, 1, 3), np.linspace(0, 2, 9))
    normal = np.array([np.cos(np.radians(20)), 0, np.sin(np.radians(20))])
    cells = mesh.cells(np.flatnonzero(np.abs((mesh.rough_cell_centres - [2.5, 0, 1]) @ normal) < 0.25))
    rim = find_zone_boundary(mesh, cells)
    frame = measure_frame(mesh, cells, rim, axes_from(normal, np.array([0, 1.0, 0])))
    assert rim.last_steps(frame).any()
    assert not rim.sides(frame)[2].any()
