"""The bar chart of the coolant flow in each tube."""

from matplotlib.figure import Figure

from hxfoam.exchangers.performance import TubeFlows
from hxfoam.model.coolant_split import CoolantSplit
from hxfoam.physics.numerics import midpoints
from hxfoam.report.drawing import BLUE, GREY, INK, ORANGE, panels

# A bar has this fraction of its tube's width, or all of it if there are at least DENSE_TUBE_COUNT tubes.
BAR_WIDTH = 0.8
DENSE_TUBE_COUNT = 120
HEADROOM = 1.3  # the top of the chart over the highest bar, which leaves room for the markers


def tubes_figure(split: CoolantSplit, flows: TubeFlows) -> Figure:
    figure, (chart,) = panels(1, 2.3)
    edges = split.edges * 1e3
    centres = midpoints(edges)
    top = HEADROOM * flows.relative.max()
    chart.bar(
        centres,
        flows.relative,
        split.widths * edges[-1] * (BAR_WIDTH if len(centres) < DENSE_TUBE_COUNT else 1),
        color=BLUE,
    )
    chart.axhline(1, color=INK, linewidth=0.8, linestyle="--")
    for strips in split.passes[1:] if not split.arrangement.in_depth else ():
        chart.axvline(edges[strips.start], color=GREY)

    marks = {"color": ORANGE, "linestyle": "", "clip_on": False, "zorder": 3}
    if not split.is_open.all():
        chart.plot(centres[~split.is_open], flows.relative[~split.is_open], marker="x", label="blocked", **marks)
    if tanks := split.tanks:
        chart.plot(tanks.dividing[0].opening * 1e3, 0.93 * top, marker="v", label="inlet", **marks)
        chart.plot(tanks.combining[-1].opening * 1e3, 0.84 * top, marker="^", mfc="white", label="outlet", **marks)
    if split.tanks or not split.is_open.all():
        chart.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, borderaxespad=0, handletextpad=0)
    axis = "y" if split.arrangement.vertical else "z"
    chart.set(title="Coolant in each tube", ylabel="relative flow", ylim=(0, top), xlim=edges[[0, -1]])
    chart.set_xlabel(f"{axis} from the core's corner, mm")
    return figure
