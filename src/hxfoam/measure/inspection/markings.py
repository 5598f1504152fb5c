"""The shapes that show a core's directions and passes, and its gaps, in the mesh's coordinates."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.shaped_frame import is_bent, outline_of
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.core import Core
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array, floats, midpoints

MARGIN = 0.08  # a pass is drawn to within this fraction of the tubes' ends
ARROW = -0.2, 0.05  # how far the air's arrow reaches beyond the front and the back, as fractions of the face's size
STEPS = 60  # a pass of a bent or outlined core is traced in so many steps


@dataclass(frozen=True, eq=False)
class Markings:
    """One core's shapes. Arrays of arrows or of triangles have the axes (shape, corner, coordinate)."""

    core: Core
    found: CoreInspection
    gaps: Array  # the triangles of its leak paths' narrowest cross-section

    @property
    def air(self) -> Array:
        """An arrow through the middle of each flat part, which ends just behind it."""
        arrows = []
        for part in self.found.placement.frame.parts:
            reach = part.size[0] / 2 * floats([-1, 1]) + np.sqrt(part.size[1] * part.size[2]) * floats(ARROW)
            arrows.append(part.corners.mean(axis=0) + np.outer(reach, part.axes[0]))
        return floats(arrows)

    @property
    def paths(self) -> Array:
        """The two ends of each pass in the unfolded core's frame, in m, with the axes (slab, pass, end, coordinate).

        The slabs of a V are in parallel on the coolant, and each is the mirror image of the one before it.
        """
        core, placement = self.core, self.found.placement
        bounds = core.slabs if core.has_passes_in_slabs or _covers_face(core) else (0.0, 1.0)
        paths = np.array([pass_lines(core.arrangement)] * (len(bounds) - 1))
        for slab, (start, end) in enumerate(pairwise(bounds)):
            across = paths[slab, :, :, 2]
            paths[slab, :, :, 2] = start + (end - start) * (1 - across if slab % 2 else across)
        if outline := outline_of(placement.frame):
            paths = floats([[_within(outline, line) for line in path] for path in paths])
        low, size = whole_box(placement)
        return floats(low + size * paths)

    @property
    def passes(self) -> list[list[Array]]:
        """The arrows of each pass of each slab. A pass that runs round a bend has an arrow in each flat part."""
        frame = self.found.placement.frame
        if is_bent(frame):
            return [[_folded(line, frame) for line in path] for path in self.paths]
        return [[frame.origin + line[None] @ frame.axes for line in path] for path in self.paths]


def _covers_face(core: Core) -> bool:
    """Return whether each pass covers the whole face, so that it lies in every slab."""
    return core.arrangement.in_depth or len(core.arrangement.pass_fractions) == 1


def _within(outline: FaceOutline, line: Array) -> Array:
    """Shorten a line, in fractions of the core's size, to its part within the face's outline."""
    points = np.linspace(line[0], line[1], STEPS)
    inside = np.flatnonzero(outline.contains(points[:, 1:]))
    return points[inside[[0, -1]]] if len(inside) > 1 else line


def whole_box(placement: Placement) -> tuple[Array, Array]:
    """Return the lower corner and the size of the core in its own frame, with the other half of a mirrored one."""
    cut, size = placement.cut, placement.frame.size
    if cut is None or cut.is_slice:
        return np.zeros(3), size
    whole = placement.whole_frame.size
    return (size - whole) * cut.at_start, whole


def pass_lines(arrangement: Arrangement) -> Array:
    """Return each pass's two ends as fractions of the core's size, with the axes (pass, end, coordinate)."""
    middles = midpoints(arrangement.bounds)
    lines = np.full((len(middles), 2, 3), 0.5)
    lines[:, :, arrangement.pass_axis] = (1 - middles if arrangement.in_depth else middles)[:, None]
    is_reversed = (np.arange(len(middles)) + arrangement.vertical) % 2 == 1
    lines[:, :, arrangement.tube_axis] = np.where(is_reversed[:, None], [1 - MARGIN, MARGIN], [MARGIN, 1 - MARGIN])
    return lines


def _folded(line: Array, frame: Frame) -> Array:
    """Return the pieces of a line of the unfolded core that lie in each flat part, in the mesh's coordinates."""
    points = np.linspace(line[0], line[1], STEPS)
    pieces = []
    for part in frame.parts:
        centre = part.corners.mean(axis=0)
        placed = centre + (points - frame.local(centre[None])) @ part.axes
        inside = np.flatnonzero(part.within(placed)[:, 1:].all(axis=1))
        if len(inside) > 1:
            pieces.append((inside[0], placed[inside[[0, -1]]]))
    return floats([piece for _, piece in sorted(pieces, key=lambda entry: entry[0])]).reshape(-1, 2, 3)


def turns(passes: list[Array]) -> Array:
    """Return the segments that join each arrow of one slab's passes to the next."""
    return floats([(one[1], other[0]) for one, other in pairwise(np.concatenate(passes))]).reshape(-1, 2, 3)
