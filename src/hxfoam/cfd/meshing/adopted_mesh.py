"""Any mesh made ready for the solvers: its patches named by role, and a coolant region cut from each core."""

from dataclasses import replace

import numpy as np

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.coolant_flux import coolant_flux
from hxfoam.cfd.names import AIR_PATCHES, back_zone, front_zone
from hxfoam.errors import BadValue
from hxfoam.exchangers.core_cells import CoreCells, pass_patches, tube_direction
from hxfoam.mesh.frame import find_rim
from hxfoam.mesh.polymesh import PolyMesh, carve
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array, Ints, Mask

# A face can be at an end of the tubes if the cosine between its normal and them is above this.
FACING_AN_END = 0.2


def adopt_air(case: Case, mesh: PolyMesh, zones: dict[str, Ints], roles: dict[str, str]) -> PolyMesh:
    """The mesh with each patch renamed to its role among `AIR_PATCHES`, and with hxfoam's zones for the cores.

    The cores get closed, frictionless sides.
    """
    names = [name for name, _ in AIR_PATCHES]
    face_patch = np.full(len(mesh.owner), -1)
    for patch in mesh.patches:
        face_patch[patch.faces] = names.index(roles[patch.name])
    named = {}
    for core in case.cores:
        cells = mesh.cells(zones[core.name])
        rim = find_rim(mesh, cells)
        front, back, side = rim.sides(frame_of(case, core))
        faces = cells.faces[rim.entries]
        outside = mesh.across(faces, cells.signs[rim.entries])
        face_patch[faces[side | ~rim.is_open]] = names.index("casing")
        named[core.word] = cells.labels
        named[front_zone(core)] = np.unique(outside[front])
        named[back_zone(core)] = np.unique(outside[back])
    return carve(replace(mesh, zones=named), np.ones(mesh.cell_count, bool), face_patch, AIR_PATCHES)


def source_region(air: PolyMesh, zone: CoreCells) -> tuple[PolyMesh, Array]:
    """The zone's cells as a closed mesh that only holds a heat source, and its flux, which is none."""
    face_patch = np.full(len(air.owner), -1)
    face_patch[zone.cells.faces[zone.cells.others < 0]] = 0
    keep = np.zeros(air.cell_count, bool)
    keep[zone.cells.labels] = True
    mesh = carve(replace(air, zones={}), keep, face_patch, [("walls", "wall")])
    return mesh, np.zeros(len(mesh.owner))


def adopt_coolant(air: PolyMesh, zone: CoreCells) -> tuple[PolyMesh, Array]:
    """The zone's cells as a mesh of their own, and the flux of 1 kg/s through its faces."""
    cells = zone.cells
    direction = tube_direction(zone.core, zone.frame)
    patches = [(name, "patch") for pair in pass_patches(zone.core) for name in pair] + [("walls", "wall")]
    rim = np.flatnonzero(cells.others < 0)
    at_end, is_far = _at_tube_ends(zone, rim, direction)
    number = zone.passes[cells.members[rim]]
    is_outlet = (number + is_far) % 2  # passes alternate in direction
    face_patch = np.full(len(air.owner), -1)
    face_patch[cells.faces[rim]] = np.where(at_end, 2 * number + is_outlet, len(patches) - 1)
    keep = np.zeros(air.cell_count, bool)
    keep[cells.labels] = True
    mesh = carve(replace(air, zones={}), keep, face_patch, patches)
    if len({patch.name for patch in mesh.patches} | {"walls"}) < len(patches):
        raise BadValue("a pass has no cells at an end of the tubes", "Mesh the core finer, or check coolant_direction")
    return mesh, coolant_flux(mesh, zone, direction)


def _at_tube_ends(zone: CoreCells, rim: Ints, direction: Array) -> tuple[Mask, Mask]:
    """Which faces of the rim are at an end of the tubes, and which lie in the half that `direction` points to.

    A face is at an end if it looks that way, and is, within a cell, no further from that end than from any other side.
    """
    cells = zone.cells
    frame = zone.frame
    centres = cells.face_centres[rim]
    is_far = (centres - frame.corners.mean(axis=0)) @ direction > 0
    facing = cells.face_areas[rim] @ direction / np.linalg.norm(cells.face_areas[rim], axis=1)
    looks_out = np.where(is_far, facing, -facing) > FACING_AN_END
    local = frame.local(centres)
    clearance = np.minimum(local, frame.size - local)
    cell_size = np.cbrt(cells.volumes[cells.members[rim]])
    is_near = clearance[:, zone.core.arrangement.tube_axis] < np.maximum(clearance.min(axis=1), 0) + cell_size
    return looks_out & is_near, is_far
