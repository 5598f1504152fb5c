"""The elements model: the core as a grid of small ε-NTU exchangers, solved by marching along both streams.

Arrays have the axes (layer, station, tube, point), as defined in `element_grid`. A *column* is the elements of all
layers at one station and tube. A *sweep* is one march through all passes with fixed properties.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.tube_flows import local_conductance
from hxfoam.exchangers.element_grid import ElementGrid, build_element_grid, station_counts
from hxfoam.exchangers.face import FACE, FaceResult, Inflow
from hxfoam.exchangers.performance import CoreState, PassResult, Performance, ResolvedPerformance
from hxfoam.exchangers.single_phase.analytic import outlet_of, performance_at, rate_analytic, state_at
from hxfoam.exchangers.single_phase.sweep_start import SweepStart
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.cells import cell_transfer, column_transfer, march
from hxfoam.physics.numerics import TINY, Array, Ints, Values, midpoints
from hxfoam.physics.points import PerPoint, in_groups
from hxfoam.physics.porous import heating_profile

# The largest NTU of an element. Mixing between elements loses duty as its square: under 0.05 % at this value.
ELEMENT_NTU = 0.1
FEWEST_LAYERS = 12
MOST_LAYERS = 64
MOST_STATIONS = 256
# The most elements, over all points, that are solved at once. More would not fit the processor's cache.
MOST_AT_ONCE = 120_000
# Sweeps stop when the duty changes by less than this fraction. The remaining error is about fifty times smaller.
TOLERANCE = 1e-6
MOST_SWEEPS = 100
# The most iterations over passes that lie one behind the other, and so depend on each other both ways.
MOST_PASS_ITERATIONS = 2000
ALL = (0, 1, 2)  # the layer, station and tube axes
BLOCKED_TUBE_FLOW = 1e-12  # the relative flow in a blocked tube, to avoid dividing by zero; it transfers no heat


@dataclass(frozen=True, eq=False)
class Sweep:
    """The temperatures in K and the duties in W after one sweep through all passes."""

    air: Array  # on the planes between layers, including the inlet and outlet faces
    coolant: Array  # the mean in each element
    duties: Array  # of each element
    tanks: Array  # the coolant at the inlet of each pass and at the outlet of the last; axes (tank, point)
    ua: Array  # of each column, in W/K
    air_rates: Array  # the air's capacity rate through each element, in W/K

    @property
    def duty(self) -> Array:
        return self.duties.sum(axis=ALL)

    @property
    def next_start(self) -> SweepStart:
        return SweepStart(self.air, self.coolant, self.duty)


@dataclass(frozen=True, eq=False)
class Elements:
    """A grid of elements and the two streams that enter it, ready to be solved."""

    element_ntu: ClassVar[float] = ELEMENT_NTU

    characteristic: Characteristic
    grid: ElementGrid
    air: Stream
    inflow: Inflow
    coolant: Stream
    flux: Array  # the air's mass flux by station and tube, in kg/(m²·s)
    relative: Array | None  # each tube's coolant flow divided by the mean of its pass; None if uniform

    @classmethod
    def largest_pass_conductance(cls, characteristic: Characteristic, lumped: Performance) -> PerPoint:
        """Return the conductance in W/K that changes the coolant's temperature along its largest pass."""
        return lumped.ua * max(characteristic.core.arrangement.pass_fractions)

    def solve(self, lumped: Performance, restart: object = None) -> Sweep:
        """Repeat sweeps until the properties and the temperature of any reverse flow have converged.

        `lumped` is the analytic result, which serves as the first guess. If `restart` holds a similar result on the
        same grid, a single sweep is made from that. It leaves about 2 % of the change to the caller's next iteration.
        """
        tanks = np.linspace(self.coolant.temperature, lumped.coolant_outlet, len(self.grid.passes) + 1)
        if similar := SweepStart.joined(restart, (len(self.grid.layer_fractions), *self.flux.shape[:-1])):
            return self._sweep_from(similar, tanks)
        is_linear = self.air.fluid.is_constant and self.coolant.fluid.is_constant and self.flux.min() >= 0
        inside = lumped.state.air_temperature, lumped.state.coolant_temperature
        sweep = self._sweep(lumped.duty, inside, self.entering(lumped.air_outlet), tanks)
        for _ in range(0 if is_linear else MOST_SWEEPS):
            last = sweep.next_start
            sweep = self._sweep_from(last, sweep.tanks)
            if not np.any(np.abs(sweep.duty - last.duty) > TOLERANCE * np.abs(sweep.duty)):
                break
        return sweep

    def _sweep_from(self, last: SweepStart, tanks: Array) -> Sweep:
        """Make a sweep with the properties, and the temperature of any reverse flow, of an earlier one."""
        mixed_outlet: PerPoint = 0.0
        if self.flux.min() < 0:
            mixed_outlet = self.air.fluid.mixed(np.maximum(self.flux, 0) * self.grid.areas, last.air[-1], FACE)
        return self._sweep(last.duty, (midpoints(last.air), last.coolant), self.entering(mixed_outlet), tanks)

    def entering(self, mixed_outlet: PerPoint) -> Array:
        """Return the temperature in K at which air enters each column.

        Reverse flow enters at the outlet face, with the temperature measured there or else with `mixed_outlet`.
        """
        backflow_temperature = (
            mixed_outlet
            if self.inflow.outlet_face_temperature is None
            else self.grid.spread(self.inflow.outlet_face_temperature)
        )
        return np.where(self.flux < 0, backflow_temperature, self.grid.spread(self.inflow.temperature))

    def _sweep(self, duty: PerPoint, inside: tuple[Values, Values], entering: Array, tanks: Array) -> Sweep:
        """March once through all passes.

        `duty` sets the mean properties for UA. `inside` holds the air and coolant temperatures for each element's c_p.
        """
        grid = self.grid
        core = self.characteristic.core
        state = state_at(self.air, self.coolant, duty)
        ua = self.local_conductances(self.characteristic.conductance, state) * grid.areas / core.area
        air_rates = np.abs(self.flux) * grid.areas * self.air.fluid.specific_heat(inside[0])
        coolant_rates = self.coolant.mass_flow * grid.coolant_fractions * self.coolant.fluid.specific_heat(inside[1])
        if self.relative is not None:
            coolant_rates = coolant_rates * np.maximum(self.relative, BLOCKED_TUBE_FLOW)
        transfer = column_transfer if core.arrangement.mixed else cell_transfer
        transfers = transfer(ua * grid.layer_fractions, air_rates, coolant_rates)
        is_backflow = self.flux < 0
        if is_backflow.any():  # reverse flow is divided among the layers, as if they were in parallel
            in_parallel = column_transfer(ua * grid.layer_fractions, air_rates * grid.layer_fractions, coolant_rates)
            transfers = np.where(is_backflow, in_parallel, transfers)
        sweep = Sweep(
            air=np.tile(entering, (len(transfers) + 1, 1, 1, 1)),
            coolant=np.empty(transfers.shape),
            duties=np.empty(transfers.shape),
            tanks=tanks.copy(),
            ua=ua,
            air_rates=air_rates,
        )
        marching_rates = np.where(is_backflow, np.inf, air_rates)  # reverse flow carries no heat from layer to layer
        self._march_passes(sweep, *np.broadcast_arrays(transfers, marching_rates, coolant_rates))
        return sweep

    def local_conductances(self, law: Callable[[Values, CoreState], Array], state: CoreState) -> Array:
        """Evaluate a conductance law for the whole core at the local flows of each station and tube, in W/K."""
        air_flow = np.abs(self.flux) * self.characteristic.core.area
        return law(air_flow, state) if self.relative is None else local_conductance(law, air_flow, state, self.relative)

    def _march_passes(self, sweep: Sweep, transfers: Array, air_rates: Array, coolant_rates: Array) -> None:
        """Fill in `sweep`. Passes that lie one behind the other are marched in the air's order, until they converge."""
        in_depth = self.grid.arrangement.in_depth
        order = list(enumerate(self.grid.passes))
        tanks = sweep.tanks
        for _ in range(MOST_PASS_ITERATIONS):
            before = tanks.copy()
            for number, block in order[::-1] if in_depth else order:
                layers, stations, tubes = block
                air = sweep.air[slice(layers.start, layers.stop + 1) if in_depth else layers, stations, tubes]
                marched = march(transfers[block], air_rates[block], coolant_rates[block], air[0], tanks[number])
                air[:] = marched.air
                sweep.duties[block] = marched.duty
                sweep.coolant[block] = (marched.coolant[:, 1:] + marched.coolant[:, :-1]) / 2
                entering = replace(self.coolant, temperature=tanks[number])
                tanks[number + 1] = outlet_of(entering, -marched.duty.sum(axis=ALL))
            if not in_depth or not np.any(np.abs(tanks - before) > 1e-9 * np.ptp(tanks, axis=0) + 1e-12):
                break

    def face_map(self, sweep: Sweep) -> FaceResult:
        """Return the results on the inflow's grid.

        With reverse flow, the inlet temperature is that at which the air leaves through the inlet face. The stagnant
        coolant in a blocked tube has the air's temperature.
        """
        grid = self.grid
        coolant = sweep.coolant if self.relative is None else np.where(self.relative > 0, sweep.coolant, sweep.air[0])
        duties = sweep.duties.sum(axis=0)
        at_inlet_face = sweep.air[0]
        if self.flux.min() < 0:
            backflow_gain = duties / np.maximum(-self.flux * grid.areas, TINY) * (self.flux < 0)
            at_inlet_face = self.air.fluid.heated(at_inlet_face, backflow_gain)
        cover = self.inflow.cover if self.characteristic.core.outline else None
        return FaceResult(
            replace(self.inflow, temperature=grid.averaged(at_inlet_face), cover=cover),
            air_outlet=grid.averaged(sweep.air[-1]),
            duty=grid.gathered(duties),
            coolant=grid.averaged(np.sum(coolant * grid.layer_fractions, axis=0)),
        )

    def air_dp(self, sweep: Sweep) -> PerPoint:
        """Return the mass-flow-weighted mean of the columns' air pressure drops, in Pa."""
        fluid = self.air.fluid
        planes = sweep.air
        depth_fractions = self.grid.layer_fractions
        if fluid.is_constant:
            column_dp = self.characteristic.air_dp(fluid, self.flux, planes[0], planes[0])
        else:
            inside = midpoints(planes)[None]
            if self.grid.arrangement.mixed:  # each layer is a whole pass deep
                ntu = np.minimum(sweep.ua * depth_fractions / np.maximum(sweep.air_rates, TINY), 50)
                inside = heating_profile(planes[:-1], planes[1:], ntu, 0.0, 16)
            layer_dp = self.characteristic.air_dp(fluid, self.flux, planes[:-1], planes[1:], inside, depth_fractions)
            column_dp = layer_dp.sum(axis=0)
        return np.average(column_dp, FACE, np.abs(self.flux) * self.grid.areas)

    def result(self, sweep: Sweep) -> ResolvedPerformance:
        """Return the overall, face and pass results of a converged sweep."""
        face = self.face_map(sweep)
        ua = sweep.ua.sum(axis=FACE)
        total = performance_at(self.characteristic, self.air, self.coolant, sweep.duty, self.air_dp(sweep), ua)
        passes = tuple(
            PassResult(sweep.duties[block].sum(axis=ALL), sweep.tanks[number], sweep.tanks[number + 1])
            for number, block in enumerate(self.grid.passes)
        )
        coldest = np.minimum(sweep.coolant.min(axis=ALL), sweep.tanks.min(axis=0))
        hottest = np.maximum(sweep.coolant.max(axis=ALL), sweep.tanks.max(axis=0))
        restart = sweep.next_start.by_point()
        return ResolvedPerformance(total.with_backflow(self.air, face), face, (coldest, hottest), passes, restart)


def rate_elements(
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: Stream,
    kind: type[Elements] = Elements,
    restart: object = None,
) -> ResolvedPerformance:
    """Rate a batch of points. Each gets a grid to suit its own NTU, so its result does not depend on the others.

    `kind` is the solver. `restart` is the state of a similar result, for a solver that can start from one.
    """
    lumped = rate_analytic(characteristic, air, coolant)
    counts = _element_counts(kind, characteristic, lumped)
    groups = _group_by_grid(characteristic.core, inflow, counts)
    return in_groups(groups, _rate_group, kind, characteristic, air, inflow, coolant, lumped, counts, restart)


def _element_counts(kind: type[Elements], characteristic: Characteristic, lumped: Performance) -> tuple[Ints, Ints]:
    """Return the numbers of layers and stations that keep each element's NTU, on both sides, below `element_ntu`."""
    layers = np.ceil(lumped.ua / lumped.air_capacity / kind.element_ntu).clip(FEWEST_LAYERS, MOST_LAYERS)
    coolant_ntu = kind.largest_pass_conductance(characteristic, lumped) / lumped.coolant_capacity
    stations = np.ceil(coolant_ntu / kind.element_ntu)
    return layers.astype(int), stations.clip(1, MOST_STATIONS).astype(int)


def _group_by_grid(core: Core, inflow: Inflow, counts: tuple[Ints, Ints]) -> list[Ints]:
    """Return the indices of the points in groups that have the same grid and at most `MOST_AT_ONCE` elements."""
    layers, stations = (count.tolist() for count in counts)
    divisions = {count: station_counts(core, inflow, count) for count in set(stations)}
    by_grid = defaultdict(list)
    for point, (layer_count, station_count) in enumerate(zip(layers, stations, strict=True)):
        by_grid[layer_count, divisions[station_count]].append(point)
    groups = []
    for (layer_count, division), points in by_grid.items():
        elements = (
            layer_count * inflow.areas.size * sum(division) / len(division) * len(core.arrangement.pass_fractions)
        )
        groups += np.array_split(points, min(len(points), math.ceil(len(points) * elements / MOST_AT_ONCE)))
    return groups


def _rate_group(
    kind: type[Elements],
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: Stream,
    lumped: Performance,
    counts: tuple[Ints, Ints],
    restart: object,
) -> ResolvedPerformance:
    """Rate a group of points that have the same grid."""
    layers, stations = counts
    grid = build_element_grid(characteristic.core, inflow, int(layers[0]), int(stations[0]))
    split = characteristic.core.split
    relative = lumped.tubes.relative[split.strips_at(grid.tube_places)] if split and lumped.tubes else None
    elements = kind(characteristic, grid, air, inflow, coolant, grid.spread(inflow.mass_flux), relative)
    return elements.result(elements.solve(lumped, restart))
