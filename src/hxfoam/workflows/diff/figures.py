"""The difference maps in the report of `diff`."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hxfoam.report.drawing import GREY, WIDTH, scaling
from hxfoam.results.maps import FaceMap
from hxfoam.workflows.sweep.figures import shortened

# In inches: the step from one map to the next, a map's width, and the room for text above and below it.
COLUMN_STEP = WIDTH / 4
MAP_WIDTH = 1.45
TEXT_HEIGHT = 0.7


@dataclass(frozen=True)
class _Layer:
    """One field, which is drawn as a column of maps."""

    title: str
    field: str
    least_reach: float  # the scale reaches at least this far from zero, so that round-off shows no pattern
    factor: float = 1.0


LAYERS = (
    _Layer("Mass flux, kg/(m²·s)", "air_mass_flux_kg_m2s", 0.02),
    _Layer("Air inlet, K", "air_inlet_C", 0.2),
    _Layer("Air outlet, K", "air_outlet_C", 0.2),
    _Layer("Heat flux, kW/m²", "heat_flux_W_m2", 0.1, factor=1e-3),
)


def difference_figure(faces: dict[str, FaceMap]) -> Figure:
    """Draw a row of difference maps for each core. Each scale is centred on zero: red is more, and blue is less."""
    aspects = [float(np.ptp(face.z_edges_m) / np.ptp(face.y_edges_m)) for face in faces.values()]
    heights = np.clip(MAP_WIDTH * np.array(aspects), 0.7, 1.9)
    total = float(np.sum(heights + TEXT_HEIGHT))
    figure = Figure(figsize=(WIDTH, total))
    top = total
    for (name, face), aspect, height in zip(faces.items(), aspects, heights, strict=True):
        figure.text(0.1 / WIDTH, (top - 0.2) / total, shortened(name), size=10, weight="bold")
        top -= height + TEXT_HEIGHT
        for place, layer in enumerate(LAYERS):
            left = 0.1 + place * COLUMN_STEP
            values = face.fields[layer.field] * layer.factor
            reach = float(np.max(np.abs(values[np.isfinite(values)]), initial=layer.least_reach))
            chart = figure.add_axes((left / WIDTH, (top + 0.15) / total, MAP_WIDTH / WIDTH, height / total))
            image = chart.pcolormesh(face.y_edges_m, face.z_edges_m, values.T, cmap="RdBu_r", vmin=-reach, vmax=reach)
            chart.set(xticks=[], yticks=[], aspect=scaling(aspect), anchor="NW", facecolor=GREY)
            chart.set_title(layer.title, size=9)
            chart.spines[:].set_visible(True)
            scale = figure.add_axes(((left + MAP_WIDTH + 0.07) / WIDTH, (top + 0.15) / total, 0.011, height / total))
            figure.colorbar(image, cax=scale, ticks=MaxNLocator(4, symmetric=True)).outline.set_visible(False)
    return figure
