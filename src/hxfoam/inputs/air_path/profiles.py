"""Velocity and temperature over the duct's inlet."""

from collections.abc import Callable

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.expression import parse_expression
from hxfoam.inputs.schema.air import ProfileKeys
from hxfoam.keys import Toml
from hxfoam.model.profile import Function, Outline, Profile
from hxfoam.model.table import Table, group_means
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import unit_of

COORDINATES = "y", "z"
# A table's points are refused if they cover less than the first share of the inlet's width or height, and warned
# of below the second.
LEAST_COVER = 0.1
GOOD_COVER = 0.6
# Points that span more than this multiple of the inlet are in the wrong unit.
MOST_SPAN = 20


def read_profile(reader: CaseReader, raw: Toml, place: str, kind: str, outline: Outline) -> Profile:
    """From an expression or a table in y and z. `kind` is "velocity" or "temperature"."""
    keys = reader.section(ProfileKeys, raw, place)
    if reader.one_of(keys, place, "expression", "table") == "table":
        role = "air_velocity" if kind == "velocity" else "temperature"
        if keys.unit is not None:
            keys.units = {**keys.units, role: keys.unit}
        table = reader.table(keys, place, f"{kind} profile").using(*COORDINATES, role)
        table = reader.understood(table.requiring(table.first_of(*COORDINATES) or "y", role))
        return Profile(_interpolated(reader, table, role, outline), outline, table.file, "")
    if keys.unit is None and kind == "temperature":
        raise reader.error(f"{place}.unit", "a temperature needs its unit", 'Add unit = "degC"')
    with reader.blaming(place):
        unit = unit_of(keys.unit or "m/s", kind)
        formula = parse_expression(keys.expression or "")
    return Profile(lambda y, z: unit.to_si(formula(y, z)), outline, reader.file, f"{place}.expression")


def _interpolated(reader: CaseReader, table: Table, role: str, outline: Outline) -> Function:
    """Linear between the points, and level outside them. Rows at one place are averaged."""
    axes = [axis for axis, name in enumerate(COORDINATES) if name in table and np.ptp(table.values(name)) > 0]
    if not axes:
        raise table.error("", "all points lie at one place", "Give two or more, or a single value in the case file")
    for axis in axes:
        _check_cover(reader, table, COORDINATES[axis], outline[axis])
    rows = np.column_stack([table.values(COORDINATES[axis]) for axis in axes])
    points, group = np.unique(rows, axis=0, return_inverse=True)
    between = _interpolator(table, points, group_means(group.ravel(), table.values(role)))

    def value_at(y: Array, z: Array) -> Array:
        where = np.stack([(y, z)[axis] for axis in axes], axis=-1)
        return floats(between(np.clip(where, points.min(axis=0), points.max(axis=0))))

    return value_at


def _check_cover(reader: CaseReader, table: Table, name: str, inlet: tuple[float, float]) -> None:
    """Refuse points that miss the inlet along the coordinate `name`, and warn of those that cover it in part."""
    low, high = inlet
    first = table.values(name).min()
    last = table.values(name).max()
    covered = (min(last, high) - max(first, low)) / (high - low)
    spans = f"its points span {name} = {first:.4g} to {last:.4g} m, and the inlet {low:.4g} to {high:.4g} m"
    if covered < LEAST_COVER or last - first > MOST_SPAN * (high - low):
        raise table.error("", spans, "Check the unit, and measure from the lower corner of the first core")
    if covered < GOOD_COVER:
        reader.warnings.append(f"{table.file}: {spans}; the nearest value is used outside them.")


def _interpolator(table: Table, points: Array, values: Array) -> Callable[[Array], Array]:
    """On the grid, if the sorted points form one; otherwise in their triangles, and by the nearest outside those."""
    from scipy import interpolate, spatial

    levels = [np.unique(column) for column in points.T]
    shape = [len(level) for level in levels]
    if len(points) == np.prod(shape):
        return interpolate.RegularGridInterpolator(levels, values.reshape(shape))
    try:
        linear = interpolate.LinearNDInterpolator(points, values)
    except spatial.QhullError:
        raise table.error("", "the points lie on one slanted line", "Add points beside it") from None
    nearest = interpolate.NearestNDInterpolator(points, values)

    def scattered(where: Array) -> Array:
        found = linear(where)
        outside = np.isnan(found)
        found[outside] = nearest(where[outside])
        return found

    return scattered
