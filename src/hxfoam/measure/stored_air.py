"""An submesh's mesh and fields as a small case of its own, which measures as the case that it came from."""

import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path

import numpy as np

from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.user_case.fields import MASS_FLUX, PRESSURE, TEMPERATURE, write_field
from hxfoam.measure.air_fields import AirFields, FaceValues
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array

# Beside the fields: all that came from the solver's schemes and models, which the small case does not have.
KEPT = "hxfoam.air.npz"


def keep_air(fields: AirFields, folder: Path, time: str) -> None:
    mesh = fields.mesh
    fluid = fields.fluid
    write_mesh(mesh, folder / "constant/polyMesh")
    write_field(folder / time / "phi", MASS_FLUX, mesh, fields.flux)
    write_field(folder / time / "p", PRESSURE, mesh, fields.pressure)
    write_field(folder / time / "T", TEMPERATURE, mesh, fields.temperature)
    np.savez(
        folder / time / KEPT,
        fluid=np.array([fluid.temperatures, fluid.densities, fluid.specific_heats]),
        energy=fields.energy,
        buoyant_density=fields.buoyant_density,
        **asdict(fields.faces),
    )


def is_kept(subdomains: Subdomains) -> bool:
    """Whether `keep_air` wrote this."""
    return (subdomains.roots[0] / subdomains.time / KEPT).is_file()


def kept_fluid(subdomains: Subdomains) -> Fluid:
    temperatures, densities, specific_heats = _arrays(subdomains)["fluid"]
    ones = np.ones(len(temperatures))
    return Fluid("the case's fluid", temperatures, densities, specific_heats, ones, ones)


def kept_fields(subdomains: Subdomains, submesh: SubMesh) -> AirFields:
    """In an submesh of the kept mesh."""
    kept = _arrays(subdomains)
    (share,) = submesh.shares
    faces = share.faces[submesh.face_order]
    flipped = share.flipped[submesh.face_order]
    signs = np.where(flipped, -1.0, 1.0)
    beyond = share.beyond[submesh.face_order]
    places = np.concatenate([share.cells, beyond[len(submesh.mesh.neighbour) :]])

    def by_side(values: Array) -> Array:
        return np.where(flipped[:, None], values[faces, ::-1], values[faces])

    on_faces = FaceValues(
        energy_flux=signs * kept["energy_flux"][faces],
        temperature=kept["temperature"][faces],
        conduction=signs * kept["conduction"][faces],
        pressure=by_side(kept["pressure"]),
        stress_flux=signs[:, None] * by_side(kept["stress_flux"]),
        potential=kept["potential"][faces],
    )
    return AirFields(
        mesh=submesh.mesh,
        fluid=kept_fluid(subdomains),
        flux=submesh.flux(subdomains, "phi")[0],
        temperature=submesh.values(subdomains, "T")[0],
        pressure=submesh.values(subdomains, "p")[0],
        energy=kept["energy"][places],
        buoyant_density=kept["buoyant_density"][places],
        faces=on_faces,
    )


def _arrays(subdomains: Subdomains) -> dict[str, Array]:
    path = subdomains.roots[0] / subdomains.time / KEPT
    try:
        with np.load(path, allow_pickle=False) as archive:
            return {name: archive[name] for name in ("fluid", "energy", "buoyant_density", *FaceValues.__annotations__)}
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        raise FoamFileError(f"{path} is cut short or damaged") from None
