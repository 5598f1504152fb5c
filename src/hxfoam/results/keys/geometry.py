"""The keys of a core that is known by its geometry, and those of `compare`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class SideRecord(TypedDict):
    """The air or coolant side at the operating point. Condensation has no single Re, j, f, efficiency or power."""

    correlation: Annotated[str, "the name of the heat-transfer correlation"]
    source: Annotated[str, "where the heat-transfer correlation is published"]
    friction_correlation: Annotated[str, "the name of the friction correlation"]
    friction_source: Annotated[str, "where the friction correlation is published"]
    area_m2: Annotated[float, "m²", "the heat-transfer area"]
    flow_area_m2: Annotated[float, "m²", "the free-flow area"]
    hydraulic_diameter_m: Annotated[float, "m", "the hydraulic diameter of the passages"]
    reynolds: Annotated[float | None, "the Reynolds number, as the correlation defines it"]
    j: shared.Colburn | None
    f: shared.Fanning | None
    h_W_m2K: shared.Film
    surface_efficiency: Annotated[float | None, "the overall surface efficiency of fins and wall"]
    j_accuracy: Annotated[float, "the true j is within a factor of 1 + this; larger outside the valid range"]
    f_accuracy: Annotated[float, "the true f is within a factor of 1 + this; larger outside the valid range"]
    pumping_power_W: Annotated[float | None, "W", "the pressure drop times the volume flow"]
    channel_class: NotRequired[Annotated[str, "the size class of the coolant's passages, by hydraulic diameter"]]


class Uncertainty(TypedDict):
    """The uncertainty from the correlations and the model. The true value is within a factor of 1 + this."""

    duty: Annotated[float, "the uncertainty of the duty"]
    air_dp: Annotated[float | None, "the uncertainty of the air's pressure drop, if that comes from the geometry"]


class GeometryRecord(TypedDict):
    """A core that is defined by its geometry."""

    air: Annotated[SideRecord, "the air side"]
    coolant: Annotated[SideRecord, "the coolant side"]
    resistance_shares: Annotated[dict[str, float], "the fractions of 1/UA: `air`, `wall`, `fouling` and `coolant`"]
    uncertainty: Annotated[Uncertainty, "the uncertainty of the result"]


class CorrelationCurve(TypedDict):
    """A correlation from a quarter of the case's Reynolds number to four times it."""

    reynolds: Annotated[list[float], "Re based on the hydraulic diameter; the case's own is in the middle"]
    j: Annotated[list[float] | None, "the Colburn factor at each Reynolds number"]
    f: Annotated[list[float] | None, "the Fanning friction factor at each Reynolds number"]


class CorrelationRecord(TypedDict):
    """The core rated with one correlation. Values that need a j or an f which it does not give are null."""

    name: Annotated[str, "the correlation's name in a case file"]
    source: Annotated[str, "where it is published"]
    j: shared.Colburn | None
    f: shared.Fanning | None
    j_over_f: Annotated[float | None, "the area goodness factor"]
    duty_W: shared.Duty | None
    dp_Pa: Annotated[float | None, "Pa", "the pressure drop on this side"]
    in_range: Annotated[bool, "whether the case lies within the correlation's range"]
    curve: Annotated[CorrelationCurve, "j and f at other flows"]


class CompareResult(TypedDict):
    """What `compare` returns."""

    format: shared.Format
    version: shared.Version
    core: shared.CoreName
    side: Annotated[str, "`air` or `coolant`"]
    correlations: Annotated[list[CorrelationRecord], "every correlation that applies to this side"]
