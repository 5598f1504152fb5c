"""Where each core lies in the case's mesh."""

from hxfoam.mesh.frame import Frame
from hxfoam.model.case import Case
from hxfoam.model.core import Core


def frame_of(case: Case, core: Core) -> Frame:
    """Return a core's frame: measured in a user's mesh or case, or else from its box in the generated duct."""
    if case.user_mesh:
        return case.user_mesh.frames[core.name]
    if case.flow:
        return case.flow.placements[core.name].frame
    return Frame(core.box.low @ case.duct.axes, case.duct.axes, core.box.size)
