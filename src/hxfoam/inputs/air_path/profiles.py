"""Reads profiles of velocity and temperature over the duct's inlet."""

from collections.abc import Callable

import numpy as np
from scipy import interpolate, spatial

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.expression import parse_expression
from hxfoam.inputs.schema.air import ProfileKeys
from hxfoam.keys import Toml
from hxfoam.model.profile import Function, Outline, Profile
from hxfoam.model.table import Table, group_means
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import unit_of
from hxfoam.warning import LabelledWarning

COORDINATES = "y", "z"
# A table is refused if its points cover less than the first fraction of the inlet's width or height. Below the second
# fraction there is a warning.
LEAST_COVER = 0.1
GOOD_COVER = 0.6
# Points that span more than this multiple of the inlet are in the wrong unit.
MOST_SPAN = 20


def read_profile(reader: CaseReader, raw: Toml, place: str, kind: str, outline: Outline) -> Profile:
    """Read a profile from an expression or a table in y and z. `kind` is "velocity" or "temperature"."""
    keys = reader.section(ProfileKeys, raw, place)
    if reader.one_of(keys, place, "expression", "table") == "table":
        role = "air_velocity" if kind == "velocity" else "temperature"
        if keys.unit is not None:
            keys.units = {**keys.units, role: keys.unit}
        table = reader.table(keys, place, f"{kind} profile").using(*COORDINATES, role)
        table = reader.record_table(table.requiring(table.first_of(*COORDINATES) or "y", role))
        return Profile(_interpolated(reader, table, role, outline), outline, table.file, "")
    if keys.unit is None and kind == "temperature":
        raise reader.error(f"{place}.unit", "a temperature needs its unit", 'Add unit = "degC"')
    with reader.errors_at(place):
        unit = unit_of(keys.unit or "m/s", kind)
        formula = parse_expression(keys.expression or "")
    return Profile(lambda y, z: unit.to_si(formula(y, z)), outline, reader.file, f"{place}.expression")


def _interpolated(reader: CaseReader, table: Table, role: str, outline: Outline) -> Function:
    """Return a function of y and z that is linear between the points and constant outside them.

    Rows at the same position are averaged.
    """
    axes = [axis for axis, name in enumerate(COORDINATES) if name in table and np.ptp(table.values(name)) > 0]
    if not axes:
        raise table.error("", "all points lie at one place", "Give two or more, or a single value in the case file")
    for axis in axes:
        _check_cover(reader, table, COORDINATES[axis], outline[axis])
    rows = np.column_stack([table.values(COORDINATES[axis]) for axis in axes])
    points, group = np.unique(rows, axis=0, return_inverse=True)
    interpolate = _interpolator(table, points, group_means(group.ravel(), table.values(role)))

    def value_at(y: Array, z: Array) -> Array:
        positions = np.stack([(y, z)[axis] for axis in axes], axis=-1)
        return floats(interpolate(np.clip(positions, points.min(axis=0), points.max(axis=0))))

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
        reader.warnings.append(
            LabelledWarning(
                f"{table.file}: {spans}; the nearest value is used outside them.", "Add points up to the inlet's edges."
            )
        )


def _interpolator(table: Table, points: Array, values: Array) -> Callable[[Array], Array]:
    """Return a linear interpolator: on a grid if the sorted points form one, and otherwise on their triangulation.

    Outside the triangulation, the value of the nearest point is used.
    """
    levels = [np.unique(column) for column in points.T]
    shape = [len(level) for level in levels]
    if len(points) == np.prod(shape):
        return interpolate.RegularGridInterpolator(levels, values.reshape(shape))
    try:
        linear = interpolate.LinearNDInterpolator(points, values)
    except spatial.QhullError:
        raise table.error("", "the points lie on one slanted line", "Add points beside it") from None
    nearest = interpolate.NearestNDInterpolator(points, values)

    def scattered(positions: Array) -> Array:
        interpolated = linear(positions)
        outside = np.isnan(interpolated)
        interpolated[outside] = nearest(positions[outside])
        return interpolated

    return scattered
