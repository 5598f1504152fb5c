"""A fan's curve, and its operating point on a system curve."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.interpolation import MonotoneCubic
from hxfoam.physics.numerics import TINY, Array, Values, floats, solve_increasing

# The search for an operating point steps away from its guess by these factors. Small steps come first, so that it
# does not jump over the dip of a stalling fan.
_STEPS = (1.001, *[1.05] * 8, *[1.5] * 52)


@dataclass(frozen=True, eq=False)
class FanCurve:
    """A fan's static pressure rise in Pa against its volume flow in m³/s, at one speed and one density in kg/m³."""

    flows: Array
    rises: Array
    density: float

    def at_speed(self, ratio: float) -> "FanCurve":
        """Return the curve at `ratio` times the speed. By the fan laws, flow scales with speed, and pressure with
        speed².
        """
        return FanCurve(self.flows * ratio, self.rises * ratio**2, self.density)

    def rise(self, volume_flow: Values, density: Values, speed: Values = 1.0, resistance: float | None = None) -> Array:
        """Return the static pressure rise in Pa at `speed` times the curve's speed, which may be 0. It scales with
        density.

        A stopped fan has Δp = −R·ρ·Q·|Q|, where R is its `resistance` in 1/m⁴. Beyond its greatest flow Q_end the curve
        follows its last tangent minus R·ρ·(Q − Q_end)², and never loses more than the stopped fan. So it tends to that
        fan's as the speed falls. Without R, that of the parabola a − R·ρ·Q² with the same tangent is taken.

        Below its least flow the curve is extrapolated linearly, and never falls as the flow decreases.
        """
        first_slope, last_slope = self._end_slopes
        quadratic_loss = -last_slope / (2 * self.flows[-1]) if resistance is None else resistance * self.density
        start, end = self.flows[0] * speed, self.flows[-1] * speed
        on_table = self._cubic(volume_flow / np.maximum(speed, TINY)) * speed**2
        below = first_slope * speed * np.minimum(volume_flow - start, 0)
        excess = np.maximum(volume_flow - end, 0)
        running = on_table + below + last_slope * speed * excess - quadratic_loss * excess**2

        # A table may itself end below the stopped fan's curve, and then stays as far below it.
        stopped = -quadratic_loss * volume_flow * np.abs(volume_flow) + np.minimum(
            on_table + quadratic_loss * end**2, 0
        )
        rise = np.where((excess > 0) | (speed == 0), np.maximum(running, stopped), running)
        return floats(rise * density / self.density)[()]

    @cached_property
    def _cubic(self) -> MonotoneCubic:
        return MonotoneCubic(self.flows, self.rises)

    @cached_property
    def _end_slopes(self) -> tuple[float, float]:
        """Return the slopes for extrapolation at both ends of the table, in Pa per m³/s.

        If the table does not fall at its end, the last slope is the mean slope from its highest point.
        """
        first, last = (np.diff(self.rises) / np.diff(self.flows))[[0, -1]]
        if last >= 0:
            peak = np.argmax(self.rises)
            last = (self.rises[-1] - self.rises[peak]) / (self.flows[-1] - self.flows[peak])
        return min(first, 0.0), last


def stopped_resistance(swept_area: float, loss_coefficient: float) -> float:
    """Return Δp/(ρ·Q²) of a stopped fan, in 1/m⁴: the loss in its blades, and the dynamic pressure of its jet."""
    return (1 + loss_coefficient) / (2 * swept_area**2)


def balance_flow(excess: Callable[[Array], Array], guess: Values) -> Array:
    """Return the stable operating point nearest to the flow `guess`, or 0 if there is none.

    `excess` gives the system's pressure drop minus the driving pressure at a flow. At a stable point it rises
    through zero.
    """
    near = far = floats(guess)
    too_slow = excess(near) < 0
    is_bracketed = np.zeros(too_slow.shape, bool)
    for step in _STEPS:
        near = np.where(is_bracketed, near, far)
        far = np.where(is_bracketed, far, np.where(too_slow, far * step, far / step))
        is_bracketed = (excess(far) < 0) != too_slow
        if is_bracketed.all():
            break
    flow = solve_increasing(excess, 0.0, np.minimum(near, far), np.maximum(near, far), tolerance=1e-11)
    return np.where(is_bracketed, flow, 0.0)
