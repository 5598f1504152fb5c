"""The PyFoam runner through which hxfoam starts every OpenFOAM command.

PyFoam passes its command line to a shell, and has no arguments for a working folder or an environment. So the program
that it starts is `_supervisor.py`, which runs the OpenFOAM command without a shell and ends all of its MPI ranks.
"""

import contextlib
import json
import os
import shlex
import sys
import time
from collections.abc import Callable
from pathlib import Path

from PyFoam.Execution.BasicRunner import BasicRunner
from PyFoam.Infrastructure import Logging
from PyFoam.RunDictionary.SolutionDirectory import SolutionDirectory

from hxfoam.cfd.running.installation import Installation

SUPERVISOR = Path(__file__).with_name("_supervisor.py")
EXIT_POLL_INTERVAL = 0.001  # s between two looks at whether a command that has closed its output has also exited


class SupervisedRunner(BasicRunner):  # type: ignore[misc]
    """A PyFoam runner that passes each line of output to a callback, and reports the command's exit status."""

    def __init__(
        self,
        foam: Installation,
        command: list[str],
        working_folder: Path,
        plain_case: Path,
        on_line: Callable[[str], None],
    ) -> None:
        """`plain_case` is a path to the case that needs no quoting: PyFoam both opens it and gives it to a shell."""
        _disable_pyfoam_log()
        # If this is unset, PyFoam points it at OpenFOAM's libraries. Under conda those include another libpython.
        os.environ.setdefault("LD_LIBRARY_PATH", "")
        job = {"command": command, "folder": str(working_folder), "environment": foam.environment, "unset": foam.unset}
        supervised = ["exec", sys.executable, "-IS", str(SUPERVISOR), json.dumps(job)]
        super().__init__(
            argv=[*map(shlex.quote, supervised), "-case", str(plain_case)],
            logname="hxfoam",
            silent=True,
            server=False,
            noLog=True,  # PyFoam would overwrite its log at each restart, so `on_line` appends to one instead
            writeState=False,
        )
        self._on_line = on_line
        self._callback_error: BaseException | None = None

    def run_to_end(self) -> int:
        """Run the command and return its exit status. An exception from the callback aborts it, and is raised here."""
        self.run.daemon = True  # PyFoam's thread sleeps for two seconds after a command, which must not delay our exit
        try:
            self.start()
        except BaseException:
            self.abort()
            raise
        while (status := self.run.getReturnCode()) is None:
            time.sleep(EXIT_POLL_INTERVAL)
        self.run.stopTimer()
        if self._callback_error is not None:
            raise self._callback_error
        return int(status)

    def abort(self) -> None:
        """End the command without waiting for its fields, by closing the supervisor's standard input."""
        with contextlib.suppress(AttributeError, OSError):  # the process may not have been started yet
            self.run.run.stdin.close()

    def lineHandle(self, line: str) -> None:
        """Pass a line of output to the callback. PyFoam calls this method."""
        if self.data["lines"] == 1:
            # PyFoam's timers would poll the memory in use, and edit controlDict if the case has a file named `stop`.
            self.run.stopTimer()
        if self._callback_error is not None:
            return  # the remaining output is still read, or PyFoam would print it
        try:
            self._on_line(line)
        except BaseException as error:
            self._callback_error = error
            self.abort()

    def getSolutionDirectory(self, archive: str | None = None) -> SolutionDirectory:
        """Return the case as PyFoam sees it, without adding a second .foam file to it. PyFoam calls this method."""
        return SolutionDirectory(self.dir, archive=archive, parallel=True, paraviewLink=False)


def _disable_pyfoam_log() -> None:
    """Keep PyFoam from opening its own log in the home folder, which may be read-only.

    PyFoam has no option for this, so the logger is entered in the private list of those that are already set up.
    """
    configured_loggers = getattr(Logging, "_definedLoggers", [])
    if "general" not in configured_loggers:
        configured_loggers.append("general")
        Logging.foamLogger().disabled = True
