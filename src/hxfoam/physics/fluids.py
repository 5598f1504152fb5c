"""A fluid at one pressure, as properties against temperature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.numerics import Array, Mask, Values, floats
from hxfoam.physics.points import PerPoint

AIR_MOLAR_MASS = 0.0289647
# A fluid given by its properties is a gas if it is lighter than this, in kg/m³. Even liquid hydrogen is heavier.
DENSEST_GAS = 60.0


@dataclass(frozen=True, eq=False)
class Properties:
    """The properties of a fluid in one state, or in an array of states."""

    density: Array  # kg/m³
    specific_heat: Array  # J/(kg·K)
    viscosity: Array  # Pa·s
    conductivity: Array  # W/(m·K)

    @property
    def prandtl(self) -> Array:
        return self.specific_heat * self.viscosity / self.conductivity


@dataclass(frozen=True, eq=False)
class Fluid:
    """A table of a fluid's properties against temperature in K, in the units of `Properties`.

    Properties are interpolated linearly (viscosity in its logarithm), and are constant outside the table. A
    property that the user did not give is NaN.
    """

    name: str
    temperatures: Array
    densities: Array
    specific_heats: Array
    viscosities: Array
    conductivities: Array
    lowest: float = 0.0  # the lowest valid temperature
    highest: float = np.inf  # the highest valid temperature
    below: str = "is outside its property data"  # for messages: what happens below `lowest`
    above: str = "is outside its property data"  # for messages: what happens above `highest`
    molar_mass: float | None = None  # in kg/mol, for gases only
    extended_above: float = np.inf  # above this temperature the table is extrapolated from the library's data
    boiling: float = np.inf  # a liquid's boiling point at its pressure, if known; its data may end before that
    atmospheric_boiling: float = np.inf  # the boiling point at one atmosphere

    @property
    def is_constant(self) -> bool:
        return len(self.temperatures) == 1

    def is_gas(self, temperature: Values) -> Mask:
        return (self.density(temperature) < DENSEST_GAS) | (self.molar_mass is not None)

    def at(self, temperature: Values) -> Properties:
        return Properties(
            self.density(temperature),
            self.specific_heat(temperature),
            self.viscosity(temperature),
            self.conductivity(temperature),
        )

    def frozen_at(self, temperature: float) -> "Fluid":
        """Return a fluid whose properties are constant, at their values for this temperature."""
        temperatures = floats([temperature])
        properties = self.at(temperatures)
        return Fluid(
            self.name,
            temperatures,
            properties.density,
            properties.specific_heat,
            properties.viscosity,
            properties.conductivity,
        )

    def density(self, temperature: Values) -> Array:
        return floats(np.interp(temperature, self.temperatures, self.densities))

    def specific_heat(self, temperature: Values) -> Array:
        return floats(np.interp(temperature, self.temperatures, self.specific_heats))

    def viscosity(self, temperature: Values) -> Array:
        return np.exp(np.interp(temperature, self.temperatures, self._log_viscosities))

    def conductivity(self, temperature: Values) -> Array:
        return floats(np.interp(temperature, self.temperatures, self.conductivities))

    def enthalpy(self, temperature: Values) -> Array:
        """Return the enthalpy in J/kg: the exact integral of the specific heat from the lowest listed temperature."""
        interval = np.searchsorted(self.temperatures, temperature, side="right")
        start, enthalpy, specific_heat, slope = self._intervals[:, interval]
        rise = temperature - start
        return enthalpy + rise * (specific_heat + slope * rise / 2)

    def mean_specific_heat(self, first: Values, second: Values) -> Array:
        """Return Δh/ΔT between two temperatures, in J/(kg·K)."""
        span = floats(second) - first
        wide = np.abs(span) > 1e-3
        if self.is_constant or not wide.any():
            return self.specific_heat(first + span / 2)
        secant = (self.enthalpy(second) - self.enthalpy(first)) / np.where(wide, span, 1)
        return np.where(wide, secant, self.specific_heat(first + span / 2))

    def heated(self, temperature: Values, enthalpy_rise: Values) -> Array:
        """Return the temperature reached from `temperature` by adding `enthalpy_rise` in J/kg."""
        if self.is_constant:
            return floats(temperature + enthalpy_rise / self.specific_heats[0])
        target = self.enthalpy(temperature) + enthalpy_rise
        interval = np.searchsorted(self._enthalpies, target, side="right")
        start, enthalpy, specific_heat, slope = self._intervals[:, interval]
        gain = target - enthalpy  # = c_p·ΔT + slope·ΔT²/2
        reached = start + 2 * gain / (specific_heat + np.sqrt(specific_heat**2 + 2 * slope * gain))
        return np.where(enthalpy_rise == 0, temperature, reached)

    def joule_thomson(self, temperature: Values) -> Array:
        """Return ∂T/∂p at constant enthalpy in K/Pa: T·∂v/∂h − v/c_p for specific volume v, or 0 for constant
        properties.
        """
        return floats(np.interp(temperature, self.temperatures, self._joule_thomson))

    def mixed(self, flows: Array, temperatures: Array, axis: int | tuple[int, ...] | None = None) -> PerPoint:
        """Return the mixing-cup temperature of streams with these mass flows: of all of them, or along `axis`."""
        base = np.min(temperatures, axis)  # so that streams of one temperature give exactly that
        rises = self.enthalpy(temperatures) - self.enthalpy(base)
        return self.heated(base, np.sum(flows * rises, axis) / np.sum(flows, axis))[()]

    @cached_property
    def _intervals(self) -> Array:
        """Return T, h and c_p at the start of each interval of the table, and dc_p/dT. The two outer intervals
        count too.
        """
        first = np.r_[0, : len(self.temperatures)]
        slopes = np.r_[0, np.diff(self.specific_heats) / np.diff(self.temperatures), 0]
        return floats([self.temperatures[first], self._enthalpies[first], self.specific_heats[first], slopes])

    @cached_property
    def _joule_thomson(self) -> Array:
        if self.is_constant:
            return np.zeros(1)
        volumes = 1 / self.densities
        return floats(self.temperatures * np.gradient(volumes, self._enthalpies) - volumes / self.specific_heats)

    @cached_property
    def _log_viscosities(self) -> Array:
        return np.log(self.viscosities)

    @cached_property
    def _enthalpies(self) -> Array:
        steps = np.diff(self.temperatures) * (self.specific_heats[1:] + self.specific_heats[:-1]) / 2
        return np.concatenate([[0.0], np.cumsum(steps)])


def constant_fluid(density: float, specific_heat: float, viscosity: float, conductivity: float) -> Fluid:
    values = (floats([v]) for v in (300.0, density, specific_heat, viscosity, conductivity))
    return Fluid("constant properties", *values)  # type: ignore[arg-type]


def dew_point(temperature: Values, humidity: float | None) -> PerPoint | None:
    """Return the dew point in K at this relative humidity, by Magnus's formula with Sonntag's constants; None if
    dry.

    >>> round(float(dew_point(303.15, 0.5)) - 273.15, 1)
    18.4
    """
    if not humidity:
        return None
    exponent = np.log(humidity) + _magnus_exponent(temperature)
    return 273.15 + 243.12 * exponent / (17.62 - exponent)


def humidity_at_dew_point(temperature: Values, dew: Values) -> PerPoint:
    """Return the relative humidity of air with this temperature and dew point: p_sat(dew) / p_sat(temperature).

    >>> round(float(humidity_at_dew_point(303.15, 291.59)), 2)
    0.5
    """
    return np.exp(_magnus_exponent(dew) - _magnus_exponent(temperature))


def _magnus_exponent(temperature: Values) -> Values:
    """Return the logarithm of the ratio of water's vapour pressure to its value at 0 °C."""
    return 17.62 * (temperature - 273.15) / (temperature - 30.03)
