"""An OpenFOAM field file, checked against the mesh that it belongs to."""

import re
from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.foamfile import Dictionary, FoamFile
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array

# Dimensions may be written as names. These are the ones that have mass in them.
_WITH_MASS = re.compile(r"\b(kg|Pa|N|mass|density|pressure|massFlux|massFlowRate)\b")
_NAMED_DIMENSIONS = re.compile(r"[A-Za-z0-9^*/+. -]*")


@dataclass(frozen=True, eq=False)
class FoamField:
    """A field's values in the cells (or on the internal faces) and on the patches.

    Every method raises `FoamFileError` if the file is damaged or does not fit the mesh.
    """

    entries: Dictionary
    mesh: PolyMesh
    is_vector: bool

    @classmethod
    def read(cls, file: FoamFile, mesh: PolyMesh, is_vector: bool = False) -> "FoamField":
        """Parse a field file, and check that it is complete and has valid dimensions."""
        field = cls(file.dictionary(), mesh, is_vector)
        field.entries.child("boundaryField")  # the last entry: without it, the file is cut short
        _ = field.has_mass
        return field

    @property
    def has_mass(self) -> bool:
        """Whether mass is among the field's dimensions. If not, a pressure is kinematic and a flux volumetric."""
        match self.entries.items("dimensions"):
            case [list() as powers, *_] if all(isinstance(power, str) for power in powers):
                text = " ".join(map(str, powers))
                if re.fullmatch(r"(-?\d+(\.\d+)? ){4,6}-?\d+(\.\d+)?", text):
                    return float(text.split()[0]) != 0
                if _NAMED_DIMENSIONS.fullmatch(text) and not re.fullmatch(r"[-\d. ]+", text):
                    return _WITH_MASS.search(text) is not None
        raise self.entries.error("dimensions", "is not a set of dimensions")

    def in_cells(self) -> Array:
        """Return the value in each cell."""
        return self._values(self.entries, "internalField", self.mesh.cell_count)

    def on_patch(self, patch: Patch) -> Array:
        """Return the values on a patch's faces, or those of its owner cells if its condition stores no `value`."""
        entries = self._entries_of(patch)
        if entries is None or "value" not in entries:
            return self.in_cells()[self.mesh.owner[patch.faces]]
        return self._values(entries, "value", patch.size)

    def condition(self, patch: Patch) -> str | None:
        """Return the type of a patch's boundary condition, or None if the patch holds no values."""
        entries = self._entries_of(patch)
        return entries.word("type") if entries else None

    def entry(self, key: str, patch: Patch) -> Array | None:
        """Return an entry of a patch's boundary condition, such as `inletValue`, by face.

        Return None if it is absent.
        """
        entries = self._entries_of(patch)
        return self._values(entries, key, patch.size) if entries and key in entries else None

    def on_boundary(self) -> Array:
        """Return the values on all boundary faces, in the mesh's order."""
        return np.concatenate([self.in_cells()[:0], *map(self.on_patch, self.mesh.patches)])

    def on_faces(self) -> Array:
        """Return a surface field, such as the flux, on every face of the mesh."""
        parts = [self._values(self.entries, "internalField", len(self.mesh.neighbour))]
        for patch in self.mesh.patches:
            entries = self._entries_of(patch)
            closed = entries is None or (
                patch.kind in ("symmetry", "symmetryPlane", "wedge") and "value" not in entries
            )
            parts.append(
                np.zeros(patch.size) if entries is None or closed else self._values(entries, "value", patch.size)
            )
        return np.concatenate(parts)

    def _entries_of(self, patch: Patch) -> Dictionary | None:
        """Return a patch's dictionary in `boundaryField`, or None if the patch is of type `empty` or has no faces."""
        if patch.kind == "empty" or not patch.size:
            return None
        boundary = self.entries.child("boundaryField")
        return boundary.matching(patch.name, (*patch.groups, patch.kind)) or boundary.child(patch.name)

    def _values(self, entries: Dictionary, key: str, count: int) -> Array:
        """Return an entry as `count` finite values, with a `uniform` value repeated."""
        element = (3,) if self.is_vector else ()
        values = entries.numbers(key)
        first = entries.items(key)[0]
        if isinstance(first, str) and first == "uniform" and values.shape == element:
            values = np.broadcast_to(values, (count, *element))
        elif count == 0 and values.size == 0:
            values = np.zeros((0, *element))
        if values.shape != (count, *element):
            kind = "vectors" if self.is_vector else "numbers"
            raise entries.error(key, f"does not fit the mesh, which needs {count} {kind}")
        if not np.all(np.abs(values) < 1e30):
            raise entries.error(key, "is not finite: the run diverged, or the file is damaged")
        return values
