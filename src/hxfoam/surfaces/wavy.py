"""j and f of wavy fins between plates or flat tubes.

The symbols are F_p fin pitch, F_h fin height, L flow depth, λ wavelength and 2A wave height. Re and f are on the
hydraulic diameter of the passage's rectangular section, which leaves out the area that the waves add.
"""

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.correlation import Correlation, Limit
from hxfoam.surfaces.passages import Passages
from hxfoam.surfaces.plain import aspect_ratio, developed_friction, developed_nusselt


def junqi_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Junqi et al. (2007): j = 0.0836 Re^−0.2309 (F_p/F_h)^0.1284 (F_p/2A)^−0.153 (L/λ)^−0.326."""
    return 0.0836 * reynolds**-0.2309 * _junqi_shape(fins, 0.1284, -0.153, -0.326)


def junqi_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Junqi et al. (2007): f = 1.16 Re^−0.309 (F_p/F_h)^0.3703 (F_p/2A)^−0.25 (L/λ)^−0.1152."""
    return 1.16 * reynolds**-0.309 * _junqi_shape(fins, 0.3703, -0.25, -0.1152)


def _junqi_shape(fins: Passages, aspect: float, spacing: float, waves: float) -> float:
    return (
        (fins.pitch / fins.height) ** aspect
        * (fins.pitch / fins.wave_height) ** spacing
        * (fins.length / fins.wavelength) ** waves
    )


def awad_muzychka_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Awad and Muzychka (2011): j⁵ = (Nu∞ / (Re·Pr^⅓))⁵ + (0.664·√(D_h / (Re·S)))⁵.

    The first term is developed flow in a rectangular duct (Shah and London). The second is a boundary layer that
    restarts every half wave, whose length along the fin is S. Aulich (2020) prints the flow depth for S, which gives
    a third of Kays and London's j.
    """
    duct = developed_nusselt(aspect_ratio(fins)) / (reynolds * np.cbrt(prandtl))
    half_wave = fins.stretch * fins.wavelength / 2
    developing = 0.664 * np.sqrt(_section_diameter(fins) / (reynolds * half_wave))
    return (duct**5 + developing**5) ** (1 / 5)


def awad_muzychka_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Awad and Muzychka (2011): f² = (stretch·(f·Re)_duct / Re)² + 3.44² D_h / (Re·λ/2).

    The first term is developed flow in a rectangular duct (Shah and London) as long as the wavy path. The second is
    a boundary layer that restarts every half wave. Aulich (2020) prints the flow depth for λ/2, which gives a third to
    a half of Junqi's measured f.
    """
    duct = developed_friction(aspect_ratio(fins))
    developing = 3.44 * np.sqrt(_section_diameter(fins) / (reynolds * fins.wavelength / 2))
    return np.hypot(fins.stretch * duct / reynolds, developing)


def _section_diameter(fins: Passages) -> float:
    return 2 * fins.flow_area / (fins.clear_width + fins.clear_height)


# Awad and Muzychka's model includes the waves' height only through the length that it adds. It matches Kays and
# London's fins, but gives twice the j that Junqi measured on waves of two thirds their steepness. This drift (see
# `validity`) spans that difference.
_STEEPNESS_DRIFT = 1.25
# This drift spans the same difference, from Junqi's single wave height to that of Kays and London's fins.
_HEIGHT_DRIFT = 2.5

CORRELATIONS: tuple[Correlation[Passages], ...] = (
    Correlation(
        name="awad-muzychka",
        kind="wavy",
        source="Awad and Muzychka (2011), J. Enhanced Heat Transfer 18, 191–207",
        reynolds_length=_section_diameter,
        reynolds_range=(10, 10_000),
        j=awad_muzychka_j,
        f=awad_muzychka_f,
        j_accuracy=0.35,
        f_accuracy=0.30,
        hydraulic_diameter=_section_diameter,
        limits=(  # of Kays and London's fins
            Limit(
                "wave height / wavelength", lambda fins: fins.wave_height / fins.wavelength, 0.2, 0.21, _STEEPNESS_DRIFT
            ),
            # The two that were compared have 0.23. The lower bound is our estimate.
            Limit("pitch / wavelength", lambda fins: fins.pitch / fins.wavelength, 0.15, 0.24, is_assumed=True),
        ),
        prandtl_range=(0.5, np.inf),  # from theory, which its authors expect to suit liquids too
    ),
    Correlation(
        name="junqi",
        kind="wavy",
        source="Junqi et al. (2007), Applied Thermal Engineering 27, 2066–2073",
        reynolds_length=_section_diameter,  # assumed: the paper does not define its D_h
        reynolds_range=(800, 6500),
        j=junqi_j,
        f=junqi_f,
        j_accuracy=0.10,  # both for 95 % of the data
        f_accuracy=0.10,
        hydraulic_diameter=_section_diameter,
        limits=(
            Limit("pitch in mm", lambda fins: fins.pitch * 1e3, 2, 2.5),
            Limit("height in mm", lambda fins: fins.height * 1e3, 7, 10),
            Limit("flow depth in mm", lambda fins: fins.length * 1e3, 43, 65),
            Limit("wave height in mm", lambda fins: fins.wave_height * 1e3, 1.5, 1.5, _HEIGHT_DRIFT),
            Limit("wavelength in mm", lambda fins: fins.wavelength * 1e3, 10.8, 10.8),
        ),
        unconfirmed=("j", "f"),
    ),
)
