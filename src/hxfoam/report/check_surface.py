"""The cores with their directions, passes and gaps, as one file for ParaView."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam.measure.inspection.markings import Markings
from hxfoam.measure.views.surfaces import box_sides
from hxfoam.physics.numerics import Array, floats

KINDS = ("core", "air", "coolant", "open side", "leak path")  # the field `kind` is an index into these
SHAFT = 0.008  # an arrow's radius, as a fraction of the size of its core's face


def write_check_surface(path: Path, markings: Sequence[Markings]) -> None:
    """Write a surface whose cells have the fields `kind`, `core_index` and `pass`, which counts from 1."""
    import pyvista

    shapes = [(index, *shape) for index, one in enumerate(markings) for shape in _shapes(one)]
    cores, kinds, passes, triangles = zip(*shapes, strict=True)
    points = np.concatenate(triangles).reshape(-1, 3)
    surface = pyvista.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 3))
    counts = list(map(len, triangles))
    fields: dict[str, Any] = {"kind": list(map(KINDS.index, kinds)), "core_index": cores, "pass": passes}
    for name, values in fields.items():
        surface.cell_data[name] = np.repeat(values, counts)
    surface.set_active_scalars("kind")
    path.write_bytes(b"")  # raises OSError if the file cannot be written, which VTK would only print
    surface.save(path)


def _shapes(one: Markings) -> Iterator[tuple[str, int, Array]]:
    """Yield the kind, the pass and the triangles of each shape. A core is drawn as its sides, to be seen into."""
    sides = box_sides(floats([part.corners for part in one.found.placement.frame.parts]))[:, 2:]
    yield "core", 0, sides[:, :, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    radius = SHAFT * np.sqrt(one.found.face_area)
    yield from (("air", 0, _arrow(arrow, radius)) for arrow in one.air)
    for passes in one.passes:
        for number, arrows in enumerate(passes, 1):
            yield from (("coolant", number, _arrow(arrow, radius)) for arrow in arrows)
    yield "open side", 0, one.found.open_sides
    yield "leak path", 0, one.gaps


def _arrow(ends: Array, radius: float) -> Array:
    import pyvista

    length = float(np.linalg.norm(ends[1] - ends[0]))
    sizes: dict[str, Any] = {"shaft_radius": radius / length, "tip_radius": 3 * radius / length}
    sizes |= {"tip_length": min(8 * radius / length, 0.5), "tip_resolution": 8, "shaft_resolution": 8}
    arrow = pyvista.Arrow(start=ends[0], direction=ends[1] - ends[0], scale=length, **sizes).triangulate()
    return floats(arrow.points)[arrow.regular_faces]
