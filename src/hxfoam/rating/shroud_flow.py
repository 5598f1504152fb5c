"""The air distribution with round fans in a shroud, and the pressure rise that the fans must provide."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array, midpoints
from hxfoam.physics.planes import subdivided
from hxfoam.physics.points import PerPoint
from hxfoam.rating.air_path import SystemCurve
from hxfoam.rating.fan_and_ram import AirDrive
from hxfoam.rating.flow_distribution import DuctFlow
from hxfoam.rating.resistance_network import (
    CELLS,
    STAGNANT_FRACTION,
    FlowDistribution,
    LinearisedNetwork,
    PressureDropLaw,
    ThermalState,
)

SAMPLES = 6  # sample points per cell and direction, for the fraction of the cell that a fan sweeps

# Both coefficients were calibrated against the CFD. The first multiplies the pressure that spreads a pushing fan's jet,
# to give the pressure on the fan's disc.
BACK_PRESSURE_FACTOR = 1.1
BYPASS_LOSS = 2.0  # in dynamic pressures, for the flow around a shroud's frame


@dataclass(frozen=True, eq=False)
class ShroudFlow(DuctFlow):
    """Solves the network for a given mass flow through all fans together.

    The flows through the shroud's openings and around its frame follow from that. Pressures upstream of the plate are
    total pressures, and those downstream of it are static.
    """

    shroud: Shroud
    drive: AirDrive

    def _newton_step(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> FlowDistribution:
        """Return the distribution after one Newton step, including the flow around the frame."""
        linearised = self._linearise(distribution, mass_flow, thermal)
        intercept, conductance = self._linearise_bypass(distribution, mass_flow, thermal)
        loss = self._inlet_loss(thermal)
        entering = self.network.total(distribution.flux[0]) + distribution.bypass_flow
        surplus = linearised.inflow + intercept - entering
        available = self.drive.point.ram_pressure - loss.dp(entering) - loss.slope(entering) * surplus
        inlet_pressure = available / (1 + loss.slope(entering) * (linearised.inflow_per_pascal + conductance))
        return replace(linearised.distribution(inlet_pressure), bypass_flow=intercept + conductance * inlet_pressure)

    def _curve(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> SystemCurve:
        """Return the system curve that the fans see. All of it scales with their flow, except the ram pressure."""
        ram = self.drive.point.ram_pressure
        ram_at_fans = ram * self._ram_fraction(distribution, mass_flow, thermal) if np.any(ram) else 0.0
        rise = self._discharge_pressure(distribution, thermal) - self._upstream_pressure(distribution, thermal)
        viscous_power = self.network.viscous_power(distribution.flux, thermal)
        viscous_power = np.minimum(viscous_power, mass_flow * np.abs(rise + ram_at_fans))
        curve = SystemCurve.through(mass_flow, rise + ram_at_fans, viscous_power)
        return SystemCurve(curve.linear, curve.quadratic - self._inlet_loss(thermal).quadratic, ram - ram_at_fans)

    def _linearise(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> LinearisedNetwork:
        """Linearise the network, with the fans' mass flow imposed on the cells that they sweep."""
        flux = distribution.flux.copy()
        fan_flux = mass_flow * self._fan_fractions / self.network.areas
        flux[self._plate] = np.where(self._fan_fractions > 0, fan_flux, flux[self._plate])
        return self.network.linearise(flux, self._mean_flux(distribution.flux), thermal)

    def _mean_flux(self, flux: Array) -> Array:
        """Return the mean mass flux through the planes of the cores, in kg/(m²·s)."""
        network = self.network
        return np.abs(network.total(flux[0 if self.shroud.pulls else -1])) / network.areas.sum()

    def _inlet_loss(self, thermal: ThermalState) -> PressureDropLaw:
        """Return the duct's inlet loss K·ρ·v²/2, as a law of the mass flow instead of the mass flux."""
        duct = self.drive.case.duct
        return PressureDropLaw(0.0, duct.loss_coefficient / (2 * thermal.densities[0] * duct.inlet_area**2))

    def _linearise_bypass(
        self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState
    ) -> tuple[PerPoint, PerPoint]:
        """Linearise the flow around the frame. Return its intercept in kg/s and its conductance in kg/(s·Pa)."""
        area = self.drive.case.bypass_area
        if area == 0:
            return 0.0, 0.0
        density = np.where(distribution.bypass_flow < 0, thermal.densities[-1], thermal.densities[0])
        quadratic = BYPASS_LOSS / (2 * density)
        law = PressureDropLaw(STAGNANT_FRACTION * quadratic * mass_flow / self.shroud.area, quadratic)
        flux = distribution.bypass_flow / area
        conductance = area / law.slope(flux)
        return distribution.bypass_flow - law.dp(flux) * conductance, conductance

    def _upstream_pressure(self, distribution: FlowDistribution, thermal: ThermalState) -> PerPoint:
        """Return the total pressure upstream of the fans in Pa, as the mass-flow-weighted mean over the gap's inlet."""
        if self._plate == 0:
            return distribution.inlet_pressure
        gap = self._plate - 1
        arriving = np.maximum(distribution.flux[gap], 0)
        dynamic = (arriving**2 - self._mean_flux(distribution.flux) ** 2) / (2 * thermal.densities[self._plate])
        return np.average(distribution.pressure[gap] + dynamic, CELLS, arriving * self.network.areas + TINY)

    def _discharge_pressure(self, distribution: FlowDistribution, thermal: ThermalState) -> PerPoint:
        """Return the static pressure at the fans' discharge, in Pa. It is 0 for pulling fans, which discharge freely.

        The suction inside a swirling jet is left out. It was present in the fan's test too, so the fan curve includes
        it.
        """
        if self.shroud.pulls:
            return 0.0
        pressure = distribution.pressure[self._plate]
        mean = self.network.total(pressure) / self.shroud.area
        spreading = np.sum(pressure * self._fan_fractions, axis=CELLS) - mean
        return mean + self._plate_pressure(distribution.flux, thermal) + BACK_PRESSURE_FACTOR * spreading

    def _plate_pressure(self, flux: Array, thermal: ThermalState) -> PerPoint:
        """Return the mean pressure on the downstream side of a pushing fan's plate less that in the gap, in Pa.

        It follows from the axial momentum balance of the gap.
        """
        network = self.network
        plate = self._plate
        density = thermal.densities[plate]
        mean = self._mean_flux(flux)
        entering = (flux[plate + 1] ** 2 - mean**2) / (2 * density)
        on_face = network.total(network.recovered_pressure(flux, mean, thermal)[plate + 1] - entering)
        through_fans = network.total(flux[plate] * (self._fan_fractions > 0))
        through_openings = network.total(np.maximum(flux[plate], 0) ** 2 * (self._fan_fractions == 0))
        momentum_inflow = through_fans**2 / (self.shroud.count * self.shroud.swept_area) + through_openings
        return (on_face - (momentum_inflow - network.total(flux[plate + 1] ** 2)) / density) / self.shroud.area

    def _ram_fraction(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> PerPoint:
        """Return the fraction of a small increase in ram pressure that would appear across the fans."""
        linearised = self._linearise(distribution, mass_flow, thermal)
        entering = self.network.total(distribution.flux[0]) + distribution.bypass_flow
        _, bypass_conductance = self._linearise_bypass(distribution, mass_flow, thermal)
        total_conductance = linearised.inflow_per_pascal + bypass_conductance
        inlet_gain = 1 / (1 + self._inlet_loss(thermal).slope(entering) * total_conductance)
        ones = np.ones(distribution.flux[:1].shape)
        gain_across_plate = -np.diff(np.concatenate([ones, linearised.pressure_gain, 0 * ones]), axis=0)[self._plate]
        return inlet_gain * np.sum(gain_across_plate * self._fan_fractions, axis=CELLS)

    @cached_property
    def _plate(self) -> int:
        """The index of the shroud's plate among the stages."""
        return [stage.kind for stage in self.network.stages].index("plate")

    @cached_property
    def _fan_fractions(self) -> Array:
        """The fraction of the fans' mass flow that passes through each cell."""
        network = self.network
        y, z = (midpoints(subdivided(edges, [SAMPLES] * (len(edges) - 1))) for edges in (network.y, network.z))
        swept = self.shroud.sweeps(y[:, None], z).reshape(-1, SAMPLES, len(network.z) - 1, SAMPLES).mean(axis=(1, 3))
        areas = swept[..., None] * network.areas
        return areas / areas.sum()
