"""A coolant above its critical pressure, whose properties at one mean temperature say little of its way through a core.

Its film is several times better where its specific heat peaks, and most of the area lies there and beyond, where it
is close to the air's temperature. So its film and its Δp are averaged over the area, with the local properties.
"""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.performance import CoreState
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.surfaces.core_side import Side, SideFigures

# The duty is divided into so many equal steps.
STEPS = 48
# A specific heat has a peak if it rises this far above its values at both ends of the fluid's table.
LEAST_PEAK = 1.2
# No step is taken to be closer to the air's inlet temperature than this, in K.
LEAST_DIFFERENCE = 0.01
# The duty is uncertain by these shares for what the model leaves out: the film's change with pressure, and in some
# cores also the peak's shift as the pressure falls.
LEFT_OUT = 0.02
LEFT_OUT_AT_ONE_PRESSURE = 0.1
# They set in as the greatest specific heat in the core grows from the first of these times the least to the second.
SPECIFIC_HEAT_RATIOS = 1.2, 2.0


def is_supercritical(fluid: Fluid) -> bool:
    """Whether its specific heat has a peak, as above the critical pressure.

    A vapour not far below that pressure counts too: its peak is cut off by the dew point, where its table starts.
    """
    heats = fluid.specific_heats
    ends = heats[-1] if fluid.molar_mass else max(heats[0], heats[-1])
    return bool(heats.max() > LEAST_PEAK * ends)


@dataclass(frozen=True, eq=False)
class CoolingPath:
    """The coolant's way in equal steps of enthalpy. The first axis is the step, and the others are the state's."""

    side: Side
    fluid: Fluid
    state: CoreState
    temperatures: Array  # in the middle of each step
    differences: Array  # from the air's inlet temperature, in K

    @classmethod
    def of(cls, side: Side, fluid: Fluid, state: CoreState) -> "CoolingPath":
        inlet, mean, air, _ = np.broadcast_arrays(
            state.coolant_inlet, state.coolant_temperature, state.air_inlet, state.coolant_flow
        )
        rise = fluid.enthalpy(2 * mean - inlet) - fluid.enthalpy(inlet)
        temperatures = fluid.heated(inlet, np.multiply.outer((np.arange(STEPS) + 0.5) / STEPS, rise))
        differences = np.maximum((temperatures - air) * np.where(inlet < air, -1, 1), LEAST_DIFFERENCE)
        return cls(side, fluid, state, temperatures, differences)

    def mean(self, values: Array) -> Array:
        """Of a value for each step, with the weight dQ/ΔT. That is the step's share of UA."""
        return floats(np.average(values, axis=0, weights=1 / self.differences))

    def resistance(self) -> Array:
        """The film's 1/(η·h·A) in K/W. In series with the other resistances, this mean gives the core's ∫U·dA."""
        conductances = self.side.conductance(self.state.coolant_flow, self.fluid, self.temperatures)
        return self.mean(1 / np.maximum(conductances, TINY))

    def drop(self) -> Array:
        """The coolant's Δp in Pa, without what it regains by slowing down."""
        return self.mean(self.side.drop(self.state.coolant_flow, self.fluid, self.temperatures, self.temperatures))

    def figures(self, at_mean: SideFigures) -> SideFigures:
        """The side's figures with this film. Re, j and f stay those at the mean temperature."""
        if not self.side.follows_properties:
            return at_mean
        resistance = float(self.resistance())
        return replace(at_mean, film=at_mean.film * at_mean.resistance / resistance, resistance=resistance)

    def duty_uncertainty(self, of_conductance: float, follows_pressure: bool) -> float:
        """From that of UA, and from what the model leaves out. ε-NTU, with its one specific heat, would understate it.

        K = ∫dQ/ΔT grows no faster than UA, and dQ = ΔT_outlet·dK. So d(ln Q)/d(ln UA) is at most ΔT_outlet·K/Q.
        """
        sensitivity = np.mean(self.differences[-1] / self.differences)
        left_out = self._nearness() * (LEFT_OUT if follows_pressure else LEFT_OUT_AT_ONE_PRESSURE)
        return float(np.hypot((1 + of_conductance) ** sensitivity - 1, left_out))

    def _nearness(self) -> Array:
        """From 0, where the coolant stays far from the peak of its specific heat, to 1."""
        heats = self.fluid.specific_heat(self.temperatures)
        return floats(np.interp(heats.max(axis=0) / heats.min(axis=0), SPECIFIC_HEAT_RATIOS, (0, 1)))
