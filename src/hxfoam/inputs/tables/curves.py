"""Checks that a table's rows are one curve. Several are never merged: the case chooses one, or the user is asked."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, TextColumn, UnreadableTable
from hxfoam.inputs.tables.cells import holds_number, rough_value
from hxfoam.inputs.tables.curve_comparison import MOST_GROUPS, REPEATABILITY, CurvePoints, curve_points
from hxfoam.inputs.tables.headers import split_of
from hxfoam.inputs.tables.labels import splits_into_curves
from hxfoam.inputs.tables.options import TableOptions
from hxfoam.inputs.tables.roles import GAUGES
from hxfoam.inputs.tables.selection import LINES, is_selected, which_curve_error
from hxfoam.model.table import Table
from hxfoam.physics.numerics import Ints

# Groups of rows with different names are different curves if one lies this fraction above the other.
_LEAST_OFFSET_OF_NAMED = 0.01
_REPEAT = re.compile(r"run|test|repe|trial|date|day|time|direction|sweep|operator|note|remark|comment|status", re.I)
# A fan's measured speeds belong to one curve until there is a gap of this factor.
_SPEED_GAP = 1.08
_PER_MINUTE = 60


def one_curve(table: Table, block: Block, options: TableOptions) -> Table:
    """Return the table, or its curve at the fan's speed. `block` holds its cells, including the unused columns."""
    if options.wanted.is_log:
        return table
    if options.purpose.endswith("profile"):
        _ask_about_coordinates(table, block, options)
    if "speed" in table:
        at_speed = _at_one_speed(table, block, options)
        table, block = table.only(at_speed), block.only(at_speed.tolist())
    complete = np.flatnonzero(~np.isnan([column.written for column in table.columns.values()]).any(axis=0))
    points = curve_points(table.only(complete), options)
    if points is None or LINES in options.select:
        return table
    block = block.only(complete.tolist())
    labels = [text_column for text_column in block.columns if text_column.role is None]
    for text_column in labels:
        if not is_selected(text_column, options) and points.differ(_groups(text_column), _least_offset(text_column)):
            raise which_curve_error(block, text_column, options)
    merged = [text_column for text_column in labels if is_selected(text_column, options) and _groups(text_column).any()]
    for text_column in () if options.as_in_format_3 else labels:
        is_answered = is_selected(text_column, options) or any(_follows(text_column, other) for other in merged)
        if not is_answered and splits_into_curves(text_column, block, points, _least_offset(text_column)):
            raise which_curve_error(block, text_column, options)
    if not merged:
        _ask_about_unlabelled(points, block, options)
    return table


def _follows(column: TextColumn, other: TextColumn) -> bool:
    """Return whether a column has one value for each value of the other, as a size has for each model."""
    return len(set(zip(column.cells, other.cells, strict=True))) == len(set(other.cells))


def _least_offset(column: TextColumn) -> float:
    """Return the relative offset above which the groups of this column are different curves.

    It is smaller for names than for numbers, unless the names denote repeats of a test.
    """
    is_named = not any(map(holds_number, set(column.cells))) and not _REPEAT.search(column.header)
    return _LEAST_OFFSET_OF_NAMED if is_named else REPEATABILITY


def _groups(column: TextColumn) -> Ints:
    return np.unique(column.cells, return_inverse=True)[1]


def _ask_about_unlabelled(points: CurvePoints, block: Block, options: TableOptions) -> None:
    for groups in _unlabelled_groups(points):
        if points.differ(groups):
            second = int(groups.argmax() if groups.max() == 1 else (groups == 1).argmax())
            example = options.example("select", {LINES: f"{block.lines[0]}-{block.lines[max(second - 1, 0)]}"})
            cause = "a second curve starts here: at the same conditions, its values differ from those before"
            remedy = f"Add a column that tells them apart, or say which rows to use, as in {example}"
            raise UnreadableTable(block.place(second), cause, remedy)


def _unlabelled_groups(points: CurvePoints) -> Iterator[Ints]:
    """Yield ways to group rows that have no label, each as a group number for every point.

    They are the runs in which the variable rises, those in which it falls, and the first, second and later points at
    each condition.
    """
    for direction in (1, -1):
        runs = np.append(0, np.cumsum(direction * np.diff(points.variable) < 0))
        if np.bincount(runs).min() > 2:
            yield runs
    seen: dict[tuple[float, ...], int] = {}
    repeats = []
    for condition in zip(points.variable, *(values for values, _ in points.parameters), strict=True):
        seen[condition] = seen.get(condition, -1) + 1
        repeats.append(seen[condition])
    yield np.array(repeats)


def _at_one_speed(table: Table, block: Block, options: TableOptions) -> Ints:
    """Return the points of the fan curve that is nearest to the case's speed."""
    speeds = table.values("speed")
    table.refuse(~(speeds > 0), "this point has no speed", "Fill it in")
    levels, counts = np.unique(speeds, return_counts=True)
    gap = 1.0 if counts.min() > 2 else _SPEED_GAP  # set speeds repeat exactly; measured ones drift with the load
    curve = np.append(0, np.cumsum(levels[1:] > gap * levels[:-1]))[np.searchsorted(levels, speeds)]
    means = np.bincount(curve, speeds) / np.bincount(curve)
    if len(means) > 1 and options.subject.speed is None:
        choices = ", ".join(f"{_PER_MINUTE * mean:.0f}" for mean in means[:MOST_GROUPS])
        remedy = f'Give the fan\'s own, as in speed = "{_PER_MINUTE * means[-1]:.0f} rpm"'
        raise UnreadableTable(block.header_place, f"the rows are curves for {len(means)} speeds: {choices} rpm", remedy)
    return np.flatnonzero(curve == np.abs(np.log(means / (options.subject.speed or 1.0))).argmin())


def _ask_about_coordinates(table: Table, block: Block, options: TableOptions) -> None:
    """Raise an error for a profile given in x and y, which would otherwise be read as varying in y alone."""
    if "tube" in table or sum(role in table and np.ptp(table.values(role)) != 0 for role in ("y", "z")) == 2:
        return
    for column in block.columns:
        is_length = split_of(column.header, "length") is not None or column.header.lower() == "x"
        if column.role is None and is_length and len(set(map(rough_value, column.cells))) > 1:
            known = table.columns[table.first_of("y", "z") or "y"].header
            cause = f"{quoted(column.header)} varies too, but a map is read in y, across the face, and z, up it"
            example = options.example("columns", {"y": column.header, "z": known})
            raise UnreadableTable(block.header_place, cause, f"Say which is which, as in {example}")


def with_dp_between_gauges(table: Table) -> Table:
    """If the table has two gauge pressures and no Δp, replace them by Δp = p_upstream − p_downstream."""
    if "air_pressure_drop" in table or not all(role in table for role in GAUGES):
        return table
    upstream, downstream = (table.columns[role] for role in GAUGES)
    written = (upstream.values - downstream.values) / upstream.unit.factor
    drop = replace(upstream, header=f"{upstream.header} − {downstream.header}", written=written)
    columns = {role: column for role, column in table.columns.items() if role not in GAUGES}
    return replace(table, columns=columns | {"air_pressure_drop": drop})
