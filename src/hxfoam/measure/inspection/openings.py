"""Divides the narrowest cross-section of the ways round a core into openings, each with its area and its place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hxfoam.measure.inspection.cell_graph import CellGraph
from hxfoam.measure.inspection.min_cut import components
from hxfoam.mesh.frame import Frame
from hxfoam.physics.numerics import Array, Ints, Mask

OWN_WAY = 0.25  # of the openings into a closed space, those above this fraction of the largest are meant to be there
CLEAR = 0.01  # and they lie before or behind the core by more than this fraction of its depth


@dataclass(frozen=True, eq=False)
class Opening:
    """One connected part of the narrowest cross-section."""

    area: float  # in m², without stair steps
    centre: Array  # in the mesh's coordinates, in m
    faces: Ints  # their labels in the whole mesh
    is_beyond_shroud: bool = False  # whether only the wider search found it


def not_among(known: Sequence[Opening], found: Sequence[Opening]) -> list[Opening]:
    """Return the openings that were `found` elsewhere than in the place of a `known` one."""
    return [
        one
        for one in found
        if all(np.linalg.norm(one.centre - other.centre) ** 2 > min(one.area, other.area) for other in known)
    ]


def largest_first(openings: Iterable[Opening]) -> tuple[Opening, ...]:
    return tuple(sorted(openings, key=lambda opening: -opening.area))


@dataclass(frozen=True, eq=False)
class Cut:
    """The faces of a narrowest cross-section. A group is a list of indices into them."""

    graph: CellGraph
    frame: Frame  # the core's
    faces: Ints
    is_upstream: Mask  # by cell
    is_wide: bool  # whether the search reached beyond the shroud

    def connected_groups(self, uncut: Ints) -> list[Ints]:
        """Return the faces in groups that hang together, through their cells and the `uncut` edges between those."""
        ends = self.graph.ends[:, self.faces]
        is_at_cut = np.zeros(len(self.is_upstream), bool)
        is_at_cut[ends] = True
        links = np.hstack([ends, uncut[:, is_at_cut[uncut].all(axis=0)]])
        numbers = components(len(is_at_cut), links)[ends[0]]
        return [np.flatnonzero(numbers == number) for number in np.unique(numbers)]

    def without_own_ways(self, groups: list[Ints], side: int) -> list[Ints]:
        """Leave out the large openings on a side that has no other way in or out: the core's air must use them."""
        areas = np.zeros(len(groups))
        for index, group in enumerate(groups):
            along = self.frame.local(self._opening(group).centre)[0] / self.frame.size[0]
            if abs(along - 0.5) > 0.5 + CLEAR and (along > 0.5) == bool(side):  # clear of the core's own depth
                areas[index] = sum(opening.area for opening in self.openings([group]))
        return [group for group, area in zip(groups, areas, strict=True) if area <= OWN_WAY * areas.max()]

    def openings(self, groups: list[Ints]) -> tuple[Opening, ...]:
        """Return the openings, largest first. One that runs round the core is split at the core's corners."""
        size = self.frame.size[1:]
        across = self.frame.local(self.graph.face_centres[self.faces])[:, 1:]
        edges = np.argmax(np.hstack([-across, across - size]), axis=1)
        found = [self._opening(group[edges[group] == edge]) for group in groups for edge in np.unique(edges[group])]
        return largest_first(found)

    def _opening(self, group: Ints) -> Opening:
        """Return these faces as one opening. The length of their area vectors' sum is free of stair steps."""
        faces = self.faces[group]
        areas = self.graph.areas[faces] * np.where(self.is_upstream[self.graph.ends[0, faces]], 1, -1)[:, None]
        centres = self.graph.face_centres[faces]
        centre = np.average(centres, axis=0, weights=np.linalg.norm(areas, axis=1))
        return Opening(float(np.linalg.norm(areas.sum(axis=0))), centre, self.graph.faces[faces], self.is_wide)
