"""Writing a polyMesh directory."""

from pathlib import Path

from hxfoam.cfd.templates import write
from hxfoam.mesh.polymesh import PolyMesh


def write_mesh(mesh: PolyMesh, folder: Path, zone_class: str = "regIOobject") -> None:
    """Write a mesh in binary. `zone_class` should be the dialect's; with another, OpenFOAM only prints a warning."""
    faces = f"nFaces:{len(mesh.owner)} nInternalFaces:{len(mesh.neighbour)}"
    note = f"nPoints:{len(mesh.points)} nCells:{mesh.cell_count} {faces}"
    for name, kind, lists in (
        ("points", "vectorField", [mesh.points]),
        ("faces", "faceCompactList", [mesh.offsets, mesh.corners]),
        ("owner", "labelList", [mesh.owner]),
        ("neighbour", "labelList", [mesh.neighbour]),
    ):
        write(folder / name, "polyMesh/list", kind=kind, lists=lists, note=note)
    write(folder / "boundary", "polyMesh/boundary", patches=mesh.patches)
    if mesh.zones:
        write(folder / "cellZones", "polyMesh/cellZones", zones=mesh.zones, kind=zone_class)
