import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from hxfoam.physics.anderson import Anderson
from hxfoam.physics.cells import cell_transfer, upwind_conductance
from hxfoam.physics.interpolation import MonotoneCubic
from hxfoam.physics.numerics import solve_from, solve_increasing
from hxfoam.physics.uniformity import uniformity_index


@pytest.mark.parametrize("count", [2, 3, 7])
def test_each_point_is_interpolated_on_its_own_monotone_cubic(count):
    random = np.random.default_rng(count)
    knots, values = np.sort(random.uniform(0, 5, count)), random.normal(size=(count, 4))
    x = random.uniform(-1, 6, (50, 4))
    inside = np.clip(x, knots[0], knots[-1])
    expected = [PchipInterpolator(knots, values[:, point])(inside[:, point]) for point in range(4)]
    assert MonotoneCubic(knots, values).each(x) == pytest.approx(np.transpose(expected))


def test_a_single_knot_gives_a_constant():
    assert MonotoneCubic(np.array([2.0]), np.array([5.0]))(np.array([1.0, 3.0])).tolist() == [5, 5]


def test_a_batch_of_roots_takes_the_nearer_end_for_a_target_out_of_range():
    factors = np.array([1.0, 2.0, 3.0, 4.0])
    roots = solve_increasing(lambda x: factors * x**3, np.array([8, 0.1, 81, 1e6]), 1.0, 5.0)
    assert roots == pytest.approx([2, 1, 3, 5], rel=1e-12)


def test_a_search_from_a_guess_ends_with_a_call_at_the_root():
    centres = np.array([-3.0, 0.0, 0.01, 4.0, 20.0])
    trials = []

    def function(x):
        trials.append(x)
        return np.tanh(x - centres)

    roots = solve_from(function, np.zeros(5), np.full(5, -10.0), np.full(5, 10.0), 1e-9)
    assert roots == pytest.approx([-3, 0, 0.01, 4, 10], abs=2e-9)
    assert np.array_equal(trials[-1], roots)


def test_anderson_solves_each_linear_problem_of_a_batch_in_one_step_more_than_it_has_unknowns():
    random = np.random.default_rng(0)
    matrices, constants = random.uniform(-0.5, 0.5, (4, 3, 3)), random.normal(size=(3, 4))
    constants[:, 0] = 0  # this point has converged from the start
    acceleration, x = Anderson(noise=1e-10), np.zeros((3, 4))
    for _ in range(4):
        x = acceleration.next(x, np.einsum("pij,jp->ip", matrices, x) + constants)
    assert x == pytest.approx(np.linalg.solve(np.eye(3) - matrices, constants.T[..., None])[..., 0].T)


def test_a_corrected_upwind_cell_passes_the_exact_duty():
    air, coolant = 3.0, 7.0
    exact = cell_transfer(1.5, air, coolant)
    k = float(upwind_conductance(exact, air, coolant))
    air_outlet, _ = np.linalg.solve([[air + k, -k], [-k, coolant + k]], [0, coolant])
    assert air * air_outlet == pytest.approx(exact)


def test_uniformity_of_petriks_ramp():
    assert uniformity_index(np.linspace(283.15, 303.15, 1001), np.ones(1001)) == pytest.approx(0.991, abs=5e-4)
