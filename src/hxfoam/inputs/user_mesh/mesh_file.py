"""Opens `mesh.file`: an OpenFOAM mesh, whole or decomposed, or a file for meshio or an OpenFOAM converter."""

from dataclasses import replace
from pathlib import Path

from hxfoam.cfd.meshing.converters import converted, converter_for
from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.mesh import MeshKeys
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.importing import import_mesh
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import NON_CONFORMAL, read_mesh
from hxfoam.mesh.stitching import stitched
from hxfoam.mesh.subdomains import Subdomains, storage_forms
from hxfoam.mesh.submesh import whole_mesh
from hxfoam.units import find_unit
from hxfoam.warning import LabelledWarning

LARGEST_FILE = 4 * 2**30  # bytes
# The settings that an OpenFOAM case may hold besides its mesh, and the files that show each.
_SET_UP = {
    "boundary conditions": ("0/U", "0.orig/U", "processor0/0/U"),
    "turbulence model": ("constant/turbulenceProperties", "constant/momentumTransport"),
    "MRF zones": ("constant/MRFProperties",),
    "sources": ("constant/fvOptions", "system/fvOptions", "constant/fvModels", "constant/porosityProperties"),
}
_THROUGH_GMSH = "Convert it with `gmsh FILE -save -format msh2 -o mesh.msh`, and name mesh.msh"
_REMEDIES = {".cgns": _THROUGH_GMSH, ".med": _THROUGH_GMSH}


def open_mesh(reader: CaseReader, keys: MeshKeys, path: Path) -> PolyMesh:
    """Return the mesh, with its points converted to metres."""
    unit = find_unit(keys.unit, "length")
    if unit is None:
        raise reader.error("mesh.unit", f"{quoted(keys.unit)} is not a unit of length", "Use m, mm or in")
    try:
        mesh = _coupled(_from_folder(reader, path)) if path.is_dir() else _from_file(path)
    except BadValue as error:
        raise error.at(reader.file, "mesh.file") from None
    except (OSError, ValueError, IndexError) as error:
        usual = "Name an OpenFOAM case, a polyMesh folder, or a volume mesh such as Gmsh's"
        remedy = _REMEDIES.get(path.suffix.lower(), usual)
        raise reader.error("mesh.file", f"{quoted(keys.file)} cannot be used: {error}", remedy) from None
    return replace(mesh, points=mesh.points * unit.factor)


def _coupled(mesh: PolyMesh) -> PolyMesh:
    """Return the mesh with its non-conformal couples stitched."""
    try:
        return stitched(mesh, NON_CONFORMAL)
    except ValueError as error:
        raise BadValue(str(error), "Mesh without that non-conformal couple") from None


def _from_file(path: Path) -> PolyMesh:
    if not path.is_file() or path.stat().st_size > LARGEST_FILE:
        raise ValueError("it is neither a mesh file of up to 4 GB nor a folder with a polyMesh")
    converter = converter_for(path)
    return converted(path, converter) if converter else import_mesh(path)


def _from_folder(reader: CaseReader, path: Path) -> PolyMesh:
    if left_out := [what for what, files in _SET_UP.items() if any(exists(path / file) for file in files)]:
        reader.warnings.append(
            f"mesh.file: only the case's mesh is used, with hxfoam's solver and boundaries. Its {', '.join(left_out)} "
            "are left out. To keep them, name the case as flow.case under [flow] instead."
        )
    if any(exists(time / "polyMesh/faces") for time in (*path.glob("[0-9]*"), *path.glob("processor0/[0-9]*"))):
        reader.warnings.append(
            LabelledWarning(
                "mesh.file: the mesh in constant/ is used, but a time folder holds another one.",
                "To use that one, move it to constant/.",
            )
        )
    for folder in (path, path / "polyMesh", path / "constant/polyMesh", path / "constant/air/polyMesh"):
        if exists(folder / "faces"):
            return read_mesh(folder)
    for subdomains in (Subdomains(roots, "", "-1") for roots in storage_forms(path)):
        if subdomains.has_mesh:
            return whole_mesh(subdomains)
    raise ValueError("it is neither a mesh file of up to 4 GB nor a folder with a polyMesh")
