"""Reads a log's time where it is not a plain number with a unit: clock readings, dates, and spreadsheet days."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import rough_value
from hxfoam.inputs.tables.headers import Certainty, HeaderMeaning
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.physics.numerics import Array

# The unit of a column whose cells are clock readings. Its values are seconds since the first reading.
CLOCK = "clock"
MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
_SAMPLE = 50
_DATE = r"\d{1,4}[-./ ](?:\d\d?|[A-Za-z]{3})[-./ ]\d{1,4}"
_READING = re.compile(
    rf"(?:({_DATE})[T ,_]+)?(\d{{1,4}}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?"
    r" ?(?:([AP])\.?M\.?)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# A time without a unit that lies in one of these ranges has that unit: Unix time in s or ms, or spreadsheet days.
_EPOCHS = {"s": (1e9, 4e9), "ms": (1e12, 4e12), "day": (3e4, 7e4)}
_TIME_WORDS = re.compile(r"time|date|zeit|datum|temps|heure|hora|tiempo|čas|czas|время|时间|時刻", re.IGNORECASE)
_LONGEST_STEP_IN_DAYS = 0.01


def with_time_found(block: Block, options: TableOptions) -> Block:
    """Choose a log's time column: the one with a time's header and unit, or else one of clock readings."""
    if not options.wanted.is_log:
        return block
    block = _with_epoch_named(block, options)
    named = [column for column in block.columns if column.meaning and column.role == "time"]
    clocks = [column for column in block.columns if column.role in (None, "time") and _holds(column, _READING)]
    numeric = [column for column in named if column not in clocks and _holds(column, re.compile(r"[-+\d.,eE]+ ?\w*"))]
    counted = [s for s in numeric if s.meaning and (s.meaning.unit or "time" in options.units or not clocks)]
    if "time" in options.columns:
        clocks = [column for column in clocks if column in named]
    chosen = next(iter(counted or clocks), None)
    for column in named:
        if column is not chosen and "time" not in options.columns:
            block = block.replacing(column, replace(column, meaning=None))
    if chosen is None:
        return block
    return _with_count(block, chosen, options) if counted else _with_clock(block, chosen)


def _with_epoch_named(block: Block, options: TableOptions) -> Block:
    """Take a column headed like "Date Time" or "Zeit" for the time if its numbers are timestamps."""
    for column in block.columns:
        if "time" not in block.roles and column.role is None and _TIME_WORDS.search(column.header):
            named = _with_unit(replace(column, meaning=HeaderMeaning("time", None, Certainty.HINTED)))
            if named.meaning and named.meaning.unit and "time" not in options.columns:
                return block.replacing(column, replace(column, meaning=HeaderMeaning("time", None, Certainty.HINTED)))
    return block


def _holds(column: TextColumn, pattern: re.Pattern[str]) -> bool:
    sample = column.cells[:_SAMPLE]
    return sum(pattern.fullmatch(cell) is not None for cell in sample) > len(sample) / 2


def _with_count(block: Block, column: TextColumn, options: TableOptions) -> Block:
    """Complete the unit of a numeric time column, with a warning if it had to be inferred."""
    completed = _with_unit(column)
    if completed.meaning is None or completed.meaning == column.meaning or "time" in options.units:
        return block
    block = block.warning(f"{quoted(column.header)} has no unit, and is taken to be in {completed.meaning.unit}")
    return block.replacing(column, completed)


def _with_unit(column: TextColumn) -> TextColumn:
    """Return a numeric time column with the unit that its name or magnitude implies, if the header has none."""
    values = np.array([value for value in map(rough_value, column.cells[:_SAMPLE]) if value is not None])
    if column.meaning is None or column.meaning.unit or len(values) < 2:
        return column
    unit = next((unit for unit, (low, high) in _EPOCHS.items() if low < np.median(values) < high), None)
    throughout = map(rough_value, column.cells[:: -1 - len(column.cells) // _SAMPLE])
    if 0 < max(filter(None, throughout), default=0) < 1:  # a spreadsheet's time of day; no log is over within a second
        unit = "day"
    if unit == "day" and not 0 < np.median(np.abs(np.diff(values))) < _LONGEST_STEP_IN_DAYS:
        unit = None
    unit = "ms" if "millis" in column.header.lower() else unit
    return replace(column, meaning=replace(column.meaning, unit=unit))


def _with_clock(block: Block, clock: TextColumn) -> Block:
    """Make the clock readings the time column, joined with the dates if those have a column of their own."""
    day = re.compile(rf"({_DATE})(?: 00:00:00)?")
    dates = next((column for column in block.columns if column is not clock and _holds(column, day)), None)
    cells = clock.cells
    if dates is not None:
        cells = [f"{date.removesuffix(' 00:00:00')} {time}" for date, time in zip(dates.cells, cells, strict=True)]
        block = replace(block, columns=[column for column in block.columns if column is not dates])
    return block.replacing(clock, replace(clock, cells=cells, meaning=HeaderMeaning("time", CLOCK, Certainty.EXPLICIT)))


def clock_seconds(block: Block, column: TextColumn, options: TableOptions) -> Array:
    """Return the seconds since the first reading, with NaN for other cells.

    Without dates, the clock may pass midnight.
    """
    readings = [_READING.fullmatch(cell) for cell in column.cells]
    valid = [reading for reading in readings if reading]
    last_field = _last_of_two_fields(block, column, valid, options)
    seconds = np.array([_time_of_day(reading, last_field) for reading in valid])
    if all(reading[1] for reading in valid):
        seconds = _with_dates(seconds, [reading[1] for reading in valid], block)
    else:
        period = HOUR if last_field == 1 and valid[0][4] is None else DAY
        seconds += period * np.append(0, np.cumsum(np.rint(-np.diff(seconds) / period)))
    if valid[0][4] is None and last_field == MINUTE:
        seconds = _spread_over_minutes(seconds)
    values = np.full(len(readings), np.nan)
    values[[reading is not None for reading in readings]] = seconds - seconds.min()
    return values


def _spread_over_minutes(seconds: Array) -> Array:
    """Space the samples of each minute evenly, since a spreadsheet drops the seconds when it saves."""
    if (np.diff(seconds) < 0).any():
        return seconds
    _, first, minute, counts = np.unique(seconds, return_index=True, return_inverse=True, return_counts=True)
    return seconds + MINUTE * (np.arange(len(seconds)) - first[minute]) / counts[minute]


def _last_of_two_fields(
    block: Block, column: TextColumn, readings: Sequence[re.Match[str]], options: TableOptions
) -> float:
    """Return the seconds in one count of the 30 in "12:30": 60 if that is hours and minutes, 1 if
    minutes and seconds.
    """
    first = readings[0]
    if first[4] is not None or first[1] or first[6]:
        return MINUTE
    if "time" in options.units:
        return MINUTE if options.units["time"].lower().startswith("min") else 1.0
    is_stopwatch = "mm:ss" in column.header.lower() and "h:" not in column.header.lower()
    if first[5] or is_stopwatch or any(int(reading[2]) > 23 for reading in readings):
        return 1.0
    if "h:mm" in column.header.lower() or len(readings) < _SAMPLE:
        return MINUTE
    either = " or ".join(options.example("units", {"time": unit}) for unit in ("min", "s"))
    cause = f"{quoted(first[0])} could be hours and minutes, or minutes and seconds"
    raise UnreadableTable(block.place(0, column), cause, f"Give the unit of its last digits, with {either}")


def _time_of_day(reading: re.Match[str], last_field: float) -> float:
    _, first, second, third, fraction, half, zone_hours, zone_minutes = reading.groups()
    part = float(f"0.{fraction}") if fraction else 0.0
    if third is None and last_field == 1:
        return int(first) * MINUTE + int(second) + part
    hours = int(first) % 12 + 12 * (half.upper() == "P") if half else int(first)
    zone = int(zone_hours) * HOUR + int(zone_hours[0] + zone_minutes) * MINUTE if zone_hours else 0.0
    return hours * HOUR + int(second) * MINUTE + int(third or 0) + part - zone


def _with_dates(seconds: Array, dates: list[str], block: Block) -> Array:
    """Add the dates to the times of day. Of the date formats that fit, the one that gives the shortest log is used."""
    readings = []
    for order in ("ymd", "dmy", "mdy"):
        days = [_day_number(date, order) for date in dates]
        if None not in days:
            readings.append(seconds + DAY * (np.array(days, float) - days[0]))
    if not readings:
        remedy = "Write dates as in 2024-03-05"
        raise UnreadableTable(block.place(0), "no order of day, month and year fits all the dates", remedy)
    return min(readings, key=lambda times: float(np.abs(np.diff(times)).sum()))


@lru_cache(maxsize=4096)
def _day_number(date: str, order: str) -> int | None:
    fields = dict(zip(order, re.split(r"[-./ ]", date.lower()), strict=True))
    try:
        month = _MONTHS.index(fields["m"]) + 1 if fields["m"].isalpha() else int(fields["m"])
        year = int(fields["y"]) + (2000 if len(fields["y"]) <= 2 else 0)
        return datetime.date(year, month, int(fields["d"])).toordinal()
    except ValueError:
        return None
