"""Converting Fluent and UNV meshes, whose zones and patches only OpenFOAM's own converters read."""

import tempfile
from pathlib import Path

from hxfoam.cfd.running.installation import any_openfoam
from hxfoam.cfd.running.process import run_command
from hxfoam.errors import BadValue, SolverError
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import read_mesh


def converter_for(path: Path) -> str | None:
    """Return the OpenFOAM converter for a file, or None. Unlike Gmsh's, Fluent's .msh begins with a parenthesis."""
    if path.suffix.lower() == ".unv":
        return "ideasUnvToFoam"
    with path.open("rb") as file:
        is_fluent = path.suffix.lower() in (".msh", ".cas") and file.read(200).lstrip().startswith(b"(")
    return "fluent3DMeshToFoam" if is_fluent else None


def converted(path: Path, converter: str) -> PolyMesh:
    """Convert and read a mesh. Raises BadValue, with the command to run by hand, if OpenFOAM is missing or fails."""
    with tempfile.TemporaryDirectory(prefix="hxfoam.") as folder:
        case = Path(folder)
        source = case / f"mesh{path.suffix.lower()}"
        source.symlink_to(path.resolve())
        try:
            foam = any_openfoam()
            foam.dialect.write(case / "system/controlDict", "snappy/controlDict")
            run_command(foam, case, [converter, source.name])
        except SolverError as error:
            cause = f"it could not be converted ({str(error).partition(' Log: ')[0]})"
            remedy = f"Save it as ASCII, run `{converter} FILE` in an OpenFOAM case, and name that case"
            raise BadValue(cause, remedy) from None
        return read_mesh(case / "constant/polyMesh")
