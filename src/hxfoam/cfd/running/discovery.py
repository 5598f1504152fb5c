"""Finding the OpenFOAM installations on this machine, and the environment that each one needs."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.dialects import DIALECTS, Release, dialect_of, release_named
from hxfoam.errors import InputError, SolverError

DEBIAN_HOME = Path("/usr/share/openfoam")
# Where the official packages of openfoam.com and openfoam.org go, and where both tell users to compile.
HOMES = ("/usr/lib/openfoam", "/opt", "~/OpenFOAM")
# Every release has this program, even one that is too old to have the solvers.
ANY_PROGRAM = "blockMesh"
RESPONSE_TIMEOUT = 60  # seconds for a program to answer

_OPENFOAM_VARIABLE = re.compile(r"_?(WM|FOAM)_.*")
_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH")
_BANNER = re.compile(r"Using:.*?\b[v-]?(\d{4}|\d{1,2}|dev)\b")
_PSTREAM = re.compile(r"libPstream\.so => (/.*) \(0x")

Environment = Mapping[str, str]


@dataclass(frozen=True)
class Candidate:
    """An OpenFOAM installation that has been found, but not yet tried."""

    place: str  # the path of its program, or of the script to source
    release: Release | None = None  # known only if the name of its folder states it
    is_sourced: bool = False  # whether it is the one that the current environment runs
    needs_sourcing: bool = False  # whether `place` is an etc/bashrc that must be sourced first

    def environment(self) -> Environment:
        """Return the complete environment in which its programs run."""
        if self.needs_sourcing:
            return _after_sourcing(self.place)
        environment = dict(os.environ) if self.is_sourced else _without_openfoam()
        if not environment.get("WM_PROJECT_DIR") and DEBIAN_HOME.is_dir():
            environment["WM_PROJECT_DIR"] = str(DEBIAN_HOME)  # Debian's package does not set it
        return environment


def candidates() -> Iterator[Candidate]:
    """Yield the installations in order of preference: this shell's, the system's, then those that must be sourced."""
    current = program_in(os.environ)
    if current:
        yield Candidate(current, is_sourced=True)
    if (system := program_in(_without_openfoam())) and system != current:
        yield Candidate(system)
    sourced_home = Path(os.environ.get("WM_PROJECT_DIR") or os.devnull).resolve()
    packaged = [
        Candidate(str(home / "etc/bashrc"), release, needs_sourcing=True)
        for home, release in _installation_folders()
        if not (current and home.resolve() == sourced_home)
    ]
    yield from sorted(packaged, key=_preference, reverse=True)


def program_in(environment: Environment) -> str | None:
    """Return the first heat solver of openfoam.com or openfoam.org on the PATH, or else any OpenFOAM program."""
    for folder in environment.get("PATH", os.defpath).split(os.pathsep):
        for name in (*(line.heat_solver for line in DIALECTS), ANY_PROGRAM):
            if found := shutil.which(name, path=folder):
                return found
    return None


def release_of(program: str, environment: Environment) -> Release:
    """Return the release that a program names in its help text. Raise SolverError if the program does not start."""
    try:
        answer = _run_briefly([program, "-help"], environment)
        text = (answer.stdout + answer.stderr).decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired) as error:
        text = str(error)
    try:
        return release_named(found[1] if (found := _BANNER.search(text)) else "")
    except InputError:
        output = " ".join(text.split())[:300]
        raise SolverError(f"OpenFOAM does not start: `{program} -help` said {output!r}.") from None


def pstream_library(program: str, environment: Environment) -> Path | None:
    """Return the Pstream (MPI) library that the system's loader lists for a program, or None if it lists none."""
    try:
        listing = _run_briefly([program, "-help"], {**environment, "LD_TRACE_LOADED_OBJECTS": "1"}).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = _PSTREAM.search(os.fsdecode(listing))
    return Path(found[1]) if found else None


def _run_briefly(command: list[str], environment: Environment) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=RESPONSE_TIMEOUT
    )


def _installation_folders() -> Iterator[tuple[Path, Release]]:
    """Yield each installation in the usual places whose folder name states a release."""
    for parent in HOMES:
        for home in sorted(Path(os.path.expanduser(parent)).glob("[Oo]pen[Ff]*")):  # noqa: PTH111  it never raises
            if os.access(home / "etc/bashrc", os.R_OK):
                try:
                    yield home, release_named(home.name)
                except InputError:
                    continue


def _preference(candidate: Candidate) -> tuple[bool, bool, Release]:
    """Return a sort key that prefers a supported release, then a verified one, then the latest."""
    assert candidate.release
    dialect = dialect_of(candidate.release)
    return dialect.refusal is None, dialect.caveat is None, candidate.release


def _without_openfoam() -> dict[str, str]:
    """Return our environment without what sourcing OpenFOAM added, since two releases cannot share an environment."""
    homes = [os.environ.get(key) for key in ("WM_PROJECT_DIR", "WM_PROJECT_USER_DIR", "WM_THIRD_PARTY_DIR")]
    environment = {key: value for key, value in os.environ.items() if not _OPENFOAM_VARIABLE.fullmatch(key)}
    for key in set(_SEARCH_PATHS) & set(environment):
        folders = environment[key].split(os.pathsep)
        other_folders = [
            folder for folder in folders if not any(home and Path(folder).is_relative_to(home) for home in homes)
        ]
        environment[key] = os.pathsep.join(other_folders)
    return environment


def _after_sourcing(script: str) -> Environment:
    """Return the environment that results from sourcing an etc/bashrc."""
    # The script takes any arguments as settings, so it must see none.
    command = ["bash", "-c", 'script=$1; shift; source "$script" >/dev/null 2>&1; env -0', "bash", script]
    try:
        listing = _run_briefly(command, _without_openfoam()).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SolverError(f"{script} cannot be sourced: {error}.") from None
    entries = (os.fsdecode(entry).partition("=") for entry in listing.split(b"\0") if entry)
    return {key: value for key, _, value in entries}
