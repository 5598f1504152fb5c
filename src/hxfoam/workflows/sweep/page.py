"""The report of a sweep, report.html."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass

from hxfoam._version import __version__
from hxfoam.errors import HxfoamError
from hxfoam.report.drawing import png
from hxfoam.report.page import templates
from hxfoam.results.keys.sweep import SweepResult
from hxfoam.results.outcome import AIR_DP, AIR_FLOW, COOLANT_INLET, DUTY, INTAKE, MARGIN
from hxfoam.workflows.face_maps import face_maps
from hxfoam.workflows.sweep.figures import (
    ChartedPoint,
    LabelledFaceMap,
    SweepCurves,
    arrange_curves,
    curve_figure,
    evenly_spaced,
    map_figure,
    parity_figure,
    point_figure,
)
from hxfoam.workflows.sweep.findings import Findings
from hxfoam.workflows.sweep.messages import grouped_messages, labelled_warnings
from hxfoam.workflows.sweep.points import Point
from hxfoam.workflows.sweep.stored import FaceMaps, finished_sweep, store_sweep
from hxfoam.workflows.sweep.study import PointResult, Study

MAX_MAPS = 8
# A rated sweep of at most this many points stores the maps of all of them. A longer one stores those that it draws.
MAX_STORED_MAPS = 12
MAX_MESSAGES = 12
MAX_CHAPTERS = 6
MAX_CHARTED_POINTS = 40
# A sweep with more points than this lists only a sample of them.
MAX_ROWS = 100
SAMPLE_ROWS = 22
# The chart of named points shows the first four of these that the sweep found.
CHARTED_FIGURES = MARGIN, COOLANT_INLET, DUTY, AIR_FLOW, INTAKE, AIR_DP


@dataclass(frozen=True)
class CoreChapter:
    """The pictures of one core."""

    name: str
    curves: bytes | None
    parity: bytes
    maps: bytes | None


def render_sweep(study: Study, plan: list[Point], point_results: list[PointResult], record: SweepResult) -> str:
    """Return the report as HTML with embedded pictures. Its case and maps are stored beside sweep.csv, for `diff`."""
    rows = record["points"]
    solved = [index for index, point_result in enumerate(point_results) if point_result.figures]
    mapped = evenly_spaced(solved, MAX_MAPS)
    is_rated = study.model != "cfd"
    maps = _face_maps_at(study, plan, record, solved if is_rated and len(solved) <= MAX_STORED_MAPS else mapped)
    store_sweep(study.folder, record, study.file, study.document, plan, maps if is_rated else {})

    findings = Findings(finished_sweep(study.folder, record))
    sweep = findings.sweep
    curves = arrange_curves(record["keys"], rows)
    by_point = _chart_by_point(findings, curves)
    drawn_maps = {sweep.labels[index]: maps[index] for index in mapped if index in maps}
    chapters = [
        _chapter(findings, name, curves if curves.joined or not by_point else None, drawn_maps)
        for name in _cores_with_a_chapter(findings)
    ]
    listed = _listed_points(findings, mapped)
    errors = grouped_messages([[one.error] if one.error else [] for one in point_results], sweep.labels, ())
    labelled = [labelled_warnings(sweep, index, one.warnings) for index, one in enumerate(point_results)]
    warnings = grouped_messages(labelled, sweep.labels, sweep.core_names)
    return (
        templates()
        .get_template("sweep.html")
        .render(
            record=record,
            model=sweep.model,
            verdict=findings.verdict(bool(warnings)),
            table=findings.table(listed),
            variants=findings.variant_table(),
            by_point=by_point,
            chapters=chapters,
            core_count=len(sweep.core_names),
            curves=curves,
            rows=[(index + 1, rows[index]) for index in listed],
            errors=_at_most(errors),
            warnings=_at_most(warnings),
            file=study.file.name,
            version=__version__,
        )
    )


def _at_most(messages: list[str]) -> list[str]:
    return [*messages[:MAX_MESSAGES], "The rest are in sweep.csv."] if len(messages) > MAX_MESSAGES else messages


def _listed_points(findings: Findings, mapped: list[int]) -> list[int]:
    """Return all points of a short sweep. Of a long one, return a sample with the worst point and the mapped ones."""
    indices = range(len(findings.sweep.rows))
    if len(indices) <= MAX_ROWS:
        return list(indices)
    worst = [] if findings.worst_point is None else [findings.worst_point]
    return sorted({*worst, *mapped, *evenly_spaced(indices, SAMPLE_ROWS)})


def _chart_by_point(findings: Findings, curves: SweepCurves) -> bytes | None:
    """Draw the results point by point, if the points have names or lie on no curve, and are few enough."""
    sweep = findings.sweep
    has_names = len({row.get("name") for row in sweep.rows}) > 1
    keys = [key for key in CHARTED_FIGURES if key in findings.found][:4]
    if not keys or len(sweep.rows) > MAX_CHARTED_POINTS or (curves.joined and not has_names):
        return None
    order = list(range(len(sweep.rows)))
    if variants := findings.variants:  # the variants of each operating point stand together
        paired = [points[point] for point in variants.shared for points in variants.points.values()]
        order = list(dict.fromkeys([*paired, *order]))
    points = [ChartedPoint(findings.chart_label(index), findings.units(sweep.outcomes[index])) for index in order]
    return png(point_figure, points, keys)


def _cores_with_a_chapter(findings: Findings) -> list[str]:
    """Return all cores, or of many the few with the least margin or else the warmest intake, one from each group."""
    names = findings.sweep.core_names
    if len(names) <= MAX_CHAPTERS:
        return names
    candidates = sorted(
        (core.values.get(MARGIN, float("inf")), -core.values.get(INTAKE, 0.0), name, outcome.group_of.get(name, name))
        for outcome in findings.sweep.outcomes
        for name, core in outcome.cores.items()
    )
    worst_of_group: dict[str, str] = {}
    for *_, name, group in candidates:
        worst_of_group.setdefault(group, name)
    return sorted(list(dict.fromkeys(worst_of_group.values()))[:MAX_CHAPTERS], key=names.index)


def _chapter(findings: Findings, core: str, curves: SweepCurves | None, maps: dict[str, FaceMaps]) -> CoreChapter:
    """Draw one core's pictures. `maps` are by the label of the point."""
    sweep = findings.sweep
    is_duty_given = all(core in outcome.fixed_duty and not outcome.circuits for outcome in sweep.outcomes)
    faces = [LabelledFaceMap(label, by_core[core]) for label, by_core in maps.items() if core in by_core]
    return CoreChapter(
        core,
        png(curve_figure, curves, sweep.rows, core, sweep.model, {DUTY} if is_duty_given else set())
        if curves
        else None,
        png(parity_figure, sweep.rows, core, sweep.model, is_duty_given),
        png(map_figure, faces) if faces else None,
    )


def _face_maps_at(study: Study, plan: list[Point], record: SweepResult, indices: Iterable[int]) -> dict[int, FaceMaps]:
    """Return the face maps of these points, by index. They are read from a CFD point's folder, or rated again."""
    maps = {}
    for index in indices:
        with contextlib.suppress(HxfoamError):  # a file may have been removed since the point was solved
            is_solved = study.model == "cfd"
            source = study.folder / str(record["points"][index]["folder"]) if is_solved else study.load(plan[index])
            maps[index] = face_maps(source)
    return maps
