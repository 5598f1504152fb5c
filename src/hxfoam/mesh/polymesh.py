"""OpenFOAM's polyMesh as numpy arrays, with the geometry of its faces and cells.

As in OpenFOAM, a label is the index of a point, face or cell. A face's corners are its point labels.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from hxfoam.physics.numerics import Array, Ints, Mask

_CHUNK = 50_000  # faces whose geometry is computed at once


@dataclass(frozen=True)
class Patch:
    """A boundary patch: a range of consecutive faces."""

    name: str
    kind: str  # its `type`, such as wall or processor
    start: int  # startFace
    size: int  # nFaces
    groups: tuple[str, ...] = field(default=(), repr=False)  # inGroups

    @property
    def faces(self) -> Ints:
        return np.arange(self.start, self.start + self.size)


@dataclass(frozen=True, eq=False)
class PolyMesh:
    """A polyhedral mesh. Internal faces come first, and each face's normal points out of its owner cell."""

    points: Array  # in m
    offsets: Ints  # face f has the points corners[offsets[f]:offsets[f + 1]]
    corners: Ints
    owner: Ints  # the owner cell of each face
    neighbour: Ints  # the neighbour cell of each internal face
    patches: tuple[Patch, ...]
    zones: dict[str, Ints] = field(default_factory=dict)  # the cells of each cell zone

    @cached_property
    def cell_count(self) -> int:
        return int(max(self.owner.max(initial=-1), self.neighbour.max(initial=-1))) + 1

    def patch(self, name: str) -> Patch:
        return next(patch for patch in self.patches if patch.name == name)

    def corners_of(self, faces: Ints, flipped: Mask | None = None) -> tuple[Ints, Ints]:
        """Return `offsets` and `corners` for these faces alone, with the `flipped` ones reversed."""
        sizes = self.offsets[faces + 1] - self.offsets[faces]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        position = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
        if flipped is not None:
            position = np.where(np.repeat(flipped, sizes), -position % np.repeat(sizes, sizes), position)
        return offsets, self.corners[np.repeat(self.offsets[faces], sizes) + position]

    def face_geometry(self, faces: Ints) -> tuple[Array, Array]:
        """Return the faces' centroids in m and area vectors in m², from triangles around each face's mean point."""
        if len(faces) > _CHUNK:  # keeps the temporary arrays small
            chunks = [self.face_geometry(faces[start : start + _CHUNK]) for start in range(0, len(faces), _CHUNK)]
            return np.concatenate([chunk[0] for chunk in chunks]), np.concatenate([chunk[1] for chunk in chunks])
        if not len(faces):
            return np.zeros((0, 3)), np.zeros((0, 3))
        offsets, corners = self.corners_of(faces)
        starts = offsets[:-1]
        sizes = np.diff(offsets)
        middle = np.add.reduceat(self.points[corners], starts) / sizes[:, None]
        here = self.points[corners] - np.repeat(middle, sizes, axis=0)
        following = np.roll(here, -1, axis=0)
        following[offsets[1:] - 1] = here[starts]
        triangles = np.cross(here, following) / 2
        weights = np.linalg.norm(triangles, axis=1)[:, None]
        shift = np.add.reduceat(weights * (here + following) / 3, starts) / np.add.reduceat(weights, starts)
        return middle + shift, np.add.reduceat(triangles, starts)

    @cached_property
    def rough_cell_centres(self) -> Array:
        """The `rough_centres` of all cells, which are kept so that many boxes can select cells by them."""
        return self.rough_centres(self.face_geometry(np.arange(len(self.owner)))[0])

    def rough_centres(self, face_centres: Array) -> Array:
        """Return an estimate of every cell's centre, in m: the mean of its faces' centres."""
        count = self.cell_count
        inner = face_centres[: len(self.neighbour)]
        sums = [
            np.bincount(self.owner, face_centres[:, i], count) + np.bincount(self.neighbour, inner[:, i], count)
            for i in range(3)
        ]
        return (
            np.column_stack(sums)
            / (np.bincount(self.owner, None, count) + np.bincount(self.neighbour, None, count))[:, None]
        )

    def across(self, faces: Ints, signs: Array) -> Ints:
        """Return the cell on the other side of each face, seen from its owner (sign +1) or its neighbour (−1).

        The n-th boundary face gives `cell_count` + n, which indexes cell values followed by boundary values.
        """
        beyond = np.concatenate([self.neighbour, self.cell_count + np.arange(len(self.owner) - len(self.neighbour))])
        return np.where(signs > 0, beyond[faces], self.owner[faces])

    def cells(self, labels: Ints) -> "Cells":
        """Return the geometry of these cells. Centroids and volumes come from a pyramid on each face."""
        position = np.full(self.cell_count + len(self.owner) - len(self.neighbour), -1, np.int32)
        position[labels] = np.arange(len(labels))
        owned = np.flatnonzero(position[self.owner] >= 0)
        neighboured = np.flatnonzero(position[self.neighbour] >= 0)
        members = np.concatenate([position[self.owner[owned]], position[self.neighbour[neighboured]]])
        faces, signs = np.concatenate([owned, neighboured]), np.repeat(np.int8([1, -1]), [len(owned), len(neighboured)])  # type: ignore[arg-type]
        used = np.zeros(len(self.owner), bool)
        used[faces] = True
        centres, areas = (values[(np.cumsum(used) - 1)[faces]] for values in self.face_geometry(np.flatnonzero(used)))
        areas *= signs[:, None]
        apex = np.column_stack([np.bincount(members, column) for column in centres.T]) / np.bincount(members)[:, None]
        pyramids = sum(areas[:, i] * (centres[:, i] - apex[members, i]) for i in range(3)) / 3
        volumes = np.bincount(members, pyramids)
        moments = np.column_stack(
            [np.bincount(members, (centres[:, i] - apex[members, i]) * pyramids) for i in range(3)]
        )
        centroids = apex + 0.75 * moments / np.where(volumes == 0, 1, volumes)[:, None]
        return Cells(
            labels, centroids, volumes, faces, members, position[self.across(faces, signs)], signs, centres, areas
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """The geometry of some cells of a mesh, in SI units.

    `labels`, `centres` and `volumes` have one entry for each cell. The other arrays have one for each face of each
    cell, so a face between two of the cells appears twice.
    """

    labels: Ints
    centres: Array
    volumes: Array
    faces: Ints  # the face's label in the mesh
    members: Ints  # the cell's index in `labels`
    others: Ints  # the index of the cell on the other side of the face, or −1 if it is not among these cells
    signs: Array  # +1 where the cell is the face's owner, and −1 where it is its neighbour
    face_centres: Array
    face_areas: Array  # area vectors, pointing out of the cell

    def pieces(self) -> int:
        """Return the number of disconnected regions that the cells form."""
        inner = self.others >= 0
        links = np.ones(inner.sum(), bool), (self.members[inner], self.others[inner])
        return int(
            sparse.csgraph.connected_components(sparse.coo_matrix(links, (len(self.labels),) * 2), directed=False)[0]
        )


def subset_mesh(mesh: PolyMesh, keep: Mask, face_patch: Ints, patches: list[tuple[str, str]]) -> PolyMesh:
    """Return the subset of the mesh that has the cells in `keep`, with new `patches` given as names and types.

    `face_patch` indexes `patches` for every face that is to be a boundary, and is −1 elsewhere. An
    internal face with a patch becomes a baffle: one boundary face for each side that is kept.
    """
    internal = len(mesh.neighbour)
    inner = np.flatnonzero(keep[mesh.owner[:internal]] & keep[mesh.neighbour] & (face_patch[:internal] < 0))
    owner_side = np.flatnonzero(keep[mesh.owner] & (face_patch >= 0))
    neighbour_side = np.flatnonzero(keep[mesh.neighbour] & (face_patch[:internal] >= 0))
    boundary = np.concatenate([owner_side, neighbour_side])
    order = np.argsort(face_patch[boundary], kind="stable")
    flipped = np.concatenate([np.zeros(len(inner), bool), order >= len(owner_side)])
    offsets, corners = mesh.corners_of(np.concatenate([inner, boundary[order]]), flipped)
    used = np.zeros(len(mesh.points), bool)
    used[corners] = True
    new_label = np.cumsum(keep) - 1
    owner = np.concatenate(
        [mesh.owner[inner], np.concatenate([mesh.owner[owner_side], mesh.neighbour[neighbour_side]])[order]]
    )
    sizes = np.bincount(face_patch[boundary], minlength=len(patches))
    starts = len(inner) + np.cumsum(sizes) - sizes
    return PolyMesh(
        mesh.points[used],
        offsets,
        (np.cumsum(used) - 1)[corners],
        new_label[owner],
        new_label[mesh.neighbour[inner]],
        tuple(
            Patch(*patch, int(start), int(size))
            for patch, start, size in zip(patches, starts, sizes, strict=True)
            if size
        ),
        {name: new_label[cells[keep[cells]]] for name, cells in mesh.zones.items()},
    )


SIDES = ("-x", "+x", "-y", "+y", "-z", "+z")


def box_mesh(x: Array, y: Array, z: Array) -> PolyMesh:
    """Return a block of hexahedra between these planes, numbered like an array (x, y, z), with the patches `SIDES`."""
    shape = len(x) - 1, len(y) - 1, len(z) - 1
    cells: Ints = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    nodes = np.arange(len(x) * len(y) * len(z), dtype=np.int32).reshape(len(x), len(y), len(z))
    strides = [len(y) * len(z), len(z), 1]
    rings = np.array(  # the corners of a cell's far face on each axis, from its first corner
        [np.array([0, strides[a - 2], strides[a - 2] + strides[a - 1], strides[a - 1]]) + strides[a] for a in range(3)],
        dtype=np.int32,
    )
    first = nodes[:-1, :-1, :-1]
    has_next = np.ones((*shape, 3), bool)  # along z, y, x, so that each cell's neighbours are in ascending order
    has_next[:, :, -1, 0] = has_next[:, -1, :, 1] = has_next[-1, :, :, 2] = False
    owner, step = np.nonzero(has_next.reshape(-1, 3))
    neighbour = owner + np.array([1, shape[2], shape[1] * shape[2]])[step]
    quads = [first.ravel()[owner, None] + rings[2 - step]]
    owners = [owner]
    patches = []
    for index, name in enumerate(SIDES):
        axis, far = divmod(index, 2)
        ring = rings[axis] if far else rings[axis, ::-1] - strides[axis]
        patches.append(Patch(name, "patch", sum(map(len, owners)), cells.size // shape[axis]))
        quads.append(first.take(-far, axis).reshape(-1, 1) + ring)
        owners.append(cells.take(-far, axis).ravel())
    corners = np.concatenate(quads).ravel()
    points = np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1).reshape(-1, 3)
    return PolyMesh(
        points, np.arange(0, len(corners) + 1, 4), corners, np.concatenate(owners), neighbour, tuple(patches)
    )
