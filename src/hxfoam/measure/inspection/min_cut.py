"""The narrowest cross-section between two sets of cells: a minimum cut, with the faces' areas as capacities."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from hxfoam.physics.numerics import Array, Ints, Mask

RESOLUTION = 2**28  # scipy needs integer capacities; the greatest area of interest is this many units
# A graph of more cells is first cut with its cells merged in blocks, of which about so many fill its bounding box.
MOST_CELLS = 100_000
BLOCKS = 30_000
SETTLED = 0.999  # a cut has stopped narrowing if it keeps this fraction of its area


def components(count: int, ends: Ints) -> Ints:
    """Return the number of each node's connected component. `ends` has the axes (end, edge)."""
    links = sparse.coo_array((np.ones(ends.shape[1], bool), (ends[0], ends[1])), (count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])


def among(numbers: Ints, chosen: Mask) -> Mask:
    """Return the nodes that share their number, such as that of a component, with one of the `chosen` nodes."""
    is_found = np.zeros(numbers.max(initial=0) + 1, bool)
    is_found[numbers[chosen]] = True
    return is_found[numbers]


def source_side(ends: Ints, areas: Array, centres: Array, source: Mask, sink: Mask, greatest: float) -> Mask | None:
    """Return the cells on the source's side of the minimum cut, or None if its area is `greatest` or more.

    A large graph is first cut with its connected cells merged in blocks. The blocks at the cut and next to those are
    then split into their cells, and it is cut again, until that no longer narrows the cut.
    """
    count = len(centres)
    cells = np.arange(count)
    if count <= MOST_CELLS:
        return _merged_cut(cells, ends, areas, source, sink, greatest)
    blocks = _blocks(ends, centres, source | sink)
    is_split = np.zeros(count, bool)
    last_area = np.inf
    while True:
        nodes = np.unique(np.where(is_split, count + cells, blocks), return_inverse=True)[1]
        side = _merged_cut(nodes, ends, areas, source, sink, greatest)
        if side is None:
            return None
        is_cut = side[ends[0]] != side[ends[1]]
        if areas[is_cut].sum() >= SETTLED * last_area:
            return side
        last_area = areas[is_cut].sum()
        is_near = among(blocks, _beside(count, ends[:, is_cut]))
        is_split |= among(blocks, _beside(count, ends[:, is_near[ends[0]] | is_near[ends[1]]]))


def _beside(count: int, ends: Ints) -> Mask:
    """Return which of the nodes lie at these edges."""
    is_beside = np.zeros(count, bool)
    is_beside[ends] = True
    return is_beside


def _blocks(ends: Ints, centres: Array, is_apart: Mask) -> Ints:
    """Return each cell's block: the cells that are connected within one cube of a uniform grid."""
    extent = np.sort(np.ptp(centres, axis=0))[::-1]
    # The second and third terms hold for a mesh that is thinner than a cube, such as a 2D one.
    step = max((np.prod(extent[:dimensions]) / BLOCKS) ** (1 / dimensions) for dimensions in (3, 2, 1))
    indices = ((centres - centres.min(axis=0)) / step).astype(int)
    cubes = np.ravel_multi_index(tuple(indices.T), indices.max(axis=0) + 1)
    is_inside = (cubes[ends[0]] == cubes[ends[1]]) & ~is_apart[ends[0]] & ~is_apart[ends[1]]
    return components(len(centres), ends[:, is_inside])


def _merged_cut(nodes: Ints, ends: Ints, areas: Array, source: Mask, sink: Mask, greatest: float) -> Mask | None:
    """Cut the graph in which the cells with one number in `nodes` are merged, by the max-flow min-cut theorem."""
    start, end, feed = nodes.max() + np.arange(1, 4)
    nodes = np.select([source, sink], [start, end], nodes)
    first, second = nodes[ends]
    is_between = first != second
    # The flow enters by one more edge, which limits it to the area of interest.
    rows, columns = np.append(first[is_between], feed), np.append(second[is_between], start)
    one_way = sparse.csr_array((np.append(areas[is_between] / greatest, 1), (rows, columns)), (feed + 1, feed + 1))
    capacities = one_way + one_way.T
    capacities.data = np.ceil(RESOLUTION * np.minimum(capacities.data, 1)).astype(np.int32)
    found = csgraph.maximum_flow(capacities, feed, end)
    if found.flow_value >= RESOLUTION:
        return None
    is_reached = np.zeros(feed + 1, bool)
    is_reached[csgraph.breadth_first_order(capacities - found.flow > 0, feed, return_predecessors=False)] = True
    return is_reached[nodes]
