"""The range of temperatures within which a rating searches for a coolant's or the air's."""

from hxfoam.physics.fluids import Fluid

# A search stays between these temperatures, in K, even for a fluid without limits of its own.
COLDEST = 173.15
HOTTEST = 773.15


def temperature_limits(fluid: Fluid) -> tuple[float, float]:
    """Return the lowest and highest temperature that a search may try for this fluid, in K."""
    return max(fluid.lowest, COLDEST), min(fluid.highest, HOTTEST)
