"""The last steps of `run` and `post`, which turn a measured CFD solution into results."""

from pathlib import Path

from hxfoam.cfd.meshing.quality import mesh_findings
from hxfoam.cfd.setup import CaseSetup
from hxfoam.errors import NotConvergedError
from hxfoam.results.case_results import CONVERGENCE_REMEDY, CaseResults
from hxfoam.results.keys.case import MeshStudyRecord, Result
from hxfoam.solving.solution import DuctSolution
from hxfoam.workflows.duct_views import duct_views


def solved_results(setup: CaseSetup, solution: DuctSolution, foam: Path, study: MeshStudyRecord | None) -> CaseResults:
    """Return the results of the OpenFOAM case in `foam`, with the report's views and the mesh quality findings."""
    warnings, remarks = mesh_findings(foam)
    return CaseResults(
        rating=solution.rating_on_cfd_inflow(),
        solution=solution,
        views=duct_views(setup.rating.case, solution.air),
        mesh_warnings=(*setup.mesh_warnings, *warnings),
        mesh_remarks=tuple(remarks),
        mesh_study=study,
    )


def require_converged(result: Result, folder: Path) -> None:
    """Raise NotConvergedError unless the result, which has been written to `folder`, converged."""
    if result["status"] != "converged":
        failure = result["warnings"][0].removesuffix(f" {CONVERGENCE_REMEDY}")
        raise NotConvergedError(
            f"{failure} The results in {folder} are marked so. See the convergence charts in "
            "report.html; if they are still falling, raise solver.max_iterations.",
            dict(result),
        )
