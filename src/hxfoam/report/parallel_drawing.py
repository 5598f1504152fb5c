"""Drawing on a second processor core. matplotlib holds Python's global lock, so this needs a forked process."""

import contextlib
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import NoReturn

Pictures = dict[str, bytes]


@contextlib.contextmanager
def drawing_in_parallel(draw: Callable[[], Pictures]) -> Iterator[Callable[[], Pictures]]:
    """Start `draw` in a child process, and yield a function that waits for its images.

    If the process cannot be forked safely, or the child fails, that function draws the images itself.
    """
    if sys.platform != "linux" or not _can_fork_safely() or len(os.sched_getaffinity(0)) < 2:
        yield draw
        return
    reading, writing = os.pipe()
    try:
        child = os.fork()
    except OSError:
        child = -1
    if child == 0:
        os.close(reading)
        _draw_and_exit(draw, writing)
    os.close(writing)

    def pictures() -> Pictures:
        try:
            return pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            return draw()

    try:
        with os.fdopen(reading, "rb") as pipe:
            yield pictures
    finally:
        if child > 0:
            with contextlib.suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _can_fork_safely() -> bool:
    """Return whether no other thread is running, whose locks would never be released in a child process.

    PyFoam's thread and its timers do not count. They sleep for up to two seconds after a solver, and hold no lock.
    """
    others = (thread for thread in threading.enumerate() if thread is not threading.current_thread())
    return all(_module_of(thread).startswith("PyFoam.") for thread in others)


def _module_of(thread: threading.Thread) -> str:
    return str(getattr(thread.function if isinstance(thread, threading.Timer) else thread, "__module__", ""))


def _draw_and_exit(draw: Callable[[], Pictures], pipe: int) -> NoReturn:
    """Send the images through the pipe and exit. This runs in the child, which must print and clean up nothing."""
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        with os.fdopen(pipe, "wb") as file:
            pickle.dump(draw(), file)
    finally:
        os._exit(0)
