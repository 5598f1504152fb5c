"""The tube side of a gas cooler, whose coolant is above its critical pressure.

Properties at one mean temperature do not represent such a coolant. Its film coefficient is several times higher near
the pseudo-critical point, where its specific heat peaks. Most of the area lies there and downstream of it, where the
coolant is close to the air's temperature. Its film resistance and its pressure drop are therefore averaged over the
area, with local properties.
"""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.performance import CoreState
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.surfaces.core_side import CoreSide, SideFigures

# The coolant's enthalpy change is divided into this many equal steps.
STEPS = 48
# A specific heat has a peak if it exceeds this multiple of its values at both ends of the property table.
LEAST_PEAK = 1.2
# No step is taken to be closer to the air's inlet temperature than this, in K.
LEAST_DIFFERENCE = 0.01
# The relative uncertainty of the duty from effects that are not modelled. The first value covers the change of the film
# coefficient with pressure. The second also covers the shift of the peak as the pressure falls, for cores that are
# rated at one pressure.
MODEL_UNCERTAINTY = 0.02
ISOBARIC_MODEL_UNCERTAINTY = 0.1
# That uncertainty is phased in as c_p,max/c_p,min within the core rises from the first ratio to the second.
SPECIFIC_HEAT_RATIOS = 1.2, 2.0


def is_supercritical(fluid: Fluid) -> bool:
    """Return whether the fluid's specific heat has a peak, as it does above the critical pressure.

    A vapour slightly below that pressure counts too. Its peak is cut off at the dew point, where its table starts.
    """
    specific_heats = fluid.specific_heats
    ends = specific_heats[-1] if fluid.molar_mass else max(specific_heats[0], specific_heats[-1])
    return bool(specific_heats.max() > LEAST_PEAK * ends)


@dataclass(frozen=True, eq=False)
class CoolingPath:
    """The coolant's states through the core, in equal steps of enthalpy. The first axis of each array is the step."""

    side: CoreSide  # the coolant side
    fluid: Fluid
    state: CoreState
    temperatures: Array  # in the middle of each step, in K
    differences: Array  # from the air's inlet temperature, in K

    @classmethod
    def of(cls, side: CoreSide, fluid: Fluid, state: CoreState) -> "CoolingPath":
        """Return the path from the coolant's inlet temperature to the outlet temperature that `state` implies."""
        inlet, mean, air, _ = np.broadcast_arrays(
            state.coolant_inlet, state.coolant_temperature, state.air_inlet, state.coolant_flow
        )
        rise = fluid.enthalpy(2 * mean - inlet) - fluid.enthalpy(inlet)
        temperatures = fluid.heated(inlet, np.multiply.outer((np.arange(STEPS) + 0.5) / STEPS, rise))
        differences = np.maximum((temperatures - air) * np.where(inlet < air, -1, 1), LEAST_DIFFERENCE)
        return cls(side, fluid, state, temperatures, differences)

    def mean(self, values: Array) -> Array:
        """Average one value per step with the weights dQ/ΔT, which are proportional to each step's part of UA."""
        return floats(np.average(values, axis=0, weights=1 / self.differences))

    def resistance(self) -> Array:
        """Return the mean film resistance 1/(η·h·A) in K/W. In series with the others, it gives the core's ∫U·dA."""
        conductances = self.side.conductance(self.state.coolant_flow, self.fluid, self.temperatures)
        return self.mean(1 / np.maximum(conductances, TINY))

    def dp(self) -> Array:
        """Return the coolant's pressure drop in Pa, without the pressure that it recovers by decelerating."""
        return self.mean(
            self.side.pressure_drop(self.state.coolant_flow, self.fluid, self.temperatures, self.temperatures)
        )

    def figures(self, at_mean: SideFigures) -> SideFigures:
        """Return `at_mean` with this path's film coefficient. Re, j and f remain those at the mean temperature."""
        if not self.side.corrects_properties:
            return at_mean
        resistance = float(self.resistance())
        return replace(at_mean, film=at_mean.film * at_mean.resistance / resistance, resistance=resistance)

    def duty_uncertainty(self, of_conductance: float, follows_pressure: bool) -> float:
        """Return the relative uncertainty of the duty, from that of UA and from the effects that are not modelled.

        The ε-NTU relation, with its single specific heat, would understate it. Instead, K = ∫dQ/ΔT grows no faster than
        UA, and dQ = ΔT_outlet·dK. So d(ln Q)/d(ln UA) is at most ΔT_outlet·K/Q.
        """
        sensitivity = np.mean(self.differences[-1] / self.differences)
        near_peak = MODEL_UNCERTAINTY if follows_pressure else ISOBARIC_MODEL_UNCERTAINTY
        model_uncertainty = self._nearness_to_peak() * near_peak
        return float(np.hypot((1 + of_conductance) ** sensitivity - 1, model_uncertainty))

    def _nearness_to_peak(self) -> Array:
        """Return a weight from 0, where the coolant stays far from the peak of its specific heat, to 1 near it."""
        specific_heats = self.fluid.specific_heat(self.temperatures)
        return floats(np.interp(specific_heats.max(axis=0) / specific_heats.min(axis=0), SPECIFIC_HEAT_RATIOS, (0, 1)))
