"""The characteristic of a core that is given by its geometry, from correlations for Colburn's j and Fanning's f."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.gas_cooler import CoolingPath, is_supercritical
from hxfoam.exchangers.characteristic.ranges import LocalFlow
from hxfoam.exchangers.face import FACE
from hxfoam.exchangers.performance import CoreState, ResolvedPerformance
from hxfoam.model.core import Core
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, Values, floats
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.physics.porous import PorousFit, fit_porous, heating_profile, pressure_drop_terms
from hxfoam.surfaces.core_side import CoreSide, CoreSides
from hxfoam.surfaces.laws import AppliedCorrelation
from hxfoam.surfaces.validity import FRICTION_DRIFT, HEAT_DRIFT, violations, widened
from hxfoam.surfaces.varying_properties import compressible_dp
from hxfoam.warning import LabelledWarning

FITTED_SPEEDS = 12  # the number of mass fluxes at which the Darcy–Forchheimer law is fitted to the correlation
# The fit covers from LOW_MARGIN times the lowest mass flux on the face to HIGH_MARGIN times the highest, because the
# CFD may find a wider range. Fluxes below LEAST_FLUX_FRACTION of the mean contribute too little to count.
LOW_MARGIN = 0.75
HIGH_MARGIN = 1.25
LEAST_FLUX_FRACTION = 0.3
# To check a correlation's range, the face is sampled at this many places of equal area.
SAMPLES = 100
# Leaving a correlation's range gives no warning while it adds less than this fraction to the uncertainty of j or f.
NEGLIGIBLE_UNCERTAINTY = 0.05
CORRELATION_REMEDY = "See the others with `hxfoam compare`, or give a tested core as geometry.reference."
_LEAST_DP = 1e-12  # in Pa; the fit weights each point by the inverse of its pressure drop


@dataclass(frozen=True)
class AirSideRange:
    """The range of mass flux, and the heating, over which a core's Darcy–Forchheimer coefficients are fitted.

    The defaults, for a first rating, are an unheated core at about 1 to 7 m/s.
    """

    low: PerPoint = 1.0  # mass flux, in kg/(m²·s)
    high: PerPoint = 8.0
    inlet: PerPoint = 300.0  # air temperature, in K
    outlet: PerPoint = 300.0
    air_ntu: PerPoint = 0.0  # UA/C_air
    coolant_ntu: PerPoint = 0.0  # UA/C_coolant

    @classmethod
    def covering(cls, result: ResolvedPerformance, area: float) -> "AirSideRange":
        """Return the range that covers a result, on a face of this area in m²."""
        flux = np.abs(result.face.inflow.mass_flux)
        total = result.performance
        mean = total.forward_flow / area
        return cls(
            low=LOW_MARGIN * np.maximum(flux.min(axis=FACE), LEAST_FLUX_FRACTION * mean),
            high=HIGH_MARGIN * np.maximum(flux.max(axis=FACE), mean),
            inlet=total.air_inlet,
            outlet=total.air_outlet,
            air_ntu=total.ua / total.air_capacity,
            coolant_ntu=total.ua / total.coolant_capacity,
        )


def fit_air_side(core: Core, side: CoreSide, air: Fluid, air_range: AirSideRange) -> PorousFit:
    """Fit the Darcy–Forchheimer coefficients G and H to the correlation's pressure drop over `air_range`."""
    flux = np.geomspace(air_range.low, air_range.high, FITTED_SPEEDS)
    inside = heating_profile(air_range.inlet, air_range.outlet, air_range.air_ntu, air_range.coolant_ntu)
    terms = pressure_drop_terms(air, flux, core.depth, air_range.inlet, air_range.outlet, inside)
    fit = fit_porous(
        terms, np.maximum(side.pressure_drop(flux * core.area, air, air_range.inlet, air_range.outlet), _LEAST_DP)
    )
    return PorousFit(fit.viscous, fit.inertial, fit.max_error)


def wall_viscosity(side: CoreSide, coolant: Fluid, state: CoreState) -> Array:
    """Return the effective ratio μ_wall/μ_bulk of the coolant, for the correction of its j and f."""
    duty = 2 * state.air_capacity * (state.air_temperature - state.air_inlet)
    return side.wall_viscosity(state.coolant_flow, coolant, state.coolant_temperature, duty, state.air_inlet)


@dataclass(frozen=True, eq=False)
class GeometryConductance:
    """The conductance of a core from its geometry, with η the surface efficiency.

    1/UA = 1/(η·h·A)_air + R_wall + R_fouling + 1/(η·h·A)_coolant
    """

    sides: CoreSides
    air: Fluid
    coolant: Fluid

    def __call__(self, air_flow: Values, state: CoreState) -> Array:
        outer = self.outer(air_flow, state)
        return floats(1 / (1 / outer + self.sides.wall_resistance + self._coolant_resistance(state)))

    def film(self, air_flow: Values, state: CoreState) -> Array:
        """Return the air-side heat-transfer coefficient h, in W/(m²·K)."""
        return self.sides.air.film(air_flow / self.sides.air.free_flow_area, self.air.at(state.air_temperature))

    def outer(self, air_flow: Values, state: CoreState) -> Array:
        """Return the air-side conductance η·h·A, in W/K."""
        return np.maximum(self.sides.air.conductance_at(self.film(air_flow, state)), TINY)

    def inner(self, air_flow: Values, state: CoreState) -> Array:
        """Return the conductance of wall, fouling and coolant film in series, in W/K, shaped like `air_flow`."""
        return np.ones(np.shape(air_flow)) / (self.sides.wall_resistance + self._coolant_resistance(state))

    def _coolant_resistance(self, state: CoreState) -> Array:
        """Return the resistance 1/(η·h·A) of the coolant's film, in K/W."""
        side = self.sides.coolant
        if side.corrects_properties and is_supercritical(self.coolant):
            return CoolingPath.of(side, self.coolant, state).resistance()
        wall = wall_viscosity(side, self.coolant, state)
        return 1 / side.conductance(state.coolant_flow, self.coolant, state.coolant_temperature, wall)

    def warnings(
        self, air_flow: LocalFlow, coolant_flow: LocalFlow, state: CoreState
    ) -> Iterator[ConditionalMessage[str]]:
        yield from _out_of_range("air", self.sides.air, air_flow, self.air, state.air_temperature)
        yield from _out_of_range("coolant", self.sides.coolant, coolant_flow, self.coolant, state.coolant_temperature)
        yield from _unconfirmed("air", self.sides.air)
        yield from _unconfirmed("coolant", self.sides.coolant)


def _unconfirmed(name: str, side: CoreSide) -> Iterator[ConditionalMessage[str]]:
    """Yield a warning for each of a side's correlations that no independent source confirms."""
    factors: dict[str, list[str]] = {}
    for factor, law in (("j", side.heat), ("f", side.friction)):
        if not law.is_confirmed:
            factors.setdefault(law.name, []).append(factor)
    for correlation, names in factors.items():
        finding = f"on the {name} side, no independent source confirms the {' and '.join(names)} of {correlation}."
        yield at_every_point(LabelledWarning(finding, CORRELATION_REMEDY))


def _out_of_range(
    name: str, side: CoreSide, flow: LocalFlow, fluid: Fluid, temperature: PerPoint
) -> Iterator[ConditionalMessage[str]]:
    """Yield warnings for the points at which a side's j or f correlation is used outside its range of validity."""
    properties = fluid.at(temperature)
    count = SAMPLES if np.ptp(flow.values, axis=0).any() else 1
    samples = np.searchsorted(np.cumsum(flow.area_fractions), (np.arange(count) + 0.5) / count)
    reynolds_per_metre = flow.values[samples] / (side.pass_flow_area * properties.viscosity)
    for law, drift in ((side.heat, HEAT_DRIFT), (side.friction, FRICTION_DRIFT)):
        message = partial(_range_warning, name, law, drift)
        yield ConditionalMessage(True, message, law.reynolds(reynolds_per_metre), properties.prandtl)


def _range_warning(side: str, law: AppliedCorrelation, drift: float, reynolds: Array, prandtl: float) -> str | None:
    """Return a warning if a correlation is so far outside its range that this adds notably to its uncertainty."""
    found = law.violations(reynolds, prandtl)
    if not found:
        return None
    ranges = law.ranges(reynolds, prandtl)
    if found == violations(ranges) and widened(0.0, ranges, drift) < NEGLIGIBLE_UNCERTAINTY:
        return None
    finding = f"on the {side} side, {law.name} is used outside its range: {'; '.join(found)}."
    return LabelledWarning(finding, CORRELATION_REMEDY)


@dataclass(frozen=True, eq=False)
class GeometryCoolantDp:
    """The coolant's pressure drop from the geometry. It covers the channels only, not the tanks and nozzles."""

    side: CoreSide
    fluid: Fluid

    @property
    def allows_for_expansion(self) -> bool:
        return self.side.corrects_properties and not self.fluid.is_constant

    def __call__(self, state: CoreState, pressure: PerPoint) -> PerPoint:
        mean = state.coolant_temperature
        if self.side.corrects_properties and is_supercritical(self.fluid):
            dp = CoolingPath.of(self.side, self.fluid, state).dp()
        else:
            wall = wall_viscosity(self.side, self.fluid, state)
            dp = self.side.pressure_drop(state.coolant_flow, self.fluid, mean, mean, wall)
        is_gas = self.fluid.is_gas(state.coolant_inlet)
        if not (self.allows_for_expansion and is_gas.any()):
            return dp
        momentum = (state.coolant_flow / self.side.pass_flow_area) ** 2 / self.fluid.density(mean)
        return np.where(is_gas, compressible_dp(dp, pressure, momentum), dp)[()]

    def of_pass(self, state: CoreState, flow: Array, fractions: tuple[float, ...], number: int) -> Array:
        mean = state.coolant_temperature
        single_pass = replace(self.side, pass_fractions=(fractions[number],))
        return single_pass.pressure_drop(flow, self.fluid, mean, mean, wall_viscosity(self.side, self.fluid, state))

    def warnings(self, flow: LocalFlow) -> Iterable[ConditionalMessage[str]]:
        return ()
