"""The 95 % confidence intervals of the mean of a time series, and of the constants of a fitted power law."""

import numpy as np
from scipy.special import stdtrit

from hxfoam.exchangers.characteristic.series import count_levels
from hxfoam.physics.numerics import Array
from hxfoam.results.keys.reduction import PowerLaw

QUANTILE = 0.975  # of Student's t, for a two-sided 95 % interval
# At most one pair of lags is summed for this many samples, so the lags reach a quarter of the series' length.
SAMPLES_PER_PAIR = 8
# The half-width of ln C is never taken above this, which keeps its exponential finite.
_MAX_LOG_HALF_WIDTH = 500


def half_width(series: Array) -> float:
    """Return the half-width of the interval of a series' mean, t·√(Σγ/n), with autocovariances γ of lags −M to M.

    Student's t has n/(2M + 1) degrees of freedom. The result is never below that for independent samples, t·s/√n.
    """
    n = len(series)
    if n < 2 or not np.isfinite(series).all():
        return np.nan
    padded = 2 ** (2 * n - 1).bit_length()  # a power of two is far quicker than a length with large prime factors
    spectrum = np.fft.rfft(series - series.mean(), padded)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:n] / n
    last_lag = _last_lag(covariance)
    lags = 2 * last_lag + 1
    summed = covariance[0] + 2 * covariance[1 : last_lag + 1].sum()
    correlated = stdtrit(min(n / lags, n - 1), QUANTILE) * np.sqrt(max(summed, 0) / (n - lags))
    independent = stdtrit(n - 1, QUANTILE) * np.sqrt(covariance[0] / (n - 1))
    return float(max(correlated, independent))


def _last_lag(covariance: Array) -> int:
    """Return the last lag M before the sums of adjacent pairs of autocovariances stop being positive (Geyer's rule)."""
    max_pairs = len(covariance) // SAMPLES_PER_PAIR
    pairs = covariance[: 2 * max_pairs].reshape(-1, 2).sum(axis=1)
    positive_pairs = int(np.argmax(np.append(pairs, 0) <= 0))
    return max(2 * positive_pairs - 1, 0)


def power_law(reynolds: Array, values: Array) -> PowerLaw | None:
    """Fit C·Re^n to the positive points, by least squares on the logarithms.

    Return None unless there are at least two distinct Reynolds numbers.
    """
    is_usable = (reynolds > 0) & (values > 0)
    reynolds = reynolds[is_usable]
    if count_levels(reynolds) < 2:
        return None
    x = np.log(reynolds)
    y = np.log(values[is_usable])
    exponent, constant = np.polyfit(x, y, 1)
    residuals = constant + exponent * x - y
    degrees_of_freedom = len(x) - 2
    scatter = (
        stdtrit(degrees_of_freedom, QUANTILE) * np.sqrt(residuals @ residuals / degrees_of_freedom)
        if degrees_of_freedom
        else np.nan
    )
    exponent_half_width = scatter / np.sqrt(len(x) * x.var())
    constant_half_width = min(exponent_half_width * np.sqrt(np.mean(x**2)), _MAX_LOG_HALF_WIDTH)
    return PowerLaw(
        C=np.exp(constant),
        n=exponent,
        C_interval=[np.exp(constant - constant_half_width), np.exp(constant + constant_half_width)],
        n_interval=[exponent - exponent_half_width, exponent + exponent_half_width],
        reynolds_range=[reynolds.min(), reynolds.max()],
        max_error=np.abs(np.expm1(residuals)).max(),
    )
