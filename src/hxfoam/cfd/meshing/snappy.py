"""Cutting STL obstacles out of the generated mesh with snappyHexMesh."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from hxfoam.cfd.dialects import Release
from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.running.installation import find_openfoam, is_installed
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.templates import write
from hxfoam.errors import SolverError
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.model.case import Case
from hxfoam.model.duct import STL_RECORD


def cut_obstacles(case: Case, background: PolyMesh, release: Release) -> PolyMesh:
    """Return the background mesh with the case's obstacles cut out.

    snappyHexMesh runs in a temporary folder, which is kept if it fails. If `release` is not installed, another is used.
    """
    foam = find_openfoam(release=release if is_installed(release) else None)
    folder = Path(tempfile.mkdtemp(prefix="hxfoam-snappy-"))
    write_mesh(background, folder / "constant/polyMesh", foam.dialect.zone_class)
    (folder / "constant/triSurface").mkdir()
    for index, obstacle in enumerate(case.obstacles):
        records = np.zeros(len(obstacle.triangles), STL_RECORD)
        records["corners"] = obstacle.triangles
        head = bytes(80) + len(records).to_bytes(4, "little")
        (folder / f"constant/triSurface/obstacle{index}.stl").write_bytes(head + records.tobytes())
    cell = background.cells(background.zones[case.cores[0].word][:1])
    inside = 0.77 * cell.centres[0] + cell.face_centres[:3].T @ [0.11, 0.07, 0.05]  # on no plane of the refined mesh
    for name in ("controlDict", "snappyHexMeshDict"):
        write(folder / "system" / name, f"snappy/{name}", obstacles=case.obstacles, inside=inside)
    for name in ("fvSchemes", "fvSolution"):
        write(folder / "system" / name, f"system/{name}")
    log = run_command(foam, folder, ["snappyHexMesh", "-overwrite"])
    mesh = read_mesh(folder / "constant/polyMesh")
    sizes = {patch.name: patch.size for patch in mesh.patches}
    for index, obstacle in enumerate(case.obstacles):
        if not sizes.get(f"obstacle{index}"):
            raise SolverError(
                f"snappyHexMesh did not see {obstacle.name!r}. Close its surface, or raise its refinement. Log: {log}"
            )
    if not (sizes.get("inlet") and sizes.get("outlet")):
        raise SolverError(f"The obstacles close the duct. Log: {log}")
    shutil.rmtree(folder)
    return mesh
