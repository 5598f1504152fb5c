"""Writing the coolant regions, and their side of the coupling to the air. They do not depend on the air's flow."""

from collections.abc import Sequence

import numpy as np

from hxfoam.cfd.coolants import CoupledCoolant, CouplingSettings
from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.names import region_of
from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.cfd.writing.controls import write_decomposition
from hxfoam.exchangers.core_cells import CoolantFields, pass_patches, tube_direction
from hxfoam.mesh.region import Region
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array


def write_coolant_regions(job: SolverJob, coolants: Sequence[CoupledCoolant], undivided: bool = False) -> None:
    """Write the regions' meshes and dictionaries.

    Each region is decomposed into slices like the air or, if `undivided`, lies whole on one rank.
    """
    dialect = job.dialect
    for index, coolant in enumerate(coolants):
        region = region_of(coolant.core)
        constant = job.folder / "constant" / region
        write_mesh(coolant.region.mesh, constant / "polyMesh")
        dialect.write(constant / dialect.properties_file, "properties", thermo=coolant.thermo)
        dialect.write(constant / dialect.turbulence_file, "turbulence", turbulence=None)
        for name in dialect.coolant_model_files:
            dialect.write(constant / name, f"coolant/{name}", coolant=coolant)
        for name in ("fvSchemes", "fvSolution"):
            dialect.write(job.folder / "system" / region / name, f"coolant/{name}", coolant=coolant)
        if undivided and job.ranks > 1:
            ranks = np.full(coolant.region.mesh.cell_count, index % job.ranks)
            dialect.write(constant / "ranks", "polyMesh/list", kind="labelList", lists=[ranks])
            dialect.write(job.folder / "system" / region / "decomposeParDict", "coolant/decomposeParDict", job=job)
        else:
            write_decomposition(job, region)


def write_coolant_start(
    job: SolverJob,
    coolants: Sequence[CoupledCoolant],
    settings: CouplingSettings,
    temperatures: Sequence[Array] | None = None,
) -> None:
    """Write the coolants' fields in 0/. Without `temperatures`, each coolant starts at its inlet temperature."""
    for index, coolant in enumerate(coolants):
        stream = settings.coolants[index]
        temperature = stream.temperature if temperatures is None else temperatures[index]
        _write_settings(job, 0, coolant, stream, settings.fields[index], temperature)
        for name, template in job.dialect.passive_coolant_fields.items():
            job.dialect.write(job.folder / "0" / region_of(coolant.core) / name, template, stream=stream)


def adjust_coolants(job: SolverJob, coolants: Sequence[CoupledCoolant], settings: CouplingSettings, time: int) -> None:
    """Write new settings into a solved time directory, from which the solver restarts."""
    for coolant, stream, fields in zip(coolants, settings.coolants, settings.fields, strict=True):
        solved = Region(coolant.region.mesh, job.folder / str(time) / region_of(coolant.core))
        _write_settings(job, time, coolant, stream, fields, solved.cells("T"))


def _write_settings(
    job: SolverJob,
    time: int,
    coolant: CoupledCoolant,
    stream: Stream,
    fields: CoolantFields,
    temperature: Array | float,
) -> None:
    """Write the fields that depend on the settings. A temperature in `fields` overrides the argument `temperature`."""
    write = job.dialect.write
    region = region_of(coolant.core)
    folder = job.folder / str(time) / region
    if fields.temperature is not None:
        temperature = fields.temperature
    write(folder / "T", "coolant/T", stream=stream, passes=pass_patches(coolant.core), temperature=temperature)
    write(folder / "U", "coolant/U", stream=stream, velocity=_velocity(coolant, stream))
    write(job.dialect.conductance_file(job.folder, region, time), "coolant/conductance", conductance=fields.conductance)
    if coolant.region.flux is None:
        (folder / "phi").unlink(missing_ok=True)  # the solver computes it from U
    else:
        write(folder / "phi", "coolant/phi", mesh=coolant.region.mesh, flux=coolant.region.flux * stream.mass_flow)


def _velocity(coolant: CoupledCoolant, stream: Stream) -> Array:
    """Return the coolant's superficial velocity in each cell, in m/s: its flow over the pass's whole cross-section."""
    zone = coolant.zone
    speed = zone.per_partner(zone.coolant_flux()) * stream.mass_flow * coolant.thermo.volume[0]
    return np.outer(speed, tube_direction(zone.core, zone.frame))
