"""A bank of bare tubes or hollow fibres in crossflow, and the form of a correlation for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.validity import RangeCheck, reynolds_checks, violations

# In slower flow, the air in an in-line bank keeps to the lanes between the tubes. Kays and London's j then falls to a
# third of any correlation's within a factor of four in Re, and their f to a half. No correlation here follows that.
IN_LINE_HEAT_FROM = 4000.0
IN_LINE_FRICTION_FROM = 2000.0
IN_LINE_DRIFT = 1.0  # the assumed error in the exponent of Re there; see `validity`


@dataclass(frozen=True)
class Bank:
    """A tube bank, with lengths in m. Pitches are between centres: transverse within a row, longitudinal between
    rows.
    """

    diameter: float  # outer
    transverse_pitch: float
    longitudinal_pitch: float
    rows: int
    staggered: bool

    @property
    def a(self) -> float:
        """Return the transverse pitch in diameters."""
        return self.transverse_pitch / self.diameter

    @property
    def b(self) -> float:
        """Return the longitudinal pitch in diameters."""
        return self.longitudinal_pitch / self.diameter

    @property
    def c(self) -> float:
        """Return the distance to the nearest tube of the next row, in diameters: the diagonal pitch if staggered."""
        return math.hypot(self.a / 2, self.b) if self.staggered else self.b

    @property
    def narrowest_on_diagonal(self) -> bool:
        return self.staggered and self.rows > 1 and 2 * (self.c - 1) < self.a - 1

    @property
    def free_flow_ratio(self) -> float:
        """Return σ, the minimum free-flow area over the face area."""
        return (2 * (self.c - 1) if self.narrowest_on_diagonal else self.a - 1) / self.a


@dataclass(frozen=True)
class BankLimit:
    """The range of a ratio or count in the data behind a correlation."""

    name: str
    value: Callable[[Bank], float]
    low: float
    high: float
    staggered: bool | None = None  # the layout it holds for; None for both


def transverse(low: float, high: float, staggered: bool | None = None) -> BankLimit:
    return BankLimit("transverse pitch / diameter", lambda bank: bank.a, low, high, staggered)


def longitudinal(low: float, high: float, staggered: bool | None = None) -> BankLimit:
    return BankLimit("longitudinal pitch / diameter", lambda bank: bank.b, low, high, staggered)


def diagonal(low: float, high: float) -> BankLimit:
    return BankLimit("diagonal pitch / diameter", lambda bank: bank.c, low, high, staggered=True)


def row_count(low: float) -> BankLimit:
    return BankLimit("the number of rows", lambda bank: bank.rows, low, math.inf)


def any_layout(bank: Bank) -> bool:
    return True


@dataclass(frozen=True)
class BankCorrelation:
    """A correlation for Nu or Eu of a bank. It takes Re on the outer diameter and the velocity in the narrowest gap."""

    name: str  # as a case file spells it
    source: str
    reynolds_range: tuple[float, float]  # of its own Reynolds number, see `reynolds_factor`
    formula: Callable[[Array, Bank, Values], Array]  # of Re, the bank and Pr
    accuracy: float  # as for a `Correlation`
    applies: Callable[[Bank], bool]  # whether it exists for this layout at all
    limits: tuple[BankLimit, ...]
    in_line_from: float = 0.0  # the least Re at which it holds for an in-line bank
    is_confirmed: bool = True  # whether an independent source confirms it
    reynolds_factor: Callable[[Bank], float] = lambda bank: 1.0  # its own Reynolds number over Re

    def ranges(self, bank: Bank, reynolds: Array) -> list[RangeCheck]:
        """Return Re and the bank's dimensions, each with its range in the correlation's data."""
        low, high = (bound / self.reynolds_factor(bank) for bound in self.reynolds_range)
        others = [
            RangeCheck(limit.name, limit.value(bank), limit.low, limit.high)
            for limit in self.limits
            if limit.staggered in (None, bank.staggered)
        ]
        if bank.staggered:
            return [*reynolds_checks(reynolds, low, high), *others]
        return [*reynolds_checks(reynolds, max(low, self.in_line_from), high, IN_LINE_DRIFT), *others]

    def violations(self, bank: Bank, reynolds: Array) -> list[str]:
        """Return a phrase for each quantity that is outside the range of the correlation's data."""
        return violations(self.ranges(bank, reynolds))
