"""Extruding a patch by one layer of cells, and putting a mesh's faces into OpenFOAM's order."""

import numpy as np

from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Ints


def extruded(mesh: PolyMesh, name: str, step: Array, sides: str) -> PolyMesh:
    """Return the mesh with the patch `name` extruded by one layer of cells, along the vector `step` in m.

    The side faces of the layer join the wall patch `sides`, which is created if it does not exist.
    """
    faces = mesh.patch(name).faces
    cells = mesh.cell_count + np.arange(len(faces))
    offsets, corners = mesh.corners_of(faces)
    used, moved = np.unique(corners, return_inverse=True)
    moved += len(mesh.points)

    # Every edge of every face sweeps a quadrilateral whose normal points out of that face's new cell. Where two faces
    # share an edge, their two quadrilaterals are one internal face.
    following = np.arange(1, len(corners) + 1)
    following[offsets[1:] - 1] = offsets[:-1]
    quads = np.column_stack([corners, corners[following], moved[following], moved])
    quad_cells = np.repeat(cells, np.diff(offsets))
    edges = np.unique(np.sort(quads[:, :2], axis=1), axis=0, return_inverse=True)[1].ravel()
    by_edge = np.argsort(edges, kind="stable")
    is_shared = np.bincount(edges)[edges[by_edge]] == 2
    first, second = by_edge[is_shared].reshape(-1, 2).T

    unordered = PolyMesh(
        points=np.concatenate([mesh.points, mesh.points[used] + step]),
        offsets=np.cumsum(np.concatenate([[0], np.diff(mesh.offsets), np.diff(offsets), np.full(len(quads), 4)])),
        corners=np.concatenate([mesh.corners, moved, quads.ravel()]),
        owner=np.concatenate([mesh.owner, cells, quad_cells]),
        neighbour=np.zeros(0, int),
        patches=(),
    )
    first_quad = len(mesh.owner) + len(faces)
    internal = np.concatenate([np.arange(len(mesh.neighbour)), faces, first_quad + first])
    neighbour = np.concatenate([mesh.neighbour, cells, quad_cells[second]])
    patches = {(patch.name, patch.kind): patch.faces for patch in mesh.patches}
    patches[name, mesh.patch(name).kind] = len(mesh.owner) + np.arange(len(faces))
    patches[sides, "wall"] = np.append(patches.get((sides, "wall"), np.zeros(0, int)), first_quad + by_edge[~is_shared])
    return ordered(unordered, internal, neighbour, patches, mesh.zones)


def ordered(
    unordered: PolyMesh, internal: Ints, neighbour: Ints, patches: dict[tuple[str, str], Ints], zones: dict[str, Ints]
) -> PolyMesh:
    """Return a mesh in OpenFOAM's face order: internal faces by owner and neighbour, then patch by patch.

    `internal` lists the internal faces of `unordered`, and `neighbour` their neighbour cells. `patches` lists the
    boundary faces by patch name and type. All other faces are dropped.
    """
    upper_triangular = np.lexsort((neighbour, unordered.owner[internal]))
    order = np.concatenate([internal[upper_triangular], *patches.values()])
    starts = np.cumsum([len(internal), *map(len, patches.values())]).tolist()
    new_patches = tuple(
        Patch(*key, start, len(faces)) for (key, faces), start in zip(patches.items(), starts, strict=False)
    )
    offsets, corners = unordered.corners_of(order)
    used, corners = np.unique(corners, return_inverse=True)
    return PolyMesh(
        unordered.points[used],
        offsets,
        corners,
        unordered.owner[order],
        neighbour[upper_triangular],
        new_patches,
        zones,
    )
