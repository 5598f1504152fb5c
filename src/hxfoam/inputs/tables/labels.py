"""Decides whether a column of labels, whatever its header, splits a table's rows into several curves.

A catalogue lists each size at flows of its own, so its curves share no point at which they could be compared. Groups
of rows are therefore several curves unless their numbers show that they are one.
"""

import re
from collections import Counter

import numpy as np

from hxfoam.inputs.tables.block import Block, TextColumn
from hxfoam.inputs.tables.cells import holds_number, is_missing, rough_value
from hxfoam.inputs.tables.curve_comparison import CurvePoints
from hxfoam.inputs.tables.header_units import is_unit, table_unit
from hxfoam.inputs.tables.headers import name_in
from hxfoam.inputs.tables.roles import words_of
from hxfoam.inputs.tables.unused_columns import BOOKKEEPING, REMARKS, unit_of_header
from hxfoam.physics.numerics import Mask

# A catalogue's words for its items, which it may list with one row each.
_ITEM = re.compile(r"(unit|coil|heater|exchanger|series|article|sku|modell?)( (no|nr|number|name|code|id))?")
# Numbers under these words are measured or derived, whatever their unit.
_READING_WORDS_TEXT = """
    temperature temp flow velocity pressure press drop loss head friction resistance dp pd apd wpd
    re reynolds pr prandtl nu nusselt ntu rh humidity efficiency effectiveness ratio balance error uncertainty
"""
_READING_WORDS = frozenset(_READING_WORDS_TEXT.split())
_SIZE_WORDS = frozenset({"nominal", "rated", "frame", "unit", "motor", "weight"})
_OTHER_UNITS_OF_READINGS = re.compile(r"dB.*|[mk]?[VA]|Hz|N ?m|mm?WS")
_MOST_GROUPS_TRIED = 12


def splits_into_curves(column: TextColumn, block: Block, points: CurvePoints, tolerance: float) -> bool:
    """Return whether an unused column of the `block` splits its `points` into several curves.

    A group that lies within the fraction `tolerance` of the others is part of their curve.
    """
    if len(set(column.cells)) < 2 or not _holds_labels(column, block):
        return False
    sizes = Counter(cell for cell in column.cells if not _is_blank(cell))
    if 2 * sum(size for size in sizes.values() if size > 1) < len(column.cells):  # names of points, or a few remarks
        return len(sizes) > 1 and _ITEM.fullmatch(" ".join(words_of(name_in(column.header)))) is not None
    cells = np.array(column.cells)
    groups = (cells == label for label, _ in sizes.most_common(_MOST_GROUPS_TRIED))
    return not all(_joins_the_rest(group, points, tolerance) for group in groups)


def _is_blank(cell: str) -> bool:
    """Return whether a cell is empty. An "x" or a "none" is a missing number, but may be a label."""
    return is_missing(cell) and not cell.isalpha()


def _holds_labels(column: TextColumn, block: Block) -> bool:
    """Return whether a column holds labels: text, sizes or unitless numbers, but not readings, counters or remarks."""
    name = name_in(column.header)
    is_numeric = all(holds_number(cell) or _is_blank(cell) for cell in set(column.cells))
    if REMARKS.fullmatch(name) or (is_numeric and BOOKKEEPING.fullmatch(name)):
        lines = dict(zip(block.lines, column.cells, strict=True))  # a matrix has several points on a line
        labels = [cell for cell in lines.values() if not _is_blank(cell)]
        if len(set(labels)) == len(labels) or (is_numeric and _counts_up(labels)):
            return False
    return not is_numeric or not _holds_readings(column)


def _holds_readings(column: TextColumn) -> bool:
    """Return whether the header of a numeric column names a measurement.

    A unit in the cells is ignored, since "10H" may as well be a model.
    """
    words = set(words_of(column.header))
    unit = unit_of_header(column.header)
    if words & _READING_WORDS:
        return True
    if not unit or words & _SIZE_WORDS or table_unit(unit, "length") or table_unit(unit, "area"):
        return False
    has_decimals = any((rough_value(cell) or 0.0) % 1 for cell in column.cells)
    return is_unit(unit) or has_decimals or _OTHER_UNITS_OF_READINGS.fullmatch(unit) is not None


def _counts_up(labels: list[str]) -> bool:
    """Return whether the labels count the points of each run, as 1, 2, 3, 1, 2, 3 does."""
    steps = np.diff([rough_value(label) or 0.0 for label in labels])
    return bool(np.all((steps == 1) | (steps < 0)))


def _joins_the_rest(group: Mask, points: CurvePoints, tolerance: float) -> bool:
    """Return whether the numbers show that this group of points lies on the same curve as the others."""
    if not points.is_smooth:
        return not points.covers_same_area(group)
    offset = points.fitted_offset(group)
    return offset is not None and offset <= tolerance
