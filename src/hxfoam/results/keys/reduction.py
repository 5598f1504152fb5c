"""The keys of `reduce`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class RigPoint(TypedDict):
    """One steady point. What its temperatures make impossible is null."""

    line: Annotated[int, "where it starts in the log"]
    air_mass_flow_kg_s: shared.AirFlow
    coolant_mass_flow_kg_s: shared.CoolantFlow
    air_inlet_C: shared.AirInlet
    air_outlet_C: NotRequired[shared.AirOutlet]
    coolant_inlet_C: shared.CoolantInlet
    coolant_outlet_C: NotRequired[shared.CoolantOutlet]
    air_dp_Pa: NotRequired[shared.AirDrop]
    coolant_dp_Pa: NotRequired[shared.CoolantDrop]
    air_duty_W: NotRequired[Annotated[float, "W", "the duty from the air's own flow and enthalpies"]]
    coolant_duty_W: NotRequired[shared.CoolantDuty]
    duty_W: shared.Duty | None
    imbalance: NotRequired[Annotated[float | None, "the air's duty less the coolant's, over their mean"]]
    effectiveness: shared.Effectiveness | None
    ntu: shared.Ntu | None
    ua_W_K: shared.Conductance | None
    resistance_share: NotRequired[Annotated[float | None, "with geometry: this side's share of 1/UA"]]
    h_W_m2K: NotRequired[shared.Film | None]
    reynolds: NotRequired[Annotated[float | None, "of this side"]]
    nusselt: NotRequired[Annotated[float | None, "of this side"]]
    j: NotRequired[shared.Colburn | None]
    f: NotRequired[shared.Fanning | None]
    start_s: NotRequired[Annotated[float, "s", "in a time log: the point's first sample"]]
    end_s: NotRequired[Annotated[float, "s", "its last sample"]]
    samples: NotRequired[Annotated[int, "how many it has"]]
    ci95: NotRequired[Annotated[dict[str, float | None], "half of each figure's 95 % interval, by its key"]]


class SteadyCriteria(TypedDict):
    """What counted as steady."""

    window_s: Annotated[float, "s", "for how long"]
    flow: Annotated[float, "the most drift and scatter of a flow"]
    temperature_K: Annotated[float, "K", "the most drift and scatter of a temperature"]


class PowerLaw(TypedDict):
    """C·Reⁿ, fitted to the points."""

    C: Annotated[float, "the constant"]
    n: Annotated[float, "the exponent"]
    C_interval: Annotated[list[float | None], "the 95 % interval of C, from three or more points"]
    n_interval: Annotated[list[float | None], "the 95 % interval of n, likewise"]
    reynolds_range: Annotated[list[float], "of the points"]
    max_error: Annotated[float, "the largest against a point"]


class SideConductance(TypedDict):
    """One side's conductance as C·ṁⁿ, with ṁ in kg/s."""

    C_W_K: Annotated[float, "W/K", "the conductance at 1 kg/s"]
    n: Annotated[float, "the exponent"]
    exponent: Annotated[str, "`fitted`, `assumed` or `at its limit`"]


class SeriesRecord(TypedDict):
    """1/UA as three resistances in series. A side in which none was found is null."""

    wall_resistance_K_W: Annotated[float, "K/W", "the part that follows neither flow"]
    max_error: Annotated[float, "the largest in UA against a point"]
    air: Annotated[SideConductance | None, "the air's side"]
    coolant: Annotated[SideConductance | None, "the coolant's side"]


class ReduceResult(TypedDict):
    """What `reduce` returns."""

    format: shared.Format
    version: shared.Version
    status: Annotated[str, "`reduced`"]
    warnings: shared.Warnings
    log: Annotated[str, "the file's name"]
    core: shared.CoreName | None
    air: Annotated[str, "the air's fluid"]
    coolant: Annotated[str, "the coolant's fluid"]
    passes: Annotated[int, "of the coolant"]
    steady: Annotated[SteadyCriteria | None, "for a time log"]
    side: Annotated[str | None, "with geometry: whose film coefficient was found"]
    fits: Annotated[dict[str, PowerLaw], "with geometry: by the key of the figure"]
    series: Annotated[SeriesRecord | None, "without geometry, if the flows vary independently"]
    points: Annotated[list[RigPoint], "the steady points"]
