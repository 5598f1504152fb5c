"""Reading any OpenFOAM case one subdomain at a time. A case that is not decomposed is one subdomain.

A root is a directory that holds `constant` and time directories: the case itself, a `processorN`, or a collated
`processorsN`. A rank is the number of a subdomain.
"""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.mesh.field import FoamField
from hxfoam.mesh.foamfile import FoamFile, FoamFileError, exists
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.reading import parse_mesh, parse_patches, parse_zones

FLOW_FIELDS = "U", "UMean", "phi"  # a time with any of these holds a flow solution, or its initial fields
_TIME = re.compile(r"\d+(\.\d*)?([eE][-+]?\d+)?")
# The directory of one group of ranks, as in processors8_4-7. The group's first rank is the one that writes it.
_IO_RANK_GROUP = re.compile(r"processors\d+_(\d+)-\d+")


def times_in(folder: Path) -> list[str]:
    """Return the names of the time directories in a folder, earliest first."""
    return sorted((path.name for path in folder.glob("*") if path.is_dir() and _TIME.fullmatch(path.name)), key=float)


def storage_forms(case: Path) -> list[tuple[Path, ...]]:
    """Return the roots of each form in which the case may be stored: undecomposed, decomposed and collated.

    Raises InputError if the mesh or the latest time is stored only in the directories that `ioRanks` writes.
    """
    numbered = {int(path.name[9:]): path for path in case.glob("processor*") if path.name[9:].isdecimal()}
    processors = [tuple(numbered[rank] for rank in sorted(numbered))] if numbered else []
    collated = [(path,) for path in sorted(case.glob("processors*")) if path.name[10:].isdecimal()]
    forms = [(case,), *processors, *collated]
    _refuse_io_ranks(case, [roots[0] for roots in forms])
    return forms


def _refuse_io_ranks(case: Path, readable: list[Path]) -> None:
    """Refuse a case whose `readable` roots lack what it has in processorsN_a-b, so that no stale time is used."""
    paths = sorted(case.glob("processors*"))
    first_ranks = {path: int(match[1]) for path in paths if (match := _IO_RANK_GROUP.fullmatch(path.name))}
    groups = list(first_ranks)
    if not groups:
        return
    has_mesh = any(any(root.glob("constant/**/polyMesh/faces*")) for root in readable)
    if has_mesh and _latest_time(readable) >= _latest_time(groups):
        return
    cause = "the case is collated with ioRanks, in one directory for each group of ranks, which hxfoam cannot read"
    io_ranks = " ".join(map(str, sorted(set(first_ranks.values()))))
    remedy = f"Set FOAM_IORANKS='({io_ranks})' and run `reconstructPar -latestTime -fileHandler collated` in it"
    if not has_mesh:
        remedy += ". On openfoam.com, run `reconstructParMesh -constant -fileHandler collated` before that"
    raise bad_input(case, groups[0].name, cause, remedy)


def _latest_time(roots: list[Path]) -> float:
    return max((float(time) for root in roots for time in times_in(root)), default=-math.inf)


def regions_of(case: Path) -> list[str]:
    """Return the names of the regions that have a mesh. The default region has an empty name."""
    names = []
    for roots in storage_forms(case):
        constant = roots[0] / "constant"
        if exists(constant / "polyMesh/faces"):
            names.append("")
        names += [folder.name for folder in sorted(constant.glob("*")) if exists(folder / "polyMesh/faces")]
    return list(dict.fromkeys(names))


@dataclass(frozen=True, eq=False)
class Subdomains:
    """The subdomains of one region at one time. Reading raises FoamFileError if a file is damaged."""

    roots: tuple[Path, ...]  # one of the tuples from `storage_forms`
    region: str  # empty for the default region
    time: str  # the name of the time directory
    _collated: dict[Path, list[FoamFile]] = field(default_factory=dict, repr=False)

    @property
    def is_collated(self) -> bool:
        return re.fullmatch(r"processors\d+", self.roots[0].name) is not None

    @cached_property
    def count(self) -> int:
        """The number of subdomains."""
        return int(self.roots[0].name[10:]) if self.is_collated else len(self.roots)

    def at(self, time: str) -> "Subdomains":
        """Return the same subdomains at another time."""
        return Subdomains(self.roots, self.region, time)

    def open(self, rank: int, *names: str) -> FoamFile:
        """Open a subdomain's file, by its path relative to the subdomain's root."""
        if not self.is_collated:
            return FoamFile.open(self.roots[rank].joinpath(*names))
        path = self.roots[0].joinpath(*names)
        if path not in self._collated:
            self._collated[path] = FoamFile.open(path).blocks()
        blocks = self._collated[path]
        if len(blocks) != self.count:
            raise FoamFileError(f"{path} holds {len(blocks)} of {self.count} processors")
        return replace(blocks[rank], scanner=replace(blocks[rank].scanner))

    def mesh_instance(self, name: str) -> str:
        """Return the directory that holds a mesh file: `constant`, or the latest time at which the mesh changed."""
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
        """Open a file in a subdomain's polyMesh directory."""
        return self.open(rank, self.mesh_instance(name), self.region, "polyMesh", name)

    def mesh(self, rank: int) -> PolyMesh:
        """Read a subdomain's mesh."""
        return parse_mesh(lambda name: self.mesh_file(rank, name), self._has_zones)

    def topology(self, rank: int) -> PolyMesh:
        """Read a subdomain's mesh without `points` and `faces`. That is enough to read its fields, and far quicker."""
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
        """The names of the cell zones."""
        if not self._has_zones:
            return []
        return [name.strip('"') for name, _ in self.mesh_file(0, "cellZones").named_dictionaries().children()]

    def has(self, name: str) -> bool:
        """Return whether the time directory holds a field of this name."""
        return exists(self.roots[0] / self.time / self.region / name)

    def field(self, rank: int, name: str, mesh: PolyMesh) -> FoamField:
        """Read a subdomain's field, given that subdomain's mesh."""
        file = self.open(rank, self.time, self.region, name)
        return FoamField.read(file, mesh, is_vector=file.kind == "volVectorField" or name == "U")


def stored_states(case: Path, region: str, fields: tuple[str, ...]) -> list[Subdomains]:
    """Return the case at every time that has a mesh and one of these fields, latest first.

    Where a time is stored both reconstructed and decomposed, the reconstructed one comes first.
    """
    stored = [Subdomains(roots, region, time) for roots in storage_forms(case) for time in times_in(roots[0])]
    usable = [subdomains for subdomains in stored if any(map(subdomains.has, fields)) and subdomains.has_mesh]
    return sorted(usable, key=lambda subdomains: -float(subdomains.time))
