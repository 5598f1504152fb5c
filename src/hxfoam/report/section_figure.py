"""The figure of a plane section through the air, and the parts that the plan shares with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from hxfoam.measure.views.section import Section
from hxfoam.physics.numerics import Array
from hxfoam.report.drawing import CHART_STEPS, INK, PICTURE_STEPS, WIDTH, colour_range
from hxfoam.report.field_figures import MARK_COLOUR, MapLayer, flow_layer, temperature_layer
from hxfoam.report.labels import Labels, shortened

# In inches: the least and greatest height of a picture, the room above it and below the last, and that at the sides.
LEAST_HEIGHT, GREATEST_HEIGHT = 1.2, 3.4
ABOVE, BELOW, LEFT, RIGHT = 0.36, 0.5, 0.75, 0.85
PICTURE_WIDTH = WIDTH - LEFT - RIGHT
LEAST_WIDTH = 0.5 * PICTURE_WIDTH  # a picture that would be narrower at true scale is stretched to this
IN_METRES = 5.0  # a picture of more metres than this has its axes in m, and a smaller one in mm
FAN_COLOUR = "#1e90ff"
_HALO = {"path_effects": [withStroke(linewidth=3.0, foreground="white")], "solid_capstyle": "butt"}
_LINE_STYLES: dict[str, dict[str, Any]] = {
    "core": {"color": MARK_COLOUR, "linewidth": 1.2, "zorder": 3},
    "wall": {"color": INK, "linewidth": 1.5, "zorder": 4, **_HALO},
    "other baffle": {"color": "#8d99a6", "linewidth": 1.5, "zorder": 4, **_HALO},
    "fan": {"color": FAN_COLOUR, "linewidth": 3.0, "zorder": 5, "solid_capstyle": "butt"},
}


@dataclass(frozen=True, eq=False)
class SectionPictures:
    """A figure with `count` pictures of one section, one below another."""

    section: Section
    count: int
    greatest_height: float = GREATEST_HEIGHT

    @property
    def per_metre(self) -> float:
        """The axes' units in a metre."""
        return 1.0 if np.ptp(self.section.window, axis=0).max() > IN_METRES else 1e3

    @cached_property
    def _size(self) -> tuple[float, float]:
        """A picture's width and height in inches: to scale, unless that leaves only a strip."""
        length, height = np.ptp(self.section.window, axis=0)
        shown_height = float(np.clip(PICTURE_WIDTH * height / length, LEAST_HEIGHT, self.greatest_height))
        return float(np.clip(shown_height * length / height, LEAST_WIDTH, PICTURE_WIDTH)), shown_height

    @cached_property
    def figure(self) -> Figure:
        return Figure(figsize=(WIDTH, self.count * (self._size[1] + ABOVE) + BELOW))

    def draw(self, index: int, layer: MapLayer, limits: dict[str, float]) -> Axes:
        """Draw a field with its colour bar, and the cores, walls and fans on it. Return its chart."""
        chart = self.chart(index)
        place = chart.get_position()
        scale = self.figure.add_axes((place.x1 + 0.1 / WIDTH, place.y0, 0.12 / WIDTH, place.height))
        triangles: Any = self.section.triangles * self.per_metre
        image = PolyCollection(triangles, array=layer.values, cmap=layer.colours, antialiaseds=False)
        image.set_clim(**limits)
        chart.add_collection(image, autolim=False)
        ticks = MaxNLocator(PICTURE_STEPS + 1, steps=[1, 2, 5, 10], min_n_ticks=3)
        beyond = int(layer.values.min() < limits["vmin"]) + 2 * int(layer.values.max() > limits["vmax"])
        bar = self.figure.colorbar(image, cax=scale, ticks=ticks, extend=("neither", "min", "max", "both")[beyond])
        bar.outline.set_visible(False)
        bar.ax.xaxis.set_visible(False)
        chart.set_title(f"{layer.title}, {layer.unit}")
        return chart

    def chart(self, index: int) -> Axes:
        """Add a picture with the cores, walls and fans, but without a field."""
        width, height = self._size
        total = self.figure.get_figheight()
        left = LEFT + (PICTURE_WIDTH - width) / 2
        bottom = 1 - (index + 1) * (height + ABOVE) / total
        chart = self.figure.add_axes((left / WIDTH, bottom, width / WIDTH, height / total))
        chart.xaxis.set_visible(index == self.count - 1)
        self._set_axes(chart)
        for kind, segments in self._lines.items():
            self.plot(chart, segments, **_LINE_STYLES[kind])
        return chart

    @property
    def _lines(self) -> dict[str, Array]:
        section = self.section
        lines = {"core": section.outlines, "wall": section.walls, "other baffle": section.baffles, "fan": section.fans}
        return {kind: segments for kind, segments in lines.items() if len(segments)}

    def _set_axes(self, chart: Axes) -> None:
        section = self.section
        low, high = section.window * self.per_metre
        unit = "m" if self.per_metre == 1 else "mm"
        across, up = self._size / (high - low)
        note = f" (at {across / up:.2g} times the vertical scale)" if abs(across / up - 1) > 0.05 else ""
        chart.set(xlabel=f"{section.labels[0]}, {unit}{note}", ylabel=f"{section.labels[1]}, {unit}")
        chart.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]) if section.is_inverted else (low[1], high[1]))
        chart.locator_params("x", nbins=CHART_STEPS)
        chart.locator_params("y", nbins=PICTURE_STEPS)

    def plot(self, chart: Axes, segments: Array, **style: Any) -> None:
        """Draw segments as one line with gaps, for speed."""
        x, y = np.pad(segments * self.per_metre, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        chart.plot(x, y, scalex=False, scaley=False, **style)

    def draw_streamlines(self, chart: Axes) -> None:
        """Draw white streamlines with a dark edge, which show on any colour."""
        for colour, width in (((INK, 0.35), 1.2), (("white", 0.8), 0.5)):
            self.plot(chart, self.section.streamlines, color=colour, linewidth=width, solid_capstyle="butt")

    def draw_legend(self) -> None:
        """Name the kinds of line in the upper right corner."""
        keys = [Line2D([], [], label=kind, **_LINE_STYLES[kind]) for kind in self._lines]
        if keys:
            self.figure.legend(handles=keys, loc="upper right", ncols=len(keys), borderaxespad=0.3, fontsize=8)


def section_figure(section: Section) -> Figure:
    """Draw temperature and speed with streamlines, and pressure. A field that is uniform is left out.

    The first picture has the names of the cores and fans.
    """
    temperature = temperature_layer("Air temperature", section.temperature)
    speed = flow_layer("Air speed", section.speed, "m/s")
    pressure = MapLayer("Pressure above ambient", section.pressure, "Pa", "cividis", least_span=0.5)
    layers = [layer for layer in (temperature, speed, pressure) if layer.varies] or [temperature]
    pictures = SectionPictures(section, len(layers))
    for index, layer in enumerate(layers):
        chart = pictures.draw(index, layer, colour_range(layer.values, layer.least_span))
        if layer is not pressure:
            pictures.draw_streamlines(chart)
        if index == 0:
            labels = Labels(chart)
            for name, point in zip(section.names, section.name_points, strict=True):
                labels.add(point * pictures.per_metre, shortened(name), beside=True)
    pictures.draw_legend()
    return pictures.figure
