"""The sweep: plan the points, solve those that are not done, and write the table and the report."""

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
from hxfoam.workflows.output.fingerprint import Stamps
from hxfoam.workflows.sweep.batch import rate_batches
from hxfoam.workflows.sweep.destination import as_csv, claimed
from hxfoam.workflows.sweep.local import Finished, solve_locally
from hxfoam.workflows.sweep.points import Point, Vary, as_text, plan_points, without_remarks
from hxfoam.workflows.sweep.points_file import REMARK
from hxfoam.workflows.sweep.slurm import Cluster, Ledger, cluster_of, solve_on_slurm
from hxfoam.workflows.sweep.study import FAILED, QUEUED, Answer, Stale, Study

Progress = Callable[[int, int, int], None]
# So many points are tried for one that loads, before a fault is taken to spoil them all.
TRIED = 24
# The sweep has the first of these that any of its points has.
STATUSES = QUEUED, FAILED, "not converged", "converged", "rated"
EXIT_STATUSES = SolverError.exit_status, InputError.exit_status, NotConvergedError.exit_status, 0
_MARK = "the varied key"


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
    progress: Progress | None = None,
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
        jobs: how many points to solve at a time. By default enough to fill the cores.
        np: the number of MPI ranks for each CFD point.
        executor: `local` or `slurm`.
        partition: for Slurm.
        account: for Slurm.
        time: each Slurm job's limit: minutes, `2h` or `[DAYS-]HH:MM:SS`. By default an hour.
        wait: whether to wait for Slurm's jobs. If not, the same call collects them later.
        progress: called with the numbers of points done, failed and in all.
        openfoam: the release for CFD points, as for `run`. Points that another one solved are solved again.

    Raises:
        InputError: for a fault that spoils every point. Nothing was written.
        SolverError: if OpenFOAM or Slurm is needed and missing.
    """
    from hxfoam.workflows.sweep.page import render_sweep

    _check_options(model, executor, jobs, np)
    cluster = cluster_of(partition, account, time, wait) if executor == "slurm" else None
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
    with claimed(study.folder):
        answers = _with_release_warnings(_solve(study, plan, jobs, cluster, progress or (lambda *_: None)))
        record = _record(study, columns, rows, answers)
        write_atomically(study.folder / "sweep.csv", as_csv(record["points"]))
        write_atomically(study.folder / "report.html", render_sweep(study, plan, answers, record))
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
    """The release that would solve the points on this machine."""
    if model != "cfd":
        if stated is not None:
            raise bad_input("--openfoam", "", "only the CFD runs OpenFOAM", "Add --model cfd, or leave it out")
        return None
    if stated is not None:
        return usable_release(stated)
    with contextlib.suppress(SolverError):  # it is missed only if a point is left to solve
        return find_openfoam().release
    return None


def _check_points(study: Study, plan: list[Point]) -> None:
    """Refuse what would spoil every point, such as a misspelt key, before anything is written."""
    file = study.file.name
    for point in {tuple(point): point for point in plan}.values():
        for key in point:  # a key that a later one replaces leaves no trace
            marked = with_overrides(study.document, point | {key: {_MARK: 0}}, file)
            if _MARK not in repr(marked):
                raise bad_input(file, key, "another varied key replaces this one", "Vary only one of them")
    errors = []
    for point in [*plan[:: len(plan) // TRIED + 1], plan[-1]]:
        try:
            study.load(point)
            return
        except InputError as error:
            errors.append(error)
    if shared := [problem for problem in errors[0].problems if all(problem in e.problems for e in errors)]:
        raise InputError(*shared)
    if len(plan) < TRIED:
        raise errors[0]


@dataclass
class _Tally:
    """The answers so far, by the point's index."""

    total: int
    progress: Progress
    answers: dict[int, Answer] = field(default_factory=dict)
    failed: int = 0

    def add(self, answers: dict[int, Answer]) -> None:
        self.answers |= answers
        self.failed += sum(answer.status == FAILED for answer in answers.values())
        self.progress(len(self.answers), self.failed, self.total)


def _solve(
    study: Study, plan: list[Point], jobs: int | None, cluster: Cluster | None, progress: Progress
) -> list[Answer]:
    """Each point's answer: from a batch, from an earlier command, or solved on its own."""
    tally = _Tally(len(plan), progress)
    for batch in rate_batches(study, plan):  # quicker to rate again than to keep
        tally.add(batch)
    indices = defaultdict(list)  # of the points that have each name
    for index, point in enumerate(plan):
        if index not in tally.answers:
            indices[study.name_of(point)].append(index)

    kept: dict[int, Answer] = {}
    left: dict[str, Point] = {}
    known: dict[str, Stamps] = {}
    reasons: Counter[str] = Counter()
    for name, (first, *_) in indices.items():
        stored = study.stored(plan[first], known)
        if isinstance(stored, Answer) and stored.status != FAILED:
            kept |= dict.fromkeys(indices[name], stored)
        else:
            left[name] = plan[first]
        if isinstance(stored, Stale):
            reasons[stored.reason] += 1
    _say_why(study, reasons, new_count=len(left) - reasons.total())
    tally.add(kept)

    _solve_singly(study, left, jobs, cluster, lambda name, answer: tally.add(dict.fromkeys(indices[name], answer)))
    return [tally.answers.get(index) or Answer(QUEUED) for index in range(len(plan))]


def _say_why(study: Study, reasons: Counter[str], new_count: int) -> None:
    """`reasons` counts the points whose stored answers are stale, and `new_count` those that have none."""
    log = logging.getLogger("hxfoam")
    for reason, count in reasons.items():
        log.warning("note: %s solved again, since %s.", "1 point is" if count == 1 else f"{count} points are", reason)
    if new_count and study.has_points_of_first_releases():
        log.warning("note: this folder has points that hxfoam 0.1.0 solved, and those are not reused.")


def _solve_singly(
    study: Study, points: dict[str, Point], jobs: int | None, cluster: Cluster | None, finished: Finished
) -> None:
    ledger = Ledger(study)
    if cluster:
        solve_on_slurm(ledger, points, cluster, jobs, finished)
    elif points:
        if points.keys() & ledger.jobs.keys() and points.keys() & ledger.live():
            remedy = f"Add --executor slurm to collect them, or run `scancel --name {ledger.job_name}`"
            raise bad_input(study.folder, "", "Slurm jobs are at work on these points", remedy)
        if study.model == "cfd":
            find_openfoam(study.ranks, study.release)
        solve_locally(study, points, jobs, finished)


def _with_release_warnings(answers: list[Answer]) -> list[Answer]:
    """A cluster's nodes may have solved the points with different releases of OpenFOAM."""
    releases = sorted({answer.openfoam for answer in answers if answer.openfoam})
    if len(releases) < 2:
        return answers
    warning = f"The points were solved by OpenFOAM {' and '.join(releases)}. Choose one with --openfoam."
    return [replace(answer, warnings=[*answer.warnings, warning]) for answer in answers]


def _rows(study: Study, columns: list[str], plan: list[Point], answers: list[Answer]) -> Iterator[SweepRow]:
    """All have the same columns, with None for a figure that a point lacks. `columns` are keys and remarks."""
    layouts = dict.fromkeys(tuple(answer.figures) for answer in answers)
    blanks: SweepRow = dict.fromkeys(key for layout in layouts for key in layout)
    for point, answer in zip(plan, answers, strict=True):
        row: SweepRow = {key: as_text(point.get(key, "")) for key in columns}
        row |= {"status": answer.status, "error": answer.error, **blanks, **answer.figures}
        if study.model == "cfd":
            folder = f"points/{study.name_of(without_remarks(point))}"
            row["folder"] = folder if (study.folder / folder).is_dir() else ""
        row["warnings"] = " ".join(answer.warnings)
        yield row


def _record(study: Study, columns: list[str], plan: list[Point], answers: list[Answer]) -> SweepResult:
    counts = Counter(answer.status for answer in answers)
    codes = {answer.exit_status for answer in answers}
    return {
        "format": FORMAT,
        "version": __version__,
        "name": str(study.document.get("name") or study.file.stem),
        "model": study.model,
        "status": next(status for status in STATUSES if status in counts),
        "exit_status": 0 if QUEUED in counts else next(code for code in EXIT_STATUSES if code in codes),
        "counts": dict(counts),
        "keys": [key for key in columns if not key.startswith(REMARK)],
        "points": list(_rows(study, columns, plan, answers)),
    }
