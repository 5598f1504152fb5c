"""OpenFOAM's finite-volume operators, evaluated on the faces of chosen cells.

A field has a value for each cell, followed by one for each boundary face. It holds numbers, or rows of components.
P is a face's owner and N its neighbour, d = x_N − x_P, and the area vector S points from P to N.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.measure.schemes import GradScheme, LaplacianScheme
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.submesh import EXPOSED_PATCH
from hxfoam.physics.numerics import TINY, Array, Ints, Mask, floats

# OpenFOAM takes a face's distance from cell to cell, along its normal, as at least this fraction of |d|.
LEAST_NORMAL_DISTANCE = 0.05


def dot(first: Array, second: Array) -> Array:
    """Return the dot product of two vectors for each face, or of a vector and a gradient."""
    return floats(np.einsum("fi,fi...->f...", first, second))


def times(factors: Array, values: Array) -> Array:
    """Multiply each row of `values`, of any shape, by its factor."""
    return floats(np.einsum("f,f...->f...", factors, values))


@dataclass(frozen=True, eq=False)
class Stencil:
    """The geometry of chosen faces, with one array entry for each. A cell's gradient needs all its faces among them."""

    mesh: PolyMesh
    faces: Ints
    owner: Ints
    neighbour: Ints  # on a boundary, the index of the face's value in a field
    centres: Array
    areas: Array  # S
    from_owner: Array  # x_face − x_P
    from_neighbour: Array  # x_face − x_N; zero on a boundary
    is_cyclic: Mask  # a field's value is then the face's, though a cell lies beyond
    cells: Cells  # the cells on either side, in ascending order of label

    @classmethod
    def within(cls, mesh: PolyMesh, labels: Ints) -> "Stencil":
        """Return the stencil of the faces between these cells and of their boundary faces. `labels` must ascend.

        A cell beyond a coupled patch, or beyond the edge of a sub-mesh, is taken to be the mirror image of the owner.
        """
        cells = mesh.cells(labels)
        is_boundary = cells.faces >= len(mesh.neighbour)
        entries = np.flatnonzero((cells.signs > 0) & ((cells.others >= 0) | is_boundary))
        faces = cells.faces[entries]
        centres = cells.face_centres[entries]
        from_owner = centres - cells.centres[cells.members[entries]]
        from_neighbour = centres - cells.centres[cells.others[entries]]
        is_cyclic = np.zeros(len(faces), bool)
        for patch in mesh.patches:
            on_patch = (faces >= patch.start) & (faces < patch.start + patch.size)
            is_cyclic[on_patch] = patch.kind.startswith("cyclic")
            is_coupled = patch.kind.startswith(("cyclic", "processor")) or patch.name == EXPOSED_PATCH
            from_neighbour[on_patch] = -from_owner[on_patch] if is_coupled else 0.0
        sides = mesh.owner[faces], mesh.across(faces, np.ones(len(faces)))
        areas = cells.face_areas[entries]
        return cls(mesh, faces, *sides, centres, areas, from_owner, from_neighbour, is_cyclic, cells)

    @cached_property
    def sizes(self) -> Array:
        """Return the face areas |S|, in m²."""
        return floats(np.linalg.norm(self.areas, axis=1)) + TINY

    @cached_property
    def normals(self) -> Array:
        return self.areas / self.sizes[:, None]

    @cached_property
    def is_boundary(self) -> Mask:
        """Return which faces have no cell beyond them."""
        return ~np.any(self.from_neighbour, axis=1)

    @cached_property
    def deltas(self) -> Array:
        """Return the vectors d from owner to neighbour. On a boundary only the normal component counts."""
        deltas = self.from_owner - self.from_neighbour
        return np.where(self.is_boundary[:, None], times(dot(deltas, self.normals), self.normals), deltas)

    @cached_property
    def distances(self) -> Array:
        """Return the normal distances d·n, in m."""
        least = LEAST_NORMAL_DISTANCE * np.linalg.norm(self.deltas, axis=1)
        return floats(np.maximum(dot(self.deltas, self.normals), least)) + TINY

    @cached_property
    def weights(self) -> Array:
        """Return the owner's weight in linear interpolation."""
        to_owner = np.abs(dot(self.from_owner, self.normals))
        to_neighbour = np.abs(dot(self.from_neighbour, self.normals))
        return floats(to_neighbour / (to_owner + to_neighbour + TINY))

    def sides(self, field: Array) -> tuple[Array, Array]:
        """Return a field's values at P and at N. On a boundary, the second is the face's value."""
        own = field[self.owner]
        other = field[self.neighbour]
        other[self.is_cyclic] = 2 * other[self.is_cyclic] - own[self.is_cyclic]
        return own, other

    def between(self, own: Array, other: Array) -> Array:
        """Interpolate linearly between values at P and at N."""
        return other + times(self.weights, own - other)

    def linear(self, field: Array) -> Array:
        return self.between(*self.sides(field))

    def upwind(self, field: Array, flux: Array) -> Array:
        """Return the upwind cell's value. A boundary face keeps its own value, whichever way the flow goes."""
        own, other = self.sides(field)
        return other + times(floats((flux >= 0) & ~self.is_boundary), own - other)

    def gradient(self, field: Array, scheme: GradScheme) -> Array:
        """Return the field of ∂φ/∂x_i, with i as its second axis. A boundary face has the gradient of its cell."""
        gradient = self._unlimited_gradient(field, scheme)
        if scheme.limiter:
            gradient *= self._limiter(field, gradient, scheme.limiter)[:, None]
        return gradient

    def gradient_limiter(self, field: Array, scheme: GradScheme) -> Array:
        """Return the factor, from 0 to 1, by which a limited scheme reduces each cell's gradient."""
        if not scheme.limiter:
            return np.ones(field.shape)
        return self._limiter(field, self._unlimited_gradient(field, scheme), scheme.limiter)

    def normal_gradient(self, field: Array, scheme: LaplacianScheme) -> Array:
        """Return ∂φ/∂n = (φ_N − φ_P)/(d·n) + (n − d/(d·n))·∇φ. The second term corrects for non-orthogonality."""
        own, other = self.sides(field)
        direct = times(1 / self.distances, other - own)
        if not scheme.correction:
            return direct
        skew = self.normals - times(1 / self.distances, self.deltas)
        correction = dot(skew, self.linear(self.gradient(field, scheme.gradient)))
        if scheme.correction < 1:
            allowed = scheme.correction / (1 - scheme.correction) * _magnitude(direct)
            correction = times(np.minimum(allowed / (_magnitude(correction) + TINY), 1), correction)
        return direct + correction

    def diffusivity(self, field: Array, scheme: LaplacianScheme) -> Array:
        """Interpolate a diffusivity to the faces.

        The harmonic mean treats the two half cells as resistances in series.
        """
        if not scheme.harmonic:
            return self.linear(field)
        own, other = (np.maximum(side, TINY) for side in self.sides(field))
        return np.where(self.is_boundary, other, 1 / ((1 - self.weights) / own + self.weights / other))

    def reconstructed(self, flux: Array) -> Array:
        """Return the cell vectors that a flux implies, Σ flux_out·(x_face − x_cell)/V."""
        return self._per_volume(self._sum(times(flux, self.from_owner), -times(flux, self.from_neighbour)))

    def gradient_vectors(self, scheme: GradScheme) -> tuple[Array, Array]:
        """Return vectors c for P and for N, such that a cell's unlimited V·∇φ is Σ c·(φ_N − φ_P) over its faces.

        By Gauss's theorem, c is S times the other cell's weight. Least squares fit ∇φ·d to φ_N − φ_P.
        """
        weights = 1 - self.weights, self.weights
        if not scheme.least_squares:
            return times(weights[0], self.areas), times(weights[1], self.areas)
        weighted = times(self.sizes / (dot(self.deltas, self.deltas) + TINY), self.deltas)
        moments = np.einsum("fi,fj->fij", weighted, self.deltas)
        spread = self._sum(times(weights[0], moments), times(weights[1], moments))
        inverse = self._as_field(times(self.cells.volumes, np.linalg.pinv(spread, hermitian=True)))
        for_owner = times(weights[0], dot(weighted, inverse[self.owner]))
        return for_owner, times(weights[1], dot(weighted, inverse[self.neighbour]))

    def _unlimited_gradient(self, field: Array, scheme: GradScheme) -> Array:
        own, other = self.sides(field)
        terms = (np.einsum("fi,f...->fi...", vectors, other - own) for vectors in self.gradient_vectors(scheme))
        return self._per_volume(self._sum(*terms))

    def _limiter(self, field: Array, gradient: Array, coefficient: float) -> Array:
        """Return the limiter of cellLimited, which keeps each face value within the range of the cell's neighbours."""
        own, other = self.sides(field)
        places = np.concatenate([self.owner, self.neighbour])
        differences = np.concatenate([other - own, own - other])
        highest = np.zeros(field.shape)
        lowest = np.zeros(field.shape)
        np.maximum.at(highest, places, differences)
        np.minimum.at(lowest, places, differences)
        slack = (1 / coefficient - 1) * (highest - lowest)

        steps = dot(np.concatenate([self.from_owner, self.from_neighbour]), gradient[places])
        allowed = np.where(steps > 0, (highest + slack)[places], (slack - lowest)[places])
        # A step that is round-off beside the cell's differences limits nothing.
        is_beyond = np.abs(steps) > allowed + 1e-9 * (highest - lowest)[places]
        limiter = np.ones(field.shape)
        np.minimum.at(limiter, places, np.divide(allowed, np.abs(steps), np.ones(steps.shape), where=is_beyond))
        return self._as_field(limiter[self.cells.labels])

    def _sum(self, for_owner: Array, for_neighbour: Array) -> Array:
        """Sum contributions over the faces of each of `cells`."""
        inner = self.faces < len(self.mesh.neighbour)
        places = np.searchsorted(self.cells.labels, np.concatenate([self.owner, self.neighbour[inner]]))
        values = np.concatenate([for_owner, for_neighbour[inner]])
        sums = [np.bincount(places, column, len(self.cells.labels)) for column in values.reshape(len(values), -1).T]
        return np.column_stack(sums).reshape(-1, *values.shape[1:])

    def _per_volume(self, sums: Array) -> Array:
        return self._as_field(times(1 / self.cells.volumes, sums))

    def _as_field(self, in_cells: Array) -> Array:
        """Turn values for `cells` into a field. A boundary face gets the value of its cell."""
        values = np.zeros((self.mesh.cell_count, *in_cells.shape[1:]))
        values[self.cells.labels] = in_cells
        return np.concatenate([values, values[self.mesh.owner[len(self.mesh.neighbour) :]]])


def _magnitude(values: Array) -> Array:
    return floats(np.linalg.norm(values.reshape(len(values), -1), axis=1))
