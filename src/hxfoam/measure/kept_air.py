"""An excerpt's mesh and fields as a small case of its own, which measures as the case that it came from."""

from pathlib import Path

from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.user_case.fields import MASS_FLUX, PRESSURE, TEMPERATURE, write_field
from hxfoam.measure.zone import AirFields


def keep_air(fields: AirFields, folder: Path, time: str) -> None:
    mesh = fields.mesh
    write_mesh(mesh, folder / "constant/polyMesh")
    write_field(folder / time / "phi", MASS_FLUX, mesh, fields.flux)
    write_field(folder / time / "p", PRESSURE, mesh, fields.pressure)
    write_field(folder / time / "T", TEMPERATURE, mesh, fields.temperature)
