"""OpenFOAM's convection schemes: the value of a field that the flux carries through each face."""

from collections.abc import Callable

import numpy as np

from hxfoam.measure.schemes import ConvectionScheme
from hxfoam.measure.stencil import Stencil, dot, times
from hxfoam.physics.numerics import TINY, Array

STEEPEST_RATIO = 1000.0  # OpenFOAM's bound on the ratio of successive gradients

# ψ(r, k) of the TVD schemes, where r is the ratio of successive gradients and k the scheme's coefficient.
LIMITERS: dict[str, Callable[[Array, float], Array]] = {
    "limitedLinear": lambda r, k: np.clip(2 * r / max(k, TINY), 0, 1),
    "Gamma": lambda r, k: np.clip(2 * np.maximum(r, 0) / (1 + np.abs(r)) / max(k, TINY), 0, 1),
    "vanLeer": lambda r, k: (r + np.abs(r)) / (1 + np.abs(r)),
    "vanAlbada": lambda r, k: r * (r + 1) / (r**2 + 1),
    "OSPRE": lambda r, k: 1.5 * r * (r + 1) / (r * (r + 1) + 1),
    "Minmod": lambda r, k: np.clip(r, 0, 1),
    "MUSCL": lambda r, k: np.clip(np.minimum(2 * r, (1 + r) / 2), 0, 2),
    "SuperBee": lambda r, k: np.maximum(np.clip(2 * r, 0, 1), np.minimum(r, 2)),
    "UMIST": lambda r, k: np.clip(np.min([2 * r, (1 + 3 * r) / 4, (3 + r) / 4], axis=0), 0, 2),
}
KNOWN = ("upwind", "linear", "midPoint", "linearUpwind", "LUST", *LIMITERS)
LINEAR_IN_LUST = 0.75


def is_known(scheme: ConvectionScheme) -> bool:
    """Tell whether a scheme is implemented here. Any other scheme is treated as linearUpwind."""
    return scheme.name.removesuffix("V") in KNOWN


def convected(stencil: Stencil, flux: Array, field: Array, scheme: ConvectionScheme) -> Array:
    """Return a field's values on the stencil's faces, as the scheme interpolates them for this `flux`."""
    name = scheme.name.removesuffix("V")
    upwind = stencil.upwind(field, flux)
    if name == "upwind":
        return upwind
    to_linear = stencil.linear(field) - upwind
    if name == "linear":
        return upwind + to_linear
    if name == "midPoint":
        own, other = stencil.sides(field)
        return other + times(0.5 * ~stencil.is_boundary, own - other)
    if name in LIMITERS:
        limiter = LIMITERS[name](_gradient_ratio(stencil, flux, field, scheme), scheme.coefficient)
        return upwind + times(limiter, to_linear)

    from_upwind = np.where(((flux >= 0) & ~stencil.is_boundary)[:, None], stencil.from_owner, stencil.from_neighbour)
    extrapolated = dot(from_upwind, stencil.upwind(stencil.gradient(field, scheme.gradient), flux))
    if name == "LUST":
        return upwind + LINEAR_IN_LUST * to_linear + (1 - LINEAR_IN_LUST) * extrapolated
    if scheme.name == "linearUpwindV" and field.ndim > 1:  # goes no further than linear interpolation would
        reach = dot(extrapolated, to_linear) / (dot(extrapolated, extrapolated) + TINY)
        return upwind + times(np.clip(reach, 0, 1), extrapolated)
    return upwind + extrapolated


def _gradient_ratio(stencil: Stencil, flux: Array, field: Array, scheme: ConvectionScheme) -> Array:
    """Return the ratio of successive gradients of a TVD scheme, r = 2·d·∇φ_upwind/(φ_N − φ_P) − 1.

    For vectors, φ is the square of their length; or, in a scheme such as limitedLinearV, their component along the
    difference between N and P.
    """
    if field.ndim > 1 and not scheme.name.endswith("V"):
        field = dot(field, field)
    own, other = stencil.sides(field)
    across = other - own
    upstream = dot(stencil.deltas, stencil.upwind(stencil.gradient(field, scheme.gradient), flux))
    if field.ndim > 1:
        across, upstream = dot(across, across), dot(across, upstream)
    steepest = STEEPEST_RATIO * np.where((upstream >= 0) == (across >= 0), 1.0, -1.0)
    ratio = np.divide(upstream, across, steepest, where=np.abs(upstream) < STEEPEST_RATIO * np.abs(across))
    return 2 * ratio - 1
