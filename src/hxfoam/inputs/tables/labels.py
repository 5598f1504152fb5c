"""Whether a column of labels, whatever its header, splits a table's rows into several curves.

A catalogue lists each size at flows of its own, so its curves share no point at which they could be compared. Groups
of rows are therefore several curves unless their numbers show that they are one.
"""

import re
from collections import Counter

import numpy as np

from hxfoam.inputs.tables.block import Block, Strip
from hxfoam.inputs.tables.cells import holds_number, is_missing, rough_value
from hxfoam.inputs.tables.header_units import is_unit, table_unit
from hxfoam.inputs.tables.headers import name_in
from hxfoam.inputs.tables.leftovers import BOOKKEEPING, REMARKS, unit_of_header
from hxfoam.inputs.tables.roles import words_of
from hxfoam.inputs.tables.scatter import Scatter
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


def splits_into_curves(strip: Strip, block: Block, scatter: Scatter, tolerance: float) -> bool:
    """`strip` is a column of the `block` that was left out, and `scatter` has the block's points.

    A group that lies within the fraction `tolerance` of the others is part of their curve.
    """
    if len(set(strip.cells)) < 2 or not _holds_labels(strip, block):
        return False
    sizes = Counter(cell for cell in strip.cells if not _is_blank(cell))
    if 2 * sum(size for size in sizes.values() if size > 1) < len(strip.cells):  # names of points, or a few remarks
        return len(sizes) > 1 and _ITEM.fullmatch(" ".join(words_of(name_in(strip.header)))) is not None
    cells = np.array(strip.cells)
    groups = (cells == label for label, _ in sizes.most_common(_MOST_GROUPS_TRIED))
    return not all(_joins_the_rest(group, scatter, tolerance) for group in groups)


def _is_blank(cell: str) -> bool:
    """An "x" or a "none" is no number, but may be a label."""
    return is_missing(cell) and not cell.isalpha()


def _holds_labels(strip: Strip, block: Block) -> bool:
    """Text, and numbers that are sizes or have no unit, as opposed to readings, counts and remarks on one line each."""
    name = name_in(strip.header)
    is_numeric = all(holds_number(cell) or _is_blank(cell) for cell in set(strip.cells))
    if REMARKS.fullmatch(name) or (is_numeric and BOOKKEEPING.fullmatch(name)):
        lines = dict(zip(block.lines, strip.cells, strict=True))  # a matrix has several points on a line
        labels = [cell for cell in lines.values() if not _is_blank(cell)]
        if len(set(labels)) == len(labels) or (is_numeric and _counts_up(labels)):
            return False
    return not is_numeric or not _holds_readings(strip)


def _holds_readings(strip: Strip) -> bool:
    """Of a column of numbers, by its header. A unit in its cells tells nothing, since "10H" is as likely a model."""
    words = set(words_of(strip.header))
    unit = unit_of_header(strip.header)
    if words & _READING_WORDS:
        return True
    if not unit or words & _SIZE_WORDS or table_unit(unit, "length") or table_unit(unit, "area"):
        return False
    has_decimals = any((rough_value(cell) or 0.0) % 1 for cell in strip.cells)
    return is_unit(unit) or has_decimals or _OTHER_UNITS_OF_READINGS.fullmatch(unit) is not None


def _counts_up(labels: list[str]) -> bool:
    """As 1, 2, 3, 1, 2, 3 numbers the points of each run."""
    steps = np.diff([rough_value(label) or 0.0 for label in labels])
    return bool(np.all((steps == 1) | (steps < 0)))


def _joins_the_rest(group: Mask, scatter: Scatter, tolerance: float) -> bool:
    """Whether the numbers show that these points lie on the same curve as the others."""
    if not scatter.is_smooth:
        return not scatter.covers_same_area(group)
    offset = scatter.fitted_offset(group)
    return offset is not None and offset <= tolerance
