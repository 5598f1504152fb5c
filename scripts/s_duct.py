"""Writes cases/s-duct.msh: an S-shaped duct that widens into a radiator leaning back by 25°."""

from pathlib import Path

import meshio
import numpy as np

WIDTH, HEIGHT, DEPTH, TILT = 0.30, 0.28, 0.04, np.radians(25)  # the core's size in m, and its tilt
# The numbers of cells: across the width, up the height, and along the duct upstream of, in and downstream of the core.
ACROSS, UP, UPSTREAM, LAYERS, DOWNSTREAM = 12, 14, 16, 8, 9


def section(station: int) -> np.ndarray:
    """Return the points of one cross-section, in m. Station 0 is the inlet.

    Outside the core, the section is blended from the core's face to the duct's inlet or outlet.
    """
    v, w = np.meshgrid(np.linspace(-0.5, 0.5, ACROSS + 1), np.linspace(-0.5, 0.5, UP + 1), indexing="ij")
    depth = DEPTH * np.clip((station - UPSTREAM) / LAYERS, 0, 1)
    face = np.stack(
        [depth * np.cos(TILT) + w * HEIGHT * np.sin(TILT), v * WIDTH, w * HEIGHT * np.cos(TILT) - depth * np.sin(TILT)],
        -1,
    )
    if station < UPSTREAM:
        distance, end = (
            (1 - station / UPSTREAM) ** 1.4,
            np.stack([np.full_like(v, -0.55), v * 0.26, w * 0.2 + 0.11], -1),
        )
    else:
        distance = (max(station - UPSTREAM - LAYERS, 0) / DOWNSTREAM) ** 1.4
        end = np.stack([np.full_like(v, 0.32), v * 0.26, w * 0.22 - 0.03], -1)
    blend = distance**2 * (3 - 2 * distance)  # a smooth step, so that the walls have no kink
    return face + (end - face) * [distance, blend, blend]


def main() -> None:
    points = np.stack([section(station) for station in range(UPSTREAM + LAYERS + DOWNSTREAM + 1)])
    nodes = np.arange(points[..., 0].size).reshape(points.shape[:3])
    quads = np.stack([nodes[:, :-1, :-1], nodes[:, 1:, :-1], nodes[:, 1:, 1:], nodes[:, :-1, 1:]], -1).reshape(
        len(nodes), -1, 4
    )
    cells = [
        ("hexahedron", np.concatenate([quads[:-1], quads[1:]], -1).reshape(-1, 8)),
        ("quad", np.concatenate(quads[[0, -1]])),
    ]
    tags = [
        np.repeat([2, 1, 2], np.array([UPSTREAM, LAYERS, DOWNSTREAM]) * ACROSS * UP),
        np.repeat([3, 4], ACROSS * UP),
    ]
    names = {"radiator": [1, 3], "duct": [2, 3], "inlet": [3, 2], "outlet": [4, 2]}
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    mesh = meshio.Mesh(1000 * points.reshape(-1, 3), cells, cell_data=data, field_data=names)
    mesh.write(Path(__file__).parents[1] / "cases/s-duct.msh", file_format="gmsh22", binary=False, float_fmt=".7g")


if __name__ == "__main__":
    main()
