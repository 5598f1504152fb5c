"""Writing a field on any mesh. Its coupled and other constraint patches keep their own types."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hxfoam.cfd import templates
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Values

COUPLED = ("cyclic", "cyclicAMI", "cyclicACMI", "cyclicPeriodicAMI", "cyclicSlip", "processor", "processorCyclic")
# OpenFOAM's constraint types, whose boundary condition must be the patch's own type.
CONSTRAINED = (*COUPLED, "empty", "symmetry", "symmetryPlane", "wedge", "internal")


@dataclass(frozen=True)
class FieldType:
    """The `class` and `dimensions` of a field file."""

    kind: str  # OpenFOAM's class
    dimensions: str


TEMPERATURE = FieldType("volScalarField", "0 0 0 1 0 0 0")
PRESSURE = FieldType("volScalarField", "1 -1 -2 0 0 0 0")
KINEMATIC_PRESSURE = FieldType("volScalarField", "0 2 -2 0 0 0 0")
VELOCITY = FieldType("volVectorField", "0 1 -1 0 0 0 0")
MASS_FLUX = FieldType("surfaceScalarField", "1 0 -1 0 0 0 0")
CONDUCTANCE = FieldType("volScalarField", "1 -1 -3 -1 0 0 0")  # per volume, in W/(m³·K)
FRACTION = FieldType("volScalarField", "0 0 0 0 0 0 0")


@dataclass(frozen=True, eq=False)
class BoundaryCondition:
    """A boundary condition's type and entries. An entry is one number, a value for each face, or verbatim text."""

    kind: str = "calculated"
    entries: Mapping[str, Values | str] = field(default_factory=dict)


def write_field(
    path: Path,
    quantity: FieldType,
    mesh: PolyMesh,
    values: Values,
    condition: Callable[[Patch], BoundaryCondition] = lambda _: BoundaryCondition(),
) -> None:
    """Write a field in binary, with the boundary condition that `condition` returns for each unconstrained patch.

    `values` is either uniform, or has one value for each cell (each internal face, for a flux), optionally followed by
    one for each boundary face. Without the latter, a patch's `value` is that of its owner cells.
    """
    is_vector = quantity is VELOCITY
    array = np.asarray(values, float)
    is_uniform = array.ndim == is_vector
    internal_count = len(mesh.neighbour) if quantity is MASS_FLUX else mesh.cell_count

    def on(patch: Patch) -> Array:
        if is_uniform:
            return array
        return array[
            patch.faces - len(mesh.neighbour) + internal_count
            if len(array) > internal_count
            else mesh.owner[patch.faces]
        ]

    def written(entry: Values | str) -> str:
        if isinstance(entry, str):
            return entry
        if np.size(entry) == 0:
            return f"nonuniform List<{'vector' if is_vector else 'scalar'}> 0"
        return templates.field_value(entry, is_vector)

    patches = {}
    for patch in mesh.patches:
        on_patch = BoundaryCondition(patch.kind) if patch.kind in CONSTRAINED else condition(patch)
        entries = {} if patch.kind == "empty" else {"value": on(patch), **on_patch.entries}
        patches[patch.name] = {"type": on_patch.kind} | {key: written(entry) for key, entry in entries.items()}
    internal = written(array if is_uniform else array[:internal_count])
    templates.write(path, "user_case/field", quantity=quantity, internal=internal, patches=patches)
