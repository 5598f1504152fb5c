"""The `export` command: rate the case, tabulate each core, and render the files of the chosen format."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from hxfoam._version import __version__
from hxfoam.cfd.user_case.user_setup import is_incompressible
from hxfoam.errors import bad_input
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.inputs.saved_air.reader import NOMINAL_VELOCITY
from hxfoam.model.case import Case
from hxfoam.results.keys.export import ExportedCore, ExportResult
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.export.air_tables import air_tables, table_warnings
from hxfoam.workflows.export.core_export import TRANSVERSE_FACTOR, USER_CASE_TRANSVERSE_FACTOR, CoreExport, core_exports
from hxfoam.workflows.export.destination import write_files
from hxfoam.workflows.export.formats import TABLES, ExportFormat, format_named
from hxfoam.workflows.export.limitations import export_warnings, resistance_warnings
from hxfoam.workflows.export.releases import chosen_target
from hxfoam.workflows.export.single_phase_equivalents import rate_as_single_phase

PathLike = str | os.PathLike[str]


def export(
    case: Case | CaseSource,
    format: str = "openfoam",
    out: PathLike | None = None,
    *,
    openfoam: str | int | None = None,
    resistance_only: bool = False,
) -> ExportResult:
    """Export each core's porous resistance and heat table for a solver set-up of your own.

    Args:
        case: what `load` returned, or what it takes.
        format: `openfoam`, `openfoam-org`, `fluent` or `star-ccm`; or `tables`, which writes the air of
            `flow.results` for a 1D program, and is the default for such a case.
        out: a folder to write the files to, which may be your own case.
        openfoam: the release to write for, such as "v2412". By default the installed one.
        resistance_only: whether to leave the heat out of OpenFOAM's sources. It is left out in any case where `out`,
            `flow.case` or `mesh.file` is an incompressible case.

    Raises:
        InputError: if the case cannot be used, or a file in `out` is not hxfoam's to replace.
    """
    requested = format_named(format)
    case = as_case(case)
    target, release, warnings = chosen_target(_format_for_air(case, requested), openfoam)
    if resistance_only and not target.is_openfoam:
        raise bad_input(
            "--resistance-only",
            "",
            f"{target.name} always gets its resistance separately from its heat table",
            "Leave the option out",
        )
    user_folders = [Path(folder) for folder in (out, case.source.mesh) if folder is not None and target.is_openfoam]
    if not resistance_only and any(map(is_incompressible, user_folders)):
        resistance_only = True
        warnings.append(
            "The case is incompressible and has no energy equation, so only the resistance is written. "
            "For its heat, use `hxfoam run`."
        )
    if case.flow and not case.flow.states_air_flow:
        case = replace(case, flow=replace(case.flow, states_air_flow=True))
        warnings.append(
            f"[air] gives no flow, so fits and tables are made around {NOMINAL_VELOCITY:g} m/s at the face. "
            "Give air.velocity if yours is far from that."
        )
    is_for_user_case = resistance_only or any((folder / "system").is_dir() for folder in user_folders)
    rating = rate_as_single_phase(case)
    entries = core_exports(
        rating,
        target.air_flow_ratios,
        target.coolant_flow_ratios,
        USER_CASE_TRANSVERSE_FACTOR if is_for_user_case else TRANSVERSE_FACTOR,
    )
    if target is TABLES:
        warnings += table_warnings(rating, entries)
        files = air_tables(case, entries, warnings)
    else:
        warnings += (
            resistance_warnings(rating) if resistance_only else export_warnings(rating, entries, target, release)
        )
        files = target.files(entries, warnings, release, with_heat=not resistance_only)
    if out is not None:
        write_files(Path(out), files)
    return {
        "format": target.name,
        "version": __version__,
        "openfoam": str(release) if release else None,
        "out": None if out is None else str(out),
        "warnings": list(map(str, warnings)),
        "cores": {entry.core.name: cast(ExportedCore, _core_record(entry)) for entry in entries},
        "files": files,
    }


def _format_for_air(case: Case, requested: ExportFormat) -> ExportFormat:
    """Return the format to write. Saved air has its own, and lacks the cores' directions that the others need."""
    if case.saved_air and requested.name not in ("openfoam", TABLES.name):
        remedy = "Use --format tables, or name the OpenFOAM case as flow.case"
        raise bad_input(case.source.file, "flow.results", f"saved air cannot be written for {requested.name}", remedy)
    if requested is TABLES and not case.saved_air:
        remedy = "Add --set flow.results=FOLDER, with the --out of a run or of a CFD sweep"
        raise bad_input("--format", "", "the tables are those of saved air, which this case has none of", remedy)
    return TABLES if case.saved_air else requested


def _core_record(entry: CoreExport) -> dict[str, Any]:
    point = entry.point
    table = entry.table
    viscous, inertial = entry.velocity_coefficients
    return {
        "cell_zone": entry.zone,
        "face_zone": entry.face_zone,
        "axes": (entry.axes + 0.0).tolist(),
        "porous": {
            "G_per_m2": entry.viscous,
            "H_per_m": entry.inertial,
            "Pv_kg_m3s": viscous,
            "Pi_kg_m4": inertial,
            "transverse_factor": entry.transverse_factor,
        },
        "analytic": {
            "duty_W": point.duty,
            "air_dp_Pa": point.air_dp,
            "air_mass_flow_kg_s": point.air_flow,
            "coolant_mass_flow_kg_s": point.coolant_flow,
        },
        "table": {
            "air_inlet_C": table.air.temperature - ZERO_CELSIUS,
            "coolant_inlet_C": table.coolant.temperature - ZERO_CELSIUS,
            "air_mass_flow_kg_s": table.air_flows.tolist(),
            "coolant_mass_flow_kg_s": table.coolant_flows.tolist(),
            "air_effectiveness": table.air_effectiveness.tolist(),
            "heat_W": table.heat.tolist(),
        },
    }
