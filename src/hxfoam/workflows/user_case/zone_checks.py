"""The checks of the cores' zones in the user's case."""

import contextlib
from collections.abc import Iterable

import numpy as np

from hxfoam.cfd.user_case.flow_solver import MEAN_SUFFIX
from hxfoam.measure.inspection.cores import CoreInspection, inspect_cores
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.polymesh import Patch
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.user_flow import UserFlow
from hxfoam.workflows.findings import Findings

# A zone counts as one layer deep if single cells reach from its inlet to its outlet over more than this fraction of its
# face.
ONE_LAYER_FRACTION = 0.5
_WALL_CONDITIONS = ("slip", "noSlip", "partialSlip", "movingWallVelocity", "rotatingWallVelocity", "symmetry")


def inspect_zones(flow: UserFlow) -> dict[str, CoreInspection]:
    """Inspect every core, reading one subdomain at a time."""
    state = flow.states[0]
    openings = opening_patches(state, flow.submesh.mesh.patches)
    meshes = map(state.mesh, range(state.count))
    return inspect_cores(
        flow.submesh, flow.placements, meshes, lambda patch: patch.name in openings, flow.sealed.values()
    )


def opening_patches(state: Subdomains, patches: tuple[Patch, ...]) -> set[str]:
    """Return the names of the inlets and outlets: the plain patches, unless U has a wall's condition there."""
    plain = [patch for patch in patches if patch.kind in ("patch", "mappedPatch")]
    conditions = patch_conditions(state, "U", plain)
    return {patch.name for patch in plain if conditions.get(patch.name) not in _WALL_CONDITIONS}


def patch_conditions(state: Subdomains, field: str, patches: Iterable[Patch]) -> dict[str, str]:
    """Return the type of a field's condition by patch. Those that only OpenFOAM can resolve are left out."""
    found = {}
    with contextlib.suppress(FoamFileError):
        boundary = state.open(0, state.time, field).dictionary().child("boundaryField")
        for patch in patches:
            with contextlib.suppress(FoamFileError):
                if entries := boundary.matching(patch.name, (*patch.groups, patch.kind)):
                    found[patch.name] = entries.word("type")
    return found


def refuse_one_layer(findings: Findings, flow: UserFlow) -> None:
    for name in flow.selections:
        if is_one_layer(flow, name):
            cause = "its zone is one cell deep, and would let far too much air through whatever its resistance"
            remedy = (
                "Mesh it with at least two layers of cells, as `hxfoam mesh` does, or make the zone deeper and state "
                "the core's `depth`"
            )
            findings.refuse(f"cores.{name}", cause, remedy)


def is_one_layer(flow: UserFlow, core: str) -> bool:
    """Return whether a core's zone is only one cell deep.

    On OpenFOAM's collocated grid, the face fluxes then hardly feel its resistance.
    """
    mesh = flow.submesh.mesh
    frame = flow.placements[core].frame
    cells = mesh.cells(flow.submesh.selected[core])
    rim = find_zone_boundary(mesh, cells, np.ones(len(mesh.owner) - len(mesh.neighbour), bool))
    inlet, outlet, _ = rim.sides(frame)
    normals = frame.normals(cells.face_centres[rim.entries])
    projected_areas = np.abs(np.sum(cells.face_areas[rim.entries] * normals, axis=1))
    members = cells.members[rim.entries]
    inlet_areas, outlet_areas = (
        np.bincount(members[side], projected_areas[side], len(cells.labels)) for side in (inlet, outlet)
    )
    return bool(np.minimum(inlet_areas, outlet_areas).sum() > ONE_LAYER_FRACTION * inlet_areas.sum())


def refuse_reversed_flow(findings: Findings, flow: UserFlow) -> None:
    """Refuse each core that the case's finished flow passes against its `air_direction`."""
    state, mesh = flow.states[0], flow.submesh.mesh
    name = next(filter(state.has, (f"phi{MEAN_SUFFIX}", "phiMean", "phi")), None)
    if name is None or (name == "phi" and state.has("UMean")):  # the mean flux is yet to be interpolated
        return
    flux, has_mass = flow.submesh.flux(state, name)
    for core, placement in flow.placements.items():
        cells = mesh.cells(flow.submesh.selected[core])
        rim = find_zone_boundary(mesh, cells, np.ones(len(mesh.owner) - len(mesh.neighbour), bool))
        inlet, outlet, _ = rim.sides(placement.frame)
        outflow = (flux[cells.faces] * cells.signs)[rim.entries]
        if (through := (outflow[outlet].sum() - outflow[inlet].sum()) / 2) <= 0:
            cause = f"{through + 0.0:.3g} {'kg/s' if has_mass else 'm³/s'} pass the core in this direction"
            findings.refuse(f"cores.{core}.air_direction", cause, "Reverse it, or check that air can reach the core")
