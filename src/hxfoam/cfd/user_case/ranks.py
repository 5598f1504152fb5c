"""Decomposing the working copy of the user's case for a parallel run."""

from pathlib import Path

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.user_case.baffles import baffles_of
from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.cfd.user_case.flow_solver import MEAN_SUFFIX
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.subdomains import Subdomains


def set_subdomain_count(foam: Installation, folder: Path, ranks: int) -> bool:
    """Set decomposeParDict to `ranks` slices along x, unless it has that number of subdomains.

    Return whether it changed.
    """
    path = folder / "system/decomposeParDict"
    stated = read_dictionary(folder, "system/decomposeParDict") if exists(path) else None
    if stated and "numberOfSubdomains" in stated and stated.count("numberOfSubdomains") == ranks:
        return False
    append(path, foam.dialect.render("user_case/slabs", ranks=ranks), foam.dialect.render("header", object=path.name))
    return True


def decompose(foam: Installation, folder: Path, subdomains: Subdomains, ranks: int) -> Subdomains:
    """Run decomposePar on an undecomposed case, and return its subdomains.

    Both sides of a cyclic pair stay on one rank if it has a jump, or is a baffle, to which a fan may give one.
    """
    whole = [baffle for baffle in baffles_of(subdomains) if baffle.conditions or not baffle.is_periodic]
    if patches := [side for baffle in whole for side in baffle.sides]:
        append(folder / "system/decomposeParDict", foam.dialect.render("user_case/whole_baffles", patches=patches))
    # Unless a flux is marked as oriented, openfoam.com does not change its sign on the faces that it flips.
    for name in filter(subdomains.has, ("phi", "phiMean", f"phi{MEAN_SUFFIX}")):
        append(folder / subdomains.time / name, "oriented oriented;")
    run_command(foam, folder, ["decomposePar", "-time", subdomains.time])
    return Subdomains(tuple(folder / f"processor{rank}" for rank in range(ranks)), "", subdomains.time)
