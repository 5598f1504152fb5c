"""The style that all figures share. Their layouts are fixed, which draws several times faster than automatic ones."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hxfoam.errors import bad_input
from hxfoam.physics.numerics import Array

INK, BLUE, ORANGE, GREY = "#1c2733", "#1f5fa8", "#d9600b", "#8793a0"
SERIES = (BLUE, "#2a9d8f", "#7b5ea7", "#b08900", "#c2447a", "#5c677d")
WIDTH = 9.0  # inches
# The most intervals between ticks on the axis of a chart, and of a field map. Ticks take most of the drawing time.
CHART_STEPS = 6
PICTURE_STEPS = 4
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # finding room for a title would lay out all ticks once more
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,
    "text.usetex": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def png(draw: Callable[..., Figure], *arguments: Any) -> bytes:
    """Return the figure that `draw` makes of these arguments as a PNG image, in the report's style."""
    buffer = io.BytesIO()
    with rc_context(_STYLE):
        figure = draw(*arguments)
        figure.set_dpi(140)
        FigureCanvasAgg(figure).print_png(buffer, metadata={"Software": "hxfoam"}, pil_kwargs={"compress_level": 2})  # type: ignore[no-untyped-call]
    return buffer.getvalue()


def save_png(path: Path, picture: bytes) -> None:
    """Write an image to a file. An existing file is replaced only if hxfoam drew it."""
    try:
        if path.exists() and b"Software\x00hxfoam" not in path.read_bytes()[:200]:
            raise bad_input(path, "", "this file exists, and hxfoam did not draw it", "Choose another --plot")
        path.write_bytes(picture)
    except OSError as error:
        raise bad_input(path, "", f"the plot cannot be written ({error.strerror})", "Choose another --plot") from None


def panels(count: int, height: float = 3.2) -> tuple[Figure, list[Any]]:
    """Return a figure of this height in inches, and its `count` charts side by side."""
    figure = Figure(figsize=(WIDTH, height))
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.5 / height, "top": 1 - 0.32 / height, "wspace": 0.26}
    axes = list(figure.subplots(1, count, squeeze=False, gridspec_kw=margins)[0])
    for chart in axes:
        chart.grid(color="#e6eaee", linewidth=0.7)
        chart.set_axisbelow(True)
        chart.locator_params(nbins=CHART_STEPS)
    return figure, axes


def colour_range(values: Array, least_span: float) -> dict[str, float]:
    """Return colour limits at least `least_span` apart, so that round-off in a uniform field shows no pattern."""
    low = float(np.min(values))
    high = float(np.max(values))
    padding = max(least_span - (high - low), 0) / 2
    return {"vmin": low - padding, "vmax": high + padding}


def scaling(aspect: float) -> Literal["equal", "auto"]:
    """Return matplotlib's aspect for a map of this height over width: to scale, unless that leaves only a strip."""
    return "equal" if 0.2 < aspect < 4 else "auto"


def add_scale(figure: Figure, chart: Axes, image: ScalarMappable, unit: str) -> None:
    """Add a colour bar beside a map, and the unit to its title."""
    ticks = MaxNLocator(PICTURE_STEPS, steps=[1, 2, 5, 10], min_n_ticks=3)
    bar = figure.colorbar(image, cax=chart.inset_axes((1.04, 0, 0.06, 1)), ticks=ticks)
    bar.outline.set_visible(False)
    bar.ax.xaxis.set_visible(False)
    bar.ax.yaxis.set_label_coords(0, 0)  # it has no label, but would measure its ticks to place one
    chart.set_title(f"{chart.get_title('left')}, {unit}")
