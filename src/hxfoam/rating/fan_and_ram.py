"""Fans and ram pressure: what drives the air where a case does not state its flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError, bad_input
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.fan import balance_flow
from hxfoam.physics.numerics import TINY, Array, Values, floats, solve_increasing
from hxfoam.physics.points import PerPoint
from hxfoam.rating.air_path import AirPath, FanPoint

# The relative tolerance of a flow that ram pressure drives in an open domain.
RAM_TOLERANCE = 1e-9
# The search for the operating point starts from at least this air speed in the duct, in m/s.
LEAST_START_SPEED = 1.0


@dataclass(frozen=True, eq=False)
class AirDrive:
    """The pressure that a case's fans and ram air provide, at one operating point or at a batch.

    The arguments `upstream` and `downstream` are the mixed air temperatures on either side of the stack of cores, in K.
    """

    case: Case
    point: OperatingPoint

    def rise(self, volume_flow: Values, density: Values) -> Array:
        """Return one fan's static pressure rise in Pa, for a flow in m³/s and a density in kg/m³. It may be stopped."""
        fan = self.case.fan
        assert fan is not None
        resistance = fan.shroud.stopped_resistance if fan.shroud else None
        return fan.curve.rise(volume_flow, density, self.point.fan_speed, resistance)

    @property
    def blade_speed(self) -> PerPoint:
        """The blade speed ω·r of a shrouded fan at its mean radius, in m/s; 0 if its rotational speed is unknown."""
        shroud = self.case.shroud
        if not (shroud and shroud.revolutions):
            return 0.0
        return 2 * np.pi * shroud.revolutions * self.point.fan_speed * shroud.mean_radius

    def swirl(self, volume_flow: Values, density: Values) -> Array:
        """Return the tangential velocity at which the air leaves a shrouded fan, in m/s.

        By Euler's turbomachine equation it is Δp_total/(η·ρ·u), with u the blade speed. An axial fan cannot turn the
        air faster than its blades move, so the result is limited to u.
        """
        shroud = self.case.shroud
        if not (shroud and shroud.efficiency):
            return floats(0 * volume_flow)
        total_rise = self.rise(volume_flow, density) + shroud.dynamic_pressure(volume_flow, density)
        work = np.maximum(total_rise, 0) / (shroud.efficiency * density)
        return np.minimum(work / np.maximum(self.blade_speed, TINY), self.blade_speed)

    @property
    def fan_count(self) -> int:
        return self.case.shroud.count if self.case.shroud else 1

    def point_on(self, path: AirPath) -> FanPoint:
        """Return the fan's operating point: the one in `path`, or else that on the fan curve at the path's flow."""
        return path.fan or self.fan_point(path.mass_flow, self.point.air.temperature, path.outlet_temperature)

    def fan_point(self, mass_flow: PerPoint, upstream: PerPoint, downstream: PerPoint) -> FanPoint:
        """Return each fan's operating point when all fans together move `mass_flow`, in kg/s."""
        temperature = downstream if self.case.fan and self.case.fan.pulling else upstream
        density = self.point.air.fluid.density(temperature)
        volume_flow = mass_flow / (density * self.fan_count)
        return FanPoint(volume_flow, self.rise(volume_flow, density), density, temperature)

    def pressure_without_fan(self, mass_flow: PerPoint) -> PerPoint:
        """Return the driving pressure apart from the fan's, p_ram − K·ρ·v²/2, in Pa.

        K is the duct's `loss_coefficient`, and v is the air speed at the duct's inlet.
        """
        duct = self.case.duct
        air = self.point.air
        dynamic_pressure = (mass_flow / duct.inlet_area) ** 2 / (2 * air.fluid.density(air.temperature))
        return self.point.ram_pressure - duct.loss_coefficient * dynamic_pressure

    def first_guess(self) -> PerPoint:
        """Return a mass flow in kg/s above the solution, so that the search finds the fan curve's stable branch."""
        air = self.point.air
        fan = self.case.fan
        volume_flow = fan.curve.flows[-1] * self.point.fan_speed if fan else 0.0
        volume_flow = np.maximum(self.fan_count * volume_flow, LEAST_START_SPEED * self.case.duct.area)
        return air.fluid.density(air.temperature) * volume_flow

    def flow(
        self, system_curve: Callable[[Array], PerPoint], upstream: PerPoint, downstream: PerPoint, guess: PerPoint
    ) -> PerPoint:
        """Return the mass flow nearest to `guess`, in kg/s, at which fan and ram pressure balance the system curve."""

        def excess(mass_flow: Array) -> Array:
            rise = self.fan_point(mass_flow, upstream, downstream).rise if self.case.fan else 0.0
            return floats(system_curve(mass_flow) - self.pressure_without_fan(mass_flow) - rise)

        flow = balance_flow(excess, guess)
        if np.any(flow == 0):
            raise self.no_flow()
        return flow[()]

    def no_flow(self) -> InputError:
        """Return the error for a case whose driving pressure moves no air forwards."""
        cause = "no air flows against this pressure"
        return bad_input(self.case.source.file, "air.ram_pressure", cause, "Raise it, or the fan's speed")


def ram_driven_flow(case: Case, air: Stream, system_curve: Callable[[PerPoint], PerPoint]) -> PerPoint:
    """Return the mass flow in kg/s that the free stream's dynamic pressure drives through cores in an open domain.

    It solves Δp(ṁ) + ½·ρ·v² = ½·ρ·v∞², where v is the speed at the cores' face and `system_curve` gives Δp in Pa.
    """
    density = air.fluid.density(air.temperature)
    free_flow = air.mass_flow * case.duct.area / case.duct.inlet_area  # through the face, at the speed v∞

    def dynamic_pressure(flow: Values) -> Array:
        return flow**2 / (2 * density * case.duct.area**2)

    def total_pressure(flow: Array) -> Array:
        return system_curve(flow) + dynamic_pressure(flow)

    target = dynamic_pressure(free_flow)
    return solve_increasing(total_pressure, target, RAM_TOLERANCE * free_flow, free_flow, RAM_TOLERANCE)[()]
