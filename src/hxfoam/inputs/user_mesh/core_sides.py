"""Finds the faces that `seal = true` closes. It needs no OpenFOAM."""

from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.user_mesh.core_zones import ZoneReader
from hxfoam.mesh.frame import Frame, ZoneBoundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.physics.numerics import Ints
from hxfoam.warning import LabelledWarning


def faces_to_seal(zone: ZoneReader, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, frame: Frame) -> Ints:
    """Return the labels of the internal faces on a core's sides. Warn of a side on an open patch, which stays open."""
    faces = cells.faces[rim.entries[rim.sides(frame)[2]]]
    for patch in mesh.patches:
        if np.any((faces >= patch.start) & (faces < patch.start + patch.size)):
            finding = f"a side of its zone lies on the patch {quoted(patch.name)}, which `seal` leaves as it is."
            remedy = "If air can cross that patch, make it a wall there."
            zone.reader.warnings.append(LabelledWarning(finding, remedy, subject=zone.name))
    return faces[faces < len(mesh.neighbour)]


def closed(rim: ZoneBoundary, cells: Cells, faces: Ints) -> ZoneBoundary:
    """Return a zone's boundary as it is once these faces have become walls."""
    is_closed = np.isin(cells.faces[rim.entries], faces)
    beyond = np.where(is_closed[:, None], cells.face_centres[rim.entries], rim.beyond)
    return replace(rim, beyond=beyond, is_open=rim.is_open & ~is_closed)
