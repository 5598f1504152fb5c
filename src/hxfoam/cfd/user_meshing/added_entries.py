"""Writing hxfoam's entries into the copy: files in system/hxfoam/, and the lines that include them.

Apart from directional refinement, the files have only syntax that both openfoam.com and openfoam.org read.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.templates import render, save
from hxfoam.cfd.user_case.side_walls import wall_condition
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.cfd.user_meshing.case_copy import initial_fields
from hxfoam.cfd.user_meshing.commands import ALLMESH, MeshingCommands
from hxfoam.cfd.user_meshing.meshing_dictionaries import MeshingDictionaries
from hxfoam.cfd.user_meshing.zones import Zone
from hxfoam.model.unmeshed_case import FanToMesh
from hxfoam.physics.numerics import Array

FOLDER = "system/hxfoam"  # not among the surfaces in constant/, which scripts delete or scale
SNAPPY_ENTRIES = f"{FOLDER}/snappyHexMeshDict"
LARGEST_LABEL = 2**31 - 1
CELL_ALLOWANCE = 3  # maxGlobalCells rises by this many times the zones' finest cells, for the levels around them


@dataclass(frozen=True, eq=False)
class AddedEntries:
    """What the copy of a case gains."""

    zones: Sequence[Zone]
    commands: MeshingCommands
    dictionaries: MeshingDictionaries

    @property
    def baffles(self) -> list[FanToMesh]:
        return [zone.part for zone in self.zones if isinstance(zone.part, FanToMesh) and zone.part.patch]

    def write(self, copy: Path) -> list[str]:
        """Write the entries into the copy, and return the files that are new, relative to it."""
        scale = self.commands.scale_after("snappyHexMesh")
        surfaces = dict(self._surfaces())
        for name, triangles in surfaces.items():
            _write_stl(copy / name, triangles / scale)
        files = {SNAPPY_ENTRIES: self._snappy_entries(scale)}
        for name in self.dictionaries.snappy:
            _include(copy / name, SNAPPY_ENTRIES)
        if self.baffles:
            scale = self.commands.scale_after("createBaffles")
            name = f"{FOLDER}/createBafflesDict"
            files[name] = render("user_meshing/createBafflesDict", fans=self.baffles, scale=scale)
            header = render("header", object="createBafflesDict") + "internalFacesOnly true;\nnoFields        true;\n"
            _include(copy / self.commands.dictionaries("createBaffles")[-1], name, header)
        walls = [zone.patch for zone in self.zones if zone.patch]
        cyclics = [side for fan in self.baffles for side in fan.baffle]
        for file, field, kind in list(initial_fields(copy)) if walls or cyclics else ():
            name = f"{FOLDER}/fields/{re.sub(r'[^A-Za-z0-9_.-]', '_', field)}"
            condition = wall_condition(field, kind)
            files[name] = render("user_meshing/field", walls=walls, cyclics=cyclics, condition=condition)
            _include(file, name)
        if self.commands.written:
            files[ALLMESH] = self.commands.written
        for name, text in files.items():
            save(copy / name, text)
        if self.commands.written:
            (copy / ALLMESH).chmod(0o755)
        return sorted([*files, *surfaces])

    def _surfaces(self) -> Iterator[tuple[str, Array]]:
        """Yield the file and the triangles of each surface, in m."""
        for zone in self.zones:
            yield f"{FOLDER}/surfaces/{zone.name}.stl", zone.surface
            if zone.patch:
                yield f"{FOLDER}/walls/{zone.patch}.stl", zone.walls

    def _snappy_entries(self, scale: float) -> str:
        limit = self.dictionaries.cell_limit
        added_cells = CELL_ALLOWANCE * sum(zone.refinement.cells for zone in self.zones)
        new_limit = limit and max(limit, min(limit + added_cells, LARGEST_LABEL))
        return render(
            "user_meshing/snappyHexMeshDict",
            folder=FOLDER,
            zones=self.zones,
            scale=scale,
            own=self.dictionaries,
            limit=limit,
            new_limit=new_limit,
        )


def _include(file: Path, included: str, header: str = "") -> None:
    append(
        file,
        f'// Added by hxfoam. These entries are merged into those above.\n#include "$FOAM_CASE/{included}"',
        header,
    )


def _write_stl(path: Path, triangles: Array) -> None:
    """Write an ASCII STL file with every digit, since walls close a zone only where they coincide with its surface."""
    import meshio

    path.parent.mkdir(parents=True, exist_ok=True)
    corners = np.arange(3 * len(triangles)).reshape(-1, 3)
    meshio.stl.write(path, meshio.Mesh(triangles.reshape(-1, 3), [("triangle", corners)]), binary=False)
