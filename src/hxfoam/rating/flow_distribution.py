"""Distribution of a given air mass flow over the cells of a duct, by Newton's method on the resistance network."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import Array
from hxfoam.rating.air_path import SystemCurve
from hxfoam.rating.resistance_network import FlowDistribution, ResistanceNetwork, ThermalState

MOST_STEPS = 40
# Later Newton steps are halved, because full steps can oscillate where the flow reverses in a wake.
FULL_STEPS = 5
# Newton's method stops once a step has shrunk to this fraction of the first one. More accuracy would be wasted, since
# the next coupling iteration changes the air temperatures.
STEP_REDUCTION = 0.05
# Lower and upper bound of that tolerance, as fractions of the mass flow that a step redistributes.
TOLERANCE_BOUNDS = 1e-7, 0.01


@dataclass(frozen=True, eq=False)
class DuctFlow:
    """Solves the network for a duct in which all air enters at the inlet and leaves at the outlet."""

    network: ResistanceNetwork

    def solve(
        self, mass_flow: Array, thermal: ThermalState, start: FlowDistribution | None
    ) -> tuple[FlowDistribution, SystemCurve]:
        """Improve the flow distribution `start` for `mass_flow` in kg/s. Return it and the system curve through it."""
        network = self.network
        distribution = start or network.uniform(mass_flow)
        if network.is_one_cell:
            return distribution, self._in_series(thermal)
        changes = []
        for step in range(MOST_STEPS):
            before = distribution
            distribution = self._newton_step(before, mass_flow, thermal)
            if step >= FULL_STEPS:
                distribution = before.halfway_to(distribution)
            changes.append(self._change(before, distribution, mass_flow))
            if not changes[-1] > np.clip(STEP_REDUCTION * changes[0], *TOLERANCE_BOUNDS):
                break
        return distribution, self._curve(distribution, mass_flow, thermal)

    def _in_series(self, thermal: ThermalState) -> SystemCurve:
        """Return the system curve of cores that each fill the duct, whose pressure drops simply add up."""
        area = self.network.areas.sum()
        linear = sum(law.linear for law in thermal.laws)
        quadratic = sum(law.quadratic for law in thermal.laws)
        return SystemCurve(linear / area, quadratic / area**2)

    def _change(self, before: FlowDistribution, after: FlowDistribution, mass_flow: Array) -> float:
        """Return the fraction of the mass flow that was redistributed, as the maximum over stages and points."""
        moved = np.max(self.network.total(np.abs(after.flux - before.flux)), axis=0)
        return float(np.max((moved + np.abs(after.bypass_flow - before.bypass_flow)) / mass_flow))

    def _newton_step(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> FlowDistribution:
        """Return the distribution after one Newton step."""
        linearised = self.network.linearise(distribution.flux, mass_flow / self.network.areas.sum(), thermal)
        return linearised.distribution((mass_flow - linearised.inflow) / linearised.inflow_per_pascal)

    def _curve(self, distribution: FlowDistribution, mass_flow: Array, thermal: ThermalState) -> SystemCurve:
        """Return the system curve through the present solution."""
        return SystemCurve.through(
            mass_flow, distribution.inlet_pressure, self.network.viscous_power(distribution.flux, thermal)
        )
