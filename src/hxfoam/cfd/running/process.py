"""One OpenFOAM command, run and followed through PyFoam."""

import contextlib
import json
import logging
import re
import shlex
import shutil
import signal
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from hxfoam.cfd.running.installation import Installation
from hxfoam.errors import SolverError

# Creating this file in the case makes the solver write its fields and stop (see controlDict).
STOP_FILE = "interrupt"
STOP_REMINDER = 0.2  # s between two requests to stop: a solver that is still starting removes the file
_OWN_FOLDER = Path("/proc/self/cwd")
_PLAIN = re.compile(r"[A-Za-z0-9_./+-]+")


def run_command(
    foam: Installation, case: Path, command: list[str], ranks: int = 1, follow: Callable[[str], None] | None = None
) -> Path:
    """Run to the end and return the log's path, or raise SolverError with the cause.

    `follow` sees each line of output; an exception from it stops the command.
    """
    believes_pwd = foam.dialect.believes_pwd
    with _plain_path(case, for_all_nodes=ranks > 1 and believes_pwd) as path:
        working = case
        if path != case and not believes_pwd:
            working = path.parent
            command = [*command, "-case", str(path)]
        here = ["env", f"PWD={path if working == case else working}"]
        here += foam.rank_environment if ranks > 1 else ()
        full = [*here, *command] if ranks == 1 else ["mpirun", "-np", str(ranks), *here, *command, "-parallel"]
        return _run(foam, case, working, command[0], full, follow)


def _run(
    foam: Installation, case: Path, working: Path, name: str, full: list[str], follow: Callable[[str], None] | None
) -> Path:
    log = case / f"log.{name}"
    job = {"command": full, "folder": str(working), "environment": foam.environment, "unset": foam.unset}
    runner = _runner(case, name, job)
    tail: deque[str] = deque(maxlen=200)
    try:
        with (
            log.open("a", encoding="utf-8", buffering=1) as file,
            _stopping_on_signals(runner, case, follow is not None),
        ):

            def handle(line: str) -> None:
                tail.append(line)
                file.write(f"{line}\n")
                if follow:
                    follow(line)

            runner.lineHandle = handle
            try:
                runner.start()
            except BaseException:
                _abandon(runner)
                raise
            finally:
                status = runner.run.run.wait()
    except OSError as error:
        raise SolverError(f"{name} was stopped: {error.strerror}. {_SPACE} Log: {log}") from None
    if status != 0 or not runner.endSeen or not runner.runOK():
        raise SolverError(f"{name} failed: {_cause(status, chr(10).join(tail), case)} Log: {log}")
    return log


@contextlib.contextmanager
def _plain_path(case: Path, for_all_nodes: bool) -> Iterator[Path]:
    """The folder's path, or a temporary link to it where OpenFOAM could not use that.

    OpenFOAM refuses spaces and quotes in its folder's path, and expands $. MPI ranks may be on nodes that cannot
    see a temporary link, so they get the kernel's own where there is one. That works only from inside the folder.
    """
    if _PLAIN.fullmatch(str(case)):
        yield case
        return
    if for_all_nodes and _OWN_FOLDER.is_dir():
        yield _OWN_FOLDER
        return
    temporary = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(
        prefix="hxfoam.", dir=temporary if _PLAIN.fullmatch(temporary) else "/tmp"
    ) as links:
        link = Path(links) / "case"
        link.symlink_to(case.resolve())
        yield link


def _runner(case: Path, name: str, job: dict[str, Any]) -> Any:
    from PyFoam.Execution.BasicRunner import BasicRunner
    from PyFoam.Infrastructure import Logging

    _silence(Logging)
    supervisor = Path(__file__).with_name("_supervisor.py")
    words = ["exec", shlex.quote(sys.executable), "-IS", shlex.quote(str(supervisor)), json.dumps(job).encode().hex()]
    machine = SimpleNamespace(buildMPIrun=lambda _: words)  # PyFoam's hook for replacing the command line
    options = {"silent": True, "server": False, "noLog": True, "writeState": False, "logname": "hxfoam"}
    runner = BasicRunner(argv=[name, "-case", str(case)], lam=machine, **options)
    (case / f"{case.name}.foam").unlink(missing_ok=True)  # PyFoam's twin of case.foam
    runner.run.daemon = True  # its thread lingers for two seconds
    runner.run.isLinux = False  # or it polls the memory in use, and prints its failures on standard output
    return runner


def _silence(module: Any) -> None:
    """Keep PyFoam from opening a log in the home folder, which may be read-only."""
    if "general" not in (known := getattr(module, "_definedLoggers", [])):
        known.append("general")
        module.foamLogger().disabled = True


def _abandon(runner: Any) -> None:
    """The supervisor ends the command when its input closes."""
    with contextlib.suppress(AttributeError, OSError):
        runner.run.run.stdin.close()


@contextlib.contextmanager
def _stopping_on_signals(runner: Any, case: Path, can_write: bool) -> Iterator[None]:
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
            has_ended.wait(STOP_REMINDER)
            _abandon(runner)
            return
        logging.getLogger("hxfoam").warning("note: stopping after this iteration. Ctrl-C again does not wait for it.")
        while not has_ended.is_set():
            with contextlib.suppress(OSError):
                (case / STOP_FILE).touch()
            has_ended.wait(STOP_REMINDER)

    ender = threading.Thread(target=end_command, daemon=True)

    def stop(number: int, _frame: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            ender.start()
        else:
            _abandon(runner)

    numbers = [
        signal.SIGINT,
        signal.SIGTERM,
        *([signal.SIGHUP] if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []),
    ]
    before = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield
    finally:
        has_ended.set()
        for number, handler in before.items():
            signal.signal(number, handler)
        if caught:
            ender.join()
            (case / STOP_FILE).unlink(missing_ok=True)
            signal.raise_signal(caught[0])
            raise KeyboardInterrupt


_SPACE = "Free some disk space and run the same command again; it resumes."
DIVERGED = "Check the flows, G and H, then try a finer mesh or a lower transverse_factor."
_SIGNS_OF_DIVERGENCE = re.compile(
    r"sigFpe::sigHandler|Floating point exception \(|Negative initial temp|Maximum number of iter"
    r"|out of range .*\n.*of table (hs|rho|Cp|mu)\b"  # a temperature has left the tables of properties
)


def disk_is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < 2**18


def _cause(status: int, tail: str, case: Path) -> str:
    if "No space left" in tail or "quota exceeded" in tail or disk_is_full(case):
        return f"the disk is full. {_SPACE}"
    if _SIGNS_OF_DIVERGENCE.search(tail):
        return f"the solution diverged. {DIVERGED}"
    if fatal := re.search(r"FOAM FATAL (?:IO )?ERROR[^\n]*\n(.*?)(?:\n\s*From |\Z)", tail, re.DOTALL):
        return f"OpenFOAM reported {' '.join(fatal[1].split())[:400]!r}."
    rank = re.search(r"exited on signal (\d+)", tail)
    number = int(rank[1]) if rank else status - 128 if status > 0 else -status
    if number == signal.SIGFPE:
        return f"the solution diverged. {DIVERGED}"
    if number in set(signal.Signals):
        hint = {signal.SIGKILL: ", often for lack of memory", signal.SIGXFSZ: " at the limit on file size"}
        name = signal.Signals(number)
        return f"it was killed by {name.name}{hint.get(name, '')}. Run the same command again to resume."
    last = next((line for line in reversed(tail.splitlines()) if line.strip()), "")
    return f"it ended with exit status {status} before it had finished; its last line was {last.strip()[:200]!r}."
