"""Leak paths: the open ways from a core's front to its back that avoid it, and their narrowest cross-section.

In a room, a wind tunnel or a closed loop, some way round always exists. So the search stays in a window near the core,
and it leaves out the core's own ways in and out, such as a grille or a fan's opening. It is made twice:

- Close to the core, with cyclic baffles shut. That finds the gaps through which air bypasses the core itself.
- With the window reaching further on one side, to beyond any shroud. That finds the gaps round the core and its shroud
  together, through which air bypasses both, or returns to the front.

Another core may be crossed only if it is stacked with this one, since air that passes a neighbour has not leaked.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.measure.inspection.cell_graph import CellGraph
from hxfoam.measure.inspection.min_cut import among, components, source_side
from hxfoam.mesh.frame import Frame
from hxfoam.physics.numerics import Array, Ints, Mask, floats

# How far the window reaches from the core, in multiples of the face's size. To the sides it always reaches far.
NEAR, FAR = 0.25, 1.0
UNDUCTED = 0.95  # a way round of this fraction of the face's area, or more, counts as no narrowing at all
STAIR_STEPS = 2.0  # the faces of a stair-stepped cut have less than this multiple of its true area
OWN_WAY = 0.25  # of the openings into a closed space, those above this fraction of the largest are meant to be there
STACKED = 0.9  # the least cosine between the normals of two cores in one stack
COVERED = 0.1  # and the least fraction of the smaller one's width and height that the other covers
SAME_AREA = 1.05  # the wider search has found more only if its area is above this multiple of the closer one's


@dataclass(frozen=True, eq=False)
class Slab:
    """A flat core, or a flat part of one, by the labels of its cells in the whole mesh."""

    frame: Frame
    area: float  # of its face as it is meshed, in m²
    size: float  # the length that stands for its face, in m
    cells: Ints
    front: Ints  # the cells just upstream of it
    back: Ints  # the cells just downstream of it
    beside: Ints  # the cells outside its sides


@dataclass(frozen=True, eq=False)
class Opening:
    """One connected part of the narrowest cross-section."""

    area: float  # in m², without stair steps
    centre: Array  # in the mesh's coordinates, in m
    faces: Ints  # their labels in the whole mesh
    is_beyond_shroud: bool = False  # whether only the wider search found it


@dataclass(frozen=True, eq=False)
class Leaks:
    """The ways round one core."""

    openings: tuple[Opening, ...] = ()  # the largest first
    area: float = 0.0  # of the narrowest cross-section in m², and at most that of the face
    is_unducted: bool = False  # whether that area is reached, so that nothing narrows the way round
    is_beyond_shroud: bool = False  # whether the area is that of the wider search


def window_of(slab: Slab, upstream: float = FAR, downstream: float = FAR) -> Array:
    """Return the window's lower and upper corner in the slab's frame, for these reaches along the air."""
    low, high = slab.size * floats([[upstream, FAR, FAR], [downstream, FAR, FAR]])
    return floats([-low, slab.frame.size + high])


def in_window(window: Array, local: Array) -> Mask:
    return np.all((local > window[0]) & (local < window[1]), axis=1)


def find_leaks(graph: CellGraph, parts: Sequence[Slab], slabs: Sequence[Slab]) -> Leaks:
    """Return the leak paths round the core that has these flat `parts`, among the `slabs` of all cores.

    The graph must hold the windows of the parts.
    """
    found = [_leaks_round(graph, part, [slab for slab in slabs if slab is not part]) for part in parts]
    widest = max(found, key=lambda leaks: (leaks.is_unducted, leaks.area))
    openings = list(widest.openings)
    area = widest.area
    for leaks in (leaks for leaks in found if leaks is not widest):
        further = _not_among(openings, leaks.openings)
        openings += further
        area += sum(opening.area for opening in further)
    face = sum(part.area for part in parts)
    return replace(widest, openings=_largest_first(openings), area=face if widest.is_unducted else min(area, face))


def _leaks_round(graph: CellGraph, slab: Slab, others: Sequence[Slab]) -> Leaks:
    is_near = in_window(window_of(slab), slab.frame.local(graph.centres))
    is_near |= graph.marked(np.concatenate([slab.front, slab.back]))
    graph = graph.with_faces(is_near[graph.ends[0]] | is_near[graph.ends[1]])
    stacked = [other for other in others if _is_stacked(slab, other)]
    for other in stacked:  # air crosses a stacked core from face to face only
        is_inside, is_beside = graph.marked(other.cells)[graph.ends], graph.marked(other.beside)[graph.ends]
        graph = graph.with_faces(~(is_inside[0] & is_beside[1] | is_inside[1] & is_beside[0]))
    is_shut = graph.marked(np.concatenate([one.cells for one in (slab, *others) if one not in stacked]))
    search = _Search(graph, slab, slab.frame.local(graph.centres), is_shut)

    close = search.leaks(NEAR, NEAR)
    wider = Leaks()
    for reaches in ((NEAR, FAR), (FAR, NEAR)):
        if not (close.is_unducted or wider.is_unducted):
            wider = max(wider, search.leaks(*reaches), key=lambda leaks: leaks.area)
    if wider.area <= SAME_AREA * close.area:
        return close
    openings = _largest_first([*close.openings, *_not_among(close.openings, wider.openings)])
    return Leaks(openings, wider.area, wider.is_unducted, is_beyond_shroud=True)


def _is_stacked(slab: Slab, other: Slab) -> bool:
    """Return whether another slab is parallel to this one, and stands close before or behind its face."""
    frame = slab.frame
    if abs(frame.axes[0] @ other.frame.axes[0]) < STACKED:
        return False
    corners = frame.local(other.frame.corners)
    overlap = np.minimum(corners.max(axis=0), frame.size) - np.maximum(corners.min(axis=0), 0)
    smaller_face = np.minimum(np.ptp(corners, axis=0), frame.size)[1:]
    return bool(-overlap[0] < FAR * slab.size and np.all(overlap[1:] > COVERED * smaller_face))


def _not_among(known: Sequence[Opening], found: Sequence[Opening]) -> list[Opening]:
    """Return the openings that were `found` elsewhere than in the place of a `known` one."""
    return [
        one
        for one in found
        if all(np.linalg.norm(one.centre - other.centre) ** 2 > min(one.area, other.area) for other in known)
    ]


def _largest_first(openings: Iterable[Opening]) -> tuple[Opening, ...]:
    return tuple(sorted(openings, key=lambda opening: -opening.area))


@dataclass(frozen=True, eq=False)
class _Search:
    """The graph around one slab. Pairs of masks are for its upstream and its downstream side, in that order."""

    graph: CellGraph
    slab: Slab
    local: Array  # the cells' centres in the slab's frame
    is_shut: Mask  # the cells of the cores that may not be crossed

    def leaks(self, upstream: float, downstream: float) -> Leaks:
        """Return the leak paths in the window with these reaches."""
        graph, slab = self.graph, self.slab
        is_wide = max(upstream, downstream) > NEAR
        window = window_of(slab, upstream, downstream)
        terminals = self._terminals()
        is_inside = in_window(window, self.local) | terminals.any(axis=0)
        is_usable = (is_inside & ~self.is_shut)[graph.ends].all(axis=0) & (is_wide | ~graph.is_baffle)
        faces = np.flatnonzero(is_usable)
        ends = graph.ends[:, faces]
        spaces = components(len(graph.labels), ends)
        limits = self._limits(window, is_inside)
        for side, reach in enumerate((upstream, downstream)):
            if reach > NEAR:
                terminals[side] |= limits[side] & among(spaces, terminals[side]) & ~terminals[1 - side]
        if not (among(spaces, terminals[0]) & terminals[1]).any():
            return Leaks()

        is_upstream = self._cut(faces, terminals, limits)
        unducted = Leaks(area=slab.area, is_unducted=True)
        if is_upstream is None:
            return unducted
        is_cut = is_upstream[ends[0]] != is_upstream[ends[1]]
        cut = _Cut(graph, slab, faces[is_cut], is_upstream, is_wide)
        groups = cut.connected_groups(ends[:, ~is_cut])
        if sum(opening.area for opening in cut.openings(groups)) >= UNDUCTED * slab.area:
            return unducted

        # Air can leave by an inlet or an outlet, or by a face that this search may not use.
        is_exit = graph.is_at_opening.copy()
        is_exit[graph.ends[:, ~is_usable & ~self.is_shut[graph.ends].any(axis=0)]] = True
        spaces = components(len(graph.labels), ends[:, ~is_cut])
        for side, own in enumerate(terminals):
            if not (among(spaces, own) & is_exit).any():
                groups = cut.without_own_ways(groups, side)
        openings = cut.openings(groups)
        return Leaks(openings, sum(opening.area for opening in openings))

    def _terminals(self) -> Mask:
        """Return the cells at the slab's two faces. For a face on an inlet or outlet, they are the cells along that."""
        graph, slab = self.graph, self.slab
        is_ahead = self.local[:, 0] < slab.frame.size[0] / 2
        terminals = np.array(
            [
                graph.marked(labels) if len(labels) else graph.is_at_opening & is_on_side
                for labels, is_on_side in ((slab.front, is_ahead), (slab.back, ~is_ahead))
            ]
        )
        return terminals & ~terminals[::-1] & ~self.is_shut

    def _limits(self, window: Array, is_inside: Mask) -> Mask:
        """Return the last layer of cells at the window's upstream end, and that at its downstream end."""
        ends = self.graph.ends
        limits = np.zeros((2, len(is_inside)), bool)
        along = self.local[:, 0]
        for limit, is_beyond in zip(limits, (along <= window[0, 0], along >= window[1, 0]), strict=True):
            limit[ends[:, is_beyond[ends].any(axis=0)]] = True
        return limits & is_inside & ~self.is_shut

    def _cut(self, faces: Ints, terminals: Mask, limits: Mask) -> Mask | None:
        """Return the cells upstream of the narrowest cross-section, or None if nothing narrows the way.

        A cut that ends on the window's limit is narrow only because the window is. That part of the limit then joins
        the terminals, and the graph is cut again. A slit that runs out of the window is narrow anyway, and is left so.
        """
        ends = self.graph.ends[:, faces]
        areas = np.linalg.norm(self.graph.areas[faces], axis=1)
        slit_area = NEAR * self.slab.size * self.slab.frame.size[1:].min() / 2
        while True:
            is_upstream = source_side(ends, areas, self.local, terminals[0], terminals[1], STAIR_STEPS * self.slab.area)
            if is_upstream is None or areas[is_upstream[ends[0]] != is_upstream[ends[1]]].sum() < slit_area:
                return is_upstream
            before = terminals.sum()
            for side, limit in enumerate(limits):
                within = ends[:, limit[ends].all(axis=0)]
                is_at_cut = np.zeros(len(limit), bool)
                is_at_cut[within[:, is_upstream[within[0]] != is_upstream[within[1]]]] = True
                terminals[side] |= among(components(len(limit), within), is_at_cut) & ~terminals[1 - side]
            if terminals.sum() == before:
                return is_upstream


@dataclass(frozen=True, eq=False)
class _Cut:
    """The faces of a narrowest cross-section. A group is a list of indices into them."""

    graph: CellGraph
    slab: Slab
    faces: Ints
    is_upstream: Mask  # by cell
    is_wide: bool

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
        frame = self.slab.frame
        areas = np.zeros(len(groups))
        for index, group in enumerate(groups):
            along = frame.local(self._opening(group).centre)[0] / frame.size[0]
            if abs(along - 0.5) > 0.51 and (along > 0.5) == bool(side):  # clear of the core's own depth
                areas[index] = sum(opening.area for opening in self.openings([group]))
        return [group for group, area in zip(groups, areas, strict=True) if area <= OWN_WAY * areas.max()]

    def openings(self, groups: list[Ints]) -> tuple[Opening, ...]:
        """Return the openings, largest first. One that runs round the core is split at the core's corners."""
        size = self.slab.frame.size[1:]
        across = self.slab.frame.local(self.graph.face_centres[self.faces])[:, 1:]
        edges = np.argmax(np.hstack([-across, across - size]), axis=1)
        found = [self._opening(group[edges[group] == edge]) for group in groups for edge in np.unique(edges[group])]
        return _largest_first(found)

    def _opening(self, group: Ints) -> Opening:
        """Return these faces as one opening. The length of their area vectors' sum is free of stair steps."""
        faces = self.faces[group]
        areas = self.graph.areas[faces] * np.where(self.is_upstream[self.graph.ends[0, faces]], 1, -1)[:, None]
        centres = self.graph.face_centres[faces]
        centre = np.average(centres, axis=0, weights=np.linalg.norm(areas, axis=1))
        return Opening(float(np.linalg.norm(areas.sum(axis=0))), centre, self.graph.faces[faces], self.is_wide)
