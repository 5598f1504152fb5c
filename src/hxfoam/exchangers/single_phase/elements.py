"""The core as a grid of small ε-NTU exchangers. Arrays have the axes (layer, station, tube, point)."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.characteristic.tube_flows import local_conductance
from hxfoam.exchangers.element_grid import ElementGrid, lay_out, station_counts
from hxfoam.exchangers.face import FACE, FaceMap, Inflow
from hxfoam.exchangers.performance import CoreState, PassResult, Performance, Resolved
from hxfoam.exchangers.single_phase.analytic import outlet_of, performance_at, rate_analytic, state_at
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.cells import cell_transfer, column_transfer, march
from hxfoam.physics.numerics import TINY, Array, Ints, Values, midpoints
from hxfoam.physics.points import PerPoint, in_groups
from hxfoam.physics.porous import heating_profile

# Mixing between elements costs duty as the square of each one's NTU: under 0.05 % at this size.
ELEMENT_NTU = 0.1
FEWEST_LAYERS = 12
MOST_LAYERS = 64
MOST_STATIONS = 256
# Elements, over all points, that are solved at once. More would no longer fit the processor's cache.
MOST_AT_ONCE = 60_000
# Sweeps end when the duty changes by less than this share. What then remains is some fifty times less.
TOLERANCE = 1e-6
MOST_SWEEPS = 100
MOST_TURNS = 2000  # of passes that lie front to back, and so depend on each other both ways
ALL = (0, 1, 2)
TRICKLE = 1e-12  # the relative flow that is divided by in a blocked tube, which passes no heat


@dataclass(frozen=True, eq=False)
class Sweep:
    """Temperatures and duties after one sweep through all passes."""

    air: Array  # on the planes between layers, the first and last included
    coolant: Array  # each element's mean
    duties: Array
    tanks: Array  # the coolant before each pass and after the last, with the axes (tank, point)
    ua: Array  # of each column through the depth
    air_rates: Array  # each element's capacity rate


@dataclass(frozen=True, eq=False)
class Elements:
    """One grid of elements, with the two streams that enter it."""

    element_ntu: ClassVar[float] = ELEMENT_NTU

    characteristic: Characteristic
    grid: ElementGrid
    air: Stream
    inflow: Inflow
    coolant: Stream
    flux: Array  # the air's mass flux, by station and tube
    relative: Array | None  # each tube's flow over the mean of its pass; None if the coolant is even

    @classmethod
    def felt_by_coolant(cls, characteristic: Characteristic, lumped: Performance) -> PerPoint:
        """The conductance that changes the coolant's temperature along its largest pass, in W/K."""
        return lumped.ua * max(characteristic.core.arrangement.shares)

    def solve(self, lumped: Performance, restart: object = None) -> Sweep:
        """Sweep until the properties, and the air behind the core, are those that the sweep before left."""
        is_linear = self.air.fluid.is_constant and self.coolant.fluid.is_constant and self.flux.min() >= 0
        duty = lumped.duty
        behind = lumped.air_outlet
        inside = lumped.state.air_temperature, lumped.state.coolant_temperature
        tanks = np.linspace(self.coolant.temperature, lumped.coolant_outlet, len(self.grid.passes) + 1)
        for count in range(MOST_SWEEPS):
            sweep = self._sweep(duty, inside, self.entering(behind), tanks)
            change = sweep.duties.sum(axis=ALL) - duty
            duty = duty + change
            if is_linear or (count > 0 and not np.any(np.abs(change) > TOLERANCE * np.abs(duty))):
                break
            inside = midpoints(sweep.air), sweep.coolant
            tanks = sweep.tanks
            if self.flux.min() < 0:
                behind = self.air.fluid.mixed(np.maximum(self.flux, 0) * self.grid.areas, sweep.air[-1], FACE)
        return sweep

    def entering(self, mixed_outlet: PerPoint) -> Array:
        """The air's temperature as it enters: at the front, or at the back where it returns."""
        behind = mixed_outlet if self.inflow.behind is None else self.grid.spread(self.inflow.behind)
        return np.where(self.flux < 0, behind, self.grid.spread(self.inflow.temperature))

    def _sweep(self, duty: PerPoint, inside: tuple[Values, Values], entering: Array, tanks: Array) -> Sweep:
        """`duty` sets the mean properties for UA, and the air and coolant temperatures `inside` each element's c_p."""
        grid = self.grid
        core = self.characteristic.core
        state = state_at(self.air, self.coolant, duty)
        ua = self.locally(self.characteristic.conductance, state) * grid.areas / core.area
        air_rates = np.abs(self.flux) * grid.areas * self.air.fluid.specific_heat(inside[0])
        coolant_rates = self.coolant.mass_flow * grid.coolant_shares * self.coolant.fluid.specific_heat(inside[1])
        if self.relative is not None:
            coolant_rates = coolant_rates * np.maximum(self.relative, TRICKLE)
        transfer = column_transfer if core.arrangement.mixed else cell_transfer
        transfers = transfer(ua * grid.layer_shares, air_rates, coolant_rates)
        returning = self.flux < 0
        if returning.any():  # returning air is shared among the layers, each of which meets it fresh
            shared = column_transfer(ua * grid.layer_shares, air_rates * grid.layer_shares, coolant_rates)
            transfers = np.where(returning, shared, transfers)
        sweep = Sweep(
            air=np.tile(entering, (len(transfers) + 1, 1, 1, 1)),
            coolant=np.empty(transfers.shape),
            duties=np.empty(transfers.shape),
            tanks=tanks.copy(),
            ua=ua,
            air_rates=air_rates,
        )
        self._march_passes(
            sweep, *np.broadcast_arrays(transfers, np.where(returning, np.inf, air_rates), coolant_rates)
        )
        return sweep

    def locally(self, law: Callable[[Values, CoreState], Array], state: CoreState) -> Array:
        """By station and tube, the conductance that the whole core would have with the two flows there."""
        air_flow = np.abs(self.flux) * self.characteristic.core.area
        return law(air_flow, state) if self.relative is None else local_conductance(law, air_flow, state, self.relative)

    def _march_passes(self, sweep: Sweep, transfers: Array, air_rates: Array, coolant_rates: Array) -> None:
        """Fill in the sweep. Passes that lie front to back go in the air's order, again until the tanks settle."""
        in_depth = self.grid.arrangement.in_depth
        order = list(enumerate(self.grid.passes))
        tanks = sweep.tanks
        for _ in range(MOST_TURNS):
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

    def face_map(self, sweep: Sweep) -> FaceMap:
        """Where air returns, the inlet temperature is that with which it leaves at the front.

        The coolant that stands in a blocked tube has the air's temperature.
        """
        grid = self.grid
        coolant = sweep.coolant if self.relative is None else np.where(self.relative > 0, sweep.coolant, sweep.air[0])
        duties = sweep.duties.sum(axis=0)
        front = sweep.air[0]
        if self.flux.min() < 0:
            front = self.air.fluid.heated(front, duties / np.maximum(-self.flux * grid.areas, TINY) * (self.flux < 0))
        return FaceMap(
            replace(self.inflow, temperature=grid.averaged(front), cover=None),
            air_outlet=grid.averaged(sweep.air[-1]),
            duty=grid.gathered(duties),
            coolant=grid.averaged(np.sum(coolant * grid.layer_shares, axis=0)),
        )

    def air_drop(self, sweep: Sweep) -> PerPoint:
        """The mean by mass flow of each column's Δp, from the air's temperatures between its layers."""
        fluid = self.air.fluid
        planes = sweep.air
        shares = self.grid.layer_shares
        if fluid.is_constant:
            drops = self.characteristic.air_drop(fluid, self.flux, planes[0], planes[0])
        else:
            inside = midpoints(planes)[None]
            if self.grid.arrangement.mixed:  # each layer is a whole pass deep
                ntu = np.minimum(sweep.ua * shares / np.maximum(sweep.air_rates, TINY), 50)
                inside = heating_profile(planes[:-1], planes[1:], ntu, 0.0, 16)
            drops = self.characteristic.air_drop(fluid, self.flux, planes[:-1], planes[1:], inside, shares).sum(axis=0)
        return np.average(drops, FACE, np.abs(self.flux) * self.grid.areas)

    def result(self, sweep: Sweep) -> Resolved:
        face = self.face_map(sweep)
        duty = sweep.duties.sum(axis=ALL)
        ua = sweep.ua.sum(axis=FACE)
        total = performance_at(self.characteristic, self.air, self.coolant, duty, self.air_drop(sweep), ua)
        passes = tuple(
            PassResult(sweep.duties[block].sum(axis=ALL), sweep.tanks[number], sweep.tanks[number + 1])
            for number, block in enumerate(self.grid.passes)
        )
        coldest = np.minimum(sweep.coolant.min(axis=ALL), sweep.tanks.min(axis=0))
        hottest = np.maximum(sweep.coolant.max(axis=ALL), sweep.tanks.max(axis=0))
        return Resolved(total.with_backflow(self.air, face), face, (coldest, hottest), passes)


def rate_elements(
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: Stream,
    kind: type[Elements] = Elements,
    restart: object = None,
) -> Resolved:
    """A batch of points. Each gets as many elements as it needs itself, so its result does not depend on the others.

    `restart` is that of a like result, for a `kind` that starts from one.
    """
    lumped = rate_analytic(characteristic, air, coolant)
    counts = _element_counts(kind, characteristic, lumped)
    groups = _alike(characteristic.core, inflow, counts)
    return in_groups(groups, _rate_alike, kind, characteristic, air, inflow, coolant, lumped, counts, restart)


def _element_counts(kind: type[Elements], characteristic: Characteristic, lumped: Performance) -> tuple[Ints, Ints]:
    """The layers and stations that keep each element's NTU, on either stream, below the kind's `element_ntu`."""
    layers = np.ceil(lumped.ua / lumped.air_capacity / kind.element_ntu).clip(FEWEST_LAYERS, MOST_LAYERS)
    stations = np.ceil(kind.felt_by_coolant(characteristic, lumped) / lumped.coolant_capacity / kind.element_ntu)
    return layers.astype(int), stations.clip(1, MOST_STATIONS).astype(int)


def _alike(core: Core, inflow: Inflow, counts: tuple[Ints, Ints]) -> list[Ints]:
    """The points in groups that share a grid, none of them too large."""
    layers, stations = (own.tolist() for own in counts)
    divisions = {count: station_counts(core, inflow, count) for count in set(stations)}
    by_grid = defaultdict(list)
    for point, (own_layers, own_stations) in enumerate(zip(layers, stations, strict=True)):
        by_grid[own_layers, divisions[own_stations]].append(point)
    groups = []
    for (own_layers, division), points in by_grid.items():
        elements = own_layers * inflow.areas.size * sum(division) / len(division) * len(core.arrangement.shares)
        groups += np.array_split(points, min(len(points), math.ceil(len(points) * elements / MOST_AT_ONCE)))
    return groups


def _rate_alike(
    kind: type[Elements],
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: Stream,
    lumped: Performance,
    counts: tuple[Ints, Ints],
    restart: object,
) -> Resolved:
    layers, stations = counts
    grid = lay_out(characteristic.core, inflow, int(layers[0]), int(stations[0]))
    split = characteristic.core.split
    relative = lumped.tubes.relative[split.strips_at(grid.tube_places)] if split and lumped.tubes else None
    elements = kind(characteristic, grid, air, inflow, coolant, grid.spread(inflow.mass_flux), relative)
    return elements.result(elements.solve(lumped, restart))
