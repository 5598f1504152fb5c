"""The pictures of `check`: the report's views of the case, marked with each core's directions, passes and gaps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from hxfoam.measure.inspection.markings import Markings, turns, whole_box
from hxfoam.measure.inspection.mesh_views import MeshSection
from hxfoam.measure.views.scene import Scene
from hxfoam.measure.views.surfaces import coarsened, cut_by_plane
from hxfoam.mesh.shaped_frame import outline_of
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.numerics import Array, floats, midpoints
from hxfoam.report.check_tables import direction_text
from hxfoam.report.drawing import INK, ORANGE, WIDTH
from hxfoam.report.labels import Labels, shortened
from hxfoam.report.scene_figure import scene_figure, view_of
from hxfoam.report.section_figure import SectionPictures

AIR, COOLANT, GAP, OPEN_SIDE = "#0072e3", ORANGE, "#d0103a", "#f2b705"
FACE = "#e3e9f0"
SECTION_HEIGHT = 5.0  # inches
FACES_IN_A_ROW, FACE_HEIGHT = 2, 3.3  # and each row's height in inches
FILLED = 0.55  # the cores fill at least this fraction of the scene
FEW = 12  # the arrows of more cores are drawn thinner
EDGE_ON = 0.3  # an arrow is left out of a section if less than this fraction of its length shows


def marked_scene_figure(scene: Scene, names: list[str], markings: Sequence[Markings]) -> Figure:
    """Draw the installation with the air's and the coolant's arrows, the open sides and the gaps."""
    figure = scene_figure(scene, names)
    chart, view = figure.axes[0], view_of(scene)
    _draw_surfaces(chart, [one.found.open_sides for one in markings], view, OPEN_SIDE)
    _draw_surfaces(chart, [one.gaps for one in markings], view, GAP)
    _zoom(chart, scene.cores.reshape(-1, 3) @ view.T)
    width = 1.6 if len(markings) <= FEW else 0.7
    paths = [path for one in markings for path in one.passes]
    joints = np.concatenate([turns(path) for path in paths]) @ view.T
    chart.add_collection(LineCollection(list(joints), colors=COOLANT, lw=width / 2, zorder=5))
    _draw_arrows(chart, np.concatenate([arrows for path in paths for arrows in path]) @ view.T, COOLANT, width)
    _draw_arrows(chart, np.concatenate([one.air for one in markings]) @ view.T, AIR, width)
    figure.legend(handles=_keys(markings), loc="lower left", bbox_to_anchor=(0.83, 0.05))
    return figure


def mesh_section_figure(cut: MeshSection, markings: Sequence[Markings]) -> Figure:
    """Draw the cells in a section, with the open sides, the gaps, and the air's direction through each core."""
    plane, section = cut.plane, cut.section
    pictures = SectionPictures(section, 1, SECTION_HEIGHT)
    chart = pictures.chart(0)
    chart.set_title(f"The mesh {section.place}")
    pictures.plot(chart, cut.cell_edges, color="#c3ccd5", linewidth=0.3, zorder=1)
    for colour, surfaces in (
        (OPEN_SIDE, [one.found.open_sides for one in markings]),
        (GAP, [one.gaps for one in markings]),
    ):
        segments = cut_by_plane(np.concatenate(surfaces), plane.normal, plane.offset) @ plane.basis.T
        pictures.plot(chart, segments, color=colour, linewidth=3.0, zorder=4.5, solid_capstyle="butt")
    shown = [one.air for one in markings if one.core.name in section.names]
    arrows = np.concatenate([np.zeros((0, 2, 3)), *shown])
    flat = arrows @ plane.basis.T
    is_seen = np.linalg.norm(np.diff(flat, axis=1), axis=2) > EDGE_ON * np.linalg.norm(np.diff(arrows, axis=1), axis=2)
    _draw_arrows(chart, flat[is_seen[:, 0]] * pictures.per_metre, AIR, 1.6 if len(shown) <= FEW else 0.7)
    labels = Labels(chart)
    for name, point in zip(section.names, section.name_points, strict=True):
        labels.add(point * pictures.per_metre, shortened(name), beside=True)
    pictures.draw_legend()
    return pictures.figure


def faces_figure(markings: Sequence[Markings]) -> Figure:
    """Draw each core's face in its own axes, with its passes, its open sides and the gaps round it."""
    rows = -(-len(markings) // FACES_IN_A_ROW)
    height = rows * FACE_HEIGHT + 0.35
    figure = Figure(figsize=(WIDTH, height))
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.5 / height, "top": 1 - 0.6 / height, "hspace": 0.36}
    charts = figure.subplots(rows, min(len(markings), FACES_IN_A_ROW), squeeze=False, gridspec_kw=margins).ravel()
    for chart, one in zip(charts, markings, strict=False):
        _draw_face(chart, one)
    for chart in charts[len(markings) :]:
        chart.set_axis_off()
    keys = _keys(markings)[1:]
    figure.legend(handles=keys, loc="upper right", ncols=len(keys), borderaxespad=0.3, fontsize=8)
    return figure


def _draw_face(chart: Axes, one: Markings) -> None:
    frame, arrangement = one.found.placement.frame, one.core.arrangement
    low, size = (1e3 * values[1:] for values in whole_box(one.found.placement))
    if outline := outline_of(frame):
        y, z = low[0] + size[0] * outline.y_edges, low[1] + size[1] * outline.z_edges
        chart.pcolormesh(y, z, outline.cover.T, cmap=ListedColormap(["white", FACE]), vmin=0, vmax=1)
    else:
        chart.add_patch(Rectangle((low[0], low[1]), size[0], size[1], facecolor=FACE, edgecolor=INK, linewidth=0.8))
    for triangles, colour, width in ((one.gaps, GAP, 1.0), (one.found.open_sides, OPEN_SIDE, 3.0)):
        if len(triangles):
            seen = 1e3 * frame.local(coarsened(triangles).reshape(-1, 3))[:, 1:].reshape(-1, 3, 2)
            chart.add_collection(PolyCollection(list(seen), color=colour, linewidths=width))
    paths = 1e3 * one.paths[..., 1:]
    if arrangement.in_depth:  # passes that stand behind each other are drawn side by side, and named by their place
        across = arrangement.across_axis - 1
        paths[..., across] += 0.8 * size[across] / len(paths) * (midpoints(arrangement.bounds)[:, None] - 0.5)
    for lines in paths:
        _draw_passes(chart, lines, arrangement)
    chart.autoscale()
    chart.set_aspect("equal", "datalim")
    chart.locator_params(nbins=5)
    air, along, up = (direction_text(axis.tolist()) for axis in frame.axes)
    if len(frame.parts) > 1:
        chart.set(
            title=f"{shortened(one.core.name)}: {len(frame.parts)} parts, unfolded", xlabel="y, mm", ylabel="z, mm"
        )
    else:
        chart.set(
            title=f"{shortened(one.core.name)}: air along {air}", xlabel=f"mm along {along}", ylabel=f"mm along {up}"
        )


def _draw_passes(chart: Axes, lines: Array, arrangement: Arrangement) -> None:
    chart.plot(*lines.reshape(-1, 2).T, color=COOLANT, linewidth=0.8)
    _draw_arrows(chart, lines, COOLANT, 1.6)
    chart.plot(*lines[0, 0], "o", color=COOLANT)
    places = {1: ", at the back", len(lines): ", at the front"} if arrangement.in_depth and len(lines) > 1 else {}
    style: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 90 * arrangement.vertical, "zorder": 7}
    for number, line in enumerate(lines if len(lines) <= FEW else (), 1):
        y, z = line.mean(axis=0)
        chart.text(y, z, f"pass {number}{places.get(number, '')}", bbox={"fc": FACE, "lw": 0, "pad": 1}, **style)


def _zoom(chart: Axes, corners: Array) -> None:
    """Narrow a chart at true scale, until the cores' projected corners fill `FILLED` of its width or its height."""
    limits = floats([chart.get_xlim(), chart.get_ylim()])
    factor = np.max(np.ptp(corners, axis=0) / np.ptp(limits, axis=1)) / FILLED
    if factor < 1:
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        x, y = middle[:, None] + np.outer(factor * np.ptp(limits, axis=1), [-0.5, 0.5])
        chart.set(xlim=x, ylim=y)


def _draw_surfaces(chart: Axes, surfaces: list[Array], view: Array, colour: str) -> None:
    triangles = list(coarsened(np.concatenate(surfaces)) @ view.T)
    chart.add_collection(PolyCollection(triangles, facecolors=(colour, 0.55), lw=0, antialiaseds=False, zorder=2.6))


def _draw_arrows(chart: Axes, arrows: Array, colour: str, width: float) -> None:
    """Draw arrows, which have the axes (arrow, end, coordinate), as one artist. `width` is in points."""
    if len(arrows):
        starts, steps = arrows[:, 0].T, floats(arrows[:, 1] - arrows[:, 0]).T
        style: dict[str, Any] = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1,
            "units": "inches",
            "width": width / 72,
            "zorder": 5.2,
        }
        limits = chart.get_xlim(), chart.get_ylim()
        chart.quiver(*starts, *steps, color=colour, headwidth=4.5, **style)
        chart.set(xlim=limits[0], ylim=limits[1])


def _keys(markings: Sequence[Markings]) -> list[Artist]:
    keys: list[Artist] = [Line2D([], [], color=AIR, label="air"), Line2D([], [], color=COOLANT, label="coolant")]
    if any(len(one.found.open_sides) for one in markings):
        keys.append(Patch(color=OPEN_SIDE, label="open side"))
    if any(len(one.gaps) for one in markings):
        keys.append(Patch(color=GAP, label="leak path"))
    return keys
