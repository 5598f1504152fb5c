"""The centre line of a bent strip, found from its image, as a chain of straight segments."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, sparse

from hxfoam.physics.numerics import Array, Mask, floats

MOST_SEGMENTS = 32
# The segments follow the centre line to within this fraction of the strip's width.
TOLERANCE = 0.1
# A piece of the image with less than this fraction of its area is a speck of a stepped edge.
SPECK = 0.01


def centre_lines(is_strip: Mask, pixel: float, width: float) -> Iterator[Array]:
    """Yield the vertices of the centre line of each separate strip in an image, in m from the image's corner.

    `pixel` is the side of a pixel, and `width` the strips' approximate width, in m.
    """
    pieces = ndimage.label(is_strip, np.ones((3, 3)))[0]
    for piece in np.flatnonzero(np.bincount(pieces[is_strip]) > SPECK * is_strip.sum()):
        points = _centre_points(pieces == piece, max(width / pixel / 2, 2.0))
        yield (_simplified(points, max(TOLERANCE * width / pixel, 0.5)) + 0.5) * pixel


def _centre_points(is_strip: Mask, spacing: float) -> Array:
    """Return points along the middle of one strip, from end to end. Lengths are in pixels.

    The ends are the two pixels that are furthest apart inside the strip. Half the difference between a pixel's
    distances from them is its position along the strip, and each point is the centroid of a range of positions.
    """
    places = np.argwhere(is_strip)
    graph = _neighbours(is_strip)
    first_end = np.argmax(sparse.csgraph.dijkstra(graph, False, 0))
    from_first = sparse.csgraph.dijkstra(graph, False, first_end)
    position = (from_first - sparse.csgraph.dijkstra(graph, False, np.argmax(from_first))) / 2
    count = max(round(np.ptp(position) / spacing), 2)
    ranges = np.digitize(position, np.linspace(position.min(), position.max(), count + 1)[1:-1])
    points = floats([places[ranges == index].mean(axis=0) for index in np.unique(ranges)])
    return points[2:-2] if len(points) > 7 else points  # the ranges at each end fan out from a corner


def _neighbours(is_strip: Mask) -> sparse.csr_matrix:
    """Return the distances between each pixel of the strip and its eight neighbours, as a graph."""
    places = np.argwhere(is_strip) + 1
    numbers = np.full(np.add(is_strip.shape, 2), -1)
    numbers[tuple(places.T)] = np.arange(len(places))
    steps = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])
    others = np.array([numbers[tuple((places + step).T)] for step in steps])
    step, own = np.nonzero(others >= 0)
    return sparse.csr_matrix((np.linalg.norm(steps, axis=1)[step], (own, others[step, own])), (len(places),) * 2)


def _simplified(points: Array, tolerance: float) -> Array:
    """Return the fewest points that keep the line within `tolerance`, by the method of Douglas and Peucker."""
    kept = np.array([0, len(points) - 1])
    while len(kept) <= MOST_SEGMENTS:
        segment = np.searchsorted(kept[1:-1], np.arange(len(points)))
        starts = points[kept[segment]]
        chords = points[kept[segment + 1]] - starts
        along = np.sum((points - starts) * chords, axis=1) / np.maximum(np.sum(chords**2, axis=1), 1e-12)
        distances = np.linalg.norm(points - starts - along.clip(0, 1)[:, None] * chords, axis=1)
        if distances.max() <= tolerance:
            break
        kept = np.union1d(kept, [np.argmax(distances)])
    return points[kept]
