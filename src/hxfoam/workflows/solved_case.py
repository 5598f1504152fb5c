"""The last steps of `run` and `post`: from a measured solution to its results."""

from pathlib import Path

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.meshing.quality import mesh_findings
from hxfoam.cfd.setup import Setup
from hxfoam.errors import NotConvergedError
from hxfoam.measure.views.air_part import AirPart
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import MeshStudyRecord, Result
from hxfoam.solving.solution import DuctSolution

WIDTH, HEIGHT = 1, 2  # a core's axes


def solved_results(setup: Setup, solution: DuctSolution, foam: Path, study: MeshStudyRecord | None) -> CaseResults:
    """The solution of the OpenFOAM case in `foam`, with views of it and what is known of its mesh."""
    warnings, remarks = mesh_findings(foam)
    return CaseResults(
        rating=solution.checked(),
        solution=solution,
        views=_views(setup.rating.case, solution.air),
        mesh_warnings=(*setup.mesh_warnings, *warnings),
        mesh_remarks=tuple(remarks),
        mesh_study=study,
    )


def _views(case: Case, air: Region) -> Views:
    """In a straight duct the section runs along the tubes, where the temperatures change most.

    In any other it is upright, and goes through the first round fan or else the first core's middle.
    """
    frames = [frame_of(case, core) for core in case.cores]
    across = HEIGHT if case.is_straight and not case.cores[0].arrangement.vertical else WIDTH
    through = frames[0].corners.mean(axis=0)
    if case.shroud:
        through[1:] = case.shroud.centres[0]
    whole = AirPart(air.mesh, air.cells("U"), air.cells("T"), air.cells("p") - case.air.pressure)
    return views_of([whole], frames, across, through)


def require_converged(result: Result, folder: Path) -> None:
    """Raise NotConvergedError unless the result, which has been written to `folder`, converged."""
    if result["status"] != "converged":
        raise NotConvergedError(
            f"{result['warnings'][0]} The results in {folder} are marked so. See the convergence charts in "
            "report.html; if they are still falling, raise solver.max_iterations.",
            dict(result),
        )
