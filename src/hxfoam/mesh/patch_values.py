"""A field's boundary values as the solver evaluated them, also where a boundary condition writes no `value`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.mesh.field import FoamField
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints, Mask, floats

_SLIPPING = ("slip", "symmetry", "symmetryPlane")


@dataclass(frozen=True, eq=False)
class CyclicPair:
    """The two halves of a cyclic patch, which match face by face."""

    first: Patch  # the half whose condition states the jump, such as a fan's pressure rise
    second: Patch
    weights: Array  # the linear interpolation weights of the first half's cells

    @classmethod
    def of(cls, mesh: PolyMesh, first: Patch, second: Patch) -> "CyclicPair":
        distances = np.split(wall_distances(mesh, np.concatenate([first.faces, second.faces])), 2)
        return cls(first, second, distances[1] / (distances[0] + distances[1]))

    def values(self, field: FoamField, with_jumps: FoamField) -> tuple[Array, Array]:
        """Return the values on the first and on the second half, interpolated from the cells.

        The written values are not used, since they differ between releases and may leave out the jump.
        """
        jump = with_jumps.entry("jump", self.first)
        jump = np.zeros(1) if jump is None else jump
        first, second = (field.in_cells()[field.mesh.owner[patch.faces]] for patch in (self.first, self.second))
        weights = self.weights[:, None] if field.is_vector else self.weights
        between = weights * first + (1 - weights) * (second - jump)
        return between, between + jump


@dataclass(frozen=True, eq=False)
class PatchValues:
    """What a field's file states on some boundary faces. `on` combines that with the mesh's geometry."""

    values: Array  # the written `value`, or else that of the owner cell
    gradients: Array  # the normal gradient ∂φ/∂n, where that is written in place of a value
    slips: Mask  # where a vector is the tangential component of its owner cell's

    @classmethod
    def of(
        cls, field: FoamField, cyclics: Sequence[CyclicPair] = (), with_jumps: FoamField | None = None
    ) -> "PatchValues":
        """Read all boundary faces.

        `with_jumps` is the field whose conditions state the jumps, if not `field` itself.
        """
        mesh = field.mesh
        values = field.on_boundary()
        boundary = cls(values, np.zeros(len(values)), np.zeros(len(values), bool))
        for pair in cyclics:
            for patch, on_half in zip((pair.first, pair.second), pair.values(field, with_jumps or field), strict=True):
                values[patch.faces - len(mesh.neighbour)] = on_half
        for patch in mesh.patches:
            condition = field.condition(patch)
            if condition is None or field.entry("value", patch) is not None:
                continue
            faces = patch.faces - len(mesh.neighbour)
            if condition == "noSlip":
                values[faces] = 0
            elif field.is_vector:
                boundary.slips[faces] = condition in _SLIPPING
            elif (gradient := field.entry("gradient", patch)) is not None:
                boundary.gradients[faces] = gradient
        return boundary

    def at(self, indices: Ints) -> "PatchValues":
        """Return the entries at these indices."""
        return PatchValues(self.values[indices], self.gradients[indices], self.slips[indices])

    def on(self, mesh: PolyMesh, faces: Ints) -> Array:
        """Return the face values, given the `faces` of the mesh that the entries belong to."""
        values = self.values.copy()
        if len(with_gradient := np.flatnonzero(self.gradients)):
            values[with_gradient] += self.gradients[with_gradient] * wall_distances(mesh, faces[with_gradient])
        if self.slips.any():
            areas = mesh.face_geometry(faces[self.slips])[1]
            normal_part = np.sum(values[self.slips] * areas, axis=1) / np.sum(areas**2, axis=1)
            values[self.slips] -= normal_part[:, None] * areas
        return values


def wall_distances(mesh: PolyMesh, faces: Ints) -> Array:
    """Return the normal distance from each boundary face to the centre of its owner cell, in m."""
    labels, inverse = np.unique(mesh.owner[faces], return_inverse=True)
    centres, areas = mesh.face_geometry(faces)
    return floats(
        np.sum((centres - mesh.cells(labels).centres[inverse]) * areas, axis=1) / np.linalg.norm(areas, axis=1)
    )
