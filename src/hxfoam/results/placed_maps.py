"""The face maps laid onto the cores' inlet faces, in the coordinates of the user's case or mesh."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt

from hxfoam.measure.inlet_face import InletFace, inlet_face, unsolved_inlet_face
from hxfoam.mesh.zone_shape import Placement
from hxfoam.physics.numerics import Array
from hxfoam.results.case_results import CaseResults
from hxfoam.results.maps import FaceMap, inside, placed_map
from hxfoam.results.zone_results import ZoneResults


@dataclass(frozen=True, eq=False)
class MapInPlace:
    """A core's map, with one value of each field for each polygon of its inlet face."""

    name: str
    group: str | None
    face: InletFace
    fields: dict[str, Array]


def maps_in_place(results: CaseResults) -> list[MapInPlace]:
    """Return every core's map in the user's case or mesh. A generated duct has none."""
    found = []
    for index, core in enumerate(results.cores):
        if face := _inlet_face_of(results, index):
            fields = _sampled(placed_map(results.face_map(core), np.zeros(3)), face)
            found.append(MapInPlace(core.name, core.rated.core.group, face, fields))
    return found


def zone_map_in_place(results: ZoneResults) -> MapInPlace:
    """Return the map of `post --zone`. Of a symmetric half, only the elements model's map covers the whole core."""
    zone = results.zone
    faces = zone.faces
    whole_map = results.rated is not None and not results.is_heated
    face = inlet_face(faces.air.mesh, faces.cells, faces.rim, zone.chart, zone.placement, whole_map)
    return MapInPlace(results.zone_name, None, face, _sampled(placed_map(results.face, np.zeros(3)), face))


def _inlet_face_of(results: CaseResults, index: int) -> InletFace | None:
    case = results.rating.case
    name = case.cores[index].name
    if results.flow:
        air = results.flow.solution.air.air[index]
        return inlet_face(air.zone.mesh, air.faces.cells, air.faces.rim, air.chart, air.zone.placement, whole_map=True)
    if flow := case.flow:
        return unsolved_inlet_face(flow.submesh.mesh, flow.submesh.selected[name], flow.placements[name])
    if user_mesh := case.user_mesh:
        return unsolved_inlet_face(user_mesh.mesh, user_mesh.zones[name], Placement(user_mesh.frames[name]))
    return None


def _sampled(face_map: FaceMap, face: InletFace) -> dict[str, Array]:
    """Return, for each polygon, the values of the map's cell in which it lies, or of the nearest one on the face.

    Area and duty are shared out, so that their sums are those of the map. A polygon's duty is its cell's heat flux
    times its own area. Where the polygons are not the map's cells, the remainder is spread evenly over the face.
    """
    rows, columns = (
        np.searchsorted(edges[1:-1], edges[0] + fractions * np.ptp(edges))
        for edges, fractions in zip((face_map.y_edges_m, face_map.z_edges_m), face.places.T, strict=True)
    )
    is_inside = inside(face_map)
    nearest = distance_transform_edt(~is_inside, return_distances=False, return_indices=True)
    cells = tuple(nearest[:, rows, columns])
    fields = {name: values[cells] for name, values in face_map.fields.items()}
    areas = face.weights * face_map.fields["area_m2"][is_inside].sum()
    duties = fields["duty_W"] / fields["area_m2"] * areas
    remainder = face_map.fields["duty_W"][is_inside].sum() - duties.sum()
    return fields | {"area_m2": areas, "duty_W": duties + face.weights * remainder}
