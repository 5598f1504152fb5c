"""Choosing the OpenFOAM installation to run, or the release to write a case for."""

import logging
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from hxfoam.cfd.dialects import DIALECTS, Dialect, Release, dialect_of, release_named
from hxfoam.cfd.running.discovery import Candidate, candidates, program_in, pstream_library, release_of
from hxfoam.errors import SolverError, bad_input

# Defaults for Open MPI, which other MPIs ignore: allow containers' root, and let runs share processor cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # the same two, for Open MPI 5
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
_USABLE = " or ".join(f"openfoam.{line.distribution} ({line.oldest} or later)" for line in DIALECTS)
HOW_TO_GET = (
    f"On Debian or Ubuntu, run `sudo apt-get install openfoam`. Elsewhere, install a release from {_USABLE} "
    "and source its etc/bashrc. `hxfoam rate` works without it."
)

ReleaseName = Release | str | int


@dataclass(frozen=True)
class Installation:
    """An OpenFOAM installation whose programs start, with the environment that they need."""

    release: Release
    solver: str  # the path of the program that was found
    environment: dict[str, str]  # the variables to add to our own environment
    unset: tuple[str, ...] = ()  # the variables to remove from it
    mpirun: str | None = None
    rank_environment: tuple[str, ...] = ()  # NAME=value, for each rank of a parallel run but not for mpirun

    @property
    def version(self) -> str:
        return str(self.release)

    @property
    def whole_environment(self) -> dict[str, str]:
        return {key: value for key, value in os.environ.items() if key not in self.unset} | self.environment

    @property
    def dialect(self) -> Dialect:
        return dialect_of(self.release)


def start(candidate: Candidate) -> Installation:
    """Try a candidate and return it as an installation. Raise SolverError if its programs do not run."""
    environment = MPI_ENVIRONMENT | dict(candidate.environment())
    environment["FOAM_FILEHANDLER"] = "uncollated"  # hxfoam reads and writes a folder for each rank
    environment.pop("FOAM_IORANKS", None)
    program = program_in(environment)
    if program is None:
        raise SolverError(f"Sourcing {candidate.place} brings no program of OpenFOAM.")
    release = release_of(program, environment)
    if candidate.release not in (None, release):
        raise SolverError(f"Sourcing {candidate.place} brings OpenFOAM {release}, not {candidate.release}.")
    return Installation(
        release,
        program,
        environment={key: value for key, value in environment.items() if os.environ.get(key) != value},
        unset=tuple(key for key in os.environ if key not in environment),
        mpirun=shutil.which("mpirun", path=environment.get("PATH")),
    )


def find_openfoam(ranks: int = 1, release: ReleaseName | None = None) -> Installation:
    """Return the stated release; without one, the release that is sourced, or else the best that is installed.

    Raise SolverError if there is none, or if it cannot solve hxfoam's cases on that many MPI ranks.
    """
    foam = any_openfoam() if release is None else _installation_of(usable_release(release))
    if refusal := foam.dialect.refusal:
        raise SolverError(f"{refusal}. Choose another with --openfoam; `hxfoam doctor` lists them. {HOW_TO_GET}")
    if ranks > 1 and foam.mpirun is None:
        remedy = "Install the MPI that OpenFOAM was built with, or leave out --np."
        raise SolverError(f"There is no mpirun on PATH. {remedy}")
    return _with_mpi_library(foam) if ranks > 1 else foam


def _with_mpi_library(foam: Installation) -> Installation:
    """Preload the MPI build of Pstream for an installation that would load the serial dummy.

    conda-forge's programs do that, since they look for the MPI build in a folder of another name.
    """
    loaded = pstream_library(foam.solver, foam.whole_environment)
    if loaded is None or loaded.parent.name != "dummy":
        return foam
    others = {file.resolve() for file in loaded.parents[1].glob(f"*/{loaded.name}")} - {loaded.resolve()}
    if len(others) != 1:
        raise SolverError(
            f"OpenFOAM {foam.release} cannot run in parallel: it loads {loaded}, which has no MPI. "
            "Source it with the MPI that it was built for (WM_MPLIB), or leave out --np."
        )
    preloaded = ":".join(filter(None, [str(others.pop()), foam.whole_environment.get("LD_PRELOAD")]))
    return replace(foam, rank_environment=(f"LD_PRELOAD={preloaded}",))


def any_openfoam() -> Installation:
    """Return the preferred installation, even if it cannot solve hxfoam's cases. A broken one is an error."""
    for candidate in candidates():
        try:
            return start(candidate)
        except SolverError as error:
            raise SolverError(f"{error} {HOW_TO_GET}") from None
    solvers = " or ".join(line.heat_solver for line in DIALECTS)
    raise SolverError(f"OpenFOAM was not found: there is no {solvers} on PATH, and no package of it. {HOW_TO_GET}")


def installed_releases() -> Iterator[Release]:
    """Yield the releases that start, in order of preference. Each is tried only when it is asked for."""
    return (foam.release for foam in _working_installations())


def is_installed(release: Release) -> bool:
    return any(foam.release == release for foam in _working_installations(release))


def usable_release(name: ReleaseName) -> Release:
    """Return the release of this name. Raise InputError if there is none, or if it cannot solve hxfoam's cases."""
    release = release_named(str(name))
    if refusal := dialect_of(release).refusal:
        raise bad_input("--openfoam", "", refusal, f"Choose a release from {_USABLE}")
    return release


def release_to_write(stated: ReleaseName | None) -> Release:
    """Return the stated release, installed or not; else the one that would run; else openfoam.com's latest."""
    if stated is not None:
        return usable_release(stated)
    try:
        return find_openfoam().release
    except SolverError:
        release = DIALECTS[0].verified[-1]
        _note(f"no usable OpenFOAM was found, so the case is for {release}; --openfoam chooses another")
        return release


@cache
def note_if_untried(release: Release) -> None:
    """Tell the user if hxfoam has not been verified on this release, once however many cases are solved."""
    if caveat := dialect_of(release).caveat:
        _note(caveat)


def _note(text: str) -> None:
    logging.getLogger("hxfoam").warning("note: %s.", text)


def _working_installations(release: Release | None = None) -> Iterator[Installation]:
    """Yield the installations that start. Those whose names show another release than `release` are not tried."""
    for candidate in candidates():
        if release is None or candidate.release in (None, release):
            try:
                yield start(candidate)
            except SolverError:
                continue


def _installation_of(release: Release) -> Installation:
    for foam in _working_installations(release):
        if foam.release == release:
            return foam
    others = ", ".join(dict.fromkeys(map(str, installed_releases()))) or "none"
    raise SolverError(
        f"OpenFOAM {release} was not found (installed: {others}). Source its etc/bashrc, or write the case for "
        f"another machine with `hxfoam generate --openfoam {release}`. `hxfoam doctor` tells more."
    )
