"""Reads a core that is described by its geometry.

Its *reference*, or *sibling*, is an optional similar core whose test data corrects the correlations.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.cores.original_size import DIMENSIONS, assumed_size, with_methods_of, without_reference
from hxfoam.inputs.cores.pressure_drop import read_air_dp_table
from hxfoam.inputs.cores.table_conditions import TestedFace
from hxfoam.inputs.fluids import has_transport_properties, read_air_fluid
from hxfoam.inputs.schema.air import AirKeys
from hxfoam.inputs.schema.core import GivenForKeys
from hxfoam.inputs.schema.tables import ReferenceKeys
from hxfoam.keys import TableKeys, Toml, need
from hxfoam.model.data import Geometry, ReferenceCore
from hxfoam.model.table import group_means
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.numerics import Array, floats
from hxfoam.surfaces.construction import Construction, read_construction
from hxfoam.surfaces.core_geometry import Extent, GeometrySource, OuterSize
from hxfoam.surfaces.families import family_of
from hxfoam.surfaces.tabulated import MeasuredSurface


def extent_of(axis: int, arrangement: Arrangement) -> Extent:
    """Return the direction, relative to the tubes, of a core's depth (axis 0), width (1) or height (2)."""
    if axis == 0:
        return Extent.DEPTH
    return Extent.LENGTH if axis == arrangement.tube_axis else Extent.ACROSS


def _envelope(size: Array, arrangement: Arrangement) -> OuterSize:
    depth, width, height = size.tolist()
    return OuterSize(depth, height, width) if arrangement.vertical else OuterSize(depth, width, height)


@dataclass(frozen=True, eq=False)
class GeometryReader:
    """Reads one core's [cores.NAME.geometry], which stands at `place`."""

    reader: CaseReader
    place: str
    size: Array  # the core's depth, width and height, in m
    arrangement: Arrangement
    air: AirKeys
    coolant: CoreCoolant

    def read(self, raw: Toml, given: GivenForKeys) -> Geometry:
        """Return the geometry. `given` describes the core before overrides, which the reference was given for."""
        stream = need(self.coolant.stream)
        construction = self._construction(raw, self.place, self.size)
        air = read_air_fluid(self.reader, self.air, self.air.pressure)
        for place, fluid in (("air.fluid", air), (f"{self.coolant.place}.fluid", stream.fluid)):
            if not has_transport_properties(fluid):
                raise self.reader.error(place, "correlations need this fluid's viscosity and conductivity", "Give both")
        kind_of(stream).check_construction(self.reader, construction, stream, self.place)
        has_reference = isinstance(raw.get("reference"), dict)
        return Geometry(construction, air, self._reference(raw, given) if has_reference else None)

    def _construction(self, raw: Toml, place: str, size: Array) -> Construction:
        envelope = _envelope(size, self.arrangement)
        source = GeometrySource(self.reader, place, envelope, self.arrangement, partial(_read_surface, self.reader))
        return read_construction(raw, source)

    def _reference(self, raw: Toml, given: GivenForKeys) -> ReferenceCore:
        """Return the tested reference core. It equals the core before overrides, except as the reference states."""
        place = f"{self.place}.reference"
        keys = self.reader.section(ReferenceKeys, raw["reference"], place)
        original_size = _stated_or([given.depth, given.width, given.height], self.size)
        tested_size = _stated_or([keys.test_depth, keys.test_width, keys.test_height], original_size)
        unstated = [name for name in DIMENSIONS if getattr(keys, f"test_{name}") is None]
        self.reader.warnings += [f"{place}: {text}" for text in assumed_size(given, str(keys.table), unstated)]

        inherited = without_reference(raw)
        if given.geometry is not None:
            inherited = with_methods_of(inherited, given.geometry)
        if not math.isclose(*(_envelope(size, self.arrangement).across for size in (tested_size, original_size))):
            count_key = family_of(self.reader, inherited, f"{place}.geometry").count_keys.get(Extent.ACROSS)
            # So that the tested core has as many tubes as fit.
            inherited = {key: value for key, value in inherited.items() if key != count_key}
        sibling = self._construction(merge_geometry(inherited, keys.geometry), f"{place}.geometry", tested_size)

        face = TestedFace(*tested_size[1:].tolist())
        heat = kind_of(self.coolant.stream).read_reference(self.reader, keys, place, self.air, self.coolant, face)
        drop = read_air_dp_table(self.reader, keys, f"{place} (Δp)", self.air, face)
        return ReferenceCore(sibling, heat, drop, keys.accuracy)


def _stated_or(stated: list[float | None], defaults: Array) -> Array:
    return floats([length or default for length, default in zip(stated, defaults, strict=True)])


def merge_geometry(base: Toml, changes: Toml) -> Toml:
    """Return a geometry's keys with a reference's changes applied.

    A side whose `surface` changes is replaced whole. Any other side keeps the keys that the changes do not set.
    """
    result = dict(base)
    for key, new in changes.items():
        old = base.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and new.get("surface") in (None, old.get("surface")):
            result[key] = old | new
        else:
            result[key] = new
    return result


def _read_surface(reader: CaseReader, keys: TableKeys, place: str) -> MeasuredSurface:
    """Read the user's table of Colburn j and Fanning f against Re. Rows at the same Re are averaged."""
    roles = "reynolds", "colburn_j", "fanning_f"
    table = reader.record_table(reader.table(keys, place, "surface").using(*roles).requiring(*roles))
    reynolds, group = np.unique(table.positive("reynolds"), return_inverse=True)
    j = group_means(group, table.positive("colburn_j"))
    f = group_means(group, table.positive("fanning_f"))
    if len(reynolds) < 2 or np.any(j >= f):
        cause = "it needs two Reynolds numbers or more, and j below f"
        raise table.error("", cause, "Check the columns; f is Fanning's")
    return MeasuredSurface(table.file, reynolds, j, f)
