"""A three-dimensional view of the installation: its walls, and streamlines through the cores traced with pyvista."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hxfoam.measure.views.layout import Layout, Z
from hxfoam.measure.views.streamlines import through
from hxfoam.measure.views.subdomain_air import SubdomainAir, clipped
from hxfoam.measure.views.surfaces import coarsened, creases_of, faces_of, is_between_ranks, is_wall, triangles_of
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Array, floats, midpoints

SEEDS = 7  # streamlines along each side of the largest core's face
REACH, LEAST_REACH = 3.0, 0.25  # how far the view goes beyond the cores; see `Layout.window`
BINS = 250  # boxes along each side of the view; one cell is kept in each box
# The uniform grid that the air is sampled on has so many nodes for each cell that is kept, within these limits.
NODES_PER_CELL = 2
NODES = 4_000, 400_000
# A place is outside the air if the nearest cell's centre is further off than this many times that cell's own reach.
OUTSIDE = 1.05
ON_THE_BOX = 1e-6  # a wall this near the domain's bounding box, as a fraction of its size, is not drawn


@dataclass(frozen=True, eq=False)
class Scene:
    """The shapes of the view, in the mesh's coordinates. Arrays of shapes have the axes (shape, corner, coordinate)."""

    axes: Array  # the first row is the direction that is drawn to the right
    cores: Array  # their eight corners
    edges: Array  # of the boundary
    walls: Array  # triangles, but for those on the domain's bounding box
    fans: Array  # their triangles
    streamlines: Array  # their segments
    temperature: Array  # K, of each segment
    # Older output folders lack the following.
    up: Array = field(default_factory=lambda: Z)
    fan_names: Array = field(default_factory=lambda: np.zeros(0, str))
    fan_centres: Array = field(default_factory=lambda: np.zeros((0, 3)))
    parts: Array = field(default_factory=lambda: np.zeros((0, 8, 3)))  # the corners of all cores' flat parts
    part_counts: Array = field(default_factory=lambda: np.zeros(0, int))  # how many of them each core has


@dataclass
class SceneMaker:
    """Collects a scene from one subdomain after another, so that only one is in memory at a time."""

    layout: Layout
    reach: float = REACH
    _bounds: list[Array] = field(default_factory=list)
    _edges: list[Array] = field(default_factory=list)
    _walls: list[Array] = field(default_factory=list)
    _cells: dict[str, list[Array]] = field(default_factory=dict)

    @property
    def _window(self) -> Array:
        return self.layout.window(np.eye(3), self.reach, LEAST_REACH)

    def add(self, air: SubdomainAir) -> None:
        mesh = air.mesh
        window = self._window
        real = [patch for patch in mesh.patches if not is_between_ranks(patch)]
        self._bounds += [mesh.points.min(axis=0), mesh.points.max(axis=0)]
        self._edges.append(_within(creases_of(mesh, real), window))
        self._walls.append(_within(triangles_of(mesh, faces_of([patch for patch in real if is_wall(patch)])), window))

        centres, reaches = _cell_spheres(mesh)
        size = np.ptp(window, axis=0) / BINS
        near = np.flatnonzero(np.all(np.abs(centres - window.mean(axis=0)) < BINS * size / 2, axis=1))
        bins = np.ravel_multi_index(tuple(((centres[near] - window[0]) / size).astype(int).T), (BINS,) * 3, "clip")
        kept = near[np.unique(bins, return_index=True)[1]]
        found = {"centre": centres, "reach": np.maximum(reaches, size.max()), "U": air.velocity, "T": air.temperature}
        for name, values in found.items():
            self._cells.setdefault(name, []).append(values[kept])

    def scene(self, along: Array) -> Scene:
        """Return the scene, in which the horizontal direction `along` points to the right."""
        layout = self.layout
        frames = [part for frame in layout.cores.values() for part in frame.parts]
        domain = floats([np.min(self._bounds, axis=0), np.max(self._bounds, axis=0)])
        walls = np.concatenate(self._walls)
        on_the_box = np.abs(walls[:, :, None] - domain) < ON_THE_BOX * np.ptp(domain, axis=0).max()
        cells = {name: np.concatenate(values) for name, values in self._cells.items()}
        seeds = np.concatenate([_seeds(frame, frames) for frame in frames])
        segments, temperature = through(_sampled(cells, clipped(self._window, domain)), seeds)
        return Scene(
            axes=floats([along, np.cross(layout.up, along), layout.up]),
            cores=layout.corners,
            edges=np.concatenate(self._edges),
            walls=coarsened(walls[~on_the_box.all(axis=1).any(axis=(1, 2))]),
            fans=coarsened(np.concatenate([np.zeros((0, 3, 3)), *layout.fans.values()])),
            streamlines=segments,
            temperature=temperature,
            up=layout.up,
            fan_names=np.array(list(layout.fans), str),
            fan_centres=floats([fan.mean(axis=(0, 1)) for fan in layout.fans.values()]).reshape(-1, 3),
            parts=np.concatenate(layout.part_corners),
            part_counts=np.array([len(parts) for parts in layout.part_corners]),
        )


def _within(shapes: Array, window: Array) -> Array:
    return shapes[np.all((shapes >= window[0]) & (shapes <= window[1]), axis=(1, 2))]


def _cell_spheres(mesh: PolyMesh) -> tuple[Array, Array]:
    """Return each cell's approximate centre, and the distance from it to the cell's corners."""
    first = mesh.points[mesh.corners[mesh.offsets[:-1]]]
    centres = mesh.rough_centres((first + mesh.points[mesh.corners[mesh.offsets[:-1] + 2]]) / 2)
    reaches = np.zeros(len(centres))
    for cells in (mesh.owner, mesh.neighbour):
        np.maximum.at(reaches, cells, np.linalg.norm(first[: len(cells)] - centres[cells], axis=1))
    return centres, reaches


def _sampled(cells: dict[str, Array], bounds: Array) -> Any:
    """Sample the air on a uniform grid by nearest cell. Tracing through polyhedra would be far slower."""
    import pyvista

    size = bounds[1] - bounds[0]
    nodes = np.clip(NODES_PER_CELL * len(cells["T"]), *NODES)
    counts = np.maximum(np.round(size / (np.prod(size) / nodes) ** (1 / 3)).astype(int), 2)
    grid = pyvista.ImageData(dimensions=counts, spacing=size / (counts - 1), origin=bounds[0])
    cloud = pyvista.PolyData(cells["centre"])
    cloud["cell"] = floats(np.arange(cloud.n_points))
    nearest = np.rint(grid.interpolate(cloud, n_points=1, radius=float(size.sum()))["cell"]).astype(int)
    is_air = np.linalg.norm(grid.points - cells["centre"][nearest], axis=1) < OUTSIDE * cells["reach"][nearest]
    grid["U"] = cells["U"][nearest] * is_air[:, None]
    grid["T"] = cells["T"][nearest]
    return grid


def _seeds(frame: Frame, frames: list[Frame]) -> Array:
    """Return the starting points of streamlines, spread over a core's middle plane."""
    spacing = max(float(np.sqrt(np.prod(one.size[1:]))) for one in frames) / SEEDS * np.sqrt(len(frames))
    y, z = (midpoints(np.linspace(0, side, max(round(side / spacing), 1) + 1)) for side in frame.size[1:])
    local = np.stack(np.meshgrid([frame.size[0] / 2], y, z), axis=-1).reshape(-1, 3)
    return frame.origin + local @ frame.axes
