"""The chart of a solver's residuals and continuity errors against iteration."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hxfoam.report.drawing import CHART_STEPS, ORANGE, SERIES, WIDTH, panels
from hxfoam.results.curves import Line
from hxfoam.results.residual_curves import ResidualCurves

COLOURS = (*SERIES, ORANGE)
LINE_STYLES = ("-", "--", ":")  # for the further curves, once all colours are used
MAX_CURVES = len(COLOURS) * len(LINE_STYLES)
LABEL_LENGTH = 30  # characters
# In inches: the height of the figure without its legends, that of a row of a legend, and the width of a legend's entry
# without its label and for each character of that.
CHART_HEIGHT = 2.7
LEGEND_ROW_HEIGHT = 0.18
ENTRY_WIDTH, CHARACTER_WIDTH = 0.5, 0.06


def residual_figure(curves: ResidualCurves) -> Figure:
    """Draw the residuals, and beside them the continuity errors if the solver printed any."""
    charts = {"Initial residuals": curves.residuals}
    if curves.continuity:
        charts["Continuity errors"] = curves.continuity
    chart_width = 0.85 * WIDTH / len(charts)
    labelled = [list(lines.items())[:MAX_CURVES] for lines in charts.values()]
    columns = [_legend_columns([label for label, _ in lines], chart_width) for lines in labelled]
    rows = max(math.ceil(len(lines) / count) for lines, count in zip(labelled, columns, strict=True))
    legend_height = LEGEND_ROW_HEIGHT * rows + 0.1
    height = CHART_HEIGHT + legend_height
    figure, axes = panels(len(charts), height)
    for chart, title, lines, count in zip(axes, charts, labelled, columns, strict=True):
        left, bottom, width, chart_height = chart.get_position().bounds
        chart.set_position((left, bottom + legend_height / height, width, chart_height - legend_height / height))
        _draw_logarithmic(chart, lines)
        chart.set(title=title, xlabel="iteration")
        corner = left - 0.01, legend_height / height
        chart.legend(
            loc="upper left",
            bbox_to_anchor=corner,
            bbox_transform=figure.transFigure,
            ncols=count,
            fontsize=8,
            columnspacing=1,
            borderaxespad=0,
        )
    return figure


def _legend_columns(labels: list[str], chart_width: float) -> int:
    """Return how many entries of a legend fit side by side below a chart of this width in inches."""
    longest = min(max(map(len, labels)), LABEL_LENGTH)
    return max(int(chart_width / (ENTRY_WIDTH + CHARACTER_WIDTH * longest)), 1)


def _draw_logarithmic(chart: Axes, lines: list[tuple[str, Line]]) -> None:
    """Draw the exponents of the values on a linear axis, which is quicker than a logarithmic one. Zeros leave gaps."""
    for index, (label, line) in enumerate(lines):
        style, colour = divmod(index, len(COLOURS))
        exponents = np.log10(np.where(line.y > 0, line.y, np.nan))
        chart.plot(
            line.x, exponents, LINE_STYLES[style], color=COLOURS[colour], linewidth=1, label=label[:LABEL_LENGTH]
        )
    low, high = chart.get_ylim()
    chart.set(xlim=0, ylim=(math.floor(low), max(high, math.floor(low) + 1)))
    chart.xaxis.set_major_locator(MaxNLocator(CHART_STEPS, integer=True, steps=[1, 2, 5, 10]))
    chart.yaxis.set_major_locator(MaxNLocator(CHART_STEPS, integer=True))
    chart.yaxis.set_major_formatter(lambda exponent, _: f"1e{exponent:.0f}")
