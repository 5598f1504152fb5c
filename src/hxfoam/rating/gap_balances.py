"""Mass and energy balances in the gaps between a duct's stages, where the air can flow sideways.

Arrays have the axes (gap or stage, y, z, point). Each cell of a gap is linked to its four neighbours and to the stages
upstream and downstream of it, so the linear systems are banded.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded, solveh_banded

from hxfoam.physics.numerics import TINY, Array

# Paddings for `np.pad` that turn values on links into values on cells: each cell gets the link on its lower side, or
# the link on its upper side.
_NO_PAD = (0, 0)
_LOWER_SIDE = (1, 0)
_UPPER_SIDE = (0, 1)


@dataclass(frozen=True, eq=False)
class LateralLinks:
    """A value, such as a conductance or a mass flow, on each link between two neighbouring cells of a gap."""

    in_y: Array  # on the link from each cell to the next one in y
    in_z: Array  # on the link from each cell to the next one in z

    def driven_by(self, pressure: Array) -> "LateralLinks":
        """Return the mass flows in kg/s that `pressure` drives through these conductances, which are in kg/(s·Pa)."""
        return LateralLinks(-self.in_y * np.diff(pressure, axis=1), -self.in_z * np.diff(pressure, axis=2))

    def at_cells(self, side: tuple[int, int]) -> tuple[Array, Array]:
        """Return the value on one side of each cell, in y and in z. It is zero at the duct's walls."""
        return np.pad(self.in_y, (_NO_PAD, side, _NO_PAD, _NO_PAD)), np.pad(
            self.in_z, (_NO_PAD, _NO_PAD, side, _NO_PAD)
        )


def gap_pressures(axial: Array, lateral: LateralLinks, sources: Array) -> Array:
    """Return the pressures in the gaps, in Pa, at which each cell's net outflow equals its mass source.

    `axial` and `lateral` are the conductances through the stages and within the gaps, in kg/(s·Pa). The pressure is
    zero upstream of the first stage and downstream of the last. `sources` is in kg/s, and has an extra leading axis for
    several right-hand sides.
    """
    gaps, _, rows, points = shape = sources.shape[1:]
    if gaps == 0:
        return sources
    in_y, in_z = lateral.at_cells(_UPPER_SIDE)
    to_next_gap = np.concatenate([axial[1:-1], np.zeros((1, *shape[1:]))])
    diagonal = axial[:-1] + axial[1:] + in_y + in_z + sum(lateral.at_cells(_LOWER_SIDE))
    diagonals = [(0, diagonal), (1, -to_next_gap), (gaps, -in_z), (gaps * rows, -in_y)]
    pressures = np.empty(sources.shape)
    for point in range(points):
        band = np.zeros((gaps * rows + 1, diagonal[..., point].size))
        for offset, values in diagonals:
            band[offset] += np.moveaxis(values[..., point], 0, -1).ravel()
        right_sides = np.moveaxis(sources[..., point], 1, -1)
        solution = solveh_banded(band, right_sides.reshape(len(right_sides), -1).T, lower=True, check_finite=False)
        pressures[..., point] = np.moveaxis(solution.T.reshape(right_sides.shape), -1, 1)
    return pressures


def mixed_in_gap(arriving: Array, flows: LateralLinks, gap: int, enthalpy: Array) -> tuple[Array, Array]:
    """Mix the air in one gap, by upwind advection between neighbouring cells.

    `arriving` is the mass flow from the upstream stage in kg/s, and `enthalpy` is that air's in J/kg. Both have the
    axes (y, z, point). Return each cell's mixed enthalpy, and the fraction of its air that came directly from upstream.
    """
    rows = arriving.shape[1]
    from_left, from_below = (np.maximum(link_flows[gap], 0) for link_flows in flows.at_cells(_LOWER_SIDE))
    from_right, from_above = (np.maximum(-link_flows[gap], 0) for link_flows in flows.at_cells(_UPPER_SIDE))
    from_upstream = np.maximum(arriving, 0) + TINY
    entering = from_upstream + from_left + from_below + from_right + from_above
    neighbours = [(-rows, from_left), (-1, from_below), (1, from_above), (rows, from_right)]
    mixed = np.empty(enthalpy.shape)
    for point in range(enthalpy.shape[-1]):
        band = np.zeros((2 * rows + 1, entering[..., point].size))
        band[rows] = 1
        for offset, flow in neighbours:
            band[rows - offset] -= np.roll((flow[..., point] / entering[..., point]).ravel(), offset)
        upstream_part = from_upstream[..., point] * enthalpy[..., point] / entering[..., point]
        mixed[..., point] = solve_banded((rows, rows), band, upstream_part.ravel(), check_finite=False).reshape(
            -1, rows
        )
    return mixed, from_upstream / entering
