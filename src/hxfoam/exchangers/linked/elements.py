"""The elements of a core solved as one network, in the coolant's enthalpy. Axes are (layer, station, tube, point)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.geometry import BuiltConductance
from hxfoam.exchangers.face import FACE
from hxfoam.exchangers.performance import CoreState, PassResult, Performance, Resolved
from hxfoam.exchangers.single_phase.analytic import state_at
from hxfoam.exchangers.single_phase.elements import ALL, MOST_SWEEPS, TOLERANCE, TRICKLE, Elements, Sweep
from hxfoam.physics.cell_network import CellNetwork, NetworkState, inlet_conductance
from hxfoam.physics.manifold import LEAST_FLOW
from hxfoam.physics.numerics import TINY, Array, floats, midpoints
from hxfoam.physics.points import PerPoint

# After so many sweeps only half of each change is taken: a sharply peaked specific heat may need that.
UNDAMPED_SWEEPS = 12
# A change of duty below that of this many kelvin in the coolant is round-off.
ROUND_OFF = 1e-7


@dataclass(frozen=True, eq=False)
class LinkedSweep(Sweep):
    network: NetworkState
    cooling: PerPoint  # of the leaving coolant by its loss of pressure, in K
    duty_apart: PerPoint  # about what the core would pass if its fins were cut


def follows_pressure(characteristic: Characteristic) -> bool:
    """Whether the coolant's temperature is that of its local pressure. A table's UA has that effect in it already."""
    coolant = characteristic.core.coolant
    sides = characteristic.sides
    return bool(sides and sides.coolant.follows_properties and coolant.is_supercritical and not coolant.is_handed_on)


@dataclass(frozen=True, eq=False)
class LinkedElements(Elements):
    """Newton's method: each sweep takes the coolant's temperature as linear in enthalpy about the last one's."""

    element_ntu = 0.2  # finer elements move the duty by under 0.05 %

    @classmethod
    def felt_by_coolant(cls, characteristic: Characteristic, lumped: Performance) -> PerPoint:
        bridge = characteristic.bridge
        return super().felt_by_coolant(characteristic, lumped) + (bridge.still if bridge else 0.0)

    def solve(self, lumped: Performance, restart: object = None) -> LinkedSweep:
        """From the `restart` of a like result if it has this grid, and else from the lumped model's duty."""
        fits = isinstance(restart, NetworkState) and restart.duties.shape == self._shape
        last = cast(NetworkState, restart) if fits else self._first_guess(lumped)
        for count in range(MOST_SWEEPS):
            state = state_at(self.air, self.coolant, last.duties.sum(axis=ALL))
            found = self._network(last, state).solve()
            change = np.abs(found.tanks - last.tanks).max(axis=0) * self.coolant.mass_flow
            allowed = TOLERANCE * np.abs(found.duties.sum(axis=ALL)) + ROUND_OFF * lumped.coolant_capacity
            if (fits or count > 0) and not np.any(change > allowed):
                break
            last = found if count < UNDAMPED_SWEEPS else _half_way(last, found)
        return self._described(found, state)

    def result(self, sweep: Sweep) -> Resolved:
        """A pass's duty is what its coolant loses."""
        assert isinstance(sweep, LinkedSweep)
        plain = super().result(sweep)
        losses = -np.diff(sweep.network.tanks, axis=0) * self.coolant.mass_flow
        passes = tuple(map(PassResult, losses, sweep.tanks[:-1], sweep.tanks[1:]))
        total = plain.performance.throttled(sweep.cooling)
        total = replace(total, lost_to_fins=np.abs(sweep.duty_apart - total.duty) / total.duty_scale)
        return replace(plain, performance=total, passes=passes, restart=sweep.network)

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return len(self.grid.layer_shares), *self.flux.shape

    @cached_property
    def _shares(self) -> Array:
        """Of the core's volume."""
        return self.grid.layer_shares * self.grid.areas / self.characteristic.core.area

    def _first_guess(self, lumped: Performance) -> NetworkState:
        """The lumped duty, spread evenly."""
        tanks = np.multiply.outer(self.grid.arrangement.bounds, -lumped.duty / self.coolant.mass_flow)
        enthalpy = self._along_tubes(np.broadcast_to(self._shares, self._shape))[0] * tanks[-1]
        air = np.broadcast_to(lumped.state.air_temperature, (self._shape[0] + 1, *self.flux.shape))
        return NetworkState(air, enthalpy, tanks, np.broadcast_to(self._shares * lumped.duty, self._shape))

    def _network(self, last: NetworkState, state: CoreState) -> CellNetwork:
        fluid = self.coolant.fluid
        isobaric = fluid.heated(self.coolant.temperature, last.enthalpy)
        specific_heat = fluid.specific_heat(isobaric)
        cooling = fluid.joule_thomson(isobaric) * self._pressure_lost(isobaric, state)[0]
        flows = self.coolant.mass_flow * self.grid.coolant_shares
        if self.relative is not None:
            flows = flows * np.maximum(self.relative, TRICKLE)

        is_returning = self.flux < 0  # such air is shared among the layers, each of which meets it fresh
        air_rates = self._air_rates(last) * np.where(is_returning, self.grid.layer_shares, 1) + TINY
        outer, inner = self._films(state)
        bridges = self._bridges(state, outer, inner)
        inner = self._local_inner(inner, isobaric)
        air_ntu = self._shares / (1 / outer + 1 / inner) / air_rates
        coolant_rates = flows * specific_heat
        coolant_ntu = -air_rates * np.expm1(-air_ntu) / coolant_rates
        return CellNetwork(
            passes=self.grid.passes,
            air_inlet=self.entering(
                self.air.fluid.mixed(np.maximum(self.flux, 0) * self.grid.areas, last.air[-1], FACE)
            ),
            air_rates=np.where(is_returning, np.inf, air_rates),
            flows=flows,
            intercept=isobaric - cooling - last.enthalpy / specific_heat,
            slope=1 / specific_heat,
            to_air=inlet_conductance(outer * self._shares, air_rates, air_ntu),
            to_coolant=inlet_conductance(inner * self._shares, coolant_rates, coolant_ntu),
            bridges=bridges,
        )

    def _air_rates(self, solved: NetworkState) -> Array:
        return np.abs(self.flux) * self.grid.areas * self.air.fluid.specific_heat(midpoints(solved.air))

    def _films(self, state: CoreState) -> tuple[Array, Array]:
        """By station and tube, the whole core's conductances from its collars to the air and to the coolant.

        Without a geometry, all of the resistance is taken to lie inside.
        """
        law = self.characteristic.conductance
        if not isinstance(law, BuiltConductance):
            return floats(np.inf), self.locally(law, state) + TINY
        return law.outer(np.abs(self.flux) * self.characteristic.core.area, state), self.locally(
            law.inner, state
        ) + TINY

    def _local_inner(self, inner: Array, temperatures: Array) -> Array:
        """The conductance to the coolant. A gas cooler's has the film of each element's own temperature."""
        sides = self.characteristic.sides
        if not (sides and sides.coolant.follows_properties and self.coolant.is_supercritical):
            return inner
        relative = 1.0 if self.relative is None else self.relative
        flow = self.coolant.mass_flow * np.maximum(relative, LEAST_FLOW)
        film = sides.coolant.conductance(flow, self.coolant.fluid, temperatures)
        return (relative > 0) / (sides.wall_resistance + 1 / film) + TINY

    def _bridges(self, state: CoreState, outer: Array, inner: Array) -> list[Array]:
        """By station and tube, the conductance through the fins from each pass to the next."""
        core = self.characteristic.core
        bridge = self.characteristic.bridge
        law = self.characteristic.conductance
        if not (bridge and isinstance(law, BuiltConductance)):
            return []
        film = law.film(np.abs(self.flux) * core.area, state)
        areas = self.grid.areas / core.area * (1 if self.relative is None else self.relative > 0)
        return [areas * whole for whole in bridge.between_passes(core.arrangement.shares, film, outer + inner)]

    def _pressure_lost(self, isobaric: Array, state: CoreState) -> tuple[Array, Array]:
        """In Pa, up to each element and to each tank. The core's Δp is shared out as length·speed²·density."""
        if not follows_pressure(self.characteristic):
            return floats(0.0), np.zeros((len(self.grid.passes) + 1, 1))
        losses = self._shares / self.coolant.fluid.density(isobaric)
        for block, share in zip(self.grid.passes, self.grid.arrangement.shares, strict=True):
            losses[block] /= share**3
        _, drop = self.characteristic.coolant_flow(state, self.coolant.pressure)
        at_elements, at_tanks = self._along_tubes(losses)
        return at_elements * drop, at_tanks * drop

    def _along_tubes(self, amounts: Array) -> tuple[Array, Array]:
        """The share of all these that the coolant has passed in the middle of each station, and in each tank."""
        passed = np.empty(self._shape)
        tanks = [np.zeros(self._shape[-1])]
        for block in self.grid.passes:
            by_station = amounts[block].sum(axis=(0, 2), keepdims=True)
            passed[block] = tanks[-1] + by_station.cumsum(axis=1) - by_station / 2
            tanks.append(tanks[-1] + by_station.sum(axis=ALL))
        return passed / tanks[-1], floats(tanks) / tanks[-1]

    def _described(self, found: NetworkState, state: CoreState) -> LinkedSweep:
        fluid = self.coolant.fluid
        inside = fluid.heated(self.coolant.temperature, found.enthalpy)
        tanks = fluid.heated(self.coolant.temperature, found.tanks)
        lost_inside, lost_in_tanks = self._pressure_lost(inside, state)
        cooling = fluid.joule_thomson(tanks) * lost_in_tanks
        apart = replace(self._network(found, state), bridges=()).solve() if self.characteristic.bridge else found
        return LinkedSweep(
            air=found.air,
            coolant=inside - fluid.joule_thomson(inside) * lost_inside,
            duties=found.duties,
            tanks=tanks - cooling,
            ua=self.locally(self.characteristic.conductance, state) * self._shares.sum(axis=0),
            air_rates=self._air_rates(found),
            network=found,
            cooling=cooling[-1],
            duty_apart=apart.duties.sum(axis=ALL),
        )


def _half_way(one: NetworkState, other: NetworkState) -> NetworkState:
    return NetworkState(**{name: (value + getattr(other, name)) / 2 for name, value in vars(one).items()})
