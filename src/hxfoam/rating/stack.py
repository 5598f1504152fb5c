"""The air's way through all cores, for a batch of points, with whichever model rates each core."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.errors import BadValue, bad_input
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import FACE, FaceMap, Inflow
from hxfoam.exchangers.performance import Resolved
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.profile import Profile
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, floats
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import drop_terms
from hxfoam.rating.air_path import AirPath, Recirculation, SystemCurve
from hxfoam.rating.division import DuctFlow
from hxfoam.rating.drive import Drive, rammed_flow
from hxfoam.rating.inverse import meet_duty, next_inlet
from hxfoam.rating.network import Division, DropLaw, Heating
from hxfoam.rating.plan import span
from hxfoam.rating.rated_cells import RatedCells
from hxfoam.rating.shroud_flow import ShroudFlow

# Rates one core from the mean of its air, that air over its face, its coolant, and perhaps a like result.
Model = Callable[[Exchanger, Stream, Inflow, Stream, Resolved | None], Resolved]

MOST_ROUNDS = 200
# In so many iterations, the search for a fixed duty's inlet temperature takes one step each. Later ones complete it.
SINGLE_STEP_ITERATIONS = 15
# Rounds end when no core's duty or air flow changes by more than this share.
TOLERANCE = 1e-6
# A core in a wake may get no air, or have it go backwards. It is then rated with this share of the mean flux.
TRICKLE = 0.002


def elements(
    exchanger: Exchanger, air: Stream, inflow: Inflow, coolant: Stream, guess: Resolved | None = None
) -> Resolved:
    return exchanger.resolved(air, inflow, coolant, guess)


def analytic(
    exchanger: Exchanger, air: Stream, inflow: Inflow, coolant: Stream, guess: Resolved | None = None
) -> Resolved:
    """The lumped model sees the net flow as even, and leaves it at one temperature."""
    result = exchanger.lumped(replace(air, mass_flow=inflow.net_flow), coolant)
    even = np.ones(inflow.mass_flux.shape)
    duties = result.duty * inflow.areas / exchanger.core.area
    face = FaceMap(inflow.evened(air.temperature), even * result.air_outlet, duties, None)
    ends = result.coolant_inlet, result.coolant_outlet
    return Resolved(result, face, (np.minimum(*ends), np.maximum(*ends)))


@dataclass(frozen=True, eq=False)
class Solved:
    """The state after a round, which is also a start for the next."""

    cores: dict[int, Resolved]  # by index
    flow: PerPoint  # the mass flow that is given or driven; with round fans, theirs
    division: Division | None
    temperatures: Array  # of the air, mixed, before each stage and behind the last, with the axes (place, point)


@dataclass(frozen=True, eq=False)
class Stack:
    case: Case
    point: OperatingPoint
    exchangers: tuple[Exchanger, ...]
    cells: RatedCells
    model: Model

    def solve(self, start: Solved | None = None, tolerance: float = TOLERANCE) -> tuple[Solved, AirPath]:
        """Flow and heat in turn, until neither moves the other. `start` is a solution near this one."""
        solved = start or self._unheated()
        for count in range(MOST_ROUNDS):
            before = solved
            flow, division, curve = self._flow(before)
            solved = self._pass_through(
                flow, division, before, is_coupled(self.case) and count < SINGLE_STEP_ITERATIONS
            )
            if not is_coupled(self.case) or _has_settled(before, solved, tolerance):
                return solved, self._path(solved, division, curve)
        cause = "air flow and heat do not settle on one operating point"
        raise bad_input(self.case.source.file, "", cause, "Check the fan and any fixed duty")

    @cached_property
    def _drive(self) -> Drive:
        return Drive(self.case, self.point)

    @cached_property
    def _dividing(self) -> DuctFlow:
        network = self.cells.network
        return ShroudFlow(network, self.case.shroud, self._drive) if self.case.shroud else DuctFlow(network)

    def _unheated(self) -> Solved:
        air = self.point.air
        flow = self._drive.first_guess() if self.case.is_driven else air.mass_flow
        return Solved({}, flow, None, np.tile(air.temperature, (len(self.cells.network.stages) + 1, 1)))

    def _flow(self, last: Solved) -> tuple[PerPoint, Division, SystemCurve]:
        """The air's flow, its division and the duct's curve, with the heating of the `last` round."""
        air = self.point.air
        laws = tuple(_drop_law(one, air, last.cores.get(index)) for index, one in enumerate(self.exchangers))
        heating = Heating(laws, air.fluid.density(last.temperatures))
        division, curve = self._dividing.divide(last.flow, heating, last.division)
        curve = replace(curve, square=curve.square + self._turning)
        flow = last.flow
        if self.case.is_driven:
            flow = self._drive.flow(curve, last.temperatures[0], last.temperatures[-1], flow)
        elif self.case.is_open:
            flow = rammed_flow(self.case, air, curve)
        return flow, division.scaled(flow / last.flow), curve

    @cached_property
    def _turning(self) -> PerPoint:
        """Δp/ṁ² of air that leaves an inclined core square to its face, and speeds up into the narrower duct."""
        air = self.point.air
        duct = self.case.duct
        return math.tan(duct.inclination) ** 2 / (2 * air.fluid.density(air.temperature) * duct.area**2)

    def _path(self, solved: Solved, division: Division, curve: SystemCurve) -> AirPath:
        flow = solved.flow
        outlet = solved.temperatures[-1]
        if self.case.is_open:
            return self._open_path(curve, flow, outlet)
        if self.case.shroud:
            return self._shrouded_path(solved, division, curve)
        in_series = sum(result.performance.air_drop for result in solved.cores.values()) + self._turning * flow**2
        return AirPath(flow, curve(flow) if self.case.is_obstructed else in_series, outlet, curve)

    def _open_path(self, curve: SystemCurve, flow: PerPoint, outlet: PerPoint) -> AirPath:
        """The whole of an open domain, of whose air only `flow` passes the cores. Its Δp is their drag alone."""
        air = self.point.air
        gain = air.fluid.enthalpy(outlet) - air.fluid.enthalpy(air.temperature)
        drop = curve(flow) * self.case.duct.area / self.case.duct.inlet_area
        return AirPath(air.mass_flow, drop, air.fluid.heated(air.temperature, gain * flow / air.mass_flow), curve)

    def _shrouded_path(self, solved: Solved, division: Division, curve: SystemCurve) -> AirPath:
        """The duct's flow is that through the shroud's frame, and round it."""
        air = self.point.air
        front, back = solved.temperatures[[0, -1]]
        through = self.cells.network.total(division.flux[0])
        net = through + division.passing
        gain = air.fluid.enthalpy(back) - air.fluid.enthalpy(front)
        outlet = air.fluid.heated(air.temperature, gain * through / net)
        fan = self._drive.fan_point(solved.flow, front, back)
        returning = Recirculation(self._returning(division), front - air.temperature)
        return AirPath(net, fan.rise + self._drive.without_fan(net), outlet, curve, fan, returning)

    def _returning(self, division: Division) -> PerPoint:
        """The share of the air at the first stage that has come back round a shroud's frame."""
        through = self.cells.network.total(division.flux[0])
        if np.any(through <= 0):
            raise self._drive.no_flow()
        return np.minimum(np.maximum(-division.passing, 0) / through, 1)

    def _inlet(self, division: Division, last: Solved) -> tuple[Array | None, Array, PerPoint]:
        """Any pattern of the mass flux, in any scale; the temperature in each cell; and its mean."""
        inlet = self.case.inlet
        air = self.point.air
        pattern, temperature = (values[..., None] for values in inlet.sample(self.cells.y, self.cells.z))
        cells = np.ones((*self.cells.areas.shape[:2], len(air.temperature)))
        temperature = cells * (temperature if isinstance(inlet.temperature, Profile) else air.temperature)
        if self.case.passage_area == 0:
            return pattern if inlet.velocity else None, temperature, air.temperature
        share = self._returning(division)
        hot = air.fluid.enthalpy(last.temperatures[-1])
        temperature, mean = (
            air.fluid.heated(fresh, share * (hot - air.fluid.enthalpy(fresh)))
            for fresh in (temperature, air.temperature)
        )
        return None, temperature, mean

    def _pass_through(self, flow: PerPoint, division: Division, last: Solved, single_step: bool) -> Solved:
        """Rate the cores stage by stage. `single_step` is as for `rate_core`."""
        fluid = self.point.air.fluid
        network = self.cells.network
        pattern, temperature, mean = self._inlet(division, last)
        fluxes = self.cells.fluxes(division, pattern)
        results = dict(last.cores)
        means = [mean]
        for place, stage in enumerate(network.stages):
            if stage.kind == "plate":  # fans mix their air
                temperature = np.full(temperature.shape, means[-1])
            elif place and network.has_gaps:
                enthalpy = fluid.enthalpy(temperature)
                mixed = self.cells.carried_over(division, place - 1, enthalpy, fluxes)
                temperature = fluid.heated(temperature, mixed - enthalpy)
            forward = np.maximum(fluxes[place], 0) * self.cells.areas
            entering = temperature.copy()
            members = np.unique(stage.contents[stage.contents >= 0]).tolist()
            for index in members:
                self._rate(index, fluxes[place], temperature, results, single_step)
            if members and network.has_gaps:
                gain = sum(results[index].performance.duty for index in members) / network.total(division.flux[place])
                temperature = _with_all_heat(fluid, entering, temperature, forward, gain)
            means.append(fluid.mixed(forward, temperature, FACE))
        return Solved(results, flow, division, floats(means))

    def _rate(
        self, index: int, flux: Array, temperature: Array, results: dict[int, Resolved], single_step: bool
    ) -> None:
        """Rate one core of a stage into `results`, and put its outlet into the stage's `temperature`."""
        box = self.case.cores[index].box
        rows = span(self.cells.y, box, 1)
        columns = span(self.cells.z, box, 2)
        y = self.cells.y[rows.start : rows.stop + 1]
        z = self.cells.z[columns.start : columns.stop + 1]
        inflow = Inflow(y - y[0], z - z[0], flux[rows, columns], temperature[rows, columns].copy())
        if self.cells.network.has_gaps:
            least = TRICKLE * np.average(flux, FACE, np.broadcast_to(self.cells.areas, flux.shape))
            lacking = np.maximum(least - inflow.net_flow / inflow.areas.sum(), 0)
            inflow = replace(inflow, mass_flux=inflow.mass_flux + lacking)
        results[index] = rate_core(
            self.case, self.point, self.exchangers[index], self.model, inflow, results, single_step
        )
        temperature[rows, columns] = results[index].face.air_outlet


def _with_all_heat(fluid: Fluid, entering: Array, leaving: Array, forward: Array, gain: PerPoint) -> Array:
    """The temperatures `leaving` a stage, shifted so that its `forward` flows have gained this enthalpy, in J/kg.

    Air that goes back through a core comes forward again elsewhere, and brings its heat.
    """
    carried = np.average(fluid.enthalpy(leaving) - fluid.enthalpy(entering), FACE, forward)
    return fluid.heated(leaving, gain - carried)


def rate_core(
    case: Case,
    point: OperatingPoint,
    exchanger: Exchanger,
    model: Model,
    inflow: Inflow,
    results: dict[int, Resolved],
    single_step: bool = False,
) -> Resolved:
    """One core on this air. `results` are those so far, by index: its feeder's, and its own as a first guess.

    With `single_step`, the model starts from that guess and a fixed duty is only approached, for a caller that repeats.
    """
    index = case.index_of(exchanger.core.name, "cores")
    coolant = point.coolants[index]
    duty = point.fixed_duties[index]
    air = inflow.mean(point.air)
    feeding = case.feeder_of(case.cores[index])
    if feeding is not None and (feeder := results.get(feeding)):
        coolant = coolant.fed(feeder.performance.coolant_outlet, feeder.performance.coolant_flow)

    def rate(stream: Stream) -> Resolved:
        return model(exchanger, air, inflow, stream, results.get(index) if single_step else None)

    try:
        if duty is None:
            return rate(coolant)
        if single_step and index in results:
            return rate(coolant.at(next_inlet(coolant.fluid, results[index].performance, duty)))
        guess = results[index].performance.coolant_inlet if index in results else coolant.temperature
        return meet_duty(rate, coolant.at(guess), duty)
    except BadValue as error:
        raise error.at(case.source.file, f"cores.{exchanger.core.name}.heat") from None


def is_coupled(case: Case) -> bool:
    """Whether one pass through the cores is not enough: their results move the air, or each other's coolant."""
    return case.is_driven or case.is_open or case.is_obstructed or any(core.fed_by for core in case.cores)


def _has_settled(before: Solved, after: Solved, tolerance: float) -> bool:
    same_flow = bool(np.all(np.abs(after.flow - before.flow) <= 10 * tolerance * after.flow))
    cores = (_same(before.cores[index], one, tolerance) for index, one in after.cores.items())
    return same_flow and bool(before.cores) and all(cores)


def _same(one: Resolved, other: Resolved, tolerance: float) -> bool:
    first = one.performance
    second = other.performance
    same_duty = np.abs(first.duty - second.duty) <= tolerance * first.duty_scale
    return bool(np.all(same_duty & (np.abs(first.air_flow - second.air_flow) <= tolerance * np.abs(first.air_flow))))


def _drop_law(exchanger: Exchanger, air: Stream, last: Resolved | None) -> DropLaw:
    """The core's law, scaled to its last result so that it includes the heating."""
    porous = exchanger.characteristic.porous
    temperature = last.performance.state.air_temperature if last else air.temperature
    terms = drop_terms(air.fluid, 1.0, exchanger.core.depth, temperature, temperature)
    law = DropLaw(terms.viscous * porous.viscous, terms.inertial * porous.inertial)
    if last is None:
        return law
    inflow = last.face.inflow
    scale = last.performance.air_drop / floats(np.average(law.drop(inflow.mass_flux), FACE, np.abs(inflow.flows)))
    return DropLaw(law.linear * scale, law.square * scale)
