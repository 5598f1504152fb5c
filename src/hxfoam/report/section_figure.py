"""The figure of a plane section through the air, with each field across the whole width of the page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hxfoam.measure.views.section import Section
from hxfoam.report.drawing import CHART_STEPS, INK, PICTURE_STEPS, WIDTH, colour_range
from hxfoam.report.field_figures import MARK_COLOUR, MapLayer, flow_layer, temperature_layer

# In inches: the least and greatest height of a picture, the room above it and below the last, and that at the sides.
HEIGHTS = 1.2, 3.4
ABOVE, BELOW, LEFT, RIGHT = 0.36, 0.5, 0.75, 0.85
PICTURE_WIDTH = WIDTH - LEFT - RIGHT


def _height(section: Section) -> float:
    length, height = np.ptp(section.window, axis=0)
    return float(np.clip(PICTURE_WIDTH * height / length, *HEIGHTS))


def stretch(section: Section) -> float:
    """Return the ratio of the figure's horizontal scale to its vertical scale."""
    length, height = np.ptp(section.window, axis=0)
    return float(PICTURE_WIDTH / length * height / _height(section))


def section_figure(section: Section) -> Figure:
    """Draw temperature and speed with streamlines, and pressure. A field that is uniform is left out."""
    temperature = temperature_layer("Air temperature", section.temperature)
    speed = flow_layer("Air speed", section.speed, "m/s")
    pressure = MapLayer("Pressure above ambient", section.pressure, "Pa", "cividis", least_span=0.5)
    layers = [layer for layer in (temperature, speed, pressure) if layer.varies] or [temperature]
    height = _height(section)
    total = len(layers) * (height + ABOVE) + BELOW
    figure = Figure(figsize=(WIDTH, total))
    for index, layer in enumerate(layers):
        bottom = 1 - (index + 1) * (height + ABOVE) / total
        chart = figure.add_axes((LEFT / WIDTH, bottom, PICTURE_WIDTH / WIDTH, height / total))
        scale = figure.add_axes((1 - (RIGHT - 0.1) / WIDTH, bottom, 0.12 / WIDTH, height / total))
        _draw_field(chart, scale, section, layer)
        chart.xaxis.set_visible(layer is layers[-1])
        if layer is not pressure:
            _draw_streamlines(chart, section)
    return figure


def _draw_streamlines(chart: Axes, section: Section) -> None:
    """Draw white streamlines with a dark edge, which show on any colour. They are one line with gaps, for speed."""
    x, y = np.pad(section.streamlines * 1e3, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    for colour, width in (((INK, 0.35), 1.3), ("white", 0.6)):
        chart.plot(x, y, color=colour, linewidth=width, solid_capstyle="butt", scalex=False, scaley=False)


def _draw_field(chart: Axes, scale: Axes, section: Section, layer: MapLayer) -> None:
    limits = colour_range(layer.values, layer.least_span)
    image = PolyCollection(section.triangles * 1e3, array=layer.values, cmap=layer.colours, antialiaseds=False)  # type: ignore[arg-type]
    image.set_clim(**limits)
    chart.add_collection(image, autolim=False)
    chart.add_collection(LineCollection(list(section.outlines * 1e3), colors=MARK_COLOUR, linewidths=1.2, zorder=3))
    low, high = section.window * 1e3
    chart.set(
        title=f"{layer.title}, {layer.unit}", xlabel=f"{section.labels[0]}, mm", ylabel=f"{section.labels[1]}, mm"
    )
    chart.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    chart.locator_params("x", nbins=CHART_STEPS)
    chart.locator_params("y", nbins=PICTURE_STEPS)
    ticks = MaxNLocator(PICTURE_STEPS + 1, steps=[1, 2, 5, 10], min_n_ticks=3)
    bar = chart.figure.colorbar(image, cax=scale, ticks=ticks)
    bar.outline.set_visible(False)
    bar.ax.xaxis.set_visible(False)
