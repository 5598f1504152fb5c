"""Writing a field on any mesh, whose coupled and constrained patches must keep their types."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hxfoam.cfd import templates
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.physics.numerics import Array, Values

COUPLED = ("cyclic", "cyclicAMI", "cyclicACMI", "cyclicPeriodicAMI", "cyclicSlip", "processor", "processorCyclic")
CONSTRAINED = (*COUPLED, "empty", "symmetry", "symmetryPlane", "wedge", "internal")


@dataclass(frozen=True)
class Quantity:
    kind: str  # OpenFOAM's class
    dimensions: str


TEMPERATURE = Quantity("volScalarField", "0 0 0 1 0 0 0")
PRESSURE = Quantity("volScalarField", "1 -1 -2 0 0 0 0")
KINEMATIC_PRESSURE = Quantity("volScalarField", "0 2 -2 0 0 0 0")
VELOCITY = Quantity("volVectorField", "0 1 -1 0 0 0 0")
MASS_FLUX = Quantity("surfaceScalarField", "1 0 -1 0 0 0 0")
CONDUCTANCE = Quantity("volScalarField", "1 -1 -3 -1 0 0 0")  # per volume
SHARE = Quantity("volScalarField", "0 0 0 0 0 0 0")


@dataclass(frozen=True, eq=False)
class Condition:
    """A boundary condition. Its entries are numbers, have one for each face, or are written as they are."""

    kind: str = "calculated"
    entries: Mapping[str, Values | str] = field(default_factory=dict)


def write_field(
    path: Path,
    quantity: Quantity,
    mesh: PolyMesh,
    values: Values,
    condition: Callable[[Patch], Condition] = lambda _: Condition(),
) -> None:
    """`values` is one for all; or has one for each cell (internal face), and may go on with the boundary faces'.

    A patch's `value` is that of its faces if there are such, and else that of the cells beside it.
    """
    is_vector = quantity is VELOCITY
    array = np.asarray(values, float)
    is_uniform = array.ndim == is_vector
    inside = len(mesh.neighbour) if quantity is MASS_FLUX else mesh.cell_count

    def on(patch: Patch) -> Array:
        if is_uniform:
            return array
        return array[patch.faces - len(mesh.neighbour) + inside if len(array) > inside else mesh.owner[patch.faces]]

    def written(entry: Values | str) -> str:
        if isinstance(entry, str):
            return entry
        if np.size(entry) == 0:
            return f"nonuniform List<{'vector' if is_vector else 'scalar'}> 0"
        return templates.field_value(entry, is_vector)

    patches = {}
    for patch in mesh.patches:
        own = Condition(patch.kind) if patch.kind in CONSTRAINED else condition(patch)
        entries = {} if patch.kind == "empty" else {"value": on(patch), **own.entries}
        patches[patch.name] = {"type": own.kind} | {key: written(entry) for key, entry in entries.items()}
    internal = written(array if is_uniform else array[:inside])
    templates.write(path, "user_case/field", quantity=quantity, internal=internal, patches=patches)
