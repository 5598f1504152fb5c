"""The `sweep` command: plan the points, solve those without a stored result, and write the table and the report."""

import contextlib
import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam._version import __version__
from hxfoam.cfd.dialects import Release
from hxfoam.cfd.running.installation import find_openfoam, usable_release
from hxfoam.errors import InputError, NotConvergedError, SolverError, bad_input, quoted, suggestion
from hxfoam.inputs.document import CaseSource, Overrides, open_document, with_overrides
from hxfoam.model.case import Case
from hxfoam.results.keys.shared import FORMAT
from hxfoam.results.keys.sweep import SweepResult, SweepRow
from hxfoam.workflows.arguments import PathLike, check_count
from hxfoam.workflows.findings import announce
from hxfoam.workflows.output.fingerprint import Stamps
from hxfoam.workflows.sweep.batch import rate_batches
from hxfoam.workflows.sweep.folder import as_csv, claimed
from hxfoam.workflows.sweep.local import OnPointFinished, solve_locally
from hxfoam.workflows.sweep.neighbours import Neighbours
from hxfoam.workflows.sweep.points import Point, Vary, as_text, plan_points, without_remarks
from hxfoam.workflows.sweep.points_file import REMARK
from hxfoam.workflows.sweep.slurm import JobRegister, SlurmOptions, slurm_options, solve_on_slurm
from hxfoam.workflows.sweep.study import FAILED, QUEUED, PointResult, StaleResult, Study

SweepProgress = Callable[[int, int, int], None]
# If none of this many sampled points loads, an error that they share is taken to affect all points.
SAMPLED_POINTS = 24
# A sweep's status and exit status are the first of these that any of its points has.
STATUSES = QUEUED, FAILED, "not converged", "converged", "rated"
EXIT_STATUSES = SolverError.exit_status, InputError.exit_status, NotConvergedError.exit_status, 0
_MARKER = "the varied key"


def sweep(
    case: Case | CaseSource,
    out: PathLike,
    vary: Vary = (),
    *,
    points: PathLike | None = None,
    overrides: Overrides = (),
    model: str = "rate",
    jobs: int | None = None,
    np: int = 1,
    executor: str = "local",
    partition: str | None = None,
    account: str | None = None,
    time: str | int | None = None,
    wait: bool = True,
    progress: SweepProgress | None = None,
    openfoam: str | int | None = None,
) -> SweepResult:
    """Solve a case at many points, and write sweep.csv and report.html.

    A point that fails raises nothing: see its `status`, and the sweep's `exit_status`.

    Args:
        case: what `load` returned, or what it takes.
        out: the output folder: new, empty, or a sweep's own.
        vary: a mapping of dotted keys to their values, or `KEY=VALUES` strings. Several keys make a grid.
        points: a CSV file with a column for each key and a row for each point, which is crossed with `vary`.
        overrides: changes to every point, as for `load`.
        model: `rate` or `cfd`.
        jobs: how many points to solve at a time. By default enough to use all processors.
        np: the number of MPI ranks for each CFD point.
        executor: `local` or `slurm`.
        partition: the Slurm partition.
        account: the Slurm account.
        time: each Slurm job's limit: minutes, `2h` or `[DAYS-]HH:MM:SS`. By default an hour.
        wait: whether to wait for Slurm's jobs. If not, the same call collects them later.
        progress: called with the numbers of points done, failed and in all.
        openfoam: the release for CFD points, as for `run`. Points that another one solved are solved again.

    Raises:
        InputError: for an error that affects every point. Nothing was written.
        SolverError: if OpenFOAM or Slurm is needed and missing.
    """
    from hxfoam.workflows.sweep.page import render_sweep

    _check_options(model, executor, jobs, np)
    cluster = slurm_options(partition, account, time, wait) if executor == "slurm" else None
    if cluster is None and (partition or account or time or not wait):
        raise bad_input("sweep", "", "--partition, --account, --time and --no-wait need Slurm", "Add --executor slurm")
    document, file = (case.source.document, Path(case.source.file)) if isinstance(case, Case) else open_document(case)
    document = with_overrides(document, overrides, str(file))
    columns, rows = plan_points(vary, None if points is None else Path(points), document)
    plan = [without_remarks(row) for row in rows]
    release_here = _release_here(openfoam, model)
    # A cluster's nodes may have other releases than this machine, so they choose unless one is stated.
    release = release_here if cluster is None or openfoam is not None else None
    study = Study(file.absolute(), document, model, np, Path(out).resolve(), release, release_here)
    _check_points(study, plan)
    if model == "cfd" and any("flow" in with_overrides(document, point, file.name) for point in plan[:1]):
        study = replace(study, neighbours=Neighbours.of(plan))
    with claimed(study.folder):
        point_results = _with_release_warnings(_solve(study, plan, jobs, cluster, progress or (lambda *_: None)))
        record = _record(study, columns, rows, point_results)
        write_atomically(study.folder / "sweep.csv", as_csv(record["points"]))
        write_atomically(study.folder / "report.html", render_sweep(study, plan, point_results, record))
    return record


def _check_options(model: str, executor: str, jobs: int | None, ranks: int) -> None:
    for option, value, choices in (("--model", model, ("rate", "cfd")), ("--executor", executor, ("local", "slurm"))):
        if value not in choices:
            raise bad_input(option, "", f"{quoted(value)} is not known", suggestion(value, choices))
    check_count("--jobs", 1 if jobs is None else jobs, "processes")
    check_count("--np", ranks, "processes")
    if ranks > 1 and model != "cfd":
        raise bad_input("--np", "", "only the CFD runs on MPI ranks", "Add --model cfd, or use --jobs")


def _release_here(stated: str | int | None, model: str) -> Release | None:
    """Return the OpenFOAM release that would solve the points on this machine, or None."""
    if model != "cfd":
        if stated is not None:
            raise bad_input("--openfoam", "", "only the CFD runs OpenFOAM", "Add --model cfd, or leave it out")
        return None
    if stated is not None:
        return usable_release(stated)
    with contextlib.suppress(SolverError):  # OpenFOAM is needed only if a point is left to solve
        return find_openfoam().release
    return None


def _check_points(study: Study, plan: list[Point]) -> None:
    """Raise InputError for what affects every point, such as a misspelt key, before anything is written.

    Show the warnings of the checks that `run` makes first, for one point of each case or mesh.
    """
    file = study.file.name
    for point in {tuple(point): point for point in plan}.values():
        for key in point:  # a marker value disappears if a later key replaces this one
            marked = with_overrides(study.document, point | {key: {_MARKER: 0}}, file)
            if _MARKER not in repr(marked):
                raise bad_input(file, key, "another varied key replaces this one", "Vary only one of them")
    errors = []
    for point in [*plan[:: len(plan) // SAMPLED_POINTS + 1], plan[-1]]:
        try:
            announce([*study.checked(point), *_warnings_of_other_meshes(study, plan, point)])
            return
        except InputError as error:
            errors.append(error)
    if shared := [problem for problem in errors[0].problems if all(problem in e.problems for e in errors)]:
        raise InputError(*shared)
    if len(plan) < SAMPLED_POINTS:
        raise errors[0]


def _warnings_of_other_meshes(study: Study, plan: list[Point], checked: Point) -> Iterator[str]:
    """Yield the warnings of one point for each `flow.case` or `mesh.file` other than that of the `checked` point."""
    for key in ("flow.case", "mesh.file") if study.model == "cfd" else ():
        others = {str(point[key]): point for point in plan if key in point and point[key] != checked.get(key)}
        for name, point in others.items():
            with contextlib.suppress(InputError):  # that point will fail with it
                yield from (f"With {key} = {name}: {warning}" for warning in study.checked(point))


@dataclass
class _CollectedResults:
    """The results so far, by the index of the point. Each addition is reported to the progress callback."""

    total: int
    progress: SweepProgress
    point_results: dict[int, PointResult] = field(default_factory=dict)
    failed: int = 0

    def add(self, point_results: dict[int, PointResult]) -> None:
        self.point_results |= point_results
        self.failed += sum(point_result.status == FAILED for point_result in point_results.values())
        self.progress(len(self.point_results), self.failed, self.total)


def _solve(
    study: Study, plan: list[Point], jobs: int | None, cluster: SlurmOptions | None, progress: SweepProgress
) -> list[PointResult]:
    """Return each point's result: rated in a batch, stored by an earlier command, or solved on its own."""
    results = _CollectedResults(len(plan), progress)
    for batch in rate_batches(study, plan):  # these are not stored, since rating them again is quicker
        results.add(batch)
    indices = defaultdict(list)  # the indices of the points with each name; repeated points share one
    for index, point in enumerate(plan):
        if index not in results.point_results:
            indices[study.name_of(point)].append(index)

    reused: dict[int, PointResult] = {}
    unsolved: dict[str, Point] = {}
    stamp_cache: dict[str, Stamps] = {}
    reasons: Counter[str] = Counter()
    for name, (first, *_) in indices.items():
        stored = study.stored(plan[first], stamp_cache)
        if isinstance(stored, PointResult) and stored.status != FAILED:
            reused |= dict.fromkeys(indices[name], stored)
        else:
            unsolved[name] = plan[first]
        if isinstance(stored, StaleResult):
            reasons[stored.reason] += 1
    _log_reasons_to_solve_again(study, reasons, new_count=len(unsolved) - reasons.total())
    results.add(reused)
    if study.neighbours and unsolved:
        names = list(unsolved)
        unsolved = {names[i]: unsolved[names[i]] for i in study.neighbours.in_order(list(unsolved.values()))}

    _solve_singly(
        study,
        unsolved,
        jobs,
        cluster,
        lambda name, point_result: results.add(dict.fromkeys(indices[name], point_result)),
    )
    return [results.point_results.get(index) or PointResult(QUEUED) for index in range(len(plan))]


def _log_reasons_to_solve_again(study: Study, reasons: Counter[str], new_count: int) -> None:
    """Log why stored results are not reused.

    `reasons` counts the points with stale results, and `new_count` those with none.
    """
    log = logging.getLogger("hxfoam")
    for reason, count in reasons.items():
        log.warning("note: %s solved again, since %s.", "1 point is" if count == 1 else f"{count} points are", reason)
    if new_count and study.has_points_of_first_releases():
        log.warning("note: this folder has points that hxfoam 0.1.0 solved, and those are not reused.")


def _solve_singly(
    study: Study, points: dict[str, Point], jobs: int | None, cluster: SlurmOptions | None, finished: OnPointFinished
) -> None:
    """Solve the points one by one, on Slurm or on this machine."""
    job_register = JobRegister(study)
    if cluster:
        solve_on_slurm(job_register, points, cluster, jobs, finished)
    elif points:
        if points.keys() & job_register.jobs.keys() and points.keys() & job_register.active_points():
            remedy = f"Add --executor slurm to collect them, or run `scancel --name {job_register.job_name}`"
            raise bad_input(study.folder, "", "Slurm jobs are at work on these points", remedy)
        if study.model == "cfd":
            find_openfoam(study.ranks, study.release)
        solve_locally(study, points, jobs, finished)


def _with_release_warnings(point_results: list[PointResult]) -> list[PointResult]:
    """Add a warning to each result if a cluster's nodes solved the points with different OpenFOAM releases."""
    releases = sorted({point_result.openfoam for point_result in point_results if point_result.openfoam})
    if len(releases) < 2:
        return point_results
    warning = f"The points were solved by OpenFOAM {' and '.join(releases)}. Choose one with --openfoam."
    return [replace(point_result, warnings=[*point_result.warnings, warning]) for point_result in point_results]


def _rows(study: Study, columns: list[str], plan: list[Point], point_results: list[PointResult]) -> Iterator[SweepRow]:
    """Yield the rows of sweep.csv, with None for a value that a point lacks.

    `columns` are the varied keys and remarks.
    """
    layouts = dict.fromkeys(tuple(point_result.figures) for point_result in point_results)
    blanks: SweepRow = dict.fromkeys(key for layout in layouts for key in layout)
    for point, point_result in zip(plan, point_results, strict=True):
        row: SweepRow = {key: as_text(point.get(key, "")) for key in columns}
        row |= {"status": point_result.status, "error": point_result.error, **blanks, **point_result.figures}
        if study.model == "cfd":
            folder = f"points/{study.name_of(without_remarks(point))}"
            row["folder"] = folder if (study.folder / folder).is_dir() else ""
        if study.neighbours:
            row["started_from"] = point_result.started_from or ""
        row["warnings"] = " ".join(point_result.warnings)
        yield row


def _record(study: Study, columns: list[str], plan: list[Point], point_results: list[PointResult]) -> SweepResult:
    counts = Counter(point_result.status for point_result in point_results)
    codes = {point_result.exit_status for point_result in point_results}
    return {
        "format": FORMAT,
        "version": __version__,
        "name": str(study.document.get("name") or study.file.stem),
        "model": study.model,
        "status": next(status for status in STATUSES if status in counts),
        "exit_status": 0 if QUEUED in counts else next(code for code in EXIT_STATUSES if code in codes),
        "counts": dict(counts),
        "keys": [key for key in columns if not key.startswith(REMARK)],
        "points": list(_rows(study, columns, plan, point_results)),
    }
