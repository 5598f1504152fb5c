"""The correlations for a plate-fin core's surfaces, best first. The first with j and the first with f are defaults."""

from hxfoam.surfaces import louvered, offset_strip, plain, turbulator, wavy
from hxfoam.surfaces.correlation import Correlation
from hxfoam.surfaces.passages import Passages

# These were made for air alone, so they come first only on the air's side.
_BEST_IN_AIR = {"kim-2011-air"}


def correlations_for(surface: str, side: str = "air") -> list[Correlation[Passages]]:
    """Return the correlations for a case file's `surface` on the "air" or "coolant" side, best first."""
    kind = "channel" if surface == "multiport" else surface
    families = (louvered, offset_strip, wavy, plain, turbulator)
    known = [correlation for family in families for correlation in family.CORRELATIONS if correlation.kind == kind]
    if side == "air":
        known.sort(key=lambda correlation: correlation.name not in _BEST_IN_AIR)
    return known
