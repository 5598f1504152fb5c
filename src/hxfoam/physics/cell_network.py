"""A grid of small exchangers that is solved as a whole, since heat also flows against the streams.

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

# Below this NTU a stream's mean lies half way between its ends.
_LEAST_NTU = 1e-5


def inlet_conductance(film: Values, capacity: Values, ntu: Values) -> Array:
    """The heat into a wall for each kelvin by which a stream enters above it: 1/K = 1/film + f/C.

    The stream's mean temperature lies the share f = 1/(1 − e^−NTU) − 1/NTU of its way from inlet to outlet.

    >>> round(float(inlet_conductance(2.0, 1.0, 2.0)), 4)  # 1 − e^−2
    0.8647
    """
    ntu = np.maximum(ntu, _LEAST_NTU)
    share = -1 / np.expm1(-ntu) - 1 / ntu
    return floats(1 / (1 / film + share / capacity))


@dataclass(frozen=True, eq=False)
class NetworkState:
    air: Array  # the temperatures on the planes between layers, the first and last included
    enthalpy: Array  # of each cell's coolant, as the mean of its two ends
    tanks: Array  # the coolant's enthalpy before each pass and after the last, with the axes (tank, point)
    duties: Array  # that each cell gives its air, in W


@dataclass(frozen=True, eq=False)
class CellNetwork:
    """The coolant enters a cell at T = `intercept` + `slope`·h. Its enthalpy h, in J/kg, is 0 at the inlet."""

    passes: Sequence[Block]  # in the coolant's order, with stations as it meets them
    air_inlet: Array  # by station and tube
    air_rates: Array  # capacity rates; infinite where every layer meets the air fresh
    flows: Array  # of the coolant, in kg/s
    intercept: Array
    slope: Array
    to_air: Array  # from the wall to the air as it enters the cell
    to_coolant: Array  # likewise
    bridges: Sequence[Array] = ()  # by station and tube, from the mean wall of each pass to that of the next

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
        """The unknown enthalpies that enter and leave each cell. A tank mixes what leaves its pass."""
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
        """Each stream moves towards the wall's temperature, and the wall stores nothing."""
        approach = self.to_air / self.air_rates
        system.depends(air[1:], air[:-1], 1 - approach)
        system.depends(air[1:], walls, approach)

        fall = self.to_coolant / self.flows  # J/kg for each kelvin above the wall
        system.depends(leaving, entering, 1 - fall * self.slope)
        system.depends(leaving, walls, fall)
        system.known(leaving, -fall * self.intercept)

        pull = self.to_coolant / (self.to_coolant + self.to_air)
        system.depends(walls, entering, pull * self.slope)
        system.depends(walls, air[:-1], 1 - pull)
        system.known(walls, pull * self.intercept)

    def _join_walls(self, system: "_LinearSystem", walls: Ints) -> None:
        """The heat through a bridge leaves and enters the layers of a pass evenly."""
        held = self.to_coolant + self.to_air
        for number, bridge in enumerate(self.bridges):
            heat = system.unknowns(bridge.shape)
            for sign, (layers, _, _) in zip((1, -1), self.passes[number : number + 2], strict=True):
                share = sign / len(walls[layers])
                system.depends(heat, walls[layers], share * bridge)
                system.depends(walls[layers], heat, -share / held[layers])


@dataclass(eq=False)
class _LinearSystem:
    """x = A·x + b, built up in arrays of the unknowns' numbers, which broadcast against each other."""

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
