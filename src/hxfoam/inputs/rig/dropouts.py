"""A log's failed samples: gaps, the numbers that loggers write for "no reading", and spikes."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hxfoam.errors import quoted
from hxfoam.model.table import Column, Table, listed
from hxfoam.physics.numerics import Array, Mask

# What loggers and sensors write in place of a reading, with either sign, and those that mean it only if negative.
_CODES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 999999, 3276.7, 3276.8, 32767, 32768, 65535)
_NEGATIVE_CODES = (-99, -99.9, -99.99, -127)
# A reading that equals a code is real if the good samples around it come within this share of it.
_NEAR_CODE = 0.25
# A spike is judged against the medians of so many samples before it, and so many after.
_NEIGHBOURS = 5
# It lies so many standard deviations of the noise from both, and also so many kelvin or such a share of the value.
_DEVIATIONS = 8.0
_LEAST_KELVIN = 1.0
_LEAST_SHARE = 0.05
# The standard deviation of normal noise, over its median absolute deviation.
_SIGMA_PER_MAD = 1.4826


def with_codes_as_gaps(table: Table) -> Table:
    """NaN wherever a signal holds a logger's code for a failed reading."""
    columns = {
        role: column if role == "time" else replace(column, written=_without_codes(column.written))
        for role, column in table.columns.items()
    }
    return replace(table, columns=columns)


def _without_codes(values: Array) -> Array:
    is_code = np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES)
    good = np.flatnonzero(~is_code & ~np.isnan(values))
    if not len(good):
        return np.where(values > _CODES[0], np.nan, np.where(values < 0, np.nan, values))
    around = np.interp(np.arange(len(values)), good, values[good])
    return np.where(is_code & (np.abs(values - around) > _NEAR_CODE * np.abs(values)), np.nan, values)


def without_gaps(table: Table) -> Table:
    """The rows in which every signal has a reading, in their order and with their repeats."""
    gaps = {column.header: np.isnan(column.written) for column in table.columns.values()}
    if np.any(list(gaps.values()), axis=0).all():
        worst = max(gaps, key=lambda header: gaps[header].sum())
        cause = f"no row has every reading that is needed; most are missing in {quoted(worst)}"
        raise table.error("", cause, "Name another column with --column, if that sensor failed")
    return without_rows(table, gaps, "a reading is missing")


def without_spikes(table: Table) -> Table:
    """Without the samples at which a signal leaves its level and at once comes back. Rows must be in time order."""
    if len(table) <= 2 * _NEIGHBOURS:
        return table
    spikes = {column.header: _spikes(column) for role, column in table.columns.items() if role != "time"}
    return without_rows(table, spikes, "there is a spike")


def _spikes(column: Column) -> Mask:
    """A step or an overshoot is no spike: there the levels before and after differ by more than the sample does."""
    values = column.values
    medians = np.median(sliding_window_view(values, _NEIGHBOURS), axis=1)
    before = np.concatenate([medians[1 : _NEIGHBOURS + 1], medians[:-1]])
    after = np.concatenate([medians[1:], medians[-_NEIGHBOURS - 1 : -1]])
    excess = np.maximum(values - np.maximum(before, after), np.minimum(before, after) - values)
    noise = _SIGMA_PER_MAD * np.median(np.abs(np.diff(values))) / np.sqrt(2)
    least = np.maximum(_DEVIATIONS * noise, _least_spike(column, before))
    return (excess > least) & (excess > np.abs(after - before))


def _least_spike(column: Column, level: Array) -> Array:
    """A signal that idles at zero is judged by its usual size."""
    if column.kind == "temperature":
        return np.full(np.shape(level), _LEAST_KELVIN)
    return _LEAST_SHARE * np.maximum(np.abs(level), np.abs(column.values).mean())


def strays(column: Column, stretches: list[slice]) -> Mask:
    """The samples far from the median of their steady stretch, for a signal that was not judged for steadiness."""
    values = column.values
    is_stray = np.zeros(len(values), bool)
    for stretch in stretches:
        level = np.median(values[stretch])
        distance = np.abs(values[stretch] - level)
        least = max(_DEVIATIONS * _SIGMA_PER_MAD * np.median(distance), _NEAR_CODE * abs(level))
        is_stray[stretch] = distance > least if level else False
    return is_stray


def without_rows(table: Table, failed: dict[str, Mask], reason: str) -> Table:
    """Leave out the rows in which any signal `failed`, by its header, and count them in a warning."""
    is_failed = np.any(list(failed.values()), axis=0)
    if not is_failed.any():
        return table
    counts = ", ".join(f"{mask.sum()} in {quoted(header)}" for header, mask in failed.items() if mask.any())
    rows = f"{is_failed.sum()} of {len(table)} rows were left out, since {reason}"
    warning = f"{table.file}: {rows}: {counts} (line {listed(table.lines[is_failed].tolist())})."
    return replace(table, warnings=(*table.warnings, warning)).only(~is_failed)
