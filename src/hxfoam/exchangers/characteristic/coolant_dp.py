"""The interface of a law for the coolant's pressure drop, and the law that is fitted to a measured table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hxfoam.exchangers.characteristic.air_dp_table import POOR_FIT
from hxfoam.exchangers.characteristic.ranges import LocalFlow, outside
from hxfoam.exchangers.performance import CoreState
from hxfoam.model.data import CoolantDpData
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values, floats
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.physics.porous import PorousFit, PressureDropTerms, fit_porous
from hxfoam.warning import LabelledWarning


class CoolantDpLaw(Protocol):
    """The coolant's pressure drop through a core's tubes, as a function of its operating conditions."""

    @property
    def allows_for_expansion(self) -> bool:
        """Whether the law accounts for the fall of a gas's density with its pressure along the tubes."""

    def __call__(self, state: CoreState, pressure: PerPoint) -> PerPoint:
        """Return the pressure drop in Pa. `pressure` is the absolute pressure at the inlet."""

    def of_pass(self, state: CoreState, flow: Array, fractions: tuple[float, ...], number: int) -> Array:
        """Return the pressure drop of pass `number` in Pa, for a uniform `flow` in kg/s and without expansion.

        `fractions` holds each pass's fraction of the tubes.
        """

    def warnings(self, flow: LocalFlow) -> Iterable[ConditionalMessage[str]]:
        """Yield warnings about the validity of the law at these local flows."""


@dataclass(frozen=True, eq=False)
class MeasuredCoolantDp:
    """The law Δp = a·μ·ṁ/ρ + b·ṁ²/ρ, fitted to a table. If the table gives no temperature, it is Δp = a·ṁ + b·ṁ²."""

    data: CoolantDpData
    fit: PorousFit  # a is its `viscous` coefficient, and b its `inertial` one
    fluid: Fluid  # the coolant of the case, which may differ from that of the test

    allows_for_expansion = False

    def __call__(self, state: CoreState, pressure: PerPoint) -> PerPoint:
        return self._terms_at(state, floats(state.coolant_flow)).total(self.fit.viscous, self.fit.inertial)

    def of_pass(self, state: CoreState, flow: Array, fractions: tuple[float, ...], number: int) -> Array:
        """Divide the viscous term among the passes as their tube velocities, and the inertial term as their squares."""
        speeds = 1 / floats(fractions)
        viscous = self.fit.viscous * speeds[number] / speeds.sum()
        inertial = self.fit.inertial * speeds[number] ** 2 / (speeds @ speeds)
        return self._terms_at(state, flow).total(viscous, inertial)

    def _terms_at(self, state: CoreState, flow: Array) -> PressureDropTerms:
        temperature = None if self.data.temperature is None else state.coolant_temperature
        return _terms(self.fluid, flow, temperature, _has_viscosity(self.fluid, self.data.fluid))

    def warnings(self, flow: LocalFlow) -> Iterator[ConditionalMessage[str]]:
        file = self.data.table.file
        yield outside("coolant flow", flow, self.data.mass_flow, "kg/s", file, "its Δp")
        if self.fit.max_error > POOR_FIT:
            finding = f"the fit of the coolant's Δp misses {file} by up to {self.fit.max_error:.0%}."
            remedy = "Check its points, or keep only those near your flow."
            yield at_every_point(
                LabelledWarning(finding, remedy, cause="coolant Δp fit", size=float(self.fit.max_error))
            )


def _has_viscosity(*fluids: Fluid) -> bool:
    return not any(np.isnan(fluid.viscosities).any() for fluid in fluids)


def _terms(fluid: Fluid, flow: Array, temperature: Values | None, viscous: bool) -> PressureDropTerms:
    """Return the factors that multiply the law's coefficients. With `viscous` false, the viscosity is left out."""
    if temperature is None:
        return PressureDropTerms(flow, flow**2, 0 * flow)
    volume_flow = flow / fluid.density(temperature)
    return PressureDropTerms(
        volume_flow * (fluid.viscosity(temperature) if viscous else 1), volume_flow * flow, 0 * flow
    )


def fit_coolant_dp(data: CoolantDpData, coolant: Fluid) -> MeasuredCoolantDp:
    """Fit the law to a table, for use with the case's `coolant`."""
    terms = _terms(data.fluid, data.mass_flow, data.temperature, _has_viscosity(coolant, data.fluid))
    return MeasuredCoolantDp(data, fit_porous(terms, data.dp), coolant)
