"""Condensation and two-phase friction in a channel, from `ht` and `fluids` where they have the correlation."""

import math
from dataclasses import dataclass

import numpy as np

from hxfoam.physics.fluids import Properties
from hxfoam.physics.interpolation import PiecewiseLinear
from hxfoam.physics.numerics import Array, Mask, Values
from hxfoam.physics.points import PerPoint
from hxfoam.physics.refrigerant import Isobar
from hxfoam.surfaces.validity import RangeCheck, widened

# The hydraulic diameters that each was fitted over, in metres.
DIAMETERS = {"kim-mudawar": (0.4e-3, 6.3e-3), "shah": (7e-3, 40e-3), "cavallini": (3e-3, 40e-3)}
FRICTION_DIAMETERS = {"kim-mudawar": (0.07e-3, 6.3e-3), "mishima-hibiki": (1e-3, 4e-3), "friedel": (1e-3, math.inf)}
# The highest reduced pressure behind Kim and Mudawar's friction. The others are assumed to reach no farther.
MAX_REDUCED_PRESSURE = 0.91
ACCURACY = 0.3  # Kim and Mudawar put most of their data within this
# The Reynolds numbers of one phase at which Kim and Mudawar change from one formula to the next.
_HIGH_LIQUID_RE = 1250  # for the Weber number
_LAMINAR_END = 2000  # for f and Chisholm's C
_BLASIUS_END = 20000  # for f
_VAPOUR_SWITCHES = _LAMINAR_END, _BLASIUS_END
_LIQUID_SWITCHES = _HIGH_LIQUID_RE, *_VAPOUR_SWITCHES
# The start of annular flow is interpolated between these values of ln(x/(1 − x)), against which it is nearly straight.
_LOG_ODDS = np.linspace(-8, 8, 33)[:, None]
# C = k·Re_lo^a·Su^b·(ρ_l/ρ_g)^c as (k, a, b, c): both phases laminar; only the liquid; only the vapour; neither.
_CHISHOLM_CONSTANTS = (
    (3.5e-5, 0.44, 0.5, 0.48),
    (0.0015, 0.59, 0.19, 0.36),
    (8.7e-4, 0.17, 0.5, 0.14),
    (0.39, 0.03, 0.1, 0.35),
)
_CLASSES = (
    (3e-3, "conventional channel"),
    (200e-6, "minichannel"),
    (10e-6, "microchannel"),
    (1e-6, "transitional microchannel"),
    (0.1e-6, "transitional nanochannel"),
    (0.0, "nanochannel"),
)


def accuracy(diameter: float, diameters: tuple[float, float], drift: float) -> float:
    """Return the accuracy, in a channel of this diameter, of a correlation fitted over the range `diameters`."""
    return widened(ACCURACY, [RangeCheck("the channel", diameter, *diameters)], drift)


def channel_class(diameter: float) -> str:
    """Return the name of the size class for this hydraulic diameter in m, as in Pavlů's Table 1."""
    return next(name for above, name in _CLASSES if diameter > above)


def _quality(log_odds: Array) -> Array:
    """Return the vapour quality x from ln(x/(1 − x))."""
    return 1 / (1 + np.exp(-log_odds))


@dataclass(frozen=True, eq=False)
class TwoPhase:
    """A condensing flow of this mass flux G, in kg/(m²·s), in a channel of this hydraulic diameter D.

    The defaults are Kim and Mudawar's, written for arrays. The others come from `ht` and `fluids`, which take one
    state at a time, in a round tube.
    """

    isobar: Isobar
    critical_pressure: float
    mass_flux: PerPoint
    diameter: float

    def gradient(self, name: str, quality: Values) -> Array:
        """Return the frictional pressure gradient in Pa/m, by one of the correlations in `FRICTION_DIAMETERS`."""
        if name == "kim-mudawar":
            return self._kim_mudawar_gradient(quality)
        from fluids import two_phase

        correlation = np.vectorize(two_phase.Mishima_Hibiki if name == "mishima-hibiki" else two_phase.Friedel, [float])
        liquid = self.isobar.liquid
        vapour = self.isobar.vapour
        phases = liquid.density, vapour.density, liquid.viscosity, vapour.viscosity
        return correlation(self._tube_flow, quality, *phases, self.isobar.surface_tension, self.diameter, L=1.0)

    def film(self, name: str, quality: Values) -> Array:
        """Return the heat-transfer coefficient in W/(m²·K), by one of the correlations in `DIAMETERS`."""
        liquid = self.isobar.liquid
        vapour = self.isobar.vapour
        if name == "kim-mudawar":
            return self._kim_mudawar_nusselt(quality) * liquid.conductivity / self.diameter
        from ht import condensation

        tube = self._tube_flow, quality, self.diameter
        heat = liquid.conductivity, liquid.specific_heat
        if name == "shah":
            pressures = self.isobar.pressure, self.critical_pressure
            return np.vectorize(condensation.Shah, [float])(*tube, liquid.density, liquid.viscosity, *heat, *pressures)
        phases = liquid.density, vapour.density, liquid.viscosity, vapour.viscosity
        return np.vectorize(condensation.Cavallini_Smith_Zecchin, [float])(*tube, *phases, *heat)

    def regime_changes(self) -> Array:
        """Return the qualities at which Kim and Mudawar's Nu changes formula, with the axes (change, point).

        A change that this flow does not reach stands at 0 or 1.
        """
        by_liquid = [1 - switch / self._reynolds(1.0, self.isobar.liquid) for switch in _LIQUID_SWITCHES]
        by_vapour = [switch / self._reynolds(1.0, self.isobar.vapour) for switch in _VAPOUR_SWITCHES]
        by_pattern = [self._annular_start(high_liquid_re) for high_liquid_re in (False, True)]
        return np.clip([*by_liquid, *by_vapour, *by_pattern], 0, 1)

    def _annular_start(self, high_liquid_re: bool) -> Array:
        """Return the quality above which the flow is annular, by one of the two forms of the Weber number."""
        margins = self._annular_margin(_quality(_LOG_ODDS), high_liquid_re)
        return _quality(PiecewiseLinear(margins, _LOG_ODDS)(np.zeros_like(margins[0])))

    @property
    def _tube_flow(self) -> PerPoint:
        """Return the mass flow in kg/s of a round tube with this G and D, which is what `ht` and `fluids` take."""
        return self.mass_flux * math.pi * self.diameter**2 / 4

    def _reynolds(self, fraction: Values, phase: Properties) -> Array:
        """Return Re = fraction·G·D/μ of one phase, as if its fraction of the mass flow were alone in the channel."""
        return fraction * self.mass_flux * self.diameter / phase.viscosity

    def _gradient_alone(self, fraction: Values, phase: Properties) -> Array:
        """Return the pressure gradient of one phase flowing alone, 2·f·(G·fraction)²/(ρ·D), in Pa/m.

        f is 16/Re, then 0.079·Re^−0.25 from Re = 2000, and 0.046·Re^−0.2 from 20 000.
        """
        reynolds = self._reynolds(fraction, phase)
        turbulent = np.where(reynolds < _BLASIUS_END, 0.079 * reynolds**-0.25, 0.046 * reynolds**-0.2)
        fanning = np.where(reynolds < _LAMINAR_END, 16 / reynolds, turbulent)
        return 2 * fanning * (self.mass_flux * fraction) ** 2 / (phase.density * self.diameter)

    def _kim_mudawar_gradient(self, x: Values) -> Array:
        """Return dp_l + C·√(dp_l·dp_g) + dp_g (Kim and Mudawar 2012, Int. J. Heat Mass Transfer 55, 3246–3261)."""
        liquid = self.isobar.liquid
        vapour = self.isobar.vapour
        all_liquid = self._reynolds(1.0, liquid)
        densities = liquid.density / vapour.density
        constants = [k * all_liquid**a * self._suratman**b * densities**c for k, a, b, c in _CHISHOLM_CONSTANTS]
        is_liquid_turbulent = self._reynolds(1 - x, liquid) >= _LAMINAR_END
        is_vapour_turbulent = self._reynolds(x, vapour) >= _LAMINAR_END
        chisholm = np.choose(2 * is_liquid_turbulent + is_vapour_turbulent, constants)
        of_liquid = self._gradient_alone(1 - x, liquid)
        of_vapour = self._gradient_alone(x, vapour)
        return of_liquid + chisholm * np.sqrt(of_liquid * of_vapour) + of_vapour

    def _kim_mudawar_nusselt(self, x: Values) -> Array:
        """Return Nu from Kim and Mudawar (2013), Int. J. Heat Mass Transfer 56, 238–250, for mini- and microchannels.

        In annular flow Nu = 0.048·Re_l^0.69·Pr_l^0.34·φ_g/X_tt. In slug and bubbly flow 3.2·10⁻⁷·Re_l^−0.38·Su^1.39
        is added to that in quadrature.
        """
        liquid = self.isobar.liquid
        reynolds = self._reynolds(1 - x, liquid)
        multiplier = np.sqrt(self._kim_mudawar_gradient(x) / self._gradient_alone(x, self.isobar.vapour))
        annular = 0.048 * reynolds**0.69 * liquid.prandtl**0.34 * multiplier / self._martinelli(x)
        slugs = 3.2e-7 * reynolds**-0.38 * self._suratman**1.39
        is_annular = self._annular_margin(x, reynolds > _HIGH_LIQUID_RE) > 0
        return np.hypot(annular, np.where(is_annular, 0, slugs))

    def _martinelli(self, x: Values) -> Array:
        """Return the Lockhart–Martinelli parameter X_tt = (μ_l/μ_g)^0.1·((1 − x)/x)^0.9·(ρ_g/ρ_l)^0.5."""
        liquid = self.isobar.liquid
        vapour = self.isobar.vapour
        properties = (liquid.viscosity / vapour.viscosity) ** 0.1 * (vapour.density / liquid.density) ** 0.5
        return properties * ((1 - x) / x) ** 0.9

    @property
    def _suratman(self) -> Array:
        """Return the vapour's Suratman number, Su = ρ_g·σ·D/μ_g²."""
        vapour = self.isobar.vapour
        return vapour.density * self.isobar.surface_tension * self.diameter / vapour.viscosity**2

    def _annular_margin(self, x: Values, high_liquid_re: bool | Mask) -> Array:
        """Return ln(We* / (7·X_tt^0.2)), which is positive in annular flow.

        We* = 2.45·Re_g^0.64 / (Su^0.3·(1 + 1.09·X_tt^0.039)^0.4). With `high_liquid_re` (Re_l > 1250), its
        numerator is 0.85·Re_g^0.79·X_tt^0.157·((μ_g/μ_l)²·ρ_l/ρ_g)^0.084.
        """
        liquid = self.isobar.liquid
        vapour = self.isobar.vapour
        reynolds = self._reynolds(x, vapour)
        martinelli = self._martinelli(x)
        properties = ((vapour.viscosity / liquid.viscosity) ** 2 * liquid.density / vapour.density) ** 0.084
        weber = np.where(high_liquid_re, 0.85 * reynolds**0.79 * martinelli**0.157 * properties, 2.45 * reynolds**0.64)
        weber = weber / (self._suratman**0.3 * (1 + 1.09 * martinelli**0.039) ** 0.4)
        return np.log(weber / (7 * martinelli**0.2))
