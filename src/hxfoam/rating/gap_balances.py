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
    order = (3, 1, 2, 0)  # each point's unknowns are numbered by y, then z, then gap
    bands = np.zeros((points, diagonal.size // points, gaps * rows + 1))
    for offset, values in (0, diagonal), (1, -to_next_gap), (gaps, -in_z), (gaps * rows, -in_y):
        bands[..., offset] += values.transpose(order).reshape(points, -1)
    right_sides = np.stack([source.transpose(order) for source in sources], axis=1)
    pressures = [
        solveh_banded(band.T, right.reshape(len(sources), -1).T, overwrite_ab=True, lower=True, check_finite=False).T
        for band, right in zip(bands, right_sides, strict=True)
    ]
    return np.reshape(pressures, right_sides.shape).transpose(1, 4, 2, 3, 0)


def mixed_in_gap(arriving: Array, flows: LateralLinks, gap: int, enthalpy: Array) -> tuple[Array, Array]:
    """Mix the air in one gap, by upwind advection between neighbouring cells.

    `arriving` is the mass flow from the upstream stage in kg/s, and `enthalpy` is that air's in J/kg. Both have the
    axes (y, z, point). Return each cell's mixed enthalpy, and the fraction of its air that came directly from upstream.
    """
    _, rows, points = arriving.shape
    from_left, from_below = (np.maximum(link_flows[gap], 0) for link_flows in flows.at_cells(_LOWER_SIDE))
    from_right, from_above = (np.maximum(-link_flows[gap], 0) for link_flows in flows.at_cells(_UPPER_SIDE))
    from_upstream = np.maximum(arriving, 0) + TINY
    entering = from_upstream + from_left + from_below + from_right + from_above
    neighbours = [(-rows, from_left), (-1, from_below), (1, from_above), (rows, from_right)]
    bands = np.zeros((points, 2 * rows + 1, entering.size // points))
    bands[:, rows] = 1
    for offset, flow in neighbours:
        bands[:, rows - offset] -= np.roll((flow / entering).reshape(-1, points).T, offset, axis=1)
    direct_fraction = from_upstream / entering
    upstream_parts = (direct_fraction * enthalpy).reshape(-1, points).T
    mixed = [
        solve_banded((rows, rows), band, part, check_finite=False)
        for band, part in zip(bands, upstream_parts, strict=True)
    ]
    return np.transpose(mixed).reshape(enthalpy.shape), direct_fraction
