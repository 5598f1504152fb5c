"""Treats a table's points as a curve, and measures how far one group of them lies from another."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import AIR_STATE, GAUGES
from hxfoam.model.table import Table
from hxfoam.physics.numerics import Array, Ints, Mask

# Repeated tests differ by less than this fraction. Groups of rows that differ by more are different curves.
REPEATABILITY = 0.04
MOST_GROUPS = 12
# Two conditions are the same within this fraction or, for temperatures, within this many kelvin.
_SAME_FRACTION = 0.02
_SAME_KELVIN = 2.0
# The most points of a group that are compared, and that are fitted.
_MOST_COMPARED = 40
_MOST_FITTED = 150


@dataclass(frozen=True, eq=False)
class CurvePoints:
    """A table's points as a result against one variable, with the other columns as parameters."""

    variable: Array
    result: Array
    parameters: list[tuple[Array, Array]]  # the values of each, and its tolerance at every point
    is_smooth: bool  # whether it may be interpolated between a few points
    is_fan: bool

    def offset(self, first: Ints, second: Ints) -> float:
        """Return the median relative distance of the points `first` from the curve of the `second`,
        where both overlap.
        """
        offsets = []
        for point in first[:: 1 + len(first) // _MOST_COMPARED]:
            alike = second
            for values, tolerance in self.parameters:
                alike = alike[np.abs(values[alike] - values[point]) <= tolerance[point]]
            expected = self._between(alike, self.variable[point])
            if expected is not None:
                scale = abs(expected) if self.result.min() > 0 else np.abs(self.result).max()
                offsets.append((self.result[point] - expected) / (scale or 1.0))
        return abs(float(np.median(offsets))) if len(offsets) > 1 else 0.0

    def _between(self, points: Ints, at: float) -> float | None:
        """Interpolate these points at one value of the variable, by a monotone cubic. Return None outside them."""
        levels, first = np.unique(self.variable[points], return_index=True)
        results = self.result[points][first]
        if at in levels:
            return float(results[levels == at][0])
        if not self.is_smooth or len(levels) < 3 or not levels[0] < at < levels[-1]:
            return None
        return float(PchipInterpolator(levels, results)(at))

    def differ(self, groups: Ints, least: float = REPEATABILITY) -> bool:
        """Return whether any two groups of points, numbered from 0, are different curves."""
        if not 1 <= groups.max() < MOST_GROUPS:
            return False
        members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
        return any(self.offset(a, b) > least for a, b in itertools.permutations(members, 2))

    def fitted_offset(self, group: Mask) -> float | None:
        """Return the relative offset of a group of points from the others' curves, or None if it is undetermined.

        A least-squares fit of r = a + b·v + c·v² + d·g, with g = 1 in the group, and an a and a b for each set of
        parameters. r and v are logarithms where both are positive, except for a fan, whose pressure falls to zero.
        """
        members = np.concatenate([_thinned(np.flatnonzero(side)) for side in (group, ~group)])
        variable = self.variable[members]
        result = self.result[members]
        is_power_law = variable.min() > 0 and result.min() > 0 and not self.is_fan
        if is_power_law:
            variable, result = np.log(variable), np.log(result)
        else:
            result = result / (np.abs(result).max() or 1.0)
        variable = (variable - variable.mean()) / (np.ptp(variable) or 1.0)
        curve = self._curve_numbers(members)
        on_curve = (curve[:, None] == np.arange(curve.max() + 1)).astype(float)
        terms = np.column_stack([on_curve, on_curve * variable[:, None], variable**2, group[members]])
        if np.linalg.matrix_rank(terms) == np.linalg.matrix_rank(terms[:, :-1]):
            return None
        return abs(float(np.linalg.lstsq(terms, result)[0][-1]))

    def _curve_numbers(self, points: Ints) -> Ints:
        """Number the curves from 0, so that points with the same parameters have the same number."""
        levels = [np.zeros(len(points), int)]
        for values, tolerance in self.parameters:
            order = np.argsort(values[points])
            is_new_level = np.diff(values[points][order]) > tolerance[points][order][1:]
            levels.append(np.append(0, np.cumsum(is_new_level))[np.argsort(order)])
        return np.unique(np.column_stack(levels), axis=0, return_inverse=True)[1].ravel()

    def covers_same_area(self, group: Mask) -> bool:
        """Return whether a group of a profile's points spans the same area as the others, at other positions."""
        coordinates = [self.variable, *(values for values, _ in self.parameters)]
        for values in coordinates:
            in_group = values[group]
            others = values[~group]
            overlap = min(in_group.max(), others.max()) - max(in_group.min(), others.min())
            if overlap < np.ptp(values) / 2:
                return False
        places = np.column_stack(coordinates)
        shared_places = set(map(tuple, places[group])) & set(map(tuple, places[~group]))
        return len(shared_places) < 2


def _thinned(points: Ints) -> Ints:
    return points[:: 1 + len(points) // _MOST_FITTED]


def curve_points(table: Table, options: TableOptions) -> CurvePoints | None:
    """Return a table's points, or None if it lacks a needed column or has only one point."""
    variables, *_, results = options.wanted.needs
    variable = table.first_of(*variables)
    result = table.first_of(*results)
    if variable is None or result is None or len(table) < 2:
        return None
    is_profile = options.purpose.endswith("profile")
    not_parameters = {variable, *results, *AIR_STATE, *GAUGES, "speed", *(() if is_profile else variables)}
    parameters = []
    for role in table.columns.keys() - not_parameters:
        values = table.values(role)
        is_temperature = table.columns[role].kind.startswith("temperature")
        parameters.append(
            (values, np.full(len(values), _SAME_KELVIN) if is_temperature else _SAME_FRACTION * abs(values))
        )
    return CurvePoints(
        table.values(variable), table.values(result), parameters, not is_profile, options.purpose in ("fan", "pump")
    )
