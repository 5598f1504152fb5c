"""Round fans as boundaries of the air. Each is a disc that takes air in on one face, and gives it out on the other."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.names import discharge_patch, intake_patch
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.drive import Drive
from hxfoam.rating.rated import Rating


@dataclass(frozen=True, eq=False)
class FanSettings:
    """What is adjusted between rounds of the solver. Arrays have an entry for each fan."""

    volume_flows: Array  # m³/s
    temperatures: Array  # of the air that leaves each, which is that of its intake, mixed
    inlet_pressure: float  # the total one at the duct's inlet, above the outlet's
    returning: float  # the temperature of the air that the outlet lets back in
    inlet_warming: float = 0.0  # in K, by hot air that blows against the inlet from inside, and is turned back there


@dataclass(frozen=True, eq=False)
class Disc:
    """One fan's two patches, in SI units."""

    intake: str
    discharge: str
    volume_flow: float
    speed: float  # along the axis
    velocity: Array  # of each face of the discharge, with the swirl
    temperature: float


def rated_fans(rating: Rating) -> FanSettings | None:
    """The settings of the elements model; None without round fans."""
    shroud = rating.case.shroud
    if shroud is None:
        return None
    path = rating.paths["elements"]
    drive = rating.drive
    point = drive.point_on(path)
    return FanSettings(
        volume_flows=np.full(shroud.count, point.volume_flow),
        temperatures=np.full(shroud.count, point.temperature),
        inlet_pressure=float(drive.without_fan(path.mass_flow)),
        returning=float(path.outlet),
    )


def discs(drive: Drive, shroud: Shroud, mesh: PolyMesh, settings: FanSettings) -> tuple[Disc, ...]:
    """Air passes a disc at one axial speed, and leaves it turning clockwise as seen along the air."""
    found = []
    for index, centre in enumerate(shroud.centres):
        volume_flow = float(settings.volume_flows[index])
        temperature = float(settings.temperatures[index])
        places, normals = mesh.face_geometry(mesh.patch(discharge_patch(index)).faces)
        areas = np.abs(normals[:, 0])
        arms = places - floats([shroud.position, *centre])
        radii = np.linalg.norm(arms, axis=1)
        around = np.cross([1.0, 0, 0], arms) / np.maximum(radii, 1e-6 * shroud.diameter)[:, None]
        density = drive.point.air.fluid.density(temperature)
        swirl = drive.swirl(volume_flow, density)
        speed = volume_flow / areas.sum()
        velocity = floats([speed, 0, 0]) + swirl * around
        found.append(Disc(intake_patch(index), discharge_patch(index), volume_flow, speed, velocity, temperature))
    return tuple(found)
