"""A field's values on the boundary as the solver had them, also where a patch's condition writes none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.field import Field
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, Mask, floats

_SLIPPING = ("slip", "symmetry", "symmetryPlane")


@dataclass(frozen=True, eq=False)
class CyclicPair:
    """Two patches that are one surface, face by face."""

    first: Patch  # the one whose condition states the jump, such as a fan's rise
    second: Patch
    weights: Array  # of the first's cells, in linear interpolation

    @classmethod
    def of(cls, mesh: PolyMesh, first: Patch, second: Patch) -> "CyclicPair":
        distances = np.split(wall_distances(mesh, np.concatenate([first.faces, second.faces])), 2)
        return cls(first, second, distances[1] / (distances[0] + distances[1]))

    def values(self, field: Field, with_jumps: Field) -> tuple[Array, Array]:
        """On the first patch and on the second. What releases write there differs, and may leave out the jump."""
        jump = with_jumps.entry("jump", self.first)
        jump = np.zeros(1) if jump is None else jump
        first, second = (field.in_cells()[field.mesh.owner[patch.faces]] for patch in (self.first, self.second))
        weights = self.weights[:, None] if field.is_vector else self.weights
        between = weights * first + (1 - weights) * (second - jump)
        return between, between + jump


@dataclass(frozen=True, eq=False)
class PatchValues:
    """What a field's file says of some boundary faces. The rest takes the mesh's geometry."""

    values: Array  # as written, or else those of the cells beside them
    gradients: Array  # ∂φ/∂n, where that is written in place of a value
    slips: Mask  # where a vector is its cell's, less the part along the normal

    @classmethod
    def of(cls, field: Field, cyclics: Sequence[CyclicPair] = (), with_jumps: Field | None = None) -> "PatchValues":
        """On all boundary faces. `with_jumps` is the field whose conditions state this one's jumps, if not itself."""
        mesh = field.mesh
        values = field.on_boundary()
        found = cls(values, np.zeros(len(values)), np.zeros(len(values), bool))
        for pair in cyclics:
            for patch, own in zip((pair.first, pair.second), pair.values(field, with_jumps or field), strict=True):
                values[patch.faces - len(mesh.neighbour)] = own
        for patch in mesh.patches:
            condition = field.condition(patch)
            if condition is None or field.entry("value", patch) is not None:
                continue
            faces = patch.faces - len(mesh.neighbour)
            if condition == "noSlip":
                values[faces] = 0
            elif field.is_vector:
                found.slips[faces] = condition in _SLIPPING
            elif (gradient := field.entry("gradient", patch)) is not None:
                found.gradients[faces] = gradient
        return found

    def at(self, places: Ints) -> "PatchValues":
        return PatchValues(self.values[places], self.gradients[places], self.slips[places])

    def on(self, mesh: PolyMesh, faces: Ints) -> Array:
        """The values, if these are the mesh's `faces`."""
        values = self.values.copy()
        if len(sloped := np.flatnonzero(self.gradients)):
            values[sloped] += self.gradients[sloped] * wall_distances(mesh, faces[sloped])
        if self.slips.any():
            areas = mesh.face_geometry(faces[self.slips])[1]
            across = np.sum(values[self.slips] * areas, axis=1) / np.sum(areas**2, axis=1)
            values[self.slips] -= across[:, None] * areas
        return values


def wall_distances(mesh: PolyMesh, faces: Ints) -> Array:
    """From boundary faces to the centres of their cells, along the normals."""
    labels, own = np.unique(mesh.owner[faces], return_inverse=True)
    centres, areas = mesh.face_geometry(faces)
    return floats(np.sum((centres - mesh.cells(labels).centres[own]) * areas, axis=1) / np.linalg.norm(areas, axis=1))
