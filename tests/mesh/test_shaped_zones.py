"""Bent zones are split into flat parts, and outlines are told from stair steps. Each shape's true size is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from shaped_zones import fitted, length_of, rounded, slabs, stepped

from hxfoam.mesh.bent_zone import find_bent_frame, with_tubes
from hxfoam.mesh.frame import axes_from, find_zone_boundary, measure_frame
from hxfoam.mesh.polymesh import box_mesh
from hxfoam.mesh.shaped_frame import outline_of, part_areas
from hxfoam.mesh.zone_outline import with_outline

DEPTH, SPAN = 0.05, 0.3
V = [(-0.3, 0.6), (0, 0), (0.3, 0.6)]
L = [(0, 0.7), (0, 0), (0.25, 0)]
U = [(0, 0.5), (0, 0), (0.5, 0), (0.5, 0.5)]
W = [(0, 0.5), (0.3, 0), (0.6, 0.5), (0.9, 0), (1.2, 0.5)]


def turned(seed):
    return Rotation.random(random_state=seed).as_matrix()


def bent(mesh, labels, air=None):
    cells = mesh.cells(labels)
    frame = find_bent_frame(mesh, cells, find_zone_boundary(mesh, cells), air)
    return frame and with_outline(mesh, cells, frame)


def normals_of(*lines):
    steps = np.concatenate([np.diff(line, axis=0) for line in lines])
    return np.column_stack([steps[:, 1], -steps[:, 0], 0 * steps[:, 0]]) / np.linalg.norm(steps, axis=1)[:, None]


def assert_parts(frame, normals, areas, degrees, rel):
    order = slice(None, None, 1 if frame.parts[0].axes[0] @ (normals[0] - normals[-1]) > 0 else -1)
    found = np.array([part.axes[0] for part in frame.parts])[order]
    assert np.linalg.norm(found - normals, axis=1).max() < np.radians(degrees)
    assert part_areas(frame)[order] == pytest.approx(areas, rel=rel)
    assert outline_of(frame) is None


@pytest.mark.parametrize(("seed", "line"), list(enumerate([V, L, U, W])))
def test_a_mitred_zone_gives_its_legs_exactly(seed, line):
    mesh, labels = fitted(line, DEPTH, SPAN, 0.06)
    normals = normals_of(line) @ turned(seed).T
    frame = bent(replace(mesh, points=mesh.points @ turned(seed).T), labels, normals.sum(axis=0))
    assert_parts(frame, normals, SPAN * np.linalg.norm(np.diff(line, axis=0), axis=1), 1e-3, 1e-5)
    assert frame.size == pytest.approx([DEPTH, SPAN, length_of(line)], rel=1e-5)


@pytest.mark.parametrize(("seed", "line"), list(enumerate([L, U])))
def test_a_stepped_zone_gives_its_legs(seed, line):
    normals = normals_of(line) @ turned(seed).T
    frame = bent(*stepped(*slabs([line], DEPTH, SPAN), 0.022, turned(seed)), normals.sum(axis=0))
    assert_parts(frame, normals, SPAN * np.linalg.norm(np.diff(line, axis=0), axis=1), 2, 0.04)


@pytest.mark.parametrize("is_stepped", [False, True])
def test_a_rounded_bend_keeps_its_area_and_follows_the_arc(is_stepped):
    line = rounded(L, 0.15)
    mesh, labels = stepped(*slabs([line], DEPTH, SPAN), 0.0125) if is_stepped else fitted(line, DEPTH, SPAN, 0.06)
    frame = bent(mesh, labels, np.array([-1.0, -1, 0]))
    assert part_areas(frame).sum() == pytest.approx(SPAN * length_of(line), rel=0.015)
    middles = np.column_stack([(line[1:] + line[:-1]) / 2, np.full(len(line) - 1, SPAN / 2)])
    assert np.sum(frame.normals(middles) * normals_of(line), axis=1).min() > np.cos(np.radians(25))
    assert frame.slab_bounds == (0, 1)


def test_two_slabs_are_one_core_only_if_they_form_a_v():
    apart = [[(-0.35, 0.6), (-0.08, 0)], [(0.08, 0), (0.35, 0.6)]]
    mesh, labels = stepped(*slabs(apart, DEPTH, SPAN), 0.02)
    frame = bent(mesh, labels, np.array([0.0, -1, 0]))
    assert_parts(frame, normals_of(*apart), [SPAN * length_of(line) for line in apart], 1, 0.03)
    assert frame.joined == (False,)
    in_line = [[(0, 0), (0.1, 0.4)], [(0.125, 0.5), (0.225, 0.9)]]
    in_series = [[(0, 0), (0, 0.5)], [(0.2, 0), (0.2, 0.5)]]
    far_apart = [[(-0.9, 0.6), (-0.6, 0)], [(0.6, 0), (0.9, 0.6)]]
    for lines in (in_line, in_series, far_apart):
        assert bent(*stepped(*slabs(lines, DEPTH, SPAN), 0.02)) is None


def test_the_coolant_enters_at_the_end_that_its_direction_points_away_from():
    frame = bent(*fitted(L, DEPTH, SPAN, 0.06), np.array([-1.0, 0, 0]))
    tips = np.array([[0, 0.69, 0.1], [0.24, 0, 0.1]])
    for direction, order in (([0, -1, 0], 1), ([1, 0, 0], 1), ([0, 1, 0], -1)):
        along_tubes = with_tubes(frame, np.array(direction, float)).local(tips)[:, 1]
        assert along_tubes[::order] == pytest.approx([0.01, 0.94])
    assert with_tubes(frame, np.array([0.1, 0, -1])).local(tips)[:, 1] == pytest.approx([0.2, 0.2])
    assert with_tubes(bent(*fitted(U, DEPTH, SPAN, 0.06)), np.array([0.0, 1, 0])) is None


def outlined(mesh, labels, axes):
    cells = mesh.cells(labels)
    rim = find_zone_boundary(mesh, cells)
    assert find_bent_frame(mesh, cells, rim, axes[0]) is None
    box = measure_frame(mesh, cells, rim, axes)
    return box, with_outline(mesh, cells, box)


def plate(is_face):
    """The shape of a plate in x, within 0.6 by 0.4 m, and its bounds."""

    def contains(points):
        x, y, z = points.T
        return (x > 0) & (x < DEPTH) & (y > 0) & (y < 0.6) & (z > 0) & (z < 0.4) & is_face(y, z)

    return contains, [[0, 0, 0], [DEPTH, 0.6, 0.4]]


@pytest.mark.parametrize("seed", range(8))
def test_the_steps_of_a_rectangle_are_no_outline(seed):
    turn = turned(seed) if seed > 2 else Rotation.from_rotvec(np.radians(3 + 9 * seed) * np.eye(3)[seed]).as_matrix()
    cell = np.random.default_rng(seed).uniform(0.012, 0.03)
    box, frame = outlined(*stepped(*plate(lambda y, z: True), cell, turn), turn.T)
    assert frame is box


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize(
    ("is_face", "area"),
    [
        (lambda y, z: y + z > 0.205, 0.24 - 0.205**2 / 2),
        (lambda y, z: (np.abs(y - 0.3) > 0.1) | (z > 0.1), 0.24 - 0.02),
        (lambda y, z: np.hypot(y - 0.3, z - 0.2) < 0.2, np.pi * 0.04),
    ],
    ids=["cut corner", "notch", "disc"],
)
def test_a_stepped_outline_has_its_true_area(is_face, area, seed):
    turn = np.eye(3) if seed is None else turned(seed)
    _, frame = outlined(*stepped(*plate(is_face), 0.0125, turn), turn.T)
    assert part_areas(frame) == pytest.approx([area], rel=0.015)
    assert frame.size[0] == pytest.approx(DEPTH, rel=0.02)


def test_a_coarse_trapezoid_is_exact():
    mesh = box_mesh(np.linspace(-0.05, 0.1, 4), np.linspace(-0.3, 0.3, 5), np.linspace(0, 0.4, 4))
    mesh = replace(mesh, points=mesh.points * (1 - np.outer(mesh.points[:, 2], [0, 1, 0])))
    _, frame = outlined(mesh, np.arange(12, 24), axes_from(*np.eye(3)[:2]))
    assert frame.size == pytest.approx([0.05, 0.6, 0.4], rel=1e-3)
    heights = np.linspace(0, 0.4, 9)
    assert frame.outline.area_below(heights / 0.4) == pytest.approx((heights - heights**2 / 2) / 0.32, abs=1e-4)


def test_a_v_of_unequal_slabs_has_an_outline():
    contains, bounds = slabs([L], DEPTH, SPAN)
    frame = bent(
        *stepped(lambda points: contains(points) & ((points[:, 1] < 0.5) | (points[:, 2] < 0.2)), bounds, 0.0125)
    )
    assert len(frame.parts) == 2
    assert part_areas(frame).sum() == pytest.approx(SPAN * length_of(L) - 0.02, rel=0.015)
    assert outline_of(frame).fill == pytest.approx(1 - 0.02 / (SPAN * length_of(L)), abs=0.01)
