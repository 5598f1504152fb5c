"""The installation in three dimensions, drawn as a parallel projection so that no OpenGL is needed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from hxfoam.measure.views.scene import Scene
from hxfoam.model.case import Case
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.report.drawing import GREY, INK, SERIES, WIDTH, colour_range
from hxfoam.units import ZERO_CELSIUS

HEIGHT = 5.2  # inches
# The view is from beside the first core, turned by the azimuth towards its inlet face and raised by the elevation.
AZIMUTH, ELEVATION = np.radians(24), np.radians(18)
LEAST_SPAN = 0.5  # K: the narrowest range of the colour scale
MAX_SOLID_EDGES = 1500  # more edges than this, as on a stepped wall, are drawn fainter


def scene_figure(case: Case, scene: Scene) -> Figure:
    """Draw the domain's boundary, the cores, the fans and the streamlines."""
    view = _view(scene.axes)
    figure = Figure(figsize=(WIDTH, HEIGHT))
    chart = figure.add_axes((0.01, 0.01, 0.8, 0.98))
    _draw_walls(chart, scene.walls, view)
    opacity = min(1.0, (MAX_SOLID_EDGES / max(len(scene.edges), 1)) ** 0.5)
    chart.add_collection(LineCollection(list(scene.edges @ view.T), colors=INK, linewidths=0.6, alpha=0.55 * opacity))
    for index, (corners, core) in enumerate(zip(scene.cores, case.cores, strict=True)):
        _draw_core(chart, corners @ view.T, core.name, SERIES[index % len(SERIES)])
    if case.shroud:
        _draw_fans(chart, case.shroud, view)
    if len(scene.fans):
        chart.add_collection(_surface(scene.fans, view, [(INK, 0.25)], label=" fan", zorder=3))
    if len(scene.streamlines):
        lines = _streamlines(scene, view)
        chart.add_collection(lines)
        bar = figure.colorbar(lines, cax=figure.add_axes((0.86, 0.08, 0.018, 0.45)), label="air temperature, °C")
        bar.outline.set_edgecolor(GREY)
    chart.autoscale()
    chart.margins(0.01)
    chart.set_aspect("equal", "datalim")
    chart.set_axis_off()
    figure.legend(loc="upper left", bbox_to_anchor=(0.83, 0.97))
    return figure


def _view(axes: Array) -> Array:
    """Return the image's right and up directions as rows.

    The air flows to the right. The mesh's z axis is up, unless the air flows along it.
    """
    up = floats([0, 0, 1]) if abs(axes[0, 2]) < 0.9 else axes[2]
    along = axes[0] - (axes[0] @ up) * up
    along /= np.linalg.norm(along)
    right = np.cos(AZIMUTH) * along - np.sin(AZIMUTH) * np.cross(up, along)
    return floats([right, np.cos(ELEVATION) * up + np.sin(ELEVATION) * np.cross(up, right)])


def _surface(triangles: Array, view: Array, colours: Any, **style: Any) -> PolyCollection:
    """Return projected triangles without antialiasing, which would show the seams between translucent ones."""
    return PolyCollection(triangles @ view.T, facecolors=colours, linewidths=0, antialiaseds=False, **style)  # type: ignore[arg-type]


def _draw_walls(chart: Axes, walls: Array, view: Array) -> None:
    """Draw the walls like glass, darker the more obliquely they are seen."""
    normals = np.cross(walls[:, 1] - walls[:, 0], walls[:, 2] - walls[:, 0])
    facing = np.abs(normals @ np.cross(*view)) / (np.linalg.norm(normals, axis=1) + TINY)
    colours = np.column_stack([np.tile(to_rgb(GREY), (len(walls), 1)), 0.3 - 0.2 * facing])
    chart.add_collection(_surface(walls, view, colours))


def _draw_core(chart: Axes, corners: Array, name: str, colour: str) -> None:
    """Draw a core's six faces, translucent, from its projected corners."""
    box = corners.reshape(2, 2, 2, 2)
    for side in (box.take(end, axis) for axis in range(3) for end in (0, 1)):
        face = Polygon(side.reshape(4, 2)[[0, 1, 3, 2]], facecolor=(colour, 0.1), edgecolor=colour, linewidth=0.9)
        chart.add_patch(face)
    face.set_label(f" {name[:24]}")  # a label that began with an underscore would be left out


def _draw_fans(chart: Axes, shroud: Shroud, view: Array) -> None:
    """Draw each fan as a disc with a darker hub."""
    angles = np.linspace(0, 2 * np.pi, 72)
    circle = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)]) / 2
    for centre in shroud.centres:
        for diameter, shade in ((shroud.hub_diameter, 0.45), (shroud.diameter, 0.15)):
            rim = (floats([shroud.position, *centre]) + diameter * circle) @ view.T
            disc = Polygon(rim, facecolor=(INK, shade), edgecolor=INK, linewidth=1.3, zorder=3)
            chart.add_patch(disc)
    disc.set_label(" fan")


def _streamlines(scene: Scene, view: Array) -> LineCollection:
    celsius = scene.temperature - ZERO_CELSIUS
    limits = colour_range(celsius, LEAST_SPAN)
    scale = Normalize(limits["vmin"], limits["vmax"])
    segments = list(scene.streamlines @ view.T)
    return LineCollection(segments, array=celsius, cmap="coolwarm", norm=scale, linewidths=1.1, capstyle="round")
