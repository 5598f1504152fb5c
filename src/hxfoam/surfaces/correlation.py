"""A published correlation for j and f, with its definitions, range and accuracy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.laws import AppliedCorrelation, stated_accuracy
from hxfoam.surfaces.validity import PRANDTL_DRIFT, RangeCheck, reynolds_checks, violations


class Surface(Protocol):
    """The dimensions that a correlation reads, such as `Passages`. Lengths are in metres."""

    @property
    def hydraulic_diameter(self) -> float: ...

    @property
    def length(self) -> float:
        """Return the length along the flow."""


S = TypeVar("S", bound=Surface)

# A factor from the correlation's own Reynolds number, the surface, and the Prandtl number.
Formula = Callable[[Array, S, Values], Array]


@dataclass(frozen=True)
class Limit(Generic[S]):
    """The range of a dimension or ratio in the data behind a correlation."""

    name: str
    value: Callable[[S], float]
    low: float
    high: float
    drift: float | None = None  # the assumed error of its exponent outside the range; see `validity`
    is_assumed: bool = False  # whether the range is an estimate that no source confirms

    def of(self, surface: S) -> RangeCheck:
        return RangeCheck(self.name, self.value(surface), self.low, self.high, self.drift, self.is_assumed)


@dataclass(frozen=True)
class Correlation(Generic[S]):
    """A correlation for j = St·Pr^⅔ and Fanning's f, based on the minimum free-flow area. Either may be missing.

    An accuracy is a fraction, meant to hold nine measurements in ten inside the range; NaN if none is known. It is
    the authors' own, unless Kays and London's measurements need more.
    """

    name: str  # as a case file spells it
    kind: str  # of surface
    source: str
    reynolds_length: Callable[[S], float]
    reynolds_range: tuple[float, float]
    j: Formula[S] | None
    f: Formula[S] | None
    j_accuracy: float
    f_accuracy: float
    limits: tuple[Limit[S], ...]
    # Friction is f·(4·length / this)·G²/(2ρ).
    hydraulic_diameter: Callable[[S], float] = lambda surface: surface.hydraulic_diameter
    includes_end_losses: bool = False  # f was reduced from the whole Δp, entrance and exit with it
    prandtl_range: tuple[float, float] = (0.5, 1.0)
    unconfirmed: tuple[str, ...] = ()  # those of "j" and "f" that no independent source confirms

    def ranges(self, surface: S, reynolds: Array, prandtl: float) -> list[RangeCheck]:
        """Return Re, Pr and the surface's dimensions, each with its range in the correlation's data."""
        return [
            *reynolds_checks(reynolds, *self.reynolds_range),
            *(limit.of(surface) for limit in self.limits),
            RangeCheck("Pr", prandtl, *self.prandtl_range, PRANDTL_DRIFT),
        ]

    def violations(self, surface: S, reynolds: Array, prandtl: float) -> list[str]:
        """Return a phrase for each quantity that is outside the range of the correlation's data."""
        return violations(self.ranges(surface, reynolds, prandtl))

    def law(self, surface: S, is_friction: bool) -> AppliedCorrelation:
        """Apply the correlation to this surface: return its j, or its loss coefficient f·4·L/D_h."""
        formula = self.f if is_friction else self.j
        assert formula is not None
        factor = 4 * surface.length / self.hydraulic_diameter(surface) if is_friction else 1.0
        return AppliedCorrelation(
            name=self.name,
            source=self.source,
            accuracy=stated_accuracy(self.f_accuracy if is_friction else self.j_accuracy),
            reynolds_length=self.reynolds_length(surface),
            value=lambda reynolds, prandtl: factor * formula(reynolds, surface, prandtl),
            violations=lambda reynolds, prandtl: self.violations(surface, reynolds, prandtl),
            includes_end_losses=self.includes_end_losses,
            ranges=lambda reynolds, prandtl: self.ranges(surface, reynolds, prandtl),
            is_confirmed=("f" if is_friction else "j") not in self.unconfirmed,
        )
