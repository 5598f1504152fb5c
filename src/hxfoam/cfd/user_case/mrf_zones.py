"""The cells of a case's MRF zones, where its flux is relative to a rotating frame."""

import re

import numpy as np

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import Dictionary, exists
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Mask

MRF_PROPERTIES = "constant/MRFProperties"


def in_mrf_zones(subdomains: Subdomains, mesh: PolyMesh) -> Mask:
    """Return which cells of a subdomain are in an MRF zone.

    A frame that names no zone of the mesh, as with `cellZone all`, covers every cell.
    """
    root = subdomains.roots[0]
    case = root if exists(root / "system/controlDict") else root.parent
    is_inside = np.zeros(mesh.cell_count, bool)
    if not exists(case / MRF_PROPERTIES):
        return is_inside
    for name, frame in read_dictionary(case, MRF_PROPERTIES).children():
        is_off = "active" in frame and frame.word("active") in ("no", "off", "false", "0")
        if name == "FoamFile" or is_off or "omega" not in frame:
            continue
        zones = _zones_of(frame, mesh)
        if not zones:
            is_inside[:] = True
        for zone in zones:
            is_inside[mesh.zones[zone]] = True
    return is_inside


def _zones_of(frame: Dictionary, mesh: PolyMesh) -> list[str]:
    if "cellZone" not in frame or isinstance(frame.entries["cellZone"], Dictionary):
        return []
    pattern = frame.word("cellZone").strip('"')
    return [zone for zone in mesh.zones if zone == pattern or re.fullmatch(pattern, zone)]
