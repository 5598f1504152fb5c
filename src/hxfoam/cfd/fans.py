"""Round fans as boundary conditions of the air.

Each fan is a disc with two patches: air leaves the mesh through its intake, and re-enters through its discharge.
"""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.names import discharge_patch, intake_patch
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import Array, floats
from hxfoam.rating.fan_and_ram import AirDrive
from hxfoam.rating.result import Rating


@dataclass(frozen=True, eq=False)
class FanSettings:
    """The fans' boundary values, which are adjusted between coupling iterations. Arrays have one entry for each fan."""

    volume_flows: Array  # in m³/s
    temperatures: Array  # at each discharge, in K; at convergence, the mixed temperature at the intake
    inlet_pressure: float  # the total pressure at the duct's inlet, relative to the outlet's pressure, in Pa
    returning: float  # of the backflow through the outlet, in K
    # Added to the inlet's temperature, in K, to return the heat of hot air that blows out through the inlet.
    inlet_warming: float = 0.0


@dataclass(frozen=True, eq=False)
class FanDisc:
    """The names and boundary values of one fan's two patches."""

    intake: str
    discharge: str
    volume_flow: float  # in m³/s
    speed: float  # the axial velocity, in m/s
    velocity: Array  # on each face of the discharge, including the swirl, in m/s
    temperature: float  # at the discharge, in K


def rated_fans(rating: Rating) -> FanSettings | None:
    """Return the fans' settings from the elements model, or None if the case has no round fans."""
    shroud = rating.case.shroud
    if shroud is None:
        return None
    path = rating.paths["elements"]
    drive = rating.drive
    point = drive.point_on(path)
    return FanSettings(
        volume_flows=np.full(shroud.count, point.volume_flow),
        temperatures=np.full(shroud.count, point.temperature),
        inlet_pressure=float(drive.pressure_without_fan(path.mass_flow)),
        returning=float(path.outlet_temperature),
    )


def fan_discs(drive: AirDrive, shroud: Shroud, mesh: PolyMesh, settings: FanSettings) -> tuple[FanDisc, ...]:
    """Return each fan's boundary values: a uniform axial velocity, with clockwise swirl as seen from upstream."""
    discs = []
    for index, centre in enumerate(shroud.centres):
        volume_flow = float(settings.volume_flows[index])
        temperature = float(settings.temperatures[index])
        face_centres, normals = mesh.face_geometry(mesh.patch(discharge_patch(index)).faces)
        areas = np.abs(normals[:, 0])
        from_centre = face_centres - floats([shroud.position, *centre])
        radii = np.linalg.norm(from_centre, axis=1)
        tangential = np.cross([1.0, 0, 0], from_centre) / np.maximum(radii, 1e-6 * shroud.diameter)[:, None]
        density = drive.point.air.fluid.density(temperature)
        # A meshed disc is stepped, and its own mean radius must give the fan's torque.
        swirl = drive.swirl(volume_flow, density) * shroud.mean_radius / np.average(radii, weights=areas)
        speed = volume_flow / areas.sum()
        velocity = floats([speed, 0, 0]) + swirl * tangential
        discs.append(FanDisc(intake_patch(index), discharge_patch(index), volume_flow, speed, velocity, temperature))
    return tuple(discs)
