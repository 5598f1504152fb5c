"""The `run` command: rate the case, generate and solve it in OpenFOAM, measure the solution, and report."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from hxfoam.cfd.meshing.quality import check_mesh
from hxfoam.cfd.running.installation import Installation, find_openfoam, note_if_untried
from hxfoam.cfd.running.jobs import releases_that_solved
from hxfoam.cfd.running.times import unfinished_times
from hxfoam.cfd.setup import CaseSetup
from hxfoam.errors import SolverError, bad_input
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.model.case import Case
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import MeshStudyRecord, Result
from hxfoam.solving.flow_source import Progress, converge
from hxfoam.solving.generated_case.mesh_study import other_meshes, study_meshes
from hxfoam.solving.generated_case.solver import GeneratedCase
from hxfoam.workflows.arguments import PathLike, check_count
from hxfoam.workflows.duct_checks import setup_warnings
from hxfoam.workflows.findings import announce
from hxfoam.workflows.generate import plan_setup, refuse_saved_air, stage_of, write_foam_case
from hxfoam.workflows.output.folder import CASE_FOLDER, StagingFolder
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.safety import refuse_code
from hxfoam.workflows.report_preloading import preparing_the_report
from hxfoam.workflows.result_files import write_results
from hxfoam.workflows.solved_case import require_converged, solved_results
from hxfoam.workflows.user_case.commands import run_in_user_case
from hxfoam.workflows.user_case.plan import plan_run


def run(
    case: Case | CaseSource,
    out: PathLike,
    np: int = 1,
    progress: Callable[[Progress], None] | None = None,
    *,
    mesh_study: bool = False,
    openfoam: str | int | None = None,
) -> Result:
    """Rate, generate, solve, measure and report. An interrupted run of the same case is resumed.

    With `[flow]`, solve the cores in a copy of your own OpenFOAM case instead. The checks of `check` come first, and
    their warnings go to the logger `hxfoam` before anything is solved.

    Args:
        case: what `load` returned, or what it takes.
        out: the output folder: new, empty, or written by hxfoam.
        np: the number of MPI ranks.
        progress: called at each iteration with an object that has `iteration`, `duty` in W and `drop` in Pa.
        mesh_study: whether to solve a coarser and a finer mesh too, to estimate the discretisation error.
        openfoam: the installed release to use, such as "v2412" or 13. By default the sourced or installed one.

    Raises:
        InputError: if the case cannot be used. Nothing was solved.
        SolverError: if OpenFOAM is missing or fails.
        NotConvergedError: after writing results that did not converge.
    """
    case = as_case(case)
    check_count("--np", np, "MPI ranks")
    refuse_saved_air(case)
    if case.flow:
        if mesh_study:
            raise bad_input(case.source.file, "--mesh-study", "the mesh is your case's own", "Leave the option out")
        plan = plan_run(case, np, openfoam)
        announce(plan.findings.all_warnings())
        result = run_in_user_case(plan, Path(out), openfoam, progress or (lambda _: None))
        require_converged(result, Path(out))
        return result
    foam = find_openfoam(np, openfoam)
    setup = plan_setup(case, np, foam.release)
    if mesh_study:
        other_meshes(setup)  # raises InputError now if the mesh study is impossible
    announce(setup_warnings(setup))
    return run_in_duct(foam, setup, Path(out), progress or (lambda _: None), mesh_study)


def run_in_duct(
    foam: Installation, setup: CaseSetup, out: Path, show_progress: Callable[[Progress], None], mesh_study: bool = False
) -> Result:
    """Write and solve hxfoam's own case, in a generated duct or on the user's mesh, and write the results."""
    note_if_untried(foam.release)
    with claim(out, CASE_FOLDER) as folder:
        stage = stage_of(setup, folder)
        try:
            _write_or_resume(setup, stage)
            results = _solve(foam, setup, stage, show_progress, mesh_study)
            result = write_results(results, stage.path)
        except SolverError as error:
            if stage.path == folder:
                raise
            raise SolverError(f"{error}\nThe results in {folder} are still those of the run before.") from None
        stage.publish()
    require_converged(result, folder)
    return result


def _write_or_resume(setup: CaseSetup, stage: StagingFolder) -> None:
    """Write the OpenFOAM case, unless the staging folder holds one that can be resumed.

    An existing case may have been edited, so it is solved only if it holds no code. It is not resumed if its Allrun was
    run with another OpenFOAM release than it was written for.
    """
    if stage.resumable and releases_that_solved(stage.foam, setup.layout) <= {setup.release}:
        refuse_code(stage.foam, unfinished_times(stage.foam))
    else:
        write_foam_case(setup, stage)


def _solve(
    openfoam: Installation,
    setup: CaseSetup,
    stage: StagingFolder,
    show_progress: Callable[[Progress], None],
    mesh_study: bool,
) -> CaseResults:
    """Run the coupling iterations to convergence, and then the mesh study if one is asked for."""
    case = setup.rating.case
    study = None
    with stage.solving(), preparing_the_report():
        if case.user_mesh or case.obstacles:
            check_mesh(openfoam, stage.foam, case.source.file)
        solution = converge(GeneratedCase.open(openfoam, setup, stage.foam, show_progress))
        if mesh_study:
            study = study_meshes(openfoam, setup, solution, stage.foam / "study", show_progress)
    return solved_results(setup, solution, stage.foam, cast(MeshStudyRecord | None, study))
