"""A Wilson-plot fit: the conductance of a core as thermal resistances in series, fitted to measured points."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from hxfoam.physics.numerics import TINY, Array, Values, floats

# Film coefficients grow as a power of the flow, with an exponent from about 0.2 (laminar) to 0.8 (turbulent). Where the
# points do not determine it, the usual exponents for fins and for tubes are used.
AIR_EXPONENTS = 0.2, 0.8
USUAL_AIR_EXPONENT = 0.6
COOLANT_EXPONENTS = 0.2, 0.8
USUAL_COOLANT_EXPONENT = 0.8
# Flows within this factor of each other count as one *level*, since a test rig scatters by that much.
SCATTER = 1.05
# The exponents are searched on a grid of GRID × GRID pairs, which is narrowed ZOOMS times by the factor ZOOM.
GRID = 9
ZOOMS = 9
ZOOM = 2.5
# In a table with at least LONG_LOG points, those within POOL_STEP of each other in the logarithms of both flows are
# averaged.
LONG_LOG = 2000
POOL_STEP = 0.02
AIR, COOLANT, WALL = range(3)  # the indices of the three terms


@dataclass(frozen=True)
class SeriesResistance:
    """A core's thermal resistance in K/W, for mass flows in kg/s. No coefficient is negative.

    1/UA = air·ṁ_air^−air_exponent + coolant·ṁ_coolant^−coolant_exponent + wall
    """

    air: float
    air_exponent: float
    coolant: float
    coolant_exponent: float
    wall: float

    def ua(self, air_flow: Values, coolant_flow: Values) -> Array:
        """Return UA in W/K."""
        air = self.air * np.maximum(air_flow, TINY) ** -self.air_exponent
        coolant = self.coolant * np.maximum(coolant_flow, TINY) ** -self.coolant_exponent
        return 1 / (air + coolant + self.wall)


def count_levels(flows: Array) -> int:
    """Return the number of flows that differ from each other by more than a test rig's scatter."""
    count = 0
    reached = 0.0
    ordered = np.sort(flows)
    while (index := np.searchsorted(ordered, reached, side="right")) < len(ordered):
        count += 1
        reached = SCATTER * ordered[index]
    return count


@dataclass(frozen=True, eq=False)
class _Points:
    air_flow: Array
    coolant_flow: Array
    ua: Array
    weights: Array  # of each relative error in UA


def fit_series(air_flow: Array, coolant_flow: Array, ua: Array, sensitivity: Array) -> SeriesResistance:
    """Fit the law by least squares on the relative error in duty. `sensitivity` is each point's d ln(duty)/d ln(UA).

    Only those constants are fitted that the points can determine. An exponent is fitted if its flow has at least three
    levels. The wall's resistance can be separated from the films' only by the curvature of the data, so it is left in
    their terms unless the air flow has at least four levels.
    """
    air_levels = count_levels(air_flow)
    coolant_levels = count_levels(coolant_flow)
    points = _pooled(_Points(air_flow, coolant_flow, ua, np.maximum(sensitivity, 1e-3)))
    optional = [
        term for term, is_determined in ((COOLANT, coolant_levels > 1), (WALL, air_levels > 3)) if is_determined
    ]
    free_air = air_levels > 2 or (air_levels == 2 and coolant_levels == 1)
    free_coolant = coolant_levels > 2 and len(points.ua) > len(optional) + 2
    air_range = AIR_EXPONENTS if free_air else (USUAL_AIR_EXPONENT,) * 2
    coolant_range = COOLANT_EXPONENTS if free_coolant else (USUAL_COOLANT_EXPONENT,) * 2
    return _best_fit(points, floats([air_range, coolant_range]), optional)


def _best_fit(points: _Points, bounds: Array, optional: list[int]) -> SeriesResistance:
    """Search ever finer grids for the best pair of exponents. `bounds` holds the air's range, then the coolant's."""
    centres = bounds.mean(axis=1)
    reaches = np.ptp(bounds, axis=1) / 2
    for _ in range(ZOOMS):
        n, k = (
            np.unique(np.clip(centre + reach * np.linspace(-1, 1, GRID), *limits))
            for centre, reach, limits in zip(centres, reaches, bounds, strict=True)
        )
        columns = points.air_flow ** -n[:, None, None], points.coolant_flow ** -k[None, :, None], 1.0
        design = np.stack(np.broadcast_arrays(*columns), axis=-1) * (points.ua * points.weights)[:, None]
        costs, solutions = non_negative(design, points.weights, optional)
        best = np.unravel_index(np.argmin(costs), costs.shape)
        centres = floats([n[best[0]], k[best[1]]])
        reaches = reaches / ZOOM
    air, coolant, wall = solutions[best].tolist()
    return SeriesResistance(air, float(centres[0]), coolant, float(centres[1]), wall)


def _pooled(points: _Points) -> _Points:
    """Reduce a long table to the weighted geometric means of points that are close together in both flows."""
    if len(points.ua) < LONG_LOG:
        return points
    air_cell, coolant_cell = (np.round(np.log(flow) / POOL_STEP) for flow in (points.air_flow, points.coolant_flow))
    _, group = np.unique(air_cell * 1e6 + coolant_cell, return_inverse=True)
    total = np.bincount(group, points.weights**2)

    def mean(values: Array) -> Array:
        return np.exp(np.bincount(group, np.log(values) * points.weights**2) / total)

    return _Points(mean(points.air_flow), mean(points.coolant_flow), mean(points.ua), np.sqrt(total))


def non_negative(design: Array, target: Array, optional: list[int]) -> tuple[Array, Array]:
    """Return the squared error and the coefficients of a non-negative least-squares fit, for each design matrix.

    The last two axes of `design` are (test point, term). The fit uses the air's term, whose coefficient must be
    positive, and the `optional` terms. If the best fit leaves out the air's term, optional terms are left out
    instead. The error is infinite if no fit has a positive air term.
    """
    all_terms, *subsets = (
        [AIR, *chosen] for size in range(len(optional), -1, -1) for chosen in combinations(optional, size)
    )
    squared_errors = np.full(design.shape[:-2], np.inf)
    solutions = np.zeros((*squared_errors.shape, design.shape[-1]))
    for index in np.ndindex(squared_errors.shape):
        for terms in (all_terms, *subsets):
            coefficients, error = nnls(design[index][:, terms], target)
            if coefficients[0] > 0 and error**2 < squared_errors[index]:
                squared_errors[index] = error**2
                solutions[index] = 0
                solutions[index][terms] = coefficients
                if terms is all_terms:
                    break
    return squared_errors, solutions
