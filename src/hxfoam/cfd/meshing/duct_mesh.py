"""The generated meshes of the air and of each core's coolant."""

from dataclasses import replace

import numpy as np

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.grid import DuctGrid, has_skins
from hxfoam.cfd.meshing.shroud_plate import OPEN_FACE, WALL_FACE, plate_face_roles, split_fan_patches
from hxfoam.cfd.names import AIR_PATCHES, downstream_zone, intake_patch, skin_zone, upstream_zone
from hxfoam.exchangers.core_cells import pass_patches
from hxfoam.mesh.polymesh import PolyMesh, box_mesh, subset_mesh
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, Ints, midpoints
from hxfoam.rating.duct_grid import covered_cells

_INLET, _OUTLET, _WALLS, _CASING, _BLOCKAGES = range(5)


def air_mesh(case: Case, grid: DuctGrid) -> PolyMesh:
    """Return the duct's hexahedral mesh, with the cores as cell zones, without the blockages' cells, and with any
    shroud.
    """
    box = box_mesh(*grid.planes)
    cells = np.arange(box.cell_count).reshape(grid.shape)
    zones: dict[str, Array] = {}
    core_index = np.full(grid.shape, -1)
    solid = np.zeros(grid.shape, bool)
    for index, core in enumerate(case.cores):
        x, y, z = grid.block(core.box)
        upstream = cells[x.start - 1, y, z].ravel()
        downstream = cells[x.stop, y, z].ravel()
        zones |= {core.word: cells[x, y, z].ravel(), upstream_zone(core): upstream, downstream_zone(core): downstream}
        if has_skins(case):
            zones[skin_zone(core)], x = np.concatenate([upstream, downstream]), slice(x.start - 1, x.stop + 1)
        core_index[x, y, z] = index
    for blockage in case.blockages:
        solid[grid.block(blockage.box)[0]] |= covered_cells(blockage, *grid.planes[1:])
    core_index, solid, internal = core_index.ravel(), solid.ravel(), len(box.neighbour)
    owner = box.owner[:internal]
    neighbour = box.neighbour
    sideways = neighbour - owner < grid.shape[1] * grid.shape[2]
    on_internal = np.select(
        [solid[owner] | solid[neighbour], sideways & (core_index[owner] != core_index[neighbour])],
        [_BLOCKAGES, _CASING],
        -1,
    )
    on_boundary = np.where((core_index[box.owner[internal:]] >= 0) & case.duct.no_slip, _CASING, _WALLS)
    face_patch = np.concatenate([on_internal, on_boundary])
    face_patch[box.patch("-x").faces] = _INLET
    face_patch[box.patch("+x").faces] = _OUTLET
    placed = replace(box, points=_tilted(box.points, case, grid), zones=zones)
    if case.shroud is None:
        return subset_mesh(placed, ~solid, face_patch, AIR_PATCHES)
    fans = [(intake_patch(index), "patch") for index in range(case.shroud.count)]
    face_patch = _with_shroud(face_patch, box, case.shroud, grid)
    return split_fan_patches(subset_mesh(placed, ~solid, face_patch, AIR_PATCHES + fans), case.shroud)


def _with_shroud(face_patch: Ints, box: PolyMesh, shroud: Shroud, grid: DuctGrid) -> Ints:
    """Return each face's patch index with the shroud's plate, fans and sides added.

    Downstream of a pulling fan, the duct's sides become part of the outlet.
    """
    x, y, z = (centres.ravel() for centres in np.meshgrid(*map(midpoints, grid.planes), indexing="ij"))
    internal = len(box.neighbour)
    owner = box.owner[:internal]
    neighbour = box.neighbour
    patches = face_patch.copy()

    is_enclosed = shroud.encloses(y, z)
    is_alongside = (shroud.x_range[0] < x) & (x < shroud.x_range[1])
    patches[:internal][is_alongside[owner] & (is_enclosed[owner] != is_enclosed[neighbour])] = _CASING

    is_downstream = x > shroud.position
    plate = np.flatnonzero(is_downstream[neighbour] & ~is_downstream[owner])
    roles = plate_face_roles(shroud, *grid.planes[1:]).ravel()[owner[plate] % (grid.shape[1] * grid.shape[2])]
    patches[plate] = np.select([roles == OPEN_FACE, roles == WALL_FACE], [-1, _CASING], len(AIR_PATCHES) + roles)
    if shroud.pulls:
        patches[internal:][is_downstream[box.owner[internal:]]] = _OUTLET
    return patches


def _tilted(points: Array, case: Case, grid: DuctGrid) -> Array:
    """Rotate the stack of cores by the duct's inclination, and shear the ducts to meet a vertical inlet and outlet."""
    if not case.duct.inclination:
        return points
    moved = np.column_stack([np.clip(points[:, 0], *grid.rigid), points[:, 1:]]) @ case.duct.axes
    middle = np.mean(case.duct.outline[1]) * case.duct.axes[2, 0]
    for near, far in zip(grid.rigid, grid.planes[0][[0, -1]], strict=True):
        end = near * case.duct.axes[0, 0] + middle + (far - near)
        moved[:, 0] += np.clip((points[:, 0] - near) / (far - near), 0, 1) * (end - moved[:, 0])
    return moved


def coolant_mesh(case: Case, core: Core, grid: DuctGrid) -> PolyMesh:
    """Return a copy of the core's cells as a mesh. Where the coolant is mixed, one cell spans the depth of each pass.

    Passes stay joined by faces without flux, since OpenFOAM's `direct` mapping needs a connected mesh.
    """
    arrangement = core.arrangement
    frame = frame_of(case, core)
    planes = [p[s.start : s.stop + 1] - p[s.start] for p, s in zip(grid.planes, grid.block(core.box), strict=True)]
    if arrangement.mixed:
        planes[0] = np.array(
            [0, *(arrangement.pass_planes(core.box.size) if arrangement.in_depth else ()), planes[0][-1]]
        )
    box = box_mesh(*planes)
    patches = [(name, "patch") for pair in pass_patches(core) for name in pair] + [("walls", "wall")]
    face_patch = np.where(np.arange(len(box.owner)) < len(box.neighbour), -1, len(patches) - 1)
    for end, side in enumerate(("+z", "-z") if arrangement.vertical else ("-y", "+y")):
        faces = box.patch(side).faces
        axis = arrangement.pass_axis
        pass_index = arrangement.pass_at(box.face_geometry(faces)[0][:, axis] / core.box.size[axis])
        face_patch[faces] = 2 * pass_index + (pass_index + end) % 2
    placed = replace(box, points=frame.origin + box.points @ frame.axes)
    return subset_mesh(placed, np.ones(box.cell_count, bool), face_patch, patches)
