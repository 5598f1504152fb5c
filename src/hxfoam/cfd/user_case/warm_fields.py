"""Giving the working copy the cell values of another operating point's solution. Its boundary conditions stay its own.

On another mesh, each cell takes the value of the nearest solved cell, as `mapFields` does with `mapNearest`.
"""

import contextlib
import filecmp
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from hxfoam.cfd.user_case.case_files import class_of, dictionaries_in
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.entries import Keys, entries_in
from hxfoam.cfd.user_case.restart_fields import BOUNDARY, INTERNAL, encoding_of, typed_list, write_with_entries
from hxfoam.mesh.foamfile import FoamFileError, exists
from hxfoam.mesh.foamfile.skimming import content_of
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array, Ints

# The fields that a solver iterates. Any other may be an input, such as a field of sources, and stays the case's own.
FLOW = ("U", "p", "p_rgh", "k", "epsilon", "omega", "nut", "nuTilda", "v2", "f", "gammaInt", "ReThetat", "kl", "kt")
THERMAL = ("T", "alphat", "rho")
_LISTS = {"volScalarField": "List<scalar>", "volVectorField": "List<vector>"}
SAME_DOMAIN = 0.02  # two meshes fill the same domain if their bounds differ by less than this fraction of its size


def initial_values(subdomains: Subdomains) -> dict[str, list[float]]:
    """Return the case's initial velocity, pressure and temperature, where they are uniform and hxfoam can read them."""
    root = subdomains.roots[0]
    case = root if subdomains.count == 1 else root.parent
    found = {}
    for name in ("U", "p", "p_rgh", "T"):
        file = root / subdomains.time / name
        internal = [entry for entry in entries_in(content_of(file)) if entry.keys == (INTERNAL,)]
        if internal and internal[-1].words[0] != "nonuniform":
            with contextlib.suppress(FoamFileError):
                found[name] = Dictionaries(case).read(str(file.relative_to(case))).numbers(INTERNAL).ravel().tolist()
    return found


@dataclass(frozen=True, eq=False)
class StreamChange:
    """The change of the free stream from the solved point to this one, in m/s."""

    old: Array
    new: Array

    @property
    def size(self) -> float:
        """The change as a fraction of the faster stream."""
        return float(np.linalg.norm(self.new - self.old) / max(np.linalg.norm(self.old), np.linalg.norm(self.new)))

    @property
    def scale(self) -> float:
        """The factor σ on the solved velocities. It is at most 1, since a fan's jet does not grow with the stream."""
        old, new = np.linalg.norm(self.old), np.linalg.norm(self.new)
        return float(new / old) if new < old else 1.0

    def velocities(self, solved: Array) -> Array:
        """Return σ·U + w·(U∞,new − σ·U∞,old), where w, from 0 to 1, is how much of the old stream a cell has.

        >>> change = StreamChange(np.array([2.0, 0, 0]), np.array([0, 4.0, 0]))
        >>> change.velocities(np.array([[2.0, 0, 0], [0, 0, 1]])).tolist()
        [[0.0, 4.0, 0.0], [0.0, 0.0, 1.0]]
        """
        square = self.old @ self.old
        weights = np.clip(solved @ self.old / square, 0, 1) if square else np.ones(len(solved))
        return self.scale * solved + np.outer(weights, self.new - self.scale * self.old)


@dataclass(frozen=True, eq=False)
class FieldTransfer:
    """The way from a solution's cells to those of the working copy."""

    solved: Subdomains
    own: Subdomains
    nearest: list[Ints] | None  # by subdomain, each cell's place among all solved cells; None on the same mesh

    @classmethod
    def between(cls, solved: Subdomains, own: Subdomains) -> "FieldTransfer | None":
        """Return the transfer, or None if the two meshes do not fill the same domain."""
        if solved.count == own.count and all(map(_is_same_mesh, solved.roots, own.roots)):
            return cls(solved, own, None)
        (known, solved_bounds), (wanted, own_bounds) = _centres_and_bounds(solved), _centres_and_bounds(own)
        if np.any(np.abs(solved_bounds - own_bounds) > SAME_DOMAIN * np.ptp(own_bounds, axis=0)):
            return None
        tree = KDTree(np.concatenate(known))
        return cls(solved, own, [np.asarray(tree.query(centres)[1]) for centres in wanted])

    def carry(self, names: tuple[str, ...], change: StreamChange | None) -> None:
        """Give the working copy the solved cell values of those of these fields that both have.

        All are read before any is written, so a damaged solution raises FoamFileError and leaves the copy as it was.
        """
        folder = self.own.roots[0] / self.own.time
        kinds = {file.name: class_of(file) for file in dictionaries_in(folder) if file.parent == folder}
        names = tuple(name for name in names if kinds.get(name) in _LISTS and self.solved.has(name))
        try:
            for name in names:
                for rank, values in enumerate(self._values(name, change)):
                    self._write_beside(rank, name, _LISTS[kinds[name]], values)
            for file in (root / self.own.time / name for root in self.own.roots for name in names):
                file.with_name(f"{file.name}.gz").unlink(missing_ok=True)
                _beside(file).replace(file)
        finally:
            for root in self.own.roots:
                for name in names:
                    _beside(root / self.own.time / name).unlink(missing_ok=True)
        self._carry_flux(is_valid=self.nearest is None and change is None)

    def _values(self, name: str, change: StreamChange | None) -> Iterator[Array]:
        """Yield each subdomain's new cell values. On the same mesh, one subdomain is read at a time."""
        fields = (self.solved.field(rank, name, self.solved.topology(rank)) for rank in range(self.solved.count))
        parts = (field.in_cells() for field in fields)
        if self.nearest is not None:
            whole = np.concatenate(list(parts))
            parts = (whole[cells] for cells in self.nearest)
        for values in parts:
            yield change.velocities(values) if change and name == "U" else values

    def _write_beside(self, rank: int, name: str, kind: str, values: Array) -> None:
        """Write a subdomain's field with new cell values, which its processor patches get too."""
        file = self.own.roots[rank] / self.own.time / name
        mesh = self.own.topology(rank)
        encoding = encoding_of(file)
        entries: dict[Keys, bytes] = {(INTERNAL,): b"nonuniform " + typed_list(kind, values, encoding)}
        for patch in (patch for patch in mesh.patches if patch.kind.startswith("processor")):
            on_patch = typed_list(kind, values[mesh.owner[patch.faces]], encoding)
            entries[BOUNDARY, patch.name] = b"{ type %b; value nonuniform %b; }" % (patch.kind.encode(), on_patch)
        write_with_entries(file, entries, _beside(file))

    def _carry_flux(self, is_valid: bool) -> None:
        """Copy the solved flux if it still fits the velocities. Without one, the solver interpolates its own."""
        for rank, root in enumerate(self.own.roots):
            for name in ("phi", "phi.gz"):
                (root / self.own.time / name).unlink(missing_ok=True)
            if is_valid and self.solved.has("phi"):
                shutil.copyfile(self.solved.roots[rank] / self.solved.time / "phi", root / self.own.time / "phi")


def _beside(file: Path) -> Path:
    return file.with_name(f".{file.name}")


def _is_same_mesh(first: Path, second: Path) -> bool:
    for name in ("boundary", "owner", "neighbour", "faces", "points"):
        plain = [root / "constant/polyMesh" / name for root in (first, second)]
        one, other = (file if file.is_file() else Path(f"{file}.gz") for file in plain)
        if not all(map(exists, plain)) or not (one.samefile(other) or filecmp.cmp(one, other, shallow=False)):
            return False
    return True


def _centres_and_bounds(subdomains: Subdomains) -> tuple[list[Array], Array]:
    """Return each subdomain's approximate cell centres, and the lowest and highest corner of the whole mesh."""
    centres, corners = [], []
    for rank in range(subdomains.count):
        mesh = subdomains.mesh(rank)
        face_centres = np.add.reduceat(mesh.points[mesh.corners], mesh.offsets[:-1]) / np.diff(mesh.offsets)[:, None]
        centres.append(mesh.rough_centres(face_centres))
        corners += [mesh.points.min(axis=0), mesh.points.max(axis=0)]
    return centres, np.array([np.min(corners, axis=0), np.max(corners, axis=0)])
