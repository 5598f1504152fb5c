"""A grid of small heat exchangers, solved as one linear system because conduction also carries heat upstream.

Each cell has a wall between its coolant and its air, and the walls of neighbouring passes may be joined. Arrays have
the axes (layer along the air, station along the tubes, tube, point), and conductances are in W/K.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csc_matrix, identity
from scipy.sparse.linalg import splu

from hxfoam.physics.numerics import Array, Ints, Values, floats

Block = tuple[slice, slice, slice]  # layers, stations and tubes

# Below this NTU a stream's mean temperature lies halfway between its inlet and its outlet.
_MIN_NTU = 1e-5


def inlet_conductance(film: Values, capacity: Values, ntu: Values) -> Array:
    """Return K in W/K, the heat flow into a wall per kelvin of a stream's inlet temperature above the wall's.

    1/K = 1/film + f/C, where `film` is the film conductance and C the capacity rate, both in W/K. The stream's mean
    temperature lies at the fraction f = 1/(1 − e^−NTU) − 1/NTU of its change from inlet to outlet.

    >>> round(float(inlet_conductance(2.0, 1.0, 2.0)), 4)  # 1 − e^−2
    0.8647
    """
    ntu = np.maximum(ntu, _MIN_NTU)
    fraction = -1 / np.expm1(-ntu) - 1 / ntu
    return floats(1 / (1 / film + fraction / capacity))


@dataclass(frozen=True, eq=False)
class NetworkState:
    """The solution of a `CellNetwork`."""

    air: Array  # the temperatures on the planes between layers, the first and last included
    enthalpy: Array  # of each cell's coolant, as the mean of its two ends
    tanks: Array  # the coolant's enthalpy before each pass and after the last, with the axes (tank, point)
    duties: Array  # that each cell gives its air, in W


@dataclass(frozen=True, eq=False)
class CellNetwork:
    """The cells' flows and conductances, with the coolant's temperature linearised in its enthalpy.

    The coolant enters a cell at T = `intercept` + `slope`·h. Its enthalpy h, in J/kg, is 0 at the core's inlet.
    """

    passes: Sequence[Block]  # in the coolant's order, with stations as it meets them
    air_inlet: Array  # the air's inlet temperature, by station and tube
    air_rates: Array  # capacity rates; infinite where every layer meets the air fresh
    flows: Array  # of the coolant, in kg/s
    intercept: Array
    slope: Array
    to_air: Array  # the conductance from the wall to the air that enters the cell
    to_coolant: Array  # the conductance from the wall to the coolant that enters the cell
    bridges: Sequence[Array] = ()  # the fins' conductance from each pass's mean wall to the next's, by station and tube

    def solve(self) -> NetworkState:
        system = _LinearSystem()
        layers, *face = self.slope.shape
        air = system.unknowns((layers + 1, *face))
        walls = system.unknowns(self.slope.shape)
        tanks = system.unknowns((len(self.passes) + 1, face[-1]))
        entering, leaving = self._join_tubes(system, tanks)
        system.known(air[0], self.air_inlet)
        self._balance_cells(system, air, walls, entering, leaving)
        self._join_walls(system, walls)
        values = system.solve()
        duties = self.to_air * (values[walls] - values[air[:-1]])
        return NetworkState(values[air], (values[entering] + values[leaving]) / 2, values[tanks], duties)

    def _join_tubes(self, system: "_LinearSystem", tanks: Ints) -> tuple[Ints, Ints]:
        """Return the unknowns for the enthalpy into and out of each cell. A tank mixes the outflow of its pass."""
        leaving = system.unknowns(self.slope.shape)
        entering = np.empty_like(leaving)
        flows = np.broadcast_to(self.flows, leaving.shape)
        for number, block in enumerate(self.passes):
            entering[block][:, 0] = tanks[number]
            entering[block][:, 1:] = leaving[block][:, :-1]
            last = flows[block][:, -1]
            system.depends(tanks[number + 1], leaving[block][:, -1], last / last.sum(axis=(0, 1)))
        return entering, leaving

    def _balance_cells(self, system: "_LinearSystem", air: Ints, walls: Ints, entering: Ints, leaving: Ints) -> None:
        """Add each cell's energy balances: both streams approach the wall's temperature, and the wall stores no
        heat.
        """
        air_effectiveness = self.to_air / self.air_rates
        system.depends(air[1:], air[:-1], 1 - air_effectiveness)
        system.depends(air[1:], walls, air_effectiveness)

        enthalpy_drop = self.to_coolant / self.flows  # J/kg for each kelvin above the wall
        system.depends(leaving, entering, 1 - enthalpy_drop * self.slope)
        system.depends(leaving, walls, enthalpy_drop)
        system.known(leaving, -enthalpy_drop * self.intercept)

        coolant_weight = self.to_coolant / (self.to_coolant + self.to_air)
        system.depends(walls, entering, coolant_weight * self.slope)
        system.depends(walls, air[:-1], 1 - coolant_weight)
        system.known(walls, coolant_weight * self.intercept)

    def _join_walls(self, system: "_LinearSystem", walls: Ints) -> None:
        """Add the conduction through the fins between passes, spread uniformly over the layers of each pass."""
        wall_conductance = self.to_coolant + self.to_air
        for number, bridge in enumerate(self.bridges):
            heat = system.unknowns(bridge.shape)
            for sign, (layers, _, _) in zip((1, -1), self.passes[number : number + 2], strict=True):
                fraction = sign / len(walls[layers])
                system.depends(heat, walls[layers], fraction * bridge)
                system.depends(walls[layers], heat, -fraction / wall_conductance[layers])


@dataclass(eq=False)
class _LinearSystem:
    """The sparse system x = A·x + b, assembled from arrays of unknowns' indices that broadcast against each other."""

    count: int = 0
    terms: list[Sequence[Array]] = field(default_factory=list)  # of A: rows, columns and factors
    constants: list[Sequence[Array]] = field(default_factory=list)  # of b: rows and values

    def unknowns(self, shape: tuple[int, ...]) -> Ints:
        numbers = self.count + np.arange(math.prod(shape)).reshape(shape)
        self.count += numbers.size
        return numbers

    def depends(self, unknown: Ints, other: Ints, factor: Values) -> None:
        self.terms.append([part.ravel() for part in np.broadcast_arrays(unknown, other, factor)])

    def known(self, unknown: Ints, value: Values) -> None:
        self.constants.append([part.ravel() for part in np.broadcast_arrays(unknown, value)])

    def solve(self) -> Array:
        rows, columns, entries = map(np.concatenate, zip(*self.terms, strict=True))
        matrix = identity(self.count, format="csc") - csc_matrix((entries, (rows, columns)), (self.count, self.count))
        rows, values = map(np.concatenate, zip(*self.constants, strict=True))
        # The factors are too sparse to gain from SuperLU's dense blocks, and each unknown's own equation is its pivot.
        factors = splu(matrix, diag_pivot_thresh=0, relax=1, panel_size=1)
        return floats(factors.solve(np.bincount(rows, values, self.count)))
