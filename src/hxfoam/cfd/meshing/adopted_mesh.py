"""Preparing a mesh that hxfoam did not generate, such as the user's or snappyHexMesh's, for hxfoam's solvers.

To adopt a mesh is to rename its patches by their roles, and to extract a coolant region from each core's cells.
"""

from dataclasses import replace

import numpy as np

from hxfoam.cfd.frames import cells_of_parts, frame_of
from hxfoam.cfd.meshing.coolant_flux import coolant_flux
from hxfoam.cfd.names import AIR_PATCHES, downstream_zone, upstream_zone
from hxfoam.errors import BadValue
from hxfoam.exchangers.core_cells import CoreCells, pass_patches, tube_direction
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.polymesh import PolyMesh, subset_mesh
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array, Ints, Mask

# A face can be at an end of the tubes if the cosine between its normal and their direction is above this.
FACING_AN_END = 0.2


def adopt_air(case: Case, mesh: PolyMesh, zones: dict[str, Ints], roles: dict[str, str]) -> PolyMesh:
    """Return the mesh with each patch renamed to its role among `AIR_PATCHES`, and with hxfoam's zones for the cores.

    The sides of the cores become slip walls.
    """
    names = [name for name, _ in AIR_PATCHES]
    face_patch = np.full(len(mesh.owner), -1)
    for patch in mesh.patches:
        face_patch[patch.faces] = names.index(roles[patch.name])
    cell_zones = {}
    for core in case.cores:
        cells = mesh.cells(zones[core.name])
        boundary = find_zone_boundary(mesh, cells)
        upstream, downstream, side = boundary.sides(frame_of(case, core))
        faces = cells.faces[boundary.entries]
        outside = mesh.across(faces, cells.signs[boundary.entries])
        face_patch[faces[side | ~boundary.is_open]] = names.index("casing")
        cell_zones[core.word] = cells.labels
        cell_zones |= cells_of_parts(core, frame_of(case, core), cells)
        cell_zones[upstream_zone(core)] = np.unique(outside[upstream])
        cell_zones[downstream_zone(core)] = np.unique(outside[downstream])
    return subset_mesh(replace(mesh, zones=cell_zones), np.ones(mesh.cell_count, bool), face_patch, AIR_PATCHES)


def source_region(air: PolyMesh, zone: CoreCells) -> tuple[PolyMesh, Array]:
    """Return the zone's cells as a closed mesh that only holds a heat source, and its face flux, which is zero."""
    face_patch = np.full(len(air.owner), -1)
    face_patch[zone.cells.faces[zone.cells.others < 0]] = 0
    keep = np.zeros(air.cell_count, bool)
    keep[zone.cells.labels] = True
    mesh = subset_mesh(replace(air, zones={}), keep, face_patch, [("walls", "wall")])
    return mesh, np.zeros(len(mesh.owner))


def adopt_coolant(air: PolyMesh, zone: CoreCells) -> tuple[PolyMesh, Array]:
    """Return the zone's cells as a mesh of their own, and its face flux for 1 kg/s of coolant."""
    cells = zone.cells
    direction = tube_direction(zone.core, zone.frame)
    patches = [(name, "patch") for pair in pass_patches(zone.core) for name in pair] + [("walls", "wall")]
    boundary = np.flatnonzero(cells.others < 0)
    at_end, is_far = _at_tube_ends(zone, boundary, direction)
    pass_index = zone.passes[cells.members[boundary]]
    is_outlet = (pass_index + is_far) % 2  # passes alternate in direction
    face_patch = np.full(len(air.owner), -1)
    face_patch[cells.faces[boundary]] = np.where(at_end, 2 * pass_index + is_outlet, len(patches) - 1)
    keep = np.zeros(air.cell_count, bool)
    keep[cells.labels] = True
    mesh = subset_mesh(replace(air, zones={}), keep, face_patch, patches)
    if len({patch.name for patch in mesh.patches} | {"walls"}) < len(patches):
        raise BadValue("a pass has no cells at an end of the tubes", "Mesh the core finer, or check coolant_direction")
    return mesh, coolant_flux(mesh, zone, direction)


def _at_tube_ends(zone: CoreCells, boundary: Ints, direction: Array) -> tuple[Mask, Mask]:
    """Return which boundary faces are at an end of the tubes, and which lie in the half that `direction` points to.

    A face is at an end if its normal points out of that end and, to within one cell, no other side of the core is
    nearer.
    """
    cells = zone.cells
    frame = zone.frame
    centres = cells.face_centres[boundary]
    is_far = (centres - frame.corners.mean(axis=0)) @ direction > 0
    facing = cells.face_areas[boundary] @ direction / np.linalg.norm(cells.face_areas[boundary], axis=1)
    points_out = np.where(is_far, facing, -facing) > FACING_AN_END
    local = frame.local(centres)
    clearance = np.minimum(local, frame.size - local)
    cell_size = np.cbrt(cells.volumes[cells.members[boundary]])
    is_near = clearance[:, zone.core.arrangement.tube_axis] < np.maximum(clearance.min(axis=1), 0) + cell_size
    return points_out & is_near, is_far
