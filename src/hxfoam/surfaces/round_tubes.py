"""Smooth round tubes with the coolant inside, for any family that has them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.channel_flow import developing_nusselt, through_transition, turbulent_nusselt
from hxfoam.surfaces.core_side import CONTRACTION, CoreSide
from hxfoam.surfaces.laws import AppliedCorrelation
from hxfoam.surfaces.validity import PRANDTL_DRIFT, RangeCheck, reynolds_checks, violations

ACCURACY = 0.1  # of j and of f
REYNOLDS_RANGE = 0.0, 1e6
PRANDTL_RANGE = 0.5, 2000.0
# The loss coefficient of entering a tube from a wide header and leaving it into another.
HEADER_LOSS = CONTRACTION + 1


def _smooth_tube_friction(re: Values) -> Array:
    """Konakov's 4f = (1.8·lg Re − 1.5)^−2, for developed turbulent flow."""
    return (1.8 * np.log10(re) - 1.5) ** -2 / 4


def _laminar_friction(re: Values, length_over_diameter: Values) -> Array:
    """f·Re = 3.44/√x + (1.25/(4x) + 16 − 3.44/√x)/(1 + 0.00021/x²), with x = L/(d·Re); Shah (1978)."""
    x = length_over_diameter / re
    entry = 3.44 / np.sqrt(x)
    return (entry + (1.25 / (4 * x) + 16 - entry) / (1 + 0.00021 / x**2)) / re


def tube_nusselt(reynolds: Values, prandtl: Values, length_over_diameter: Values) -> Array:
    """Return the mean Nu on the bore, after Gnielinski, with the circle's Nu∞ = 3.66 and Lévêque constant 1.615."""
    return through_transition(
        reynolds,
        laminar=lambda re: developing_nusselt(3.66, 1.615, re * prandtl / length_over_diameter, prandtl),
        turbulent=lambda re: turbulent_nusselt(re, prandtl, _smooth_tube_friction(re), length_over_diameter),
    )


def tube_friction(reynolds: Values, length_over_diameter: Values) -> Array:
    """Return the apparent Fanning f of a smooth round tube: Δp = f·(4L/d)·½ρv², without inlet and outlet losses."""
    return through_transition(reynolds, lambda re: _laminar_friction(re, length_over_diameter), _smooth_tube_friction)


def return_bend_loss(darcy: Array, radius_over_bore: float) -> Array:
    """Return a 180° bend's loss coefficient K = 0.1 + f·(π·r/d + 2.4 + 13.2/(r/d)⁴) (Rennels and Hudson 2012)."""
    return 0.1 + darcy * (math.pi * radius_over_bore + 2.4 + 13.2 / radius_over_bore**4)


@dataclass(frozen=True)
class RoundTubes:
    """All the tubes of a core. Lengths are in metres."""

    count: int
    diameter: float  # outer
    wall: float
    length: float

    @property
    def bore(self) -> float:
        return self.diameter - 2 * self.wall

    @property
    def outer_area(self) -> float:
        return self.count * math.pi * self.diameter * self.length

    @property
    def wall_volume(self) -> float:
        return self.count * math.pi / 4 * (self.diameter**2 - self.bore**2) * self.length

    def wall_resistance(self, conductivity: float) -> float:
        """Return the resistance of all tube walls, R = ln(D/d) / (2π·k·L·N), in K/W."""
        return math.log(self.diameter / self.bore) / (2 * math.pi * conductivity * self.length * self.count)

    def inside(self, frontal_area: float, pass_fractions: tuple[float, ...]) -> CoreSide:
        """Return the coolant side, for a frontal area in m². `pass_fractions` has each pass's fraction of the tubes."""
        slenderness = self.length / self.bore
        return CoreSide(
            area=self.count * math.pi * self.bore * self.length,
            free_flow_area=self.count * math.pi * self.bore**2 / 4,
            frontal_area=frontal_area,
            pass_fractions=pass_fractions,
            hydraulic_diameter=self.bore,
            length=self.length,
            heat=self._law(lambda re, pr: tube_nusselt(re, pr, slenderness) / (re * np.cbrt(pr))),
            friction=self._law(lambda re, _: tube_friction(re, slenderness) * 4 * slenderness),
        )

    def inside_circuits(
        self, frontal_area: float, pass_fractions: tuple[float, ...], circuits: int, bend_radius: float
    ) -> CoreSide:
        """Return the coolant side if return bends join the tubes into circuits, each through all the equal passes.

        The flow develops anew after each bend. The bends, and the headers at a circuit's ends, are shared among the
        passes; they pass no heat.
        """
        straight = self.inside(frontal_area, pass_fractions)
        tubes = self.count / circuits  # of one circuit
        in_series = tubes / len(pass_fractions)  # in one pass
        slenderness = self.length / self.bore

        def friction(reynolds: Array, _prandtl: Values) -> Array:
            darcy = 4 * tube_friction(reynolds, slenderness)
            bends = (tubes - 1) * return_bend_loss(darcy, bend_radius / self.bore)
            return (tubes * darcy * slenderness + bends + HEADER_LOSS) / len(pass_fractions)

        law = replace(self._law(friction), includes_end_losses=True)
        return replace(
            straight, free_flow_area=straight.free_flow_area / in_series, length=self.length * in_series, friction=law
        )

    def _law(self, value: Callable[[Array, Values], Array]) -> AppliedCorrelation:
        source = "Gnielinski's and Shah's relations for a round tube"
        return AppliedCorrelation(
            name="round-tube",
            source=source,
            accuracy=ACCURACY,
            reynolds_length=self.bore,
            value=value,
            violations=lambda reynolds, prandtl: violations(self._ranges(reynolds, prandtl)),
            ranges=self._ranges,
        )

    def _ranges(self, reynolds: Array, prandtl: float) -> list[RangeCheck]:
        return [
            *reynolds_checks(reynolds, *REYNOLDS_RANGE),
            RangeCheck("length / bore", self.length / self.bore, 1, math.inf),
            RangeCheck("Pr", prandtl, *PRANDTL_RANGE, PRANDTL_DRIFT),
        ]
