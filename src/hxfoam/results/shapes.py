"""The result keys of a core that is bent, or whose face is not a rectangle."""

import numpy as np

from hxfoam.exchangers.face import FaceResult
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.shaped_frame import ShapedFrame, is_bent
from hxfoam.physics.numerics import Array, floats
from hxfoam.results.keys.shared import PartRecord, ShapeKeys


def add_shape(record: ShapeKeys, frame: Frame | None, area: float, face: FaceResult | None) -> None:
    """Add the keys of a core's shape to its record, unless it is a plain box.

    `area` is the core's frontal area in m², and `face` its unfolded map, if its air has been measured.
    """
    if not isinstance(frame, ShapedFrame):
        return
    record["face_area_m2"] = area
    if not is_bent(frame):
        return
    areas = frame.part_areas * area / frame.part_areas.sum()
    parts = [
        PartRecord(area_m2=float(own), normal=(part.axes[0] + 0.0).tolist())
        for part, own in zip(frame.parts, areas, strict=True)
    ]
    if face is not None:
        flows, duties = (_by_part(frame, face, values) for values in (face.inflow.flows, face.duty))
        for part, flow, duty in zip(parts, flows, duties, strict=True):
            part["air_mass_flow_kg_s"] = float(flow)
            part["duty_W"] = float(duty)
    record["parts"] = parts


def _by_part(frame: ShapedFrame, face: FaceResult, values: Array) -> Array:
    """Return the sum of a map over each of the core's parts."""
    edges = face.inflow.y_edges if frame.bend_axis == 1 else face.inflow.z_edges
    summed = np.concatenate([[0], np.cumsum(values.sum(axis=2 - frame.bend_axis))])
    at_joints = np.interp(frame.part_edges / frame.part_edges[-1], (edges - edges[0]) / np.ptp(edges), summed)
    return floats(np.diff(at_joints))
