"""Sharing the copy of the user's case out among MPI ranks."""

from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.cfd.user_case.flow_solver import MEAN
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.subdomains import Subdomains


def state_ranks(foam: Installation, folder: Path, ranks: int) -> bool:
    """Unless the case's decomposeParDict is for these ranks, make it one for slabs along x, and return True."""
    path = folder / "system/decomposeParDict"
    stated = read_dictionary(folder, "system/decomposeParDict") if exists(path) else None
    if stated and "numberOfSubdomains" in stated and stated.count("numberOfSubdomains") == ranks:
        return False
    append(path, foam.dialect.render("user_case/slabs", ranks=ranks), foam.dialect.render("header", object=path.name))
    return True


def decompose(foam: Installation, folder: Path, subdomains: Subdomains, ranks: int) -> Subdomains:
    """Share a whole case out among the ranks."""
    for name in filter(
        subdomains.has, ("phi", "phiMean", f"phi{MEAN}")
    ):  # else openfoam.com keeps its sign on turned faces
        append(folder / subdomains.time / name, "oriented oriented;")
    run_command(foam, folder, ["decomposePar", "-time", subdomains.time])
    return Subdomains(tuple(folder / f"processor{rank}" for rank in range(ranks)), "", subdomains.time)
