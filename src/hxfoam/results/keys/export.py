"""The keys of `export`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared


class ExportedPorous(shared.DarcyForchheimer):
    """The resistance, also as Δp/L = Pv·v + Pi·v² at the air's mean temperature."""

    Pv_kg_m3s: Annotated[float, "kg/(m³·s)", "the viscous resistance, G·μ"]
    Pi_kg_m4: Annotated[float, "kg/m⁴", "the inertial resistance, ½·H·ρ"]
    transverse_factor: Annotated[float, "how many times greater the resistance is across the air's direction"]


class ExportedPoint(TypedDict):
    """The analytic model at the case's operating point."""

    duty_W: shared.Duty
    air_dp_Pa: shared.AirDrop
    air_mass_flow_kg_s: shared.AirFlow
    coolant_mass_flow_kg_s: shared.CoolantFlow


class ExportedTable(TypedDict):
    """The heat rejection as a function of both mass flows."""

    air_inlet_C: shared.AirInlet
    coolant_inlet_C: shared.CoolantInlet
    air_mass_flow_kg_s: Annotated[list[float], "kg/s", "the air's mass flows"]
    coolant_mass_flow_kg_s: Annotated[list[float], "kg/s", "the coolant's mass flows"]
    air_effectiveness: Annotated[list[list[float]], "the effectiveness based on the air's capacity rate"]
    heat_W: Annotated[list[list[float]], "W", "the duty at each pair of flows"]


class ExportedCore(TypedDict):
    """One core for another solver."""

    cell_zone: Annotated[str, "the name of the core's cell zone in the files"]
    face_zone: Annotated[str, "the name of the core's inlet face zone in the files"]
    axes: Annotated[list[list[float]], "three unit vectors, the first along the air flow"]
    porous: Annotated[ExportedPorous, "the resistance to the air"]
    analytic: Annotated[ExportedPoint, "the result that the other solver should reproduce"]
    table: Annotated[ExportedTable, "the heat-rejection table"]


class ExportResult(TypedDict):
    """What `export` returns."""

    format: Annotated[str, "the format that was written"]
    version: shared.Version
    openfoam: Annotated[str | None, "the OpenFOAM release whose syntax was written"]
    out: Annotated[str | None, "the folder written to"]
    warnings: shared.Warnings
    cores: Annotated[dict[str, ExportedCore], "the data of each core, by name"]
    files: Annotated[dict[str, str], "each file's text, by its path"]
