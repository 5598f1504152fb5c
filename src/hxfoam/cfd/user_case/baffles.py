"""The cyclic baffles of a case, and the conditions on them that make pressure or temperature jump."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, exists
from hxfoam.mesh.polymesh import Patch
from hxfoam.mesh.reading import parse_patches
from hxfoam.mesh.subdomains import Subdomains

JUMPING_FIELDS = "p_rgh", "p", "T"
_WITHOUT_JUMP = "cyclic", "cyclicSlip", "calculated"


@dataclass(frozen=True, eq=False)
class Baffle:
    """A pair of cyclic patches. A jump is the value on the neighbour's side, less that on the owner's."""

    owner: str  # the patch that comes first in the mesh, whose condition states the jump
    neighbour: str
    conditions: dict[str, Dictionary]  # the owner's, by field, for the fields that jump
    is_periodic: bool  # whether the mesh states a translation or rotation between the two sides

    @property
    def sides(self) -> tuple[str, str]:
        return self.owner, self.neighbour

    def kind(self, field: str) -> str:
        """Return the type of a field's jump condition, or an empty string if that field does not jump."""
        return self.conditions[field].word("type") if field in self.conditions else ""

    def cut_faces(self, subdomains: Subdomains) -> int:
        """Return how many of its faces have their two sides on different ranks, where OpenFOAM applies no jump."""
        return sum(
            patch.size
            for rank in range(subdomains.count)
            for patch in parse_patches(subdomains.mesh_file(rank, "boundary"))
            if patch.kind == "processorCyclic" and patch.name.partition("through")[2] == self.owner
        )


def baffles_of(subdomains: Subdomains) -> list[Baffle]:
    """Return every pair of cyclic patches, with the conditions that it has in a case at this time."""
    root = subdomains.roots[0]
    case = root if exists(root / "system/controlDict") else root.parent
    pairs = list(_pairs(subdomains))
    fields = {
        name: _field_entries(case, subdomains, name).child("boundaryField")
        for name in JUMPING_FIELDS
        if pairs and subdomains.has(name)
    }
    baffles = []
    for owner, entries in pairs:
        transforms = {entries.word(key) for key in ("transform", "transformType") if key in entries}
        is_periodic = not transforms.isdisjoint(("translational", "rotational"))
        conditions = dict(_jump_conditions(fields, owner))
        baffles.append(Baffle(owner.name, entries.word("neighbourPatch"), conditions, is_periodic))
    return baffles


def _field_entries(case: Path, subdomains: Subdomains, name: str) -> Dictionary:
    """Return the entries of a field in the first subdomain. A collated field has no macros."""
    if subdomains.is_collated:
        return subdomains.open(0, subdomains.time, name).dictionary()
    return read_dictionary(case, str(subdomains.roots[0].relative_to(case) / subdomains.time / name))


def _pairs(subdomains: Subdomains) -> Iterator[tuple[Patch, Dictionary]]:
    """Yield the owner of each pair, with its entries in the boundary file."""
    listed = subdomains.mesh_file(0, "boundary").named_dictionaries().children()
    entries = {name.strip('"'): entry for name, entry in listed}
    neighbours = set()
    for patch in parse_patches(subdomains.mesh_file(0, "boundary")):
        if patch.kind == "cyclic" and patch.name not in neighbours and "neighbourPatch" in entries[patch.name]:
            neighbours.add(entries[patch.name].word("neighbourPatch"))
            yield patch, entries[patch.name]


def _jump_conditions(fields: dict[str, Dictionary], owner: Patch) -> Iterator[tuple[str, Dictionary]]:
    for name, boundary in fields.items():
        with contextlib.suppress(FoamFileError):  # OpenFOAM reports a condition without a type
            condition = boundary.matching(owner.name, (*owner.groups, owner.kind))
            if condition and "patchType" in condition and condition.word("type") not in _WITHOUT_JUMP:
                yield name, condition
