"""Write the STL surfaces of a car's front end, which a CAD program would otherwise give.

Usage: python3 make_surfaces.py base|sealed CASE. Lengths are in metres; x points rearwards and z upwards.
"""

import math
import sys
from itertools import pairwise
from pathlib import Path

Point = tuple[float, float, float]
Span = tuple[float, float]
Surface = list[tuple[Point, Point, Point]]

BAY_Y, BAY_Z = (-0.5, 0.5), (0.2, 0.85)
GRILLE_Y, GRILLE_Z = (-0.3, 0.3), (0.35, 0.55)
RADIATOR = (0.225, 0.257), (-0.32, 0.32), (0.30, 0.74)  # the shroud and the seal end on it
ENGINE = (0.6, 1.0), (-0.3, 0.25), (0.3, 0.75)
FAN_HEIGHT, FAN_RADIUS, HUB_RADIUS = 0.52, 0.19, 0.07
SHROUD_X, RING_END_X, HUB_END_X = 0.35, 0.425, 0.45
ANGLES = [2 * math.pi * step / 64 for step in range(65)]


def quad(a: Point, b: Point, c: Point, d: Point) -> Surface:
    return [(a, b, c), (a, c, d)]


def flipped(surface: Surface) -> Surface:
    return [(a, c, b) for a, b, c in surface]


def plate_x(x: float, y: Span, z: Span) -> Surface:
    return quad((x, y[0], z[0]), (x, y[1], z[0]), (x, y[1], z[1]), (x, y[0], z[1]))


def plate_y(x: Span, y: float, z: Span) -> Surface:
    return quad((x[0], y, z[0]), (x[0], y, z[1]), (x[1], y, z[1]), (x[1], y, z[0]))


def plate_z(x: Span, y: Span, z: float) -> Surface:
    return quad((x[0], y[0], z), (x[1], y[0], z), (x[1], y[1], z), (x[0], y[1], z))


def sides(x: Span, y: Span, z: Span) -> Surface:
    """Return the four sides of a box that is open at its front and its back."""
    return flipped(plate_y(x, y[0], z)) + plate_y(x, y[1], z) + flipped(plate_z(x, y, z[0])) + plate_z(x, y, z[1])


def box(x: Span, y: Span, z: Span) -> Surface:
    return flipped(plate_x(x[0], y, z)) + plate_x(x[1], y, z) + sides(x, y, z)


def bulkhead(x: float, hole_y: Span, hole_z: Span) -> Surface:
    """Return a wall across the engine bay, with a rectangular hole."""
    below, above = plate_x(x, BAY_Y, (BAY_Z[0], hole_z[0])), plate_x(x, BAY_Y, (hole_z[1], BAY_Z[1]))
    left, right = plate_x(x, (BAY_Y[0], hole_y[0]), hole_z), plate_x(x, (hole_y[1], BAY_Y[1]), hole_z)
    return below + above + left + right


def body() -> Surface:
    """Return the engine bay, which has a grille in front and is open below the engine, and the cabin behind it."""
    bay_x = (0, 1.2)
    wings = plate_y(bay_x, BAY_Y[0], BAY_Z) + plate_y(bay_x, BAY_Y[1], BAY_Z)
    bonnet, undertray = plate_z(bay_x, BAY_Y, BAY_Z[1]), plate_z((0, 0.7), BAY_Y, BAY_Z[0])
    return bulkhead(0, GRILLE_Y, GRILLE_Z) + wings + bonnet + undertray + box((1.2, 2.2), BAY_Y, BAY_Z)


def on_circle(x: float, radius: float, angle: float) -> Point:
    return x, radius * math.cos(angle), FAN_HEIGHT + radius * math.sin(angle)


def on_shroud_edge(angle: float) -> Point:
    half_width, half_height = ((end - start) / 2 for start, end in RADIATOR[1:])
    scale = max(abs(math.cos(angle)), abs(math.sin(angle)))
    return SHROUD_X, half_width * math.cos(angle) / scale, FAN_HEIGHT + half_height * math.sin(angle) / scale


def tube(end_x: float, radius: float) -> Surface:
    """Return a cylinder around the fan's axis, from the shroud's plate rearwards."""
    surface = []
    for first, second in pairwise(ANGLES):
        front = on_circle(SHROUD_X, radius, first), on_circle(SHROUD_X, radius, second)
        surface += quad(*front, on_circle(end_x, radius, second), on_circle(end_x, radius, first))
    return surface


def shroud() -> Surface:
    surface = sides((RADIATOR[0][1], SHROUD_X), *RADIATOR[1:]) + tube(RING_END_X, FAN_RADIUS)
    for first, second in pairwise(ANGLES):
        start, end = (on_circle(SHROUD_X, FAN_RADIUS, angle) for angle in (first, second))
        surface += quad(start, on_shroud_edge(first), on_shroud_edge(second), end)
    return surface


def hub() -> Surface:
    def cap(x: float) -> Surface:
        rim = [on_circle(x, HUB_RADIUS, angle) for angle in ANGLES]
        return [((x, 0, FAN_HEIGHT), first, second) for first, second in pairwise(rim)]

    return tube(HUB_END_X, HUB_RADIUS) + flipped(cap(SHROUD_X)) + cap(HUB_END_X)


def write_stl(path: Path, surface: Surface) -> None:
    lines = [f"solid {path.stem}"]
    for triangle in surface:
        vertices = [f"vertex {x:.6f} {y:.6f} {z:.6f}" for x, y, z in triangle]
        lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
    path.write_text("\n".join([*lines, f"endsolid {path.stem}", ""]))


def main(variant: str, case: str) -> None:
    walls = {"body": body(), "engine": box(*ENGINE), "shroud": shroud(), "hub": hub()}
    if variant == "sealed":  # a seal from the radiator to the body keeps hot air from coming back around it
        walls["shroud"] += bulkhead(RADIATOR[0][0], *RADIATOR[1:])
    folder = Path(case, "constant/triSurface")
    folder.mkdir(parents=True, exist_ok=True)
    for name, surface in walls.items():
        write_stl(folder / f"{name}.stl", surface)


if __name__ == "__main__":
    main(*sys.argv[1:])
