"""Reads a trace: a table of the time and of operating keys, as typed by hand or as written by a logger."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam.errors import BadValue, InputError, bad_input, quoted
from hxfoam.inputs.files import read_bytes
from hxfoam.inputs.rig.dropouts import with_codes_as_gaps
from hxfoam.inputs.tables.flags import TableFlags, at_its_flag
from hxfoam.inputs.tables.header_units import ANY_KIND
from hxfoam.inputs.tables.log_time import DAY
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.reader import read_table
from hxfoam.inputs.tables.roles import is_case_key, resembles_case_key
from hxfoam.keys import KeyReader, TableKeys
from hxfoam.model.table import Column, Table, listed
from hxfoam.physics.numerics import Array
from hxfoam.units import KINDS
from hxfoam.warning import LabelledWarning, Severity

# A trace has a sampling interval if it has this many rows, and most of its time steps are within a factor of 2.
LEAST_SAMPLES = 20
# A time step of more than this many sampling intervals is a gap in the log.
GAP_INTERVALS = 5.0
# If most time stamps stand in at least this many rows, the logger samples faster than its clock ticks.
ROWS_OF_A_COARSE_CLOCK = 3
# A first time of at least this many seconds is a date, such as Unix time. The time is then counted from it.
EARLIEST_DATE = 1e9


@dataclass(frozen=True, eq=False)
class Trace:
    """Operating keys against time. They are linear between rows, and two rows with the same time make a step."""

    table: Table  # in time order and without empty cells; a column's role is its key
    times: Array  # in s
    content: bytes  # of the file
    warnings: tuple[str, ...]

    @property
    def columns(self) -> dict[str, Column]:
        """The columns of the keys."""
        return {key: column for key, column in self.table.columns.items() if key != "time"}


def in_case_units(column: Column) -> tuple[Array, str]:
    """Return a column's values, and their unit as a case file spells it. A bare number has the unit ""."""
    if column.kind == ANY_KIND or column.unit.molar_density:
        return column.written, "" if column.unit_text == "-" else column.unit_text
    return column.values, KINDS[column.kind][0]


def read_trace(path: Path, flags: TableFlags) -> Trace:
    """Read a trace through the table reader. Raises InputError."""
    try:
        content = read_bytes(path)
    except BadValue as error:
        raise error.at("", "--trace") from None
    table = read_table(str(path), content, _options(path, flags), "--trace")
    table = _with_keys(table)
    table, times, time_warnings = _with_times(table)
    table, gap_warnings = _with_gaps_filled(with_codes_as_gaps(table), times)
    remedy = "If that is not what you meant, correct the trace."
    findings = [LabelledWarning(finding, remedy) for finding in table.warnings]
    warnings = *findings, *time_warnings, *_missing_rows(table, times), *gap_warnings, *_unused_columns(table)
    return Trace(table, times, content, warnings)


def _options(path: Path, flags: TableFlags) -> TableOptions:
    reader = KeyReader("")
    keys = reader.section(TableKeys, flags.as_keys(path), "")
    if reader.problems:
        raise InputError(*(at_its_flag(problem, "--trace") for problem in reader.problems))
    for flag, roles in (("--column", keys.columns), ("--unit", keys.units)):
        for role in roles:
            if role != "time" and not is_case_key(role):
                remedy = f'Write the key first, as in {flag} "air.temperature={"T amb" if "col" in flag else "degC"}"'
                raise bad_input("", flag, f"{quoted(role)} is neither `time` nor a key of a case", remedy)
    options = TableOptions("trace", keys.sheet, keys.decimal, keys.columns, keys.units, keys.select)
    return replace(options, by_flags=True, ignore=tuple(keys.ignore))


def _with_keys(table: Table) -> Table:
    """Check that the table has the time and a key, and that no unused column looks like a misspelt key."""
    if "time" not in table:
        remedy = 'Head one "time [s]", or name it with --column "time=ITS HEADER"'
        raise table.error("", "no column with numbers or clock readings is recognised as the time", remedy)
    for header in table.notable.keys() | table.labels.keys():
        if resembles_case_key(header):
            remedy = f'Correct its header, or leave it out with --ignore "{header}"'
            raise table.error("", f"the column {quoted(header)} resembles a key of a case, but is none", remedy)
    if len(table.columns) == 1:
        raise table.error("", "no column of a key holds a number", "Fill one in")
    return table


def _with_times(table: Table) -> tuple[Table, Array, list[str]]:
    """Return the rows that have a time in rising order, their times in s, and any warnings."""
    warnings: list[str] = []
    if (is_untimed := np.isnan(table.values("time"))).any():
        lines = listed(table.lines[is_untimed].tolist())
        finding = f"{table.file}: rows without a readable time were left out ({table.line_word} {lines})."
        warnings.append(LabelledWarning(finding, "Correct their times if they matter."))
        table = table.only(~is_untimed)
    column = table.columns["time"]
    times = column.values
    if len(times) < 2 or np.ptp(times) == 0:
        raise table.error("", "the time never advances", "Give at least two rows with different times")
    if column.unit.factor == DAY and column.written.max() <= 1 and not _states_days(column):  # a time of day
        times = times + DAY * np.append(0, np.cumsum(np.rint(-np.diff(column.written))))
        times -= times.min()
    if (np.diff(times) <= 0).all():
        warnings.append(_note(f"{table.file}: its newest row comes first, so it is read from the bottom up."))
        table, times = table.only(np.arange(len(table))[::-1]), times[::-1]
    remedy = "Sort the rows, or choose one run with --select lines=FIRST-LAST"
    table.refuse(np.append(False, np.diff(times) < 0), "the time runs backwards", remedy)
    if times[0] >= EARLIEST_DATE:
        times = times - times[0]
    times, repeated = _with_repeats_resolved(table, times)
    return table, times, warnings + repeated


def _states_days(column: Column) -> bool:
    return column.header.lower().rstrip("])s").endswith(("day", "[d", "(d"))


def _with_repeats_resolved(table: Table, times: Array) -> tuple[Array, list[str]]:
    """Space the rows of a coarse clock evenly over each tick. Elsewhere, a repeated time is a step."""
    stamps, first, stamp, counts = np.unique(times, return_index=True, return_inverse=True, return_counts=True)
    if np.median(counts) >= ROWS_OF_A_COARSE_CLOCK:
        ticks = np.minimum(np.append(np.diff(stamps), np.inf), np.median(np.diff(stamps)))
        spread = times + ticks[stamp] * (np.arange(len(times)) - first[stamp]) / counts[stamp]
        finding = f"{table.file}: about {np.median(counts):.0f} rows share each time, and are spaced evenly over it."
        return spread, [_note(finding, "For exact times, log more digits.")]
    is_between = np.append(False, np.diff(times) == 0) & np.append(np.diff(times) == 0, False)
    if not is_between.any():
        return times, []
    lines = listed(table.lines[is_between].tolist())
    finding = f"{table.file}: {table.line_word} {lines} has the time of both its neighbours, and so lasts no time."
    return times, [LabelledWarning(finding, "Two rows with one time make a step; give any other its own time.")]


def _missing_rows(table: Table, times: Array) -> Iterator[str]:
    """Yield a warning if a regularly sampled log has gaps."""
    steps = np.diff(times)
    interval = float(np.median(steps))
    is_regular = len(times) >= LEAST_SAMPLES and np.mean((steps > interval / 2) & (steps < 2 * interval)) > 0.9
    if is_regular and (is_gap := steps > GAP_INTERVALS * interval).any():
        lines = listed(table.lines[1:][is_gap].tolist())
        yield LabelledWarning(
            f"{table.file}: its rows are {interval:g} s apart, but there are gaps of up to {steps.max():g} s (before "
            f"{table.line_word} {lines}). The keys are taken as linear across them.",
            "If the logger paused, add rows for what happened then.",
        )


def _with_gaps_filled(table: Table, times: Array) -> tuple[Table, list[str]]:
    """Interpolate each key over its cells without a reading. Before its first reading and after its last it is held."""
    columns = dict(table.columns)
    warnings: list[str] = []
    for key, column in table.columns.items():
        is_gap = np.isnan(column.written)
        if is_gap.all():
            raise table.error("", f"the column {quoted(column.header)} holds no number", "Fill it in, or --ignore it")
        if is_gap.any():
            columns[key] = replace(column, written=_interpolated(column.written, times))
            finding = (
                f"{table.file}: {quoted(column.header)} has no reading in {is_gap.sum()} of {len(table)} rows "
                f"({table.line_word} {listed(table.lines[is_gap].tolist())}), and is interpolated there."
            )
            warnings.append(LabelledWarning(finding, "Fill in those cells if that is not what you meant."))
    return replace(table, columns=columns), warnings


def _interpolated(values: Array, times: Array) -> Array:
    """Replace each NaN linearly in time between the nearest rows that have a value, which keeps any step."""
    known = np.flatnonzero(~np.isnan(values))
    later = np.searchsorted(known, np.arange(len(values)))
    before, after = known[np.maximum(later - 1, 0)], known[np.minimum(later, len(known) - 1)]
    span = times[after] - times[before]
    fraction = np.divide(times - times[before], span, out=np.zeros(len(times)), where=span > 0)
    return np.where(np.isnan(values), values[before] + fraction * (values[after] - values[before]), values)


def _unused_columns(table: Table) -> Iterator[str]:
    if table.ignored:
        headers = listed(list(map(quoted, table.ignored)))
        yield _note(f"{table.file}: ignored: {headers}.", 'To use a column, name it with --column "KEY=ITS HEADER".')


def _note(finding: str, remedy: str = "") -> LabelledWarning:
    return LabelledWarning(finding, remedy, severity=Severity.MINOR)
