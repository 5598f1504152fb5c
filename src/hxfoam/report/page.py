"""The report of one case, report.html, which is a single file with its images embedded."""

import base64
import platform
from collections.abc import Collection, Mapping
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
from hxfoam.report.fans_figure import fan_pictures
from hxfoam.report.field_figures import face_figure, face_layers
from hxfoam.report.listings import condensed_keys, listed_findings, listed_keys, listed_notes, listed_tables
from hxfoam.report.overview import circuits_table, cores_table, fans_table, parameters_of, units_table
from hxfoam.report.parallel_drawing import drawing_in_parallel
from hxfoam.report.parts_table import parts_table
from hxfoam.report.phase_figure import phase_figure
from hxfoam.report.residual_figure import residual_figure
from hxfoam.report.selection import ALL_IN_DETAIL, detailed_cores, has_many_cores
from hxfoam.report.summary import (
    MODELS,
    ModelTable,
    case_sentences,
    core_sentences,
    fixed,
    independence_sentences,
    model_table,
    percent,
)
from hxfoam.report.tubes_figure import tubes_figure
from hxfoam.report.verdicts import verdicts
from hxfoam.report.view_pictures import view_pictures
from hxfoam.results.case_results import CaseResults, CoreResults
from hxfoam.results.curves import Line, fan_curves, heat_curves, monitor_convergence, pressure_drop_curve
from hxfoam.results.fans import FanResults, fan_results
from hxfoam.results.keys.case import CoreRecord, Result
from hxfoam.results.keys.model import ResolvedFigures
from hxfoam.results.keys.shared import ENERGY_BALANCE
from hxfoam.results.losses import DutyLosses, installation_losses
from hxfoam.results.residual_curves import ResidualCurves, residual_curves
from hxfoam.units import ZERO_CELSIUS


@dataclass(frozen=True)
class CoreChapter:
    """The values that the template core.html shows for one core."""

    name: str
    has_uniform_inflow: bool
    is_mapped_by_cfd: bool
    record: CoreRecord
    best: ResolvedFigures  # the most detailed model that was run
    table: ModelTable
    sentences: list[str]
    reasons: list[str]  # why it is shown in detail, if only some cores are
    pictures: dict[str, bytes]  # none unless it is shown in detail
    losses: DutyLosses | None  # None if the installation costs it nothing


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
    environment.filters.update(parts_table=parts_table)
    environment.globals["models"] = MODELS
    return environment


def warm_up() -> None:
    """Compile the templates that every report uses."""
    for name in (
        "report.html",
        "base.html",
        "parts.html",
        "first_page.html",
        "core.html",
        "losses.html",
        "inputs.html",
    ):
        templates().get_template(name)


def _kilowatts(watts: float) -> str:
    return f"{round(watts / 1e3, 2) + 0.0:.2f}".replace("-", "−")


def _data_url(picture: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"


def render_report(results: CaseResults, result: Result) -> str:
    """Return the HTML report of one case. `result` is the record of `results`."""
    case = results.rating.case
    page = templates().get_template("report.html")
    detailed = detailed_cores(result)
    with drawing_in_parallel(lambda: _case_pictures(results, result, detailed)) as wait_for_pictures:
        losses = installation_losses(results)
        cores = {
            core.name: _core_chapter(results, core, result, detailed, losses.get(core.name)) for core in results.cores
        }
        residuals = [(curves, png(residual_figure, curves)) for curves in _residual_curves(results)]
        fans = fan_pictures(_drawn_fans(results))
        pictures = wait_for_pictures()
    placements = case.flow.placements if case.flow else {}
    document = case.source.document
    inputs, core_inputs = condensed_keys(document) if has_many_cores(result) else (list(listed_keys(document)), [])
    return page.render(
        case=case,
        result=result,
        **_first_page(results, result),
        cores=list(cores.values()),
        detailed=[cores[name] for name in detailed],
        balanced=_least_balanced(list(cores.values())),
        pictures=pictures,
        residuals=residuals,
        fan_pictures=fans,
        drawn_fans=ALL_IN_DETAIL,
        views=results.views,
        meshed_duties={name: cores[name].best["duty_W"] / place.factor for name, place in placements.items()},
        independence=list(independence_sentences(result)),
        notes=listed_notes(results.notes, cores),
        findings=listed_findings(results.warning_groups),
        file=Path(case.source.file).name,
        inputs=inputs,
        core_inputs=core_inputs,
        tables=listed_tables(case.tables),
        versions=_versions(result["run"]["openfoam"] if "run" in result else None),
    )


def _first_page(results: CaseResults, result: Result) -> dict[str, object]:
    """Return the values of first_page.html, and the table of every core if that page has not listed them."""
    units = units_table(result)
    return {
        "verdicts": verdicts(result),
        "ambient": float(results.rating.point.air.temperature) - ZERO_CELSIUS,
        "parameters": parameters_of(result),
        "units": units,
        "circuits": circuits_table(result),
        "fans": fans_table(result),
        "case_sentences": case_sentences(result),
        "warnings": results.warnings,
        "all_cores": None if units.is_complete else cores_table(result),
    }


def _drawn_fans(results: CaseResults) -> list[FanResults]:
    """Return the fans of a user's case whose curves are drawn: all of a few, or of many those with the least flow."""
    fans = fan_results(results.rating.case, results.flow.facts) if results.flow else []
    return fans if len(fans) <= ALL_IN_DETAIL else sorted(fans, key=lambda fan: fan.volume_flow)[:ALL_IN_DETAIL]


def _least_balanced(cores: list[CoreChapter]) -> list[CoreChapter]:
    """Return the cores for the table of energy balances: all of a few, or of many those with the largest imbalance."""

    def imbalance(core: CoreChapter) -> float:
        checks = (check for check in core.record["checks"] if check["quantity"] == ENERGY_BALANCE)
        return max((abs(check["deviation"] or 0.0) for check in checks), default=0.0)

    return cores if len(cores) <= ALL_IN_DETAIL else sorted(cores, key=imbalance, reverse=True)[:ALL_IN_DETAIL]


def _case_pictures(results: CaseResults, result: Result, detailed: Collection[str]) -> dict[str, bytes]:
    rating = results.rating
    pictures = {}
    if fan := rating.case.fan:
        pictures["fan"] = png(fan_figure, fan_curves(rating.drive, fan, results.paths))
    if views := results.views:
        pictures |= view_pictures(views, result)
    if solution := results.duct_solution:
        cores = [monitor_convergence(rated, solution) for rated in rating.cores if rated.core.name in detailed]
        pictures["convergence"] = png(convergence_figure, cores)
    if results.flow and (facts := results.flow.facts).solver:
        pictures["speeds"] = png(speeds_figure, {name: facts.speeds[name] for name in detailed}, facts.averaged)
    return pictures


def _residual_curves(results: CaseResults) -> list[ResidualCurves]:
    """Return the curves of each solver whose log holds any residuals."""
    return [curves for curves in map(residual_curves, results.solver_logs) if curves.residuals]


def _core_chapter(
    results: CaseResults,
    core: CoreResults,
    result: Result,
    detailed: Mapping[str, list[str]],
    losses: DutyLosses | None,
) -> CoreChapter:
    record = result["cores"][core.name]
    best = record["cfd"] if "cfd" in record else record["elements"]
    mapped = results.mapped_model(core)
    pictures = _core_pictures(results.rating.case, core, mapped) if core.name in detailed else {}
    by_cfd = mapped is not core.rated.elements
    return CoreChapter(
        name=core.name,
        has_uniform_inflow=core.has_uniform_inflow,
        is_mapped_by_cfd=by_cfd,
        record=record,
        best=best,
        table=model_table(record),
        sentences=core_sentences(result, core.name),
        reasons=detailed.get(core.name, []),
        pictures=pictures,
        losses=losses,
    )


def _core_pictures(case: Case, results: CoreResults, mapped: ResolvedPerformance) -> dict[str, bytes]:
    core = results.rated.core
    characteristic = results.rated.characteristic
    best = results.best
    pictures = {}
    face = mapped.face.within_outline(core)
    if layers := face_layers(face, case.air.fluid):
        pictures["face"] = png(face_figure, face, core, layers)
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
