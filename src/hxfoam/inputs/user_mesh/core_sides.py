"""Finds the faces that `seal = true` closes. It needs no OpenFOAM."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from hxfoam.errors import quoted
from hxfoam.inputs.user_mesh.core_zones import ZoneReader
from hxfoam.mesh.frame import Frame, ZoneBoundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.physics.numerics import Ints, Mask
from hxfoam.warning import LabelledWarning

LEVEL = 0.05  # two cells lie at the same depth if their depths differ by less than this fraction of their distance


def faces_to_seal(zone: ZoneReader, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, frame: Frame) -> Ints:
    """Return the labels of the internal faces on a core's sides. Warn of a side on an open patch, which stays open.

    The frame of a stepped zone is only about its size, so a cell beside the zone may lie just inside it. Such a cell is
    beside the core if it is nearer to the frame's sides than to its front or back, or if it lies at the
    same depth as its neighbour in the zone and outside the face.
    """
    local = frame.local(rim.beyond)
    clearance = np.minimum(local, frame.size - local)
    within = frame.within(rim.beyond)
    inner = cells.centres[cells.members[rim.entries]]
    steps = rim.beyond - inner
    is_level = np.abs(np.sum(steps * frame.normals(inner), axis=1)) < LEVEL * np.linalg.norm(steps, axis=1)
    is_beside = within[:, 0] & (clearance[:, 1:].min(axis=1) < clearance[:, 0])
    is_beside |= is_level & ~within[:, 1:].all(axis=1)
    faces = cells.faces[rim.entries[rim.sides(frame)[2] | (rim.is_open & is_beside & ~rim.last_steps(frame))]]
    for patch in mesh.patches:
        if np.any((faces >= patch.start) & (faces < patch.start + patch.size)):
            finding = f"a side of its zone lies on the patch {quoted(patch.name)}, which `seal` leaves as it is."
            remedy = "If air can cross that patch, make it a wall there."
            zone.reader.warnings.append(LabelledWarning(finding, remedy, subject=zone.name))
    if zone.reader.is_stored:  # an output folder's mesh has the walls that it was solved with
        return faces[:0]
    return faces[faces < len(mesh.neighbour)]


def without_pockets(mesh: PolyMesh, sealed: dict[str, Ints], is_open: Mask, cores: Ints) -> dict[str, Ints]:
    """Return each core's faces to seal, less those that would shut in cells between a core and a wall.

    The pressure in such a pocket would be undefined, and no air can pass through it anyway. `is_open` marks the open
    boundary faces, and `cores` are the cells of all cores.
    """
    internal = len(mesh.neighbour)
    is_link = ~np.isin(np.arange(internal), all_faces(sealed))
    ends = mesh.owner[:internal][is_link], mesh.neighbour[is_link]
    links = sparse.coo_matrix((is_link[is_link], ends), (mesh.cell_count,) * 2)
    regions = sparse.csgraph.connected_components(links, directed=False)[1]
    has_air = np.isin(regions, regions[np.concatenate([cores, mesh.owner[internal:][is_open]])])
    return {name: own[has_air[mesh.owner[own]] & has_air[mesh.neighbour[own]]] for name, own in sealed.items()}


def all_faces(sealed: dict[str, Ints]) -> Ints:
    """Return the faces of all cores, each once."""
    return np.unique(np.concatenate([np.zeros(0, int), *sealed.values()]))


def closed(rim: ZoneBoundary, cells: Cells, faces: Ints) -> ZoneBoundary:
    """Return a zone's boundary as it is once these faces have become walls."""
    is_closed = np.isin(cells.faces[rim.entries], faces)
    beyond = np.where(is_closed[:, None], cells.face_centres[rim.entries], rim.beyond)
    return replace(rim, beyond=beyond, is_open=rim.is_open & ~is_closed)
