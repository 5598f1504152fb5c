"""The code that runs in a sweep's worker processes and Slurm jobs."""

import os
import pickle
import queue
import signal
import sys
import threading

from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import Study


def solve_all(study: Study, points: list[Point]) -> None:
    """Solve and store the points of one Slurm job."""
    _exit_on_termination()
    for point in points:
        study.solve(point)


def _exit_on_termination() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def serve() -> None:
    """Solve the points that arrive pickled on standard input, and write one byte for each.

    Exit as soon as the input closes.
    """
    _exit_on_termination()
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.dup(1)
    os.dup2(2, 1)  # whatever a library prints is not a reply
    tasks: queue.SimpleQueue[tuple[Study, Point]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(requests))
        except (EOFError, pickle.UnpicklingError):  # also when the sweep is killed outright
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            study, point = tasks.get()
            study.solve(point)
            os.write(replies, b".")
    except OSError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(3)
    except (SystemExit, KeyboardInterrupt):
        os._exit(128 + signal.SIGTERM)  # without waiting for the listener
