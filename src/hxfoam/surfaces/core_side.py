"""One side of a core: its areas, fin efficiency, film conductance and pressure drop (Kays and London)."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.fluids import Fluid, Properties
from hxfoam.physics.numerics import TINY, Array, Values, floats
from hxfoam.surfaces.fin_bridge import FinBridge
from hxfoam.surfaces.laws import AppliedCorrelation
from hxfoam.surfaces.validity import FRICTION_DRIFT, HEAT_DRIFT
from hxfoam.surfaces.varying_properties import OIL_PRANDTL, effective_ratio, film_factor, friction_factor

# The loss of a sudden contraction is K_c = this·(1 − σ).
CONTRACTION = 0.42
# m·l is never taken below this, where tanh(m·l)/(m·l) is 1.
_MIN_FIN_PARAMETER = 1e-9
# The number of iterations between the wall's temperature and the heat-transfer coefficient that depends on it.
WALL_ITERATIONS = 4


@dataclass(frozen=True, kw_only=True)
class SideFigures:
    """The results of one side at one point. j and f are on the side's hydraulic diameter, and Re is the
    correlation's.
    """

    heat_law: str
    heat_source: str
    heat_accuracy: float
    friction_law: str
    friction_source: str
    friction_accuracy: float
    film: float  # the heat-transfer coefficient h, in W/(m²·K)
    resistance: float  # 1/(η·h·A), in K/W
    reynolds: float | None = None
    j: float | None = None
    f: float | None = None
    efficiency: float | None = None  # the overall surface efficiency η
    pumping_power: float | None = None  # W


@dataclass(frozen=True, eq=False)
class _PressureDropParts:
    """The parts of a side's pressure drop in Pa, each summed over the passes."""

    ends: Array  # Δp from entrance, exit and acceleration
    friction: Array  # Δp from friction
    dynamic: Array  # the dynamic pressure that the friction is proportional to


@dataclass(frozen=True, eq=False)
class CoreSide:
    """The air side or the coolant side of a core of any family, in SI units.

    In the methods, `inlet` and `outlet` are temperatures, `film` is the heat-transfer coefficient h in W/(m²·K),
    and `wall` is the viscosity ratio μ_wall/μ from `wall_viscosity`.
    """

    area: float  # the heat-transfer area, fins included
    free_flow_area: float  # the minimum free-flow area of all passes together
    frontal_area: float  # the area over which the stream approaches the core
    pass_fractions: tuple[float, ...]  # each pass's fraction of the free-flow area and of the heat-transfer area
    hydraulic_diameter: float
    length: float  # the flow length of one pass
    heat: AppliedCorrelation
    friction: AppliedCorrelation
    fin_area_fraction: float = 0.0  # the fins' fraction of the heat-transfer area
    fin_length: float = 0.0  # from the wall to the adiabatic middle, or that of an equivalent straight fin
    fin_conduction: float = np.inf  # the fin's conductivity times its thickness, in W/K
    corrects_properties: bool = False  # whether to correct for an oil's wall viscosity and a gas's expansion

    @property
    def pass_flow_area(self) -> float:
        """Return the mean free-flow area of one pass, in m²."""
        return self.free_flow_area / len(self.pass_fractions)

    def efficiency(self, film: Values) -> Array:
        """Return the overall surface efficiency η, from a straight fin's tanh(m·l)/(m·l) with m = √(2h/(k·t))."""
        fin_parameter = np.maximum(
            self.fin_length * np.sqrt(2 * floats(film) / self.fin_conduction), _MIN_FIN_PARAMETER
        )
        return 1 - self.fin_area_fraction * (1 - np.tanh(fin_parameter) / fin_parameter)

    def film(self, mass_velocity: Values, fluid: Properties) -> Array:
        """Return h = j·G·c_p / Pr^⅔ in W/(m²·K), where G is the mass velocity in kg/(m²·s)."""
        j = self.heat(mass_velocity / fluid.viscosity, fluid.prandtl)
        return j * mass_velocity * fluid.specific_heat / fluid.prandtl ** (2 / 3)

    def wall_viscosity(
        self, mass_flow: Values, fluid: Fluid, temperature: Values, duty: Values, other: Values
    ) -> Array:
        """Return μ_wall/μ of an oil that rejects `duty` W, with T_wall = T − duty/(η·h·A). Other fluids give 1.

        The wall is kept between the oil's mean `temperature` and the `other` stream's inlet temperature.
        """
        ratio = floats(1.0)
        if not self.corrects_properties or fluid.is_constant:
            return ratio
        bulk = fluid.at(temperature)
        for _ in range(WALL_ITERATIONS if np.any(bulk.prandtl > OIL_PRANDTL[0]) else 0):
            wall = temperature - duty / np.maximum(self.conductance(mass_flow, fluid, temperature, ratio), TINY)
            wall = np.clip(wall, np.minimum(temperature, other), np.maximum(temperature, other))
            ratio = effective_ratio(fluid.viscosity(wall) / bulk.viscosity, bulk.prandtl)
        return ratio

    def conductance_at(self, film: Array) -> Array:
        """Return η·h·A in W/K for a uniform h."""
        return floats(self.efficiency(film) * film * self.area)

    def conductance(self, mass_flow: Values, fluid: Fluid, temperature: Values, wall: Values = 1.0) -> Array:
        """Return η·h·A in W/K, with each pass at its own velocity."""
        properties = fluid.at(temperature)
        films = [
            self.film(mass_flow / (self.free_flow_area * fraction), properties) * film_factor(wall)
            for fraction in self.pass_fractions
        ]
        return floats(
            sum(
                fraction * self.efficiency(h) * h * self.area
                for fraction, h in zip(self.pass_fractions, films, strict=True)
            )
        )

    def fanning(self, reynolds_per_metre: Values) -> Array:
        """Return f on this side's own hydraulic diameter, whichever diameter the correlation uses."""
        return self.friction(reynolds_per_metre) * self.hydraulic_diameter / (4 * self.length)

    def figures(
        self, mass_flow: float, fluid: Fluid, temperature: float, drop: float | None, wall: float = 1.0
    ) -> SideFigures:
        """Return the results at the mean velocity of the passes, with properties at this temperature."""
        properties = fluid.at(temperature)
        mass_velocity = mass_flow / self.pass_flow_area
        per_metre = mass_velocity / properties.viscosity
        film = self.film(mass_velocity, properties) * film_factor(wall)
        return SideFigures(
            heat_law=self.heat.name,
            heat_source=self.heat.source,
            heat_accuracy=self.heat.accuracy_at(float(per_metre), float(properties.prandtl), HEAT_DRIFT),
            friction_law=self.friction.name,
            friction_source=self.friction.source,
            friction_accuracy=self.friction.accuracy_at(float(per_metre), float(properties.prandtl), FRICTION_DRIFT),
            film=float(film),
            resistance=float(1 / max(float(self.conductance(mass_flow, fluid, temperature, wall)), TINY)),
            reynolds=float(self.heat.reynolds(per_metre)),
            j=float(self.heat(per_metre, properties.prandtl) * film_factor(wall)),
            f=float(self.fanning(per_metre) * friction_factor(wall, per_metre * self.hydraulic_diameter)),
            efficiency=float(self.efficiency(film)),
            pumping_power=None if drop is None else float(drop * mass_flow / properties.density),
        )

    def pressure_drop(
        self, mass_flow: Values, fluid: Fluid, inlet: Values, outlet: Values, wall: Values = 1.0
    ) -> Array:
        """Return the pressure drop over all passes in Pa, from friction, entrance, exit and acceleration."""
        parts = self._pressure_drop_parts(mass_flow, fluid, inlet, outlet, wall)
        return parts.ends + parts.friction

    def friction_from_dp(self, drop: Values, mass_flow: Values, fluid: Fluid, inlet: Values, outlet: Values) -> Array:
        """Return the Fanning f, on this side's own hydraulic diameter, that would give this pressure drop in Pa."""
        parts = self._pressure_drop_parts(mass_flow, fluid, inlet, outlet)
        return (drop - parts.ends) / parts.dynamic * self.hydraulic_diameter / (4 * self.length)

    def _pressure_drop_parts(
        self, mass_flow: Values, fluid: Fluid, inlet: Values, outlet: Values, wall: Values = 1.0
    ) -> _PressureDropParts:
        """Δp = G²/2·(K_c·v₁ + K_e·v₂ + (1 + σ²)·(v₂ − v₁) + f·4L/D_h·v_mean), with K_e = (1 − σ)².

        v is the specific volume, and σ = free-flow area / frontal area. All passes have the same acceleration.
        """
        sigma = min(self.free_flow_area / self.frontal_area, 1.0)
        inlet_volume = 1 / fluid.density(inlet)
        outlet_volume = 1 / fluid.density(outlet)
        viscosity = fluid.viscosity((inlet + outlet) / 2)
        at_ends = (1 + sigma**2) * (outlet_volume - inlet_volume) / len(self.pass_fractions)
        if not self.friction.includes_end_losses:
            at_ends = CONTRACTION * (1 - sigma) * inlet_volume + (1 - sigma) ** 2 * outlet_volume + at_ends
        ends = friction = dynamic = floats(0.0)
        for fraction in self.pass_fractions:
            mass_velocity = floats(mass_flow) / (self.free_flow_area * fraction)
            dynamic_pressure = mass_velocity**2 * (inlet_volume + outlet_volume) / 4
            ends = ends + mass_velocity**2 / 2 * at_ends
            per_metre = mass_velocity / viscosity
            at_wall = friction_factor(wall, per_metre * self.hydraulic_diameter)
            friction = friction + dynamic_pressure * self.friction(per_metre) * at_wall
            dynamic = dynamic + dynamic_pressure
        return _PressureDropParts(ends, friction, dynamic)


@dataclass(frozen=True, eq=False)
class CoreSides:
    """The two sides of a core, and the resistances between their films in K/W."""

    air: CoreSide
    coolant: CoreSide
    wall: float
    fouling: float = 0.0
    bridge: FinBridge | None = None  # fins that run on from one row of tubes to the next

    @property
    def wall_resistance(self) -> float:
        """Return the resistance of the wall and the fouling together, in K/W."""
        return self.wall + self.fouling
