"""The UA of each cell of a core in the CFD, whose mesh need not follow its tubes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.tube_flows import local_conductance
from hxfoam.exchangers.core_cells import CoreCells
from hxfoam.exchangers.performance import SAME_TEMPERATURE, CoreState, PassResult, TubeFlows
from hxfoam.physics.cells import cell_transfer, column_transfer
from hxfoam.physics.numerics import TINY, Array, Ints, Values, floats, solve_increasing

# A row of cells is left as it is if it passes no more than this share above what its tubes do.
SAME_DUTY = 1e-7


@dataclass(frozen=True, eq=False)
class CellConductances:
    """In W/K."""

    own: Array  # the cell's share by volume of what the core would have at its flows
    effective: Array  # less, where its one coolant stands for tubes with different flows


def cell_conductances(
    characteristic: Characteristic,
    zone: CoreCells,
    state: CoreState,
    flux: Array,
    tubes: TubeFlows | None,
    passes: Sequence[PassResult],
) -> CellConductances:
    """At each cell's air mass `flux`, and with the coolant of the `tubes` that it stands for."""
    volumes = zone.cells.volumes
    air_flow = np.abs(flux) * zone.core.area
    if tubes is None:
        ua = characteristic.conductance(air_flow, state) * volumes / volumes.sum()
        return CellConductances(ua, ua)
    held = zone.tubes
    relative = tubes.relative[held.strips]
    ua = local_conductance(characteristic.conductance, air_flow[held.cells], state, relative)
    air = air_flow[held.cells] * state.air_capacity / state.air_flow
    apart = _TubesApart(zone, ua, air + TINY, state.coolant_capacity * relative + TINY)
    effective = apart.as_one(_inlet_differences(state, passes))
    return CellConductances(held.mean(ua) * volumes / volumes.sum(), effective * volumes / volumes.sum())


def _inlet_differences(state: CoreState, passes: Sequence[PassResult]) -> Array:
    """How far the coolant enters each pass above the core's entering air, over that of the first pass."""
    differences = floats([one.inlet for one in passes]) - state.air_inlet
    return differences / differences[0] if abs(differences[0]) > SAME_TEMPERATURE else np.ones(len(passes))


@dataclass(frozen=True, eq=False)
class _TubesApart:
    """For each entry of `zone.tubes`, the UA and the two capacity rates of a core that is like that tube all over."""

    zone: CoreCells
    ua: Array
    air: Array
    coolant: Array

    def as_one(self, inlet_differences: Array) -> Array:
        """For each cell, the UA with which its tubes' mean flow passes what they do apart: ε·C_min = Σ w·(ε·C_min).

        Both sides are those of a whole pass in the cell's air, since a cell mixes away differences that grow over all
        of the pass's depth and length.
        """
        held = self.zone.tubes
        passes = self.zone.passes
        transfers = self._transfer(passes[held.cells], self.ua, self.air, self.coolant)
        apart = held.mean(transfers * self._driving(inlet_differences))

        ua, air, coolant = (held.mean(values) for values in (self.ua, self.air, self.coolant))
        differs = self._transfer(passes, ua, air, coolant) > (1 + SAME_DUTY) * apart

        def together(trial: Array) -> Array:
            return self._transfer(passes[differs], trial, air[differs], coolant[differs])

        if differs.any():
            ua[differs] = solve_increasing(together, apart[differs], 0, ua[differs], SAME_DUTY / 100)
        return ua

    def _transfer(self, passes: Ints | int, ua: Array, air: Array, coolant: Array) -> Array:
        """ε·C_min of these passes, from the whole core's UA and capacity rates."""
        arrangement = self.zone.core.arrangement
        shares = floats(arrangement.shares)[passes]
        transfer = column_transfer if arrangement.mixed else cell_transfer
        return transfer(ua * shares, air if arrangement.in_depth else air * shares, coolant)

    def _driving(self, inlet_differences: Array) -> Values:
        """Each tube's difference between its two inlets, over the mean of its cell.

        It is 1 unless passes lie front to back: the air behind a slow tube then reaches the next pass colder.
        """
        if not self.zone.core.arrangement.in_depth:
            return 1.0
        held = self.zone.tubes
        air = np.zeros(len(self.ua))
        own = np.zeros(len(self.ua))
        for number in reversed(range(len(inlet_differences))):
            difference = np.maximum(inlet_differences[number] - air, TINY)
            own = np.where(self.zone.passes[held.cells] == number, difference, own)
            air = air + difference * self._transfer(number, self.ua, self.air, self.coolant) / self.air
        return own / held.mean(own)[held.cells]
