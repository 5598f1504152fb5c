"""The installation in three dimensions, drawn as a parallel projection so that no OpenGL is needed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from hxfoam.measure.views.layout import STEEP, horizontal
from hxfoam.measure.views.scene import Scene
from hxfoam.measure.views.surfaces import box_sides
from hxfoam.physics.numerics import TINY, Array, floats
from hxfoam.report.drawing import GREY, INK, SERIES, WIDTH, colour_range
from hxfoam.report.labels import Labels, shortened
from hxfoam.units import ZERO_CELSIUS

HEIGHT = 5.2  # inches
# The view is from beside the main flow, turned upstream by the azimuth and raised by the elevation.
AZIMUTH, ELEVATION = np.radians(24), np.radians(18)
LEAST_SPAN = 0.5  # K: the narrowest range of the colour scale
MAX_SOLID_EDGES = 1500  # more edges than this, as on a stepped wall, are drawn fainter
FAN_OPACITY = 0.35
MOST_NAMED_FANS = 12


def scene_figure(scene: Scene, names: list[str]) -> Figure:
    """Draw the domain's boundary, the cores, the fans and the streamlines.

    `names` has the name of each core, or of its group. Cores of one name share a colour and a label.
    """
    view = view_of(scene)
    figure = Figure(figsize=(WIDTH, HEIGHT))
    chart = figure.add_axes((0.01, 0.01, 0.8, 0.98))
    _draw_walls(chart, scene.walls, view)
    opacity = min(1.0, (MAX_SOLID_EDGES / max(len(scene.edges), 1)) ** 0.5)
    chart.add_collection(
        LineCollection(list(scene.edges @ view.T), colors=INK, linewidths=0.6, alpha=0.55 * opacity, zorder=2.4)
    )
    colours = {name: SERIES[index % len(SERIES)] for index, name in enumerate(dict.fromkeys(names))}
    boxes, counts = (scene.parts, scene.part_counts) if len(scene.parts) else (scene.cores, 1)
    _draw_cores(chart, boxes, view, [colours[name] for name in np.repeat(names, counts).tolist()])
    if len(scene.fans):
        _draw_fans(chart, scene.fans @ view.T)
    if len(scene.streamlines):
        lines = _streamlines(scene, view)
        chart.add_collection(lines)
        bar = figure.colorbar(lines, cax=figure.add_axes((0.86, 0.08, 0.018, 0.45)), label="air temperature, °C")
        bar.outline.set_edgecolor(GREY)
    chart.autoscale()
    chart.margins(0.01)
    _fill_at_true_scale(chart)
    chart.set_axis_off()
    _draw_coordinate_axes(figure, view)

    labels = Labels(chart)
    keys = []
    if len(colours) <= len(SERIES):
        keys = [Patch(fc=(colour, 0.1), ec=colour, label=f" {shortened(name)}") for name, colour in colours.items()]
    else:
        for name in colours:
            labels.add(scene.cores[np.array(names) == name].mean(axis=(0, 1)) @ view.T, shortened(name), may_move=False)
    if len(scene.fan_names) <= MOST_NAMED_FANS:
        for name, centre in zip(scene.fan_names, scene.fan_centres, strict=True):
            labels.add(centre @ view.T, shortened(name), beside=True)
    if len(scene.fans):
        keys.append(Patch(fc=(INK, FAN_OPACITY), label=" fan"))
    figure.legend(handles=keys, loc="upper left", bbox_to_anchor=(0.83, 0.97))
    return figure


def view_of(scene: Scene) -> Array:
    """Return the image's right and up directions as rows.

    An older output folder holds the first core's axes, whose air may flow upwards.
    """
    up = scene.up
    along = horizontal(next(axis for axis in scene.axes if abs(axis @ up) <= STEEP), up)
    right = np.cos(AZIMUTH) * along - np.sin(AZIMUTH) * np.cross(up, along)
    return floats([right, np.cos(ELEVATION) * up + np.sin(ELEVATION) * np.cross(up, right)])


def _fill_at_true_scale(chart: Axes) -> None:
    """Widen one of the chart's ranges until both have the same scale."""
    limits = floats([chart.get_xlim(), chart.get_ylim()])
    size = floats(chart.bbox.size)
    halves = size * np.max(np.ptp(limits, axis=1) / size) / 2
    x, y = limits.mean(axis=1)[:, None] + np.outer(halves, [-1, 1])
    chart.set(xlim=x, ylim=y)


def _draw_coordinate_axes(figure: Figure, view: Array) -> None:
    """Draw the directions of the case's x, y and z in the lower left corner."""
    corner = figure.add_axes((0.0, 0.0, 0.9 / WIDTH, 0.9 / HEIGHT), xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
    corner.set_axis_off()
    for name, (x, y) in zip("xyz", view.T, strict=True):
        corner.plot([0, x], [0, y], color=INK, linewidth=1)
        beyond = 1 + 0.25 / np.hypot(x, y)
        corner.text(beyond * x, beyond * y, name, ha="center", va="center")


def _surface(triangles: Array, view: Array, colours: Any) -> PolyCollection:
    """Return projected triangles without antialiasing, which would show the seams between translucent ones."""
    return PolyCollection(triangles @ view.T, facecolors=colours, linewidths=0, antialiaseds=False)  # type: ignore[arg-type]


def _draw_walls(chart: Axes, walls: Array, view: Array) -> None:
    """Draw the walls like glass, darker the more obliquely they are seen."""
    normals = np.cross(walls[:, 1] - walls[:, 0], walls[:, 2] - walls[:, 0])
    facing = np.abs(normals @ np.cross(*view)) / (np.linalg.norm(normals, axis=1) + TINY)
    colours = np.column_stack([np.tile(to_rgb(GREY), (len(walls), 1)), 0.3 - 0.2 * facing])
    chart.add_collection(_surface(walls, view, colours))


def _draw_cores(chart: Axes, corners: Array, view: Array, colours: list[str]) -> None:
    """Draw the six faces of each core, translucent."""
    sides = list(box_sides(corners).reshape(-1, 4, 3) @ view.T)
    edges = [colour for colour in colours for _ in range(6)]
    chart.add_collection(
        PolyCollection(sides, facecolors=[(edge, 0.1) for edge in edges], edgecolors=edges, lw=0.9, zorder=2.5)
    )


def _draw_fans(chart: Axes, triangles: Array) -> None:
    """Draw the fans' projected triangles as one shape. All are turned the same way, or those that overlap cancel."""
    is_clockwise = np.linalg.det(triangles[:, 1:] - triangles[:, :1]) < 0
    shape = Path.make_compound_path_from_polys(np.where(is_clockwise[:, None, None], triangles[:, ::-1], triangles))
    chart.add_artist(PathPatch(shape, facecolor=(INK, FAN_OPACITY), linewidth=0, zorder=3))


def _streamlines(scene: Scene, view: Array) -> LineCollection:
    celsius = scene.temperature - ZERO_CELSIUS
    limits = colour_range(celsius, LEAST_SPAN)
    scale = Normalize(limits["vmin"], limits["vmax"])
    segments = list(scene.streamlines @ view.T)
    return LineCollection(segments, array=celsius, cmap="coolwarm", norm=scale, linewidths=0.9, capstyle="round")
