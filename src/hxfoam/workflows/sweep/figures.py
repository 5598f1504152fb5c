"""The charts of a sweep's report: results by named point, curves, parity plots and face maps."""

import itertools
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hxfoam.physics.numerics import Array, floats
from hxfoam.report.drawing import BLUE, GREY, ORANGE, SERIES, WIDTH, colour_range, panels, scaling
from hxfoam.report.outcome_text import SHOWN
from hxfoam.results.keys.sweep import SweepRow
from hxfoam.results.maps import FaceMap
from hxfoam.results.outcome import MARGIN, Figures
from hxfoam.workflows.sweep.points import number_and_unit

T = TypeVar("T")
RED = "#b3261e"
LEGEND_COLUMNS = 6
MAX_LEGEND = 24  # beyond this many cores or groups, the markers repeat and no legend is drawn
# By result key, the chart's title and the factor that converts the value to the title's unit.
QUANTITIES = {
    "margin_K": ("Margin, K", 1.0),
    "duty_W": ("Duty, kW", 1e-3),
    "air_dp_Pa": ("Air Δp, Pa", 1.0),
    "coolant_inlet_C": ("Coolant inlet, °C", 1.0),
    "air_inlet_C": ("Air inlet, °C", 1.0),
    "air_mass_flow_kg_s": ("Air flow, kg/s", 1.0),
    "air_outlet_C": ("Air outlet, °C", 1.0),
    "coolant_outlet_C": ("Coolant outlet, °C", 1.0),
    "effectiveness": ("Effectiveness", 1.0),
}


@dataclass(frozen=True, eq=False)
class SweepCurves:
    """How the points of a sweep are arranged into curves."""

    label: str  # of the x axis
    x: Array  # the x value of each row
    series: dict[str, list[int]]  # the row indices of each curve, by its label
    joined: bool  # whether lines join the points
    left_out: int = 0  # how many curves are not drawn


@dataclass(frozen=True)
class ChartedPoint:
    """A point's line in the chart of named points."""

    label: str
    units: dict[str, Figures]  # by core or group


@dataclass(frozen=True, eq=False)
class LabelledFaceMap:
    """A core's face map at one point of the sweep."""

    label: str
    map: FaceMap


def evenly_spaced(items: Sequence[T], limit: int) -> list[T]:
    """Return at most `limit` of the items, evenly spaced from the first to the last."""
    return [items[i] for i in np.linspace(0, len(items) - 1, min(limit, len(items))).round().astype(int)]


def shortened(text: str, limit: int = 44) -> str:
    """Return text for a chart, cut to `limit` characters."""
    text = "".join(c if c.isprintable() and ord(c) < 0x2300 else "?" for c in text)  # the font lacks the others
    return text if len(text) <= limit else text[: limit - 1] + "…"


def _brief(key: str) -> str:
    return key.removeprefix("cores.")


def _legend(label: str) -> str:
    return shortened(re.sub(r"\d+\.\d{6,}", lambda number: f"{float(number[0]):.4g}", label), 70)


def column(rows: list[SweepRow], core: str, model: str, quantity: str) -> Array:
    """Return one quantity of a core and model for all rows, in the unit of its chart."""
    key = f"{core}.{model}.{quantity}"
    return floats([row.get(key) for row in rows]) * QUANTITIES[quantity][1]


def arrange_curves(keys: list[str], rows: list[SweepRow]) -> SweepCurves:
    """Arrange the rows along the numeric key with most values, with a curve for each combination of the others."""
    levels = {key: {text: number_and_unit(text) for text in {row[key] for row in rows}} for key in keys}
    units = {key: {q and q[1] for q in quantities.values()} for key, quantities in levels.items()}
    numeric = [key for key in keys if len(levels[key]) > 1 and len(units[key]) == 1 and None not in units[key]]
    if not numeric:
        return SweepCurves("Point", np.arange(1, len(rows) + 1), {"": list(range(len(rows)))}, False)
    x_key = max(numeric, key=lambda key: len(levels[key]))
    x = floats([(levels[x_key][row[x_key]] or (0,))[0] for row in rows])
    others = [key for key in keys if key != x_key and len(levels[key]) > 1]
    series = defaultdict(list)
    for index, row in enumerate(rows):
        series[", ".join(f"{_brief(key)} = {row[key]}" for key in others)].append(index)
    label = ", ".join(filter(None, (_brief(x_key), units[x_key].pop())))
    if len(series) > len(rows) / 2:
        return SweepCurves(label, x, {"": list(range(len(rows)))}, False)
    shown = {name: sorted(series[name], key=x.__getitem__) for name in evenly_spaced(list(series), len(SERIES))}
    return SweepCurves(label, x, shown, True, len(series) - len(shown))


def _varies(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size and np.ptp(known) > 1e-5 * np.abs(known).max())


def point_figure(points: list[ChartedPoint], keys: list[str]) -> Figure:
    """Plot each figure in a chart of its own, with a line for each point and a marker for each core or group."""
    units = list(dict.fromkeys(name for point in points for name in point.units))
    labels = [shortened(point.label, 32) for point in points]
    legend_height = 0.2 * math.ceil(len(units) / LEGEND_COLUMNS) + 0.1 if 1 < len(units) <= MAX_LEGEND else 0
    height = 0.24 * len(points) + 0.8 + legend_height
    figure = Figure(figsize=(WIDTH, height))
    left = (0.25 + 0.075 * max(map(len, labels))) / WIDTH
    margins = {"left": left, "right": 0.98, "bottom": (0.3 + legend_height) / height, "top": 1 - 0.3 / height}
    charts = figure.subplots(1, len(keys), sharey=True, squeeze=False, gridspec_kw=margins | {"wspace": 0.14})[0]
    styles = itertools.cycle((colour, marker) for marker in "osD^" for colour in SERIES)
    for name, (colour, marker) in zip(units, styles, strict=False):
        for chart, key in zip(charts, keys, strict=True):
            values = floats([point.units[name].values.get(key) if name in point.units else None for point in points])
            style = {"color": colour, "marker": marker, "markersize": 6, "alpha": 0.85, "linestyle": ""}
            chart.plot(values * SHOWN[key].factor, range(len(points)), label=shortened(name, 16), **style)
    for chart, key in zip(charts, keys, strict=True):
        chart.set_title(SHOWN[key].heading)
        chart.margins(x=0.1)
        chart.locator_params("x", nbins=4)
        chart.grid(color="#e6eaee", linewidth=0.7)
        chart.tick_params("y", length=0)
        if key == MARGIN:
            _mark_the_limit(chart)
    charts[0].set(yticks=range(len(points)), yticklabels=labels, ylim=(len(points) - 0.5, -0.5))
    if legend_height:
        figure.legend(*charts[0].get_legend_handles_labels(), loc="lower center", ncols=LEGEND_COLUMNS)
    return figure


def _mark_the_limit(chart: Axes) -> None:
    """Draw the line of zero margin, and shade the side on which the limit is exceeded."""
    low, high = chart.get_xlim()
    room = 0.06 * (max(high, 0) - min(low, 0))
    low, high = min(low, -room), max(high, room)
    chart.axvspan(low, 0, color=RED, alpha=0.07, linewidth=0)
    chart.axvline(0, color=RED, linewidth=1)
    chart.set_xlim(low, high)


def curve_figure(curves: SweepCurves, rows: list[SweepRow], core: str, model: str, given: set[str]) -> Figure:
    """Plot up to six quantities that vary over the sweep, except those that were `given`.

    The analytic model is drawn in grey for comparison.
    """
    values = {name: column(rows, core, model, name) for name in QUANTITIES}
    varying = [name for name in values if name not in given and _varies(values[name])]
    names = varying[:6] or ["duty_W"]
    count = min(len(names), 3)
    chart_rows = math.ceil(len(names) / 3)
    legend_height = 0.2 * ((len(curves.series) + 1) // 2) + 0.1 if len(curves.series) > 1 else 0
    height = 2.6 * chart_rows + legend_height
    figure = Figure(figsize=(WIDTH, height))
    margins = {"left": 0.07, "right": 0.98, "bottom": (0.5 + legend_height) / height, "top": 1 - 0.3 / height}
    grid = figure.add_gridspec(chart_rows, count, wspace=0.33, hspace=0.48, **margins)
    for place, name in enumerate(names):
        chart = figure.add_subplot(grid[divmod(place, count)])
        analytic = column(rows, core, "analytic", name)
        for colour, (label, indices) in zip(SERIES, curves.series.items(), strict=False):
            dense_marker = "" if curves.joined else "."
            marker = "o" if len(indices) <= 30 else dense_marker
            line = "-" if curves.joined else ""
            chart.plot(
                curves.x[indices],
                values[name][indices],
                color=colour,
                ls=line,
                marker=marker,
                ms=4,
                label=_legend(label),
            )
            chart.plot(curves.x[indices], analytic[indices], ":" if curves.joined else "_", color=GREY, linewidth=1)
        if name == MARGIN:
            chart.axhline(0, color=RED, linewidth=1)
        chart.set(title=QUANTITIES[name][0], xlabel=shortened(curves.label))
        chart.locator_params(nbins=5)
        chart.locator_params("x", nbins=8, integer=curves.label == "Point")
        chart.grid(color="#e6eaee", linewidth=0.7)
    if legend_height:
        figure.legend(*chart.get_legend_handles_labels(), loc="lower center", ncols=2)
    return figure


def parity_figure(rows: list[SweepRow], core: str, model: str, is_duty_given: bool) -> Figure:
    """Plot the duty and air Δp of `model` against those of the simpler models, and the difference in duty.

    Where the duty is given, the coolant's inlet temperature takes its place.
    """
    figure, charts = panels(3, 2.9)
    references = {"analytic": BLUE} | ({"elements": ORANGE} if model == "cfd" else {})
    size = 6 if len(rows) < 200 else 2
    thermal = "coolant_inlet_C" if is_duty_given else "duty_W"
    for (reference, colour), marker in zip(references.items(), "o+", strict=False):
        style = {"linestyle": "", "marker": marker, "markersize": size, "color": colour, "label": reference}
        for chart, name in zip(charts, (thermal, "air_dp_Pa"), strict=False):
            reference_values = column(rows, core, reference, name)
            model_values = column(rows, core, model, name)
            ends = [np.nanmin([reference_values, model_values]), np.nanmax([reference_values, model_values])]
            chart.plot(ends, ends, color=GREY, linewidth=0.8, zorder=3)
            chart.plot(reference_values, model_values, **style)
            chart.set(title=QUANTITIES[name][0], xlabel=" or ".join(references))
            if name == "coolant_inlet_C":
                charts[2].plot(reference_values, model_values - reference_values, **style)
            elif name == "duty_W":
                nonzero = np.where(np.abs(reference_values) > 1e-6, reference_values, np.nan)
                charts[2].plot(reference_values, 100 * (model_values / nonzero - 1), **style)
    charts[0].set_ylabel(model)
    charts[2].set(title="Difference, K" if is_duty_given else "Difference in duty, %", xlabel=QUANTITIES[thermal][0])
    for chart in charts:
        chart.locator_params(nbins=5)
    if len(references) > 1:
        charts[0].legend()
    return figure


@dataclass(frozen=True)
class _MapQuantity:
    """One quantity of the face maps, which is drawn as a row of pictures."""

    title: str
    field: str
    colours: str
    min_span: float  # the smallest range of the colour scale

    def varies(self, faces: list[LabelledFaceMap]) -> bool:
        return any(np.nanstd(face.map.fields[self.field]) > 0.02 * self.min_span for face in faces)


INLET_LAYERS = (
    _MapQuantity("Mass flux, kg/(m²·s)", "air_mass_flux_kg_m2s", "viridis", min_span=0.05),
    _MapQuantity("Air inlet, °C", "air_inlet_C", "inferno", min_span=0.5),
)
OUTLET_LAYER = _MapQuantity("Air outlet, °C", "air_outlet_C", "inferno", min_span=0.5)


def map_figure(faces: list[LabelledFaceMap]) -> Figure:
    """Draw the face maps, with a column for each point and one colour scale a row. Uniform inlet maps are left out."""
    layers = [*(layer for layer in INLET_LAYERS if layer.varies(faces)), OUTLET_LAYER]
    aspect = max(np.ptp(face.map.z_edges_m) / np.ptp(face.map.y_edges_m) for face in faces)
    step = min(8.0 / len(faces), 2.0)  # this and the lengths below are in inches
    map_width = 0.92 * step
    map_height = float(np.clip(map_width * aspect, 0.7, 2.2))
    height = len(layers) * (map_height + 0.7)
    figure = Figure(figsize=(WIDTH, height))
    for line, layer in enumerate(layers):
        bottom = 1 - (line * (map_height + 0.7) + map_height + 0.3) / height
        fields = [face.map.fields[layer.field] for face in faces]
        scale = colour_range(np.concatenate([values[np.isfinite(values)] for values in fields]), layer.min_span)
        for place, (face, values) in enumerate(zip(faces, fields, strict=True)):
            chart = figure.add_axes(((0.1 + place * step) / WIDTH, bottom, map_width / WIDTH, map_height / height))
            image = chart.pcolormesh(face.map.y_edges_m, face.map.z_edges_m, values.T, cmap=layer.colours)
            image.set_clim(**scale)
            label = textwrap.fill(shortened(face.label), int(13 * step), max_lines=2, placeholder="…")
            chart.set(xticks=[], yticks=[], xlabel=label, frame_on=False, aspect=scaling(aspect))
        figure.text(0.1 / WIDTH, bottom + (map_height + 0.08) / height, layer.title, size=10)
        bar = figure.add_axes(((0.15 + len(faces) * step) / WIDTH, bottom, 0.013, map_height / height))
        figure.colorbar(image, cax=bar).outline.set_visible(False)
    return figure
