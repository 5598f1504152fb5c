"""The difference between two maps of a core's face, which may have different grids and sizes.

Both faces are scaled to the unit square. Along each axis, the grid with fewer cells is kept. Area, air flow and duty
are distributed in proportion to the overlap of the cells, so their totals are conserved. Temperatures are averaged
with the magnitude of the air flow as weight.
"""

from pathlib import Path

import numpy as np

from hxfoam.physics.numerics import Array, midpoints
from hxfoam.results.maps import FaceMap

# Faces whose sides differ by less than this fraction count as equal in size, as those of one core on two meshes do.
SAME_SIZE = 0.01


def difference_map(before: FaceMap, after: FaceMap) -> FaceMap:
    """Return `after` less `before`, in the coordinates of `before`.

    Its `area_m2` is the baseline's. A cell that lies outside one face has only the changes in air flow and duty.
    """
    y_edges = min(_scaled(before.y_edges_m), _scaled(after.y_edges_m), key=len)
    z_edges = min(_scaled(before.z_edges_m), _scaled(after.z_edges_m), key=len)
    old, new = (_remapped(face, y_edges, z_edges) for face in (before, after))
    fields = {name: old[name] if name == "area_m2" else new[name] - old[name] for name in old}
    y, z = (
        edges[0] + scaled * np.ptp(edges)
        for edges, scaled in ((before.y_edges_m, y_edges), (before.z_edges_m, z_edges))
    )
    return FaceMap(before.x_m, y, z, fields)


def is_resized(before: FaceMap, after: FaceMap) -> bool:
    """Return whether two faces differ in width or height."""
    old, new = ([np.ptp(face.y_edges_m), np.ptp(face.z_edges_m)] for face in (before, after))
    return not np.allclose(old, new, rtol=SAME_SIZE, atol=0)


def _scaled(edges: Array) -> Array:
    return (edges - edges[0]) / np.ptp(edges)


def _overlaps(target: Array, source: Array) -> Array:
    """Return the fraction of each source interval, by column, that lies in each target interval, by row."""
    shared = np.minimum.outer(target[1:], source[1:]) - np.maximum.outer(target[:-1], source[:-1])
    return np.clip(shared, 0, None) / np.diff(source)


def _remapped(face: FaceMap, y_edges: Array, z_edges: Array) -> dict[str, Array]:
    """Return a face's fields on another grid of the unit square."""
    across = _overlaps(y_edges, _scaled(face.y_edges_m))
    up = _overlaps(z_edges, _scaled(face.z_edges_m))

    def total(values: Array) -> Array:
        return across @ np.nan_to_num(values) @ up.T

    def mean(name: str) -> Array:
        weights = np.where(np.isnan(face.fields[name]), 0, np.abs(flows))
        return _ratio(total(weights * face.fields[name]), total(weights))

    flows = face.fields["area_m2"] * face.fields["air_mass_flux_kg_m2s"]
    areas, flow, duty = total(face.fields["area_m2"]), total(flows), total(face.fields["duty_W"])
    return {
        "area_m2": areas,
        "air_mass_flow_kg_s": flow,
        "air_mass_flux_kg_m2s": _ratio(flow, areas),
        "air_inlet_C": mean("air_inlet_C"),
        "air_outlet_C": mean("air_outlet_C"),
        "duty_W": duty,
        "heat_flux_W_m2": _ratio(duty, areas),
    }


def _ratio(numerator: Array, denominator: Array) -> Array:
    """Divide, with NaN where the denominator is no more than the round-off of an overlap."""
    return numerator / np.where(denominator > 1e-12 * denominator.max(), denominator, np.nan)


def write_difference(path: Path, face: FaceMap) -> None:
    """Write a difference map as CSV, with a row for each cell. Each change has the prefix `change.`."""
    y, z = np.meshgrid(midpoints(face.y_edges_m), midpoints(face.z_edges_m), indexing="ij")
    fields = {name if name == "area_m2" else f"change.{name}": values for name, values in face.fields.items()}
    columns = {"y_m": y, "z_m": z} | fields
    rows = np.column_stack([values.ravel() for values in columns.values()])
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="ascii") as file:
        np.savetxt(file, rows + 0.0, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
