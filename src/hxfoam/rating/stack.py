"""The coupled solution of air flow and heat transfer through the stack of cores, for a batch of operating points.

Each coupling iteration finds the air's flow and distribution at the present temperatures, and then rates the cores from
upstream to downstream with the analytic or the elements model.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import FACE, FaceResult, Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.profile import Profile
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.rating.air_path import AirPath, Recirculation, SystemCurve
from hxfoam.rating.core_rater import CoreRater, Model
from hxfoam.rating.duct_grid import cell_range
from hxfoam.rating.fan_and_ram import AirDrive, ram_driven_flow
from hxfoam.rating.flow_distribution import DuctFlow
from hxfoam.rating.rating_grid import RatingGrid
from hxfoam.rating.resistance_network import FlowDistribution, PressureDropLaw, ThermalState
from hxfoam.rating.shroud_flow import ShroudFlow

MOST_ITERATIONS = 200
# In this many coupling iterations, the search for the coolant inlet temperature of a fixed duty takes only one step
# each. Later iterations carry out the whole search.
SINGLE_STEP_ITERATIONS = 15
# The coupling has converged when the estimated error of every core's duty and air flow is below this fraction.
TOLERANCE = 1e-6
# That estimate assumes that each further iteration leaves at least this fraction of the error.
FASTEST_CONVERGENCE = 0.05
# A core in a wake may get no air, or reverse flow. It is then rated with this fraction of the mean mass flux.
LEAST_FLUX_FRACTION = 0.002


def elements(
    exchanger: Exchanger, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
) -> ResolvedPerformance:
    """Rate one core with the elements model, which resolves the inflow over the face."""
    return exchanger.resolved(air, inflow, coolant, guess)


def analytic(
    exchanger: Exchanger, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
) -> ResolvedPerformance:
    """Rate one core with the analytic model, which takes the net air flow as uniform and has one outlet temperature."""
    result = exchanger.lumped(replace(air, mass_flow=inflow.net_flow), coolant)
    ones = np.ones(inflow.mass_flux.shape)
    duties = result.duty * inflow.areas / exchanger.core.area
    face = FaceResult(inflow.made_uniform(air.temperature), ones * result.air_outlet, duties, None)
    ends = result.coolant_inlet, result.coolant_outlet
    return ResolvedPerformance(result, face, (np.minimum(*ends), np.maximum(*ends)))


@dataclass(frozen=True, eq=False)
class StackState:
    """The state after a coupling iteration, from which the next one starts."""

    cores: dict[int, ResolvedPerformance]  # by core index
    flow: PerPoint  # air mass flow in kg/s; with a shroud, that through its fans
    distribution: FlowDistribution | None  # None before the first iteration
    temperatures: Array  # of the mixed air in K, upstream of each stage and downstream of the last; axes (plane, point)
    exchangers: tuple[Exchanger, ...] = ()  # with which the cores were rated; they may have been refitted since


@dataclass(frozen=True, eq=False)
class Stack:
    """The cores of a case in their duct, ready to be solved with one model at a batch of operating points."""

    case: Case
    point: OperatingPoint
    exchangers: tuple[Exchanger, ...]
    cells: RatingGrid
    model: Model

    def solve(self, start: StackState | None = None, tolerance: float = TOLERANCE) -> tuple[StackState, AirPath]:
        """Iterate between air flow and heat transfer until both converge. `start` is a nearby solution, if any."""
        solved = start or self._unheated()
        changes: list[Array] = []
        rater = CoreRater(self.case, self.point, self.exchangers, self.model, solved.cores)
        for iteration in range(MOST_ITERATIONS):
            previous = solved
            flow, distribution, curve = self._flow(previous)
            rater.next_iteration()
            solved = self._rate_stages(flow, distribution, previous, rater, iteration)
            if previous.cores:
                changes.append(_change(previous, solved))
            if not is_coupled(self.case) or (changes and np.all(_remaining_error(changes) <= tolerance)):
                return solved, self._path(solved, distribution, curve)
        cause = "the air flow and the heat transfer do not converge to one operating point"
        raise bad_input(self.case.source.file, "", cause, "Check the fan and any fixed duty")

    @cached_property
    def _drive(self) -> AirDrive:
        return AirDrive(self.case, self.point)

    @cached_property
    def _network_solver(self) -> DuctFlow:
        network = self.cells.network
        return ShroudFlow(network, self.case.shroud, self._drive) if self.case.shroud else DuctFlow(network)

    def _unheated(self) -> StackState:
        """Return the initial state, in which the air keeps its inlet temperature throughout."""
        air = self.point.air
        flow = self._drive.first_guess() if self.case.is_driven else air.mass_flow
        return StackState({}, flow, None, np.tile(air.temperature, (len(self.cells.network.stages) + 1, 1)))

    def _flow(self, last: StackState) -> tuple[PerPoint, FlowDistribution, SystemCurve]:
        """Return the air's mass flow, its distribution and the system curve, at the last iteration's temperatures."""
        air = self.point.air
        laws = tuple(_dp_law(one, air, last, index) for index, one in enumerate(self.exchangers))
        thermal = ThermalState(laws, air.fluid.density(last.temperatures))
        distribution, curve = self._network_solver.solve(floats(last.flow), thermal, last.distribution)
        curve = replace(curve, quadratic=curve.quadratic + self._turning_loss)
        flow = last.flow
        if self.case.is_driven:
            flow = self._drive.flow(curve, last.temperatures[0], last.temperatures[-1], flow)
        elif self.case.is_open:
            flow = ram_driven_flow(self.case, air, curve)
        return flow, distribution.scaled(flow / last.flow), curve

    @cached_property
    def _turning_loss(self) -> PerPoint:
        """The loss Δp/ṁ² of air that leaves an inclined core normal to its face and accelerates into the duct.

        Δp = tan²(inclination)·ṁ²/(2·ρ·A²)
        """
        air = self.point.air
        duct = self.case.duct
        return math.tan(duct.inclination) ** 2 / (2 * air.fluid.density(air.temperature) * duct.area**2)

    def _path(self, solved: StackState, distribution: FlowDistribution, curve: SystemCurve) -> AirPath:
        """Return the air-side result of the whole duct."""
        flow = solved.flow
        outlet = solved.temperatures[-1]
        if self.case.is_open:
            return self._open_path(curve, flow, outlet)
        if self.case.shroud:
            return self._shrouded_path(solved, distribution, curve)
        in_series = sum(result.performance.air_dp for result in solved.cores.values()) + self._turning_loss * flow**2
        return AirPath(flow, curve(flow) if self.case.is_obstructed else in_series, outlet, curve)

    def _open_path(self, curve: SystemCurve, flow: PerPoint, outlet: PerPoint) -> AirPath:
        """Return the result for an open domain, in which only `flow` passes the cores. Its Δp is their drag alone."""
        air = self.point.air
        gain = air.fluid.enthalpy(outlet) - air.fluid.enthalpy(air.temperature)
        dp = curve(flow) * self.case.duct.area / self.case.duct.inlet_area
        return AirPath(air.mass_flow, dp, air.fluid.heated(air.temperature, gain * flow / air.mass_flow), curve)

    def _shrouded_path(self, solved: StackState, distribution: FlowDistribution, curve: SystemCurve) -> AirPath:
        """Return the result for a duct with a shroud. Its flow is the sum of those through and around the frame."""
        air = self.point.air
        upstream, downstream = solved.temperatures[[0, -1]]
        through = self.cells.network.total(distribution.flux[0])
        net = through + distribution.bypass_flow
        gain = air.fluid.enthalpy(downstream) - air.fluid.enthalpy(upstream)
        outlet = air.fluid.heated(air.temperature, gain * through / net)
        fan = self._drive.fan_point(solved.flow, upstream, downstream)
        recirculation = Recirculation(self._recirculated_fraction(distribution), upstream - air.temperature)
        return AirPath(net, fan.rise + self._drive.pressure_without_fan(net), outlet, curve, fan, recirculation)

    def _recirculated_fraction(self, distribution: FlowDistribution) -> PerPoint:
        """Return the fraction of the air at the first stage that has recirculated around a shroud's frame."""
        through = self.cells.network.total(distribution.flux[0])
        if np.any(through <= 0):
            raise self._drive.no_flow()
        return np.minimum(np.maximum(-distribution.bypass_flow, 0) / through, 1)

    def _inlet(self, distribution: FlowDistribution, last: StackState) -> tuple[Array | None, Array, PerPoint]:
        """Return the inlet's profile of mass flux (in any scale, or None), each cell's temperature, and their mean."""
        inlet = self.case.inlet
        air = self.point.air
        pattern, temperature = (values[..., None] for values in inlet.sample(self.cells.y, self.cells.z))
        cells = np.ones((*self.cells.areas.shape[:2], np.size(air.temperature)))
        shifted = temperature + (air.temperature - self.case.air.temperature)  # a profile follows the point's ambient
        temperature = cells * (shifted if isinstance(inlet.temperature, Profile) else air.temperature)
        if self.case.bypass_area == 0:
            return pattern if inlet.velocity else None, temperature, air.temperature
        recirculated = self._recirculated_fraction(distribution)
        hot = air.fluid.enthalpy(last.temperatures[-1])
        temperature, mean = (
            air.fluid.heated(fresh, recirculated * (hot - air.fluid.enthalpy(fresh)))
            for fresh in (temperature, air.temperature)
        )
        return None, temperature, mean

    def _rate_stages(
        self, flow: PerPoint, distribution: FlowDistribution, last: StackState, rater: CoreRater, iteration: int
    ) -> StackState:
        """Rate the cores stage by stage, from upstream to downstream."""
        fluid = self.point.air.fluid
        network = self.cells.network
        pattern, temperature, mean = self._inlet(distribution, last)
        fluxes = self.cells.fluxes(distribution, pattern)
        results = rater.results
        means = [mean]
        for number, stage in enumerate(network.stages):
            if stage.kind == "plate":  # fans mix their air
                temperature = np.full(temperature.shape, means[-1])
            elif number and network.has_gaps:
                enthalpy = fluid.enthalpy(temperature)
                mixed = self.cells.mixed_across_gap(distribution, number - 1, enthalpy, fluxes)
                temperature = fluid.heated(temperature, mixed - enthalpy)
            forward = np.maximum(fluxes[number], 0) * self.cells.areas
            entering = temperature.copy()
            members = np.unique(stage.contents[stage.contents >= 0]).tolist()
            for index in members:
                self._rate(index, fluxes[number], temperature, rater, iteration)
            if members and network.has_gaps:
                gain = sum(results[index].performance.duty for index in members) / network.total(
                    distribution.flux[number]
                )
                temperature = _conserve_energy(fluid, entering, temperature, forward, gain)
            means.append(fluid.mixed(forward, temperature, FACE))
        return StackState(dict(results), flow, distribution, floats(means), self.exchangers)

    def _rate(self, index: int, flux: Array, temperature: Array, rater: CoreRater, iteration: int) -> None:
        """Rate one core in this coupling iteration. Its outlet temperatures overwrite its cells in `temperature`."""
        box = self.case.cores[index].box
        rows = cell_range(self.cells.y, box, 1)
        columns = cell_range(self.cells.z, box, 2)
        y = self.cells.y[rows.start : rows.stop + 1]
        z = self.cells.z[columns.start : columns.stop + 1]
        inflow = Inflow(y - y[0], z - z[0], flux[rows, columns], temperature[rows, columns].copy())
        if self.cells.network.has_gaps:
            least = LEAST_FLUX_FRACTION * np.average(flux, FACE, np.broadcast_to(self.cells.areas, flux.shape))
            shortfall = np.maximum(least - inflow.net_flow / inflow.areas.sum(), 0)
            inflow = replace(inflow, mass_flux=inflow.mass_flux + shortfall)
        circuit = self.case.circuit_of(index)
        can_settle_alone = circuit is None or (circuit.in_loop == (index,) and circuit.has_fixed_flows)
        is_single_step = index in rater.results and iteration < SINGLE_STEP_ITERATIONS
        if is_coupled(self.case) and (is_single_step or not can_settle_alone):
            rater.rate(index, inflow)
        else:
            rater.settle({index: inflow})
        temperature[rows, columns] = rater.results[index].face.air_outlet


def _conserve_energy(fluid: Fluid, entering: Array, leaving: Array, forward: Array, gain: PerPoint) -> Array:
    """Return the `leaving` temperatures of a stage, shifted so that its `forward` flows gain the enthalpy `gain`.

    `gain` is in J/kg. The shift conserves energy where air flows backwards through a core: that air comes forward again
    elsewhere, and brings its heat with it.
    """
    actual_gain = np.average(fluid.enthalpy(leaving) - fluid.enthalpy(entering), FACE, forward)
    return fluid.heated(leaving, gain - actual_gain)


def is_coupled(case: Case) -> bool:
    """Return whether the stack must be iterated, because the results change the air flow or another core's coolant."""
    shares_a_coolant = any(len(circuit.members) > 1 for circuit in case.all_circuits)
    return case.is_driven or case.is_open or case.is_obstructed or shares_a_coolant


def _change(previous: StackState, current: StackState) -> Array:
    """Return each point's largest relative change of a core's duty or air flow. The whole flow's counts a tenth."""
    changes = [np.abs(current.flow / previous.flow - 1) / 10]
    for index, result in current.cores.items():
        before, after = previous.cores[index].performance, result.performance
        changes += [np.abs(after.duty - before.duty) / before.duty_scale, np.abs(after.air_flow / before.air_flow - 1)]
    return np.max(changes, axis=0)


def _remaining_error(changes: list[Array]) -> Array:
    """Estimate the error after an iteration with these relative `changes`, as ρ/(1 − ρ) times the last of them.

    ρ is the ratio of the last two changes, taken as between `FASTEST_CONVERGENCE` and ½.
    """
    if len(changes) < 2:
        return changes[-1]
    ratio = np.clip(changes[-1] / (changes[-2] + TINY), FASTEST_CONVERGENCE, 0.5)
    return changes[-1] * ratio / (1 - ratio)


def _dp_law(exchanger: Exchanger, air: Stream, last: StackState, index: int) -> PressureDropLaw:
    """Return a core's pressure-drop law, scaled by the effect that the air's heating had in its `last` result."""
    if (result := last.cores.get(index)) is None:
        return _isothermal_law(exchanger, air.fluid, air.temperature)
    temperature = result.performance.state.air_temperature
    inflow = result.face.inflow
    isothermal_dp = _isothermal_law(last.exchangers[index], air.fluid, temperature).dp(inflow.mass_flux)
    scale = result.performance.air_dp / floats(np.average(isothermal_dp, FACE, np.abs(inflow.flows)))
    law = _isothermal_law(exchanger, air.fluid, temperature)
    return PressureDropLaw(law.linear * scale, law.quadratic * scale)


def _isothermal_law(exchanger: Exchanger, air: Fluid, temperature: PerPoint) -> PressureDropLaw:
    """Return a core's pressure-drop law for air that keeps this temperature, in K."""
    porous = exchanger.characteristic.porous
    terms = pressure_drop_terms(air, 1.0, exchanger.core.depth, temperature, temperature)
    return PressureDropLaw(terms.viscous * porous.viscous, terms.inertial * porous.inertial)
