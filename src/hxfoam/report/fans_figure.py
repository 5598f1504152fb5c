"""The fans of a user's case, each with its measured operating point on its curve."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from hxfoam.report.drawing import BLUE, GREY, ORANGE, panels, png
from hxfoam.results.fans import FanResults

FANS_IN_A_ROW = 3


def fan_pictures(fans: Sequence[FanResults]) -> list[bytes]:
    """Return a picture for each row of fans."""
    return [png(fans_figure, fans[start : start + FANS_IN_A_ROW]) for start in range(0, len(fans), FANS_IN_A_ROW)]


def fans_figure(fans: Sequence[FanResults]) -> Figure:
    """Draw the curves of some fans side by side, at their own speeds and densities."""
    figure, charts = panels(len(fans), 2.8)
    for results, chart in zip(fans, charts, strict=True):
        curve, table = results.curve, results.table
        chart.axhline(0, color=GREY, linewidth=0.8)
        state = "curve" if results.fan.speed else "stopped"
        chart.plot(curve.x, curve.y, color=BLUE, label=f"{state}, at {results.air.density:.3f} kg/m³")
        chart.plot(table.x, table.y, "o", color=BLUE, mfc="white", markersize=4)
        point = results.volume_flow, results.air.static_rise
        chart.plot(*point, "D", color=ORANGE, markersize=7, markeredgecolor="white", label="measured in the CFD")
        chart.set_title(results.fan.name, parse_math=False)
        chart.set_xlabel("volume flow, m³/s")
        chart.legend()
    charts[0].set_ylabel("fan static pressure, Pa")
    return figure
