"""Multipass cross-counterflow with the air unmixed throughout. No closed form covers every such core."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import expm

from hxfoam.physics.numerics import Array, Values, floats

_LARGEST_NTU = 100.0


@cache
def _collocation(count: int) -> tuple[Array, Array]:
    """Return the Gauss weights on [0, 1], and the matrix that integrates from 0 to each node."""
    nodes, weights = legendre.leggauss(count)
    integrals = legendre.legval(nodes, legendre.legint(np.eye(count), lbnd=-1)).T
    return weights / 2, integrals @ np.linalg.inv(legendre.legvander(nodes, count - 1)) / 2


def cross_counterflow(
    ua: Values, air: Values, coolant: Values, pass_fractions: tuple[float, ...], mixed: bool
) -> Array:
    """Return ε·C_min in W/K, by Gauss collocation along the tubes (to about 1e-9).

    `ua` and the capacity rates `air` and `coolant` are in W/K. `pass_fractions` divides the depth into passes.

    In one pass, let θ(y) be the air's temperature above that of the entering coolant, and S integration
    along the tubes. The coolant's balance leaves the local difference (I + N_c·S)⁻¹θ, so the air leaves
    with exp(−N_a·(I + N_c·S)⁻¹)·θ. The tanks' temperatures then follow from a small linear system.
    """
    shape = np.broadcast(ua, air, coolant).shape
    ua, air, coolant = (floats(a).reshape(-1, 1, 1) for a in np.broadcast_arrays(ua, air, coolant))
    if len(ua) > 2000:
        chunks = zip(*(np.array_split(a.ravel(), len(ua) // 1000) for a in (ua, air, coolant)), strict=True)
        return np.concatenate([cross_counterflow(u, a, c, pass_fractions, mixed) for u, a, c in chunks]).reshape(shape)
    ua = np.minimum(ua, _LARGEST_NTU * np.minimum(air, coolant) / max(pass_fractions))
    weights, integral = _collocation(12 + 4 * int(np.sqrt(np.max(ua / coolant) * max(pass_fractions))))
    identity = np.eye(len(weights))
    passes = np.eye(len(pass_fractions))
    profile = np.zeros((len(ua), len(weights), len(pass_fractions)))  # the air, as a linear function of the tanks
    system = np.tile(passes, (len(ua), 1, 1))
    for index in reversed(range(len(pass_fractions))):
        pass_ua = ua * pass_fractions[index]
        along = integral[::-1, ::-1] if index % 2 else integral
        if mixed:
            local = -np.expm1(-pass_ua / air)
            outlet_matrix = identity - local * np.linalg.inv(identity + local * air / coolant * along)
        else:
            outlet_matrix = expm(-pass_ua / air * np.linalg.inv(identity + pass_ua / coolant * along))
        gain = (outlet_matrix - identity) @ (profile - passes[index])
        profile = profile + gain
        if index + 1 < len(pass_fractions):
            system[:, index + 1] += (air / coolant)[:, 0] * (weights @ gain) - passes[index]
    tanks = np.linalg.inv(system)[:, :, :1]
    return (air[:, 0] * (weights @ (profile @ tanks))).reshape(shape)
