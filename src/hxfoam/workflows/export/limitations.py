"""Warnings about what an exported core cannot represent, and about the errors to expect in the other solver."""

from collections.abc import Iterator

from hxfoam.cfd.dialects import Release, dialect_of
from hxfoam.model.data import HeatData
from hxfoam.physics.points import messages_by_point, stack
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.rating.measured_air import heating_factor
from hxfoam.rating.result import Rating
from hxfoam.rating.warnings import rating_warnings
from hxfoam.warning import LabelledWarning
from hxfoam.workflows.export.core_export import TRANSVERSE_FACTOR, CoreExport
from hxfoam.workflows.export.formats import ExportFormat

# A predicted relative error in Δp or duty above this gets a warning.
NOTABLE_ERROR = 0.01
_USE_RUN = "`hxfoam run` with [flow] takes that into account."


def export_warnings(
    rating: Rating, entries: list[CoreExport], target: ExportFormat, release: Release | None
) -> list[str]:
    """Return the warnings for an export of both resistance and heat transfer."""
    (warnings,) = messages_by_point(rating_warnings(stack([rating])), 1)
    if target.is_openfoam:
        warnings += [
            "OpenFOAM's built-in source is lumped: it sees only the total air flow, and the air leaves at nearly one "
            "temperature. `hxfoam run` resolves passes and non-uniform inflow.",
            "Mesh each core with an even number of cell layers, 4 or more: an odd number underpredicts Δp.",
        ]
    if release and dialect_of(release).lumped_source_needs_flow:
        warnings.append(
            "The openfoam.org source divides by zero while a core's temperature is uniform. Start from a solved flow, "
            "or solve the first iteration without the entries named *.heat."
        )
    if rating.case.fan:
        warnings.append("The fan is not exported; it only sets the operating point. Add a fan to your own case.")
    for rated, entry in zip(rating.cores, entries, strict=True):
        core_warnings = list(_table_warnings(entry))
        if target.is_openfoam:
            core_warnings += _builtin_source_warnings(entry, float(rated.elements.performance.duty))
        circuit = rating.case.circuit_of(rating.case.index_of(entry.core.name, "cores"))
        if circuit and circuit.name is not None:
            core_warnings.append(
                f"its coolant comes from circuits.{circuit.name}; the export fixes its flow and its inlet temperature "
                "at the rated ones. Use `hxfoam run` with [flow] to have them follow the air."
            )
        if target.name == "openfoam-org" and entry.core.fixed_duty is not None:
            core_warnings.append(
                "the openfoam.org source cannot hold a duty; the export fixes the rated coolant inlet temperature. "
                "Export again for each operating point."
            )
        warnings += [f"{entry.core.name}: {text}" for text in core_warnings]
    return list(dict.fromkeys(warnings))


def resistance_warnings(rating: Rating) -> list[str]:
    """Return the warnings for an export of the resistance alone."""
    warnings = [
        *rating.case.warnings,
        "Mesh each core with an even number of cell layers, 4 or more: an odd number underpredicts Δp.",
    ]
    for rated in rating.cores:
        if abs(dp_change := heating_factor(rated, rating.case.air) - 1) > NOTABLE_ERROR:
            warnings.append(
                f"{rated.core.name}: this is the resistance to unheated air; its heat changes Δp by {dp_change:+.0%}. "
                "`hxfoam run` with [flow] takes that into account."
            )
    return warnings


def _table_warnings(entry: CoreExport) -> Iterator[str]:
    """Yield warnings about what the heat table leaves out, and about its extrapolated nodes."""
    core = entry.core
    table = entry.table
    yield from table.warnings
    if core.split:
        yield LabelledWarning(
            "its coolant is maldistributed, but the exported heat is that of uniform flow with every tube open.",
            _USE_RUN,
        )
    if core.fed_by:
        yield LabelledWarning(
            f"its coolant comes from {core.fed_by}; the export fixes that temperature at the rated one.", _USE_RUN
        )
    if not isinstance(data := core.heat, HeatData):
        return
    tube_count_ratio = core.width / data.width if core.arrangement.vertical else core.height / data.height
    for name, nodes, measured in (
        ("air", table.air_flows, data.air_flow * core.area / (data.width * data.height)),
        ("coolant", table.coolant_flows, data.coolant_flow * tube_count_ratio),
    ):
        low = measured.min()
        high = measured.max()
        if extrapolated_count := int(((nodes < 0.999 * low) | (nodes > 1.001 * high)).sum()):
            yield (
                f"{extrapolated_count} of the table's {len(nodes)} {name} flows are extrapolated: "
                f"{data.table.file} covers {low:.4g} to {high:.4g} kg/s. Check that your case stays in that range."
            )


def _builtin_source_warnings(entry: CoreExport, elements_duty: float) -> Iterator[str]:
    """Yield the predicted errors of OpenFOAM's built-in source. `elements_duty` is the elements model's, in W."""
    point = entry.point
    factor = entry.transverse_factor
    if abs(duty_error := float((point.duty - elements_duty) / point.duty_scale)) > NOTABLE_ERROR:
        yield (
            f"the lumped duty is {duty_error:+.1%} from that of the elements model, which follows both streams in "
            f"the core. {_USE_RUN}"
        )
    if (dp_deficit := 1 / (1 + 2 * factor)) > NOTABLE_ERROR:
        yield (
            f"a transverse_factor of {factor:g} loses up to {dp_deficit:.0%} of Δp in OpenFOAM. With "
            f"{TRANSVERSE_FACTOR:g} it is 0.5 %, but a flow that can bypass the core converges "
            "far more slowly."
        )
    if point.air_dp > 0 and abs(excess := float(drop_at_outlet_temperature(entry) / point.air_dp - 1)) > NOTABLE_ERROR:
        yield (
            "the built-in source adds most of the heat in the first cells, so with variable density Δp is up to "
            f"{excess:+.1%} from the analytic one, depending on the mesh. `hxfoam run` does not have this error."
        )


def drop_at_outlet_temperature(entry: CoreExport) -> float:
    """Return the air's Δp in Pa if all the heat is added at the inlet face, as the built-in source tends to do."""
    core = entry.core
    point = entry.point
    fluid = entry.table.air.fluid
    mass_flux = point.air_flow / core.area
    outlet = point.air_outlet
    friction = pressure_drop_terms(fluid, mass_flux, core.depth, outlet, outlet, None).total(
        entry.viscous, entry.inertial
    )
    return float(friction + mass_flux**2 * (1 / fluid.density(outlet) - 1 / fluid.density(point.air_inlet)))
