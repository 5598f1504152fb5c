"""Maps of the fields on a core's face."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hxfoam.exchangers.face import FaceResult, Inflow
from hxfoam.model.core import Core
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, midpoints
from hxfoam.report.drawing import PICTURE_STEPS, WIDTH, add_scale, colour_range, scaling
from hxfoam.units import ZERO_CELSIUS

COLUMNS = 3
COOLANT_TITLE = "Coolant temperature"
UNIFORM_SPAN = 0.2  # a field that spans less than this fraction of its narrowest colour scale shows no pattern
MARK_COLOUR = "#35d0ba"  # for arrows and outlines; none of the colour maps used here contains it
# In inches: a picture's width, the least and greatest height, and the room for text in a row and above it.
PICTURE_WIDTH = 1.9
PICTURE_HEIGHTS = 0.9, 3.0
TEXT_HEIGHT, TITLE_HEIGHT = 0.85, 0.33
# As fractions of the figure's width: the left margin, and the step from one column to the next.
LEFT, COLUMN_STEP = 0.07, 0.32


@dataclass(frozen=True, eq=False)
class MapLayer:
    """One field to draw as a map."""

    title: str
    values: Array
    unit: str
    colours: str  # the name of a colour map
    least_span: float  # the narrowest range of the colour scale

    @property
    def varies(self) -> bool:
        return bool(np.ptp(self.values) > UNIFORM_SPAN * self.least_span)


def temperature_layer(title: str, kelvin: Array) -> MapLayer:
    return MapLayer(title, kelvin - ZERO_CELSIUS, "°C", "inferno", least_span=0.5)


def flow_layer(title: str, values: Array, unit: str) -> MapLayer:
    return MapLayer(title, values, unit, "viridis", least_span=0.05 * values.max())


def _map_grid(count: int, aspect: float) -> tuple[Figure, list[Any]]:
    """Return a figure with rows of maps of this height over width, each with room for its colour bar."""
    height = float(np.clip(PICTURE_WIDTH * aspect, *PICTURE_HEIGHTS))
    total = math.ceil(count / COLUMNS) * (height + TEXT_HEIGHT)
    figure = Figure(figsize=(WIDTH, total))
    charts = []
    for index in range(count):
        row, column = divmod(index, COLUMNS)
        bottom = 1 - (row * (height + TEXT_HEIGHT) + height + TITLE_HEIGHT) / total
        chart = figure.add_axes((LEFT + COLUMN_STEP * column, bottom, PICTURE_WIDTH / WIDTH, height / total))
        chart.locator_params(nbins=PICTURE_STEPS)
        chart.yaxis.set_visible(column == 0)  # the maps of a row share one vertical axis
        charts.append(chart)
    return figure, charts


def _heat_layers(face: FaceResult) -> list[MapLayer]:
    """Return the air's outlet temperature, the coolant's temperature if it is known, and the heat flux."""
    layers = [temperature_layer("Air outlet temperature", face.air_outlet)]
    if face.coolant is not None:
        layers.append(temperature_layer(COOLANT_TITLE, face.coolant))
    kilowatts = face.heat_flux / 1e3
    least_span = 0.02 * np.abs(kilowatts).max() + 0.01
    return [*layers, MapLayer("Heat flux through the face", kilowatts, "kW/m²", "magma", least_span)]


def edges_in_mm(inflow: Inflow, corner: Array) -> tuple[Array, Array]:
    """Return the y and z edges of a face's cells in mm, for a face whose lowest corner is `corner`."""
    return (inflow.y_edges + corner[1]) * 1e3, (inflow.z_edges + corner[2]) * 1e3


def _draw_maps(inflow: Inflow, corner: Array, layers: list[MapLayer]) -> tuple[Figure, list[Any]]:
    y, z = edges_in_mm(inflow, corner)
    aspect = np.ptp(z) / np.ptp(y)
    inside = inflow.areas > 0
    figure, charts = _map_grid(len(layers), aspect)
    for chart, layer in zip(charts, layers, strict=True):
        limits = colour_range(layer.values[inside], layer.least_span)
        image = chart.pcolormesh(y, z, np.where(inside, layer.values, np.nan).T, cmap=layer.colours, **limits)
        chart.set(title=layer.title, xlabel="y, mm", aspect=scaling(aspect))
        add_scale(figure, chart, image, layer.unit)
    for chart in charts[::COLUMNS]:
        chart.set_ylabel("z, mm")
    return figure, charts


def face_layers(face: FaceResult, air: Fluid) -> list[MapLayer]:
    """Return the fields of a core's face that are not uniform."""
    layers = [
        flow_layer("Air inlet velocity", face.inflow.velocity(air), "m/s"),
        temperature_layer("Air inlet temperature", face.inflow.temperature),
        *_heat_layers(face),
    ]
    return [layer for layer in layers if replace(layer, values=layer.values[face.inflow.areas > 0]).varies]


def face_figure(face: FaceResult, core: Core, layers: list[MapLayer]) -> Figure:
    """Draw the maps of a core's face, with the coolant's direction on its temperature map, or else on the last map."""
    figure, charts = _draw_maps(face.inflow, core.box.low, layers)
    titles = [layer.title for layer in layers]
    draw_passes(charts[titles.index(COOLANT_TITLE) if COOLANT_TITLE in titles else -1], core)
    return figure


def zone_figure(face: FaceResult, heated: bool) -> Figure:
    """Draw the face of a zone in an external case. Temperatures are drawn only if it is `heated`."""
    layers = [flow_layer("Mass flux", face.inflow.mass_flux, "kg/(m²·s)")]
    if heated:
        layers += [temperature_layer("Air inlet temperature", face.inflow.temperature), *_heat_layers(face)]
    figure, _ = _draw_maps(face.inflow, np.zeros(3), layers)
    return figure


def draw_passes(chart: Any, core: Core) -> None:
    """Draw an arrow in the direction of each coolant pass."""
    arrangement = core.arrangement
    slabs = core.slabs if core.has_passes_in_slabs or len(arrangement.pass_fractions) == 1 else (0.0, 1.0)
    middles = [
        (index, low + (1 - middle if slab % 2 else middle) * (high - low))
        for slab, (low, high) in enumerate(pairwise(slabs))
        for index, middle in enumerate([] if arrangement.in_depth else midpoints(arrangement.bounds))
    ]
    for index, middle in middles:
        is_reversed = index % 2 != arrangement.vertical
        ends = (0.65, 0.35) if is_reversed else (0.35, 0.65)
        tail, head = ((middle, end) if arrangement.vertical else (end, middle) for end in ends)
        chart.annotate(
            "", head, tail, "axes fraction", arrowprops={"arrowstyle": "->", "color": MARK_COLOUR, "linewidth": 1.5}
        )
