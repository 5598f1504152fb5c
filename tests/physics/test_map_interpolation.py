import itertools

import numpy as np
import pytest

from hxfoam.physics.map_interpolation import MapInterpolation

GRID = np.array(list(itertools.product([0, 30, 70, 130], [0, 1300, 2600])), float)


def ram_and_fan(places):
    speed, fan = (places / [50, 2000]).T
    return np.sqrt(speed**2 + 0.3 * speed * fan + fan**2 + 0.01)[:, None]


@pytest.mark.parametrize("failed", [[], [4], [4, 7]], ids=["grid", "one missing", "two missing"])
def test_a_flow_whose_square_is_quadratic_is_exact_on_a_grid_and_among_scattered_points(failed):
    random = np.random.default_rng(1)
    points = random.permutation(np.delete(GRID, failed, axis=0))
    places = random.uniform([0, 0], [130, 2600], (200, 2))
    interpolation = MapInterpolation(points)
    flows = interpolation.flows(places, ram_and_fan(points))
    assert flows == pytest.approx(ram_and_fan(places), rel=1e-9)
    weights = interpolation.weights(places)
    assert weights.min() >= 0
    assert weights @ points == pytest.approx(places, abs=0.01)
    assert interpolation.flows(points, ram_and_fan(points)) == pytest.approx(ram_and_fan(points), rel=1e-6)


@pytest.mark.parametrize("points", [GRID, np.delete(GRID, 4, axis=0)], ids=["grid", "scattered"])
def test_beyond_the_map_a_flow_keeps_its_slope(points):
    interpolation = MapInterpolation(points)
    place = np.array([[150.0, 1300]])
    assert interpolation.nearest(place) == pytest.approx(np.array([[130, 1300]]), rel=1e-5)
    assert interpolation.flows(place, 1 + points[:, :1] / 100).item() == pytest.approx(2.5, rel=1e-4)


def test_two_points_are_interpolated_linearly_along_their_line_only():
    interpolation = MapInterpolation(np.array([[0.0, 1000], [100, 3000]]))
    assert interpolation.flows(np.array([[25.0, 1500]]), np.array([[1.0], [5.0]])).item() == pytest.approx(2)
    assert interpolation.nearest(np.array([[100.0, 1000]])) == pytest.approx(np.array([[50, 2000]]))
