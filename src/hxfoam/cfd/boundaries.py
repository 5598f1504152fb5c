"""The boundary conditions at the air's inlet, outlet and walls in a generated case."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.fans import FanDisc, FanSettings, fan_discs, rated_fans
from hxfoam.cfd.setup import CaseSetup, InletTurbulence
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class AirBoundaries:
    """The values of the air's boundary conditions. Arrays have one row for each face of the inlet patch."""

    mass_flow: float  # in kg/s
    is_driven: bool  # whether that flow is the operating point of a fan or of ram pressure, and not an input
    inlet_areas: Array  # in m²
    inlet_velocity: Array  # in m/s
    inlet_temperature: Array  # in K
    mean_temperature: float  # of the air at the inlet, in K
    turbulence: InletTurbulence | None
    outlet_pressure: float  # in Pa
    backflow_temperature: float  # of any air that re-enters through the outlet, in K
    no_slip_patches: tuple[str, ...]  # all other walls are slip walls
    discs: tuple[FanDisc, ...] = ()  # the round fans, which set the flow if there are any
    inlet_pressure: float | None = None  # the total pressure at the inlet if there are round fans, in Pa

    @property
    def mean_velocity(self) -> Array:
        """The area-weighted mean of the inlet's velocity vector, in m/s."""
        return np.average(self.inlet_velocity, axis=0, weights=self.inlet_areas)


def air_boundaries(setup: CaseSetup, mass_flow: float, fans: FanSettings | None = None) -> AirBoundaries:
    """Return the boundary values, with the inlet's profile scaled to `mass_flow` in kg/s and normal to each face.

    Without `fans`, any round fans have the settings of the rating.
    """
    case = setup.rating.case
    domain = setup.domain
    outward = domain.air.face_geometry(domain.air.patch("inlet").faces)[1]
    areas = np.linalg.norm(outward, axis=1)
    mass_flux = domain.inlet_flux * mass_flow / (domain.inlet_flux @ areas)
    density = setup.air_thermo.density(domain.inlet_temperature)
    boundaries = AirBoundaries(
        mass_flow=mass_flow,
        is_driven=case.is_driven,
        inlet_areas=areas,
        inlet_velocity=-outward * (mass_flux / (areas * density))[:, None],
        inlet_temperature=domain.inlet_temperature,
        mean_temperature=float(case.air.temperature),
        turbulence=setup.turbulence,
        outlet_pressure=float(case.air.pressure),
        backflow_temperature=float(setup.rating.paths["elements"].outlet_temperature),
        no_slip_patches=domain.no_slip_patches,
    )
    fans = fans or rated_fans(setup.rating)
    if case.shroud is None or fans is None:
        return boundaries
    return replace(
        boundaries,
        discs=fan_discs(setup.rating.drive, case.shroud, domain.air, fans),
        inlet_pressure=float(case.air.pressure + fans.inlet_pressure),
        inlet_temperature=domain.inlet_temperature + fans.inlet_warming,
        backflow_temperature=fans.returning,
    )
