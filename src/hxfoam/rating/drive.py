"""What moves the air where its flow is not given: a fan, ram pressure, or both."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError, bad_input
from hxfoam.model.case import Case
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.stream import Stream
from hxfoam.physics.fan import balance_flow
from hxfoam.physics.numerics import TINY, Array, Values, floats
from hxfoam.physics.points import PerPoint
from hxfoam.rating.air_path import AirPath, FanPoint

BISECTIONS = 30
# The search for a driven flow starts from at least this speed in the duct, in m/s.
LEAST_GUESS = 1.0


@dataclass(frozen=True, eq=False)
class Drive:
    """`front` and `back`, wherever they are arguments, are the air's temperatures before and behind all cores."""

    case: Case
    point: OperatingPoint

    def rise(self, volume_flow: Values, density: Values) -> Array:
        """One fan's static rise in Pa, at any speed down to 0."""
        fan = self.case.fan
        assert fan is not None
        resistance = fan.shroud.stopped_resistance if fan.shroud else None
        return fan.curve.rise(volume_flow, density, self.point.fan_speed, resistance)

    @property
    def blade_speed(self) -> PerPoint:
        """ω·r of a round fan at its mean radius, in m/s; 0 if its rotational speed is not known."""
        shroud = self.case.shroud
        if not (shroud and shroud.revolutions):
            return 0.0
        return 2 * np.pi * shroud.revolutions * self.point.fan_speed * shroud.mean_radius

    def swirl(self, volume_flow: Values, density: Values) -> Array:
        """The tangential speed at which air leaves a round fan, in m/s.

        By Euler's turbine equation it is Δp_total/(η·ρ·u), with u the blades' speed. An axial fan cannot turn the air
        faster than its blades move, so it is at most u.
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
        """The fan's point as the path has it, or else where the path's flow meets its curve."""
        return path.fan or self.fan_point(path.mass_flow, self.point.air.temperature, path.outlet)

    def fan_point(self, mass_flow: PerPoint, front: PerPoint, back: PerPoint) -> FanPoint:
        """Where all fans together move this flow."""
        temperature = back if self.case.fan and self.case.fan.pulling else front
        density = self.point.air.fluid.density(temperature)
        volume_flow = mass_flow / (density * self.fan_count)
        return FanPoint(volume_flow, self.rise(volume_flow, density), density, temperature)

    def without_fan(self, mass_flow: PerPoint) -> PerPoint:
        """Ram pressure less K·ρ·v²/2, with K the duct's `loss_coefficient` and v the speed at its inlet."""
        duct = self.case.duct
        air = self.point.air
        dynamic = (mass_flow / duct.inlet_area) ** 2 / (2 * air.fluid.density(air.temperature))
        return self.point.ram_pressure - duct.loss_coefficient * dynamic

    def first_guess(self) -> PerPoint:
        """A flow on the fast side of the answer, so that a stalling fan is found where it is stable."""
        air = self.point.air
        fan = self.case.fan
        volume_flow = fan.curve.flows[-1] * self.point.fan_speed if fan else 0.0
        volume_flow = np.maximum(self.fan_count * volume_flow, LEAST_GUESS * self.case.duct.area)
        return air.fluid.density(air.temperature) * volume_flow

    def flow(self, drop: Callable[[Array], Array], front: PerPoint, back: PerPoint, guess: PerPoint) -> PerPoint:
        """The mass flow nearest to `guess` at which the drive meets the duct's `drop`."""

        def excess(mass_flow: Array) -> Array:
            rise = self.fan_point(mass_flow, front, back).rise if self.case.fan else 0.0
            return drop(mass_flow) - self.without_fan(mass_flow) - rise

        flow = balance_flow(excess, guess)
        if np.any(flow == 0):
            raise self.no_flow()
        return flow[()]

    def no_flow(self) -> InputError:
        cause = "no air flows against this pressure"
        return bad_input(self.case.source.file, "air.ram_pressure", cause, "Raise it, or the fan's speed")


def rammed_flow(case: Case, air: Stream, drop: Callable[[PerPoint], PerPoint]) -> PerPoint:
    """The flow through cores in an open domain, in kg/s, if they are driven by the free stream's dynamic pressure.

    It solves Δp(ṁ) = ½·ρ·(v∞² − v²), where v is the speed at their face. Bisection needs no more than that Δp rises.
    """
    density = air.fluid.density(air.temperature)
    low, high = 0 * air.mass_flow, air.mass_flow * case.duct.area / case.duct.inlet_area
    free = high
    for _ in range(BISECTIONS):
        flow = (low + high) / 2
        is_short = drop(flow) < (free**2 - flow**2) / (2 * density * case.duct.area**2)
        low = np.where(is_short, flow, low)
        high = np.where(is_short, high, flow)
    return flow
