"""The shroud's plate in the generated mesh: a baffle with openings and with the two patches of each fan."""

from dataclasses import replace

import numpy as np

from hxfoam.cfd.names import discharge_patch, intake_patch
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, Ints, Mask, midpoints

OPEN_FACE, WALL_FACE = -2, -1


def plate_face_roles(shroud: Shroud, y_edges: Array, z_edges: Array) -> Ints:
    """Return for each face in the plate's plane, with the axes (y, z), a fan's index, WALL_FACE or OPEN_FACE."""
    y, z = np.meshgrid(midpoints(y_edges), midpoints(z_edges), indexing="ij")
    areas = np.outer(np.diff(y_edges), np.diff(z_edges))
    roles = np.where(shroud.encloses(y, z), WALL_FACE, OPEN_FACE)
    for opening in shroud.openings:
        roles[opening.covers(y, z)] = OPEN_FACE
    for index, centre in enumerate(shroud.centres):
        radii = np.round(np.hypot(y - centre[0], z - centre[1]) / shroud.diameter, 9)
        hub = _nearest(radii, areas, np.pi / 4 * shroud.hub_diameter**2)
        disc = _nearest(radii, areas, areas[hub].sum() + shroud.swept_area)
        roles[disc & ~hub & (roles == WALL_FACE)] = index
    return roles


def _nearest(radii: Array, areas: Array, target_area: float) -> Mask:
    """Return the faces nearest to a centre whose total area is closest to `target_area`."""
    levels, ring = np.unique(radii, return_inverse=True)
    enclosed = np.concatenate([[0], np.cumsum(np.bincount(ring.ravel(), areas.ravel()))])
    return radii < np.append(levels, np.inf)[np.argmin(np.abs(enclosed - target_area))]


def split_fan_patches(mesh: PolyMesh, shroud: Shroud) -> PolyMesh:
    """Split each fan's patch into its intake and its discharge.

    `subset_mesh` lists a baffle's upstream faces first, and then as many downstream faces.
    """
    discharges = {intake_patch(index): discharge_patch(index) for index in range(shroud.count)}
    patches = []
    for patch in mesh.patches:
        if patch.name in discharges:
            half = patch.size // 2
            patches += [replace(patch, size=half), Patch(discharges[patch.name], patch.kind, patch.start + half, half)]
        else:
            patches.append(patch)
    return replace(mesh, patches=tuple(patches))
