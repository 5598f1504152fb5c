"""The `generate` command, which writes the OpenFOAM case. Its steps are also the first steps of `run`."""

from pathlib import Path

from hxfoam.cfd.dialects import Release
from hxfoam.cfd.running.installation import note_if_untried, release_to_write
from hxfoam.cfd.setup import CaseSetup
from hxfoam.cfd.writing.case import write_case
from hxfoam.errors import bad_input
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.model.case import Case
from hxfoam.rating.system import rate_case
from hxfoam.warning import to_stored
from hxfoam.workflows.arguments import PathLike, check_count
from hxfoam.workflows.duct_checks import inspect_own_mesh, with_leak_warnings
from hxfoam.workflows.output.folder import CASE_FOLDER, StagingFolder, stage_for
from hxfoam.workflows.output.locking import claim


def generate(case: Case | CaseSource, out: PathLike, np: int = 1, *, openfoam: str | int | None = None) -> Path:
    """Write the OpenFOAM case without solving it.

    Args:
        case: what `load` returned, or what it takes.
        out: the output folder: new, empty, or written by hxfoam.
        np: the number of MPI ranks that its Allrun is to use.
        openfoam: the release to write for, such as "v2412" or 13, installed or not. By default the one that would run.

    Returns:
        The OpenFOAM case's folder, which is `foam/` in `out`.

    Raises:
        InputError: if the case cannot be used.
    """
    setup = plan_setup(as_case(case), np, release_to_write(openfoam))
    note_if_untried(setup.release)
    with claim(Path(out), CASE_FOLDER) as folder:
        stage = stage_of(setup, folder)
        write_foam_case(setup, stage)
        stage.publish()
    return folder / "foam"


def refuse_saved_air(case: Case) -> None:
    """Raise InputError if the case takes its air from finished runs, and so has nothing for the CFD to solve."""
    if case.saved_air:
        remedy = "Use `hxfoam rate`, or `hxfoam sweep` without --model cfd; or remove flow.results"
        raise bad_input(case.source.file, "flow.results", "saved air takes the place of the CFD", remedy)


def plan_setup(
    case: Case, ranks: int, release: Release, inspected: dict[str, CoreInspection] | None = None
) -> CaseSetup:
    """Rate the case and plan its mesh, so that any input error is raised before anything is written.

    The cores in an own mesh are inspected, unless they have been.
    """
    check_count("--np", ranks, "MPI ranks")
    refuse_saved_air(case)
    if case.flow:
        remedy = "Use `hxfoam run`, with flow.solve = false if you solve the flow yourself"
        raise bad_input(
            case.source.file,
            "flow",
            "your own case can be solved only while hxfoam runs the coupling iterations",
            remedy,
        )
    if case.user_mesh:
        case = with_leak_warnings(case, inspected or inspect_own_mesh(case))
    setup = CaseSetup(rate_case(case), ranks, release)
    _ = setup.mesh_warnings  # plans the mesh
    return setup


def stage_of(setup: CaseSetup, folder: Path) -> StagingFolder:
    """Return the staging folder in which this case is written and solved until its result is published."""
    case = setup.rating.case
    user_mesh = case.user_mesh
    return stage_for(
        folder,
        case.source,
        ranks=setup.ranks,
        mesh=user_mesh and user_mesh.digest,
        openfoam=str(setup.release),
        mesh_warnings=to_stored(user_mesh.warnings) if user_mesh else (),
    )


def write_foam_case(setup: CaseSetup, stage: StagingFolder) -> None:
    """Store the inputs in the staging folder, and write the OpenFOAM case there."""
    stage.start(setup.rating.case.source)
    write_case(setup, stage.foam)
    stage.mark_generated()
