"""Evaluating a generated case: measure its solution, rate the cores on that air, and update the settings."""

from dataclasses import replace
from pathlib import Path

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.choice import coupling_of
from hxfoam.cfd.couplings.coupling import SolvedCore
from hxfoam.cfd.dialects import Dialect
from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.names import AIR, region_of
from hxfoam.cfd.running.jobs import jobs
from hxfoam.cfd.running.times import latest_time
from hxfoam.errors import SolverError
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch, core_cells
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.duct_flow import MeasuredDuctFlow, density_error, measure_duct_flow
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.zone import measure_zone
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.region import Region, read_region
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import as_submesh
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Values
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.measured_air import elements_of, settled_on
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.solving.generated_case.fans import evaluate_shroud
from hxfoam.solving.generated_case.settings import DENSITY_TOLERANCE, update_settings
from hxfoam.solving.solution import CfdRun, DuctSolution

# Near the operating point, a duct's pressure drop goes with this power of the flow. The value affects only how
# quickly a fan's operating point is found.
PRESSURE_DROP_EXPONENT = 1.7


def evaluate_solution(rating: Rating, folder: Path, layout: CaseLayout) -> DuctSolution:
    """Evaluate the last complete solution in an OpenFOAM case. Raise SolverError if there is none, or it is damaged."""
    time = latest_time(folder)
    if time == 0:
        raise SolverError(f"{folder} holds no complete solution. Run its Allrun, or `hxfoam run`, first.")
    try:
        return _evaluate(rating, folder, layout, time)
    except (OSError, ValueError, KeyError, IndexError, StopIteration) as error:
        raise SolverError(f"The solution in {folder} cannot be read ({error}). Solve it again.") from error


def read_coolant(dialect: Dialect, folder: Path, core: Core, time: int) -> Region:
    """Read a core's coolant region, with its conductance per volume as the field `conductance`."""
    name = region_of(core)
    conductance = dialect.conductance_file(folder, name, time)
    return replace(read_region(folder, name, time), elsewhere={"conductance": conductance})


def _evaluate(rating: Rating, folder: Path, layout: CaseLayout, time: int) -> DuctSolution:
    case = rating.case
    air = read_region(folder, AIR, time)
    zones = {core.name: air.mesh.zones[core.word] for core in case.cores}
    fields = SolvedAir(Subdomains((folder,), AIR, str(time)), case.air).fields(as_submesh(air.mesh, zones))
    coolants = [read_coolant(layout.dialect, folder, core, time) for core in case.cores]
    cores = _evaluate_cores(rating, layout, fields, coolants)
    shroud = evaluate_shroud(rating, air, fields) if case.shroud else None
    path = shroud.path if shroud else _air_path(measure_duct_flow(case, air, fields))
    updated_settings, mismatches = update_settings(rating, cores, path)
    if shroud:
        updated_settings = replace(updated_settings, fans=shroud.updated_settings)
        mismatches += shroud.mismatches

    flow, heat = jobs(rating, folder, layout)
    times = {flow: latest_time(flow.folder), heat: time}
    histories = {job: job.history(last) for job, last in times.items()}
    if layout.flow_apart:
        error = density_error(case, fields, Region(air.mesh, flow.folder / str(times[flow])))
        mismatches.append(Mismatch("the air's density differs from that at its temperature", error, DENSITY_TOLERANCE))
    monitors_converged = all(
        not history.unconverged(job.monitors) and history.iterations[-1] == times[job]
        for job, history in histories.items()
    )
    logs = {job: log for job in times if (log := job.read_log())}
    stalled = [residual for job, log in logs.items() for residual in job.stalled_residuals(log)]
    run = CfdRun(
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
        monitors_converged=monitors_converged,
        solver_logs=list(logs.values()),
        stalled_residuals=stalled if len(logs) == len(times) else None,
        updated_settings=updated_settings,
    )


def _evaluate_cores(rating: Rating, layout: CaseLayout, air: AirFields, regions: list[Region]) -> list[MeasuredCore]:
    """Measure and rate each core.

    A heat source takes its coolant from its circuit, as that is balanced on the measured air. So the cores with a
    solved coolant are measured first.
    """
    case = rating.case
    couplings = [coupling_of(rated, layout) for rated in rating.cores]
    solved = [_solved_core(case, rated, air, region) for rated, region in zip(rating.cores, regions, strict=True)]
    results = dict(enumerate(rated.elements for rated in rating.cores))

    def measure(index: int) -> MeasuredCore:
        return couplings[index].measure(rating.cores[index], elements_of(rating, index, results[index]), solved[index])

    measured = {index: measure(index) for index, core in enumerate(case.cores) if couplings[index].solved_regions(core)}
    results |= {index: core.cfd for index, core in measured.items()}
    inflows = {
        index: solved[index].air.inflow.on_face(core.width, core.height)
        for index, core in enumerate(case.cores)
        if index not in measured and case.circuit_of(index)
    }
    results |= settled_on(rating, results, inflows) if inflows else {}
    return [measured.get(index) or measure(index) for index in range(len(case.cores))]


def _solved_core(case: Case, rated: CoreRating, air: AirFields, region: Region) -> SolvedCore:
    is_adopted = bool(case.user_mesh or case.obstacles)
    cells = core_cells(air.mesh, rated.core, frame_of(case, rated.core), is_generated=not is_adopted)
    cells = cells.with_tube_flows(rated.elements.performance.tubes)
    zone = measure_zone(air, cells.cells, find_zone_boundary(air.mesh, cells.cells), cells.frame)
    return SolvedCore(cells, zone, zone.inflow.mean(case.air), air.temperature[cells.cells.labels], region, is_adopted)


def _air_path(duct: MeasuredDuctFlow) -> AirPath:
    """Return the measured air path, with a power law for its pressure drop at other mass flows."""

    def pressure_drop_at(mass_flow: Values) -> Values:
        return max(duct.pressure_drop, 1e-9) * (mass_flow / duct.mass_flow) ** PRESSURE_DROP_EXPONENT

    return AirPath(duct.mass_flow, duct.pressure_drop, duct.outlet_temperature, pressure_drop_at)
