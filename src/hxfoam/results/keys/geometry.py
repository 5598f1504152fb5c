"""The keys of a core that is known by its geometry, and those of `compare`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class SideRecord(TypedDict):
    """One side at the operating point. A condensing stream has no one Re, j, f, efficiency or pumping power."""

    correlation: Annotated[str, "the name of the one for heat transfer"]
    source: Annotated[str, "where that is published"]
    friction_correlation: Annotated[str, "the name of the one for friction"]
    friction_source: Annotated[str, "where that is published"]
    area_m2: Annotated[float, "m²", "the area that passes heat"]
    flow_area_m2: Annotated[float, "m²", "the free section"]
    hydraulic_diameter_m: Annotated[float, "m", "of the passages"]
    reynolds: Annotated[float | None, "as the correlation defines it"]
    j: shared.Colburn | None
    f: shared.Fanning | None
    h_W_m2K: shared.Film
    surface_efficiency: Annotated[float | None, "of fins and wall together"]
    j_accuracy: Annotated[float, "the truth is within a factor of 1 + this of j; it widens outside the range"]
    f_accuracy: Annotated[float, "the truth is within a factor of 1 + this of f; it widens outside the range"]
    pumping_power_W: Annotated[float | None, "W", "Δp times the volume flow"]
    channel_class: NotRequired[Annotated[str, "the coolant's passages, by their hydraulic diameter"]]


class Uncertainty(TypedDict):
    """From the accuracy of the correlations and of the model: the truth is within a factor of 1 + this."""

    duty: Annotated[float, "of the duty"]
    air_dp: Annotated[float | None, "of the air's Δp, if that comes from the geometry"]


class GeometryRecord(TypedDict):
    """A core that is known by its geometry."""

    air: Annotated[SideRecord, "the air's side"]
    coolant: Annotated[SideRecord, "the coolant's side"]
    resistance_shares: Annotated[dict[str, float], "of 1/UA: `air`, `wall`, `fouling` and `coolant`"]
    uncertainty: Annotated[Uncertainty, "of the result"]


class CorrelationCurve(TypedDict):
    """From a quarter of the case's Reynolds number to four times it."""

    reynolds: Annotated[list[float], "on the hydraulic diameter; the case's own is in the middle"]
    j: Annotated[list[float] | None, "at each"]
    f: Annotated[list[float] | None, "at each"]


class CorrelationRecord(TypedDict):
    """The core rated with one correlation. What needs a j or an f that it does not give is null."""

    name: Annotated[str, "as a case file chooses it"]
    source: Annotated[str, "where it is published"]
    j: shared.Colburn | None
    f: shared.Fanning | None
    j_over_f: Annotated[float | None, "the area goodness factor"]
    duty_W: shared.Duty | None
    dp_Pa: Annotated[float | None, "Pa", "this side's loss of pressure"]
    in_range: Annotated[bool, "whether the case lies within the correlation's range"]
    curve: Annotated[CorrelationCurve, "j and f at other flows"]


class CompareResult(TypedDict):
    """What `compare` returns."""

    format: shared.Format
    version: shared.Version
    core: shared.CoreName
    side: Annotated[str, "`air` or `coolant`"]
    correlations: Annotated[list[CorrelationRecord], "all that apply"]
