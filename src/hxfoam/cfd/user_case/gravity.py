"""The gravity of a user's case, which says where up is."""

from pathlib import Path

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import FoamFileError, exists
from hxfoam.physics.numerics import Array


def gravity_of(case: Path) -> Array | None:
    """Return the vector in constant/g in m/s², or None without that file. Raises FoamFileError if it is faulty."""
    if not exists(case / "constant/g"):
        return None
    gravity = read_dictionary(case, "constant/g").numbers("value")
    if gravity.shape != (3,):
        raise FoamFileError(f"the value in {case / 'constant/g'} is not a vector")
    return gravity
