"""Solving the points of a sweep on this machine, in parallel worker processes where that is quicker."""

import contextlib
import os
import pickle
import selectors
import subprocess
import sys
from collections.abc import Callable

from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import PointResult, StaleResult, Study, failure

OnPointFinished = Callable[[str, PointResult], None]  # called with a point's name and its result
Worker = subprocess.Popen[bytes]
# Starting a worker process takes as long as rating this many points.
MIN_POINTS_PER_WORKER = 40


def solve_locally(study: Study, points: dict[str, Point], jobs: int | None, finished: OnPointFinished) -> None:
    """Solve the points, given by name, at most `jobs` at a time, and call `finished` for each."""
    if jobs is None:
        processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        jobs = (
            processors // study.ranks if study.model == "cfd" else min(processors, len(points) // MIN_POINTS_PER_WORKER)
        )
    if min(jobs, len(points)) > 1:
        _solve_in_workers(study, points, jobs, finished)
        return
    for name, point in points.items():
        study.solve(point)
        finished(name, _collected(study, points[name]))


def _collected(study: Study, point: Point) -> PointResult:
    return collected(study.stored(point, {}), "Its result was not stored. Run the same command again.")


def collected(stored: PointResult | StaleResult | None, error_if_missing: str) -> PointResult:
    """Return the result of a point that has just been solved, or a failure if that result is stale or missing."""
    if isinstance(stored, StaleResult):
        return failure(f"Since this point was started, {stored.reason}. Run the same command again.")
    return stored or failure(error_if_missing)


def _start_worker() -> Worker:
    """Start a worker in its own session, so that Ctrl-C reaches it only through this process and its solver can save
    its fields.
    """
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-c", "from hxfoam.workflows.sweep.worker import serve; serve()"]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)


def _solve_in_workers(study: Study, points: dict[str, Point], jobs: int, finished: OnPointFinished) -> None:
    """Hand the points to up to `jobs` worker processes, one at a time, until all are solved."""
    waiting = list(points)[::-1]
    workers: list[Worker] = []
    idle: list[Worker] = []
    with selectors.DefaultSelector() as busy:
        try:
            while waiting or busy.get_map():
                while waiting and len(busy.get_map()) < jobs:
                    if not idle:
                        workers.append(_start_worker())
                        idle.append(workers[-1])
                    worker = idle.pop()
                    name = waiting.pop()
                    assert worker.stdin and worker.stdout
                    with contextlib.suppress(BrokenPipeError):  # a dead worker is detected below
                        pickle.dump((study, points[name]), worker.stdin)
                        worker.stdin.flush()
                    busy.register(worker.stdout, selectors.EVENT_READ, (worker, name))
                for ready, _ in busy.select():
                    worker, name = busy.unregister(ready.fileobj).data
                    if os.read(ready.fd, 1):
                        idle.append(worker)
                        finished(name, _collected(study, points[name]))
                    else:
                        cause = f"Its process ended with status {worker.wait()}, perhaps for lack of memory or disk"
                        finished(name, failure(f"{cause}. Run the same command again, with fewer --jobs."))
        finally:
            for stream in (stream for worker in workers for stream in (worker.stdin, worker.stdout) if stream):
                with contextlib.suppress(OSError):
                    stream.close()
            for worker in workers:
                worker.wait()
