"""Whether a table's rows are one curve. Several are never merged: the case chooses one, or the user is asked."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.tables.block import Block, Strip, Unreadable
from hxfoam.inputs.tables.cells import holds_number, rough_value
from hxfoam.inputs.tables.headers import split_of
from hxfoam.inputs.tables.labels import splits_into_curves
from hxfoam.inputs.tables.options import Options
from hxfoam.inputs.tables.roles import GAUGES
from hxfoam.inputs.tables.scatter import MOST_GROUPS, REPEATABILITY, Scatter, scatter_of
from hxfoam.inputs.tables.selection import LINES, is_selected, which_one
from hxfoam.model.table import Table
from hxfoam.physics.numerics import Ints

# Groups of rows that have names are different curves if one lies this fraction above the other.
_LEAST_OFFSET_OF_NAMED = 0.01
_REPEAT = re.compile(r"run|test|repe|trial|date|day|time|direction|sweep|operator|note|remark|comment|status", re.I)
# A fan's measured speeds belong to one curve until there is a gap of this factor.
_SPEED_GAP = 1.08
_PER_MINUTE = 60


def one_curve(table: Table, block: Block, options: Options) -> Table:
    """The table, or its curve at the fan's speed. `block` holds its cells, with the columns that were left out."""
    if options.wanted.is_log:
        return table
    if options.purpose.endswith("profile"):
        _ask_about_coordinates(table, block, options)
    if "speed" in table:
        kept = _at_one_speed(table, block, options)
        table, block = table.only(kept), block.only(kept.tolist())
    complete = np.flatnonzero(~np.isnan([column.written for column in table.columns.values()]).any(axis=0))
    points = scatter_of(table.only(complete), options)
    if points is None or LINES in options.select:
        return table
    block = block.only(complete.tolist())
    labels = [strip for strip in block.strips if strip.role is None]
    for strip in labels:
        if not is_selected(strip, options) and points.differ(_groups(strip), _least_offset(strip)):
            raise which_one(block, strip, options)
    merged = [strip for strip in labels if is_selected(strip, options) and _groups(strip).any()]
    for strip in () if options.as_in_format_3 else labels:
        is_answered = is_selected(strip, options) or any(_follows(strip, other) for other in merged)
        if not is_answered and splits_into_curves(strip, block, points, _least_offset(strip)):
            raise which_one(block, strip, options)
    if not merged:
        _ask_about_unlabelled(points, block, options)
    return table


def _follows(strip: Strip, other: Strip) -> bool:
    """Whether a column has one value for each of the other's, as a size has for each model."""
    return len(set(zip(strip.cells, other.cells, strict=True))) == len(set(other.cells))


def _least_offset(strip: Strip) -> float:
    """Names tell things apart more surely than numbers do, unless they name repeats of a test."""
    is_named = not any(map(holds_number, set(strip.cells))) and not _REPEAT.search(strip.header)
    return _LEAST_OFFSET_OF_NAMED if is_named else REPEATABILITY


def _groups(strip: Strip) -> Ints:
    return np.unique(strip.cells, return_inverse=True)[1]


def _ask_about_unlabelled(points: Scatter, block: Block, options: Options) -> None:
    for groups in _unlabelled_groups(points):
        if points.differ(groups):
            second = int(groups.argmax() if groups.max() == 1 else (groups == 1).argmax())
            example = options.example("select", {LINES: f"{block.lines[0]}-{block.lines[max(second - 1, 0)]}"})
            cause = "a second curve starts here: at the same conditions, its values differ from those before"
            remedy = f"Add a column that tells them apart, or say which rows to use, as in {example}"
            raise Unreadable(block.place(second), cause, remedy)


def _unlabelled_groups(points: Scatter) -> Iterator[Ints]:
    """Runs in which the variable rises, or falls; and the first, second and later points at each condition."""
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


def _at_one_speed(table: Table, block: Block, options: Options) -> Ints:
    """The points of the fan's curve that is nearest to the case's speed."""
    speeds = table.values("speed")
    table.refuse(~(speeds > 0), "this point has no speed", "Fill it in")
    levels, counts = np.unique(speeds, return_counts=True)
    gap = 1.0 if counts.min() > 2 else _SPEED_GAP  # set speeds repeat exactly; measured ones drift with the load
    curve = np.append(0, np.cumsum(levels[1:] > gap * levels[:-1]))[np.searchsorted(levels, speeds)]
    means = np.bincount(curve, speeds) / np.bincount(curve)
    if len(means) > 1 and options.subject.speed is None:
        choices = ", ".join(f"{_PER_MINUTE * mean:.0f}" for mean in means[:MOST_GROUPS])
        remedy = f'Give the fan\'s own, as in speed = "{_PER_MINUTE * means[-1]:.0f} rpm"'
        raise Unreadable(block.header_place, f"the rows are curves for {len(means)} speeds: {choices} rpm", remedy)
    return np.flatnonzero(curve == np.abs(np.log(means / (options.subject.speed or 1.0))).argmin())


def _ask_about_coordinates(table: Table, block: Block, options: Options) -> None:
    """A map in x and y must not collapse onto its y."""
    if "tube" in table or sum(role in table and np.ptp(table.values(role)) != 0 for role in ("y", "z")) == 2:
        return
    for strip in block.strips:
        is_length = split_of(strip.header, "length") is not None or strip.header.lower() == "x"
        if strip.role is None and is_length and len(set(map(rough_value, strip.cells))) > 1:
            known = table.columns[table.first_of("y", "z") or "y"].header
            cause = f"{quoted(strip.header)} varies too, but a map is read in y, across the face, and z, up it"
            example = options.example("columns", {"y": strip.header, "z": known})
            raise Unreadable(block.header_place, cause, f"Say which is which, as in {example}")


def with_drop_between_gauges(table: Table) -> Table:
    """Without a column of Δp, it is the upstream pressure less the downstream."""
    if "air_pressure_drop" in table or not all(role in table for role in GAUGES):
        return table
    upstream, downstream = (table.columns[role] for role in GAUGES)
    written = (upstream.values - downstream.values) / upstream.unit.factor
    drop = replace(upstream, header=f"{upstream.header} − {downstream.header}", written=written)
    columns = {role: column for role, column in table.columns.items() if role not in GAUGES}
    return replace(table, columns=columns | {"air_pressure_drop": drop})
