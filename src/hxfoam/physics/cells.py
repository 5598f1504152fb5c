"""A core as a grid of small crossflow exchangers: the march through the grid, and the conductance of one cell.

Arrays have the axes (layer along the air, station along the tubes, tube), and may have an axis of operating points
after them. The arguments `air` and `coolant` are capacity rates in W/K. A cell's *transfer* is ε·C_min, its duty
per kelvin of inlet temperature difference, in W/K.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.effectiveness import crossflow_unmixed
from hxfoam.physics.numerics import TINY, Array, Values, decay_mean, floats

# The corrected conductance grows without bound as the streams leave a cell at one temperature, and the
# solver's coupling slows with it. They are kept this fraction of the inlet difference apart.
SMALLEST_APPROACH = 0.005


def cell_transfer(ua: Values, air: Values, coolant: Values) -> Array:
    """Return ε·C_min in W/K for a crossflow cell with both streams unmixed."""
    c_min = np.maximum(np.minimum(air, coolant), TINY)
    c_max = np.maximum(np.maximum(air, coolant), TINY)
    return c_min * crossflow_unmixed(np.minimum(ua / c_min, 50.0), c_min / c_max)


def column_transfer(ua: Values, air: Values, coolant: Values) -> Array:
    """Return ε·C_min in W/K for a column of cells through the whole depth of a tube whose coolant is mixed."""
    max_transfer = -air * np.expm1(-ua / np.maximum(air, TINY))
    return max_transfer * decay_mean(max_transfer / coolant)


def upwind_conductance(transfer: Values, air: Values, coolant: Values, layers: Values = 1) -> Array:
    """Return the conductance K, in W/K, with which an upwind finite-volume cell has the given ε·C_min.

    Such a cell exchanges heat at its outlet difference, so K = ε·C_min / (1 − ε·(1 + C_r)). Where
    `layers` air cells share one coolant cell, K is that of each of them.
    """
    air = np.maximum(air, TINY)
    coolant_left = np.maximum(1 - transfer / floats(coolant), TINY)
    approach = np.maximum(coolant_left - transfer / air, SMALLEST_APPROACH / layers)
    return air * np.expm1(np.log1p(transfer / air / approach) / layers)


def upwind_transfer(conductance: Values, air: Values, coolant: Values, layers: int = 1) -> Array:
    """Return the ε·C_min that the solver's upwind cell has at this conductance: the inverse of `upwind_conductance`."""
    max_transfer = -air * np.expm1(-layers * np.log1p(conductance / floats(air)))
    return max_transfer / (1 + max_transfer / coolant)


@dataclass(frozen=True, eq=False)
class PassSolution:
    """The temperatures in K throughout one pass, and each cell's duty in W."""

    air: Array  # at the planes between layers, the first and last included
    coolant: Array  # at the planes between stations
    duty: Array


def march(transfer: Array, air: Array, coolant: Array, air_inlet: Array, coolant_inlet: Values) -> PassSolution:
    """Solve one pass, the coolant entering at the first station and the air at the first layer.

    All cells on a diagonal are independent, so they are solved together.
    """
    layers, stations, *others = transfer.shape
    air_effectiveness = np.broadcast_to(transfer / np.maximum(air, TINY), transfer.shape)
    coolant_effectiveness = np.broadcast_to(transfer / coolant, transfer.shape)
    air_out = np.empty((layers + 1, stations, *others))
    air_out[0] = air_inlet
    coolant_out = np.empty((layers, stations + 1, *others))
    coolant_out[:, 0] = coolant_inlet
    for diagonal in range(layers + stations - 1):
        i = np.arange(max(0, diagonal - stations + 1), min(layers, diagonal + 1))
        j = diagonal - i
        cold = air_out[i, j]
        hot = coolant_out[i, j]
        difference = hot - cold
        air_out[i + 1, j] = cold + air_effectiveness[i, j] * difference
        coolant_out[i, j + 1] = hot - coolant_effectiveness[i, j] * difference
    return PassSolution(air_out, coolant_out, transfer * (coolant_out[:, :-1] - air_out[:-1]))
