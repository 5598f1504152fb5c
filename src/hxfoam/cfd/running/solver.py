"""Running one job: decompose the case, iterate until it has converged, and reconstruct it."""

import shutil
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.cfd.running.monitors import CONVERGENCE_WINDOWS, MonitorHistory
from hxfoam.cfd.running.process import DIVERGENCE_REMEDY, STOP_FILE, disk_is_full, run_command
from hxfoam.cfd.running.times import keep_only, latest_time, processors
from hxfoam.errors import SolverError

# How often a solver whose monitors have converged is started again to bring its residuals down.
MAX_EXTENSIONS = 5
# The overlap of the air and coolant meshes must equal the core's volume to within this fraction.
OVERLAP_TOLERANCE = 1e-4
# No temperature in K or pressure in Pa of a sound solution comes near this.
DIVERGED_VALUE = 1e15
# A function that is called with each iteration's number and monitored values.
Watcher = Callable[[int, dict[str, float]], None]


@dataclass
class _LogFollower:
    """Reads the solver's output line by line, passes the monitored values on, and stops a run that has failed."""

    job: SolverJob
    volumes: list[tuple[str, float]]  # the name and volume, in m³, of each core whose overlap is yet to be checked
    watch: Watcher
    iteration: int = 0
    current_monitor: str = ""  # the monitor whose value comes next
    values: dict[str, float] = field(default_factory=dict)
    recent: deque[dict[str, float]] = field(default_factory=lambda: deque(maxlen=max(CONVERGENCE_WINDOWS) + 1))

    def __call__(self, line: str) -> None:
        patterns = self.job.dialect.log
        if match := patterns.iteration.search(line):
            self.iteration = int(match[1])
            self.values = {}
        elif match := patterns.overlap.search(line):
            self._check_overlap(float(match[1] or 0))
        elif match := patterns.monitor.search(line):
            self.current_monitor = match[1] if any(monitor.name == match[1] for monitor in self.job.monitors) else ""
        elif self.iteration and self.current_monitor and (match := patterns.monitored.search(line)):
            self._record_value(float(match[1]))

    def _check_overlap(self, overlap: float) -> None:
        name, volume = self.volumes.pop(0)
        if abs(overlap / volume - 1) > OVERLAP_TOLERANCE:
            raise SolverError(
                f"OpenFOAM joined air and coolant over {overlap / volume:.1%} of {name!r}, so its duty would be "
                f"wrong. Run with fewer MPI ranks. Log: {self.job.log}"
            )

    def _record_value(self, value: float) -> None:
        if not abs(value) < DIVERGED_VALUE:
            raise SolverError(
                f"{self.job.solver} failed: the solution diverged. {DIVERGENCE_REMEDY} Log: {self.job.log}"
            )
        self.values[self.current_monitor] = value
        self.current_monitor = ""
        if len(self.values) == len(self.job.monitors):
            self.watch(self.iteration, self.values)
            if not self.job.dialect.stops_when_converged:
                self._stop_if_converged()

    def _stop_if_converged(self) -> None:
        """Ask the solver to stop if the monitors have converged, for releases that cannot check this themselves."""
        self.recent.append(self.values)
        values = {name: np.array([row[name] for row in self.recent]) for name in self.values}
        if not MonitorHistory(np.arange(len(self.recent), dtype=float), values).unconverged(self.job.monitors):
            (self.job.folder / STOP_FILE).touch()


def resumed_time(job: SolverJob) -> int:
    """Return the last iteration whose fields are complete, decomposed or not, or 0 if there is none."""
    return max(latest_time(job.folder), latest_time(job.folder, decomposed=True))


def solve(foam: Installation, job: SolverJob, volumes: dict[str, float], watch: Watcher, end: int) -> int:
    """Continue from the last complete fields until the solution has converged or iteration `end` is reached.

    `volumes` holds the volume of each core in m³, by name and in the order of their coolant regions. The last iteration
    is returned.
    """
    case = job.folder
    time = resumed_time(job)
    is_decomposed = time > 0 and latest_time(case, decomposed=True) == time
    keep_only(case, time)
    if job.ranks > 1 and time < end and not is_decomposed:
        run_command(foam, case, job.decompose)
    extensions = 0
    while time < end:
        time = _iterate(foam, _LogFollower(job, list(volumes.items()), watch), time)
        if not job.history(time).unconverged(job.monitors):
            extensions += 1
            if extensions > MAX_EXTENSIONS or not job.stalled_residuals(job.read_log()):
                break
    _reconstruct(foam, job, time)
    return time


def _iterate(foam: Installation, follower: _LogFollower, start: int) -> int:
    """Run the solver until it stops, and return the iteration that it has written."""
    job = follower.job
    log = run_command(foam, job.folder, [job.solver], job.ranks, follower)
    (job.folder / STOP_FILE).unlink(missing_ok=True)
    time = latest_time(job.folder, decomposed=job.ranks > 1)
    if time != follower.iteration or time <= start:
        raise _unwritten_fields_error(job, log)
    keep_only(job.folder, time)
    return time


def _reconstruct(foam: Installation, job: SolverJob, time: int) -> None:
    """Reconstruct the fields at this iteration, and remove the processor folders."""
    if job.ranks > 1 and latest_time(job.folder) != time:
        log = run_command(foam, job.folder, ["reconstructPar", *job.options, "-latestTime"])
        if latest_time(job.folder) != time:
            raise _unwritten_fields_error(job, log)
    for folder in processors(job.folder):
        shutil.rmtree(folder)


def _unwritten_fields_error(job: SolverJob, log: Path) -> SolverError:
    cause = "the disk is full." if disk_is_full(job.folder) else "is the disk full or read-only?"
    return SolverError(
        f"OpenFOAM ended without writing its fields: {cause} Run the command again to resume. Log: {log}"
    )
