"""Reads a core's `corners` or `stl`, which give its shape and position without a mesh."""

from dataclasses import replace

import numpy as np

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import CoreKeys, SurfaceKeys
from hxfoam.inputs.stl import read_triangles
from hxfoam.mesh.core_shape import ROUND_OFF, CoreShape, flat_sides, open_edges_and_pieces
from hxfoam.mesh.zone_axes import SQUARE_ON, SidePair, angle_between, choose_normal
from hxfoam.physics.numerics import Array, floats

SMALLEST, LARGEST = 5e-4, 30.0  # m: a core of any other size is in another unit
SMALLEST_SURFACE = 5e-3  # m: a surface in metres that was scaled from millimetres once more is smaller than this
MOST_SKEW = 3.0  # degrees by which the corner of an inlet face may differ from a right angle


def read_core_shape(reader: CaseReader, name: str, keys: CoreKeys) -> CoreShape | None:
    """Return the shape that a core's `corners` or `stl` give, or None if it has neither key."""
    place = f"cores.{name}"
    if keys.corners is None and keys.stl is None:
        return None
    air = None if keys.air_direction is None else floats(keys.air_direction)
    if reader.one_of(keys, place, "box", "corners", "stl") == "corners":
        return _from_corners(reader, place, keys, air)
    return _from_surface(reader, place, keys, air)


def _from_corners(reader: CaseReader, place: str, keys: CoreKeys, air: Array | None) -> CoreShape:
    corners = floats(keys.corners or ())
    edges = corners[1:] - corners[0]
    lengths = np.linalg.norm(edges, axis=1)
    if not (lengths.min() > SMALLEST and lengths.max() < LARGEST):
        cause = f"they give a face of {lengths[0]:.4g} m by {lengths[1]:.4g} m"
        remedy = 'Give three different corners with their unit, as in "120 mm"; a bare number is in metres'
        raise reader.error(f"{place}.corners", cause, remedy)
    if abs((angle := angle_between(*edges)) - 90) > MOST_SKEW:
        cause = f"the edges from the first corner to the other two meet at {angle:.0f}°, not at a right angle"
        remedy = "Give the corner where the coolant enters, then its two neighbours. For another outline, give `stl`"
        raise reader.error(f"{place}.corners", cause, remedy)
    if keys.depth is None:
        raise reader.error(f"{place}.depth", "a core that is given by its corners needs this key", "Add it")
    shape = CoreShape.from_corners(corners, keys.depth, air)
    if air is not None and angle_between(air, shape.frame.axes[0]) > SQUARE_ON:
        remedy = "Point it from the inlet face into the core"
        raise reader.error(f"{place}.air_direction", "it lies in the plane of the corners", remedy)
    return shape


def _from_surface(reader: CaseReader, place: str, keys: CoreKeys, air: Array | None) -> CoreShape:
    at = f"{place}.stl"
    is_name = isinstance(keys.stl, str)
    surface = reader.section(SurfaceKeys, {"file": keys.stl} if is_name else keys.stl, at)
    file = quoted(surface.file)
    triangles = read_triangles(reader, surface.file, surface.unit, at, at if is_name else f"{at}.file")
    points = triangles.reshape(-1, 3)
    if not SMALLEST_SURFACE < (span := np.ptp(points, axis=0).max()) < LARGEST:
        remedy = f'State its unit, as in stl = {{ file = "core.stl", unit = "mm" }}; it was read in {surface.unit}'
        raise reader.error(at, f"{file} would be {span:.4g} m across", remedy)
    open_edges, pieces = open_edges_and_pieces(triangles)
    if open_edges:
        cause = f"{file} is not a closed surface: {open_edges} edges border a hole"
        raise reader.error(at, cause, "Export the whole core as one solid, or give its `corners`")
    if pieces > 1:
        raise reader.error(at, f"{file} holds {pieces} separate solids", "Export each core's envelope by itself")
    sides = flat_sides(triangles)
    if not sides or np.ptp(points @ sides[0][0]) < ROUND_OFF * span:
        raise reader.error(at, f"{file} encloses no volume", "Export the core as a solid, with its depth")
    shapes = [CoreShape.from_surface(triangles, normal) for normal, _ in sides]
    slabs = [(shape, fraction) for shape, (_, fraction) in zip(shapes, sides, strict=True) if shape.is_slab]
    pairs = [SidePair(shape.frame.axes[0], fraction, shape.frame.size[0]) for shape, fraction in slabs]
    chosen = choose_normal(pairs, air, keys.depth)
    if chosen is not None:
        return slabs[chosen][0]
    if not shapes[0].is_slab or not shapes[0].is_box:
        return replace(shapes[0], is_slab=False, is_box=False)
    size = " × ".join(f"{1e3 * length:.4g}" for length in shapes[0].frame.size)
    cause = f"{file} measures {size} mm, which does not tell which of its sides the air enters"
    raise reader.error(f"{place}.air_direction", cause, "Give the direction to within 30°")
