"""Names and figures written into a picture, wherever there is room for them."""

from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes

from hxfoam.physics.numerics import Array, floats
from hxfoam.report.drawing import GREY

FONT_SIZE = 7.5  # points
# A text's size is estimated, since measuring it is slow: the width of a character and the height of a line, in points.
CHARACTER, LINE = 0.62 * FONT_SIZE, 1.2 * FONT_SIZE
PADDING = 3.0  # points
LONGEST_NAME = 24
# The places that are tried beside a label's point, in units of the label's size.
BESIDE = floats([(0, 0.9), (-0.6, 0.9), (0.6, 0.9), (0, 2.0), (0, -0.9), (-0.7, 0), (0.7, 0), (0, 3.1), (0, -2.0)])


def shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def text_size(text: str) -> Array:
    """Return the width and height of a label, in points."""
    lines = text.split("\n")
    return floats([CHARACTER * max(map(len, lines)), LINE * len(lines)]) + PADDING


@dataclass
class Labels:
    """The labels of one chart, whose ranges must be final. None covers another, or leaves the chart."""

    chart: Axes
    _taken: Array = field(default_factory=lambda: np.zeros((0, 2, 2)))  # the lower and upper corner of each

    def on_page(self, points: Array) -> Array:
        """Return the positions of the chart's points on the page, in typographic points."""
        return floats(self.chart.transData.transform(points) * 72 / self.chart.figure.dpi)

    def add(self, point: Array, text: str, beside: bool = False, may_move: bool = True, bold: bool = False) -> None:
        """Write a text on a point, or else beside it with a leader line, or else not at all."""
        size = text_size(text) * (1.1 if bold else 1)
        anchor = self.on_page(point)
        frame = floats(self.chart.bbox.get_points() * 72 / self.chart.figure.dpi)
        for shift in [*([] if beside else [np.zeros(2)]), *(BESIDE * size if may_move else [])]:
            low, high = anchor + shift - size / 2, anchor + shift + size / 2
            covers_another = np.all((low < self._taken[:, 1]) & (high > self._taken[:, 0]), axis=1).any()
            if np.all((low >= frame[0]) & (high <= frame[1])) and not covers_another:
                self._taken = np.concatenate([self._taken, [[low, high]]])
                self._write(point, shift, text, bold)
                return

    def _write(self, point: Array, shift: Array, text: str, bold: bool) -> None:
        if shift.any():  # a line of its own, so that it passes beneath other labels
            end = self.chart.transData.inverted().transform((self.on_page(point) + shift) * self.chart.figure.dpi / 72)
            self.chart.plot(
                *np.transpose([point, end]), color=GREY, linewidth=0.8, zorder=5.5, scalex=False, scaley=False
            )
        self.chart.annotate(
            text,
            (point[0], point[1]),
            (shift[0], shift[1]),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
            fontweight="bold" if bold else "normal",
            bbox={"facecolor": "white", "alpha": 0.88, "linewidth": 0, "pad": 1},
            zorder=6,
        )
