"""The last steps of `run` and `post`, which turn a measured CFD solution into results."""

from pathlib import Path

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.quality import mesh_findings
from hxfoam.cfd.setup import CaseSetup
from hxfoam.errors import NotConvergedError
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.results.case_results import CONVERGENCE_REMEDY, CaseResults
from hxfoam.results.keys.case import MeshStudyRecord, Result
from hxfoam.solving.solution import DuctSolution

WIDTH, HEIGHT = 1, 2  # the indices of a core's axes


def solved_results(setup: CaseSetup, solution: DuctSolution, foam: Path, study: MeshStudyRecord | None) -> CaseResults:
    """Return the results of the OpenFOAM case in `foam`, with the report's views and the mesh quality findings."""
    warnings, remarks = mesh_findings(foam)
    return CaseResults(
        rating=solution.rating_on_cfd_inflow(),
        solution=solution,
        views=_views(setup.rating.case, solution.air),
        mesh_warnings=(*setup.mesh_warnings, *warnings),
        mesh_remarks=tuple(remarks),
        mesh_study=study,
    )


def _views(case: Case, air: Region) -> Views:
    """Return the report's views of the air flow.

    In a straight duct the cutting plane runs along the tubes, where the temperatures change most. In any other duct it
    is vertical, and passes through the first round fan or else the centre of the first core.
    """
    frames = [frame_of(case, core) for core in case.cores]
    normal_axis = HEIGHT if case.is_straight and not case.cores[0].arrangement.vertical else WIDTH
    plane_point = frames[0].corners.mean(axis=0)
    if case.shroud:
        plane_point[1:] = case.shroud.centres[0]
    whole_region = SubdomainAir(air.mesh, air.cells("U"), air.cells("T"), air.cells("p") - case.air.pressure)
    return views_of([whole_region], frames, normal_axis, plane_point)


def require_converged(result: Result, folder: Path) -> None:
    """Raise NotConvergedError unless the result, which has been written to `folder`, converged."""
    if result["status"] != "converged":
        failure = result["warnings"][0].removesuffix(f" {CONVERGENCE_REMEDY}")
        raise NotConvergedError(
            f"{failure} The results in {folder} are marked so. See the convergence charts in "
            "report.html; if they are still falling, raise solver.max_iterations.",
            dict(result),
        )
