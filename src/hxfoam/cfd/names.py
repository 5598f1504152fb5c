"""The names of regions, patches and cell zones in a generated case. Old output folders depend on them."""

from hxfoam.model.core import Core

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


def skin_zone(core: Core) -> str:
    """Return the name of the zone of very thin cells on a core's two faces, which have half of its resistance."""
    return f"{core.word}.skin"
