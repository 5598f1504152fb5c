"""The report of one case, report.html, which is a single file with its images embedded."""

import base64
import platform
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import jinja2

from hxfoam._resources import shipped
from hxfoam._version import __version__
from hxfoam.exchangers.characteristic.heat_table import MeasuredConductance
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.model.case import Case
from hxfoam.model.data import AirDpData
from hxfoam.report.data_figures import convergence_figure, fan_figure, heat_figure, pressure_drop_figure, speeds_figure
from hxfoam.report.drawing import png
from hxfoam.report.field_figures import face_figure, face_layers
from hxfoam.report.listings import listed_keys, listed_table
from hxfoam.report.parallel_drawing import drawing_in_parallel
from hxfoam.report.phase_figure import phase_figure
from hxfoam.report.residual_figure import residual_figure
from hxfoam.report.scene_figure import scene_figure
from hxfoam.report.section_figure import section_figure, stretch
from hxfoam.report.summary import MODELS, ModelTable, fixed, model_table, percent, summary_sentences, verdict
from hxfoam.report.tubes_figure import tubes_figure
from hxfoam.results.case_results import CaseResults, CoreResults
from hxfoam.results.curves import Line, fan_curves, heat_curves, monitor_convergence, pressure_drop_curve
from hxfoam.results.keys.case import CoreRecord, Result
from hxfoam.results.keys.model import ResolvedFigures
from hxfoam.results.losses import DutyLosses, duty_losses
from hxfoam.results.residual_curves import ResidualCurves, residual_curves


@dataclass(frozen=True)
class CoreChapter:
    """The values that the template core.html shows for one core."""

    name: str
    has_uniform_inflow: bool
    is_mapped_by_cfd: bool
    record: CoreRecord
    best: ResolvedFigures  # the most detailed model that was run
    table: ModelTable
    pictures: dict[str, bytes]
    losses: DutyLosses | None  # None if the flows of air and coolant are uniform


@cache
def templates() -> jinja2.Environment:
    """Return the Jinja2 environment of the report templates."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped("templates") / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(fixed=fixed, percent=percent, kilowatts=_kilowatts, data_url=_data_url)
    environment.globals["models"] = MODELS
    return environment


def warm_up() -> None:
    """Compile the templates that every report uses."""
    for name in ("report.html", "base.html", "parts.html", "core.html", "losses.html", "inputs.html"):
        templates().get_template(name)


def _kilowatts(watts: float) -> str:
    return f"{round(watts / 1e3, 2) + 0.0:.2f}".replace("-", "−")


def _data_url(picture: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"


def render_report(results: CaseResults, result: Result) -> str:
    """Return the HTML report of one case. `result` is the record of `results`."""
    case = results.rating.case
    page = templates().get_template("report.html")
    section = results.views.section if results.views else None
    with drawing_in_parallel(lambda: _case_pictures(results)) as wait_for_pictures:
        cores = [_core_chapter(results, core, result["cores"][core.name]) for core in results.cores]
        residuals = [(curves, png(residual_figure, curves)) for curves in _residual_curves(results)]
        pictures = wait_for_pictures()
    return page.render(
        case=case,
        result=result,
        verdict=verdict(result),
        summary_sentences=summary_sentences(result),
        cores=cores,
        pictures=pictures,
        residuals=residuals,
        section=section,
        stretch=stretch(section) if section else 1.0,
        meshed={name: 1 / place.factor for name, place in case.flow.placements.items()} if case.flow else {},
        notes=results.notes,
        file=Path(case.source.file).name,
        inputs=list(listed_keys(case.source.document)),
        tables=[listed_table(table) for table in case.tables],
        versions=_versions(result["run"]["openfoam"] if "run" in result else None),
    )


def _case_pictures(results: CaseResults) -> dict[str, bytes]:
    rating = results.rating
    pictures = {}
    if fan := rating.case.fan:
        pictures["fan"] = png(fan_figure, fan_curves(rating.drive, fan, results.paths))
    if views := results.views:
        pictures["scene"] = png(scene_figure, rating.case, views.scene)
        pictures["section"] = png(section_figure, views.section)
    if solution := results.duct_solution:
        cores = [monitor_convergence(rated, solution) for rated in rating.cores]
        pictures["convergence"] = png(convergence_figure, cores)
    if results.flow and (facts := results.flow.facts).solver:
        pictures["speeds"] = png(speeds_figure, facts.speeds, facts.averaged)
    return pictures


def _residual_curves(results: CaseResults) -> list[ResidualCurves]:
    """Return the curves of each solver whose log holds any residuals."""
    return [curves for curves in map(residual_curves, results.solver_logs) if curves.residuals]


def _core_chapter(results: CaseResults, core: CoreResults, record: CoreRecord) -> CoreChapter:
    best = record["cfd"] if "cfd" in record else record["elements"]
    mapped = results.mapped_model(core)
    pictures = _core_pictures(results.rating.case, core, mapped)
    by_cfd = mapped is not core.rated.elements
    losses = None
    if core.rated.core.split or not core.has_uniform_inflow:
        losses = duty_losses(results.rating, core.rated, results.recirculated_warming(core))
    return CoreChapter(core.name, core.has_uniform_inflow, by_cfd, record, best, model_table(record), pictures, losses)


def _core_pictures(case: Case, results: CoreResults, mapped: ResolvedPerformance) -> dict[str, bytes]:
    core = results.rated.core
    characteristic = results.rated.characteristic
    best = results.best
    pictures = {}
    if layers := face_layers(mapped.face, case.air.fluid):
        pictures["face"] = png(face_figure, mapped.face, core, layers)
    if phases := results.rated.exchanger.phase_change(mapped):
        pictures["phases"] = png(phase_figure, phases, mapped.face.inflow, core)
    if core.split and (tubes := results.rated.elements.performance.tubes):
        pictures["tubes"] = png(tubes_figure, core.split, tubes)
    if isinstance(core.pressure_drop, AirDpData):
        point = Line.of(best.performance.air_flow / core.area, best.performance.air_dp)
        pictures["drop"] = png(
            pressure_drop_figure, pressure_drop_curve(core.pressure_drop, characteristic.porous, core.depth, point)
        )
    if isinstance(characteristic.conductance, MeasuredConductance):
        pictures["heat"] = png(heat_figure, heat_curves(characteristic.conductance, best.performance))
    return pictures


def _versions(openfoam: str | None) -> dict[str, str]:
    """Return the versions of all software that affects the results."""
    versions = {"hxfoam": __version__}
    libraries = ["CoolProp", "numpy"]
    if openfoam:
        versions["OpenFOAM"] = openfoam
        libraries += ["PyFoam", "pyvista", "fluidfoam"]
    return versions | {"Python": platform.python_version()} | {name: version(name) for name in libraries}
