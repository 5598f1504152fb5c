"""The tube side of a condenser: resistance, friction, charge and momentum flux against the refrigerant's quality.

The quality is the thermodynamic one, (h − h_bubble)/(h_dew − h_bubble): negative for subcooled liquid, and above 1 for
superheated vapour. Arrays have the axes (quality, point).
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.fluids import Properties
from hxfoam.physics.interpolation import PiecewiseLinear
from hxfoam.physics.numerics import Array, floats, midpoints
from hxfoam.physics.points import PerPoint
from hxfoam.physics.refrigerant import BUBBLE, DENSITY, DEW, LIQUID, VAPOUR, Isobar
from hxfoam.surfaces.condensing import DIAMETERS, FRICTION_DIAMETERS, TwoPhase
from hxfoam.surfaces.construction import Construction
from hxfoam.surfaces.core_side import CONTRACTION, CoreSides
from hxfoam.warning import LabelledWarning

# The two-phase nodes. They are closer together near both ends, where film coefficient and friction change fastest.
_QUALITIES = (1 - np.cos(np.linspace(0, np.pi, 33)))[:, None] / 2
_NEARLY_PURE = 1e-9  # a quality at which the two-phase laws are still finite

# The fractions of the tubes in the passes upstream and downstream of a header; 0 where there is no such pass.
HeaderFractions = tuple[float, float]


@dataclass(frozen=True, eq=False)
class StepLaw:
    """A piecewise constant function of quality. It is stored as its integral, so that any mean is quick to find."""

    integral: PiecewiseLinear

    @classmethod
    def of(cls, qualities: Array, levels: Array) -> "StepLaw":
        """Return the function that has the value `levels[i]` between `qualities[i]` and `qualities[i + 1]`."""
        integral = np.cumsum(levels * np.diff(qualities, axis=0), axis=0)
        return cls(PiecewiseLinear(qualities, np.concatenate([0 * integral[:1], integral])))

    def mean(self, first: Array, second: Array) -> Array:
        """Return the mean between two qualities, which must differ."""
        return (self.integral(first) - self.integral(second)) / (first - second)


@dataclass(frozen=True, eq=False)
class TubeLaws:
    """The tube-side functions of quality for one pass."""

    resistance: StepLaw  # of wall and film for the whole core at this quality, in K/W
    friction: StepLaw  # frictional pressure drop of a whole tube at this quality, in Pa
    charge: StepLaw  # mass of refrigerant in the whole core at this quality, in kg
    momentum: StepLaw  # momentum flux, in Pa


NO_LAWS = TubeLaws(*[StepLaw.of(floats([0, 1]), np.zeros(1))] * 4)


@dataclass(frozen=True, eq=False)
class Tubes:
    """The tubes and headers of a condenser that is given by its geometry."""

    sides: CoreSides
    construction: Construction

    def laws(self, critical_pressure: float, isobar: Isobar, mass_flow: PerPoint, fraction: float) -> TubeLaws:
        """Return the functions for a pass that has this `fraction` of the tubes, at a `mass_flow` in kg/s."""
        side = self.sides.coolant
        flux = mass_flow / (side.free_flow_area * fraction)
        flow = TwoPhase(isobar, critical_pressure, flux, side.hydraulic_diameter)
        liquid = isobar.between_nodes(LIQUID)
        vapour = isobar.between_nodes(VAPOUR)
        qualities = _through_the_dome(isobar, _QUALITIES + 0 * flux)
        x = midpoints(_QUALITIES)
        density, momentum = _mixture(isobar, x)

        def friction(phase: Properties) -> Array:
            return side.friction(flux / phase.viscosity) * flux**2 / (2 * phase.density)

        def law(of_liquid: Array, of_mixture: Array, of_vapour: Array) -> StepLaw:
            return StepLaw.of(qualities, np.concatenate([of_liquid, of_mixture, of_vapour]))

        two_phase_friction = flow.gradient(self.construction.two_phase_friction, x) * side.length
        volume = side.free_flow_area * side.length
        return TubeLaws(
            resistance=self._resistance(flow, side.film(flux, liquid), side.film(flux, vapour)),
            friction=law(friction(liquid), two_phase_friction, friction(vapour)),
            charge=law(liquid.density * volume, density * volume, vapour.density * volume),
            momentum=law(flux**2 / liquid.density, flux**2 * momentum, flux**2 / vapour.density),
        )

    def header_dp(
        self, isobar: Isobar, enthalpy: PerPoint, mass_flow: PerPoint, fractions: HeaderFractions
    ) -> PerPoint:
        """Return the pressure drop of one header in Pa, or 0 if the case gives no header diameter.

            Δp = (G_upstream² + G_header² + K_c·G_downstream²)/(2·ρ)

        G is the mass flux, and ρ the density of a homogeneous mixture. The jets from the upstream tubes lose their
        dynamic pressure, as does the whole flow along the header's bore. The flow then contracts into the downstream
        tubes.
        """
        diameter = self.construction.header_diameter
        if diameter is None:
            return 0.0
        upstream, downstream = (
            mass_flow / (self.sides.coolant.free_flow_area * fraction) if fraction else 0.0 for fraction in fractions
        )
        in_header = mass_flow / (np.pi / 4 * diameter**2)
        volume = PiecewiseLinear(isobar.enthalpies, 1 / isobar.states[DENSITY])(enthalpy)
        return (upstream**2 + in_header**2 + CONTRACTION * downstream**2) * volume / 2

    def _resistance(self, flow: TwoPhase, liquid_film: Array, vapour_film: Array) -> StepLaw:
        """Return R = R_wall + 1/(η·h·A). The condensing h is taken as at least that of the liquid flowing alone."""
        side = self.sides.coolant
        changes = flow.regime_changes()
        # With a node at each change of regime, the change moves smoothly along the tube as the flow rises.
        two_phase = np.sort(np.concatenate([_QUALITIES + 0 * changes[0], changes]), axis=0)
        x = midpoints(two_phase).clip(_NEARLY_PURE, 1 - _NEARLY_PURE)
        two_phase_film = np.maximum(flow.film(self.construction.condensation, x), liquid_film[-1])
        film = np.concatenate([liquid_film, two_phase_film, vapour_film])
        resistance = self.sides.wall_resistance + 1 / (side.efficiency(film) * film * side.area)
        return StepLaw.of(_through_the_dome(flow.isobar, two_phase), resistance)

    def warnings(self) -> list[str]:
        """Return warnings for correlations outside their range of diameters, and for estimated header losses."""
        diameter = self.sides.coolant.hydraulic_diameter
        names = self.construction.condensation, self.construction.two_phase_friction
        warnings: list[str] = [
            LabelledWarning(
                f"for the refrigerant, {name} is used outside its range: the channel is {diameter * 1e3:.3g} mm.",
                "Choose a correlation for this size, or give a tested core as geometry.reference.",
            )
            for name, ranges in zip(names, (DIAMETERS, FRICTION_DIAMETERS), strict=True)
            if not ranges[name][0] <= diameter <= ranges[name][1]
        ]
        if self.construction.header_diameter:
            finding = "the headers' Δp is an estimate, which no independent source confirms."
            warnings.append(LabelledWarning(finding, "To see its effect, rate the core without header_diameter."))
        return warnings


def _through_the_dome(isobar: Isobar, two_phase: Array) -> Array:
    """Return the qualities of the isobar's liquid nodes, then the `two_phase` ones, then those of its vapour nodes."""
    nodes = isobar.quality(isobar.enthalpies)
    return np.concatenate([nodes[:BUBBLE], two_phase, nodes[DEW + 1 :]])


def _mixture(isobar: Isobar, x: Array) -> tuple[Array, Array]:
    """Return the two-phase density in kg/m³, and the momentum flux divided by G², at the quality x.

    Both use Zivi's void fraction α = 1/(1 + (1 − x)/x·(ρ_g/ρ_l)^⅔).
    """
    liquid = isobar.liquid.density
    vapour = isobar.vapour.density
    void = 1 / (1 + (1 - x) / x * (vapour / liquid) ** (2 / 3))
    return void * vapour + (1 - void) * liquid, x**2 / (vapour * void) + (1 - x) ** 2 / (liquid * (1 - void))
