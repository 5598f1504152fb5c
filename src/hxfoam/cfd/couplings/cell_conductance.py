"""The conductance UA of each of a core's cells in the CFD. A cell may contain several tubes with different flows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.tube_flows import local_conductance
from hxfoam.exchangers.core_cells import CoreCells
from hxfoam.exchangers.performance import SAME_TEMPERATURE, CoreState, PassResult, TubeFlows
from hxfoam.physics.cells import cell_transfer, column_transfer
from hxfoam.physics.numerics import TINY, Array, Ints, Values, floats, solve_increasing

# A cell's UA is corrected only if its duty would exceed that of its separate tubes by more than this fraction.
SAME_DUTY = 1e-7


@dataclass(frozen=True, eq=False)
class CellConductances:
    """The UA of each cell, in W/K."""

    nominal: Array  # the core's UA at the cell's flows, times the cell's fraction of the core's volume
    effective: Array  # the same, reduced where the cell's one coolant stream represents tubes with different flows


def cell_conductances(
    characteristic: Characteristic,
    zone: CoreCells,
    state: CoreState,
    flux: Array,
    tubes: TubeFlows | None,
    passes: Sequence[PassResult],
) -> CellConductances:
    """Return each cell's UA at its air mass `flux`, in kg/(m²·s), and at the coolant flows of the `tubes` in it."""
    volumes = zone.cells.volumes
    air_flow = np.abs(flux) * zone.core.area
    if tubes is None:
        ua = characteristic.conductance(air_flow, state) * volumes / volumes.sum()
        return CellConductances(ua, ua)
    overlap = zone.tubes
    relative_flows = tubes.relative[overlap.strips]
    ua = local_conductance(characteristic.conductance, air_flow[overlap.cells], state, relative_flows)
    air_capacity = air_flow[overlap.cells] * state.air_capacity / state.air_flow
    separate = _SeparateTubes(zone, ua, air_capacity + TINY, state.coolant_capacity * relative_flows + TINY)
    effective = separate.equivalent_ua(_inlet_differences(state, passes))
    return CellConductances(overlap.mean(ua) * volumes / volumes.sum(), effective * volumes / volumes.sum())


def _inlet_differences(state: CoreState, passes: Sequence[PassResult]) -> Array:
    """Return T_coolant,in − T_air,in of each pass, relative to that of the first. T_air,in is the core's air inlet."""
    differences = floats([result.inlet for result in passes]) - state.air_inlet
    return differences / differences[0] if abs(differences[0]) > SAME_TEMPERATURE else np.ones(len(passes))


@dataclass(frozen=True, eq=False)
class _SeparateTubes:
    """The tubes in each cell, treated one by one.

    For each entry of `zone.tubes`, the arrays hold the UA and the air's and coolant's capacity rates, in W/K, that the
    whole core would have if it had that tube's flows everywhere.
    """

    zone: CoreCells
    ua: Array
    air: Array
    coolant: Array

    def equivalent_ua(self, inlet_differences: Array) -> Array:
        """Return for each cell the UA with which its tubes' mean flow transfers as much heat as the separate tubes.

        The condition is ε·C_min = Σ w·(ε·C_min), where w is each tube's fraction of the cell. Both sides are evaluated
        for a whole pass in the cell's air, since a cell mixes away differences that grow over all of the pass's depth
        and length.
        """
        overlap = self.zone.tubes
        passes = self.zone.passes
        transfers = self._transfer(passes[overlap.cells], self.ua, self.air, self.coolant)
        separate = overlap.mean(transfers * self._relative_inlet_difference(inlet_differences))

        ua, air, coolant = (overlap.mean(values) for values in (self.ua, self.air, self.coolant))
        differs = self._transfer(passes, ua, air, coolant) > (1 + SAME_DUTY) * separate

        def lumped_transfer(trial: Array) -> Array:
            return self._transfer(passes[differs], trial, air[differs], coolant[differs])

        if differs.any():
            ua[differs] = solve_increasing(lumped_transfer, separate[differs], 0, ua[differs], SAME_DUTY / 100)
        return ua

    def _transfer(self, passes: Ints | int, ua: Array, air: Array, coolant: Array) -> Array:
        """Return ε·C_min of these passes in W/K, from the whole core's UA and capacity rates."""
        arrangement = self.zone.core.arrangement
        fractions = floats(arrangement.pass_fractions)[passes]
        transfer = column_transfer if arrangement.mixed else cell_transfer
        return transfer(ua * fractions, air if arrangement.in_depth else air * fractions, coolant)

    def _relative_inlet_difference(self, inlet_differences: Array) -> Values:
        """Return each tube's T_coolant,in − T_air,in, relative to the mean over its cell.

        It is 1 unless the passes are stacked in depth. Then the air downstream of a slow tube reaches the next pass
        colder.
        """
        if not self.zone.core.arrangement.in_depth:
            return 1.0
        overlap = self.zone.tubes
        air_rise = np.zeros(len(self.ua))
        by_tube = np.zeros(len(self.ua))
        for number in reversed(range(len(inlet_differences))):
            difference = np.maximum(inlet_differences[number] - air_rise, TINY)
            by_tube = np.where(self.zone.passes[overlap.cells] == number, difference, by_tube)
            air_rise = air_rise + difference * self._transfer(number, self.ua, self.air, self.coolant) / self.air
        return by_tube / overlap.mean(by_tube)[overlap.cells]
