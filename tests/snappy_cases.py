"""Small snappyHexMesh cases as a user would bring them, before they are meshed."""

import meshio
import numpy as np
from scipy.spatial.transform import Rotation
from user_cases import in_case, simple_core, write, write_field, write_solver

CENTRE = np.array([0.4, 0.2, 0.2])  # of the duct, which is 0.8 m long and 0.4 m square
LEANING = Rotation.from_euler("yz", [30, 30], degrees=True).as_matrix().T  # axes as rows
UPRIGHT = np.eye(3)
_QUADS = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])

SNAPPY = """castellatedMesh true; snap true; addLayers false; mergeTolerance 1e-6;
#include "include/sizes"
geometry { #include "include/geometry"
}
castellatedMeshControls
{
    maxLocalCells $cells; maxGlobalCells $cells; minRefinementCells 0; nCellsBetweenLevels 1; resolveFeatureAngle 30;
    allowFreeStandingZoneFaces false; features (); refinementRegions {} LOCATION
    refinementSurfaces { #include "include/surfaces"
    }
}
snapControls
{
    nSmoothPatch 3; tolerance 2; nSolveIter 15; nRelaxIter 5; nFeatureSnapIter 5;
    implicitFeatureSnap true; explicitFeatureSnap false; multiRegionFeatureSnap true;
}
addLayersControls { relativeSizes true; layers {} expansionRatio 1; finalLayerThickness 0.3; minThickness 0.1; }
meshQualityControls { #includeEtc "caseDicts/meshQualityDict"
    nSmoothScale 4; errorReduction 0.75; }
"""


def box(size, centre=CENTRE, axes=UPRIGHT):
    """Twelve triangles: two on the front, two on the back, and then the sides."""
    corners = (np.indices((2, 2, 2)).reshape(3, -1).T - 0.5) * size @ axes + centre
    return corners[_QUADS[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)]


def write_stl(path, triangles, binary=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    corners = np.arange(3 * len(triangles)).reshape(-1, 3)
    meshio.stl.write(path, meshio.Mesh(np.reshape(triangles, (-1, 3)), [("triangle", corners)]), binary=binary)
    return str(path)


def unmeshed(
    case,
    surfaces=None,
    cells="16 8 8",
    grading="1 1 1",
    unit=1.0,
    left="wall",
    location="locationInMesh (0.31 0.17 0.21);",
    inflow="(2 0 0)",
):
    """A frictionless duct whose blocks are drawn in mm and scaled to `unit`, with its fields in 0.orig.

    `surfaces` are triangles by name. They become walls, but for those named entry and exit.
    """
    write_solver(case, iterations=40)
    points = "(0 0 0) ($x 0 0) ($x 400 0) (0 400 0) (0 0 400) ($x 0 400) ($x 400 400) (0 400 400)"
    write(
        case,
        "system/blockMeshDict",
        f"""x 800; convertToMeters {0.001 / unit}; vertices ({points});
        blocks (hex (0 1 2 3 4 5 6 7) ({cells}) simpleGrading ({grading}));
        boundary (inlet {{ type patch; faces ((0 4 7 3)); }} outlet {{ type patch; faces ((1 2 6 5)); }}
        left {{ type {left}; faces ((0 1 5 4)); }} walls {{ type wall; faces ((0 3 2 1) (3 7 6 2) (4 5 6 7)); }});""",
    )
    write(case, "system/snappyHexMeshDict", SNAPPY.replace("LOCATION", location))
    geometry = walls = ""
    for name, triangles in (surfaces or {}).items():
        write_stl(case / f"constant/triSurface/{name}.stl", triangles)
        geometry += f'{name} {{ type triSurfaceMesh; file "{name}.stl"; }}\n'
        walls += f"{name} {{ level (1 1); patchInfo {{ type {'patch' if name in ('entry', 'exit') else 'wall'}; }} }}\n"
    (case / "system/include").mkdir()
    for name, text in {"sizes": "cells 1100;", "geometry": geometry, "surfaces": walls}.items():
        (case / "system/include" / name).write_text(text)
    ends = ("entry", "exit") if "entry" in (surfaces or {}) else ("inlet", "outlet")
    closed = '"(' + "|".join({"inlet", "outlet", "left", "walls", *(surfaces or {})} - {*ends}) + ')"'
    mirror = {} if left == "wall" else {"left": f"type {left};"}
    moving = {closed: "type slip;", ends[0]: f"type fixedValue; value uniform {inflow};", ends[1]: "type zeroGradient;"}
    write_field(case, "0.orig/U", "0 1 -1 0 0 0 0", f"uniform {inflow}", moving | mirror, "volVectorField")
    level = {closed: "type zeroGradient;", ends[0]: "type zeroGradient;", ends[1]: "type fixedValue; value uniform 0;"}
    write_field(case, "0.orig/p", "0 2 -2 0 0 0 0", "uniform 0", level | mirror)
    return case


def core_at(size=(0.04, 0.2, 0.2), centre=CENTRE, axes=UPRIGHT, **keys):
    """The keys of a core that is given by its corners."""
    corners = centre + (np.array([[0, 0, 0], [0, 1, 0], [0, 0, 1]]) - 0.5) * size @ axes
    return without_position(corners=corners.tolist(), depth=size[0], **keys)


def without_position(**keys):
    return {k: v for k, v in simple_core().items() if k not in ("zone", "air_direction", "coolant_direction")} | keys


def document(case, fans=None, **cores):
    return in_case(case, cores or {"radiator": core_at()}) | ({"fans": fans} if fans else {})
