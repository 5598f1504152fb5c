"""The `doctor` command, which reports what is installed, what is missing, and how to get it."""

import platform
import re
import shutil
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, requires, version
from typing import TypedDict

from hxfoam._version import __version__
from hxfoam.cfd.running.discovery import Candidate, candidates
from hxfoam.cfd.running.installation import find_openfoam, start
from hxfoam.errors import SolverError


class Dependency(TypedDict):
    """A program or library that hxfoam needs."""

    name: str
    found: str | None  # its version or path; None if it is missing
    remedy: str | None  # how to get it, if it is missing


class InstalledRelease(TypedDict):
    """An OpenFOAM installation that was found on this machine."""

    release: str | None  # None if it does not start and its folder's name does not give the release
    place: str
    usable: bool
    note: str | None  # why it is not usable, or that hxfoam was never tested with it


class DoctorReport(TypedDict):
    """All that `hxfoam doctor` reports."""

    ready: bool  # whether `hxfoam run` can work
    items: list[Dependency]
    releases: list[InstalledRelease]  # the first is used unless --openfoam names another


def examine() -> DoctorReport:
    """Look for Python's libraries, OpenFOAM and MPI.

    MPI is needed only for `--np`, so it does not count for `ready`.
    """
    items = [_dependency("hxfoam", __version__), _dependency("Python", platform.python_version()), *_libraries()]
    mpirun = shutil.which("mpirun")
    try:
        foam = find_openfoam()
        items.append(_dependency("OpenFOAM", f"{foam.version} ({foam.solver})"))
        mpirun = foam.mpirun
    except SolverError as error:
        items.append(_dependency("OpenFOAM", None, str(error)))
    ready = all(item["found"] for item in items)
    items.append(_dependency("MPI", mpirun, "Only --np needs it. On Debian it comes with OpenFOAM."))
    return {"ready": ready, "items": items, "releases": [_installed_release(candidate) for candidate in candidates()]}


def _libraries() -> Iterator[Dependency]:
    for requirement in requires("hxfoam") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w-]", requirement)[0]
            try:
                yield _dependency(name, version(name))
            except PackageNotFoundError:
                yield _dependency(name, None, f"Run `pip install '{requirement}'`.")


def _installed_release(candidate: Candidate) -> InstalledRelease:
    try:
        dialect = start(candidate).dialect
    except SolverError as error:
        release = str(candidate.release) if candidate.release else None
        return {"release": release, "place": candidate.place, "usable": False, "note": str(error)}
    note = dialect.refusal or dialect.caveat
    return {"release": str(dialect.release), "place": candidate.place, "usable": not dialect.refusal, "note": note}


def _dependency(name: str, found: str | None, remedy: str = "") -> Dependency:
    return {"name": name, "found": found, "remedy": None if found else remedy}
