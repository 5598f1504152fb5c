"""The mesh faces through which air enters a core's zone, and where each lies on the core's face map."""

from dataclasses import dataclass

import numpy as np

from hxfoam.measure.face_chart import FaceChart, flat_chart
from hxfoam.mesh.frame import ZoneBoundary, find_zone_boundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.zone_shape import Placement
from hxfoam.physics.numerics import Array, Ints, Mask, floats


@dataclass(frozen=True, eq=False)
class InletFace:
    """Polygons in the case's coordinates. Those of a symmetric half are followed by their mirror images."""

    points: Array  # the corners of one polygon after another, in m
    sizes: Ints  # the number of corners of each polygon
    places: Array  # each polygon's position on the map, as fractions of its width and height
    weights: Array  # the fraction of the core's frontal area that each polygon stands for
    is_image: Mask


def inlet_face(
    mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, chart: FaceChart, placement: Placement | None, whole_map: bool
) -> InletFace:
    """Return a zone's inlet face, given as it was measured: with a half or a slice stretched to the whole core.

    `whole_map` says whether the map of a symmetric half covers the whole core, or only that half.
    """
    entries = rim.entries[chart.front]
    offsets, corners = mesh.corners_of(cells.faces[entries], cells.signs[entries] < 0)
    points = (placement.stretched(mesh, back=True) if placement else mesh).points[corners]
    sizes = np.diff(offsets)
    extents = floats([chart.bins.y_edges[[0, -1]], chart.bins.z_edges[[0, -1]]])
    places = (chart.faces[entries, 1:] - extents[:, 0]) / np.ptp(extents, axis=1)
    through = chart.through[cells.members[entries]]
    frontal_areas = np.abs(np.sum(cells.face_areas[entries] * through, axis=1))
    weights = frontal_areas / frontal_areas.sum()
    if placement is None or placement.cut is None or placement.cut.is_slice:
        return InletFace(points, sizes, places, weights, np.zeros(len(sizes), bool))

    cut = placement.cut
    normal = placement.frame.axes[cut.axis]
    heights = points @ normal
    images = points - 2 * np.outer(heights - (heights.min() if cut.at_start else heights.max()), normal)
    image_places = places.copy()
    if whole_map:
        places[:, cut.axis - 1] = (places[:, cut.axis - 1] + cut.at_start) / 2
        image_places[:, cut.axis - 1] = 1 - places[:, cut.axis - 1]
    # The images are listed backwards, which turns their corners so that they too face upstream.
    return InletFace(
        np.concatenate([points, images[::-1]]),
        np.concatenate([sizes, sizes[::-1]]),
        np.concatenate([places, image_places[::-1]]),
        np.concatenate([weights, weights[::-1]]) / 2,
        np.repeat([False, True], len(sizes)),
    )


def unsolved_inlet_face(mesh: PolyMesh, labels: Ints, placement: Placement) -> InletFace:
    """Return the inlet face of the flat zone with these cells from the mesh alone, for a map of the whole core."""
    mesh = placement.stretched(mesh)
    cells = mesh.cells(labels)
    is_open = np.repeat([patch.kind == "patch" for patch in mesh.patches], [patch.size for patch in mesh.patches])
    rim = find_zone_boundary(mesh, cells, is_open)
    return inlet_face(mesh, cells, rim, flat_chart(mesh, cells, rim, placement.whole_frame), placement, whole_map=True)
