"""The keys of one model's result for one core."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class PhaseZone(TypedDict):
    """The part of a core in which a refrigerant is vapour, two-phase or liquid."""

    area_share: Annotated[float, "the zone's fraction of the face area"]
    duty_share: Annotated[float, "the zone's fraction of the duty"]


class RefrigerantFigures(TypedDict, total=False):
    """The keys that a core with a refrigerant adds to each model's result."""

    coolant_inlet_pressure_Pa: Annotated[float, "Pa", "a refrigerant's absolute pressure at the inlet"]
    saturation_C: Annotated[float, "°C", "a refrigerant's dew point at that pressure"]
    outlet_quality: Annotated[float, "a refrigerant's vapour mass fraction at the outlet"]
    subcooling_K: Annotated[float, "K", "a refrigerant's subcooling at the outlet, below its bubble point"]
    charge_kg: Annotated[float | None, "kg", "the mass of refrigerant in the tubes, if their geometry is known"]
    zones: Annotated[dict[str, PhaseZone], "a refrigerant's `desuperheating`, `condensing` and `subcooling` zones"]


class LimitFigures(TypedDict, total=False):
    """The keys that a core or a circuit with a limit adds to each model's result."""

    margin_K: Annotated[
        float, "K", "with a limit: the limit less the coolant's temperature where it enters the core, or the cores"
    ]
    limiting_ambient_C: Annotated[
        float | None, "°C", "with a limit: the ambient at which the margin is zero; null if it does not depend on it"
    ]
    limit_passed: Annotated[bool, "with a limit: whether the coolant stays within it"]
    stopped_at_boiling: Annotated[
        bool, "with a limit: whether the figures stop where the coolant boils or its data end; the margin is then less"
    ]


HighestAirInlet = Annotated[
    float, "°C", "the highest inlet temperature on the face, apart from almost still air; `analytic` has the mean"
]


class ModelFigures(RefrigerantFigures, LimitFigures):
    """The keys that every model gives for a core."""

    duty_W: shared.Duty
    air_mass_flow_kg_s: shared.AirFlow
    air_inlet_C: shared.AirInlet
    air_inlet_max_C: HighestAirInlet
    air_outlet_C: shared.AirOutlet
    air_dp_Pa: shared.AirDrop
    coolant_mass_flow_kg_s: shared.CoolantFlow
    coolant_inlet_C: shared.CoolantInlet
    coolant_outlet_C: shared.CoolantOutlet
    coolant_dp_Pa: NotRequired[shared.CoolantDrop]
    coolant_dp_tubes_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the pressure drop in the tubes"]]
    coolant_dp_tanks_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the pressure drop in the tanks"]]
    coolant_dp_nozzles_Pa: NotRequired[Annotated[float, "Pa", "with `tanks`: the pressure drop in both nozzles"]]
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
    """The lumped ε-NTU model, which assumes uniform flows of air and coolant."""

    lmtd: NotRequired[Annotated[LmtdRecord, "the same result in the terms of the LMTD method"]]


class Uniformity(TypedDict):
    """Uniformity indices over the face, where 1 is uniform. Those of temperatures are taken in kelvin."""

    inlet_velocity: Annotated[float, "the index of the air's inlet velocity"]
    inlet_temperature: Annotated[float | None, "the index of the air's inlet temperature; null without a `T` field"]
    outlet_temperature: Annotated[float | None, "the index of the air's outlet temperature; null without a `T` field"]


FaceUniformity = Annotated[Uniformity, "the uniformity of the air over the face"]


class PassRecord(TypedDict):
    """One pass of the coolant, from tank to tank."""

    duty_W: shared.Duty
    coolant_inlet_C: shared.CoolantInlet
    coolant_outlet_C: shared.CoolantOutlet


class ResolvedFigures(ModelFigures):
    """The keys of the models that resolve the core's face: `elements` and `cfd`."""

    uniformity: FaceUniformity
    passes: Annotated[list[PassRecord], "the coolant's passes, in the order of its flow"]


class ElementsFigures(ResolvedFigures):
    """The elements model, which treats the core as a grid of small heat exchangers."""

    unevenness: Annotated[float, "the relative change in duty that the air's maldistribution causes"]
    coolant_uniformity: NotRequired[Annotated[float, "the uniformity index of the tubes' flows, if these differ"]]


class TubesRecord(TypedDict):
    """The coolant flow in each tube, from the core's lower corner. Equal strips stand in if there is no tube count."""

    positions_m: Annotated[list[float], "m", "the position of each tube's centre"]
    shares: Annotated[list[float], "each tube's fraction of the coolant flow; those of a pass add up to 1"]
    relative_flows: Annotated[list[float], "each tube's flow over the mean of its pass"]


Tubes = Annotated[TubesRecord, "the flow in each tube, with `coolant.distribution` or `tanks`"]


class Spread(TypedDict):
    """Standard deviations over the averaged iterations. They are zero if the flow is steady, or was not solved."""

    air_mass_flow_kg_s: Annotated[float, "kg/s", "that of the air flow, from the mean velocity in the zone"]
    duty_W: Annotated[float, "W", "the resulting change in duty, by the elements model"]


class CfdFigures(ResolvedFigures):
    """The result measured from OpenFOAM's fields. `duty_W` is from the air's fluxes."""

    coolant_duty_W: shared.CoolantDuty
    recirculation: NotRequired[
        Annotated[float, "with `[flow]`, or if the core fills a shroud: the fraction of its air that passed it before"]
    ]
    air_from: NotRequired[
        Annotated[dict[str, float], "with `[flow]`: by core, the fraction of this core's air that last left that one"]
    ]
    recirculation_loss_W: NotRequired[
        Annotated[
            float | None,
            "W",
            "with `[flow]`: the duty that fresh air would add, in place of the air from this core and from any other "
            "that is not upstream; null in a closed loop",
        ]
    ]
    heating_factor: NotRequired[
        Annotated[float, "with `[flow]`: the core's Δp over its Δp in air at `air.temperature`"]
    ]
    resistance_factor: NotRequired[
        Annotated[float | None, "with `[flow]`: the correction factor on G and H; null if hxfoam added no resistance"]
    ]
    spread: NotRequired[Annotated[Spread, "with `[flow]`: the oscillation of the solution"]]
