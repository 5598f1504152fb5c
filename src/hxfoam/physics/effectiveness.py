"""ε-NTU relations, their inverse, and the LMTD method.

N is the number of transfer units UA / C_min, and r the capacity ratio C_min / C_max. Every relation takes
arrays and holds at r = 0 and r = 1.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import erfc

from hxfoam.physics.numerics import Array, Values, decay_mean, floats, solve_increasing

Relation = Callable[[Values, Values], Array]
LARGEST_NTU = 1e4


def parallel_flow(ntu: Values, ratio: Values) -> Array:
    """Return the effectiveness of parallel flow, ε = (1 − e^−N(1+r)) / (1 + r)."""
    return ntu * decay_mean(ntu * (1 + floats(ratio)))


def counterflow(ntu: Values, ratio: Values) -> Array:
    """Return the effectiveness of counterflow, ε = (1 − e^−N(1−r)) / (1 − r·e^−N(1−r)).

    >>> float(counterflow(1.0, 1.0))
    0.5
    """
    scaled_ntu = ntu * decay_mean(ntu * (1 - floats(ratio)))
    return scaled_ntu / (1 + ratio * scaled_ntu)


def crossflow_cmin_mixed(ntu: Values, ratio: Values) -> Array:
    """Return ε for crossflow with the C_min stream mixed: ε = 1 − exp(−(1 − e^−rN) / r)."""
    return -np.expm1(-ntu * decay_mean(ntu * floats(ratio)))


def crossflow_cmax_mixed(ntu: Values, ratio: Values) -> Array:
    """Return ε for crossflow with the C_max stream mixed: ε = (1 − exp(−r·(1 − e^−N))) / r."""
    local = -np.expm1(-floats(ntu))
    return local * decay_mean(ratio * local)


def crossflow_unmixed(ntu: Values, ratio: Values) -> Array:
    """Return ε for crossflow with neither stream mixed, exactly: ε = Σₙ P(n+1, N)·P(n+1, rN) / (rN).

    P is the regularised lower incomplete gamma function (Mason's series). The sum is the mean of the
    smaller of two Poisson numbers, so beyond rN = 2000 their normal limit takes over (to 1e-6).

    >>> round(float(crossflow_unmixed(1.0, 1.0)), 5)
    0.47622
    """
    large, small = np.broadcast_arrays(floats(ntu), floats(ntu) * ratio)
    is_large = small > 2000
    if not is_large.any():
        return np.minimum(_mason_series(large, small), 1.0)
    series = _mason_series(np.where(is_large, 1.0, large), np.where(is_large, 1.0, small))
    limit = _normal_limit(np.where(is_large, large, 1.0), np.where(is_large, small, 1.0))
    return np.minimum(np.where(is_large, limit, series), 1.0)


def _mason_series(x: Array, y: Array) -> Array:
    """Return Σₙ P(n+1, x)·P(n+1, y) / y. Each P is the previous one minus a term of the Poisson distribution."""
    tail_x = -np.expm1(-x)
    tail_y = decay_mean(y)
    total = tail_x * tail_y
    count = _terms_needed(float(x.max(initial=0)), float(y.max(initial=0)))
    for n, term_x, term_y in zip(range(count), _poisson_terms(x), _poisson_terms(y), strict=False):
        tail_x -= term_x * x / (n + 1)
        tail_y -= term_y / (n + 1)
        total += tail_x * tail_y
    return total


def _poisson_terms(mean: Array) -> Iterator[Array]:
    """Yield e^−mean·meanⁿ/n! for n = 0, 1, …, by recurrence unless the first term would underflow."""
    if mean.max(initial=0) > 500:
        logarithm = np.log(np.maximum(mean, 1e-300))
        yield from (np.exp(n * logarithm - mean - math.lgamma(n + 1)) for n in itertools.count())
    term = np.exp(-mean)
    for n in itertools.count(1):
        yield term
        term = term * mean / n


def _terms_needed(x: float, y: float) -> int:
    """Return the number of terms, after the first, that Mason's series needs to reach round-off at these x and y.

    Term n is at most (xⁿ/(n+1)!)·(yⁿ/(n+1)!) times the first. For a large x, the Poisson distribution of y ends it.
    """

    def log_bound(mean: float, n: int) -> float:
        return n * math.log(max(mean, 1e-300)) - math.lgamma(n + 2)

    n = math.ceil(y) + 1
    while min(log_bound(x, n) + log_bound(y, n), log_bound(y, n) - y) > math.log(1e-16):
        n += 1
    return n - 1


def _normal_limit(x: Array, y: Array) -> Array:
    """Return the limit of Mason's series in which both Poisson distributions are normal."""
    spread = np.sqrt(x + y)
    d = (x - y) / spread
    excess = np.exp(-(d**2) / 2) / math.sqrt(2 * math.pi) - d * erfc(d / math.sqrt(2)) / 2
    return 1 - spread * excess / y


def ntu_from_effectiveness(relation: Relation, effectiveness: Values, ratio: Values) -> Array:
    """Return the NTU at which a relation gives this effectiveness, or NaN where it cannot reach it."""
    target, ratio = (floats(a) for a in np.broadcast_arrays(effectiveness, ratio))
    high = np.ones(target.shape)
    for _ in range(math.ceil(math.log(LARGEST_NTU, 4)) + 1):
        reached = (relation(high, ratio) > target) | (target >= 1)
        if reached.all():
            break
        high = np.where(reached, high, np.minimum(4 * high, LARGEST_NTU))
    possible = reached & (target < 1) & (target >= 0)
    target = np.where(possible, target, 0.0)
    high = np.where(possible, high, 1.0)
    return np.where(possible, solve_increasing(lambda n: relation(n, ratio), target, target, high), np.nan)


def log_mean(first: float, second: float) -> float:
    """Return the logarithmic mean of two temperature differences, or zero unless they have the same sign.

    >>> log_mean(10.0, 10.0)
    10.0
    """
    if first * second <= 0:
        return 0.0
    return first * float(decay_mean(math.log(first / second)))


def correction_factor(relation: Relation, effectiveness: float, ratio: float) -> float:
    """Return F in duty = UA·F·LMTD: the NTU of counterflow at this effectiveness, over that of the `relation`."""
    if effectiveness == 0:
        return 1.0
    ideal, actual = (ntu_from_effectiveness(r, effectiveness, ratio) for r in (counterflow, relation))
    return float(ideal / actual)
