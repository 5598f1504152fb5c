"""The report of a cycle, and its charts against time."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hxfoam.report.cycle_summary import cycle_tables, cycle_verdicts
from hxfoam.report.drawing import GREY, ORANGE, SERIES, WIDTH, png
from hxfoam.report.page import templates
from hxfoam.results.cycle import CycleResults
from hxfoam.results.keys.cycle import CycleResult

MOST_LINES = len(SERIES)  # in one chart
MOST_INPUT_CHARTS = 8
LONGEST_LABEL = 24
SHADE = "#2a9d8f"


def render_cycle(results: CycleResults) -> str:
    """Return the report as HTML with embedded pictures."""
    result = results.record
    page = templates().get_template("cycle.html")
    return page.render(
        result=result,
        warnings=results.warnings,
        verdicts=cycle_verdicts(result),
        tables=list(cycle_tables(result)),
        rows=len(results.solution.schedule.times),
        most_lines=MOST_LINES,
        temperatures=png(temperature_figure, result),
        cores=png(_cores_figure, result),
        inputs=png(_inputs_figure, result),
    )


def temperature_figure(result: CycleResult) -> Figure:
    """Plot the coolants' temperatures with their peaks and limits, and below them the heat and the thermostats."""
    times = result["time_s"]
    circuits = result["circuits"]
    valves = {name: one["thermostat_opening"] for name, one in circuits.items() if min(one["thermostat_opening"]) < 1}
    figure, (chart, heat_chart, *valve_chart) = _stacked(result, [2.9, 1.5, 1.0] if valves else [2.9, 1.5])
    colours = dict(zip((name for name, _, _ in _coolants(result)), SERIES, strict=False))
    for name, coolant, temperatures in _coolants(result):
        chart.plot(times, temperatures, color=colours[name], lw=1.3, label=_label(name))
        chart.plot(coolant["peak_time_s"], coolant["peak_C"], "o", ms=4, color=colours[name], clip_on=False)
        peak = coolant["peak_time_s"], coolant["peak_C"]
        chart.annotate(f"{peak[1]:.1f}", peak, xytext=(4, 4), textcoords="offset points", color=colours[name])
        if (limit := coolant.get("limit_C")) is not None:
            chart.axhline(limit, color=colours[name], lw=0.9, ls="--", label=f"  limit {limit:.4g}")
            is_above = np.array(temperatures) > limit
            chart.fill_between(times, limit, temperatures, where=is_above, color=ORANGE, alpha=0.5, lw=0)
    for (name, fan), hatch in zip(result["fans"].items(), cycle((None, "///", "\\\\\\")), strict=False):
        band = {"color": SHADE, "alpha": 0.13, "lw": 0, "hatch": hatch, "transform": chart.get_xaxis_transform()}
        chart.fill_between(times, 0, fan["on"], step="post", label=f"{_label(name)} on", **band)
    chart.margins(y=0.1)
    _finish(chart, "Coolant at the source's outlet, °C" if circuits else "Coolant inlet, °C")
    if circuits:
        heat = np.sum([one["heat_W"] for one in circuits.values()], axis=0)
        heat_chart.plot(times, heat / 1e3, color=GREY, lw=0.9, label="from the circuits")
    duty = np.sum([core["duty_W"] for core in result["cores"].values()], axis=0)
    heat_chart.plot(times, duty / 1e3, color=ORANGE, lw=1.0, label="to the air")
    _finish(heat_chart, "Heat, kW")
    for own_chart in valve_chart:
        for name, opening in list(valves.items())[:MOST_LINES]:
            own_chart.plot(times, 100 * np.array(opening), color=colours.get(name, GREY), lw=1.0, label=_label(name))
        own_chart.set_ylim(-5, 105)
        _finish(own_chart, "Thermostat's opening, %")
    return figure


def _coolants(result: CycleResult) -> list[tuple[str, Any, list[float]]]:
    """Return the circuits, and the cores that add a line or a limit; of many, those nearest to their limits."""
    lines: list[tuple[str, Any, list[float]]] = [
        (name, one, one["source_outlet_C"]) for name, one in result["circuits"].items()
    ]
    drawn = [temperatures for _, _, temperatures in lines]
    lines += [
        (f"{name} inlet" if drawn else name, one, one["coolant_inlet_C"])
        for name, one in result["cores"].items()
        if "limit_C" in one or one["coolant_inlet_C"] not in drawn
    ]
    lines.sort(key=lambda line: (line[1].get("limit_C", np.inf) - line[1]["peak_C"], -line[1]["peak_C"]))
    return lines[:MOST_LINES]


def _cores_figure(result: CycleResult) -> Figure:
    """Plot the duties, the coolants' outlets and the air of the cores with the greatest duties."""
    quantities = (
        ("duty_W", 1e-3, "Duty, kW"),
        ("coolant_outlet_C", 1.0, "Coolant outlet, °C"),
        ("air_inlet_C", 1.0, "Air inlet, °C"),
        ("air_mass_flow_kg_s", 1.0, "Air flow, kg/s"),
    )
    cores: list[tuple[str, Any]] = list(result["cores"].items())
    cores.sort(key=lambda pair: -np.abs(pair[1]["duty_W"]).max())
    figure, charts = _stacked(result, [1.3] * len(quantities))
    for chart, (key, scale, title) in zip(charts, quantities, strict=True):
        for (name, core), colour in zip(cores, SERIES, strict=False):
            chart.plot(result["time_s"], scale * np.array(core[key]), color=colour, lw=0.9, label=_label(name))
        _finish(chart, title, has_legend=chart is charts[0])
    return figure


def _inputs_figure(result: CycleResult) -> Figure:
    """Plot each column of the trace as it was read."""
    inputs = list(result["inputs"].items())[:MOST_INPUT_CHARTS]
    figure, charts = _stacked(result, [0.9] * len(inputs))
    for chart, (key, column) in zip(charts, inputs, strict=True):
        chart.plot(result["time_s"], column["values"], color=SERIES[0], lw=0.9)
        _finish(chart, key if column["unit"] == "-" else f"{key}, {column['unit']}", has_legend=False)
    return figure


def _stacked(result: CycleResult, heights: Sequence[float]) -> tuple[Figure, list[Any]]:
    """Return charts of these heights in inches, one above the other on one axis of time."""
    gap, below = 0.38, 0.5
    total = sum(heights) + gap * len(heights) + below
    figure = Figure(figsize=(WIDTH, total))
    layout = {"left": 0.06, "right": 0.81, "bottom": below / total, "top": 1 - gap / total}
    layout["hspace"] = gap * len(heights) / sum(heights)
    charts = list(
        figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights, gridspec_kw=layout)[:, 0]
    )
    for chart in charts:
        chart.grid(color="#e6eaee", linewidth=0.7)
        chart.set_axisbelow(True)
    charts[-1].set(xlabel="Time, s", xlim=(result["time_s"][0], result["time_s"][-1]))
    return figure, charts


def _finish(chart: Axes, title: str, has_legend: bool = True) -> None:
    """Add the title and the legend. A nearly constant line gets room, so that round-off shows no pattern."""
    chart.set_title(title)
    low, high = chart.get_ylim()
    padding = max(0.01 * max(abs(low), abs(high)) - (high - low), 0) / 2
    chart.set_ylim(low - padding, high + padding)
    if has_legend:
        chart.legend(loc="upper left", bbox_to_anchor=(1.005, 1.0), fontsize=8)


def _label(name: str) -> str:
    """Shorten a name for a legend, which would leave out one that begins with an underscore."""
    name = name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…"
    return f" {name}" if name.startswith("_") else name
