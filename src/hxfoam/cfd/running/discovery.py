"""The releases of OpenFOAM on this machine, and the environment that each one needs."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.dialects import LINES, Release, dialect_of, release_named
from hxfoam.errors import InputError, SolverError

DEBIAN_HOME = Path("/usr/share/openfoam")
# Where the official packages of openfoam.com and openfoam.org go, and where both tell users to compile.
HOMES = ("/usr/lib/openfoam", "/opt", "~/OpenFOAM")
# Any release has this program, also one that is too old to have the solvers.
ANY_PROGRAM = "blockMesh"
PATIENCE = 60  # seconds for a program to answer

_OWN_VARIABLE = re.compile(r"_?(WM|FOAM)_.*")
_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH")
_BANNER = re.compile(r"Using:.*?\b[v-]?(\d{4}|\d{1,2}|dev)\b")
_PSTREAM = re.compile(r"libPstream\.so => (/.*) \(0x")

Environment = Mapping[str, str]


@dataclass(frozen=True)
class Candidate:
    """An OpenFOAM that may or may not start."""

    place: str  # its program, or the script to source
    release: Release | None = None  # if its folder's name tells
    is_sourced: bool = False
    needs_sourcing: bool = False

    def environment(self) -> Environment:
        """The whole environment that its programs run in."""
        if self.needs_sourcing:
            return _after_sourcing(self.place)
        environment = dict(os.environ) if self.is_sourced else _without_openfoam()
        if not environment.get("WM_PROJECT_DIR") and DEBIAN_HOME.is_dir():
            environment["WM_PROJECT_DIR"] = str(DEBIAN_HOME)  # Debian's package does not set it
        return environment


def candidates() -> Iterator[Candidate]:
    """In order of preference: what this shell runs, the system's own, then those that must be sourced."""
    current = program_in(os.environ)
    if current:
        yield Candidate(current, is_sourced=True)
    if (system := program_in(_without_openfoam())) and system != current:
        yield Candidate(system)
    sourced_home = Path(os.environ.get("WM_PROJECT_DIR") or os.devnull).resolve()
    packaged = [
        Candidate(str(home / "etc/bashrc"), release, needs_sourcing=True)
        for home, release in _homes()
        if not (current and home.resolve() == sourced_home)
    ]
    yield from sorted(packaged, key=_preference, reverse=True)


def program_in(environment: Environment) -> str | None:
    """The solver of either line that comes first on the PATH, or else any program of OpenFOAM."""
    for folder in environment.get("PATH", os.defpath).split(os.pathsep):
        for name in (*(line.heat_solver for line in LINES), ANY_PROGRAM):
            if found := shutil.which(name, path=folder):
                return found
    return None


def release_of(program: str, environment: Environment) -> Release:
    """What a program says it belongs to. Raises SolverError if it does not start."""
    try:
        answer = _ask([program, "-help"], environment)
        text = (answer.stdout + answer.stderr).decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired) as error:
        text = str(error)
    try:
        return release_named(found[1] if (found := _BANNER.search(text)) else "")
    except InputError:
        said = " ".join(text.split())[:300]
        raise SolverError(f"OpenFOAM does not start: `{program} -help` said {said!r}.") from None


def pstream_library(program: str, environment: Environment) -> Path | None:
    """The library through which a program's ranks would talk, as the system's loader lists it. None if it does not."""
    try:
        listing = _ask([program, "-help"], {**environment, "LD_TRACE_LOADED_OBJECTS": "1"}).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = _PSTREAM.search(os.fsdecode(listing))
    return Path(found[1]) if found else None


def _ask(command: list[str], environment: Environment) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE)


def _homes() -> Iterator[tuple[Path, Release]]:
    for parent in HOMES:
        for home in sorted(Path(os.path.expanduser(parent)).glob("[Oo]pen[Ff]*")):  # noqa: PTH111  it never raises
            if os.access(home / "etc/bashrc", os.R_OK):
                try:
                    yield home, release_named(home.name)
                except InputError:
                    continue


def _preference(candidate: Candidate) -> tuple[bool, bool, Release]:
    """One that can work, then one that has been run, then the latest."""
    assert candidate.release
    dialect = dialect_of(candidate.release)
    return dialect.refusal is None, dialect.caveat is None, candidate.release


def _without_openfoam() -> dict[str, str]:
    """Our environment, less what sourcing a release has added: two releases cannot share one."""
    homes = [os.environ.get(key) for key in ("WM_PROJECT_DIR", "WM_PROJECT_USER_DIR", "WM_THIRD_PARTY_DIR")]
    environment = {key: value for key, value in os.environ.items() if not _OWN_VARIABLE.fullmatch(key)}
    for key in set(_SEARCH_PATHS) & set(environment):
        folders = environment[key].split(os.pathsep)
        kept = [folder for folder in folders if not any(home and Path(folder).is_relative_to(home) for home in homes)]
        environment[key] = os.pathsep.join(kept)
    return environment


def _after_sourcing(script: str) -> Environment:
    # The script takes any arguments as settings, so it must see none.
    command = ["bash", "-c", 'script=$1; shift; source "$script" >/dev/null 2>&1; env -0', "bash", script]
    try:
        listing = _ask(command, _without_openfoam()).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SolverError(f"{script} cannot be sourced: {error}.") from None
    entries = (os.fsdecode(entry).partition("=") for entry in listing.split(b"\0") if entry)
    return {key: value for key, _, value in entries}
