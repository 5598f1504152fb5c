"""The report's views of a mesh that has no flow yet, with the markings of its cores."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.measure.inspection.markings import Markings
from hxfoam.measure.views.layout import Layout, Plane
from hxfoam.measure.views.scene import Scene, SceneMaker
from hxfoam.measure.views.section import Section, SectionMaker
from hxfoam.measure.views.subdomain_air import SubdomainAir
from hxfoam.measure.views.surfaces import triangles_of
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array, floats

# How far the sections go beyond the cores, across the page and up it; see `Layout.window`.
REACH, LEAST_REACH = floats([1.0, 0.4]), 0.15
SCENE_REACH = 1.6


@dataclass(frozen=True, eq=False)
class MeshSection:
    plane: Plane
    section: Section
    cell_edges: Array  # segments in the plane's axes


@dataclass(frozen=True, eq=False)
class MeshViews:
    scene: Scene
    sections: list[MeshSection]
    markings: list[Markings]


def mesh_views(
    meshes: Iterable[PolyMesh],
    layout: Layout,
    fan_patches: tuple[str, ...],
    cores: Mapping[str, CoreInspection],
    described: Iterable[Core],
) -> MeshViews:
    """Make all views in one pass over the subdomains, which must be those in which the cores were inspected."""
    scene = SceneMaker(layout, SCENE_REACH)
    planes = [*layout.section_planes(), *([layout.plan_plane()] if layout.has_plan else [])]
    sections = [SectionMaker(layout, plane, layout.window(plane.basis, REACH, LEAST_REACH)) for plane in planes]
    gap_faces = {
        name: np.concatenate([np.zeros(0, int), *(opening.faces for opening in core.leaks.openings)])
        for name, core in cores.items()
    }
    gaps: dict[str, list[Array]] = {name: [np.zeros((0, 3, 3))] for name in cores}
    first_face = 0
    for mesh in meshes:
        zeros = np.zeros(mesh.cell_count)
        still = SubdomainAir(mesh, np.zeros((len(zeros), 3)), zeros, zeros, fan_patches)
        scene.add(still)
        for maker in sections:
            maker.add(still)
        for name, faces in gap_faces.items():
            if len(own := faces[(faces >= first_face) & (faces < first_face + len(mesh.owner))]):
                gaps[name].append(triangles_of(mesh, own - first_face))
        first_face += len(mesh.owner)
    along = planes[0].basis[0]
    is_reversed = sum(frame.axes[0] @ along for frame in layout.cores.values()) < -0.5
    return MeshViews(
        scene.scene(-along if is_reversed else along),
        [MeshSection(maker.plane, maker.section(), maker.cell_edges()) for maker in sections if not maker.is_empty],
        [Markings(core, cores[core.name], np.concatenate(gaps[core.name])) for core in described],
    )
