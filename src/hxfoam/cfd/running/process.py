"""Running one OpenFOAM command: its log, its response to signals, and the cause of its failure."""

import contextlib
import logging
import re
import shutil
import signal
import stat
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.pyfoam_runner import SupervisedRunner
from hxfoam.errors import SolverError

# Creating this file in the case makes the solver write its fields and stop (see controlDict).
STOP_FILE = "interrupt"
STOP_REQUEST_INTERVAL = 0.2  # s between two requests to stop: a solver that is still starting removes the file
TAIL_LINES = 200  # the last lines of output, in which the cause of a failure is sought
_WORKING_FOLDER_LINK = Path("/proc/self/cwd")
_PLAIN_PATH = re.compile(r"[A-Za-z0-9_./+-]+")


def run_command(
    foam: Installation, case: Path, command: list[str], ranks: int = 1, follow: Callable[[str], None] | None = None
) -> Path:
    """Run a command in a case and return the path of its log. Raise SolverError with the cause if it fails.

    `follow` is called with each line of output. An exception from it stops the command.
    """
    honours_pwd = foam.dialect.honours_pwd
    with _plain_path(case, for_all_nodes=ranks > 1 and honours_pwd) as path:
        working_folder = case
        if path != case and not honours_pwd:
            working_folder = path.parent
            command = [*command, "-case", str(path)]
        with_environment = ["env", f"PWD={path if working_folder == case else working_folder}"]
        if ranks == 1:
            command_line = [*with_environment, *command]
        else:
            with_environment += foam.rank_environment
            command_line = ["mpirun", "-np", str(ranks), *with_environment, *command, "-parallel"]
        return _run(foam, case, working_folder, command[0], command_line, follow)


def run_script(foam: Installation, case: Path, script: str) -> int:
    """Run one of the case's own shell scripts in it, with its output in `log.SCRIPT`, and return its exit status."""
    path = case / script
    path.chmod(path.stat().st_mode | stat.S_IXUSR)
    with (case / f"log.{script}").open("w", encoding="utf-8", buffering=1) as log, _plain_path(case, False) as plain:
        # A shell starts it, so that a script without a #! line runs too.
        command = ["env", f"PWD={plain}", "sh", "-c", '"$0"', f"./{script}"]
        return SupervisedRunner(foam, command, case, plain, lambda line: print(line, file=log)).run_to_end()


def _run(
    foam: Installation,
    case: Path,
    working_folder: Path,
    name: str,
    command_line: list[str],
    follow: Callable[[str], None] | None,
) -> Path:
    """Run a command line and append its output to `log.NAME`. Success needs exit status 0 and the log's `End`."""
    log = case / f"log.{name}"
    tail: deque[str] = deque(maxlen=TAIL_LINES)
    try:
        with log.open("a", encoding="utf-8", buffering=1) as file, _plain_path(case, for_all_nodes=False) as plain_case:

            def on_line(line: str) -> None:
                tail.append(line)
                file.write(f"{line}\n")
                if follow:
                    follow(line)

            runner = SupervisedRunner(foam, command_line, working_folder, plain_case, on_line)
            with _stopping_on_signals(runner, case, can_write=follow is not None):
                status = runner.run_to_end()
    except OSError as error:
        raise SolverError(f"{name} was stopped: {error.strerror}. {_DISK_SPACE_REMEDY} Log: {log}") from None
    if status != 0 or not runner.endSeen or not runner.runOK():
        cause = _failure_cause(status, "\n".join(tail), case)
        raise SolverError(f"{name} failed: {cause} Log: {log}")
    return log


@contextlib.contextmanager
def _plain_path(case: Path, for_all_nodes: bool) -> Iterator[Path]:
    """Yield the folder's path, or a temporary link to it if the path has characters that OpenFOAM cannot handle.

    OpenFOAM refuses spaces and quotes in the path of a case, and expands $. MPI ranks may run on nodes that cannot see
    a temporary link, so they get /proc/self/cwd where that exists. It works only from inside the folder.
    """
    if _PLAIN_PATH.fullmatch(str(case)):
        yield case
        return
    if for_all_nodes and _WORKING_FOLDER_LINK.is_dir():
        yield _WORKING_FOLDER_LINK
        return
    temporary = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(
        prefix="hxfoam.", dir=temporary if _PLAIN_PATH.fullmatch(temporary) else "/tmp"
    ) as links:
        link = Path(links) / "case"
        link.symlink_to(case.resolve())
        yield link


@contextlib.contextmanager
def _stopping_on_signals(runner: SupervisedRunner, case: Path, can_write: bool) -> Iterator[None]:
    """Hold Ctrl-C and SIGTERM back until a solver has finished its iteration and written it.

    A second signal does not wait, and neither does a command that cannot write its fields.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    has_ended = threading.Event()

    def end_command() -> None:
        if not can_write:
            has_ended.wait(STOP_REQUEST_INTERVAL)
            runner.abort()
            return
        logging.getLogger("hxfoam").warning("note: stopping after this iteration. Ctrl-C again does not wait for it.")
        while not has_ended.is_set():
            with contextlib.suppress(OSError):
                (case / STOP_FILE).touch()
            has_ended.wait(STOP_REQUEST_INTERVAL)

    stopping_thread = threading.Thread(target=end_command, daemon=True)

    def stop(number: int, _frame: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            stopping_thread.start()
        else:
            runner.abort()

    handled = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
        handled.append(signal.SIGHUP)
    previous_handlers = {number: signal.signal(number, stop) for number in handled}
    try:
        yield
    finally:
        has_ended.set()
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)
        if caught:
            stopping_thread.join()
            (case / STOP_FILE).unlink(missing_ok=True)
            signal.raise_signal(caught[0])
            raise KeyboardInterrupt


_DISK_SPACE_REMEDY = "Free some disk space and run the same command again; it resumes."
DIVERGENCE_REMEDY = "Check the flows, G and H, then try a finer mesh or a lower transverse_factor."
_SIGNS_OF_DIVERGENCE = re.compile(
    r"sigFpe::sigHandler|Floating point exception \(|Negative initial temp|Maximum number of iter"
    r"|out of range .*\n.*of table (hs|rho|Cp|mu)\b"  # a temperature has left the tables of properties
)


def disk_is_full(folder: Path) -> bool:
    """Return whether less than 256 KiB is free on the folder's disk."""
    return shutil.disk_usage(folder).free < 2**18


def fatal_error(output: str) -> str | None:
    """Return a sentence that quotes the first fatal error in a program's output, or None if it has none."""
    fatal = re.search(r"FOAM FATAL (?:IO )?ERROR[^\n]*\n(.*?)(?:\n\s*From |\Z)", output, re.DOTALL)
    return f"OpenFOAM reported {' '.join(fatal[1].split())[:400]!r}." if fatal else None


def _failure_cause(status: int, tail: str, case: Path) -> str:
    """Return the cause of a failure and its remedy, from the exit status and the last lines of output."""
    if "No space left" in tail or "quota exceeded" in tail or disk_is_full(case):
        return f"the disk is full. {_DISK_SPACE_REMEDY}"
    if _SIGNS_OF_DIVERGENCE.search(tail):
        return f"the solution diverged. {DIVERGENCE_REMEDY}"
    if fatal := fatal_error(tail):
        return fatal
    rank = re.search(r"exited on signal (\d+)", tail)
    number = int(rank[1]) if rank else status - 128 if status > 0 else -status
    if number == signal.SIGFPE:
        return f"the solution diverged. {DIVERGENCE_REMEDY}"
    if number in set(signal.Signals):
        hint = {signal.SIGKILL: ", often for lack of memory", signal.SIGXFSZ: " at the limit on file size"}
        name = signal.Signals(number)
        return f"it was killed by {name.name}{hint.get(name, '')}. Run the same command again to resume."
    last = next((line for line in reversed(tail.splitlines()) if line.strip()), "")
    return f"it ended with exit status {status} before it had finished; its last line was {last.strip()[:200]!r}."
