"""Finding the steady periods of a test rig's time log."""

from dataclasses import dataclass

import numpy as np

from hxfoam.physics.numerics import Array, Ints, Mask

MIN_SAMPLES = 5
# A gap between two samples that is longer than this fraction of the window counts as a pause in the log.
PAUSE_FRACTION = 0.5
_ROUNDING = 1 - 1e-9


@dataclass(frozen=True)
class SteadinessCriteria:
    """How long the signals must stay within which tolerances for the rig to count as steady."""

    window: float  # s
    flow: float  # a fraction of the flow
    temperature: float  # K


def steady_periods(time: Array, channels: Array, window: float) -> list[slice]:
    """Return the samples of each steady period. `channels` has a row for each signal, in units of its tolerance.

    A window is steady if no signal's drift or standard deviation in it exceeds 1. A steady period is a run of such
    windows whose means stay within 1 of the first window's, with any transient trimmed from its ends. Adjacent periods
    at the same level are joined.
    """
    ends = np.searchsorted(time, time + window * _ROUNDING) + 1  # of the window that starts at each sample
    is_steady, means = _windows(time, channels, ends, window)
    unsteady = np.append(np.flatnonzero(~is_steady), len(time))
    periods: list[slice] = []
    next_free = 0  # the samples before this index already belong to a period
    for first in np.flatnonzero(is_steady).tolist():
        if first < next_free:
            continue
        run_end = unsteady[np.searchsorted(unsteady, first)]
        has_moved = np.abs(means[:, first:run_end] - means[:, first, None]).max(axis=0) > 1
        level_end = first + int(has_moved.argmax()) if has_moved.any() else run_end
        next_free = int(ends[level_end - 1])
        period = _trimmed(channels, first, next_free)
        if periods and _continues(time, channels, periods[-1], period, window):
            period = _trimmed(channels, periods.pop().start, next_free)
        periods.append(period)
    return periods


def _trimmed(channels: Array, start: int, stop: int) -> slice:
    """Return the samples from `start` to `stop`, without the transient at either end."""
    start += _transient_length(channels[:, start:stop])
    return slice(start, stop - _transient_length(channels[:, start:stop][:, ::-1]))


def _continues(time: Array, channels: Array, before: slice, after: slice, window: float) -> bool:
    """Return whether two periods are at the same level, with neither a pause nor excess scatter between them."""
    level = channels[:, after].mean(axis=1)
    between = slice(before.stop - 1, after.start + 1)
    return bool(
        np.abs(channels[:, before].mean(axis=1) - level).max() <= 1
        and np.mean((channels[:, between] - level[:, None]) ** 2, axis=1).max() <= 1
        and np.diff(time[between]).max() <= PAUSE_FRACTION * window
    )


def _windows(time: Array, channels: Array, ends: Ints, window: float) -> tuple[Mask, Array]:
    """Return, for the window that starts at each sample, whether it is steady, and the means of its signals."""
    starts = np.arange(len(time))
    stops = np.minimum(ends, len(time))
    count = stops - starts

    def mean(values: Array, since: Ints = starts, until: Ints = stops) -> Array:
        sums = np.insert(np.cumsum(values, axis=-1), 0, 0, axis=-1)
        return (sums[..., until] - sums[..., since]) / np.maximum(until - since, 1)

    centred = channels - np.median(channels, axis=1, keepdims=True)  # keeps the running sums small
    means = mean(centred)
    variances = mean(centred**2) - means**2
    middles = starts + count // 2
    drifts = 2 * (mean(centred, middles, stops) - mean(centred, starts, middles))  # from the means of the two halves
    is_within_tolerance = ((np.abs(drifts) <= 1) & (variances <= 1)).all(axis=0)
    pauses_before = np.append(0, np.cumsum(np.diff(time) > PAUSE_FRACTION * window))
    is_complete = (ends <= len(time)) & (count >= MIN_SAMPLES) & (pauses_before[stops - 1] == pauses_before)
    return is_within_tolerance & is_complete, means


def _transient_length(channels: Array) -> int:
    """Return how many leading samples to discard, at most half, to minimise the standard error of the rest.

    This is the marginal standard error rule, MSER.
    """
    backwards = (channels - channels[:, -1:])[:, ::-1]
    kept_counts = np.arange(1, channels.shape[1] + 1)
    squares = np.cumsum(backwards**2, axis=1) - np.cumsum(backwards, axis=1) ** 2 / kept_counts
    errors = (squares.sum(axis=0) / kept_counts**2)[::-1]
    max_discarded = max(min(len(kept_counts) // 2, len(kept_counts) - MIN_SAMPLES), 0)
    return int(np.argmin(errors[: max_discarded + 1]))
