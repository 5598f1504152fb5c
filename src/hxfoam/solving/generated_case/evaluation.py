"""Everything that is measured on a case that hxfoam generated."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.couplings.coupling import SolvedCore
from hxfoam.cfd.dialects import Dialect
from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.names import AIR, region_of
from hxfoam.cfd.running.jobs import Job, jobs
from hxfoam.cfd.running.residuals import Residual
from hxfoam.cfd.running.times import latest_time
from hxfoam.errors import SolverError
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch, core_cells
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.zone import measure_zone
from hxfoam.mesh.frame import find_rim
from hxfoam.mesh.region import Region, read_region
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import uncut
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.measured_air import elements_on
from hxfoam.rating.rated import CoreRating, Rating
from hxfoam.solving.generated_case.fans import measure_shroud
from hxfoam.solving.generated_case.settings import DENSITY, compare
from hxfoam.solving.solution import DuctSolution, Run

# Near the operating point a duct's Δp goes as this power of the flow. It sets only the speed of a search.
DROP_POWER = 1.7


def evaluate_solution(rating: Rating, folder: Path, layout: CaseLayout) -> DuctSolution:
    """The last complete solution in an OpenFOAM case. Raises SolverError if there is none, or it is damaged."""
    time = latest_time(folder)
    if time == 0:
        raise SolverError(f"{folder} holds no complete solution. Run its Allrun, or `hxfoam run`, first.")
    try:
        return _measure(rating, folder, layout, time)
    except (OSError, ValueError, KeyError, IndexError, StopIteration) as error:
        raise SolverError(f"The solution in {folder} cannot be read ({error}). Solve it again.") from error


def read_coolant(dialect: Dialect, folder: Path, core: Core, time: int) -> Region:
    """A core's coolant region, with its conductance per volume as the field `conductance`."""
    name = region_of(core)
    conductance = dialect.conductance_file(folder, name, time)
    return replace(read_region(folder, name, time), elsewhere={"conductance": conductance})


def _measure(rating: Rating, folder: Path, layout: CaseLayout, time: int) -> DuctSolution:
    case = rating.case
    air = read_region(folder, AIR, time)
    zones = {core.name: air.mesh.zones[core.word] for core in case.cores}
    fields = SolvedAir(Subdomains((folder,), AIR, str(time)), case.air).fields(uncut(air.mesh, zones))
    coolants = [read_coolant(layout.dialect, folder, core, time) for core in case.cores]
    cores = _measure_cores(rating, layout, fields, coolants)
    shroud = measure_shroud(rating, air, fields) if case.shroud else None
    path = shroud.path if shroud else _air_path(case, air, fields)
    better, mismatches = compare(rating, cores, path)
    if shroud:
        better = replace(better, fans=shroud.better)
        mismatches += shroud.mismatches

    flow, heat = jobs(rating, folder, layout)
    times = {flow: latest_time(flow.folder), heat: time}
    histories = {job: job.history(last) for job, last in times.items()}
    if layout.flow_apart:
        mismatches.append(_density_mismatch(case, fields, Region(air.mesh, flow.folder / str(times[flow]))))
    run = Run(
        cells=sum(region.mesh.cell_count for region in (air, *coolants)),
        iterations=times[flow],
        openfoam=str(layout.dialect.release_in(heat.log) or "unknown"),
        turbulence="kOmegaSST" if (air.fields / "omega").exists() else "laminar",
    )
    return DuctSolution(
        rating,
        tuple(cores),
        tuple(mismatches),
        run,
        layout=layout,
        air=air,
        path=path,
        flow_history=histories[flow],
        heat_history=histories[heat],
        settled=all(not h.unsettled(job.monitors) and h.iterations[-1] == times[job] for job, h in histories.items()),
        stalled=_stalled(list(times)),
        better=better,
    )


def _measure_cores(rating: Rating, layout: CaseLayout, air: AirFields, regions: list[Region]) -> list[MeasuredCore]:
    """A feeder comes before the core that takes its coolant."""
    case = rating.case
    known = dict(enumerate(rated.elements for rated in rating.cores))
    measured = {}
    for index in sorted(known, key=lambda index: _feeders_before(case, case.cores[index])):
        rated = rating.cores[index]
        rate_on = partial(elements_on, case, rated.exchanger, known)
        solved = _solved_core(case, rated, air, regions[index])
        measured[index] = coupling_of(rated, layout).measure(rated, rate_on, solved)
        known[index] = measured[index].cfd
    return [measured[index] for index in range(len(case.cores))]


def _feeders_before(case: Case, core: Core) -> int:
    feeder = case.feeder_of(core)
    return 0 if feeder is None else 1 + _feeders_before(case, case.cores[feeder])


def _solved_core(case: Case, rated: CoreRating, air: AirFields, region: Region) -> SolvedCore:
    is_adopted = bool(case.own_mesh or case.obstacles)
    cells = core_cells(air.mesh, rated.core, frame_of(case, rated.core), is_generated=not is_adopted)
    cells = cells.carrying(rated.elements.performance.tubes)
    zone = measure_zone(air, cells.cells, find_rim(air.mesh, cells.cells), cells.frame)
    return SolvedCore(cells, zone, zone.inflow.mean(case.air), air.temperature[cells.cells.labels], region, is_adopted)


def _density_mismatch(case: Case, heated: AirFields, flow: Region) -> Mismatch:
    """How far the density that the flow was solved with is from that of the heated air, in the worst core."""
    density = case.air.fluid.density
    errors = np.abs(density(flow.cells("T")) / density(heated.temperature[: heated.mesh.cell_count]) - 1)
    worst = max(float(errors[heated.mesh.zones[core.word]].mean()) for core in case.cores)
    return Mismatch("the air's density is off its temperature", worst, DENSITY)


def _stalled(solved: list[Job]) -> list[Residual] | None:
    if not all(job.log.is_file() for job in solved):
        return None
    return [residual for job in solved for residual in job.stalled()]


def _air_path(case: Case, air: Region, fields: AirFields) -> AirPath:
    inlet, outlet = air.mesh.patch("inlet"), air.mesh.patch("outlet")
    before = np.average(fields.pressure[air.mesh.owner[inlet.faces]], weights=np.abs(air.flux[inlet.faces]))
    leaving = case.air.fluid.mixed(
        np.maximum(air.flux[outlet.faces], 0), fields.temperature[air.mesh.owner[outlet.faces]]
    )
    flow, drop = float(-air.flux[inlet.faces].sum()), float(before - case.air.pressure)
    return AirPath(flow, drop, leaving, lambda other: max(drop, 1e-9) * (other / flow) ** DROP_POWER)
