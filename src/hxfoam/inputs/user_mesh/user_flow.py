"""Reads [flow]: the user's own OpenFOAM case, with the cores that the case file names in it."""

import contextlib
from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.user_case.flow_solver import MEAN_SUFFIX
from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import FlowKeys
from hxfoam.inputs.user_mesh.core_directions import AirHint
from hxfoam.inputs.user_mesh.core_sides import all_faces, closed, faces_to_seal, without_pockets
from hxfoam.inputs.user_mesh.core_zones import ZoneReader, listed, refuse_shared_cells
from hxfoam.inputs.user_mesh.installed_fans import read_installed_fans
from hxfoam.inputs.user_mesh.parameters import read_parameters
from hxfoam.keys import need
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.frame import Frame, ZoneBoundary, find_zone_boundary
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.subdomains import FLOW_FIELDS, Subdomains, regions_of, stored_states
from hxfoam.mesh.submesh import EXPOSED_PATCH, SubMesh, extract_submesh
from hxfoam.mesh.through_flow import mean_flows
from hxfoam.mesh.zone_shape import FACING, Placement
from hxfoam.model.directions import Directions, SideSource
from hxfoam.model.user_flow import UserFlow
from hxfoam.physics.numerics import Array, Ints, Mask

_UNSUPPORTED = ("wedge", "overset", "nonConformal")
_FLOW_BY_PREFERENCE = (f"phi{MEAN_SUFFIX}", "phiMean", "UMean", "phi")  # as a run chooses among them
_CLOSED = ("wall", "mappedWall", "symmetry", "symmetryPlane", "empty")


def read_user_flow(reader: CaseReader, case: CaseKeys, cores: dict[str, CoreKeys]) -> UserFlow:
    """Read [flow], cut the sub-mesh around the cores out of the user's mesh, and locate each core in it."""
    keys = reader.section(FlowKeys, case.flow, "flow")
    _refuse_other_air_paths(reader, case)
    parameters = reader.attempt(lambda: read_parameters(reader, keys.parameters, keys.solve))
    with reader.errors_at("flow.case"):
        zones = ZoneReader.for_cores(reader, cores, reader.locate(keys.case))
    reader.attempt(_refuse_sealing_finished_flow, reader, keys, cores)
    are_valid = [reader.attempt(zone.selection) for zone in zones.values()]
    states = _latest_states(reader, keys)
    for selection in are_valid:
        need(selection)
    try:
        # Meshing in parallel leaves the background mesh, without zones, beside the decomposed one.
        known = {name for state in states for name in state.zone_names}
        selections = {name: zone.selection(known) for name, zone in zones.items()}
        named = {selection.zone for selection in selections.values()} - {None}
        states = [state for state in states if named <= set(state.zone_names)] or states
        submesh = extract_submesh(states[0], selections)
    except (OSError, FoamFileError, IndexError) as error:
        raise reader.error("flow.case", f"its mesh cannot be read: {error}", "Check it with checkMesh") from None
    _check_names(reader, keys, submesh.mesh)
    hints = _air_hints(reader, keys, cores, states[0], submesh)
    located = {name: reader.attempt(_located, zone, submesh, hints.get(name)) for name, zone in zones.items()}
    sealed = {name: own.sealed for name, own in located.items() if own and own.sealed is not None}
    if sealed:
        in_cores = np.concatenate(list(submesh.selected.values()))
        sealed = without_pockets(submesh.mesh, sealed, _open_faces(submesh.mesh), in_cores)
    walls = all_faces(sealed)
    placements = {name: reader.attempt(_placement, own, submesh.mesh, walls) for name, own in located.items() if own}
    cores_found = {name: need(own) for name, own in located.items()}
    refuse_shared_cells(reader, submesh.selected.values())
    return UserFlow(
        folder=reader.locate(keys.case),
        solve=keys.solve,
        temperatures=dict(keys.temperatures),
        heat=dict(keys.heat),
        selections=selections,
        placements={name: need(placement) for name, placement in placements.items()},
        directions={name: own.directions for name, own in cores_found.items()},
        sealed=sealed,
        sizes={
            name: zones[name].real_size(need(placement).whole_frame.size, cores_found[name].directions.axes)
            for name, placement in placements.items()
        },
        states=tuple(states),
        submesh=submesh,
        fans=reader.attempt(lambda: read_installed_fans(reader, case.fans, submesh)) or (),
        states_air_flow=any(key in case.air for key in AIR_FLOW_KEYS),
        parameters=need(parameters),
    )


def _refuse_other_air_paths(reader: CaseReader, case: CaseKeys) -> None:
    places = [key for key in ("fan", "blockages", "obstacles", "duct", "mesh") if getattr(case, key)]
    if "ram_pressure" in case.air:
        places.append("air.ram_pressure")
    places += [f"air.{key}" for key in ("temperature", "velocity") if isinstance(case.air.get(key), dict)]
    for place in places:
        remedy = "Put the fan on a baffle or in a zone, as [fans.NAME]" if place == "fan" else "Remove one of them"
        reader.add_problem(place, "with [flow], the air path is that of your own case", remedy)


def _latest_states(reader: CaseReader, keys: FlowKeys) -> list[Subdomains]:
    """Return the case's latest time, once for each way in which it is stored (reconstructed or decomposed)."""
    with reader.errors_at("flow.case"):
        folder = reader.locate(keys.case)
    if states := stored_states(folder, "", FLOW_FIELDS):
        return [state for state in states if state.time == states[0].time]
    if not (folder / "system").is_dir():
        cause = f"{quoted(keys.case)} is not an OpenFOAM case"
        raise reader.error("flow.case", cause, "Name the folder that holds system/ and constant/")
    if not regions_of(folder):
        remedy = (
            "Mesh it: for a snappyHexMesh case, `hxfoam mesh CASE --out DIR --run` does that with the cores in it. "
            "Then set flow.case to the meshed case"
        )
        raise reader.error("flow.case", f"{quoted(keys.case)} has no mesh yet", remedy)
    cause = f"{quoted(keys.case)} has no time folder with U on a mesh of one region"
    remedy = "Give it its fields in 0/, such as by copying 0.orig"
    raise reader.error("flow.case", cause, remedy)


def _check_names(reader: CaseReader, keys: FlowKeys, mesh: PolyMesh) -> None:
    for patch in mesh.patches:
        if patch.kind.startswith(_UNSUPPORTED):
            cause = f"hxfoam cannot carry heat over the patch {quoted(patch.name)}, of type {patch.kind}"
            raise reader.error(
                "flow.case", cause, "Rate the core on the finished flow, with `hxfoam post --zone --case`"
            )
    patches = [one.name for one in mesh.patches if one.kind in ("patch", "wall", "mappedWall", "mappedPatch")]
    patches.remove(EXPOSED_PATCH)
    for name in keys.temperatures.keys() - patches:
        cause = f"the mesh has no inlet or wall {quoted(name)}"
        reader.add_problem(f"flow.temperatures.{name}", cause, f"Choose among {listed(patches)}")
    for name in keys.heat.keys() - mesh.zones.keys():
        reader.add_problem(f"flow.heat.{name}", "the mesh has no such cell zone", f"Choose among {listed(mesh.zones)}")


def _refuse_sealing_finished_flow(reader: CaseReader, keys: FlowKeys, cores: dict[str, CoreKeys]) -> None:
    for name in (name for name, core in cores.items() if core.seal and not keys.solve):
        cause = "new walls change the flow, but flow.solve = false takes the flow as it is"
        reader.add_problem(f"cores.{name}.seal", cause, "Set flow.solve = true, or remove this key")


def _air_hints(
    reader: CaseReader, keys: FlowKeys, cores: dict[str, CoreKeys], state: Subdomains, submesh: SubMesh
) -> dict[str, AirHint]:
    """Return which way the case's fields take the air through each core. If they are to be solved, that is a guess."""
    if all(core.air_direction for core in cores.values()):
        return {}
    flows: dict[str, Array] = {}
    with contextlib.suppress(FoamFileError):  # an initial field may hold directives; the run reports a damaged one
        flows = mean_flows(state, submesh, next(filter(state.has, _FLOW_BY_PREFERENCE), "U"))
    source: SideSource = "assumed" if keys.solve or not float(state.time) else "flow"
    return {name: AirHint(vector, source) for name, vector in (flows | dict(reader.found_flows)).items()}


@dataclass(frozen=True, eq=False)
class _LocatedCore:
    """A core's cells and directions in the user's mesh, before any sides are sealed."""

    zone: ZoneReader
    cells: Cells
    rim: ZoneBoundary
    directions: Directions
    frame: Frame
    sealed: Ints | None  # the faces that its `seal` closes


def _open_faces(mesh: PolyMesh) -> Mask:
    """Return which boundary faces air may cross, by the types of their patches."""
    return np.repeat([patch.kind not in _CLOSED for patch in mesh.patches], [patch.size for patch in mesh.patches])


def _located(zone: ZoneReader, submesh: SubMesh, hint: AirHint | None) -> _LocatedCore:
    mesh = submesh.mesh
    cells = zone.cells(mesh, submesh.selected[zone.name])
    rim = find_zone_boundary(mesh, cells, _open_faces(mesh))
    directions = zone.directions(mesh, cells, rim, hint)
    frame = _frame(zone, mesh, cells, rim, directions)
    _refuse_coupled_inlet(zone, mesh, cells, frame)
    sealed = faces_to_seal(zone, mesh, cells, rim, frame) if zone.keys.seal else None
    if sealed is not None and len(sealed):  # a stepped zone measures a little differently with walls, and may need more
        walled = closed(rim, cells, sealed)
        more = faces_to_seal(zone, mesh, cells, walled, _frame(zone, mesh, cells, walled, directions))
        sealed = np.union1d(sealed, more)
    return _LocatedCore(zone, cells, rim, directions, frame, sealed)


def _frame(zone: ZoneReader, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, directions: Directions) -> Frame:
    frame, refusal = zone.frame(mesh, cells, rim, directions.axes)
    if refusal:
        raise refusal
    return frame


def _placement(core: _LocatedCore, mesh: PolyMesh, walls: Ints) -> Placement:
    """Place a core as it will be solved, when the faces `walls` of all cores are sealed."""
    frame = core.frame
    if np.isin(core.cells.faces, walls).any():
        frame = _frame(core.zone, mesh, core.cells, closed(core.rim, core.cells, walls), core.directions)
    return core.zone.placement(mesh, core.cells, frame)


def _refuse_coupled_inlet(zone: ZoneReader, mesh: PolyMesh, cells: Cells, frame: Frame) -> None:
    """Refuse a core whose inlet face is on a cyclic patch, since the sub-mesh has no cell upstream of it."""
    normals = frame.normals(cells.centres)[cells.members]
    along = np.sum(cells.face_areas * normals, axis=1) / np.linalg.norm(cells.face_areas, axis=1)
    for patch in (patch for patch in mesh.patches if "yclic" in patch.kind):
        if np.any(np.isin(cells.faces, patch.faces) & (along < -FACING)):
            cause = f"its front touches the coupled patch {quoted(patch.name)}"
            raise zone.reader.error(zone.place, cause, "Leave a layer of cells between them")
