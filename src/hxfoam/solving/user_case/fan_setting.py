"""The pressure jump that a fan gets for one interval of the user's solver, and its correction for the next.

OpenFOAM evaluates a fan's curve on the last iteration's flow, which is unstable if the curve is steep. So the solver
gets the curve with its slope limited, through the operating point that is expected. Where OpenFOAM cannot follow the
flow at all, it gets that point's jump alone. The next point is where the true curve meets the system curve
Δp = Δp₀ + k·ṁ·|ṁ| through the measured point, with k from the last two intervals. A flow that is still
approaching its steady value lies off the system curve, so it is first extrapolated to that value.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from hxfoam.model.installed_fan import FanAir, InstalledFan
from hxfoam.physics.numerics import TINY, Array

# The steepest slope of the jump against the velocity v, in multiples of ρ·v. In a SIMPLE iteration, the inertia of each
# cell along the air's path resists a change of v by about ρ·v, and a slope below their sum is stable.
STEEPEST = 2.0
# A flow that zigzags from one iteration to the next by this fraction has too steep a slope, which is then divided.
ZIGZAG, FLATTENING = 0.001, 4.0
# A change of the jump by this fraction of itself, or of the dynamic pressure, is large enough to show the system's k.
SIGNIFICANT_STEP = 0.01
LONGEST_STEP = 4.0  # k changes by no more than this multiple at once
BLOCKS = 6  # a series is extrapolated if its means over this many blocks rise or fall throughout
FARTHEST = 6.0  # by at most this multiple of its move over its last third
# A fan is on its curve if its pressure is within the first fraction of the curve's, at a flow within the second.
PRESSURE_LIMIT, FLOW_LIMIT = 0.01, 0.001
STAYING = 0.003  # a flow stays if it is expected to change by less than this fraction
# The flows at which the solver's table has rows, as fractions of the expected one. They are closest around it.
_TABLE_FLOWS = 1 + np.sinh(np.linspace(-3, 4, 57)) / np.sinh(3)
# The distances at which an operating point is looked for, as fractions of the fan's range of flows.
_SEARCH_STEPS = np.concatenate([[0], np.geomspace(1e-5, 1, 300)])


@dataclass(frozen=True)
class FanSetting:
    """The operating point that is expected of a fan, and what is known of the system around it."""

    air: FanAir  # as it was last measured, or assumed before that
    mass_flow: float  # the expected one, in kg/s
    steepest: float = STEEPEST
    resistance: float | None = None  # the system's k, in Pa/(kg/s)²; None until a flow has been measured

    @classmethod
    def first(cls, fan: InstalledFan, still: FanAir, cores: float) -> "FanSetting":
        """Expect the flow that the fan alone drives through `cores` of this resistance k, losing its jet."""
        return cls(still, operating_flow(fan, still, cores + float(still.dynamic_pressure(1.0))))

    @property
    def is_at_operating_point(self) -> bool:
        """Whether a flow has been measured with this fan, and is expected to stay."""
        return self.resistance is not None and abs(self.mass_flow - self.air.mass_flow) < STAYING * abs(self.mass_flow)

    def jump(self, fan: InstalledFan) -> float:
        """Return the jump at the expected flow, in Pa."""
        return float(fan.jump(self.mass_flow, self.air))

    def table(self, fan: InstalledFan) -> tuple[Array, Array]:
        """Return mass flows in kg/s, and the jumps in Pa of the curve whose slope is limited."""
        flows = self.mass_flow * _TABLE_FLOWS
        limit = self.steepest * self.mass_flow / (self.air.solver_density * self.air.area**2)
        slopes = np.clip(np.gradient(fan.jump(flows, self.air), flows), -limit, limit)
        jumps = cumulative_trapezoid(slopes, flows, initial=0)
        return flows, jumps - np.interp(self.mass_flow, flows, jumps) + self.jump(fan)

    def corrected(self, fan: InstalledFan, air: FanAir, series: Array, has_table: bool) -> "FanSetting":
        """Return the next setting, from the `air` that was measured with this one.

        `series` is proportional to its flow at each averaged iteration. `has_table` tells whether the solver had the
        table, or a fixed jump.
        """
        steady_flow = air.mass_flow * steady_ratio(series)
        before, after = np.interp([air.mass_flow, steady_flow], *self.table(fan)) if has_table else (0.0, 0.0)
        air = replace(air, mass_flow=steady_flow, jump=air.jump + float(after - before))
        resistance = self._system_resistance(fan, air)
        steepest = self.steepest / FLATTENING if zigzag_of(series) > ZIGZAG else self.steepest
        return replace(
            self, air=air, mass_flow=operating_flow(fan, air, resistance), steepest=steepest, resistance=resistance
        )

    def _system_resistance(self, fan: InstalledFan, air: FanAir) -> float:
        """Return k: at first that of a system with no other driving pressure, and then the secant's.

        Too low a k only slows the correction, while too high a one makes it overshoot.
        """
        if self.resistance is None:
            flow = max(abs(air.mass_flow), _table_end(fan, air) / LONGEST_STEP, TINY)
            return max(abs(air.jump) / flow**2, float(air.dynamic_pressure(1.0)))
        step = air.jump - self.air.jump
        response = _signed_square(air.mass_flow) - _signed_square(self.air.mass_flow)
        scale = max(abs(air.jump), abs(float(air.dynamic_pressure(air.mass_flow))))
        if abs(step) < SIGNIFICANT_STEP * scale or step * response <= 0:
            return self.resistance
        return float(np.clip(step / response, self.resistance / LONGEST_STEP, self.resistance * LONGEST_STEP))


def operating_flow(fan: InstalledFan, air: FanAir, resistance: float) -> float:
    """Return the nearest stable mass flow, in kg/s, at which the fan meets the system curve through `air`."""
    reach = max(abs(air.mass_flow), _table_end(fan, air))
    direction = np.sign(fan.jump(air.mass_flow, air) - air.jump)
    flows = air.mass_flow + direction * reach * _SEARCH_STEPS
    system = air.jump + resistance * (_signed_square(flows) - _signed_square(air.mass_flow))
    excess = direction * (system - fan.jump(flows, air))
    beyond = int(np.argmax(excess > 0))
    if not beyond:
        return float(flows[-1])
    return float(np.interp(0, excess[beyond - 1 : beyond + 1], flows[beyond - 1 : beyond + 1]))


def pressure_scale(fan: InstalledFan, air: FanAir) -> float:
    """Return the pressure in Pa of which a fan's deviations are fractions.

    It is the fan's static pressure. Near free delivery, where that vanishes, it is the dynamic pressure or a tenth of
    the curve's highest pressure.
    """
    highest = fan.curve.rises.max() * fan.speed**2 * air.density / fan.curve.density
    return max(abs(air.static_rise), abs(float(air.dynamic_pressure(air.mass_flow))), float(highest) / 10, TINY)


def deviation_from_curve(fan: InstalledFan, air: FanAir, spread: float = 0.0) -> tuple[float, float]:
    """Return how far the measured pressure is from the curve's, and how far it may be, as fractions.

    `spread` is the standard deviation of a flow that oscillates, as a fraction of its mean.
    """
    flows = air.mass_flow * (1 + (FLOW_LIMIT + spread) * np.array([0, -1, 1]))
    on_curve, *beside = fan.jump(flows, air)
    scale = pressure_scale(fan, air)
    return float((air.jump - on_curve) / scale), float(PRESSURE_LIMIT + abs(beside[1] - beside[0]) / (2 * scale))


def steady_ratio(series: Array) -> float:
    """Return the value that a series approaches, over its mean, by Aitken's extrapolation of its thirds.

    A series that does not move steadily one way gives 1.

    >>> series = 2 + 0.9 ** np.arange(30)
    >>> round(steady_ratio(series) * float(series.mean()), 9)
    2.0
    >>> steady_ratio(2 + np.sin(np.arange(30)))
    1.0
    """
    if len(series) < 2 * BLOCKS or not series.mean():
        return 1.0
    blocks = series[len(series) % BLOCKS :].reshape(BLOCKS, -1).mean(axis=1)
    if not (np.all(np.diff(blocks) > 0) or np.all(np.diff(blocks) < 0)):
        return 1.0
    first, second, third = blocks.reshape(3, -1).mean(axis=1)
    decay = min((third - second) / (second - first), FARTHEST / (1 + FARTHEST))
    return float(np.clip((third + (third - second) * decay / (1 - decay)) / series.mean(), 0.5, 2))


def zigzag_of(series: Array) -> float:
    """Return the amplitude of a series' oscillation from one iteration to the next, as a fraction of its mean.

    The fourth difference amplifies that oscillation 16 times, and leaves little of any slower one.

    >>> round(zigzag_of(5 + 0.1 * (-1.0) ** np.arange(20)), 6)
    0.02
    >>> zigzag_of(np.linspace(1, 2, 20)) < 1e-12
    True
    """
    if len(series) < 5:
        return 0.0
    return float(np.abs(np.diff(series, 4)).mean() / 16 / max(abs(series.mean()), TINY))


def _table_end(fan: InstalledFan, air: FanAir) -> float:
    """Return the mass flow in kg/s at the end of the fan's table."""
    return float(fan.curve.flows[-1] * fan.speed / fan.volume_flow(1.0, air))


def _signed_square(flow: Array | float) -> Array:
    return np.asarray(flow * np.abs(flow))
