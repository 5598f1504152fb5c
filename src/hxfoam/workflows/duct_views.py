"""The report's views of a case that hxfoam wrote: a generated duct, or the user's mesh."""

import numpy as np

from hxfoam.cfd.frames import frame_of
from hxfoam.measure.views.layout import Layout, Y, Z, slice_normal_of, upward
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.views import Views, views_of
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, floats

SECTORS = 48  # of a round fan


def duct_views(case: Case, air: Region) -> Views:
    """Return the views of the air flow."""
    layout, fans = duct_layout(case, air.mesh)
    whole_region = SubdomainAir(air.mesh, air.cells("U"), air.cells("T"), air.cells("p") - case.air.pressure, fans)
    return views_of([whole_region], layout)


def duct_layout(case: Case, mesh: PolyMesh) -> tuple[Layout, tuple[str, ...]]:
    """Return where the cores and fans are, and the names of the fans' patches.

    A straight duct is cut along its tubes, where the temperatures change most. Like a 2D mesh, it needs no plan.
    """
    if case.user_mesh:
        normal = slice_normal_of(case.user_mesh.mesh)
        up, has_plan = upward(None, normal), normal is None
    else:
        normal = Z if case.is_straight and not case.cores[0].arrangement.vertical else Y
        up, has_plan = Z, not case.is_straight
    cores = {core.name: frame_of(case, core) for core in case.cores}
    layout = Layout(cores, up, _round_fans(case.shroud) if case.shroud else {}, normal, has_plan)
    return layout, tuple(patch.name for patch in mesh.patches if case.shroud and patch.name.startswith("fan"))


def _round_fans(shroud: Shroud) -> dict[str, Array]:
    """Return the triangles of each fan's ring, between its hub and its rim."""
    angles = np.linspace(0, 2 * np.pi, SECTORS + 1)
    circle = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)]) / 2
    hub, rim = shroud.hub_diameter * circle, shroud.diameter * circle
    ring = np.concatenate([np.stack([hub[:-1], rim[:-1], rim[1:]], 1), np.stack([hub[:-1], rim[1:], hub[1:]], 1)])
    names = ["fan"] if len(shroud.centres) == 1 else [f"fan {index + 1}" for index in range(len(shroud.centres))]
    return {name: ring + floats([shroud.position, *centre]) for name, centre in zip(names, shroud.centres, strict=True)}
