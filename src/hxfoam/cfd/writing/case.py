"""Writing a whole generated case."""

from pathlib import Path

import numpy as np

from hxfoam.cfd.boundaries import air_boundaries
from hxfoam.cfd.case_layout import CaseLayout, write_layout
from hxfoam.cfd.coolants import first_settings
from hxfoam.cfd.initial_fields import rated_initial_fields
from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.names import AIR, part_zones, skin_zone
from hxfoam.cfd.running.installation import MPI_ENVIRONMENT
from hxfoam.cfd.running.jobs import FROZEN_FLOW_FIELDS, SolverJob, jobs
from hxfoam.cfd.running.monitors import CONVERGENCE_WINDOWS
from hxfoam.cfd.setup import CaseSetup
from hxfoam.cfd.writing.air_fields import write_air_start
from hxfoam.cfd.writing.air_region import AirRegion, PorousZone, write_air_region
from hxfoam.cfd.writing.controls import write_control, write_shared_files
from hxfoam.cfd.writing.coolant_regions import write_coolant_regions, write_coolant_start
from hxfoam.mesh.shaped_frame import part_areas
from hxfoam.model.case import Case


def write_case(setup: CaseSetup, folder: Path) -> None:
    """Write the meshes, dictionaries, initial fields and scripts into `folder`."""
    case = setup.rating.case
    settings = first_settings(setup.rating, setup.coolants)
    start = rated_initial_fields(setup, settings.mass_flow)
    flow, heat = jobs(setup.rating, folder, setup.layout, setup.ranks)

    write_layout(folder, setup.layout)
    _write_scripts(case, flow, heat)
    write_shared_files(heat)
    write_mesh(setup.domain.air, folder / "constant" / AIR / "polyMesh", heat.dialect.zone_class)
    for job in dict.fromkeys((heat, flow)):
        write_control(job, case.name, case.solver.max_iterations)
        write_air_region(job, air_region(setup, job, setup.layout))
        write_air_start(job, air_boundaries(setup, settings.mass_flow), start)
    if setup.layout.flow_apart:
        (flow.folder / "constant/polyMesh").symlink_to(f"../../constant/{AIR}/polyMesh")
        core_cells = np.concatenate([zone.cells.labels for zone in setup.domain.zones])
        flow.dialect.write_pressure_weights(flow.folder, setup.domain.air, core_cells)
    write_coolant_regions(heat, setup.coolants, undivided=flow is not heat)
    write_coolant_start(heat, setup.coolants, settings, start.coolants if start else None)


def air_region(setup: CaseSetup, job: SolverJob, layout: CaseLayout) -> AirRegion:
    """Return the air region's models for one job, which solves the flow, the heat, or both."""
    case = setup.rating.case
    is_frozen = job.solves_heat and layout.flow_apart
    return AirRegion(
        setup.air_thermo,
        setup.turbulence,
        resistances=() if is_frozen else _porous_zones(setup),
        heated_by=tuple(case.cores) if job.solves_heat else (),
        is_skewed=case.is_skewed,
        is_straight=case.is_straight,
        has_fans=case.shroud is not None,
        damped=layout.damped,
    )


def _porous_zones(setup: CaseSetup) -> tuple[PorousZone, ...]:
    return tuple(
        PorousZone(
            zone.core,
            name,
            rated.characteristic.porous,
            part.axes,
            stretch=part.size[0] / zone.core.depth,
            speed_ratio=part_areas(zone.frame).sum() / zone.core.area,
            skin=skin_zone(zone.core) if skin_zone(zone.core) in setup.domain.air.zones else None,
        )
        for rated, zone in zip(setup.rating.cores, setup.domain.zones, strict=True)
        for name, part in zip(part_zones(zone.core, zone.frame) or [zone.core.word], zone.frame.parts, strict=True)
    )


def _write_scripts(case: Case, flow: SolverJob, heat: SolverJob) -> None:
    """Write Allrun and Allclean, and the empty file that ParaView opens."""
    constants = {"handed_over": FROZEN_FLOW_FIELDS, "mpi": MPI_ENVIRONMENT, "windows": CONVERGENCE_WINDOWS}
    for name in ("Allrun", "Allclean"):
        script = heat.folder / name
        heat.dialect.write(script, name, case=case, flow=flow, heat=heat, **constants)
        script.chmod(0o755)
    (heat.folder / "case.foam").touch()
