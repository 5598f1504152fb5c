"""The figure of a refrigerant's phase zones on the face, and of its path in the pressure–enthalpy diagram."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.phase_change import PhaseChange, RefrigerantStates
from hxfoam.model.core import Core
from hxfoam.report.drawing import BLUE, GREY, ORANGE, panels
from hxfoam.report.field_figures import draw_passes, edges_in_mm

ZONE_COLOURS = BLUE, "#cdbfe3", ORANGE


def phase_figure(phases: PhaseChange, inflow: Inflow, core: Core) -> Figure:
    figure, (face, diagram) = panels(2, 3.6)
    y, z = edges_in_mm(inflow, core.box.low)
    face.pcolormesh(y, z, phases.zones.T, cmap=ListedColormap(ZONE_COLOURS), vmin=-0.5, vmax=len(ZONE_COLOURS) - 0.5)
    face.set(title="Zones on the face", xlabel="y, mm", ylabel="z, mm")
    draw_passes(face, core)
    keys = [Patch(color=colour, label=name) for name, colour in zip(phases.zone_names, ZONE_COLOURS, strict=True)]
    face.legend(handles=keys[::-1], loc="lower right", frameon=True, fontsize=8)

    _draw_states(diagram, phases.dome, color=GREY)
    _draw_states(diagram, phases.path, color=ORANGE)
    _draw_states(diagram, phases.headers, color=ORANGE, marker="o", linestyle="", mfc="white", markersize=5)
    direction = "right to left" if phases.path.enthalpy[0] >= phases.path.enthalpy[-1] else "left to right"
    diagram.set(
        title=f"{phases.fluid}: from {direction}, with the headers",
        xlabel="enthalpy, kJ/kg",
        ylabel="pressure, bar",
        ylim=0,
    )
    return figure


def _draw_states(chart: Axes, states: RefrigerantStates, **style: Any) -> None:
    chart.plot(states.enthalpy / 1e3, states.pressure / 1e5, **style)
