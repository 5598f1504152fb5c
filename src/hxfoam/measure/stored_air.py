"""Store a sub-mesh and its fields as a small OpenFOAM case, which gives the same measurements as the whole case."""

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

# This file holds the values that depend on the solver's schemes and models, which the small case lacks.
STORED = "hxfoam.air.npz"


def store_air(fields: AirFields, folder: Path, time: str) -> None:
    """Write the mesh and the fields into `folder`, at the given time."""
    mesh = fields.mesh
    fluid = fields.fluid
    write_mesh(mesh, folder / "constant/polyMesh")
    write_field(folder / time / "phi", MASS_FLUX, mesh, fields.flux)
    write_field(folder / time / "p", PRESSURE, mesh, fields.pressure)
    write_field(folder / time / "T", TEMPERATURE, mesh, fields.temperature)
    np.savez(
        folder / time / STORED,
        fluid=np.array([fluid.temperatures, fluid.densities, fluid.specific_heats]),
        energy=fields.energy,
        buoyant_density=fields.buoyant_density,
        **asdict(fields.faces),
    )


def is_stored(subdomains: Subdomains) -> bool:
    """Tell whether this case was written by `store_air`."""
    return (subdomains.roots[0] / subdomains.time / STORED).is_file()


def stored_fluid(subdomains: Subdomains) -> Fluid:
    """Return the stored fluid, of which the specific heat and the density are meaningful."""
    temperatures, densities, specific_heats = _arrays(subdomains)["fluid"]
    ones = np.ones(len(temperatures))
    return Fluid("the case's fluid", temperatures, densities, specific_heats, ones, ones)


def stored_fields(subdomains: Subdomains, submesh: SubMesh) -> AirFields:
    """Return the stored fields in a sub-mesh of the stored mesh."""
    stored = _arrays(subdomains)
    (share,) = submesh.addressing
    faces = share.faces[submesh.face_order]
    flipped = share.flipped[submesh.face_order]
    signs = np.where(flipped, -1.0, 1.0)
    beyond = share.beyond[submesh.face_order]
    places = np.concatenate([share.cells, beyond[len(submesh.mesh.neighbour) :]])

    def by_side(values: Array) -> Array:
        return np.where(flipped[:, None], values[faces, ::-1], values[faces])

    on_faces = FaceValues(
        energy_flux=signs * stored["energy_flux"][faces],
        temperature=stored["temperature"][faces],
        conduction=signs * stored["conduction"][faces],
        pressure=by_side(stored["pressure"]),
        stress_flux=signs[:, None] * by_side(stored["stress_flux"]),
        potential=stored["potential"][faces],
    )
    return AirFields(
        mesh=submesh.mesh,
        fluid=stored_fluid(subdomains),
        flux=submesh.flux(subdomains, "phi")[0],
        temperature=submesh.values(subdomains, "T")[0],
        pressure=submesh.values(subdomains, "p")[0],
        energy=stored["energy"][places],
        buoyant_density=stored["buoyant_density"][places],
        faces=on_faces,
    )


def _arrays(subdomains: Subdomains) -> dict[str, Array]:
    path = subdomains.roots[0] / subdomains.time / STORED
    try:
        with np.load(path, allow_pickle=False) as archive:
            return {name: archive[name] for name in ("fluid", "energy", "buoyant_density", *FaceValues.__annotations__)}
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        raise FoamFileError(f"{path} is cut short or damaged") from None
