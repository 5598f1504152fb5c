"""The computational domain: the air's mesh, the cores' cells and coolant regions, and the inlet's profile."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.dialects import Release
from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.adopted_mesh import adopt_air, adopt_coolant, source_region
from hxfoam.cfd.meshing.duct_mesh import air_mesh, coolant_mesh
from hxfoam.cfd.meshing.grid import DuctGrid
from hxfoam.cfd.meshing.snappy import cut_obstacles
from hxfoam.cfd.names import AIR_PATCHES
from hxfoam.errors import BadValue
from hxfoam.exchangers.core_cells import CoreCells, core_cells
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.case import Case
from hxfoam.model.duct import UserMesh
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class CoolantRegion:
    """The mesh of the region that overlaps one core."""

    mesh: PolyMesh
    coincides: bool = True  # whether OpenFOAM can pair its cells with the air's, one to one
    flux: Array | None = None  # the face flux for 1 kg/s, where the solver cannot compute it from the velocity


@dataclass(frozen=True, eq=False)
class Domain:
    """The meshes of a case. `zones` and `coolants` have one entry for each core."""

    air: PolyMesh
    zones: tuple[CoreCells, ...]
    coolants: tuple[CoolantRegion, ...]
    no_slip_patches: tuple[str, ...]  # all other walls are slip walls
    inlet_flux: Array  # the relative mass flux through each face of the inlet
    inlet_temperature: Array  # on each face of the inlet, in K


def _no_slip_patches(case: Case, air: PolyMesh) -> tuple[str, ...]:
    return tuple(p.name for p in air.patches if p.name == "blockages" or (p.name == "walls" and case.duct.no_slip))


def generated_domain(case: Case, grid: DuctGrid, ranks: int, release: Release) -> Domain:
    """Mesh the duct on this grid for a run on `ranks` subdomains, and cut out any obstacles with snappyHexMesh."""
    air = air_mesh(case, grid)
    coolants = []
    if case.obstacles:
        cut = cut_obstacles(case, air, release)
        roles = {patch.name: patch.name if patch.name in dict(AIR_PATCHES) else "blockages" for patch in cut.patches}
        return _adopted(case, adopt_air(case, cut, {core.name: cut.zones[core.word] for core in case.cores}, roles))
    for core in case.cores:
        rows = grid.block(core.box)[2]
        # Direct mapping walks from cell to cell, so it needs identical cells, connected within every subdomain.
        is_connected = rows.stop - rows.start >= 2 * ranks or ranks == 1 or case.is_skewed
        coolants.append(
            CoolantRegion(coolant_mesh(case, core, grid), coincides=is_connected and not core.arrangement.mixed)
        )
    flux, temperature = case.inlet.sample(*grid.planes[1:])
    zones = tuple(core_cells(air, core, frame_of(case, core), is_generated=True) for core in case.cores)
    return Domain(air, zones, tuple(coolants), _no_slip_patches(case, air), np.ravel(flux), np.ravel(temperature))


def own_domain(case: Case, own: UserMesh) -> Domain:
    """Return the domain on the user's mesh from `mesh.file`."""
    roles = {patch.name: "walls" for patch in own.mesh.patches} | dict.fromkeys(own.slip, "casing")
    roles |= dict.fromkeys(own.inlet, "inlet") | dict.fromkeys(own.outlet, "outlet")
    return _adopted(case, adopt_air(case, own.mesh, own.zones, roles))


def _adopted(case: Case, air: PolyMesh) -> Domain:
    zones = tuple(core_cells(air, core, frame_of(case, core)) for core in case.cores)
    coolants = []
    for zone in zones:
        try:
            mesh, flux = source_region(air, zone) if case.user_mesh else adopt_coolant(air, zone)
        except BadValue as error:
            raise error.at(case.source.file, f"cores.{zone.core.name}") from None
        coolants.append(CoolantRegion(mesh, flux=flux))
    local = zones[0].frame.local(air.face_geometry(air.patch("inlet").faces)[0]) + case.cores[0].box.low
    return Domain(air, zones, tuple(coolants), _no_slip_patches(case, air), *case.inlet.at(local[:, 1], local[:, 2]))
