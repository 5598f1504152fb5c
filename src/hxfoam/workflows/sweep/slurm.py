"""Solving the points of a sweep as a Slurm job array, through submitit.

Jobs store their results in the sweep's folder. The file slurm/jobs.json there records which job has which point, so any
later command can collect them. Job states come from squeue, since submitit's sacct needs an accounting database.
"""

import contextlib
import hashlib
import json
import math
import re
import shutil
import subprocess
import time
from dataclasses import dataclass

from hxfoam._files import uninterrupted, write_atomically
from hxfoam.errors import SolverError, bad_input, quoted
from hxfoam.workflows.output.fingerprint import Stamps
from hxfoam.workflows.sweep.local import OnPointFinished, collected
from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import StaleResult, Study
from hxfoam.workflows.sweep.worker import solve_all

LARGEST_ARRAY = 1000  # Slurm's usual MaxArraySize
RATED_POINTS_PER_JOB = 200  # without CFD, one job rates this many points
MAX_POLL_INTERVAL = 30.0  # the longest time between two calls of squeue, in s


@dataclass(frozen=True)
class SlurmOptions:
    """The user's options for Slurm. `minutes` is each job's time limit."""

    partition: str | None
    account: str | None
    minutes: int
    wait: bool


def slurm_options(partition: str | None, account: str | None, limit: str | int | None, wait: bool) -> SlurmOptions:
    """Return the checked Slurm options. Raise SolverError if Slurm's programs are not on the PATH."""
    for option, value in (("--partition", partition), ("--account", account)):
        if value is not None and not re.fullmatch(r"[\w.,@+/:-]+", value):
            raise bad_input(option, "", f"{quoted(value)} is not a name in Slurm", "Check it with sinfo or sacctmgr")
    minutes = _minutes("60" if limit is None else str(limit))
    if missing := [program for program in ("sbatch", "squeue", "srun") if shutil.which(program) is None]:
        raise SolverError(f"Slurm was not found: there is no {missing[0]} on PATH. Run this on a login node.")
    return SlurmOptions(partition, account, minutes, wait)


def _minutes(text: str) -> int:
    """Return a time limit in whole minutes, rounded up.

    >>> _minutes("90"), _minutes("1:30:00"), _minutes("1-00:00:01"), _minutes("2 h")
    (90, 90, 1441, 120)
    """
    minutes = 0.0
    if match := re.fullmatch(r"(?:(\d{1,3})-)?(\d{1,4}):(\d\d):(\d\d)", text.strip()):
        minutes = sum(int(part or 0) * size for part, size in zip(match.groups(), (1440, 60, 1, 1 / 60), strict=True))
    elif match := re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(min|h)?", text.strip()):
        minutes = float(match[1]) * (60 if match[2] == "h" else 1)
    if not minutes:
        raise bad_input("--time", "", f"{quoted(text)} is not a time limit", "Give minutes, 2h or [DAYS-]HH:MM:SS")
    return math.ceil(minutes)


class JobRegister:
    """The Slurm job of each point that has been submitted and not yet collected."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.logs = study.folder / "slurm"
        self.job_name = f"hxfoam-{hashlib.sha256(bytes(study.folder)).hexdigest()[:8]}"
        self.jobs: dict[str, str] = {}
        with contextlib.suppress(FileNotFoundError):
            try:
                self.jobs = dict(json.loads((self.logs / "jobs.json").read_text(encoding="utf-8")))
            except (ValueError, TypeError):
                remedy = f"Cancel any jobs with `scancel --name {self.job_name}`, then remove it"
                raise bad_input(self.logs / "jobs.json", "", "this file is damaged", remedy) from None

    def save(self) -> None:
        write_atomically(self.logs / "jobs.json", json.dumps(self.jobs, indent=2))

    def active_points(self) -> set[str]:
        """Return the names of the points whose jobs are pending or running."""
        if not self.jobs:
            return set()
        command = ["squeue", "--noheader", "--all", "--array", "--format=%i", f"--name={self.job_name}"]
        try:
            listed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
        except (OSError, subprocess.SubprocessError) as error:
            message = " ".join(str(getattr(error, "stderr", "") or error).split())
            raise SolverError(
                f"squeue failed: {message}. The jobs are left alone; run the same command later."
            ) from None
        alive = set(listed.split())
        return {name for name, job in self.jobs.items() if job in alive}

    def submit(self, points: dict[str, Point], cluster: SlurmOptions, jobs: int | None) -> None:
        """Submit the points as job arrays, with at most `jobs` running at once, and record their job IDs."""
        import submitit

        executor = submitit.SlurmExecutor(self.logs, max_num_timeout=0)
        # One Python starts mpirun inside the allocation; srun would start one for each rank.
        executor.update_parameters(
            job_name=self.job_name,
            time=cluster.minutes,
            partition=cluster.partition,
            account=cluster.account,
            ntasks_per_node=self.study.ranks,
            array_parallelism=jobs or LARGEST_ARRAY,
            use_srun=False,
            stderr_to_stdout=True,
            wckey=None,
            setup=["export OPENBLAS_NUM_THREADS=1"],
        )
        names = list(points)
        size = 1 if self.study.model == "cfd" else RATED_POINTS_PER_JOB
        tasks = [names[i : i + size] for i in range(0, len(names), size)]
        for array in (tasks[i : i + LARGEST_ARRAY] for i in range(0, len(tasks), LARGEST_ARRAY)):
            work = [[points[name] for name in task] for task in array]
            # An interruption between submitting and saving would leave jobs that no command knows of.
            try:
                with uninterrupted():
                    submitted = executor.map_array(solve_all, [self.study] * len(work), work)
                    self.jobs |= {name: job.job_id for task, job in zip(array, submitted, strict=True) for name in task}
                    self.save()
            except submitit.core.utils.FailedJobError as error:
                message = " ".join(str(error).split())[:400]
                remedy = "Check --partition, --account, --time, --np."
                raise SolverError(f"Slurm refused the jobs: {message}. {remedy}") from None

    def lost_job_message(self, name: str) -> str:
        """Return the error message for a point whose job ended without a result."""
        job = self.jobs[name]
        return (
            f"Slurm job {job} ended without a result: it was cancelled, or ran out of time or memory. "
            f"See {self.logs / job}_0_log.out; the same command submits it again."
        )


def solve_on_slurm(
    job_register: JobRegister,
    points: dict[str, Point],
    cluster: SlurmOptions,
    jobs: int | None,
    finished: OnPointFinished,
) -> None:
    """Submit the points that have no job, and collect the results.

    A failed point is submitted again only after all jobs have been collected.
    """
    study = job_register.study
    active_points = job_register.active_points()
    # A finished job whose result is for other inputs is treated as never submitted.
    ended = [name for name in points if name in job_register.jobs and name not in active_points]
    stamp_cache: dict[str, Stamps] = {}
    outdated = {name for name in ended if isinstance(study.stored(points[name], stamp_cache), StaleResult)}
    if new := {name: point for name, point in points.items() if name not in job_register.jobs or name in outdated}:
        for name in new:
            study.record_of(name).unlink(missing_ok=True)
        job_register.submit(new, cluster, jobs)
        active_points |= new.keys()
    waiting = set(points)
    poll_interval = 0.5
    while True:
        stamp_cache = {}
        for name in waiting - active_points:
            finished(name, collected(study.stored(points[name], stamp_cache), job_register.lost_job_message(name)))
        waiting &= active_points
        if not waiting or not cluster.wait:
            break
        time.sleep(poll_interval)
        active_points = job_register.active_points()
        poll_interval = min(poll_interval * 1.2, MAX_POLL_INTERVAL)
    if not waiting and job_register.jobs:
        job_register.jobs = {name: job for name, job in job_register.jobs.items() if name in active_points}
        job_register.save()
