"""Results for the air side of the whole duct: its system curve, the fan's operating point and any recirculation."""

from collections.abc import Callable
from dataclasses import dataclass

from hxfoam.physics.points import Batched, PerPoint


@dataclass(frozen=True)
class SystemCurve(Batched):
    """The duct's pressure drop in Pa against the air mass flow ṁ in kg/s.

        Δp = constant + linear·ṁ + quadratic·ṁ²

    The coefficients hold for the air temperatures of one coupling iteration.
    """

    linear: PerPoint  # in Pa/(kg/s)
    quadratic: PerPoint  # in Pa/(kg/s)²
    constant: PerPoint = 0.0  # in Pa: the part of the ram pressure that is lost through a shroud's openings

    @classmethod
    def through(cls, mass_flow: PerPoint, dp: PerPoint, viscous_power: PerPoint) -> "SystemCurve":
        """Return the curve through one point (`mass_flow`, `dp`).

        `viscous_power` is Σ ṁ·Δp of the Darcy terms of the cores at that point, in Pa·kg/s. It fixes the linear term.
        """
        linear = viscous_power / mass_flow**2
        return cls(linear, (dp - linear * mass_flow) / mass_flow**2)

    def __call__(self, mass_flow: PerPoint) -> PerPoint:
        return self.constant + (self.linear + self.quadratic * mass_flow) * mass_flow


@dataclass(frozen=True)
class FanPoint(Batched):
    """The operating point of a fan. With several identical fans, it is that of each one."""

    volume_flow: PerPoint  # m³/s
    rise: PerPoint  # static pressure rise, in Pa
    density: PerPoint  # of the air at the fan, in kg/m³
    temperature: PerPoint  # of the air at the fan, in K


@dataclass(frozen=True)
class Recirculation(Batched):
    """Hot air that flows back around a shroud's frame and enters the cores again."""

    fraction: PerPoint  # recirculated fraction of the mass flow through the frame
    temperature_rise: PerPoint  # resulting rise of the mixed air temperature upstream of the cores, in K


@dataclass(frozen=True)
class AirPath(Batched):
    """The air-side result for the whole duct, from inlet to outlet."""

    mass_flow: PerPoint  # in kg/s
    dp: PerPoint  # pressure drop, in Pa
    outlet_temperature: PerPoint  # mixed outlet temperature, in K
    # The system curve: Δp against the mass flow (with a shroud, the flow through its fans).
    dp_at: Callable[[PerPoint], PerPoint]
    fan: FanPoint | None = None  # only with a shroud
    recirculation: Recirculation | None = None  # only with a shroud
