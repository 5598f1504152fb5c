"""Leak paths: the open ways from a core's front to its back that avoid it, and their narrowest cross-section.

In a room, a wind tunnel or a closed loop, some way round always exists. So the search stays in a window near the core,
and it leaves out the core's own ways in and out, such as a grille or a fan's opening. It is made twice:

- Close to the core, with cyclic baffles shut. That finds the gaps through which air bypasses the core itself.
- With the window reaching further on one side, to beyond any shroud. That finds the gaps round the core and its shroud
  together, through which air bypasses both, or returns to the front.

Another core may be crossed only if it is stacked with this one, since air that passes a neighbour has not leaked.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from hxfoam.measure.inspection.cell_graph import CellGraph
from hxfoam.measure.inspection.min_cut import among, components, source_side
from hxfoam.measure.inspection.openings import Cut, Opening, largest_first, not_among
from hxfoam.mesh.frame import Frame
from hxfoam.physics.numerics import Array, Ints, Mask, floats

# How far the window reaches from the core, in multiples of the face's size. To the sides it always reaches far.
NEAR, FAR = 0.25, 1.0
UNDUCTED = 0.95  # a way round of this fraction of the face's area, or more, counts as no narrowing at all
STAIR_STEPS = 2.0  # the faces of a stair-stepped cut have less than this multiple of its true area
STACKED = 0.9  # the least cosine between the normals of two cores in one stack
COVERED = 0.1  # and the least fraction of the smaller one's width and height that the other covers
SAME_AREA = 1.05  # the wider search has found more only if its area is above this multiple of the closer one's


@dataclass(frozen=True, eq=False)
class Slab:
    """A core, by the labels of its cells in the whole mesh. The frame of a bent one is that of the unfolded core."""

    frame: Frame
    area: float  # of its face as it is meshed, in m²
    size: float  # the length that stands for its face, in m
    cells: Ints
    front: Ints  # the cells just upstream of it
    back: Ints  # the cells just downstream of it
    beside: Ints  # the cells outside its sides

    @cached_property
    def bounds(self) -> Array:
        """The lower and upper corner of the box around it, in the mesh's coordinates."""
        corners = self.frame.corners
        return floats([corners.min(axis=0), corners.max(axis=0)])

    @cached_property
    def window_corners(self) -> Array:
        """The corners of the widest window of each of its flat parts, in the mesh's coordinates."""
        reach = FAR * self.size
        boxes = (
            Frame(part.origin - reach * part.axes.sum(axis=0), part.axes, part.size + 2 * reach)
            for part in self.frame.parts
        )
        return np.concatenate([box.corners for box in boxes])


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


def bounds_of(slabs: Iterable[Slab]) -> Array:
    """Return the lower and upper corner of the box around these slabs' windows, in the mesh's coordinates."""
    corners = np.concatenate([slab.window_corners for slab in slabs])
    return floats([corners.min(axis=0), corners.max(axis=0)])


def find_leaks(graph: CellGraph, slabs: list[Slab]) -> list[Leaks]:
    """Return the leak paths round each core. The graph must hold their windows."""
    found = dict(_leaks_of_group(graph, slabs, slabs))
    return [found[slab] for slab in slabs]


def _leaks_of_group(graph: CellGraph, group: list[Slab], others: list[Slab]) -> Iterator[tuple[Slab, Leaks]]:
    """Yield each slab's leaks. The group is halved again and again, so that no search has to sift the whole graph."""
    bounds = bounds_of(group)
    others = [one for one in others if np.all((one.bounds[0] < bounds[1]) & (one.bounds[1] > bounds[0]))]
    if len(group) == 1:
        yield group[0], _leaks_round(graph, group[0], [one for one in others if one is not group[0]])
        return
    is_near = in_window(bounds, graph.centres)
    graph = graph.with_faces(is_near[graph.ends[0]] | is_near[graph.ends[1]])
    longest = np.argmax(np.ptp(bounds, axis=0))
    group = sorted(group, key=lambda slab: slab.bounds[:, longest].mean())
    for half in (group[: len(group) // 2], group[len(group) // 2 :]):
        yield from _leaks_of_group(graph, half, others)


def _leaks_round(graph: CellGraph, slab: Slab, others: Sequence[Slab]) -> Leaks:
    is_near = in_window(window_of(slab), _local(slab, graph.centres))
    is_near |= graph.marked(np.concatenate([slab.front, slab.back]))
    graph = graph.with_faces(is_near[graph.ends[0]] | is_near[graph.ends[1]])
    stacked = [
        other
        for other in others
        if any(_is_stacked(*pair, slab.size) for pair in product(slab.frame.parts, other.frame.parts))
    ]
    for other in stacked:  # air crosses a stacked core from face to face only
        is_inside, is_beside = graph.marked(other.cells)[graph.ends], graph.marked(other.beside)[graph.ends]
        graph = graph.with_faces(~(is_inside[0] & is_beside[1] | is_inside[1] & is_beside[0]))
    is_shut = graph.marked(np.concatenate([one.cells for one in (slab, *others) if one not in stacked]))
    search = _Search(graph, slab, _local(slab, graph.centres), is_shut)

    close = search.leaks(NEAR, NEAR)
    wider = Leaks()
    for reaches in ((NEAR, FAR), (FAR, NEAR)):
        if not (close.is_unducted or wider.is_unducted):
            wider = max(wider, search.leaks(*reaches), key=lambda leaks: leaks.area)
    if wider.area <= SAME_AREA * close.area:
        return close
    openings = largest_first([*close.openings, *not_among(close.openings, wider.openings)])
    return Leaks(openings, wider.area, wider.is_unducted, is_beyond_shroud=True)


def _local(slab: Slab, points: Array) -> Array:
    """Return points in the slab's frame. A bent core's frame has no end, so what is too far is put far to its side."""
    local = slab.frame.local(points)
    local[~in_window(bounds_of([slab]), points), 1] = np.inf
    return local


def _is_stacked(frame: Frame, other: Frame, size: float) -> bool:
    """Return whether two flat parts are parallel, and one stands close before the other's face, which has this size."""
    if abs(frame.axes[0] @ other.axes[0]) < STACKED:
        return False
    corners = frame.local(other.corners)
    overlap = np.minimum(corners.max(axis=0), frame.size) - np.maximum(corners.min(axis=0), 0)
    smaller_face = np.minimum(np.ptp(corners, axis=0), frame.size)[1:]
    return bool(-overlap[0] < FAR * size and np.all(overlap[1:] > COVERED * smaller_face))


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
        cut = Cut(graph, slab.frame, faces[is_cut], is_upstream, is_wide)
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
            is_upstream = source_side(
                ends, areas, self.graph.centres, terminals[0], terminals[1], STAIR_STEPS * self.slab.area
            )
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
