"""The meshes of a case, and what their parts mean."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.dialects import Release
from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.adopted_mesh import adopt_air, adopt_coolant, source_region
from hxfoam.cfd.meshing.duct_mesh import air_mesh, coolant_mesh
from hxfoam.cfd.meshing.grid import Grid
from hxfoam.cfd.meshing.snappy import cut_obstacles
from hxfoam.cfd.names import AIR_PATCHES
from hxfoam.errors import BadValue
from hxfoam.exchangers.core_cells import CoreCells, core_cells
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.case import Case
from hxfoam.model.duct import OwnMesh
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class CoolantRegion:
    mesh: PolyMesh
    coincides: bool = True  # whether OpenFOAM can pair its cells with the air's, one to one
    flux: Array | None = None  # of 1 kg/s, where the solver cannot make it from the velocity


@dataclass(frozen=True, eq=False)
class Domain:
    air: PolyMesh
    zones: tuple[CoreCells, ...]
    coolants: tuple[CoolantRegion, ...]
    rough: tuple[str, ...]  # patches with friction; the other walls slip
    inlet_flux: Array  # by face, in proportion
    inlet_temperature: Array


def _rough(case: Case, air: PolyMesh) -> tuple[str, ...]:
    return tuple(p.name for p in air.patches if p.name == "blockages" or (p.name == "walls" and case.duct.no_slip))


def generated_domain(case: Case, grid: Grid, ranks: int, release: Release) -> Domain:
    air = air_mesh(case, grid)
    coolants = []
    if case.obstacles:
        cut = cut_obstacles(case, air, release)
        roles = {patch.name: patch.name if patch.name in dict(AIR_PATCHES) else "blockages" for patch in cut.patches}
        return _adopted(case, adopt_air(case, cut, {core.name: cut.zones[core.word] for core in case.cores}, roles))
    for core in case.cores:
        rows = grid.block(core.box)[2]
        # Pairing walks from cell to cell, so it needs equal cells and a connected part of them on every rank.
        slabs = rows.stop - rows.start >= 2 * ranks or ranks == 1 or case.is_skewed
        coolants.append(CoolantRegion(coolant_mesh(case, core, grid), coincides=slabs and not core.arrangement.mixed))
    flux, temperature = case.inlet.sample(*grid.planes[1:])
    zones = tuple(core_cells(air, core, frame_of(case, core), is_generated=True) for core in case.cores)
    return Domain(air, zones, tuple(coolants), _rough(case, air), np.ravel(flux), np.ravel(temperature))


def own_domain(case: Case, own: OwnMesh) -> Domain:
    roles = {patch.name: "walls" for patch in own.mesh.patches} | dict.fromkeys(own.slip, "casing")
    roles |= dict.fromkeys(own.inlet, "inlet") | dict.fromkeys(own.outlet, "outlet")
    return _adopted(case, adopt_air(case, own.mesh, own.zones, roles))


def _adopted(case: Case, air: PolyMesh) -> Domain:
    zones = tuple(core_cells(air, core, frame_of(case, core)) for core in case.cores)
    coolants = []
    for zone in zones:
        try:
            mesh, flux = source_region(air, zone) if case.own_mesh else adopt_coolant(air, zone)
        except BadValue as error:
            raise error.at(case.source.file, f"cores.{zone.core.name}") from None
        coolants.append(CoolantRegion(mesh, flux=flux))
    local = zones[0].frame.local(air.face_geometry(air.patch("inlet").faces)[0]) + case.cores[0].box.low
    return Domain(air, zones, tuple(coolants), _rough(case, air), *case.inlet.at(local[:, 1], local[:, 2]))
