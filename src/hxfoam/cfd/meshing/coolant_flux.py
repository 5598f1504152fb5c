"""The coolant's prescribed face flux along the tubes, through cells of any shape.

Upwind transport across slanted faces would mix the coolant through the core's depth, which lowers the duty. So each
pass is divided into as many layers in depth as the cells allow, with no flow between them. With maldistributed coolant,
each layer is divided again into bands of tubes. Each of the resulting separate channels is called a lane.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from hxfoam.errors import BadValue
from hxfoam.exchangers.core_cells import CoreCells
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import TINY, Array, Ints, Mask

# The least thickness of a layer, as a multiple of the median distance in depth from a cell's centre to its faces.
LEAST_LAYER_THICKNESS = 4.5
# The number of sweeps in which cells that would be dead ends are moved to an adjacent lane.
SWEEPS = 8
# Lanes are usable if those that reach both ends of the tubes hold this fraction of every pass's volume.
LEAST_CARRYING = 0.98
# A flux of 1 kg/s needs no correction if its cells' continuity errors sum to no more than this, in kg/s.
CONSERVED = 1e-9


def coolant_flux(mesh: PolyMesh, zone: CoreCells, direction: Array) -> Array:
    """Return the flux through every face of the coolant's mesh for 1 kg/s, with the first pass along `direction`."""
    areas = mesh.face_geometry(np.arange(len(mesh.owner)))[1]
    straight_flux = zone.coolant_flux()[mesh.owner] * (areas @ direction)
    undivided = np.zeros(len(zone.passes), int)
    choices = [zone.bands.numbers, undivided] if zone.core.split else [undivided]
    for bands, layers in product(choices, range(_most_layers(zone), 0, -1)):
        lanes = _Lanes(mesh, zone, _lane_numbers(mesh, zone, layers, bands), np.linalg.norm(areas, axis=1))
        if (flux := lanes.distributed(straight_flux)) is not None:
            return lanes.made_conservative(flux)
    raise BadValue("a pass does not reach from one end of the tubes to the other", "Mesh the core finer")


def _most_layers(zone: CoreCells) -> int:
    cells = zone.cells
    depths = zone.frame.local(cells.face_centres)[:, 0] - zone.centres[cells.members, 0]
    reach = np.zeros(len(cells.labels))
    np.maximum.at(reach, cells.members, np.abs(depths))
    return max(1, int(zone.frame.size[0] / (LEAST_LAYER_THICKNESS * np.median(reach))))


def _lane_numbers(mesh: PolyMesh, zone: CoreCells, layers: int, bands: Ints) -> Ints:
    """Return each cell's lane. A cell with fewer than two neighbours in its lane is a dead end, and joins another."""
    layer = np.clip((zone.centres[:, 0] * layers / zone.frame.size[0]).astype(int), 0, layers - 1)
    lanes = (zone.passes * (bands.max() + 1) + bands) * layers + layer
    owner = mesh.owner[: len(mesh.neighbour)]
    cell = np.concatenate([owner, mesh.neighbour])
    adjacent = np.concatenate([mesh.neighbour, owner])
    same_pass = zone.passes[cell] == zone.passes[adjacent]
    for sweep in range(SWEEPS):
        neighbours_in_lane = np.bincount(cell, lanes[cell] == lanes[adjacent], len(lanes))
        may_move = cell % 2 == sweep % 2  # so that two neighbours do not swap
        moves = (
            (neighbours_in_lane[cell] < 2)
            & (neighbours_in_lane[adjacent] > 1)
            & same_pass
            & may_move
            & (lanes[cell] != lanes[adjacent])
        )
        lanes[cell[moves]] = lanes[adjacent[moves]]
    return np.unique(lanes, return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class _Lanes:
    """One division of the coolant's cells into lanes."""

    mesh: PolyMesh
    zone: CoreCells
    numbers: Ints  # the lane of each cell
    face_sizes: Array  # the area of each face, in m²

    @cached_property
    def owner(self) -> Ints:
        """The owner cell of each internal face."""
        return self.mesh.owner[: len(self.mesh.neighbour)]

    @cached_property
    def joined(self) -> Mask:
        """Which internal faces lie within a lane."""
        return self.numbers[self.owner] == self.numbers[self.mesh.neighbour]

    @cached_property
    def conductance(self) -> Array:
        """Each internal face's area over the distance between its cells, in m. It is zero between lanes."""
        distances = np.linalg.norm(self.zone.centres[self.owner] - self.zone.centres[self.mesh.neighbour], axis=1)
        return self.joined * self.face_sizes[: len(self.owner)] / distances

    @cached_property
    def links(self) -> Any:
        """The faces' `conductance` as a sparse matrix over the cells."""
        ends = self.owner[self.joined], self.mesh.neighbour[self.joined]
        return sparse.coo_matrix((self.conductance[self.joined], ends), (self.mesh.cell_count,) * 2).tocsr()

    def distributed(self, straight_flux: Array) -> Array | None:
        """Return the straight flux within the lanes, scaled at their ends so that each carries the flow of its tubes.

        Only a connected piece that reaches both ends carries flow. Return None if too few pieces do.
        """
        mesh = self.mesh
        internal = len(self.owner)
        pieces = sparse.csgraph.connected_components(self.links, directed=False)[1]
        at_ends = np.repeat([patch.kind != "wall" for patch in mesh.patches], [patch.size for patch in mesh.patches])
        outflow = straight_flux[internal:] * at_ends
        end_pieces = pieces[mesh.owner[internal:]]
        entering = np.bincount(end_pieces, np.maximum(-outflow, 0), pieces.max() + 1)
        leaving = np.bincount(end_pieces, np.maximum(outflow, 0), pieces.max() + 1)

        passes = self.zone.passes
        volumes = self.zone.cells.volumes * self.zone.relative_flows
        carrying = volumes * ((entering > 0) & (leaving > 0))[pieces]
        in_pass = np.bincount(passes, carrying)
        if np.any(in_pass < LEAST_CARRYING * np.bincount(passes, volumes)):
            return None
        fractions = np.bincount(pieces, carrying / in_pass[passes])
        through_end = np.where(outflow < 0, entering[end_pieces], leaving[end_pieces])
        inside = straight_flux[:internal] * self.joined * (fractions[pieces[self.owner]] > 0)
        return np.concatenate([inside, outflow * fractions[end_pieces] / np.maximum(through_end, TINY)])

    def made_conservative(self, flux: Array) -> Array:
        """Return the flux led around stair steps by a potential ψ, with ∇·(conductance·∇ψ) = net outflow."""
        mesh = self.mesh
        internal = len(self.owner)
        count = mesh.cell_count
        net_outflow = np.bincount(mesh.owner, flux, count) - np.bincount(mesh.neighbour, flux[:internal], count)
        if np.abs(net_outflow).sum() <= CONSERVED:
            return flux
        laplacian = sparse.csgraph.laplacian(self.links + self.links.T).tocsr()
        scaling = sparse.diags(1 / (laplacian.diagonal() + 1e-9 * self.conductance.mean()))
        potential = cg(laplacian, -net_outflow, rtol=1e-10, maxiter=20 * count, M=scaling)[0]
        corrected = flux[:internal] + self.conductance * (potential[self.owner] - potential[mesh.neighbour])
        return np.concatenate([corrected, flux[internal:]])
