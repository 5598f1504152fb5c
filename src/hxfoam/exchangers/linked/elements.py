"""The elements model as one thermal network, with the coolant's enthalpy as an unknown.

Arrays have the axes (layer, station, tube, point).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.geometry import GeometryConductance
from hxfoam.exchangers.face import FACE
from hxfoam.exchangers.performance import CoreState, PassResult, Performance, ResolvedPerformance
from hxfoam.exchangers.single_phase.analytic import state_at
from hxfoam.exchangers.single_phase.elements import ALL, BLOCKED_TUBE_FLOW, MOST_SWEEPS, TOLERANCE, Elements, Sweep
from hxfoam.physics.cell_network import CellNetwork, NetworkState, inlet_conductance
from hxfoam.physics.manifold import MIN_RELATIVE_FLOW
from hxfoam.physics.numerics import TINY, Array, floats, midpoints
from hxfoam.physics.points import PerPoint

# Later iterations are under-relaxed by one half, which a sharply peaked specific heat may need.
UNDAMPED_ITERATIONS = 12
# A change of duty that corresponds to less than this in the coolant's temperature, in K, is round-off.
ROUND_OFF = 1e-7


@dataclass(frozen=True, eq=False)
class LinkedSweep(Sweep):
    """The elements' solution, with the results that only the network gives."""

    network: NetworkState
    cooling: PerPoint  # the Joule–Thomson cooling of the coolant at the outlet, in K
    duty_with_cut_fins: PerPoint  # the approximate duty if the fins were cut between the passes, in W


def follows_pressure(characteristic: Characteristic) -> bool:
    """Return whether the coolant's temperature is evaluated at its local pressure.

    That is done only for a core given by its geometry. The UA from a measured table includes the effect already.
    """
    coolant = characteristic.core.coolant
    sides = characteristic.sides
    return bool(
        sides and sides.coolant.corrects_properties and coolant.is_supercritical and not coolant.feeds_another_core
    )


@dataclass(frozen=True, eq=False)
class LinkedElements(Elements):
    """Solves the elements by Newton's method, linearising the coolant's T(h) about the previous iteration."""

    element_ntu = 0.2  # finer elements change the duty by less than 0.05 %

    @classmethod
    def largest_pass_conductance(cls, characteristic: Characteristic, lumped: Performance) -> PerPoint:
        bridge = characteristic.bridge
        return super().largest_pass_conductance(characteristic, lumped) + (bridge.bare_conductance if bridge else 0.0)

    def solve(self, lumped: Performance, restart: object = None) -> LinkedSweep:
        """Iterate from `restart` if that is a state on the same grid, and otherwise from the analytic result."""
        can_restart = isinstance(restart, NetworkState) and restart.duties.shape == self._shape
        last = cast(NetworkState, restart) if can_restart else self._first_guess(lumped)
        for iteration in range(MOST_SWEEPS):
            state = state_at(self.air, self.coolant, last.duties.sum(axis=ALL))
            solved_state = self._network(last, state).solve()
            change = np.abs(solved_state.tanks - last.tanks).max(axis=0) * self.coolant.mass_flow
            allowed = TOLERANCE * np.abs(solved_state.duties.sum(axis=ALL)) + ROUND_OFF * lumped.coolant_capacity
            if (can_restart or iteration > 0) and not np.any(change > allowed):
                break
            last = solved_state if iteration < UNDAMPED_ITERATIONS else _half_way(last, solved_state)
        return self._to_temperatures(solved_state, state)

    def result(self, sweep: Sweep) -> ResolvedPerformance:
        """Return the results. Each pass's duty is the heat that its coolant loses, including that through the fins."""
        assert isinstance(sweep, LinkedSweep)
        plain = super().result(sweep)
        losses = -np.diff(sweep.network.tanks, axis=0) * self.coolant.mass_flow
        passes = tuple(map(PassResult, losses, sweep.tanks[:-1], sweep.tanks[1:]))
        total = plain.performance.throttled(sweep.cooling)
        total = replace(total, fin_conduction_loss=np.abs(sweep.duty_with_cut_fins - total.duty) / total.duty_scale)
        return replace(plain, performance=total, passes=passes, restart=sweep.network)

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return len(self.grid.layer_fractions), *self.flux.shape

    @cached_property
    def _volume_fractions(self) -> Array:
        """Each element's fraction of the core's volume."""
        return self.grid.layer_fractions * self.grid.areas / self.characteristic.core.area

    def _first_guess(self, lumped: Performance) -> NetworkState:
        """Return a state in which the analytic duty is spread uniformly over the core."""
        tanks = np.multiply.outer(self.grid.arrangement.bounds, -lumped.duty / self.coolant.mass_flow)
        enthalpy = self._along_tubes(np.broadcast_to(self._volume_fractions, self._shape))[0] * tanks[-1]
        air = np.broadcast_to(lumped.state.air_temperature, (self._shape[0] + 1, *self.flux.shape))
        return NetworkState(air, enthalpy, tanks, np.broadcast_to(self._volume_fractions * lumped.duty, self._shape))

    def _network(self, last: NetworkState, state: CoreState) -> CellNetwork:
        """Return the thermal network, linearised about the `last` state."""
        fluid = self.coolant.fluid
        isobaric = fluid.heated(self.coolant.temperature, last.enthalpy)
        specific_heat = fluid.specific_heat(isobaric)
        cooling = fluid.joule_thomson(isobaric) * self._cumulative_dp(isobaric, state)[0]
        flows = self.coolant.mass_flow * self.grid.coolant_fractions
        if self.relative is not None:
            flows = flows * np.maximum(self.relative, BLOCKED_TUBE_FLOW)

        is_backflow = self.flux < 0  # reverse flow is divided among the layers, as if they were in parallel
        air_rates = self._air_rates(last) * np.where(is_backflow, self.grid.layer_fractions, 1) + TINY
        outer, inner = self._conductances(state)
        bridges = self._bridges(state, outer, inner)
        inner = self._local_inner(inner, isobaric)
        air_ntu = self._volume_fractions / (1 / outer + 1 / inner) / air_rates
        coolant_rates = flows * specific_heat
        coolant_ntu = -air_rates * np.expm1(-air_ntu) / coolant_rates
        mixed_outlet = self.air.fluid.mixed(np.maximum(self.flux, 0) * self.grid.areas, last.air[-1], FACE)
        return CellNetwork(
            passes=self.grid.passes,
            air_inlet=self.entering(mixed_outlet),
            air_rates=np.where(is_backflow, np.inf, air_rates),
            flows=flows,
            intercept=isobaric - cooling - last.enthalpy / specific_heat,
            slope=1 / specific_heat,
            to_air=inlet_conductance(outer * self._volume_fractions, air_rates, air_ntu),
            to_coolant=inlet_conductance(inner * self._volume_fractions, coolant_rates, coolant_ntu),
            bridges=bridges,
        )

    def _air_rates(self, solved: NetworkState) -> Array:
        """Return the air's capacity rate through each element, in W/K."""
        return np.abs(self.flux) * self.grid.areas * self.air.fluid.specific_heat(midpoints(solved.air))

    def _conductances(self, state: CoreState) -> tuple[Array, Array]:
        """Return the whole core's conductances from the fin roots to the air and to the coolant, in W/K.

        They are given by station and tube. Without a geometry, all resistance is assigned to the coolant side.
        """
        law = self.characteristic.conductance
        if not isinstance(law, GeometryConductance):
            return floats(np.inf), self.local_conductances(law, state) + TINY
        air_flow = np.abs(self.flux) * self.characteristic.core.area
        return law.outer(air_flow, state), self.local_conductances(law.inner, state) + TINY

    def _local_inner(self, inner: Array, temperatures: Array) -> Array:
        """Return the conductance to the coolant in W/K. A gas cooler's is evaluated at each element's temperature."""
        sides = self.characteristic.sides
        if not (sides and sides.coolant.corrects_properties and self.coolant.is_supercritical):
            return inner
        relative = 1.0 if self.relative is None else self.relative
        flow = self.coolant.mass_flow * np.maximum(relative, MIN_RELATIVE_FLOW)
        film = sides.coolant.conductance(flow, self.coolant.fluid, temperatures)
        return (relative > 0) / (sides.wall_resistance + 1 / film) + TINY

    def _bridges(self, state: CoreState, outer: Array, inner: Array) -> list[Array]:
        """Return the conductance through the fins from each pass to the next, in W/K, by station and tube."""
        core = self.characteristic.core
        bridge = self.characteristic.bridge
        law = self.characteristic.conductance
        if not (bridge and isinstance(law, GeometryConductance)):
            return []
        film = law.film(np.abs(self.flux) * core.area, state)
        areas = self.grid.areas / core.area * (1 if self.relative is None else self.relative > 0)
        return [areas * whole for whole in bridge.between_passes(core.arrangement.pass_fractions, film, outer + inner)]

    def _cumulative_dp(self, isobaric: Array, state: CoreState) -> tuple[Array, Array]:
        """Return the pressure drop in Pa from the inlet to each element, and to each tank.

        The core's total is distributed in proportion to length·ρ·v².
        """
        if not follows_pressure(self.characteristic):
            return floats(0.0), np.zeros((len(self.grid.passes) + 1, 1))
        losses = self._volume_fractions / self.coolant.fluid.density(isobaric)
        for block, fraction in zip(self.grid.passes, self.grid.arrangement.pass_fractions, strict=True):
            losses[block] /= fraction**3
        _, dp = self.characteristic.coolant_flow(state, self.coolant.pressure)
        at_elements, at_tanks = self._along_tubes(losses)
        return at_elements * dp, at_tanks * dp

    def _along_tubes(self, amounts: Array) -> tuple[Array, Array]:
        """Accumulate `amounts` along the coolant's path, as fractions of their total.

        Return the values in the middle of each station, and those in each tank.
        """
        passed = np.empty(self._shape)
        tanks = [np.zeros(self._shape[-1])]
        for block in self.grid.passes:
            by_station = amounts[block].sum(axis=(0, 2), keepdims=True)
            passed[block] = tanks[-1] + by_station.cumsum(axis=1) - by_station / 2
            tanks.append(tanks[-1] + by_station.sum(axis=ALL))
        return passed / tanks[-1], floats(tanks) / tanks[-1]

    def _to_temperatures(self, solved_state: NetworkState, state: CoreState) -> LinkedSweep:
        """Convert the network's solution from enthalpies to temperatures."""
        fluid = self.coolant.fluid
        inside = fluid.heated(self.coolant.temperature, solved_state.enthalpy)
        tanks = fluid.heated(self.coolant.temperature, solved_state.tanks)
        dp_to_elements, dp_to_tanks = self._cumulative_dp(inside, state)
        cooling = fluid.joule_thomson(tanks) * dp_to_tanks
        with_cut_fins = solved_state
        if self.characteristic.bridge:
            with_cut_fins = replace(self._network(solved_state, state), bridges=()).solve()
        return LinkedSweep(
            air=solved_state.air,
            coolant=inside - fluid.joule_thomson(inside) * dp_to_elements,
            duties=solved_state.duties,
            tanks=tanks - cooling,
            ua=self.local_conductances(self.characteristic.conductance, state) * self._volume_fractions.sum(axis=0),
            air_rates=self._air_rates(solved_state),
            network=solved_state,
            cooling=cooling[-1],
            duty_with_cut_fins=with_cut_fins.duties.sum(axis=ALL),
        )


def _half_way(one: NetworkState, other: NetworkState) -> NetworkState:
    """Return the mean of two states."""
    return NetworkState(**{name: (value + getattr(other, name)) / 2 for name, value in vars(one).items()})
