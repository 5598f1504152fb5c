"""Reads the user's own mesh (`mesh.file`), with the cores, inlets and outlets that the case names in it."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import MeshKeys
from hxfoam.inputs.user_mesh.core_directions import AirHint
from hxfoam.inputs.user_mesh.core_zones import ZoneReader, listed, refuse_shared_cells
from hxfoam.inputs.user_mesh.mesh_file import open_mesh
from hxfoam.keys import need
from hxfoam.mesh.extrusion import extruded
from hxfoam.mesh.frame import ZoneBoundary, find_zone_boundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.through_flow import towards_outlet
from hxfoam.mesh.zone_shape import SYMMETRY_KINDS, Placement, mirrored_mesh
from hxfoam.model.directions import Directions, as_text
from hxfoam.model.duct import UserMesh
from hxfoam.physics.numerics import Array, Ints, Mask
from hxfoam.warning import LabelledWarning, Severity

_COUPLED = ("cyclic", "processor", "wedge", "overset", "nonConformal", "mapped")
# Where a core touches an inlet or outlet, that patch is extruded by this many layers of cells.
ADDED_LAYERS = 4
ADDED_WALL = "hxfoam.added"  # the patch name of the extrusion's walls


@dataclass(frozen=True)
class _Openings:
    """The names of the inlet and outlet patches."""

    inlet: tuple[str, ...]
    outlet: tuple[str, ...]

    def faces(self, mesh: PolyMesh, names: tuple[str, ...]) -> Ints:
        return np.concatenate([mesh.patch(name).faces for name in names])

    def is_open(self, mesh: PolyMesh) -> Mask:
        """Return, for each boundary face, whether it belongs to an inlet or an outlet."""
        return np.isin(np.arange(len(mesh.neighbour), len(mesh.owner)), self.faces(mesh, self.inlet + self.outlet))


def read_own_mesh(reader: CaseReader, keys: MeshKeys, cores: dict[str, CoreKeys]) -> UserMesh:
    """Open the mesh, find the cores and openings in it, and complete it if it is a half model or a 2D slice."""
    earlier_warnings = len(reader.warnings)
    mesh = open_mesh(reader, keys, reader.locate(need(keys.file)))
    named = [reader.attempt(_patches, reader, mesh, getattr(keys, key), key) for key in ("inlet", "outlet", "slip")]
    _refuse_coupled_patches(reader, mesh)
    zones = ZoneReader.for_cores(reader, cores)
    cells = {name: reader.attempt(_selected, zone, mesh) for name, zone in zones.items()}
    mesh = replace(mesh, zones={name: need(labels) for name, labels in cells.items()})
    refuse_shared_cells(reader, mesh.zones.values())
    inlet, outlet, slip = map(need, named)
    if set(inlet) & set(outlet):
        raise reader.error("mesh.outlet", "a patch is both inlet and outlet", "Name another")

    openings = _Openings(inlet, outlet)
    mesh = _with_extruded_openings(reader, mesh, openings)
    found = {name: reader.attempt(_directions, zone, mesh, openings) for name, zone in zones.items()}
    directions = {name: need(own) for name, own in found.items()}
    mesh = _completed(reader, mesh, zones, directions, openings)
    frames_and_errors = {
        name: reader.attempt(zone.frame, mesh, *_cells_and_rim(zone, mesh, openings), directions[name].axes)
        for name, zone in zones.items()
    }
    centres, areas = mesh.face_geometry(openings.faces(mesh, inlet))
    frictionless = (p.name for p in mesh.patches if p.kind in (*SYMMETRY_KINDS, "empty") or p.name == ADDED_WALL)
    return UserMesh(
        mesh=mesh,
        zones=mesh.zones,
        frames={name: need(pair)[0] for name, pair in frames_and_errors.items()},
        directions=directions,
        sizes={
            name: zones[name].real_size(need(pair)[0].size, directions[name].axes)
            for name, pair in frames_and_errors.items()
        },
        inlet=inlet,
        outlet=outlet,
        slip=(*(name for name in slip if name in [patch.name for patch in mesh.patches]), *frictionless),
        inlet_area=float(np.linalg.norm(areas, axis=1).sum()),
        sealed=tuple(name for name in zones if not _can_pass(mesh, mesh.zones[name], openings)),
        has_bypass=_can_pass(mesh, np.concatenate(list(mesh.zones.values())), openings),
        digest=_digest(mesh, centres),
        warnings=tuple(reader.warnings[earlier_warnings:]),
        errors=tuple(refusal for pair in frames_and_errors.values() if (refusal := need(pair)[1])),
    )


def _patches(reader: CaseReader, mesh: PolyMesh, names: str | list[str], key: str) -> tuple[str, ...]:
    known = [patch.name for patch in mesh.patches if patch.size]
    wanted = [names] if isinstance(names, str) else names
    if not wanted and key != "slip":
        wanted = [""]  # an inlet and an outlet are required, so an empty list is refused below
    for name in wanted:
        if name not in known:
            raise reader.error(f"mesh.{key}", f"the mesh has no patch {quoted(name)}", f"Choose among {listed(known)}")
    return tuple(wanted)


def _refuse_coupled_patches(reader: CaseReader, mesh: PolyMesh) -> None:
    for patch in mesh.patches:
        if (patch.size and patch.kind.startswith(_COUPLED)) or patch.kind.startswith("nonConformal"):
            remedy = "Use a mesh without coupled patches, or keep the case's own set-up with [flow]"
            raise reader.error("mesh.file", f"the patch {quoted(patch.name)} is of type {patch.kind}", remedy)


def _selected(zone: ZoneReader, mesh: PolyMesh) -> Ints:
    return zone.cells(mesh, zone.selection(mesh.zones).cells(mesh)).labels


def _with_extruded_openings(reader: CaseReader, mesh: PolyMesh, openings: _Openings) -> PolyMesh:
    """Return the mesh with a short, frictionless duct added to each inlet or outlet that a core touches."""
    in_cores = np.concatenate(list(mesh.zones.values()))
    for name in (*openings.inlet, *openings.outlet):
        faces = mesh.patch(name).faces
        touching = faces[np.isin(mesh.owner[faces], in_cores)]
        if not len(touching):
            continue
        area = mesh.face_geometry(touching)[1].sum(axis=0)
        step = area * mesh.cells(np.unique(mesh.owner[touching])).volumes.sum() / (area @ area)
        if np.any(mesh.face_geometry(faces)[1] @ step <= 0):
            cause = f"a core touches {quoted(name)}, which does not face one way"
            raise reader.error("cores", cause, "Leave some cells between them, or use [flow]")
        for _ in range(ADDED_LAYERS):
            mesh = extruded(mesh, name, step, ADDED_WALL)
        length = 1e3 * ADDED_LAYERS * np.linalg.norm(step)
        reader.warnings.append(
            LabelledWarning(
                f"A core touches {name}, so {length:.3g} mm of frictionless duct were added there.",
                "To avoid that, extend the mesh beyond the core.",
                severity=Severity.MINOR,
            )
        )
    return mesh


def _cells_and_rim(zone: ZoneReader, mesh: PolyMesh, openings: _Openings) -> tuple[Cells, ZoneBoundary]:
    cells = mesh.cells(mesh.zones[zone.name])
    return cells, find_zone_boundary(mesh, cells, openings.is_open(mesh))


def _directions(zone: ZoneReader, mesh: PolyMesh, openings: _Openings) -> Directions:
    """Return a core's directions. Without `air_direction`, its air goes from the inlet's side to the outlet's."""
    if "seal" in zone.keys.model_fields_set and not zone.keys.seal:
        cause = "with mesh.file a core's sides are always closed"
        zone.reader.add_problem(f"{zone.place}.seal", cause, "Remove this key, or use [flow]")
    cells, rim = _cells_and_rim(zone, mesh, openings)
    if zone.keys.air_direction:
        return zone.directions(mesh, cells, rim, None)
    if zone.reader.is_stored:  # the stored mesh has gained walls, and the stored axes have the side that was solved
        return replace(zone.directions(mesh, cells, rim, None), side_from="mesh")
    ends = (openings.faces(mesh, names) for names in (openings.inlet, openings.outlet))
    vector, can_bypass = towards_outlet(mesh, cells, *ends)
    directions = zone.directions(mesh, cells, rim, AirHint(vector, "mesh"))
    if can_bypass:
        finding = f"air can go round it, so it is taken to cross along {as_text(directions.axes[0])}, the shorter way."
        remedy = "If it goes the other way, give air_direction."
        zone.reader.warnings.append(LabelledWarning(finding, remedy, severity=Severity.MINOR, subject=zone.name))
    return directions


def _completed(
    reader: CaseReader,
    mesh: PolyMesh,
    zones: dict[str, ZoneReader],
    directions: dict[str, Directions],
    openings: _Openings,
) -> PolyMesh:
    """Complete a half mesh with its mirror image, or stretch a 2D slice to the cores' stated size."""
    attempts = {
        name: reader.attempt(_placement, zone, mesh, directions[name], openings) for name, zone in zones.items()
    }
    placements = [need(placement) for placement in attempts.values()]
    first = placements[0]
    if any(_part_of(placement) != _part_of(first) for placement in placements):
        cause = "some are mirrored or 2D slices, and others are not, or not in the same way"
        raise reader.error("cores", cause, "Make them alike, or use [flow]")
    if first.cut is None or first.cut.is_slice:
        return first.stretched(mesh)
    try:
        return mirrored_mesh(mesh, mesh.patch(first.cut.patch))
    except ValueError as error:
        raise reader.error("mesh.file", f"it cannot be mirrored: {error}", "Give that plane a patch alone") from None


def _placement(zone: ZoneReader, mesh: PolyMesh, directions: Directions, openings: _Openings) -> Placement:
    cells, rim = _cells_and_rim(zone, mesh, openings)
    frame, refusal = zone.frame(mesh, cells, rim, directions.axes)
    return Placement(frame) if refusal else zone.placement(mesh, cells, frame)


def _part_of(placement: Placement) -> tuple[str | None, float]:
    return placement.cut.patch if placement.cut else None, round(placement.factor, 3)


def _can_pass(mesh: PolyMesh, cells: Ints, openings: _Openings) -> bool:
    """Return whether air can get from the inlet to the outlet without entering these cells."""
    is_free = np.ones(mesh.cell_count, bool)
    is_free[cells] = False
    owner = mesh.owner[: len(mesh.neighbour)]
    joined = is_free[owner] & is_free[mesh.neighbour]
    links = sparse.coo_matrix((joined[joined], (owner[joined], mesh.neighbour[joined])), (mesh.cell_count,) * 2)
    pieces = sparse.csgraph.connected_components(links, directed=False)[1]
    at_inlet, at_outlet = (
        pieces[mesh.owner[openings.faces(mesh, names)]] for names in (openings.inlet, openings.outlet)
    )
    return bool(np.isin(at_inlet, at_outlet).any())


def _digest(mesh: PolyMesh, inlet_centres: Array) -> str:
    """Return a checksum of the mesh, the cores' cells and the inlet."""
    digest = hashlib.sha256()
    for array in (mesh.points, mesh.corners, mesh.owner, np.concatenate(list(mesh.zones.values())), inlet_centres):
        digest.update(np.ascontiguousarray(array).data)
    digest.update(repr(mesh.patches).encode())
    return digest.hexdigest()
