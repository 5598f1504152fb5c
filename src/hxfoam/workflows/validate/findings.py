"""The results of comparisons: single values against their references, and maps of the air outlet temperature."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hxfoam.physics.numerics import Array

DUTY = "duty"
AIR_DP = "air Δp"
KEYS = {DUTY: ("duty_W", "W"), AIR_DP: ("air_dp_Pa", "Pa")}


@dataclass(frozen=True)
class Finding:
    """One computed value against its reference.

    Without a tolerance it is only information, and neither passes nor fails.
    """

    case: str
    quantity: str
    model: str
    value: float
    reference: float | None
    tolerance: float | None
    unit: str = ""
    relative: bool = True  # otherwise the error and the tolerance are in `unit`

    @property
    def error(self) -> float | None:
        """The relative or absolute error, or None without a reference."""
        if self.reference is None:
            return None
        return self.value / self.reference - 1 if self.relative else self.value - self.reference

    @property
    def passed(self) -> bool | None:
        """Whether the error is within the tolerance, or None without a tolerance."""
        if self.tolerance is None:
            return None
        return self.error is not None and bool(abs(self.error) <= self.tolerance)  # NaN fails


@dataclass(frozen=True, eq=False)
class OutletMap:
    """Air outlet temperatures in °C, indexed by (y, z), with the cells' centres in m and their areas."""

    y: Array
    z: Array
    temperature: Array
    areas: Array


@dataclass(frozen=True, eq=False)
class OutletMaps:
    """The outlet maps of one case, by model. `size` is the core's width and height, in m."""

    case: str
    size: tuple[float, float]
    maps: dict[str, OutletMap]


def compared(
    case: str, core: Mapping[str, Any], quantity: str, reference: float, **tolerances: float | None
) -> list[Finding]:
    """Compare a core's duty or Δp with a reference. Each keyword argument names a model and gives its tolerance."""
    key, unit = KEYS[quantity]
    return [
        Finding(case, quantity, model, core[model][key], reference, tolerance, unit)
        for model, tolerance in tolerances.items()
    ]
