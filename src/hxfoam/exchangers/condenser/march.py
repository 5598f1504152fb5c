"""Integration of a refrigerant's enthalpy and pressure along the tubes of a condenser, after Pavlů.

The *march* goes station by station through each pass. The tubes of a pass carry equal flows and have the same pressure
at each station. The refrigerant is fully mixed in each header. An element's *transfer* is its duty per kelvin between
the refrigerant and the entering air, ε·C_air, in W/K.

Arrays have the axes (station in the refrigerant's direction, tube, point), or only the last one or two of them.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hxfoam.exchangers.condenser.tubes import NO_LAWS, HeaderFractions, TubeLaws, Tubes
from hxfoam.physics.numerics import TINY, Array, Ints, decay_mean, floats
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.physics.refrigerant import BUBBLE, DEW, Isobar, RefrigerantInlet

ZONES = "subcooling", "condensing", "desuperheating"
# The smallest change of enthalpy over which slopes and means are taken, in J/kg.
LEAST_STEP = 1e-2
# An element's mean resistance and its outlet state depend on each other. These are the numbers of iterations for one
# element of a grid, and for a whole core that is treated as one element.
ITERATIONS = 3
LUMPED_ITERATIONS = 12
# The momentum flux is averaged over this much quality on either side, to smooth its piecewise constant law.
MOMENTUM_SMOOTHING = 0.02


@dataclass(frozen=True, eq=False)
class AirSide:
    """The air side of each element of a pass, or of one station of a pass."""

    temperature: Array  # of the entering air, in K
    capacity: Array  # the air's capacity rate, in W/K
    resistance: Array  # 1/(η·h·A) of the whole core at this element's conditions, in K/W
    area_fraction: Array  # the element's fraction of the core's area
    relative_length: Array | None = None  # its length of tube over that on a rectangular face; None means 1

    @property
    def tube_fractions(self) -> Array:
        """Each tube's fraction of all the core's tubes, with the axes (tube, point)."""
        return floats(
            np.sum(self.area_fraction / (1 if self.relative_length is None else self.relative_length), axis=0)
        )

    def part(self, index: int | tuple[slice, ...]) -> "AirSide":
        """Return the elements that `index` selects."""
        lengths = None if self.relative_length is None else self.relative_length[index]
        selected = self.temperature[index], self.capacity[index], self.resistance[index], self.area_fraction[index]
        return AirSide(*selected, lengths)

    def transfer(self, inside: Array) -> Array:
        """Return each element's transfer C·(1 − e^(−UA/C)) in W/K.

        `inside` is the resistance of wall and refrigerant film for the whole core, in K/W.
        """
        ua = self.area_fraction / (self.resistance + inside)
        return ua * decay_mean(ua / self.capacity)


@dataclass(frozen=True, eq=False)
class PassElements(Batched):
    """The results for each element of a pass."""

    duty: Array  # in W
    transfer: Array  # duty per kelvin between the refrigerant and the entering air, in W/K
    quality: Array  # the mean of the vapour qualities at the element's two ends


@dataclass(frozen=True, eq=False)
class RefrigerantResult(Batched):
    """The refrigerant side of a condenser's result."""

    mass_flow: PerPoint  # in kg/s
    isobars: list[Isobar]  # the property tables at the pressure of the inlet, and at that after each pass
    enthalpies: list[PerPoint]  # at the inlet and after each pass, in J/kg
    elements: list[PassElements]  # for each pass
    zone_areas: Array  # fractions of the core's area, in the order of ZONES
    zone_duties: Array  # in W
    charge: PerPoint | None  # the mass of refrigerant in the tubes, in kg; None without a geometry
    resistance: PerPoint  # of wall and refrigerant film together, in K/W
    ua: PerPoint  # in W/K
    path: Array  # enthalpy and pressure after each station, as means over the tubes

    @property
    def duty(self) -> PerPoint:
        """The heat that the refrigerant gives off, in W."""
        return self.mass_flow * (self.enthalpies[0] - self.enthalpies[-1])

    @property
    def temperatures(self) -> list[PerPoint]:
        """The refrigerant's temperatures at the inlet and after each pass, in K."""
        return [isobar.temperature(h)[()] for isobar, h in zip(self.isobars, self.enthalpies, strict=True)]

    @property
    def subcooling(self) -> PerPoint:
        """The bubble point less the outlet temperature, in K. It is 0 unless the outlet is liquid."""
        outlet = self.isobars[-1]
        is_liquid = self.enthalpies[-1] < outlet.enthalpies[BUBBLE]
        return np.maximum(outlet.bubble_point - self.temperatures[-1], 0.0) * is_liquid


@dataclass(frozen=True, eq=False)
class _Segment:
    """The part of an element's length that lies in one zone."""

    zone: Ints  # an index into ZONES
    length: Array  # as a fraction of the element's length
    enthalpy_drop: Array  # in J/kg
    qualities: tuple[Array, Array]  # at its start and its end
    inside: Array  # the mean resistance of wall and film for the whole core, in K/W
    transfer: Array  # of the whole element at this segment's conditions, in W/K


def _next_segment(enthalpy: Array, flows: Array, remaining: Array, station: "_Station") -> _Segment:
    """Integrate through the `remaining` fraction of an element, or to the end of the zone if that comes first.

    With dT/dh = s in the zone, the refrigerant's excess θ over the air's temperature decays exponentially. With r the
    transfer divided by the mass flow, the enthalpy falls by

        Δh = θ·r·(1 − e^(−r·s))/(r·s)
    """
    isobar = station.isobar
    temperature = isobar.temperature(enthalpy)
    excess = temperature - station.air.temperature
    sign = np.where(excess >= 0, 1.0, -1.0)  # +1 where the refrigerant gives off heat
    zone, to_zone_end = _zone_ahead(isobar, enthalpy, sign)

    start = isobar.quality(enthalpy)
    step = np.zeros(enthalpy.shape)
    for _ in range(station.iterations):
        end = enthalpy - sign * np.maximum(step, LEAST_STEP)
        slope = np.abs((temperature - isobar.temperature(end)) / (enthalpy - end))
        stop = isobar.quality(end)
        inside = station.laws.resistance.mean(start, stop)
        transfer = station.air.transfer(inside)
        transfer_per_flow = transfer * remaining / flows
        unlimited_step = np.abs(excess) * transfer_per_flow * decay_mean(transfer_per_flow * slope)
        step = np.minimum(unlimited_step, to_zone_end)

    length = remaining
    if np.any(unlimited_step > to_zone_end):  # the same law, solved for the length that ends the zone
        decayed = np.clip(slope * to_zone_end / np.maximum(np.abs(excess), TINY), 1e-12, 1 - 1e-12)
        needed = flows * to_zone_end / np.maximum(transfer * np.abs(excess), TINY) * -np.log1p(-decayed) / decayed
        length = np.where((unlimited_step > to_zone_end) & (to_zone_end > 0), np.minimum(needed, remaining), remaining)
    return _Segment(zone, length, sign * step, (start, stop), inside, transfer)


def _zone_ahead(isobar: Isobar, enthalpy: Array, sign: Array) -> tuple[Ints, Array]:
    """Return the zone that the refrigerant is in or is entering, and the enthalpy change to that zone's end.

    The outer zones end where the property table ends, since the temperature would stay constant beyond it.
    """
    bounds = isobar.enthalpies[[0, BUBBLE, DEW, -1]]
    ahead = enthalpy - sign * 1e-6
    zone = (ahead > bounds[1]).astype(int) + (ahead > bounds[2])
    return zone, np.maximum(sign * (enthalpy - bounds[zone + (sign < 0), np.arange(bounds.shape[1])]), 0)


@dataclass(frozen=True, eq=False)
class _Station:
    """One element of each tube in a pass, all at the same position along the tubes."""

    air: AirSide
    isobar: Isobar
    laws: TubeLaws
    iterations: int


@dataclass(eq=False)
class _Totals:
    """Running sums over the elements that have been integrated. They become the fields of `RefrigerantResult`."""

    zone_areas: PerPoint = 0.0
    zone_duties: PerPoint = 0.0
    charge: PerPoint = 0.0
    inside_conductance: PerPoint = 0.0
    ua: PerPoint = 0.0

    def add(self, segment: _Segment, flows: Array, station: _Station) -> None:
        area = segment.length * station.air.area_fraction
        in_zone = segment.zone == np.arange(len(ZONES))[:, None, None]
        self.zone_areas += (in_zone * area).sum(axis=1)
        self.zone_duties += (in_zone * segment.enthalpy_drop * flows).sum(axis=1)
        self.charge += (station.laws.charge.mean(*segment.qualities) * area).sum(axis=0)
        self.inside_conductance += (area / (segment.inside + TINY)).sum(axis=0)
        self.ua += (area / (station.air.resistance + segment.inside)).sum(axis=0)


@dataclass(eq=False)
class _March:
    """The state of a march in progress."""

    supply: RefrigerantInlet
    mass_flow: PerPoint
    tubes: Tubes | None
    lumped: int  # as for `condense`
    path: list[tuple[PerPoint, PerPoint]]  # enthalpy and pressure so far; the last entry is the present state
    totals: _Totals = field(default_factory=_Totals)

    def through_header(self, fractions: HeaderFractions) -> Isobar:
        """Apply a header's pressure drop, and return the isobar downstream of it."""
        refrigerant = self.supply.refrigerant
        enthalpy, pressure = self.path[-1]
        if self.tubes and self.tubes.construction.header_diameter and not self.lumped:
            dp = self.tubes.header_dp(refrigerant.at(pressure), enthalpy, self.mass_flow, fractions)
            pressure = np.maximum(pressure - dp, refrigerant.pressures[0])
            self.path.append((enthalpy, pressure))
        return refrigerant.at(pressure)

    def through_pass(self, air: AirSide, isobar: Isobar) -> PassElements:
        """March through one pass. `isobar` is that at its inlet."""
        refrigerant = self.supply.refrigerant
        pass_fraction = float(air.tube_fractions.sum())
        laws = NO_LAWS
        if self.tubes:
            tube_fraction = pass_fraction / (self.lumped or 1)
            laws = self.tubes.laws(refrigerant.critical_pressure, isobar, self.mass_flow, tube_fraction)
        widths = np.maximum(air.tube_fractions / pass_fraction, TINY)
        flows = self.mass_flow * widths
        loses_pressure = self.tubes is not None and not self.lumped

        enthalpy = self.path[-1][0] + 0 * flows
        pressure = self.path[-1][1]
        gradient = 0.0
        station_results = []
        for index, length in enumerate((air.area_fraction.sum(axis=(1, 2)) / pass_fraction).tolist()):
            if loses_pressure:
                isobar = refrigerant.at(np.maximum(pressure - gradient * length / 2, refrigerant.pressures[0]))
            station = _Station(air.part(index), isobar, laws, LUMPED_ITERATIONS if self.lumped else ITERATIONS)
            after, transfer, friction = self._through_station(enthalpy, flows, station)
            first = isobar.quality(enthalpy)
            last = isobar.quality(after)
            station_results.append((flows * (enthalpy - after), transfer, (first + last) / 2))
            if loses_pressure:
                lengths = station.air.area_fraction / pass_fraction / widths  # as fractions of the mean tube's
                dp = ((friction * lengths + _momentum(laws, last) - _momentum(laws, first)) * widths).sum(axis=0)
                pressure = np.maximum(pressure - dp, refrigerant.pressures[0])
                gradient = dp / max(length, TINY)
            enthalpy = after
            self.path.append(((enthalpy * widths).sum(axis=0), pressure))
        return PassElements(*floats(station_results).swapaxes(0, 1))

    def _through_station(self, enthalpy: Array, flows: Array, station: _Station) -> tuple[Array, Array, Array]:
        """Return each element's outlet enthalpy, its transfer, and its friction as a whole tube's Δp in Pa.

        An element is split into segments where a zone ends inside it.
        """
        remaining = np.ones(enthalpy.shape)
        transfer = friction = np.zeros(enthalpy.shape)
        for _ in ZONES:
            segment = _next_segment(enthalpy, flows, remaining, station)
            self.totals.add(segment, flows, station)
            enthalpy = enthalpy - segment.enthalpy_drop
            transfer = transfer + segment.transfer * segment.length
            friction = friction + station.laws.friction.mean(*segment.qualities) * segment.length
            remaining = remaining - segment.length
            if not remaining.any():
                break
        return enthalpy, transfer, friction


def _momentum(laws: TubeLaws, quality: Array) -> Array:
    """Return the smoothed momentum flux at this quality, in Pa."""
    return laws.momentum.mean(quality + MOMENTUM_SMOOTHING, quality - MOMENTUM_SMOOTHING)


def condense(
    supply: RefrigerantInlet, mass_flow: PerPoint, passes: list[AirSide], tubes: Tubes | None, lumped: int = 0
) -> RefrigerantResult:
    """March a batch of points through all passes, starting from the refrigerant's inlet state `supply`.

    If `lumped` is not 0, `passes` has a single entry that represents this many passes, and the pressure stays at its
    inlet value.
    """
    isobars = [supply.refrigerant.at(supply.pressure)]
    enthalpies = [supply.enthalpy(isobars[0])]
    march = _March(supply, mass_flow, tubes, lumped, [(enthalpies[0], supply.pressure)])
    elements = []
    fractions = [float(air.tube_fractions.sum()) for air in passes]
    isobar = march.through_header((0.0, fractions[0]))
    for air, between in zip(passes, pairwise([*fractions, 0.0]), strict=True):
        elements.append(march.through_pass(air, isobar))
        isobar = march.through_header(between)
        enthalpies.append(march.path[-1][0])
        isobars.append(isobar)
    totals = march.totals
    return RefrigerantResult(
        mass_flow=mass_flow,
        isobars=isobars,
        enthalpies=enthalpies,
        elements=elements,
        zone_areas=floats(totals.zone_areas),
        zone_duties=floats(totals.zone_duties),
        charge=totals.charge if tubes else None,
        resistance=1 / totals.inside_conductance,
        ua=totals.ua,
        path=floats(march.path),
    )
