"""The working copy of the user's case: preparing it for the cores, and leaving it ready for ParaView."""

import re
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from hxfoam.cfd import templates
from hxfoam.cfd.frames import cells_of_parts
from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.user_case.dictionaries import EXPANDED, Dictionaries
from hxfoam.cfd.user_case.expansion import expand_field
from hxfoam.cfd.user_case.frozen_air import HXFOAM_RESULT_KEY
from hxfoam.cfd.user_case.ranks import decompose, set_subdomain_count
from hxfoam.cfd.user_case.sealing import seal_faces
from hxfoam.cfd.user_case.source_sets import remove_sets
from hxfoam.cfd.user_case.user_models import MODEL_FILES
from hxfoam.cfd.user_case.working_copy import append, copy_case
from hxfoam.inputs.user_mesh.core_sides import all_faces
from hxfoam.mesh.shaped_frame import is_bent
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh, extract_submesh
from hxfoam.warning import about
from hxfoam.workflows.user_case.plan import UserCasePlan


def make_copy(plan: UserCasePlan, foam: Installation, folder: Path, notes: list[str]) -> tuple[Subdomains, SubMesh]:
    """Copy and decompose the case, and return it with the cores' sub-mesh.

    Notes for the report are added to `notes`.
    """
    subdomains = copy_case(plan.flow.folder, plan.state, folder, plan.edits)
    for name, text in (plan.dictionaries.expanded or {}).items():
        templates.save(folder / EXPANDED / name, text.decode("latin-1"))
    if plan.solver and (start := plan.solver.start) is not None and float(subdomains.time) > start:
        notes.append(
            f"The solver went on from the case's latest time, {subdomains.time}, whatever its startFrom. If you have "
            "changed an earlier time's fields since, remove the later times and run again."
        )
    _remove_unread_models(folder, foam.dialect.distribution)
    for root in subdomains.roots:
        remove_sets(root)
        if subdomains.has("T"):  # hxfoam reads it before any solver has written it out
            expand_field(foam, folder, root / subdomains.time / "T")
    if plan.solver and plan.solver.energy:
        _write_boundary_temperatures(subdomains, plan.flow.temperatures)
    is_sealed = _seal_sides(plan, subdomains, notes)
    is_cut_into_slabs = plan.ranks > 1 and set_subdomain_count(foam, folder, plan.ranks)
    if subdomains.count < plan.ranks:
        subdomains = decompose(foam, folder, subdomains, plan.ranks)
        if is_cut_into_slabs:
            notes.append(f"The case has no decomposition for {plan.ranks} ranks, so it was cut into slabs.")
    is_as_read = subdomains.count == plan.state.count and plan.state is plan.flow.states[0] and not is_sealed
    submesh = plan.flow.submesh if is_as_read else extract_submesh(subdomains, plan.flow.selections)
    _add_zones(plan, subdomains, submesh, foam.dialect.zone_class)
    return subdomains, submesh


def leave_temperature(subdomains: Subdomains, heated: Subdomains) -> str:
    """Write the temperature field of `heated` beside the flow's fields, and return the name that it has there."""
    has_user_temperature = subdomains.has("T") and not has_our_temperature(subdomains)
    name = "T_hxfoam" if has_user_temperature else "T"
    for root, source in zip(subdomains.roots, heated.roots, strict=True):
        content = (source / heated.time / heated.region / "T").read_bytes()
        renamed = re.sub(rb"object\s+T;", f"object {name};".encode(), content, count=1)
        (root / subdomains.time / name).write_bytes(renamed + f"{HXFOAM_RESULT_KEY} yes;\n".encode())
    return name


def has_our_temperature(subdomains: Subdomains) -> bool:
    """Return whether the field T was written by an earlier run of hxfoam, and not by the user."""
    return HXFOAM_RESULT_KEY in subdomains.open(0, subdomains.time, "T").dictionary()


def reconstruct(foam: Installation, folder: Path, time: str, our_temperature: str | None) -> None:
    """Run reconstructPar, and mark the temperature field that hxfoam wrote, if there is one."""
    run_command(foam, folder, ["reconstructPar", "-time", time])
    if our_temperature:
        append(folder / time / our_temperature, f"{HXFOAM_RESULT_KEY} yes;")


def _seal_sides(plan: UserCasePlan, subdomains: Subdomains, notes: list[str]) -> bool:
    """Close the sides of the cores that have `seal`, and return whether the copy's mesh has changed."""
    flow = plan.flow
    faces = all_faces(flow.sealed)
    notes += [about(name, "Its sides needed no sealing.") for name, own in flow.sealed.items() if not len(own)]
    if not len(faces):
        return False
    submesh = flow.submesh
    if plan.state is not flow.states[0]:  # the copy is another decomposition of the mesh that was read
        submesh = extract_submesh(subdomains, flow.selections)
        centres = submesh.mesh.face_geometry(np.arange(len(submesh.mesh.neighbour)))[0]
        faces = np.asarray(KDTree(centres).query(flow.submesh.mesh.face_geometry(faces)[0])[1])
    patch = seal_faces(subdomains, submesh, faces)
    note = f"Its sides are sealed by frictionless, adiabatic walls: the patch {patch} of the working copy."
    notes += [about(name, note) for name, own in flow.sealed.items() if len(own)]
    return True


def _remove_unread_models(folder: Path, line: str) -> None:
    """Remove fvOptions or fvModels files that lack a dictionary header.

    OpenFOAM ignores such a file, and would ignore the cores if they were added to it.
    """
    for name in {name for names in MODEL_FILES[line].values() for name in names}:
        if not Dictionaries(folder).is_dictionary(name):
            (folder / name).unlink(missing_ok=True)


def _write_boundary_temperatures(subdomains: Subdomains, temperatures: dict[str, float]) -> None:
    """Write the boundary temperatures of flow.temperatures into the solver's own T field."""
    for rank, root in enumerate(subdomains.roots if temperatures else ()):
        walls = {patch.name for patch in subdomains.topology(rank).patches if patch.kind == "wall"}
        text = templates.render("user_case/temperatures", "", stated=temperatures, walls=walls)
        append(root / subdomains.time / "T", text)


def _add_zones(plan: UserCasePlan, subdomains: Subdomains, submesh: SubMesh, kind: str) -> None:
    """Add a cell zone to the copy for each core that was placed by a box, and for each flat part of a bent one."""
    added = {}
    for core in plan.case.cores:
        labels = submesh.selected[core.name]
        if plan.flow.selections[core.name].zone is None:
            added[core.word] = labels
        if is_bent(frame := plan.flow.placements[core.name].frame):
            added |= cells_of_parts(core, frame, submesh.mesh.cells(labels))
    if not added:
        return
    # The zones of all subdomains are read before any of their files is replaced.
    existing_zones = [subdomains.topology(rank).zones for rank in range(subdomains.count)]
    for root, in_subdomain, zones in zip(subdomains.roots, submesh.addressing, existing_zones, strict=False):
        new_zones = {f"hxfoam.{name}": in_subdomain.own_labels(labels) for name, labels in added.items()}
        templates.write(root / "constant/polyMesh/cellZones", "polyMesh/cellZones", zones=zones | new_zones, kind=kind)
