"""The keys of `post --zone`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared
from hxfoam.results.keys.case import CircuitRecord
from hxfoam.results.keys.model import (
    ElementsFigures,
    FaceUniformity,
    HighestAirInlet,
    LimitFigures,
    ModelFigures,
    Tubes,
)


class ZoneFigures(LimitFigures):
    """Duty and temperatures are null without a `T` field, and the coolant's values without a `case`."""

    duty_W: shared.Duty | None
    air_mass_flow_kg_s: shared.AirFlow
    air_inlet_C: shared.AirInlet | None
    air_inlet_max_C: HighestAirInlet | None
    air_outlet_C: shared.AirOutlet | None
    air_dp_Pa: shared.AirDrop
    coolant_inlet_C: shared.CoolantInlet | None
    coolant_outlet_C: shared.CoolantOutlet | None
    coolant_duty_W: Annotated[None, "W", "the coolant's fluxes are not measured"]
    effectiveness: shared.Effectiveness | None
    ntu: shared.Ntu | None
    ua_W_K: shared.Conductance | None
    uniformity: FaceUniformity


class ZoneRecord(shared.ShapeKeys):
    """One cell zone of any finished case."""

    size_m: shared.CoreSize
    air_direction: Annotated[list[float], "a unit vector, found from the flow unless the `case` gives it"]
    cfd: Annotated[ZoneFigures, "the measured values"]
    coolant_limit_C: NotRequired[shared.CoolantLimit]
    porous: NotRequired[shared.Porous]
    analytic: NotRequired[Annotated[ModelFigures, "with a `case`: the lumped model at the measured mean inflow"]]
    elements: NotRequired[Annotated[ElementsFigures, "with a `case`: the elements model on the measured inflow"]]
    tubes: NotRequired[Tubes]
    checks: shared.Checks


class ZoneRunRecord(TypedDict):
    """The solution that a zone was measured in."""

    cells: Annotated[int, "the number of cells in the region's mesh"]
    iterations: Annotated[int, "the time, rounded down"]
    time: Annotated[float, "the OpenFOAM time that was measured"]
    openfoam: Annotated[str, "`unknown`"]


class ZoneResult(TypedDict):
    """What `post` returns for a `zone`."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    status: Annotated[str, "`measured`"]
    warnings: shared.Warnings
    limits_passed: NotRequired[shared.LimitsPassed]
    run: Annotated[ZoneRunRecord, "the solution"]
    cores: Annotated[dict[str, ZoneRecord], "the zone's results, under its name"]
    circuits: NotRequired[Annotated[dict[str, CircuitRecord], "the circuit of the zone's core, if it is in one"]]
