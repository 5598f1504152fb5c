"""What one model says of one core."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class PhaseZone(TypedDict):
    """The part of a core in which a refrigerant is vapour, two-phase or liquid."""

    area_share: Annotated[float, "of the face"]
    duty_share: Annotated[float, "of the duty"]


class RefrigerantFigures(TypedDict, total=False):
    """What a core with a refrigerant adds to each model's figures."""

    coolant_inlet_pressure_Pa: Annotated[float, "Pa", "a refrigerant's absolute pressure at the inlet"]
    saturation_C: Annotated[float, "°C", "a refrigerant's dew point at that pressure"]
    outlet_quality: Annotated[float, "a refrigerant's share of vapour at the outlet, by mass"]
    subcooling_K: Annotated[float, "K", "how far a refrigerant leaves below its bubble point"]
    charge_kg: Annotated[float | None, "kg", "the refrigerant in the tubes, if their geometry is known"]
    zones: Annotated[dict[str, PhaseZone], "a refrigerant's `desuperheating`, `condensing` and `subcooling`"]


class ModelFigures(RefrigerantFigures):
    """What every model gives for a core."""

    duty_W: shared.Duty
    air_mass_flow_kg_s: shared.AirFlow
    air_inlet_C: shared.AirInlet
    air_outlet_C: shared.AirOutlet
    air_dp_Pa: shared.AirDrop
    coolant_mass_flow_kg_s: shared.CoolantFlow
    coolant_inlet_C: shared.CoolantInlet
    coolant_outlet_C: shared.CoolantOutlet
    coolant_dp_Pa: NotRequired[shared.CoolantDrop]
    coolant_dp_tubes_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the part of that in the tubes"]]
    coolant_dp_tanks_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the part in the tanks"]]
    coolant_dp_nozzles_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the part in the two nozzles"]]
    effectiveness: shared.Effectiveness
    ntu: shared.Ntu
    capacity_ratio: Annotated[float, "C_min over C_max; 0 with a refrigerant"]
    ua_W_K: shared.Conductance
    property_correction: NotRequired[Annotated[float, "the factor on a heat table's UA for this coolant's properties"]]


class LmtdRecord(TypedDict):
    """Duty = UA·F·LMTD. All are null with a refrigerant, and F and duty at an effectiveness of 1."""

    lmtd_K: Annotated[float | None, "K", "the log-mean temperature difference in counterflow"]
    f_factor: Annotated[float | None, "F, the correction for the core's arrangement"]
    duty_W: Annotated[float | None, "W", "UA·F·LMTD"]


class AnalyticFigures(ModelFigures):
    """The lumped ε-NTU model, which takes air and coolant as even."""

    lmtd: NotRequired[Annotated[LmtdRecord, "the same result in the terms of the LMTD method"]]


class Uniformity(TypedDict):
    """Uniformity indices over the face, where 1 is even. Those of temperatures are taken in kelvin."""

    inlet_velocity: Annotated[float, "of the entering air's velocity"]
    inlet_temperature: Annotated[float | None, "of its temperature; null in a zone that has none"]
    outlet_temperature: Annotated[float | None, "of the leaving air's temperature, likewise"]


FaceUniformity = Annotated[Uniformity, "how even the air is"]


class PassRecord(TypedDict):
    """One pass of the coolant, from tank to tank."""

    duty_W: shared.Duty
    coolant_inlet_C: shared.CoolantInlet
    coolant_outlet_C: shared.CoolantOutlet


class ResolvedFigures(ModelFigures):
    """What the models that see the face give."""

    uniformity: FaceUniformity
    passes: Annotated[list[PassRecord], "in the coolant's order"]


class ElementsFigures(ResolvedFigures):
    """The core as a grid of small exchangers."""

    unevenness: Annotated[float, "the change in duty from that of the same air spread evenly"]
    coolant_uniformity: NotRequired[Annotated[float, "with uneven coolant: the uniformity index of the tubes' flows"]]


class TubesRecord(TypedDict):
    """An uneven coolant, tube by tube from the core's lower corner. Strips stand for tubes that are not counted."""

    positions_m: Annotated[list[float], "m", "each tube's middle"]
    shares: Annotated[list[float], "of the core's coolant; those of each pass add up to 1"]
    relative_flows: Annotated[list[float], "each tube's flow over the mean of its pass"]


Tubes = Annotated[TubesRecord, "with `coolant.distribution` or `tanks`"]


class Spread(TypedDict):
    """Standard deviations over the averaged iterations. Zero where the flow has settled, or was taken as it is."""

    air_mass_flow_kg_s: Annotated[float, "kg/s", "from that of the mean speed in the zone"]
    duty_W: Annotated[float, "W", "what that changes in the elements model"]


class CfdFigures(ResolvedFigures):
    """Measured from OpenFOAM's fields. `duty_W` is from the air's fluxes."""

    coolant_duty_W: shared.CoolantDuty
    recirculation: NotRequired[
        Annotated[float, "with `[flow]`, or if it fills a shroud: the share of its air that has been through it before"]
    ]
    recirculation_loss_W: NotRequired[
        Annotated[float | None, "W", "with `[flow]`: the duty that fresh air would add; null in a closed loop"]
    ]
    heating_factor: NotRequired[Annotated[float, "with `[flow]`: its Δp over that in air at `air.temperature`"]]
    resistance_factor: NotRequired[
        Annotated[
            float | None, "with `[flow]`: on G and H, for the zone to obey the core's law; null if none was added"
        ]
    ]
    spread: NotRequired[Annotated[Spread, "with `[flow]`"]]
