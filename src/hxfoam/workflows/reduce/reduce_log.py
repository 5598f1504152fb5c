"""The `reduce` command: read the log, find its steady points, derive UA and h, fit correlations, and write results."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hxfoam._files import write_atomically
from hxfoam._version import __version__
from hxfoam.errors import bad_input, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.inputs.rig.log import (
    Rig,
    UnloggedValues,
    positive_option,
    read_log,
    rig_from_options,
    rig_of_case,
    source_of,
)
from hxfoam.inputs.tables.flags import TableFlags
from hxfoam.model.case import Case, CaseInputs
from hxfoam.model.table import Table
from hxfoam.results.keys.reduction import ReduceResult, SteadyCriteria
from hxfoam.results.record import FORMAT, as_json, plain
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.workflows.arguments import PathLike
from hxfoam.workflows.output.folder import CASE_FOLDER, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.reduce.balance import SIDES, Quantities, balance
from hxfoam.workflows.reduce.confidence_intervals import power_law
from hxfoam.workflows.reduce.display import FITTED_QUANTITIES
from hxfoam.workflows.reduce.film_coefficients import films, sides_of
from hxfoam.workflows.reduce.points import SteadyPoints, steady_points
from hxfoam.workflows.reduce.record import point_records, point_warnings, points_csv
from hxfoam.workflows.reduce.steady_periods import SteadinessCriteria
from hxfoam.workflows.reduce.wilson import series_fit


def reduce(
    log: PathLike,
    case: Case | CaseSource | None = None,
    out: PathLike | None = None,
    *,
    core: str | None = None,
    side: str = "air",
    coolant: str | None = None,
    width: str | float | None = None,
    height: str | float | None = None,
    window: str | float = "60 s",
    flow_tolerance: str | float = "2 %",
    temperature_tolerance: str | float = "0.3 K",
    sheet: str | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    units: Sequence[str] = (),
    select: Sequence[str] = (),
    air_flow: str | float | None = None,
    coolant_flow: str | float | None = None,
    interval: str | float | None = None,
) -> ReduceResult:
    """Reduce a rig's log to steady points with duty, ε, NTU and UA.

    Either `case` describes the rig, or `coolant` with `width` and `height`.

    Args:
        log: a time log, or a table with one row for each steady point.
        case: a case that gives the fluids, the face, the passes and any geometry.
        out: a folder for result.json, points.csv and the report.
        core: the core's name, if the case has several.
        side: the side whose film coefficient is sought, `air` or `coolant`.
        coolant: a liquid's name, instead of a case.
        width: the face width, for a log of air velocity.
        height: the face height, for a log of air velocity.
        window: how long the rig must be steady.
        flow_tolerance: the largest drift and scatter of a flow in a window.
        temperature_tolerance: the largest drift and scatter of a temperature in a window.
        sheet: the worksheet to read from a workbook.
        columns: `QUANTITY=HEADER` for each column that is not recognised by its header.
        decimal: the decimal mark, if it is ambiguous in the table.
        units: `QUANTITY=UNIT` for each column whose header has no unit.
        select: `HEADER=VALUE` to keep only some rows.
        air_flow: a constant mass flow, volume flow or face velocity, if it was not logged.
        coolant_flow: a constant mass or volume flow, if it was not logged.
        interval: the time between samples, if the time was not logged.

    Raises:
        InputError: if the log or an argument cannot be used.
    """
    if side not in SIDES:
        raise bad_input("", "--side", f"{quoted(side)} is not a side", "Use air or coolant")
    criteria = _criteria(window, flow_tolerance, temperature_tolerance)
    reader = CaseReader("", Path, by_flags=True)
    if case is None:
        if core is not None:
            raise bad_input("", "--core", "there is no case to take the core from", "Add --case")
        rig = rig_from_options(reader, coolant, width, height)
    else:
        if (coolant, width, height) != (None, None, None):
            raise bad_input("", "--case", "the case gives the coolant and the face", "Change them with --set instead")
        case = as_case(case)
        rig = rig_of_case(case, core)
    flags = TableFlags(sheet, decimal, columns, units, select)
    table = read_log(reader, Path(log), rig, flags, UnloggedValues(air_flow, coolant_flow, interval))
    points, result = reduce_table(table, rig, criteria, sides_of(rig), side)
    if out is not None:
        from hxfoam.workflows.reduce.page import render

        files = {"points.csv": points_csv(result["points"]), "report.html": render(points.log, points, result)}
        _write(Path(out), source_of(reader, Path(log), case), files | {RESULT: as_json(result)})
    return result


def _criteria(
    window: str | float, flow_tolerance: str | float, temperature_tolerance: str | float
) -> SteadinessCriteria:
    criteria = SteadinessCriteria(
        window=positive_option("--window", window, "time"),
        flow=positive_option("--flow-tolerance", flow_tolerance, "fraction"),
        temperature=positive_option("--temperature-tolerance", temperature_tolerance, "temperature difference"),
    )
    if criteria.flow >= 1:
        raise bad_input("", "--flow-tolerance", f"{quoted(flow_tolerance)} is 100 % or more", 'Write it as in "2 %"')
    return criteria


def reduce_table(
    log: Table, rig: Rig, criteria: SteadinessCriteria, sides: CoreSides | None, side: str
) -> tuple[SteadyPoints, ReduceResult]:
    """Return a log's steady points and their result record.

    Given the core's `sides`, h, j and f are found for `side`.
    """

    def derive(measured: Quantities) -> Quantities:
        quantities = balance(measured, rig)
        return quantities if sides is None else quantities | films(quantities, rig, sides, side)

    points = steady_points(log, rig, criteria, derive)
    log = points.log
    quantities = points.quantities
    if np.isnan(quantities["ua"]).all():
        first = quantities["effectiveness"][0]
        cause = f"no point has an effectiveness that this core can reach (the first is {first:.3g})"
        raise log.error(points.table.place(0), cause, "Check the columns, their units and the coolant")
    laws = {
        name: power_law(quantities["reynolds"], quantities[name]) for name in FITTED_QUANTITIES if name in quantities
    }
    steady = SteadyCriteria(window_s=criteria.window, flow=criteria.flow, temperature_K=criteria.temperature)
    warnings = [*log.warnings, *point_warnings(log, points)]
    if rig.core and rig.core.split:
        warnings.append(
            f"{rig.core.name}: the log is reduced as if the coolant divided evenly, with every tube open. "
            "Use a log of a core in which it does."
        )
    result = ReduceResult(
        format=FORMAT,
        version=__version__,
        status="reduced",
        warnings=warnings,
        log=Path(log.file).name,
        core=rig.core.name if rig.core else None,
        air=rig.air.name,
        coolant=rig.coolant.name,
        passes=len(rig.arrangement.pass_fractions),
        steady=steady if points.periods else None,
        side=None if sides is None else side,
        fits={name: law for name, law in laws.items() if law},
        series=series_fit(quantities) if sides is None else None,
        points=point_records(log, points),
    )
    return points, plain(result)


def _write(out: Path, source: CaseInputs, files: dict[str, str]) -> None:
    """Write the files, given as text by name, into the output folder: all of them or none."""
    with claim(out, CASE_FOLDER) as folder:
        stage = stage_for(folder, source)
        stage.start(source)
        for name, text in files.items():
            write_atomically(stage.path / name, text)
        stage.publish()
