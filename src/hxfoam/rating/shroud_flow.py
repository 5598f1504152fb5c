"""The division of the air that round fans move, and the rise that it asks of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array, midpoints
from hxfoam.physics.planes import subdivided
from hxfoam.physics.points import PerPoint
from hxfoam.rating.air_path import SystemCurve
from hxfoam.rating.division import DuctFlow
from hxfoam.rating.drive import Drive
from hxfoam.rating.network import CELLS, STILL, Division, DropLaw, Heating, Response

SAMPLES = 6  # each way in a cell, for the share of it that a fan sweeps

# Set against the CFD, like the factors in `network`.
BACK_PRESSURE = 1.1  # on the pressure that spreads a pushing fan's air, as its disc feels it
PASSAGE = 2.0  # the dynamic pressures lost on the way round a shroud's frame


@dataclass(frozen=True, eq=False)
class ShroudFlow(DuctFlow):
    """The given flow is that of all fans. What passes the shroud's openings, or round its frame, follows from it.

    Pressures before the plate are total ones, and those behind it static.
    """

    shroud: Shroud
    drive: Drive

    def _step(self, division: Division, mass_flow: Array, heating: Heating) -> Division:
        response = self._respond(division, mass_flow, heating)
        idle, ease = self._passage(division, mass_flow, heating)
        loss = self._inlet_loss(heating)
        entering = self.network.total(division.flux[0]) + division.passing
        surplus = response.inflow + idle - entering
        available = self.drive.point.ram_pressure - loss.drop(entering) - loss.slope(entering) * surplus
        front = available / (1 + loss.slope(entering) * (response.inflow_per_pascal + ease))
        return replace(response.division(front), passing=idle + ease * front)

    def _curve(self, division: Division, mass_flow: Array, heating: Heating) -> SystemCurve:
        """All that the fans must overcome goes with their flow, but for the ram pressure that reaches them."""
        ram = self.drive.point.ram_pressure
        reaching = ram * self._ram_share(division, mass_flow, heating) if np.any(ram) else 0.0
        rise = self._behind(division, heating) - self._ahead(division, heating)
        viscous = np.minimum(self.network.viscous_power(division.flux, heating), mass_flow * np.abs(rise + reaching))
        curve = SystemCurve.through(mass_flow, rise + reaching, viscous)
        return SystemCurve(curve.linear, curve.square - self._inlet_loss(heating).square, ram - reaching)

    def _respond(self, division: Division, mass_flow: Array, heating: Heating) -> Response:
        flux = division.flux.copy()
        flux[self._plate] = np.where(self._fans > 0, mass_flow * self._fans / self.network.areas, flux[self._plate])
        return self.network.respond(flux, self._mean(division.flux), heating)

    def _mean(self, flux: Array) -> Array:
        """The mean flux through the cores' planes."""
        network = self.network
        return np.abs(network.total(flux[0 if self.shroud.pulls else -1])) / network.areas.sum()

    def _inlet_loss(self, heating: Heating) -> DropLaw:
        """Against the mass flow."""
        duct = self.drive.case.duct
        return DropLaw(0.0, duct.loss_coefficient / (2 * heating.densities[0] * duct.inlet_area**2))

    def _passage(self, division: Division, mass_flow: Array, heating: Heating) -> tuple[PerPoint, PerPoint]:
        """The flow round the frame with no total pressure at the front, and what a pascal adds to it."""
        area = self.drive.case.passage_area
        if area == 0:
            return 0.0, 0.0
        square = PASSAGE / (2 * np.where(division.passing < 0, heating.densities[-1], heating.densities[0]))
        law = DropLaw(STILL * square * mass_flow / self.shroud.area, square)
        flux = division.passing / area
        ease = area / law.slope(flux)
        return division.passing - law.drop(flux) * ease, ease

    def _ahead(self, division: Division, heating: Heating) -> PerPoint:
        """The total pressure that reaches the fans: the mean, by mass flow, of the air that enters the gap."""
        if self._plate == 0:
            return division.front
        gap = self._plate - 1
        arriving = np.maximum(division.flux[gap], 0)
        dynamic = (arriving**2 - self._mean(division.flux) ** 2) / (2 * heating.densities[self._plate])
        return np.average(division.pressure[gap] + dynamic, CELLS, arriving * self.network.areas + TINY)

    def _behind(self, division: Division, heating: Heating) -> PerPoint:
        """The static pressure on the fans' discharge. Pulling ones blow into the open.

        The suction in a swirling jet is left out. The fan had it in its test too, so its curve includes it.
        """
        if self.shroud.pulls:
            return 0.0
        pressure = division.pressure[self._plate]
        mean = self.network.total(pressure) / self.shroud.area
        spreading = np.sum(pressure * self._fans, axis=CELLS) - mean
        return mean + self._on_the_plate(division.flux, heating) + BACK_PRESSURE * spreading

    def _on_the_plate(self, flux: Array, heating: Heating) -> PerPoint:
        """The mean pressure behind a pushing fan's plate less that in the gap, from the balance of momentum."""
        network = self.network
        plate = self._plate
        density = heating.densities[plate]
        mean = self._mean(flux)
        entering = (flux[plate + 1] ** 2 - mean**2) / (2 * density)
        on_face = network.total(network.regained(flux, mean, heating)[plate + 1] - entering)
        through_fans = network.total(flux[plate] * (self._fans > 0))
        through_openings = network.total(np.maximum(flux[plate], 0) ** 2 * (self._fans == 0))
        brought = through_fans**2 / (self.shroud.count * self.shroud.swept_area) + through_openings
        return (on_face - (brought - network.total(flux[plate + 1] ** 2)) / density) / self.shroud.area

    def _ram_share(self, division: Division, mass_flow: Array, heating: Heating) -> PerPoint:
        """How much of a further pascal of ram pressure would stand across the fans."""
        response = self._respond(division, mass_flow, heating)
        entering = self.network.total(division.flux[0]) + division.passing
        opening = response.inflow_per_pascal + self._passage(division, mass_flow, heating)[1]
        at_front = 1 / (1 + self._inlet_loss(heating).slope(entering) * opening)
        level = np.ones(division.flux[:1].shape)
        across = -np.diff(np.concatenate([level, response.share, 0 * level]), axis=0)[self._plate]
        return at_front * np.sum(across * self._fans, axis=CELLS)

    @cached_property
    def _plate(self) -> int:
        return [stage.kind for stage in self.network.stages].index("plate")

    @cached_property
    def _fans(self) -> Array:
        """The share of the fans' flow that each cell has."""
        network = self.network
        y, z = (midpoints(subdivided(edges, [SAMPLES] * (len(edges) - 1))) for edges in (network.y, network.z))
        swept = self.shroud.sweeps(y[:, None], z).reshape(-1, SAMPLES, len(network.z) - 1, SAMPLES).mean(axis=(1, 3))
        areas = swept[..., None] * network.areas
        return areas / areas.sum()
