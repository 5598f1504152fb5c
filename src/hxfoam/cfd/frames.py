"""Where each core lies in the case's mesh."""

from hxfoam.cfd.names import part_zones
from hxfoam.mesh.frame import Frame
from hxfoam.mesh.polymesh import Cells
from hxfoam.mesh.shaped_frame import part_at
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Ints


def cells_of_parts(core: Core, frame: Frame, cells: Cells) -> dict[str, Ints]:
    """Return the labels of the cells in each flat part of a bent core, by the name of the part's zone."""
    parts = part_at(frame, cells.centres)
    return {name: cells.labels[parts == index] for index, name in enumerate(part_zones(core, frame))}


def frame_of(case: Case, core: Core) -> Frame:
    """Return a core's frame: measured in a user's mesh or case, or else from its box in the generated duct."""
    if case.user_mesh:
        return case.user_mesh.frames[core.name]
    if case.flow:
        return case.flow.placements[core.name].frame
    return Frame(core.box.low @ case.duct.axes, case.duct.axes, core.box.size)
