"""The map of a core's face as the user gets it: in the stack's axes, with the field names of the map files."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hxfoam.exchangers import face as rated
from hxfoam.physics.numerics import Array, Ints, Mask
from hxfoam.units import ZERO_CELSIUS

if TYPE_CHECKING:
    import pyvista

# Each field's unit and meaning. Every map has the first five, which are those of the CSV file.
FIELDS = {
    "area_m2": ("m²", "the cell's area"),
    "air_mass_flux_kg_m2s": ("kg/(m²·s)", "the air's mass flux through the cell; negative in reverse flow"),
    "air_inlet_C": ("°C", "the air's temperature on the inlet face"),
    "air_outlet_C": ("°C", "the air's temperature on the outlet face"),
    "duty_W": ("W", "the heat transferred in this cell, over the core's whole depth"),
    "coolant_C": ("°C", "the coolant's temperature averaged over the depth, where it is known"),
    "quality": ("", "a refrigerant's vapour quality: above 1 when superheated, below 0 when subcooled"),
}


@dataclass(frozen=True, eq=False)
class FaceMap:
    """Results over a core's face, on a grid of rectangles.

    Attributes:
        x_m: the position of the face in the direction of the air flow.
        y_edges_m: the cells' edges across the width.
        z_edges_m: the cells' edges up the height.
        fields: arrays with the axes (y, z), by name. They are NaN in cells outside the face.
    """

    x_m: float
    y_edges_m: Array
    z_edges_m: Array
    fields: dict[str, Array]

    def to_pyvista(self) -> "pyvista.PolyData":
        """Return the cells of the face as a mesh, with the fields as its cell data."""
        import pyvista

        mesh = pyvista.PolyData.from_regular_faces(*quadrilaterals(self))
        mesh.cell_data.update(cell_values(self))
        return mesh


def placed_map(face: rated.FaceResult, corner: Array) -> FaceMap:
    """Return a model's face map in the stack's axes, for a face whose lowest corner is `corner`."""
    inflow = face.inflow
    fields = {
        "area_m2": inflow.areas,
        "air_mass_flux_kg_m2s": inflow.mass_flux,
        "air_inlet_C": inflow.temperature - ZERO_CELSIUS,
        "air_outlet_C": face.air_outlet - ZERO_CELSIUS,
        "duty_W": face.duty,
    }
    if face.coolant is not None:
        fields["coolant_C"] = face.coolant - ZERO_CELSIUS
    masked = {name: np.where(inflow.areas > 0, values, np.nan) for name, values in (fields | face.extra_maps).items()}
    return FaceMap(float(corner[0]), inflow.y_edges + corner[1], inflow.z_edges + corner[2], masked)


def inside(face: FaceMap) -> Mask:
    """Return a mask of the grid's cells that belong to the face."""
    return ~np.isnan(face.fields["area_m2"])


def cell_values(face: FaceMap) -> dict[str, Array]:
    """Return each field's values in the cells of the face, in the order of `quadrilaterals`."""
    return {name: values[inside(face)] for name, values in face.fields.items()}


def quadrilaterals(face: FaceMap) -> tuple[Array, Ints]:
    """Return all points of the grid, and the indices of the four corners of each cell of the face."""
    points = np.stack(np.meshgrid([face.x_m], face.y_edges_m, face.z_edges_m, indexing="ij"), axis=-1).reshape(-1, 3)
    per_row = len(face.z_edges_m)
    first_corners = np.arange(len(points)).reshape(-1, per_row)[:-1, :-1][inside(face)]
    return points, first_corners[:, None] + np.array([0, per_row, per_row + 1, 1])
