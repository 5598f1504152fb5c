"""The air at the duct's inlet: uniform, or with a profile of velocity or temperature."""

from dataclasses import dataclass, replace

import numpy as np

from hxfoam.model.profile import Outline, Profile
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import TINY, Array

# To integrate a profile, the inlet is divided into this many cells each way, with 3 × 3 Gauss points in each.
SURVEY_CELLS = 96
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Inlet:
    """The variation of the air over the inlet. A temperature profile alone leaves the velocity uniform."""

    fluid: Fluid
    temperature: Profile | float  # in K
    velocity: Profile | None  # in m/s
    flow_key: str  # what stays fixed if the temperature changes: velocity, volume_flow, mass_flow, or driven (by a fan)

    @property
    def profiles(self) -> list[Profile]:
        """Those of temperature and velocity that are profiles, as opposed to uniform."""
        return [profile for profile in (self.temperature, self.velocity) if isinstance(profile, Profile)]

    def at(self, y: Array, z: Array) -> tuple[Array, Array]:
        """Return the mass flux and temperature at these points. Without a velocity profile, the flux is for 1 m/s."""
        shape = np.broadcast(y, z).shape
        temperature = (
            self.temperature(y, z) if isinstance(self.temperature, Profile) else np.full(shape, self.temperature)
        )
        return self.fluid.density(temperature) * (self.velocity(y, z) if self.velocity else 1.0), temperature

    def sample(self, y_edges: Array, z_edges: Array) -> tuple[Array, Array]:
        """Return the mean mass flux and the mixed temperature in each cell of a grid with these edges."""
        if not self.profiles:
            return self.at(y_edges[1:, None], z_edges[1:])
        y, z = (edges[:-1, None] + np.outer(np.diff(edges), _NODES + 1) / 2 for edges in (y_edges, z_edges))
        flux, temperature = self.at(y[:, None, :, None], z[None, :, None, :])
        flux = flux * np.outer(_WEIGHTS, _WEIGHTS) / 4
        weights = np.abs(flux) + TINY
        return flux.sum(axis=(2, 3)), (weights * temperature).sum(axis=(2, 3)) / weights.sum(axis=(2, 3))

    def survey(self, outline: Outline) -> tuple[Array, Array]:
        """Return the mass flow and temperature in each cell of a grid that is fine enough to resolve the profiles.

        Without a velocity profile, the mass flows are for 1 m/s.
        """
        y, z = (
            np.union1d(
                np.linspace(*outline[axis], SURVEY_CELLS + 1 if self.profiles else 2),
                [step for profile in self.profiles for step in profile.steps[axis]],
            )
            for axis in (0, 1)
        )
        flux, temperatures = self.sample(y, z)
        return flux * np.outer(np.diff(y), np.diff(z)), temperatures


def warmed(air: Stream, inlet: Inlet, outline: Outline, rise: float) -> tuple[Stream, Inlet]:
    """Return the air and the inlet with all temperatures raised by `rise`, in K.

    If the case fixes the velocity or the volume flow, the mass flow falls with the density.
    """
    old = inlet.temperature
    new = replace(old, function=lambda y, z: old.function(y, z) + rise) if isinstance(old, Profile) else old + rise
    warmer = replace(inlet, temperature=new)
    flows, temperatures = warmer.survey(outline)
    mean = air.fluid.mixed(np.maximum(flows, 0), temperatures)
    factor = 1.0
    if inlet.flow_key == "velocity":
        factor = float(flows.sum() / inlet.survey(outline)[0].sum())
    elif inlet.flow_key == "volume_flow":
        factor = float(air.fluid.density(mean) / air.fluid.density(air.temperature))
    return replace(air, temperature=mean, mass_flow=air.mass_flow * factor), warmer
