"""The names of regions, patches and cell zones in a generated case. Old output folders depend on them."""

from hxfoam.mesh.frame import Frame
from hxfoam.model.core import Core

_OBLIQUE = (1.0, 0.618, 0.382)  # a direction that no core is likely to be square to
AIR = "air"  # the air's region

# Names and types. `casing` holds the slip walls: the cores' sides, a fan's shroud, and the user's slip patches.
AIR_PATCHES = [("inlet", "patch"), ("outlet", "patch"), ("walls", "wall"), ("casing", "wall"), ("blockages", "wall")]


def intake_patch(index: int) -> str:
    return f"fan{index + 1}Intake"


def discharge_patch(index: int) -> str:
    return f"fan{index + 1}Discharge"


def region_of(core: Core) -> str:
    """Return the name of a core's coolant region."""
    return f"coolant_{core.word}"


def upstream_zone(core: Core) -> str:
    """Return the name of the zone of cells just upstream of a core."""
    return f"{core.word}.front"


def downstream_zone(core: Core) -> str:
    """Return the name of the zone of cells just downstream of a core."""
    return f"{core.word}.back"


def part_zones(core: Core, frame: Frame) -> list[str]:
    """Return the names of the zones of a bent core's flat parts, in the order of its frame. A flat core has none.

    They are numbered by their position in the mesh, so each keeps its name if the core is turned round during a run.
    """
    names = [f"{core.word}.part{index + 1}" for index in range(len(frame.parts))] if len(frame.parts) > 1 else []
    first, last = (frame.parts[end].corners.mean(axis=0) for end in (0, -1))
    return names if (last - first) @ _OBLIQUE >= 0 else names[::-1]


def skin_zone(core: Core) -> str:
    """Return the name of the zone of very thin cells on a core's two faces, which have half of its resistance."""
    return f"{core.word}.skin"
