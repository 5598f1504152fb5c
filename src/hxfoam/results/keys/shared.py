"""The keys that occur in several kinds of record."""

from typing import Annotated, NotRequired, TypedDict

FORMAT = 1
ENERGY_BALANCE = "energy balance"  # the `quantity` of a check of one

Format = Annotated[int, f"the version of these keys, which is {FORMAT}"]
Version = Annotated[str, "the release of hxfoam that made this result"]
CaseName = Annotated[str, "the case's name"]
CoreName = Annotated[str, "the core's name"]
Warnings = Annotated[list[str], "reasons to doubt the results, each with its remedy"]

Duty = Annotated[float, "W", "the heat transferred, positive when it heats the air"]
CoolantDuty = Annotated[float, "W", "the duty from the coolant's flow and enthalpies, or from the core's heat source"]
AirFlow = Annotated[float, "kg/s", "the air's mass flow, net of any reverse flow"]
AirInlet = Annotated[float, "°C", "the air's mixed-mean inlet temperature"]
AirOutlet = Annotated[float, "°C", "the air's mixed-mean outlet temperature"]
AirDrop = Annotated[float, "Pa", "the air's static pressure drop"]
CoolantFlow = Annotated[float, "kg/s", "the coolant's mass flow"]
CoolantInlet = Annotated[float, "°C", "the coolant's inlet temperature"]
CoolantLimit = Annotated[
    float, "°C", "`coolant.limit`, or the boiling point or end of the fluid's data if that is lower"
]
LimitsPassed = Annotated[
    bool, "with a limit in any core or circuit: whether all are passed, by the most detailed model"
]
CoolantOutlet = Annotated[float, "°C", "the coolant's mixed-mean outlet temperature"]
CoolantDrop = Annotated[float, "Pa", "the coolant's pressure drop, where it is known"]
Effectiveness = Annotated[float, "ε, the duty over the largest possible duty, which in uniform inflow is C_min·ΔT"]
Ntu = Annotated[float, "UA over C_min, the lesser capacity rate"]
Conductance = Annotated[float, "W/K", "UA, the overall thermal conductance"]

Colburn = Annotated[float, "the Colburn factor j"]
Fanning = Annotated[float, "the Fanning friction factor f"]
Film = Annotated[float, "W/(m²·K)", "the film coefficient"]

CoreSize = Annotated[list[float], "m", "depth, width and height; unfolded for a bent core, and overall for any outline"]
Cells = Annotated[int, "the number of cells in the mesh, over all regions"]


class DarcyForchheimer(TypedDict):
    """Δp/L = G·μ·v + ½·H·ρ·v², with the superficial velocity v."""

    G_per_m2: Annotated[float, "1/m²", "the viscous coefficient"]
    H_per_m: Annotated[float, "1/m", "the inertial coefficient"]


class PorousRecord(DarcyForchheimer):
    """The Darcy–Forchheimer law of a core, and how well it fits."""

    max_fit_error: Annotated[float, "the largest relative error against the table or the correlation"]
    G_interval_per_m2: Annotated[list[float] | None, "1/m²", "the 95 % confidence interval of G, from a table"]
    H_interval_per_m: Annotated[list[float] | None, "1/m", "the 95 % confidence interval of H, from a table"]


class CheckRecord(TypedDict):
    """One comparison of two models, or of the two streams."""

    quantity: Annotated[str, "`duty`, `air Δp`, `air flow` or `energy balance`"]
    model: Annotated[str, "the model that is checked; `air` in the energy balance"]
    reference: Annotated[str, "the model that it is compared with; `coolant` in the energy balance"]
    deviation: Annotated[float, "the relative deviation, (model − reference) / reference"]
    tolerance: Annotated[float, "the largest deviation expected"]
    passed: Annotated[bool, "whether the deviation is within the tolerance"]
    independent: Annotated[
        bool, "false if the model was adjusted to the reference, so that this shows only convergence"
    ]


Porous = Annotated[PorousRecord, "the resistance to the air"]
Checks = Annotated[list[CheckRecord], "the comparisons, the most informative first"]


class PartRecord(TypedDict):
    """One flat part of a bent core."""

    area_m2: Annotated[float, "m²", "its frontal area"]
    normal: Annotated[list[float], "the unit vector of the air's direction through it, in the mesh's coordinates"]
    air_mass_flow_kg_s: NotRequired[Annotated[float, "kg/s", "the air's net flow through it, if that was measured"]]
    duty_W: NotRequired[Annotated[float | None, "W", "its part of the core's duty, if the air was measured"]]


class ShapeKeys(TypedDict):
    """The keys of a core that is bent, or whose face is not a rectangle."""

    face_area_m2: NotRequired[Annotated[float, "m²", "the true frontal area, if the core is bent or no rectangle"]]
    parts: NotRequired[Annotated[list[PartRecord], "a bent core's flat parts, in their order on the unfolded face"]]
