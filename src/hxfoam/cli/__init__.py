"""The command line. This package only parses arguments and prints results; `hxfoam.workflows` does the work."""

import gc
import os
import signal
import sys

from hxfoam.cli import check as check
from hxfoam.cli import cycle as cycle
from hxfoam.cli import design as design
from hxfoam.cli import diff as diff
from hxfoam.cli import export as export
from hxfoam.cli import mesh as mesh
from hxfoam.cli import reduce as reduce
from hxfoam.cli import sweep as sweep
from hxfoam.cli import validate as validate
from hxfoam.cli.commands import app
from hxfoam.errors import HxfoamError

# The garbage collector runs only after this many new objects, since most come from imports and are never freed.
OBJECTS_PER_COLLECTION = 200_000


def main() -> None:
    """Run the `hxfoam` command. An error is printed to standard error and sets the exit status."""
    # The matrices here are tiny: threads only cost start-up time and take cores from the solver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupted)
    try:
        app(prog_name="hxfoam")
    except HxfoamError as error:
        from hxfoam.cli.printing import complain

        complain(f"error: {error}")
        sys.exit(error.exit_status)
    finally:
        gc.freeze()  # skips the final garbage collection, which would only delay the exit


def _interrupted(number: int, _frame: object) -> None:
    os.write(2, b"\nInterrupted. Run the same command again; a run or a sweep resumes.\n")
    sys.exit(128 + number)
