"""The keys of `reduce`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class RigPoint(TypedDict):
    """One steady test point. Values that cannot be computed from its temperatures are null."""

    line: Annotated[int, "the line of the log at which the point starts"]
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
    resistance_share: NotRequired[Annotated[float | None, "with geometry: this side's fraction of 1/UA"]]
    h_W_m2K: NotRequired[shared.Film | None]
    reynolds: NotRequired[Annotated[float | None, "the Reynolds number of this side"]]
    nusselt: NotRequired[Annotated[float | None, "the Nusselt number of this side"]]
    j: NotRequired[shared.Colburn | None]
    f: NotRequired[shared.Fanning | None]
    start_s: NotRequired[Annotated[float, "s", "in a time log: the time of the point's first sample"]]
    end_s: NotRequired[Annotated[float, "s", "in a time log: the time of the point's last sample"]]
    samples: NotRequired[Annotated[int, "in a time log: the number of samples in the point"]]
    ci95: NotRequired[Annotated[dict[str, float | None], "the half-width of each 95 % confidence interval, by key"]]


class SteadyCriteria(TypedDict):
    """The criteria for a steady point."""

    window_s: Annotated[float, "s", "the time for which the criteria must hold"]
    flow: Annotated[float, "the largest relative drift and scatter of a flow"]
    temperature_K: Annotated[float, "K", "the largest drift and scatter of a temperature"]


class PowerLaw(TypedDict):
    """C·Reⁿ, fitted to the points."""

    C: Annotated[float, "the constant"]
    n: Annotated[float, "the exponent"]
    C_interval: Annotated[list[float | None], "the 95 % confidence interval of C, from three or more points"]
    n_interval: Annotated[list[float | None], "the 95 % confidence interval of n, from three or more points"]
    reynolds_range: Annotated[list[float], "the lowest and highest Reynolds number of the points"]
    max_error: Annotated[float, "the largest relative error of the fit at a point"]


class SideConductance(TypedDict):
    """One side's conductance as C·ṁⁿ, with ṁ in kg/s."""

    C_W_K: Annotated[float, "W/K", "the conductance at 1 kg/s"]
    n: Annotated[float, "the exponent"]
    exponent: Annotated[str, "`fitted`, `assumed` or `at its limit`"]


class SeriesRecord(TypedDict):
    """1/UA as three thermal resistances in series. A side for which none was found is null."""

    wall_resistance_K_W: Annotated[float, "K/W", "the resistance that depends on neither flow"]
    max_error: Annotated[float, "the largest relative error in UA at a point"]
    air: Annotated[SideConductance | None, "the conductance of the air side"]
    coolant: Annotated[SideConductance | None, "the conductance of the coolant side"]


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
    passes: Annotated[int, "the number of coolant passes"]
    steady: Annotated[SteadyCriteria | None, "the criteria for a steady point, for a time log"]
    side: Annotated[str | None, "with geometry: the side whose film coefficient was found"]
    fits: Annotated[dict[str, PowerLaw], "with geometry: the fitted power laws, by the key of the quantity"]
    series: Annotated[SeriesRecord | None, "the fitted resistances, without geometry, if the flows vary independently"]
    points: Annotated[list[RigPoint], "the steady points"]
