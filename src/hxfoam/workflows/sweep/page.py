"""The report of a sweep, report.html."""

import contextlib
import re
from collections import defaultdict

from hxfoam._version import __version__
from hxfoam.errors import HxfoamError
from hxfoam.report.drawing import png
from hxfoam.report.page import templates
from hxfoam.results.keys.sweep import SweepResult, SweepRow
from hxfoam.workflows.face_maps import face_maps
from hxfoam.workflows.sweep.figures import (
    LabelledFaceMap,
    arrange_curves,
    curve_figure,
    evenly_spaced,
    map_figure,
    parity_figure,
)
from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.study import PointResult, Study

MAX_MAPS = 8
MAX_MESSAGES = 12
# A sweep with more points than this lists only a sample of them.
MAX_ROWS = 100
SAMPLE_ROWS = 22


def render_sweep(study: Study, plan: list[Point], point_results: list[PointResult], record: SweepResult) -> str:
    """Return the report as HTML with embedded pictures."""
    rows = record["points"]
    model = "cfd" if study.model == "cfd" else "elements"
    suffix = f".{model}.duty_W"
    names = [key.removesuffix(suffix) for key in rows[0] if key.endswith(suffix)]
    mapped = evenly_spaced(
        [index for index, point_result in enumerate(point_results) if point_result.figures], MAX_MAPS
    )
    faces = _face_maps_at(study, plan, rows, mapped)
    curves = arrange_curves(record["keys"], rows)
    cores = [
        {
            "name": name,
            "curves": png(curve_figure, curves, rows, name, model),
            "parity": png(parity_figure, rows, name, model),
            "maps": png(map_figure, faces[name]) if faces[name] else None,
        }
        for name in names
    ]
    listed = (
        range(len(rows)) if len(rows) <= MAX_ROWS else sorted({*mapped, *evenly_spaced(range(len(rows)), SAMPLE_ROWS)})
    )
    return (
        templates()
        .get_template("sweep.html")
        .render(
            record=record,
            model=model,
            cores=cores,
            curves=curves,
            rows=[(index + 1, rows[index]) for index in listed],
            errors=_merged_messages(
                [[point_result.error] if point_result.error else [] for point_result in point_results]
            ),
            warnings=_merged_messages([point_result.warnings for point_result in point_results]),
            file=study.file.name,
            version=__version__,
        )
    )


def _merged_messages(by_point: list[list[str]]) -> list[str]:
    """Return the messages of all points, with those that differ only in their numbers merged into one line."""
    by_pattern = defaultdict(list)
    patterns = {}  # each text without its numbers
    for number, texts in enumerate(by_point, 1):
        for text in texts:
            if text not in patterns:
                patterns[text] = re.sub(r"[-+]?\d[\d.]*(?:e[-+]\d+)?", "#", text)
            by_pattern[patterns[text]].append((number, text))
    lines = []
    for (number, text), *others in by_pattern.values():
        more = f" and {len(others)} more like it" if others else ""
        lines.append(f"Point {number}{more}: {text}")
    if len(lines) > MAX_MESSAGES:
        return [*lines[:MAX_MESSAGES], "The rest are in sweep.csv."]
    return lines


def _face_maps_at(
    study: Study, plan: list[Point], rows: list[SweepRow], indices: list[int]
) -> dict[str, list[LabelledFaceMap]]:
    """Return each core's face maps at these points. They are read from a CFD point's folder, or rated again."""
    faces = defaultdict(list)
    for index in indices:
        row = rows[index]
        label = f"{index + 1} {row['name']}" if row.get("name") else f"Point {index + 1}"
        with contextlib.suppress(HxfoamError):  # a file may have been removed since the point was solved
            source = study.folder / str(row["folder"]) if study.model == "cfd" else study.load(plan[index])
            for name, face in face_maps(source).items():
                faces[name].append(LabelledFaceMap(label, face))
    return faces
