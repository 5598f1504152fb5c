"""Solving points on this machine, several at a time."""

import contextlib
import os
import pickle
import selectors
import subprocess
import sys
from collections.abc import Callable

from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import Answer, Stale, Study, failure

Finished = Callable[[str, Answer], None]
Worker = subprocess.Popen[bytes]
# A worker takes as long to start as this many points take to rate.
WORTH_A_WORKER = 40


def solve_locally(study: Study, points: dict[str, Point], jobs: int | None, finished: Finished) -> None:
    """`points` and `finished` go by the points' names."""
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        jobs = cores // study.ranks if study.model == "cfd" else min(cores, len(points) // WORTH_A_WORKER)
    if min(jobs, len(points)) > 1:
        _in_workers(study, points, jobs, finished)
        return
    for name, point in points.items():
        study.solve(point)
        finished(name, _collected(study, points[name]))


def _collected(study: Study, point: Point) -> Answer:
    return collected(study.stored(point, {}), "Its answer was not stored. Run the same command again.")


def collected(stored: Answer | Stale | None, error_if_missing: str) -> Answer:
    """What became of a point that has just been solved."""
    if isinstance(stored, Stale):
        return failure(f"Since this point was started, {stored.reason}. Run the same command again.")
    return stored or failure(error_if_missing)


def _start() -> Worker:
    """In a session of its own, so that Ctrl-C reaches it once, through us, and its solver may save its fields."""
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-c", "from hxfoam.workflows.sweep.worker import serve; serve()"]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)


def _in_workers(study: Study, points: dict[str, Point], jobs: int, finished: Finished) -> None:
    waiting = list(points)[::-1]
    workers: list[Worker] = []
    idle: list[Worker] = []
    with selectors.DefaultSelector() as busy:
        try:
            while waiting or busy.get_map():
                while waiting and len(busy.get_map()) < jobs:
                    if not idle:
                        workers.append(_start())
                        idle.append(workers[-1])
                    worker = idle.pop()
                    name = waiting.pop()
                    assert worker.stdin and worker.stdout
                    with contextlib.suppress(BrokenPipeError):  # its death is noticed below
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
