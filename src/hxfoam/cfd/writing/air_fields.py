"""Writing the air's fields and their boundary conditions."""

from dataclasses import replace

from hxfoam.cfd.boundaries import AirBoundaries
from hxfoam.cfd.initial_fields import InitialFields
from hxfoam.cfd.running.jobs import SolverJob
from hxfoam.mesh.region import Region
from hxfoam.physics.numerics import Array

TURBULENT_FIELDS = ("k", "omega", "nut", "alphat")


def write_air_start(job: SolverJob, boundaries: AirBoundaries, start: InitialFields | None) -> None:
    """Write the air's fields in 0/. Without `start`, they are uniform."""
    templates = {name: name for name in ("U", "T", "p")}
    if job.solves_heat:
        templates["p_rgh"] = "p"
    if boundaries.turbulence:
        templates |= {name: name for name in TURBULENT_FIELDS}
    for name, template in templates.items():
        job.dialect.write(
            job.folder / "0" / job.region / name,
            f"air/{template}",
            boundaries=boundaries,
            turbulence=boundaries.turbulence,
            has_p_rgh="p_rgh" in templates,
            velocity=start.velocity if start else boundaries.mean_velocity,
            pressure=start.pressure if start else boundaries.outlet_pressure,
            temperature=start.temperature if start else boundaries.mean_temperature,
        )


def adjust_fans(job: SolverJob, boundaries: AirBoundaries, time: int, solved: Region, moves_inlet: bool) -> None:
    """Write new boundary values of round fans into the fields that were `solved` at `time`.

    Everything else is changed as little as possible, since the pressure oscillates for dozens of iterations after any
    disturbance. The inlet's total pressure is rewritten only if `moves_inlet`.
    """
    with_solved_inlet = replace(boundaries, inlet_velocity=solved.on_patch("U", solved.mesh.patch("inlet")))
    adjust_air_inlet(job, with_solved_inlet, time, solved.cells("U"))
    folder = job.folder / str(time) / job.region
    job.dialect.write(folder / "T", "air/T", boundaries=boundaries, temperature=solved.cells("T"))
    if moves_inlet:
        pressure = solved.cells("p_rgh")
        job.dialect.write(folder / "p_rgh", "air/p", boundaries=boundaries, pressure=pressure, has_p_rgh=True)


def adjust_air_inlet(job: SolverJob, boundaries: AirBoundaries, time: int, velocity: Array) -> None:
    """Rewrite the field U at `time` with new boundary values and the solved `velocity` in the cells."""
    job.dialect.write(job.folder / str(time) / job.region / "U", "air/U", boundaries=boundaries, velocity=velocity)
