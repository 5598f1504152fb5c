"""A fan of `[fans]`, which stands on a baffle or in a cell zone of the user's case, and the air that passes it."""

from dataclasses import dataclass

import numpy as np

from hxfoam.model.unmeshed_case import FanToMesh
from hxfoam.physics.fan import FanCurve, stopped_resistance
from hxfoam.physics.numerics import Array, Values, floats


@dataclass(frozen=True)
class FanAir:
    """The air that passes a fan's whole baffle or zone in one solution."""

    area: float  # of the baffle, or of the zone as seen along the fan's axis, in m²
    mass_flow: float  # net, in the fan's direction, in kg/s
    backflow: float  # through those faces of a baffle where the air flows backwards, in kg/s
    jump: float  # the rise in total pressure, in Pa: a baffle's pressure jump, or a zone's thrust over its area
    temperature: float  # in K
    density: float  # of the real air, in kg/m³
    solver_density: float  # in kg/m³; in an incompressible solver, that of the ambient air

    def dynamic_pressure(self, mass_flow: Values) -> Array:
        """Return the solver's ½·ρ·v·|v| in Pa, for a mass flow in kg/s through the fan's area."""
        return floats(mass_flow * np.abs(mass_flow) / (2 * self.solver_density * self.area**2))

    @property
    def static_rise(self) -> float:
        """The fan static pressure in Pa: the static pressure downstream, less the total pressure upstream."""
        return self.jump - float(self.dynamic_pressure(self.mass_flow))


@dataclass(frozen=True, eq=False)
class InstalledFan:
    """One or more identical fans on a baffle or in a cell zone. Exactly one of `patch` and `zone` is given."""

    name: str
    file: str  # of its curve, for messages
    curve: FanCurve  # of one fan, at the speed of its table
    speed: float  # as a multiple of the speed of its table; 0 if it is stopped
    revolutions: float | None  # its rotational speed in 1/s, if that is known
    patch: str | None  # the upstream side of its cyclic baffle
    zone: str | None
    direction: Array | None  # the unit vector along which a zone's fan blows
    count: float | None  # how many fans the baffle or zone holds; None if that was not stated, which means one
    swept_area: float | None  # of one fan, in m²; None takes that of the mesh
    stopped_loss: float  # the loss coefficient of the stopped fan, in dynamic pressures in its swept area
    disc: FanToMesh | None = None  # where its `centre` and `axis` put it

    def volume_flow(self, mass_flow: Values, air: FanAir) -> Array:
        """Return one fan's true volume flow in m³/s, for a mass flow in kg/s through the whole baffle or zone."""
        return floats(mass_flow / (air.density * (self.count or 1)))

    def static_rise(self, volume_flow: Values, air: FanAir) -> Array:
        """Return the fan static pressure on the curve, in Pa, for one fan's volume flow in m³/s of this air.

        Air that is blown backwards through a running fan meets the stopped fan's resistance too.
        """
        resistance = stopped_resistance(self.swept_area or air.area / (self.count or 1), self.stopped_loss)
        backwards = resistance * air.density * np.minimum(volume_flow, 0) ** 2 if self.speed else 0.0
        return self.curve.rise(volume_flow, air.density, self.speed, resistance) + backwards

    def jump(self, mass_flow: Values, air: FanAir) -> Array:
        """Return the rise in total pressure that the solver must apply at a mass flow in kg/s, in Pa.

        A catalogue's static pressure counts the dynamic pressure of the fan's jet as lost. The solver finds that loss
        by itself, so the jump is Δp_static + ½·ρ·v², with the solver's own density and velocity.
        """
        return self.static_rise(self.volume_flow(mass_flow, air), air) + air.dynamic_pressure(mass_flow)
