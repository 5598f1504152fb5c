"""Finds and removes the failed samples of a rig's log: gaps, loggers' error codes, and spikes."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hxfoam.errors import quoted
from hxfoam.model.table import Column, Table, listed
from hxfoam.physics.numerics import Array, Mask

# The error codes that loggers and sensors write in place of a reading: with either sign, or only if negative.
_CODES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 999999, 3276.7, 3276.8, 32767, 32768, 65535)
_NEGATIVE_CODES = (-99, -99.9, -99.99, -127)
# A reading that equals an error code is real if the valid samples around it are within this fraction of it.
_NEAR_CODE = 0.25
# A sample is compared with the medians of this many samples before it and this many after it.
_NEIGHBOURS = 5
# A spike differs from both medians by this many standard deviations of the noise. It also differs by this many kelvin
# if it is a temperature, and otherwise by this fraction of the value.
_DEVIATIONS = 8.0
_LEAST_KELVIN = 1.0
_LEAST_FRACTION = 0.05
# The ratio of the standard deviation of normal noise to its median absolute deviation (MAD).
_SIGMA_PER_MAD = 1.4826


def with_codes_as_gaps(table: Table) -> Table:
    """Return the table with NaN wherever a signal holds a logger's error code."""
    columns = {
        role: column if role == "time" else replace(column, written=_without_codes(column.written))
        for role, column in table.columns.items()
    }
    return replace(table, columns=columns)


def _without_codes(values: Array) -> Array:
    is_code = np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES)
    valid = np.flatnonzero(~is_code & ~np.isnan(values))
    if not len(valid):
        return np.where(values > _CODES[0], np.nan, np.where(values < 0, np.nan, values))
    interpolated = np.interp(np.arange(len(values)), valid, values[valid])
    return np.where(is_code & (np.abs(values - interpolated) > _NEAR_CODE * np.abs(values)), np.nan, values)


def without_gaps(table: Table) -> Table:
    """Return the rows in which every signal has a reading. Their order and any repeated rows are kept."""
    gaps = {column.header: np.isnan(column.written) for column in table.columns.values()}
    if np.any(list(gaps.values()), axis=0).all():
        worst = max(gaps, key=lambda header: gaps[header].sum())
        cause = f"no row has every reading that is needed; most are missing in {quoted(worst)}"
        raise table.error("", cause, "Name another column with --column, if that sensor failed")
    return without_rows(table, gaps, "a reading is missing")


def without_spikes(table: Table) -> Table:
    """Remove the samples at which a signal jumps and returns at once. The rows must be in time order."""
    if len(table) <= 2 * _NEIGHBOURS:
        return table
    spikes = {column.header: _spikes(column) for role, column in table.columns.items() if role != "time"}
    return without_rows(table, spikes, "there is a spike")


def _spikes(column: Column) -> Mask:
    """Mark the spikes of one signal.

    A step or an overshoot is not a spike: there the levels before and after differ by more than the sample's excess.
    """
    values = column.values
    medians = np.median(sliding_window_view(values, _NEIGHBOURS), axis=1)
    before = np.concatenate([medians[1 : _NEIGHBOURS + 1], medians[:-1]])
    after = np.concatenate([medians[1:], medians[-_NEIGHBOURS - 1 : -1]])
    excess = np.maximum(values - np.maximum(before, after), np.minimum(before, after) - values)
    noise = _SIGMA_PER_MAD * np.median(np.abs(np.diff(values))) / np.sqrt(2)
    threshold = np.maximum(_DEVIATIONS * noise, _least_spike(column, before))
    return (excess > threshold) & (excess > np.abs(after - before))


def _least_spike(column: Column, level: Array) -> Array:
    """Return the smallest deviation that counts as a spike. A signal near zero is judged by its mean magnitude."""
    if column.kind == "temperature":
        return np.full(np.shape(level), _LEAST_KELVIN)
    return _LEAST_FRACTION * np.maximum(np.abs(level), np.abs(column.values).mean())


def outliers_in(column: Column, periods: list[slice]) -> Mask:
    """Mark the samples far from the median of their steady period, for a signal not checked for steadiness."""
    values = column.values
    is_outlier = np.zeros(len(values), bool)
    for period in periods:
        level = np.median(values[period])
        distance = np.abs(values[period] - level)
        threshold = max(_DEVIATIONS * _SIGMA_PER_MAD * np.median(distance), _NEAR_CODE * abs(level))
        is_outlier[period] = distance > threshold if level else False
    return is_outlier


def without_rows(table: Table, failed: dict[str, Mask], reason: str) -> Table:
    """Remove the rows in which any signal failed, and count them in a warning. `failed` has a mask for each header."""
    is_failed = np.any(list(failed.values()), axis=0)
    if not is_failed.any():
        return table
    counts = ", ".join(f"{mask.sum()} in {quoted(header)}" for header, mask in failed.items() if mask.any())
    rows = f"{is_failed.sum()} of {len(table)} rows were left out, since {reason}"
    warning = f"{table.file}: {rows}: {counts} (line {listed(table.lines[is_failed].tolist())})."
    return replace(table, warnings=(*table.warnings, warning)).only(~is_failed)
