"""The warnings that follow from a core's inspection."""

from collections.abc import Iterator

from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.physics.numerics import Array
from hxfoam.warning import LabelledWarning, Severity

NOTABLE_SIDES = 0.02  # a larger open fraction of a core's sides gets a warning
NOTABLE_LEAK = 0.005  # and so does a leak path of a larger fraction of its face


def position_text(point: Array | list[float]) -> str:
    """Return a point of the mesh for a message.

    >>> position_text([0.1204, -1e-9, 2])
    '(0.12, 0, 2) m'
    """
    return f"({', '.join(f'{round(value, 3) + 0.0:g}' for value in point)}) m"


def open_side_warnings(name: str, core: CoreInspection) -> Iterator[str]:
    """Yield a warning if the core's sides are open to the air beside it."""
    if core.exposed_side_fraction > NOTABLE_SIDES:
        yield LabelledWarning(
            f"{core.exposed_side_fraction:.0%} of the area of its sides is open, so air can leave through them and "
            "its Δp can come out too low.",
            "Set seal = true, or mesh it with `hxfoam mesh`.",
            size=core.exposed_side_fraction,
            subject=name,
        )


def leak_path_warnings(name: str, core: CoreInspection) -> Iterator[str]:
    """Yield a warning if air can pass round the core. It is minor, since a solution has such a leak as it is meshed."""
    leaks = core.leaks
    what = "it and its shroud or stack, or return to its front" if leaks.is_beyond_shroud else "it"
    if leaks.is_unducted:
        finding = f"air can pass round {what}, by a way at least as wide as its face."
        remedy = "If it should be ducted or sealed there, add those walls to the mesh."
    elif core.leak_fraction > NOTABLE_LEAK:
        finding = (
            f"air can pass round {what}, by a leak path of {leaks.area * 1e4:.0f} cm², or {core.leak_fraction:.1%} of "
            f"its face. The largest gap is at {position_text(leaks.openings[0].centre)}."
        )
        remedy = "If the real installation has no such gap, close it in the mesh."
    else:
        return
    cause = f"leak path round {what}: {remedy}"
    yield LabelledWarning(finding, remedy, cause=cause, severity=Severity.MINOR, size=core.leak_fraction, subject=name)
