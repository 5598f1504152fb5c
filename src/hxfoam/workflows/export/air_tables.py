"""Saved air as plain tables for a 1D program, with each core's heat table."""

from collections.abc import Iterator, Sequence

import numpy as np

from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.saved_air import SavedAir, SavedPoint
from hxfoam.physics.numerics import floats, midpoints
from hxfoam.physics.points import messages_by_point, stack
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.physics.uniformity import uniformity_index
from hxfoam.rating.result import Rating
from hxfoam.rating.saved_warnings import resistance_warnings
from hxfoam.results.keys.sweep import SweepRow
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.export.core_export import CoreExport
from hxfoam.workflows.export.rendering import render
from hxfoam.workflows.sweep.folder import as_csv


def air_tables(case: Case, entries: Sequence[CoreExport], warnings: Sequence[str]) -> dict[str, str]:
    """Return the text of each file by its name."""
    saved = need(case.saved_air)
    files = {"README.txt": render("tables/README", None, saved=saved, entries=entries, warnings=warnings)}
    for index, entry in enumerate(entries):
        tables = {
            "air": [_air_row(saved, number, index) for number in _in_order(saved)],
            "face": [row for number in _in_order(saved) for row in _face_rows(saved, number, index)],
            "heat": list(_heat_rows(entry)),
        }
        files |= {f"{entry.core.word}-{name}.csv": as_csv(rows) for name, rows in tables.items()}
    return files


def table_warnings(rating: Rating, entries: Sequence[CoreExport]) -> list[str]:
    """Return the warnings about the case, about any saved point, and about the heat tables."""
    points = need(rating.case.saved_air).points
    return [
        *rating.case.warnings,
        *(f"Do not trust the rows of {point.name!r}: {fault}." for point in points for fault in point.faults),
        *messages_by_point(resistance_warnings(stack([rating])), 1)[0],
        *(f"{entry.core.name}: {warning}" for entry in entries for warning in entry.table.warnings),
    ]


def _in_order(saved: SavedAir) -> list[int]:
    """Return the points' numbers, sorted by their axes so that the last changes fastest."""
    places = saved.interpolation.points.tolist()
    return sorted(range(len(places)), key=places.__getitem__)


def _place(saved: SavedAir, number: int) -> SweepRow:
    """Return the columns that say which point a row belongs to."""
    row: SweepRow = {"point": saved.points[number].name}
    for axis, value in zip(saved.axes, saved.interpolation.points[number].tolist(), strict=True):
        row[f"{axis.label} [{axis.unit}]" if axis.unit else axis.label] = value / axis.scale
    return row


def _air_row(saved: SavedAir, number: int, index: int) -> SweepRow:
    """Return a core's mean air at one point, and the linear law of its inlet temperature."""
    point: SavedPoint = saved.points[number]
    face = point.faces[index]
    count = len(point.cores)
    inlet = face.mean_entering
    responses = face.mean_responses
    row = _place(saved, number) | {
        "ambient [degC]": point.ambient - ZERO_CELSIUS,
        "ambient density [kg/m3]": point.density,
        "air mass flow [kg/s]": float(face.flows.sum()),
        "mass flux uniformity": float(uniformity_index(face.mass_flux, face.areas, (0, 1))),
        "air inlet [degC]": inlet - ZERO_CELSIUS,
        "air outlet [degC]": face.mean_leaving - ZERO_CELSIUS,
    }
    offset = inlet - point.ambient
    for name, other, response in zip(point.cores, point.faces, responses[:count].tolist(), strict=True):
        row[f"from core {name} [K/K]"] = response
        offset -= response * (other.mean_leaving - point.ambient)
    for source, response in zip(point.sources, responses[2 * count :].tolist(), strict=True):
        if source.is_patch:
            row[f"from patch {source.name} [K/K]"] = response
            row[f"patch {source.name} [degC]"] = source.value - ZERO_CELSIUS
        else:
            row[f"from zone {source.name} [K/W]"] = response
            row[f"zone {source.name} [W]"] = source.value
        offset -= response * (source.value - point.ambient * source.is_patch)
    return row | {"offset [K]": offset}


def _face_rows(saved: SavedAir, number: int, index: int) -> Iterator[SweepRow]:
    face = saved.points[number].faces[index]
    y, z = np.meshgrid(midpoints(face.y_edges), midpoints(face.z_edges), indexing="ij")
    names = "y [m]", "z [m]", "area [m2]", "air mass flux [kg/(m2 s)]", "air inlet [degC]"
    columns = floats([y, z, face.areas, face.mass_flux, face.entering - ZERO_CELSIUS])
    place = _place(saved, number)
    for values in columns[:, face.areas > 0].T.tolist():
        yield place | dict(zip(names, values, strict=True))


def _heat_rows(entry: CoreExport) -> Iterator[SweepRow]:
    table = entry.table
    fluid, temperature = table.air.fluid, table.air.temperature
    for air_flow, duties in zip(table.air_flows.tolist(), table.heat.tolist(), strict=True):
        terms = pressure_drop_terms(fluid, air_flow / entry.core.area, entry.core.depth, temperature, temperature)
        for coolant_flow, duty in zip(table.coolant_flows.tolist(), duties, strict=True):
            yield {
                "air mass flow [kg/s]": air_flow,
                "coolant mass flow [kg/s]": coolant_flow,
                "air inlet [degC]": float(temperature) - ZERO_CELSIUS,
                "coolant inlet [degC]": float(table.coolant.temperature) - ZERO_CELSIUS,
                "duty [W]": duty,
                "isothermal air dp [Pa]": float(terms.viscous * entry.viscous + terms.inertial * entry.inertial),
            }
