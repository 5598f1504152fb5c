"""The report of `validate`, report.html, and its charts."""

import platform
from importlib.metadata import version

import numpy as np
from matplotlib.figure import Figure

from hxfoam.report.drawing import GREY, SERIES, WIDTH, colour_range, panels, png
from hxfoam.report.page import templates
from hxfoam.workflows.validate.display import HEADERS, INPUTS, cells, section_of, verdict
from hxfoam.workflows.validate.findings import AIR_DP, DUTY, OutletMaps
from hxfoam.workflows.validate.groups import COMPARISON, KINDS
from hxfoam.workflows.validate.runner import Record

MODELS = {"stock": "built-in source", "cfd": "hxfoam's CFD", "elements": "elements"}


def render(result: Record, rows: list[OutletMaps]) -> str:
    """Return the report as HTML with embedded pictures."""
    sections = {name: [g for g in result["groups"] if section_of(g) == name] for name in (*KINDS, INPUTS)}
    kinds = {name: groups for name, groups in sections.items() if groups}
    plotted = {kind: groups for kind, groups in kinds.items() if kind not in (COMPARISON, INPUTS)}
    return (
        templates()
        .get_template("validation.html")
        .render(
            result=result,
            verdict=verdict(result),
            kinds=kinds,
            parity={kind: png(_parity, groups) for kind, groups in plotted.items()},
            maps=png(_maps, rows) if rows else None,
            headers=HEADERS,
            cells=cells,
            section_of=section_of,
            versions={"Python": platform.python_version()} | {name: version(name) for name in ("CoolProp", "ht")},
        )
    )


def _parity(groups: list[Record]) -> Figure:
    """Plot hxfoam's duty and Δp against their references. Groups without a tolerance have open markers."""
    figure, charts = panels(2, 4.2)
    for chart, quantity, unit, scale in zip(charts, (DUTY, AIR_DP), ("kW", "Pa"), (1e-3, 1), strict=True):
        for index, group in enumerate(groups):
            findings = [f for f in group["findings"] if f["quantity"] == quantity and f["value"] and f["reference"]]
            if findings:
                x, y = (scale * np.abs([f[key] for f in findings]) for key in ("reference", "value"))
                colour = SERIES[index % len(SERIES)]
                marker = "os"[index // len(SERIES) % 2]
                fill = "none" if group["status"] == "information" else colour
                chart.plot(x, y, marker, ms=4.5, color=colour, mfc=fill, label=group["name"])
        if chart.lines:
            chart.legend(fontsize=8, loc="upper left")
        limits = 0, max(chart.get_xlim()[1], chart.get_ylim()[1])
        chart.plot(limits, limits, color=GREY, lw=0.8, zorder=1)
        chart.set(title=f"{quantity[0].upper()}{quantity[1:]}, {unit}", xlim=limits, ylim=limits)
        chart.set(xlabel="Reference", ylabel="hxfoam")
    return figure


def _maps(rows: list[OutletMaps]) -> Figure:
    """Draw the air outlet temperature, with a row for each case and a column for each model."""
    figure = Figure(figsize=(WIDTH, 3 * len(rows)), layout="constrained")
    for row, charts in zip(rows, figure.subplots(len(rows), len(MODELS), squeeze=False), strict=True):
        scale = colour_range(np.concatenate([outlet.temperature.ravel() for outlet in row.maps.values()]), 0.5)
        for chart, (model, outlet) in zip(charts, row.maps.items(), strict=True):
            y, z = (
                1e3 * np.r_[0, (centres[1:] + centres[:-1]) / 2, size]
                for centres, size in zip((outlet.y, outlet.z), row.size, strict=True)
            )
            image = chart.pcolormesh(y, z, outlet.temperature.T, cmap="inferno", **scale)
            chart.set(title=MODELS[model], xlabel="y, mm", aspect="equal")
        charts[0].set_ylabel(f"{row.case.capitalize()}\nz, mm")
        figure.colorbar(image, ax=charts, label="Air outlet, °C")
    return figure
