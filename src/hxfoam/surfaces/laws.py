"""The heat-transfer or friction correlation in use on one side of a core, applied to that side's dimensions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.surfaces.validity import MIN_REYNOLDS, RangeCheck, is_often_outside, reynolds_checks, widened

# This accuracy is assumed if neither a correlation's authors nor other measurements give one.
USUAL_ACCURACY = 0.2
AIR_PRANDTL = 0.7
# A correction follows Re only if the measured points span more than this in ln Re; otherwise it is a constant.
MIN_LOG_SPAN = 0.1
# A correction is extrapolated to this factor beyond the measured Re, and is constant from there.
EXTRAPOLATION = 2
# A correction counts as inside its range up to this fraction beyond the measured Re.
RANGE_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class AppliedCorrelation:
    """The Colburn j, or the loss coefficient, of one surface as a function of G/μ (Re per metre) and Pr.

    The loss coefficient is the pressure drop over the dynamic pressure in the minimum free-flow area.
    """

    name: str  # as a case file spells it
    source: str
    accuracy: float  # inside its range, as a fraction
    reynolds_length: float  # the length that its Re is based on, in m
    value: Callable[[Array, Values], Array]  # from its own Re, and Pr
    violations: Callable[[Array, float], list[str]]  # how such Re and Pr leave its range
    includes_end_losses: bool = False  # the friction covers entrance and exit too
    ranges: Callable[[Array, float], list[RangeCheck]] = lambda *_: []  # the quantities to check, at such Re and Pr
    is_confirmed: bool = True  # whether measurements or code independent of its authors confirm it

    def __call__(self, reynolds_per_metre: Values, prandtl: Values = AIR_PRANDTL) -> Array:
        return self.value(self.reynolds(reynolds_per_metre), prandtl)

    def reynolds(self, reynolds_per_metre: Values) -> Array:
        """Return the Reynolds number as the correlation defines it."""
        return np.maximum(floats(reynolds_per_metre) * self.reynolds_length, MIN_REYNOLDS)

    def accuracy_at(self, reynolds_per_metre: float, prandtl: float, drift: float) -> float:
        """Return the accuracy at this Re per metre and Pr, widened outside the range as `validity.widened` does."""
        return widened(self.accuracy, self.ranges(self.reynolds(reynolds_per_metre), prandtl), drift)

    def corrected(self, reynolds_per_metre: Array, ratios: Array, file: str, accuracy: float) -> "AppliedCorrelation":
        """Return the correlation times C·Re^n, fitted to the `ratios` of measured to predicted values.

        Its accuracy is that of the test and the fit's largest error, in quadrature.
        """
        logs = np.log(self.reynolds(reynolds_per_metre))
        line = np.polyfit(logs, np.log(ratios), 1 if np.ptp(logs) > MIN_LOG_SPAN else 0)
        low = np.exp(logs.min())
        high = np.exp(logs.max())

        def value(reynolds: Array, prandtl: Values) -> Array:
            bounded = np.clip(reynolds, low / EXTRAPOLATION, high * EXTRAPOLATION)
            return self.value(reynolds, prandtl) * np.exp(np.polyval(line, np.log(bounded)))

        def violations(reynolds: Array, _prandtl: float) -> list[str]:
            if not is_often_outside(reynolds, (1 - RANGE_MARGIN) * low, (1 + RANGE_MARGIN) * high):
                return []
            return [f"Re is {np.mean(reynolds):.3g}, outside the {low:.3g} to {high:.3g} of {file}"]

        scatter = float(np.abs(np.polyval(line, logs) - np.log(ratios)).max())
        source = f"{self.source}, times {ratios.min():.2f} to {ratios.max():.2f} as measured in {file}"
        combined = float(np.hypot(accuracy, scatter))
        return replace(
            self,
            value=value,
            violations=violations,
            ranges=lambda reynolds, _prandtl: reynolds_checks(reynolds, low, high),
            source=source,
            accuracy=combined,
            is_confirmed=True,
        )


def stated_accuracy(stated: float) -> float:
    """Return a correlation's stated accuracy, or the usual one if `stated` is NaN."""
    return USUAL_ACCURACY if np.isnan(stated) else stated


class _Named(Protocol):
    @property
    def name(self) -> str: ...


T = TypeVar("T", bound=_Named)


def named_or_default(candidates: Sequence[T], name: str | None) -> T:
    """Return the candidate with this name, or else the first. A default that varied with flow would make duty jump."""
    return next((candidate for candidate in candidates if candidate.name == name), candidates[0])
