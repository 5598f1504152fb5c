"""The keys of `rate`, `run`, `post` and `size`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared
from hxfoam.results.keys.geometry import GeometryRecord
from hxfoam.results.keys.model import AnalyticFigures, CfdFigures, ElementsFigures, LimitFigures, Tubes
from hxfoam.results.keys.saved_air import SavedAirRecord


class DirectionsRecord(TypedDict):
    """A core's directions in your mesh or case, as unit vectors in its coordinates."""

    air: Annotated[list[float], "the way of the air through the core: the normal of its face"]
    first_pass: Annotated[list[float], "the way of the coolant in its first pass, and the y axis of the maps"]
    across_tubes: Annotated[list[float], "the z axis of the maps, along which passes side by side follow each other"]
    side_from: Annotated[
        str, "what told which face the air enters: `air_direction`, the `flow` or the `mesh`; `assumed` before a solve"
    ]
    air_correction_deg: Annotated[float | None, "°", "the angle from `air_direction` to `air`; null without that key"]
    coolant_correction_deg: Annotated[
        float | None,
        "°",
        "the angle within the face from `coolant_direction` to `first_pass`; null unless it is a vector",
    ]


class CoreRecord(shared.ShapeKeys):
    """One core of a case."""

    size_m: shared.CoreSize
    directions: NotRequired[Annotated[DirectionsRecord, "its directions, in your own mesh or case"]]
    group: NotRequired[Annotated[str, "the group whose totals the core counts in, if it has one"]]
    coolant_fluid: Annotated[str, "the coolant's name, or where its properties came from"]
    coolant_limit_C: NotRequired[shared.CoolantLimit]
    upstream: Annotated[list[str], "the cores that stand before this one in the same stream of air"]
    porous: shared.Porous
    analytic: Annotated[AnalyticFigures, "the result of the lumped ε-NTU model"]
    elements: Annotated[ElementsFigures, "the result of the elements model"]
    geometry: NotRequired[
        Annotated[GeometryRecord, "the details of both sides, if the core is defined by its geometry"]
    ]
    tubes: NotRequired[Tubes]
    cfd: NotRequired[Annotated[CfdFigures, "the result of the CFD, after `run` and `post`"]]
    checks: shared.Checks


class GroupFigures(TypedDict):
    """The totals of a group of cores in one model."""

    duty_W: Annotated[float, "W", "the sum of the cores' duties"]
    air_mass_flow_kg_s: Annotated[float, "kg/s", "the sum of their air flows; air that passes two of them counts twice"]
    air_inlet_C: Annotated[float, "°C", "the mixed-mean inlet temperature of all that air"]
    air_inlet_max_C: Annotated[float, "°C", "the highest inlet temperature on any of their faces"]
    margin_K: NotRequired[Annotated[float, "K", "the least margin of the cores that have a `coolant.limit`"]]


class CircuitFigures(LimitFigures):
    """A circuit's steady state in one model."""

    source_outlet_C: Annotated[float, "°C", "the coolant's temperature as it leaves the heat source, for the cores"]
    source_inlet_C: Annotated[float, "°C", "its temperature as it returns, with that from the bypass mixed in"]
    heat_W: Annotated[float, "W", "the heat that the cores reject"]
    mass_flow_kg_s: Annotated[float, "kg/s", "the flow through the heat source"]
    bypass_mass_flow_kg_s: Annotated[float, "kg/s", "the part of that flow that goes around the cores"]
    thermostat_opening: Annotated[float, "from 0, closed, to 1, fully open; 1 without a thermostat"]
    pump_pressure_rise_Pa: NotRequired[Annotated[float, "Pa", "with a pump: its pressure rise"]]
    pump_volume_flow_m3_s: NotRequired[Annotated[float, "m³/s", "with a pump: its volume flow"]]


class CircuitRecord(TypedDict):
    """One circuit of `[circuits]`."""

    cores: Annotated[list[list[str]], "its cores: a list for each group in parallel, in the coolant's order"]
    coolant_fluid: Annotated[str, "the coolant's name, or where its properties came from"]
    has_thermostat: Annotated[bool, "whether it has a thermostat, and so a bypass"]
    coolant_limit_C: NotRequired[Annotated[float, "°C", "its `limit`, or the boiling point or end of data if lower"]]
    analytic: Annotated[CircuitFigures, "the result with the lumped ε-NTU model"]
    elements: Annotated[CircuitFigures, "the result with the elements model"]
    cfd: NotRequired[Annotated[CircuitFigures, "the result of the CFD, after `run` and `post`"]]


class RunRecord(TypedDict):
    """The CFD solution."""

    cells: shared.Cells
    iterations: Annotated[int, "the number of iterations that the solver took"]
    openfoam: Annotated[str, "the OpenFOAM release"]
    turbulence: Annotated[str, "`laminar`, or the turbulence model"]


class DuctRecord(TypedDict):
    """The whole duct, from inlet to outlet."""

    air_mass_flow_kg_s: shared.AirFlow
    air_dp_Pa: shared.AirDrop
    air_outlet_C: shared.AirOutlet
    recirculation: NotRequired[Annotated[float, "with round fans: the recirculated fraction of the cores' air"]]


class FanRecord(TypedDict):
    """The fan's operating point."""

    volume_flow_m3_s: Annotated[float, "m³/s", "the volume flow at the fan; the mean per fan if there are several"]
    pressure_rise_Pa: Annotated[float, "Pa", "the fan static pressure, as a catalogue defines it"]
    density_kg_m3: Annotated[float, "kg/m³", "the air's density at the fan"]


class InstalledFanPoint(FanRecord):
    """The operating point of a fan in the user's case."""

    air_temperature_C: Annotated[float, "°C", "the mixed-mean temperature of the air in the fan"]
    speed_rpm: Annotated[float | None, "rpm", "the fan's speed; null if neither the case nor its table states one"]


class InstalledFanRecord(TypedDict):
    """One fan of `[fans]`."""

    cfd: Annotated[InstalledFanPoint, "the operating point, as measured in the solution"]
    check: Annotated[shared.CheckRecord, "the measured pressure against the curve's at the measured flow"]


class TargetRecord(TypedDict):
    """The value of an input at which a core has a required duty or air outlet temperature, or comes nearest to it."""

    core: shared.CoreName
    duty_W: NotRequired[Annotated[float, "W", "the required duty"]]
    air_outlet_C: NotRequired[Annotated[float, "°C", "the required air outlet temperature"]]
    achieved_duty_W: NotRequired[Annotated[float, "W", "the duty in the most detailed model"]]
    achieved_air_outlet_C: NotRequired[Annotated[float, "°C", "the air outlet temperature in the most detailed model"]]
    vary: Annotated[str, "the input that was solved for"]
    at_bound: Annotated[bool, "whether that input is at one of its bounds, so that the target is not met"]
    bound: NotRequired[Annotated[str, "which bound that is: `min` or `max`"]]
    mass_flow_kg_s: NotRequired[Annotated[float, "kg/s", "the air's or the coolant's mass flow that was found"]]
    volume_flow_m3_s: NotRequired[Annotated[float, "m³/s", "that coolant flow by volume, at the inlet"]]
    air_inlet_C: NotRequired[Annotated[float, "°C", "the air temperature that was found"]]
    coolant_inlet_C: NotRequired[Annotated[float, "°C", "the coolant temperature that was found"]]
    speed_rpm: NotRequired[Annotated[float, "rpm", "the fans' or the pump's speed that was found"]]
    fans: NotRequired[Annotated[list[str], "the fans of `[fans]` that have this speed"]]


class MeshConvergence(TypedDict):
    """One quantity on three meshes, in that quantity's unit."""

    values: Annotated[list[float], "the value on each mesh, from coarse to fine"]
    order: Annotated[float | None, "the observed order, if the values converge monotonically"]
    extrapolated: Annotated[float | None, "the Richardson extrapolation to zero cell size, if there is an order"]
    gci: Annotated[float, "the grid convergence index: the error band of the middle mesh"]


class CoreMeshStudy(TypedDict):
    """One core on three meshes."""

    duty_W: Annotated[MeshConvergence, "W", "the duty"]
    air_dp_Pa: Annotated[MeshConvergence, "Pa", "the air's pressure drop"]


class MeshStudyRecord(TypedDict):
    """The case on a coarser and a finer mesh."""

    cells: Annotated[list[int], "the cell count of each mesh, from coarse to fine"]
    converged: Annotated[list[bool], "whether the solution on each mesh converged"]
    cores: Annotated[dict[str, CoreMeshStudy], "the study of each core, by name"]


class FlowRecord(TypedDict):
    """The run in the user's own OpenFOAM case."""

    solver: Annotated[str | None, "the user's solver; null with `flow.solve = false`"]
    parameters: Annotated[dict[str, str], "the text that was written into the case for each of `flow.parameters`"]
    started_from: Annotated[str | None, "in a sweep, the `folder` of the point whose solution was the start, or null"]
    time: Annotated[float, "the OpenFOAM time of the fields in `foam/flow`"]
    averaged_iterations: Annotated[int, "how many final iterations were averaged; 0 if hxfoam averaged none"]
    heat_in_solver: Annotated[bool, "whether heat was solved by the user's solver, and not on a frozen flux"]
    heat_solutions: Annotated[int | None, "how many times heat was solved on a frozen flux"]
    boundary_heat_W: Annotated[dict[str, float], "W", "the heat leaving by each patch, relative to `air.temperature`"]
    sources_W: Annotated[dict[str, float], "W", "the power of each heated zone"]
    heat_left_out_W: Annotated[
        dict[str, float | None], "W", "the case's heat that is missing, by origin; null if unknown"
    ]
    energy_balance: Annotated[shared.CheckRecord, "the energy balance of the whole domain"]


class WarningRecord(TypedDict):
    """What stands behind one of the warnings."""

    severity: Annotated[str, "`unreliable` if the figures should not be used, else `serious`, `caution` or `minor`"]
    findings: Annotated[dict[str, list[str]], "if it stands for several cores or fans: the warnings of each, by name"]


class AirPathRecords(TypedDict):
    """The air's path through the whole case."""

    duct: Annotated[
        dict[str, DuctRecord],
        "the duct by model: `analytic`, `elements`, and `cfd` if it was solved; empty with `[flow]`",
    ]
    fan: NotRequired[Annotated[dict[str, FanRecord], "the fan's operating point by model, if there is a fan"]]


class Result(AirPathRecords):
    """What `rate`, `run` and `post` return."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    status: Annotated[str, "`rated`, `converged` or `not converged`"]
    warnings: shared.Warnings
    limits_passed: NotRequired[shared.LimitsPassed]
    warning_details: Annotated[list[WarningRecord], "one entry for each of `warnings`, in the same order"]
    run: NotRequired[Annotated[RunRecord, "the size of the CFD run, after `run` and `post`"]]
    flow: NotRequired[Annotated[FlowRecord, "the run in the user's case, with `[flow]`"]]
    saved_air: NotRequired[Annotated[SavedAirRecord, "where the air came from, with `flow.results`"]]
    fans: NotRequired[Annotated[dict[str, InstalledFanRecord], "each fan of `[fans]` by name, after `run` and `post`"]]
    target: NotRequired[Annotated[TargetRecord, "the solution for `[target]`, if the case has one"]]
    cores: Annotated[dict[str, CoreRecord], "the results of each core, by name"]
    circuits: NotRequired[Annotated[dict[str, CircuitRecord], "the results of each circuit, by name"]]
    groups: NotRequired[
        Annotated[dict[str, dict[str, GroupFigures]], "the totals by group and by model, if any core has a `group`"]
    ]
    mesh_study: NotRequired[Annotated[MeshStudyRecord, "the mesh study, if one was asked for"]]


class SizeRecord(TypedDict):
    """The smallest size that meets a duty."""

    core: shared.CoreName
    vary: Annotated[str, "`width`, `height` or `depth`"]
    size_m: Annotated[float, "m", "the value found for that dimension"]
    set_by: Annotated[list[str], "the requirements that any smaller size would fail"]
    keys: Annotated[dict[str, str | int | float], "the overrides that give the case this core"]
    channels: NotRequired[Annotated[int, "the number of channels, if the size comes in whole channels"]]
    rows: NotRequired[Annotated[int, "the number of tube rows, if the size comes in whole rows"]]
    tubes_per_row: NotRequired[Annotated[int, "the tubes in a row, if the size comes in whole tubes"]]


class SizeResult(Result):
    """What `size` returns: the rating of the sized core."""

    size: Annotated[SizeRecord, "the size found"]
