"""The entry points of `run` and `post` for a case with [flow], which manage its output folder."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hxfoam._files import remove
from hxfoam.cfd.running.installation import Installation, ReleaseName, find_openfoam, note_if_untried
from hxfoam.cfd.running.process import DIVERGENCE_REMEDY
from hxfoam.errors import HxfoamError, InputError, SolverError
from hxfoam.measure.views.views import Views
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.model.case import Case
from hxfoam.results.case_results import CaseResults
from hxfoam.results.flow import FlowResults
from hxfoam.results.keys.case import Result
from hxfoam.solving.flow_source import Progress
from hxfoam.solving.user_case.checkpoint import Checkpoint, load_checkpoint
from hxfoam.workflows.output.fingerprint import flow_fingerprint
from hxfoam.workflows.output.folder import CASE_FOLDER, StagingFolder, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.manifest import STORED_CORES
from hxfoam.workflows.result_files import write_results
from hxfoam.workflows.user_case.coupled_run import FLOW, UserCaseRun
from hxfoam.workflows.user_case.plan import UserCasePlan, using_parameters
from hxfoam.workflows.user_case.stored_cores import measure_stored_cores, store_cores, stored_views
from hxfoam.workflows.user_case.warm_start import SolvedPoint, Start


def run_in_user_case(
    plan: UserCasePlan,
    out: Path,
    release: ReleaseName | None,
    show_progress: Callable[[Progress], None],
    solved_points: Iterable[SolvedPoint] = (),
) -> Result:
    """Solve the cores in a copy of the user's case, and write the results.

    An interrupted run is resumed if nothing that it depends on has changed. A new one starts from the first of
    `solved_points` that suits it.
    """
    case = plan.case
    foam = find_openfoam(plan.ranks, release)
    note_if_untried(foam.release)
    with claim(out, CASE_FOLDER) as folder:
        settings = {"ranks": plan.ranks, "openfoam": str(foam.dialect.release), "flow": flow_fingerprint(case)}
        stage = stage_for(folder, case.source, **settings)
        checkpoint = load_checkpoint(stage.foam / FLOW) if stage.resumable else None
        try:
            flow, views = _solve(plan, foam, stage, show_progress, checkpoint, solved_points)
        except HxfoamError as error:
            if not _may_come_from_warm_start(error, stage.foam / FLOW):
                raise
            remove(stage.foam)
            flow, views = _solve(plan, foam, stage, show_progress, None, ())
            flow.facts.notes.append("A start from another point's solution failed, so it started from the case's own.")
        with stage.solving(may_be_edited=False), _using_the_copy(stage):
            store_cores(flow, views, stage.path / STORED_CORES)
        result = write_results(_results(flow, views, stage.path), stage.path)
        stage.publish()
    return result


def _solve(
    plan: UserCasePlan,
    foam: Installation,
    stage: StagingFolder,
    show_progress: Callable[[Progress], None],
    checkpoint: Checkpoint | None,
    solved_points: Iterable[SolvedPoint],
) -> tuple[FlowResults, Views | None]:
    if checkpoint is None:
        stage.start(plan.case.source)
        stage.foam.mkdir()
        stage.mark_generated()
    with stage.solving(may_be_edited=False), _using_the_copy(stage):
        return UserCaseRun.prepare(plan, foam, stage.foam, show_progress, checkpoint, solved_points).solve()


@contextmanager
def _using_the_copy(stage: StagingFolder) -> Iterator[None]:
    try:
        yield
    except (OSError, FoamFileError) as error:
        raise SolverError(f"The copy of the case in {stage.foam} cannot be used: {error}.") from None


def _may_come_from_warm_start(error: HxfoamError, copy: Path) -> bool:
    """Tell whether a run that started from another point diverged, or found air that a core cannot be rated on."""
    start = Start.load(copy)
    return bool(start and start.solved_point) and (isinstance(error, InputError) or DIVERGENCE_REMEDY in str(error))


def post_user_case(case: Case, folder: Path) -> Result:
    """Measure the cores' stored sub-mesh again, and rewrite the results. `case` is the folder's stored case."""
    case = using_parameters(case)
    try:
        return write_results(_results(measure_stored_cores(case), stored_views(case), folder), folder)
    except (ValueError, TypeError, KeyError, AttributeError, StopIteration) as error:
        raise SolverError(f"The solution in {folder} cannot be read ({error}). Solve it again.") from error


def _results(flow: FlowResults, views: Views | None, folder: Path) -> CaseResults:
    return CaseResults(
        flow.solution.rating_on_cfd_inflow(), flow.solution, views, flow=flow.with_solver_log(folder / "foam" / FLOW)
    )
