"""Users' cases on a block of hexahedra with walls and solids in it, written without OpenFOAM."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from user_cases import write_field, write_solver

from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.mesh.polymesh import box_mesh, subset_mesh


def planes(*breaks, size=0.05):
    """Planes through all of these positions, and no further apart than `size`."""
    steps = [np.linspace(a, b, int(np.ceil((b - a) / size - 1e-9)) + 1) for a, b in pairwise(breaks)]
    return np.unique(np.concatenate(steps).round(12))


def box(x=(-99, 99), y=(-99, 99), z=(-99, 99)):
    """The test whether points lie in a box. One without thickness holds the faces in its plane."""
    low, high = np.transpose([x, y, z])
    return lambda points: np.all((points > low - 1e-9) & (points < high + 1e-9), axis=1)


def sides(x, y, z):
    """The four walls of a rectangular duct along x."""
    return [*(box(x, (at, at), z) for at in y), *(box(x, y, (at, at)) for at in z)]


def block_mesh(x, y, z, zones, walls=(), solids=(), holes=(), ends="patch", turn=None):
    """`zones` by name, `walls`, `solids`, and `holes` in the walls are tests of points, as `box` gives them."""
    mesh = box_mesh(x, y, z)
    faces = mesh.face_geometry(np.arange(len(mesh.owner)))[0]
    cells = mesh.rough_centres(faces)

    def in_any(tests, points):
        return np.any([np.zeros(len(points), bool), *(test(points) for test in tests)], axis=0)

    is_solid = in_any(solids, cells)
    is_wall = in_any(walls, faces) & ~in_any(holes, faces)
    is_wall[: len(mesh.neighbour)] |= is_solid[mesh.owner[: len(mesh.neighbour)]] | is_solid[mesh.neighbour]
    is_wall[len(mesh.neighbour) :] = True
    patch_of = np.where(is_wall, 2, -1)
    patch_of[mesh.patch("-x").faces], patch_of[mesh.patch("+x").faces] = 0, 1
    mesh = replace(mesh, zones={name: np.flatnonzero(test(cells)) for name, test in zones.items()})
    mesh = subset_mesh(mesh, ~is_solid, patch_of, [("inlet", ends), ("outlet", ends), ("walls", "wall")])
    return mesh if turn is None else replace(mesh, points=mesh.points @ turn.T)


def block_case(case, *arguments, **keys):
    """A simpleFoam case on a `block_mesh`, with air entering along x."""
    write_solver(case)
    write_mesh(block_mesh(*arguments, **keys), case / "constant/polyMesh", "regIOobject")
    velocity = {
        "walls": "type slip;",
        "inlet": "type fixedValue; value uniform (2 0 0);",
        "outlet": "type zeroGradient;",
    }
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform (2 0 0)", velocity, "volVectorField")
    pressure = {
        "walls": "type zeroGradient;",
        "inlet": "type zeroGradient;",
        "outlet": "type fixedValue; value uniform 0;",
    }
    write_field(case, "0/p", "0 2 -2 0 0 0 0", "uniform 0", pressure)
    return case
