"""The report of `reduce`, report.html, and its charts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hxfoam._version import __version__
from hxfoam.model.table import Table, in_words
from hxfoam.physics.numerics import Array
from hxfoam.report.drawing import BLUE, GREY, ORANGE, SERIES, panels, png
from hxfoam.report.page import templates
from hxfoam.results.keys.reduction import ReduceResult, SeriesRecord
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.reduce.balance import SIDES, Quantities
from hxfoam.workflows.reduce.display import FITTED_QUANTITIES, SHOWN_POINTS, fit_lines, tables
from hxfoam.workflows.reduce.points import SteadyPoints

# With more steady periods than this, their numbers would overlap in the chart of the log.
MAX_NUMBERED_PERIODS = 20


def render(log: Table, points: SteadyPoints, result: ReduceResult) -> str:
    """Return the report as HTML with embedded pictures."""
    page = templates().get_template("reduction.html")
    return page.render(
        result=result,
        log=log,
        log_picture=png(_log_figure, log, points) if points.periods else None,
        fit_picture=png(_correlations_figure if result["fits"] else _conductance_figure, points, result),
        tables=list(tables(result)),
        fits=list(fit_lines(result)),
        version=__version__,
    )


def _log_figure(log: Table, points: SteadyPoints) -> Figure:
    """Plot temperatures and flows against time, with the steady periods shaded."""
    figure, (temperature_chart, flow_chart) = panels(2, 3.6)
    time = log.values("time")
    for role, column in log.columns.items():
        if role.endswith("temperature"):
            temperature_chart.plot(
                time, column.values - ZERO_CELSIUS, lw=0.8, label=in_words(role.removesuffix("_temperature"))
            )
        elif role.endswith(("flow", "flux", "velocity")):
            flow_chart.plot(time, 100 * column.values / points.table.values(role).max(), lw=0.8, label=in_words(role))
    for chart, title in ((temperature_chart, "Temperatures, °C"), (flow_chart, "Flows, % of the highest point's")):
        for number, period in enumerate(points.periods[:SHOWN_POINTS], 1):
            start, end = time[period][[0, -1]]
            chart.axvspan(start, end, color=SERIES[1], alpha=0.15, lw=0)
            if len(points.periods) <= MAX_NUMBERED_PERIODS:
                chart.text((start + end) / 2, 0.01, number, ha="center", transform=chart.get_xaxis_transform())
        chart.margins(y=0.22)
        chart.set_title(title)
        chart.set_xlabel("Time, s")
        chart.legend(ncols=2, loc="upper center", fontsize=8)
    return figure


def _correlations_figure(points: SteadyPoints, result: ReduceResult) -> Figure:
    """Plot Nu, j and f against Re, each with its fitted power law."""
    figure, charts = panels(len(result["fits"]))
    for chart, (name, law) in zip(charts, result["fits"].items(), strict=True):
        _plot_points(chart, points, "reynolds", name)
        chart.set(title=FITTED_QUANTITIES[name], xlabel="Re")
        low, high = law["reynolds_range"]
        reynolds = np.geomspace(low, high)
        chart.plot(reynolds, law["C"] * reynolds ** law["n"], color=ORANGE)
    return figure


def _conductance_figure(points: SteadyPoints, result: ReduceResult) -> Figure:
    """Plot the measured UA against each flow, with the UA of the fitted series resistances at the same points."""
    figure, charts = panels(len(SIDES))
    for chart, side in zip(charts, SIDES, strict=True):
        flow = f"{side}_mass_flow"
        _plot_points(chart, points, flow, "ua")
        chart.set(title="UA, W/K", xlabel=f"{side.capitalize()} mass flow, kg/s")
        if series := result["series"]:
            chart.plot(points.quantities[flow], _fitted_ua(series, points.quantities), "x", color=ORANGE, zorder=3)
    return figure


def _plot_points(chart: Axes, points: SteadyPoints, x: str, y: str) -> None:
    quantities = points.quantities
    chart.errorbar(quantities[x], quantities[y], points.intervals.get(y), fmt="o", ms=4, color=BLUE, ecolor=GREY)


def _fitted_ua(series: SeriesRecord, quantities: Quantities) -> Array:
    """Return UA in W/K from the fitted resistances in series: 1/UA = R_wall + Σ 1/(C·ṁ^n)."""
    resistance = np.full(len(quantities["ua"]), series["wall_resistance_K_W"])
    for side, law in zip(SIDES, (series["air"], series["coolant"]), strict=True):
        if law:
            resistance += quantities[f"{side}_mass_flow"] ** -law["n"] / law["C_W_K"]
    return 1 / resistance
