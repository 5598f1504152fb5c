"""The dimension of a core that is being sized: its discrete steps, and the case-file overrides that set it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hxfoam.inputs.cores.geometry import extent_of, merge_geometry
from hxfoam.inputs.cores.original_size import DIMENSIONS
from hxfoam.inputs.document import dotted_key
from hxfoam.keys import Toml
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.data import AirDpData, Geometry, HeatData, ReferenceCore
from hxfoam.surfaces.core_geometry import CoreGeometry, Extent, SizeSteps
from hxfoam.units import to_si

# The step, in m, of a dimension that is not made of whole channels, rows or tubes.
FINEST_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class SizedDimension:
    """The width, height or depth of one core.

    Its size is given as a count of steps, which are channels, rows or tubes if the geometry has them.
    """

    case: Case
    index: int  # the core's index in the case
    name: str  # depth, width or height

    @property
    def core(self) -> Core:
        return self.case.cores[self.index]

    @property
    def own_size(self) -> float:
        """The size that the case states, in m."""
        return float(self.core.overall_size[DIMENSIONS.index(self.name)])

    @property
    def count_key(self) -> str | None:
        """The geometry's key that holds the number of steps, or None if there is none."""
        return self._geometry.count_keys.get(self._extent) if self._geometry else None

    @cached_property
    def steps(self) -> SizeSteps:
        """The pitch of the steps, and how many of them the case states."""
        if self._geometry and self.count_key:
            return self._geometry.pieces(self._extent)
        return SizeSteps(round(self.own_size / FINEST_STEP), FINEST_STEP)

    def size(self, count: int) -> float:
        """Return the size at `count` steps, in m."""
        return self.steps.start + count * self.steps.pitch

    def overrides(self, count: int) -> Toml:
        """Return the overrides that give the core this size, and that state the size its test data was measured on."""
        changes: Toml = {self.name: _as_override(self.size(count))}
        if self.count_key:
            changes[f"geometry.{self.count_key}"] = count
        elif length := self._growing_length(self._keys.get("geometry")):
            growth = self.size(count) - self.own_size
            changes[f"geometry.{self._growing_key}"] = _as_override(to_si(length, "length") + growth)
        if isinstance(self.core.heat, Geometry) and self.core.heat.reference:
            changes |= self._reference_overrides(self.core.heat.reference)
        if self.name != "depth":
            changes |= self._table_overrides()
        return {f"{dotted_key('cores', self.core.name)}.{key}": value for key, value in changes.items()}

    @property
    def _keys(self) -> Toml:
        return self.case.source.cores[self.core.name]

    @property
    def _extent(self) -> Extent:
        return extent_of(DIMENSIONS.index(self.name), self.core.arrangement)

    @property
    def _geometry(self) -> CoreGeometry | None:
        return self.core.heat.construction.geometry if isinstance(self.core.heat, Geometry) else None

    @property
    def _growing_key(self) -> str | None:
        """The geometry's key of a length that grows with this dimension, or None if there is none."""
        return self._geometry.growing_keys.get(self._extent) if self._geometry else None

    def _growing_length(self, geometry: Toml | None) -> object:
        """Return the value that these geometry keys give for the length that grows with this dimension, or None."""
        return _value_at(geometry, *self._growing_key.split(".")) if self._growing_key else None

    def _table_overrides(self) -> dict[str, str]:
        """Return the test width or height for the tables that state none: one key for the core, unless they differ."""
        keys = self._keys
        test_key = f"test_{self.name}"
        tested = {}
        for part, data in (("heat", self.core.heat), ("pressure_drop", self.core.pressure_drop)):
            if isinstance(data, HeatData | AirDpData) and not (keys.get(test_key) or keys[part].get(test_key)):
                length = _value_at(keys, "given_for", part, self.name) or keys[self.name]
                tested[f"{part}.{test_key}"] = _as_override(to_si(length, "length"))
        if len(sizes := set(tested.values())) == 1:
            return {test_key: sizes.pop()}
        return tested

    def _reference_overrides(self, reference: ReferenceCore) -> Toml:
        """Return the overrides that keep the tested reference core at its own size while this core is resized."""
        tested = reference.construction
        stated: Toml = {f"test_{self.name}": _as_override(tested.size[self._extent])}
        if self.count_key:
            if count_key := tested.geometry.count_keys.get(self._extent):
                stated[f"geometry.{count_key}"] = tested.geometry.pieces(self._extent).count
        else:
            geometry_keys = self._keys["geometry"]
            original = _value_at(self._keys, "given_for", "reference", "geometry") or geometry_keys
            if length := self._growing_length(merge_geometry(original, geometry_keys["reference"].get("geometry", {}))):
                stated[f"geometry.{self._growing_key}"] = length
        return {f"geometry.reference.{key}": value for key, value in stated.items()}


def _as_override(metres: float) -> str:
    """Format a length as `--set` takes it, without a space that would need quotes."""
    return f"{metres * 1e3:.10g}mm"


def _value_at(keys: Any, *path: str) -> Any:
    """Return the value at a path of nested keys, or None if there is none."""
    for name in path:
        keys = keys.get(name) if isinstance(keys, dict) else None
    return keys
