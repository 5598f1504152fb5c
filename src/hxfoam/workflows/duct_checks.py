"""The checks of a case that hxfoam writes itself: a generated duct, or the user's mesh with hxfoam's solver."""

from dataclasses import replace

from hxfoam.cfd.frames import frame_of
from hxfoam.cfd.setup import CaseSetup
from hxfoam.keys import need
from hxfoam.measure.inspection.cores import CoreInspection, inspect_cores
from hxfoam.measure.inspection.warnings import leak_path_warnings
from hxfoam.mesh.frame import Frame, find_zone_boundary
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.submesh import as_submesh
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Ints
from hxfoam.warning import grouped_warnings


def inspect_own_mesh(case: Case) -> dict[str, CoreInspection]:
    """Inspect the cores in the mesh of `mesh.file`, whose sides hxfoam always closes."""
    own = need(case.user_mesh)
    placements = {name: Placement(frame) for name, frame in own.frames.items()}
    openings = {*own.inlet, *own.outlet}
    sides = [_side_faces(own.mesh, own.zones[name], frame) for name, frame in own.frames.items()]
    submesh = as_submesh(own.mesh, own.zones)
    return inspect_cores(submesh, placements, [own.mesh], lambda patch: patch.name in openings, sides)


def _side_faces(mesh: PolyMesh, labels: Ints, frame: Frame) -> Ints:
    cells = mesh.cells(labels)
    rim = find_zone_boundary(mesh, cells)
    return cells.faces[rim.entries[rim.sides(frame)[2]]]


def inspect_generated_mesh(setup: CaseSetup) -> dict[str, CoreInspection]:
    """Mesh the duct, and inspect the cores in it. Any bypass there is one that the case file asks for."""
    case = setup.rating.case
    mesh = setup.domain.air
    placements = {core.name: Placement(frame_of(case, core)) for core in case.cores}
    submesh = as_submesh(mesh, {core.name: mesh.zones[core.word] for core in case.cores})
    return inspect_cores(submesh, placements, [mesh], lambda patch: patch.kind == "patch")


def with_leak_warnings(case: Case, cores: dict[str, CoreInspection]) -> Case:
    """Return a case with an own mesh, with the warnings of its leak paths among those of that mesh."""
    own = need(case.user_mesh)
    found = [warning for name, core in cores.items() for warning in leak_path_warnings(name, core)]
    return replace(case, user_mesh=replace(own, warnings=(*own.warnings, *found)), warnings=(*case.warnings, *found))


def setup_warnings(setup: CaseSetup) -> list[str]:
    """Return the warnings that are known before the case is solved."""
    case = setup.rating.case
    return grouped_warnings([*case.warnings, *setup.mesh_warnings], [core.name for core in case.cores])
