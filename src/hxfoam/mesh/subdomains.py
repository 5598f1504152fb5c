"""Anyone's case, read one processor's part at a time. A case that is not decomposed has one part."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.mesh.field import Field
from hxfoam.mesh.foamfile import FoamFile, FoamFileError, exists
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import parse_mesh, parse_patches, parse_zones

FLOW_FIELDS = "U", "UMean", "phi"  # a time with any of them holds a flow, or the start of one
_TIME = re.compile(r"\d+(\.\d*)?([eE][-+]?\d+)?")


def times_in(folder: Path) -> list[str]:
    """The names of the time folders, earliest first."""
    return sorted((path.name for path in folder.glob("*") if path.is_dir() and _TIME.fullmatch(path.name)), key=float)


def layouts(case: Path) -> list[tuple[Path, ...]]:
    """The sets of folders that may hold the case: itself, its processors', or a collated one."""
    numbered = {int(path.name[9:]): path for path in case.glob("processor*") if path.name[9:].isdecimal()}
    processors = [tuple(numbered[rank] for rank in sorted(numbered))] if numbered else []
    collated = [(path,) for path in sorted(case.glob("processors*")) if path.name[10:].isdecimal()]
    return [(case,), *processors, *collated]


def regions_of(case: Path) -> list[str]:
    """The regions that have a mesh. An empty name stands for the one region of an ordinary case."""
    names = []
    for roots in layouts(case):
        constant = roots[0] / "constant"
        names += [""] * exists(constant / "polyMesh/faces")
        names += [folder.name for folder in sorted(constant.glob("*")) if exists(folder / "polyMesh/faces")]
    return list(dict.fromkeys(names))


@dataclass(frozen=True, eq=False)
class Subdomains:
    """One region at one time. Reading raises FoamFileError on a damaged file."""

    roots: tuple[Path, ...]  # one of `layouts`
    region: str
    time: str
    _collated: dict[Path, list[FoamFile]] = field(default_factory=dict, repr=False)

    @property
    def is_collated(self) -> bool:
        return re.fullmatch(r"processors\d+", self.roots[0].name) is not None

    @cached_property
    def count(self) -> int:
        return int(self.roots[0].name[10:]) if self.is_collated else len(self.roots)

    def at(self, time: str) -> "Subdomains":
        return Subdomains(self.roots, self.region, time)

    def open(self, rank: int, *names: str) -> FoamFile:
        """A processor's file, by its path within that processor's folder."""
        if not self.is_collated:
            return FoamFile.open(self.roots[rank].joinpath(*names))
        path = self.roots[0].joinpath(*names)
        if path not in self._collated:
            self._collated[path] = FoamFile.open(path).parts()
        blocks = self._collated[path]
        if len(blocks) != self.count:
            raise FoamFileError(f"{path} holds {len(blocks)} of {self.count} processors")
        return replace(blocks[rank], scanner=replace(blocks[rank].scanner))

    def mesh_instance(self, name: str) -> str:
        """The folder that holds a mesh file: `constant`, or the latest time at which the mesh moved or changed."""
        earlier = [time for time in times_in(self.roots[0]) if float(time) <= float(self.time)]
        return next((time for time in reversed(earlier) if self._has_mesh_file(time, name)), "constant")

    def _has_mesh_file(self, instance: str, name: str) -> bool:
        return exists(self.roots[0] / instance / self.region / "polyMesh" / name)

    @property
    def has_mesh(self) -> bool:
        return self._has_mesh_file(self.mesh_instance("faces"), "faces")

    @property
    def _has_zones(self) -> bool:
        return self._has_mesh_file(self.mesh_instance("cellZones"), "cellZones")

    def mesh_file(self, rank: int, name: str) -> FoamFile:
        return self.open(rank, self.mesh_instance(name), self.region, "polyMesh", name)

    def mesh(self, rank: int) -> PolyMesh:
        return parse_mesh(lambda name: self.mesh_file(rank, name), self._has_zones)

    def topology(self, rank: int) -> PolyMesh:
        """The mesh without its points and corners: enough for its fields, and far quicker to read."""
        return PolyMesh(
            points=np.zeros((0, 3)),
            offsets=np.zeros(1, int),
            corners=np.zeros(0, int),
            owner=self.mesh_file(rank, "owner").labels(),
            neighbour=self.mesh_file(rank, "neighbour").labels(),
            patches=parse_patches(self.mesh_file(rank, "boundary")),
            zones=parse_zones(self.mesh_file(rank, "cellZones")) if self._has_zones else {},
        )

    @property
    def zone_names(self) -> list[str]:
        if not self._has_zones:
            return []
        return [name.strip('"') for name, _ in self.mesh_file(0, "cellZones").named_dictionaries().children()]

    def has(self, name: str) -> bool:
        """Whether there is a field of this name."""
        return exists(self.roots[0] / self.time / self.region / name)

    def field(self, rank: int, name: str, mesh: PolyMesh) -> Field:
        file = self.open(rank, self.time, self.region, name)
        return Field.read(file, mesh, is_vector=file.kind == "volVectorField" or name == "U")


def states_of(case: Path, region: str, fields: tuple[str, ...]) -> list[Subdomains]:
    """Every time that has one of these fields and a mesh, latest first.

    Where a time stands both whole and decomposed, the whole one comes first.
    """
    found = [Subdomains(roots, region, time) for roots in layouts(case) for time in times_in(roots[0])]
    usable = [subdomains for subdomains in found if any(map(subdomains.has, fields)) and subdomains.has_mesh]
    return sorted(usable, key=lambda subdomains: -float(subdomains.time))
