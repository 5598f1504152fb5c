"""The plan: a horizontal section of the air's temperature, on which the cores are marked with their intake's."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from hxfoam.measure.views.section import Section, top_of
from hxfoam.physics.numerics import Array, floats
from hxfoam.report.drawing import colour_range
from hxfoam.report.field_figures import MARK_COLOUR, temperature_layer
from hxfoam.report.labels import Labels, shortened, text_size
from hxfoam.report.section_figure import SectionPictures

GREATEST_HEIGHT = 5.6  # inches
FEW = 12  # up to so many cores all get their names
HOTTEST = 3  # of more cores, so many of the hottest get them even if there is no room inside
AN_ARRAY = 4  # cores
LEAST_MARGIN = 1.0  # K


@dataclass(frozen=True)
class Intake:
    """The air that enters a core or a group of cores."""

    name: str
    celsius: float
    cores: tuple[int, ...]  # their indices


def plan_figure(plan: Section, cores: list[Intake], groups: list[Intake]) -> Figure:
    """Draw the plan, with every core seen from above and filled with the colour of its intake temperature."""
    pictures = SectionPictures(replace(plan, outlines=plan.outlines[:0]), 1, GREATEST_HEIGHT)
    layer = replace(temperature_layer("Temperature of the air and the intakes", plan.temperature), colours="coolwarm")
    intakes = floats([core.celsius for core in cores])
    limits = colour_range(np.concatenate([_worth_a_colour(layer.values, intakes), intakes]), layer.least_span)
    chart = pictures.draw(0, layer, limits)
    pictures.draw_streamlines(chart)
    pictures.draw_legend()

    footprints = plan.footprints * pictures.per_metre
    hottest_last = np.argsort(intakes)
    outlines = [corners[ConvexHull(corners).vertices] for corners in footprints[hottest_last]]
    filled = PolyCollection(
        outlines, array=intakes[hottest_last], cmap=layer.colours, edgecolors=MARK_COLOUR, zorder=4.5
    )
    filled.set_clim(**limits)
    chart.add_collection(filled, autolim=False)

    labels = Labels(chart)
    for group in _hottest_first(groups):
        corners = footprints[list(group.cores)].reshape(-1, 2)
        is_narrow = text_size(_text(group))[0] > 2 * np.ptp(labels.on_page(corners)[:, 0])
        labels.add(top_of(corners, plan.is_inverted), _text(group, is_narrow), beside=True, bold=True)
    _label_cores(labels, cores, footprints, plan.is_inverted)
    return pictures.figure


def _worth_a_colour(air: Array, intakes: Array) -> Array:
    """Return the air's temperatures that the colour scale must cover.

    With an array of cores it stays near their intake temperatures, whose differences the exhaust would drown.
    """
    if len(intakes) < AN_ARRAY:
        return air
    margin = max(float(np.ptp(intakes)) / 2, LEAST_MARGIN)
    return np.clip(air, intakes.min() - margin, intakes.max() + margin)


def _label_cores(labels: Labels, cores: list[Intake], footprints: Array, is_inverted: bool) -> None:
    """Write each core's name and temperature into it or beside it, or else its temperature alone, if that fits."""
    rooms = np.ptp(labels.on_page(footprints.reshape(-1, 2)).reshape(footprints.shape), axis=1)
    for rank, core in enumerate(_hottest_first(cores)):
        (index,) = core.cores
        needs_name = len(cores) <= FEW or rank < HOTTEST
        texts = [_text(core), _text(core, is_narrow=True), *([] if needs_name else [_degrees(core)])]
        if fitting := [text for text in texts if np.all(text_size(text) <= rooms[index])]:
            labels.add(footprints[index].mean(axis=0), fitting[0], may_move=needs_name)
        elif needs_name:
            labels.add(top_of(footprints[index], is_inverted), _text(core), beside=True)


def _hottest_first(intakes: list[Intake]) -> list[Intake]:
    return sorted(intakes, key=lambda intake: -intake.celsius)


def _degrees(intake: Intake) -> str:
    return f"{intake.celsius:.1f}°".replace("-", "−")


def _text(intake: Intake, is_narrow: bool = False) -> str:
    return ("\n" if is_narrow else ": ").join([shortened(intake.name), _degrees(intake)])
