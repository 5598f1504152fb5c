"""The march of a refrigerant through a condenser, in enthalpy and pressure, after Pavlů.

The tubes of a pass share its flow evenly and have one pressure at each station. Headers mix. Arrays have the axes
(station in the refrigerant's direction, tube, point), or the last of these.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hxfoam.exchangers.condenser.tubes import NO_LAWS, Between, TubeLaws, Tubes
from hxfoam.physics.numerics import TINY, Array, Ints, decay_mean, floats
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.refrigerant import BUBBLE, DEW, Isobar, Supply

ZONES = "subcooling", "condensing", "desuperheating"
# The least change of enthalpy, in J/kg, that slopes and means are taken over.
LEAST_STEP = 1e-2
# An element's mean resistance depends on how far it gets, so the two are found in turn: more often if it is long.
ROUNDS = 3
ROUNDS_OF_A_WHOLE_CORE = 12
# Momentum is averaged over this much quality on either side, which smooths the steps of its law.
MOMENTUM_REACH = 0.02


@dataclass(frozen=True, eq=False)
class AirSide:
    """What the air offers each element of a pass, or of one of its stations."""

    temperature: Array
    capacity: Array  # W/K
    resistance: Array  # in K/W if the whole core were so
    share: Array  # of the core's face

    def part(self, index: int | tuple[slice, ...]) -> "AirSide":
        return AirSide(self.temperature[index], self.capacity[index], self.resistance[index], self.share[index])

    def transfer(self, inside: Array) -> Array:
        """Duty per kelvin between refrigerant and entering air, C·(1 − e^−UA/C), with this resistance inside."""
        ua = self.share / (self.resistance + inside)
        return ua * decay_mean(ua / self.capacity)


@dataclass(frozen=True, eq=False)
class PassElements(Batched):
    """What each element of a pass did."""

    duty: Array
    transfer: Array  # duty per kelvin between refrigerant and entering air
    quality: Array  # the mean of its two ends


@dataclass(frozen=True, eq=False)
class Condensed(Batched):
    """The refrigerant's side of a result."""

    mass_flow: PerPoint
    isobars: list[Isobar]  # at the inlet, and after each pass
    enthalpies: list[PerPoint]  # likewise
    elements: list[PassElements]
    zone_areas: Array  # shares of the face, in the order of ZONES
    zone_duties: Array
    charge: PerPoint | None  # in kg
    resistance: PerPoint  # of wall and film together
    ua: PerPoint
    path: Array  # enthalpy and pressure after each station, as means over the tubes

    @property
    def duty(self) -> PerPoint:
        return self.mass_flow * (self.enthalpies[0] - self.enthalpies[-1])

    @property
    def temperatures(self) -> list[PerPoint]:
        """At the inlet, and after each pass."""
        return [isobar.temperature(h)[()] for isobar, h in zip(self.isobars, self.enthalpies, strict=True)]

    @property
    def subcooling(self) -> PerPoint:
        outlet = self.isobars[-1]
        is_liquid = self.enthalpies[-1] < outlet.enthalpies[BUBBLE]
        return np.maximum(outlet.bubble_point - self.temperatures[-1], 0.0) * is_liquid


@dataclass(frozen=True, eq=False)
class _Stretch:
    """The part of an element that lies in one zone."""

    zone: Ints
    length: Array  # as a share of the element
    fall: Array  # of enthalpy
    qualities: tuple[Array, Array]  # at its start and its end
    inside: Array  # the mean resistance of wall and film
    transfer: Array  # of the whole element, were it all like this


def _next_stretch(enthalpy: Array, flows: Array, left: Array, station: "_Station") -> _Stretch:
    """Follow the refrigerant through what is `left` of an element, or to the end of its zone if that comes first.

    With dT/dh = s in the zone, its excess θ over the air's temperature decays exponentially, and the enthalpy falls by
    Δh = θ·r·(1 − e^−r·s)/(r·s), where r is the transfer per kelvin over the mass flow.
    """
    isobar = station.isobar
    temperature = isobar.temperature(enthalpy)
    excess = temperature - station.air.temperature
    way = np.where(excess >= 0, 1.0, -1.0)  # +1 where it gives heat up
    zone, room = _zone_ahead(isobar, enthalpy, way)

    start = isobar.quality(enthalpy)
    step = np.zeros(enthalpy.shape)
    for _ in range(station.rounds):
        end = enthalpy - way * np.maximum(step, LEAST_STEP)
        slope = np.abs((temperature - isobar.temperature(end)) / (enthalpy - end))
        stop = isobar.quality(end)
        inside = station.laws.resistance.mean(start, stop)
        transfer = station.air.transfer(inside)
        reach = transfer * left / flows
        unhindered = np.abs(excess) * reach * decay_mean(reach * slope)
        step = np.minimum(unhindered, room)

    length = left
    if np.any(unhindered > room):  # the same law, solved for the length in which Δh is `room`
        spent = np.clip(slope * room / np.maximum(np.abs(excess), TINY), 1e-12, 1 - 1e-12)
        needed = flows * room / np.maximum(transfer * np.abs(excess), TINY) * -np.log1p(-spent) / spent
        length = np.where((unhindered > room) & (room > 0), np.minimum(needed, left), left)
    return _Stretch(zone, length, way * step, (start, stop), inside, transfer)


def _zone_ahead(isobar: Isobar, enthalpy: Array, way: Array) -> tuple[Ints, Array]:
    """The zone that the refrigerant is moving into or through, and the change of enthalpy to its end.

    It goes no further than its table, beyond which its temperature would stay level however much heat it gave.
    """
    bounds = isobar.enthalpies[[0, BUBBLE, DEW, -1]]
    ahead = enthalpy - way * 1e-6
    zone = (ahead > bounds[1]).astype(int) + (ahead > bounds[2])
    return zone, np.maximum(way * (enthalpy - bounds[zone + (way < 0), np.arange(bounds.shape[1])]), 0)


@dataclass(frozen=True, eq=False)
class _Station:
    """One element of each tube in a pass."""

    air: AirSide
    isobar: Isobar
    laws: TubeLaws
    rounds: int


@dataclass(eq=False)
class _Totals:
    """Sums over all elements so far."""

    zone_areas: PerPoint = 0.0
    zone_duties: PerPoint = 0.0
    charge: PerPoint = 0.0
    inside_conductance: PerPoint = 0.0
    ua: PerPoint = 0.0

    def add(self, stretch: _Stretch, flows: Array, station: _Station) -> None:
        area = stretch.length * station.air.share
        in_zone = stretch.zone == np.arange(len(ZONES))[:, None, None]
        self.zone_areas += (in_zone * area).sum(axis=1)
        self.zone_duties += (in_zone * stretch.fall * flows).sum(axis=1)
        self.charge += (station.laws.charge.mean(*stretch.qualities) * area).sum(axis=0)
        self.inside_conductance += (area / (stretch.inside + TINY)).sum(axis=0)
        self.ua += (area / (station.air.resistance + stretch.inside)).sum(axis=0)


@dataclass(eq=False)
class _March:
    supply: Supply
    mass_flow: PerPoint
    tubes: Tubes | None
    lumped: int
    path: list[tuple[PerPoint, PerPoint]]  # ends with the present enthalpy and pressure
    totals: _Totals = field(default_factory=_Totals)

    def through_header(self, shares: Between) -> Isobar:
        """Lose the header's Δp, and return the isobar after it."""
        refrigerant = self.supply.refrigerant
        enthalpy, pressure = self.path[-1]
        if self.tubes and self.tubes.construction.header_diameter and not self.lumped:
            drop = self.tubes.header_drop(refrigerant.at(pressure), enthalpy, self.mass_flow, shares)
            pressure = np.maximum(pressure - drop, refrigerant.pressures[0])
            self.path.append((enthalpy, pressure))
        return refrigerant.at(pressure)

    def through_pass(self, air: AirSide, isobar: Isobar) -> PassElements:
        """`isobar` is that at the pass's inlet."""
        refrigerant = self.supply.refrigerant
        share = float(air.share.sum())
        laws = NO_LAWS
        if self.tubes:
            laws = self.tubes.laws(refrigerant.critical_pressure, isobar, self.mass_flow, share / (self.lumped or 1))
        widths = np.maximum(air.share.sum(axis=0) / share, TINY)
        flows = self.mass_flow * widths
        loses_pressure = self.tubes is not None and not self.lumped

        enthalpy = self.path[-1][0] + 0 * flows
        pressure = self.path[-1][1]
        gradient = 0.0
        found = []
        for index, length in enumerate((air.share.sum(axis=(1, 2)) / share).tolist()):
            if loses_pressure:
                isobar = refrigerant.at(np.maximum(pressure - gradient * length / 2, refrigerant.pressures[0]))
            station = _Station(air.part(index), isobar, laws, ROUNDS_OF_A_WHOLE_CORE if self.lumped else ROUNDS)
            after, transfer, friction = self._through_station(enthalpy, flows, station)
            first = isobar.quality(enthalpy)
            last = isobar.quality(after)
            found.append((flows * (enthalpy - after), transfer, (first + last) / 2))
            if loses_pressure:
                drop = ((friction * length + _momentum(laws, last) - _momentum(laws, first)) * widths).sum(axis=0)
                pressure = np.maximum(pressure - drop, refrigerant.pressures[0])
                gradient = drop / max(length, TINY)
            enthalpy = after
            self.path.append(((enthalpy * widths).sum(axis=0), pressure))
        return PassElements(*floats(found).swapaxes(0, 1))

    def _through_station(self, enthalpy: Array, flows: Array, station: _Station) -> tuple[Array, Array, Array]:
        """The enthalpy after each element, its transfer per kelvin, and its friction. It is split where a zone ends."""
        left = np.ones(enthalpy.shape)
        transfer = friction = np.zeros(enthalpy.shape)
        for _ in ZONES:
            stretch = _next_stretch(enthalpy, flows, left, station)
            self.totals.add(stretch, flows, station)
            enthalpy = enthalpy - stretch.fall
            transfer = transfer + stretch.transfer * stretch.length
            friction = friction + station.laws.friction.mean(*stretch.qualities) * stretch.length
            left = left - stretch.length
            if not left.any():
                break
        return enthalpy, transfer, friction


def _momentum(laws: TubeLaws, quality: Array) -> Array:
    return laws.momentum.mean(quality + MOMENTUM_REACH, quality - MOMENTUM_REACH)


def condense(
    supply: Supply, mass_flow: PerPoint, passes: list[AirSide], tubes: Tubes | None, lumped: int = 0
) -> Condensed:
    """March a batch of points through all passes, from the supply's pressure.

    `lumped` is the number of passes that the only one here stands for; the pressure then stays the inlet's.
    """
    isobars = [supply.refrigerant.at(supply.pressure)]
    enthalpies = [supply.enthalpy(isobars[0])]
    march = _March(supply, mass_flow, tubes, lumped, [(enthalpies[0], supply.pressure)])
    elements = []
    shares = [float(air.share.sum()) for air in passes]
    isobar = march.through_header((0.0, shares[0]))
    for air, between in zip(passes, pairwise([*shares, 0.0]), strict=True):
        elements.append(march.through_pass(air, isobar))
        isobar = march.through_header(between)
        enthalpies.append(march.path[-1][0])
        isobars.append(isobar)
    totals = march.totals
    return Condensed(
        mass_flow=mass_flow,
        isobars=isobars,
        enthalpies=enthalpies,
        elements=elements,
        zone_areas=totals.zone_areas,
        zone_duties=totals.zone_duties,
        charge=totals.charge if tubes else None,
        resistance=1 / totals.inside_conductance,
        ua=totals.ua,
        path=floats(march.path),
    )
