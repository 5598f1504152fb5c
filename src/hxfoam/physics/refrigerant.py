"""A refrigerant below its critical point, as tables in pressure and enthalpy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.fluids import Properties
from hxfoam.physics.interpolation import PiecewiseLinear
from hxfoam.physics.numerics import Array, Values, floats, midpoints
from hxfoam.physics.points import Batched, PerPoint

# Each isobar has this many states of liquid, up to the bubble point, and as many of vapour from the dew point.
NODES = 16
BUBBLE = NODES - 1
DEW = NODES
LIQUID = slice(None, NODES)
VAPOUR = slice(NODES, None)
# The rows of a table of states, all in SI.
ENTHALPY, TEMPERATURE, DENSITY, SPECIFIC_HEAT, VISCOSITY, CONDUCTIVITY = range(6)


@dataclass(frozen=True, eq=False)
class Isobar(Batched):
    """The states at one pressure. Temperature is linear in enthalpy between them, and so through a blend's glide."""

    pressure: PerPoint
    states: Array  # with the axes (property, node), and then that of the points
    surface_tension: PerPoint

    @property
    def enthalpies(self) -> Array:
        return self.states[ENTHALPY]

    @property
    def bubble_point(self) -> PerPoint:
        """Return the temperature at which the last vapour condenses."""
        return self.states[TEMPERATURE, BUBBLE]

    @property
    def dew_point(self) -> PerPoint:
        """Return the temperature at which the first liquid forms."""
        return self.states[TEMPERATURE, DEW]

    @property
    def liquid(self) -> Properties:
        """Return the properties of the saturated liquid."""
        return Properties(*self.states[DENSITY:, BUBBLE])

    @property
    def vapour(self) -> Properties:
        """Return the properties of the saturated vapour."""
        return Properties(*self.states[DENSITY:, DEW])

    def between_nodes(self, phase: slice) -> Properties:
        """Return the properties halfway between neighbouring nodes of the `LIQUID` or the `VAPOUR`."""
        density, specific_heat, viscosity, conductivity = self.states[DENSITY:, phase]
        mean_viscosity = np.exp(midpoints(np.log(viscosity)))
        return Properties(midpoints(density), midpoints(specific_heat), mean_viscosity, midpoints(conductivity))

    @cached_property
    def temperature(self) -> PiecewiseLinear:
        """Return the temperature as a function of the enthalpy in J/kg."""
        return PiecewiseLinear(self.enthalpies, self.states[TEMPERATURE])

    def quality(self, enthalpy: Values) -> Array:
        """Return x = (h − h_bubble) / (h_dew − h_bubble), which is below 0 for liquid and above 1 for vapour."""
        return (enthalpy - self.enthalpies[BUBBLE]) / (self.enthalpies[DEW] - self.enthalpies[BUBBLE])

    def at_quality(self, quality: Values) -> PerPoint:
        """Return the enthalpy in J/kg at this vapour quality."""
        return self.enthalpies[BUBBLE] + quality * (self.enthalpies[DEW] - self.enthalpies[BUBBLE])

    def superheated(self, kelvins: Values) -> PerPoint:
        """Return the enthalpy in J/kg at this superheat above the dew point."""
        return PiecewiseLinear(self.states[TEMPERATURE, VAPOUR], self.enthalpies[VAPOUR])(self.dew_point + kelvins)

    def subcooled(self, kelvins: Values) -> PerPoint:
        """Return the enthalpy in J/kg at this subcooling below the bubble point."""
        return PiecewiseLinear(self.states[TEMPERATURE, LIQUID], self.enthalpies[LIQUID])(self.bubble_point - kelvins)


@dataclass(frozen=True, eq=False)
class Refrigerant:
    """A refrigerant's isobars at increasing pressures, in Pa."""

    name: str
    critical_pressure: float
    pressures: Array
    states: Array  # with the axes (pressure, property, node)
    surface_tensions: Array

    def at(self, pressure: Values) -> Isobar:
        """Return the isobar at this pressure, interpolated linearly in ln p, and constant outside the table."""
        position = np.interp(np.log(pressure), self._log_pressures, np.arange(len(self._log_pressures)))
        below = np.minimum(np.nan_to_num(position).astype(int), len(self._log_pressures) - 2)

        def between(table: Array) -> Array:
            lower = table[..., below]
            return lower + (position - below) * (table[..., below + 1] - lower)

        return Isobar(pressure, between(self._states_by_pressure), between(self.surface_tensions))

    @property
    def dew_points(self) -> Array:
        return self.states[:, TEMPERATURE, DEW]

    def pressure_at(self, dew_point: Values) -> PerPoint:
        """Return the pressure in Pa at which the refrigerant has this dew point."""
        return np.exp(np.interp(dew_point, self.dew_points, self._log_pressures))

    @cached_property
    def _log_pressures(self) -> Array:
        return np.log(self.pressures)

    @cached_property
    def _states_by_pressure(self) -> Array:
        return floats(np.ascontiguousarray(np.moveaxis(self.states, 0, -1)))


@dataclass(frozen=True, eq=False)
class RefrigerantInlet(Batched):
    """The refrigerant's state at a condenser's inlet. If the pressure is solved for, `pressure` is the first guess."""

    refrigerant: Refrigerant
    pressure: PerPoint
    given: str  # what `value` is: temperature, superheat or quality
    value: PerPoint
    subcooling: PerPoint | None = None  # at the outlet
    sought: str | None = None  # "pressure" or "mass_flow", if that is solved for to give the subcooling

    def enthalpy(self, isobar: Isobar) -> PerPoint:
        """Return the inlet enthalpy in J/kg on this isobar."""
        if self.given == "quality":
            return isobar.at_quality(self.value)
        return isobar.superheated(self.value - isobar.dew_point if self.given == "temperature" else self.value)
