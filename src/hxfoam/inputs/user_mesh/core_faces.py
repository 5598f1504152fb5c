"""Gives a core the shape of its zone: the outline of its face, and the flat parts of a bent one.

The models take a core's width as the mean length of its tubes, so that width times height is its true frontal area.
That is its *equivalent rectangle*. A stated `width` is the overall one, of the rectangle around the outline.
"""

from dataclasses import replace

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.mesh.shaped_frame import ShapedFrame, is_bent, part_areas
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Array
from hxfoam.warning import LabelledWarning, Severity


def fill_of(placement: Placement | None) -> float:
    """Return the fraction of the rectangle around it that a core's face fills."""
    return placement.outline.fill if placement and placement.outline else 1.0


def equivalent_size(size: Array, placement: Placement) -> Array:
    """Return the depth, width and height in m of the equivalent rectangle of a core with this overall `size`."""
    return size * [1, fill_of(placement), 1]


def with_shape(reader: CaseReader, core: Core, placement: Placement | None) -> Core:
    """Return the core with the outline and the slabs of its zone, and say in a warning how that shape is taken."""
    if placement is None or not isinstance(frame := placement.frame, ShapedFrame):
        return core
    core = replace(core, outline=placement.outline, slabs=frame.slab_bounds)
    if core.split and core.has_passes_in_slabs:
        key = "tanks" if core.split.tanks else "coolant.distribution"
        cause = f"each of its {len(frame.parts)} slabs has all the passes, but this describes the tubes of one slab"
        raise reader.error(f"cores.{core.name}.{key}", cause, "Give each slab a zone and a core of its own")
    if is_bent(frame):
        reader.warnings.append(_split_warning(core, frame))
    if core.outline:
        _, width, height = core.overall_size * 1e3
        finding = (
            f"its face is not a rectangle, and is rated with its true area of {core.area:.4g} m², which is "
            f"{core.outline.fill:.0%} of {width:.4g} × {height:.4g} mm. Its tubes differ in length"
            f"{'' if core.split else ', and carry equal flows'}."
        )
        remedy = "If the real core is a rectangle, correct its zone."
        cause = "face is not a rectangle"
        reader.warnings.append(
            LabelledWarning(finding, remedy, cause=cause, severity=Severity.MINOR, size=core.area, subject=core.name)
        )
    return core


def _split_warning(core: Core, frame: ShapedFrame) -> LabelledWarning:
    """Return the warning that states how a bent zone was split, and how the coolant passes its parts."""
    areas = part_areas(frame) * core.area / np.sum(part_areas(frame))
    if frame.bend_axis == 1:
        coolant = "The tubes run round the bend, so the coolant passes the parts in series."
    else:
        coolant = "The tubes run along the fold, so the parts are in parallel on the coolant."
        if core.has_passes_in_slabs:
            coolant += " Each part has all the passes."
        elif len(core.arrangement.pass_fractions) > 1 and not core.arrangement.in_depth:
            coolant = "The tubes run along the fold, and the passes follow one another round the bend."
    _, width, height = core.overall_size * 1e3
    finding = (
        f"its zone is bent, and is split into {len(areas)} flat parts of {', '.join(f'{area:.3g}' for area in areas)} "
        f"m², which unfold to {width:.4g} × {height:.4g} mm. {coolant}"
    )
    remedy = "Give the coolant's flow and the data for the whole core; for separate circuits, give each part a zone."
    return LabelledWarning(
        finding, remedy, cause="bent zone split", severity=Severity.MINOR, size=core.area, subject=core.name
    )
