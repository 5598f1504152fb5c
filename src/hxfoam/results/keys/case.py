"""The keys of `rate`, `run`, `post` and `size`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared
from hxfoam.results.keys.geometry import GeometryRecord
from hxfoam.results.keys.model import AnalyticFigures, CfdFigures, ElementsFigures, Tubes


class CoreRecord(TypedDict):
    """One core of a case."""

    size_m: shared.CoreSize
    coolant_fluid: Annotated[str, "the coolant's name, or where its properties came from"]
    porous: shared.Porous
    analytic: Annotated[AnalyticFigures, "the lumped model"]
    elements: Annotated[ElementsFigures, "the elements model"]
    geometry: NotRequired[Annotated[GeometryRecord, "if the core is known by its geometry"]]
    tubes: NotRequired[Tubes]
    cfd: NotRequired[Annotated[CfdFigures, "after `run` and `post`"]]
    checks: shared.Checks


class RunRecord(TypedDict):
    """The CFD solution."""

    cells: shared.Cells
    iterations: Annotated[int, "that the solver took"]
    openfoam: Annotated[str, "its release"]
    turbulence: Annotated[str, "`laminar`, or the turbulence model"]


class DuctRecord(TypedDict):
    """The whole duct, from inlet to outlet."""

    air_mass_flow_kg_s: shared.AirFlow
    air_dp_Pa: shared.AirDrop
    air_outlet_C: shared.AirOutlet
    recirculation: NotRequired[Annotated[float, "with round fans: the share of the cores' air that has come back"]]


class FanRecord(TypedDict):
    """The fan's operating point."""

    volume_flow_m3_s: Annotated[float, "m³/s", "at the fan; of each, on average, if there are several"]
    pressure_rise_Pa: Annotated[float, "Pa", "the static rise, as a catalogue defines it"]
    density_kg_m3: Annotated[float, "kg/m³", "of the air at the fan"]


class TargetRecord(TypedDict):
    """The input that gives a duty."""

    core: shared.CoreName
    duty_W: Annotated[float, "W", "the duty asked for"]
    vary: Annotated[str, "the input that was sought"]
    mass_flow_kg_s: NotRequired[Annotated[float, "kg/s", "the flow found"]]
    air_inlet_C: NotRequired[Annotated[float, "°C", "the air temperature found"]]


class MeshConvergence(TypedDict):
    """One figure on three meshes, in that figure's unit."""

    values: Annotated[list[float], "coarse to fine"]
    order: Annotated[float | None, "the order observed, if the values close in from one side"]
    extrapolated: Annotated[float | None, "to cells of no size, likewise"]
    gci: Annotated[float, "the grid convergence index: the error band of the middle mesh"]


class CoreMeshStudy(TypedDict):
    """One core on three meshes."""

    duty_W: Annotated[MeshConvergence, "W", "the duty"]
    air_dp_Pa: Annotated[MeshConvergence, "Pa", "the air's Δp"]


class MeshStudyRecord(TypedDict):
    """The case on a coarser and a finer mesh."""

    cells: Annotated[list[int], "of each mesh, coarse to fine"]
    converged: Annotated[list[bool], "whether each did"]
    cores: Annotated[dict[str, CoreMeshStudy], "by name"]


class FlowRecord(TypedDict):
    """The user's own case."""

    solver: Annotated[str | None, "its own; null with `flow.solve = false`"]
    time: Annotated[float, "of the flow in `foam/flow`"]
    averaged_iterations: Annotated[int, "at the end of the run; 0 if hxfoam averaged none"]
    heat_in_solver: Annotated[bool, "whether the cores were sources in its energy equation, and not on a frozen flux"]
    heat_solutions: Annotated[int | None, "how often heat was solved on a frozen flux"]
    boundary_heat_W: Annotated[dict[str, float], "W", "leaving by each patch, counted from air at `air.temperature`"]
    sources_W: Annotated[dict[str, float], "W", "of each heated zone"]
    heat_left_out_W: Annotated[dict[str, float | None], "W", "of the case's own, by its origin; null if not known"]
    energy_balance: Annotated[shared.CheckRecord, "of the whole domain"]


class AirPathRecords(TypedDict):
    """The air's way through the whole case."""

    duct: Annotated[
        dict[str, DuctRecord],
        "by model: `analytic`, `elements`, and `cfd` if it was solved; empty after a run with `[flow]`",
    ]
    fan: NotRequired[Annotated[dict[str, FanRecord], "by model, if there is a fan"]]


class Result(AirPathRecords):
    """What `rate`, `run` and `post` return."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    status: Annotated[str, "`rated`, `converged` or `not converged`"]
    warnings: shared.Warnings
    run: NotRequired[Annotated[RunRecord, "after `run` and `post`"]]
    flow: NotRequired[Annotated[FlowRecord, "after a run with `[flow]`"]]
    target: NotRequired[Annotated[TargetRecord, "if the case has one"]]
    cores: Annotated[dict[str, CoreRecord], "by name"]
    mesh_study: NotRequired[Annotated[MeshStudyRecord, "if one was asked for"]]


class SizeRecord(TypedDict):
    """The smallest size that meets a duty."""

    core: shared.CoreName
    vary: Annotated[str, "`width`, `height` or `depth`"]
    size_m: Annotated[float, "m", "that dimension"]
    set_by: Annotated[list[str], "what any smaller size misses"]
    keys: Annotated[dict[str, str | int | float], "the overrides that give the case this core"]
    channels: NotRequired[Annotated[int, "their number, if the size comes in whole channels"]]
    rows: NotRequired[Annotated[int, "their number, if it comes in rows of tubes"]]
    tubes_per_row: NotRequired[Annotated[int, "their number, if it comes in tubes"]]


class SizeResult(Result):
    """What `size` returns: the rating of the sized core."""

    size: Annotated[SizeRecord, "the size found"]
