"""The report's views of a user's case, which are made one subdomain at a time."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from hxfoam.cfd.user_case.frozen_air import FrozenFlow
from hxfoam.cfd.user_case.gravity import gravity_of
from hxfoam.keys import need
from hxfoam.measure.views.layout import Layout, slice_normal_of, upward
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.surfaces import faces_around, faces_of, triangles_of
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.reading import parse_patches, parse_zones
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array, floats
from hxfoam.workflows.user_case.zone_checks import patch_conditions

# A pressure field above this fraction of the ambient pressure is taken as absolute.
ABSOLUTE_PRESSURE_FRACTION = 0.5


def user_case_views(case: Case, flow: FrozenFlow, heated: Subdomains, temperature: str) -> Views | None:
    """Return the views of this flow, with the field named `temperature` of `heated`, or None if it has no velocity."""
    if flow.name_of("U") is None:
        return None
    subdomains = flow.subdomains
    read_mesh = lru_cache(maxsize=1)(subdomains.mesh)  # so that an undecomposed mesh is read once
    layout, fan_patches = user_case_layout(case, subdomains, read_mesh)
    parts = (_air_of(flow, heated, temperature, rank, read_mesh(rank), fan_patches) for rank in range(subdomains.count))
    return views_of(parts, layout)


def user_case_layout(
    case: Case, subdomains: Subdomains, read_mesh: Callable[[int], PolyMesh]
) -> tuple[Layout, tuple[str, ...]]:
    """Return where the cores and fans are, and the names of the fans' patches."""
    user_flow = need(case.flow)
    named = [(fan.name, fan.patch) for fan in user_flow.fans if fan.patch]
    on_patches = [*named, *((patch, patch) for patch in _fan_patches(subdomains, read_mesh(0)))]
    in_zones = {fan.name: fan.zone for fan in user_flow.fans if fan.zone}
    fan_patches = tuple(patch for _, patch in on_patches)
    slice_normal = slice_normal_of(user_flow.submesh.mesh)
    layout = Layout(
        cores={core.name: user_flow.placements[core.name].frame for core in case.cores},
        up=upward(_gravity(subdomains), slice_normal),
        fans=_fan_shapes(subdomains, read_mesh, on_patches, in_zones),
        section_normal=slice_normal,
        has_plan=slice_normal is None,
    )
    return layout, fan_patches


def _gravity(subdomains: Subdomains) -> Array | None:
    """Return the vector in constant/g, or None if there is none that can be read.

    A solver that uses the file has accepted it, so a faulty one is a leftover and no reason to fail.
    """
    root = subdomains.roots[0]
    folder = root.parent if subdomains.count > 1 or not (root / "system").is_dir() else root
    try:
        return gravity_of(folder)
    except FoamFileError:
        return None


def _fan_patches(subdomains: Subdomains, first_mesh: PolyMesh) -> tuple[str, ...]:
    """Return the patches with a fan condition. Every subdomain lists them all, so the first is enough.

    A time-averaged field has no boundary condition types, so they are looked for in the pressure itself.
    """
    name = next((name for name in ("p_rgh", "p") if subdomains.has(name)), None)
    if name is None:
        return ()
    conditions = patch_conditions(subdomains, name, first_mesh.patches)
    return tuple(patch for patch, kind in conditions.items() if kind.startswith("fan"))


def _fan_shapes(
    subdomains: Subdomains,
    read_mesh: Callable[[int], PolyMesh],
    on_patches: list[tuple[str, str]],
    in_zones: dict[str, str],
) -> dict[str, Array]:
    """Return each fan's triangles by its name, given the fans' names with their patches, and with their cell zones.

    Of the two sides of a baffle, the first is kept. Only the meshes of subdomains that may hold a fan are read.
    """
    pieces: dict[tuple[str, str], list[Array]] = {fan: [] for fan in (*in_zones.items(), *on_patches)}
    for rank in range(subdomains.count):
        patches = parse_patches(subdomains.mesh_file(rank, "boundary"))
        faces = {fan: faces_of([patch for patch in patches if _is_part_of(patch, fan[1])]) for fan in on_patches}
        if in_zones:
            zones = parse_zones(subdomains.mesh_file(rank, "cellZones"))
            held = (fan for fan in in_zones.items() if len(zones.get(fan[1], ())))
            faces |= {fan: faces_around(read_mesh(rank), zones[fan[1]]) for fan in held}
        for fan, own in faces.items():
            if len(own):
                pieces[fan].append(triangles_of(read_mesh(rank), own))
    shapes: dict[str, Array] = {}
    for (name, _), own_pieces in pieces.items():
        if own_pieces:
            triangles = np.concatenate(own_pieces)
            if not any(np.allclose(_bounds(triangles), _bounds(other), rtol=0, atol=1e-6) for other in shapes.values()):
                shapes.setdefault(name, triangles)
    return shapes


def _is_part_of(patch: Patch, name: str) -> bool:
    """Return whether this is the named patch, or those of its faces whose other side is on another rank."""
    return patch.name == name or (patch.kind == "processorCyclic" and patch.name.endswith(f"through{name}"))


def _bounds(triangles: Array) -> Array:
    return floats([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])


def _air_of(
    flow: FrozenFlow, heated: Subdomains, temperature: str, rank: int, mesh: PolyMesh, fans: tuple[str, ...]
) -> SubdomainAir:
    """Return one subdomain's velocity, temperature, and gauge pressure in Pa."""
    velocity = flow.subdomains.field(rank, need(flow.name_of("U")), mesh).in_cells()
    field = flow.subdomains.field(rank, need(flow.name_of("p_rgh", "p")), mesh)
    pressure = field.in_cells() * (1 if field.has_mass else flow.density)
    if pressure.min() > ABSOLUTE_PRESSURE_FRACTION * flow.air.pressure:
        pressure = pressure - flow.air.pressure
    return SubdomainAir(mesh, velocity, heated.field(rank, temperature, mesh).in_cells(), pressure, fans)
