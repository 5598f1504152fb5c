"""Charts of a core's data with its operating point, of the fan, and of the solver's convergence."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from hxfoam.report.drawing import BLUE, GREY, ORANGE, SERIES, panels
from hxfoam.results.curves import FanCurves, HeatCurves, Line, MonitorConvergence, PressureDropCurve
from hxfoam.results.keys.geometry import CorrelationRecord

MAX_POINTS = 2000  # in one curve; a longer one is thinned out
SMALLEST_DIFFERENCE = 1e-9  # the lower end of the logarithmic scale of convergence


def _draw(chart: Axes, line: Line, colour: str, **style: Any) -> None:
    step = 1 + len(line.x) // MAX_POINTS
    chart.plot(line.x[::step], line.y[::step], color=colour, **style)


def _draw_table(chart: Axes, line: Line, colour: str, joined: bool = False, **style: Any) -> None:
    _draw(chart, line, colour, marker="o", mfc="white", linewidth=1, linestyle="-" if joined else "", **style)


def _draw_operating_point(chart: Axes, point: Line, label: str = "", colour: str = ORANGE) -> None:
    _draw(chart, point, colour, label=label, marker="D", linestyle="", markersize=7, zorder=5, markeredgecolor="white")


def pressure_drop_figure(curve: PressureDropCurve) -> Figure:
    """Draw the pressure-drop table with its fit, and beside it the error of the fit."""
    figure, (pressure_drops, fit_errors) = panels(2)
    _draw(pressure_drops, curve.law, BLUE, label="Darcy–Forchheimer fit, air not heated")
    _draw_table(pressure_drops, curve.table, BLUE, label="table, core hot" if curve.was_heated else "table")
    if curve.operating_point:
        _draw_operating_point(pressure_drops, curve.operating_point, "operating point")
    speed = "face velocity at the test's air density, m/s"
    pressure_drops.set(title="Air pressure drop", xlabel=speed, ylabel="Δp, Pa", xlim=0, ylim=0)
    pressure_drops.legend()

    percent = 100 * curve.errors.y
    limit = max(1.0, 1.2 * np.abs(percent).max())
    fit_errors.axhline(0, color=GREY, linewidth=0.8)
    _draw(fit_errors, Line(curve.errors.x, percent), BLUE, marker="o", linestyle="")
    fit_errors.set(
        title="Error of the fit", xlabel=speed, ylabel="%", xlim=pressure_drops.get_xlim(), ylim=(-limit, limit)
    )
    return figure


def heat_figure(curves: HeatCurves) -> Figure:
    """Draw the heat-rejection table, and beside it the conductance UA that is derived from it."""
    figure, (duties, conductances) = panels(2)
    for band, colour in zip(curves.bands, SERIES, strict=False):
        label = f"coolant {band.coolant_flow:.3g} kg/s"
        _draw_table(duties, band.duty_per_kelvin, colour, joined=curves.is_grid, label=label, markersize=5)
        if band.law:
            _draw(conductances, band.law, colour, linewidth=1.2)
        _draw_table(conductances, band.ua, colour, markersize=5)
    point = curves.operating_point
    _draw_operating_point(duties, point.duty_per_kelvin, f"operating point, {point.coolant_flow:.3g} kg/s")
    _draw_operating_point(conductances, point.ua)

    axes = {"xlabel": "air, kg/s", "xlim": (0, conductances.dataLim.x1), "ylim": 0}
    duties.set(title="Table: duty per kelvin of inlet temperature difference", ylabel="W/K", **axes)
    conductances.set(title="Conductance derived from the table", ylabel="UA, W/K", **axes)
    duties.legend(loc="lower right")
    return figure


def fan_figure(curves: FanCurves) -> Figure:
    """Draw the fan curve and the system curve, with the operating points."""
    figure, (chart,) = panels(1, 3.0)
    _draw(chart, curves.fan, BLUE, label=f"fan, at {curves.density:.3f} kg/m³")
    _draw_table(chart, curves.table, BLUE, markersize=4)
    _draw(chart, curves.system, GREY, label="duct and cores, rated" + (", less ram pressure" if curves.has_ram else ""))
    _draw_operating_point(chart, curves.operating_points["elements"], "operating point, rated", GREY)
    if solved := curves.operating_points.get("cfd"):
        _draw_operating_point(chart, solved, "operating point, CFD")
    chart.set(
        title="Fan and system",
        xlabel="volume flow at the fan, m³/s",
        ylabel="static pressure, Pa",
        xlim=(0, curves.fan.x[-1]),
        ylim=(min(0.0, curves.fan.y.min(), curves.system.y.min()), 1.15 * curves.fan.y.max()),
    )
    chart.legend()
    return figure


def convergence_figure(cores: list[MonitorConvergence]) -> Figure:
    """Draw how the duty and the pressure drop of each core approach their final values."""
    figure, (duties, pressure_drops) = panels(2, 2.7)
    for index, core in enumerate(cores):
        for chart, line in ((duties, core.duty), (pressure_drops, core.pressure_drop)):
            exponents = np.log10(np.maximum(line.y, SMALLEST_DIFFERENCE))
            chart.plot(line.x, exponents, color=SERIES[index % len(SERIES)], label=core.core[:30])
    for chart, name in ((duties, "Duty"), (pressure_drops, "Air Δp")):
        chart.set(title=f"{name}: relative difference from the final value", xlabel="iteration", xlim=0)
        chart.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        chart.yaxis.set_major_formatter(lambda exponent, _: f"1e{exponent:.0f}")
    if len(cores) > 1:
        pressure_drops.legend()
    return figure


def speeds_figure(speeds: dict[str, list[float]], averaged: int) -> Figure:
    """Draw the mean air velocity through each core at every iteration, and shade the last `averaged` iterations."""
    figure, (chart,) = panels(1, 2.7)
    for index, (name, history) in enumerate(speeds.items()):
        chart.plot(np.arange(1, len(history) + 1), history, color=SERIES[index % len(SERIES)], label=name[:30])
    chart.axvspan(len(history) - averaged, len(history), color=GREY, alpha=0.2, linewidth=0)
    highest = max(np.max(history[len(history) // 4 :]) for history in speeds.values())
    chart.set(
        title="Mean air velocity through the core, m/s",
        xlabel="iteration",
        xlim=(0, len(history)),
        ylim=(0, 1.5 * highest),
    )
    if len(speeds) > 1:
        chart.legend()
    return figure


def correlations_figure(correlations: list[CorrelationRecord]) -> Figure:
    """Draw j, f and j/f against the Reynolds number for each correlation."""
    figure, charts = panels(3, 3.6)
    for correlation, colour in zip(correlations, (*SERIES, ORANGE, GREY), strict=False):
        curve = correlation["curve"]
        ratio = np.divide(curve["j"], curve["f"]) if curve["j"] and curve["f"] else None
        style = {"color": colour, "linestyle": "-" if correlation["in_range"] else "--", "label": correlation["name"]}
        for chart, values in zip(charts, (curve["j"], curve["f"], ratio), strict=True):
            if values is not None:
                chart.loglog(curve["reynolds"], values, marker="o", markevery=[len(values) // 2], **style)
    for chart, title in zip(charts, ("j (dot: this case; dashed: out of range)", "f", "j/f"), strict=True):
        chart.set(title=title, xlabel="Re based on the hydraulic diameter")
        if not chart.lines:
            continue
        for axis in (chart.xaxis, chart.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        if chart is not charts[-1]:
            chart.legend(fontsize=8)
    return figure
