"""Reads the generated duct around the cores, and the blockages in it."""

import math

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import BlockageKeys, BypassKeys, DuctKeys
from hxfoam.keys import Toml, need
from hxfoam.model.core import SKIN_FRACTION, Box, outline_of
from hxfoam.model.duct import MOST_BLOCKED, Blockage, Duct, UserMesh
from hxfoam.physics.numerics import Array, floats

MAX_INCLINATION = math.radians(60)
# The default lengths of the duct upstream and downstream, as multiples of the square root of its cross-section.
UPSTREAM = 0.25
DOWNSTREAM = 0.5


def read_duct(reader: CaseReader, raw: Toml, boxes: dict[str, Box] | None, own_mesh: UserMesh | None) -> Duct:
    """Read [duct]. Its outline is the rectangle around all the cores' `boxes`, widened by the bypass gaps."""
    keys = reader.section(DuctKeys, raw, "duct")
    bypass = reader.section(BypassKeys, keys.bypass, "duct.bypass")
    if abs(keys.inclination) > MAX_INCLINATION + 1e-9:
        cause = f"{math.degrees(keys.inclination):.4g}° is more than the 60° that the duct's mesh can follow"
        raise reader.error("duct.inclination", cause, 'Give less, with its unit ("20 deg"), or use your own mesh')
    cores = floats(outline_of(need(boxes).values()))
    low = cores[:, 0] - floats([bypass.left, bypass.bottom])
    high = cores[:, 1] + floats([bypass.right, bypass.top])
    side = math.sqrt(np.prod(high - low))
    walls = keys.walls or reader.default("duct.walls", "no_slip" if own_mesh else "slip")
    return Duct(
        upstream=keys.upstream or reader.default("duct.upstream", UPSTREAM * side),
        downstream=keys.downstream or reader.default("duct.downstream", DOWNSTREAM * side),
        outline=((float(low[0]), float(high[0])), (float(low[1]), float(high[1]))),
        inclination=keys.inclination,
        no_slip=walls == "no_slip",
        turbulence=keys.turbulence,
        turbulence_intensity=keys.turbulence_intensity,
        loss_coefficient=keys.loss_coefficient,
        inlet_area=own_mesh.inlet_area if own_mesh else side**2 * math.cos(keys.inclination),
    )


def read_blockage(
    reader: CaseReader, name: str, raw: object, duct: Duct | None, boxes: dict[str, Box] | None
) -> Blockage:
    """Read [blockages.NAME]: a disc or a rectangle upstream of the first core."""
    place = f"blockages.{name}"
    keys = reader.section(BlockageKeys, raw, place)
    duct = need(duct)
    is_round = reader.one_of(keys, place, "diameter", "height") == "diameter"
    if is_round and (keys.width is not None or keys.offset is not None):
        raise reader.error(place, "a round blockage has no width or offset", "Place it with centre = [y, z]")
    if keys.offset is not None and keys.centre is not None:
        raise reader.error(place, "offset and centre are given together", "Give one")
    corner, size = _rectangle(keys, duct)
    inside = duct.overlap(corner, corner + size)
    if np.any(inside <= 0):
        remedy = "Check its position, measured from the first core's corner"
        raise reader.error(place, "it lies outside the duct", remedy)
    if np.prod(inside) > MOST_BLOCKED * duct.area and not is_round:
        raise reader.error(place, "it closes the duct", f"Let it cover at most {MOST_BLOCKED:.0%} of the duct")
    least_gap = SKIN_FRACTION * max(box.size[0] for box in need(boxes).values() if box.low[0] == 0)
    upstream_x = -max(keys.gap, least_gap) - keys.depth
    return Blockage(name, Box(floats([upstream_x, *corner]), floats([keys.depth, *size])), is_round)


def _rectangle(keys: BlockageKeys, duct: Duct) -> tuple[Array, Array]:
    """Return a blockage's lower corner and its size, in y and z. By default it is centred and as wide as the duct."""
    outline = floats(duct.outline)
    size = np.full(2, keys.diameter) if keys.diameter else floats([keys.width or np.ptp(outline[0]), keys.height])
    if keys.offset is not None:
        return floats(keys.offset), size
    centre = outline.mean(axis=1) if keys.centre is None else floats(keys.centre)
    return centre - size / 2, size
