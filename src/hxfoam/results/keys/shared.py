"""The keys that stand in several kinds of record."""

from typing import Annotated, TypedDict

FORMAT = 1

Format = Annotated[int, f"the version of these keys, which is {FORMAT}"]
Version = Annotated[str, "the release of hxfoam that made this result"]
CaseName = Annotated[str, "the case's name"]
CoreName = Annotated[str, "the core's name"]
Warnings = Annotated[list[str], "reasons to doubt the figures, a sentence each"]

Duty = Annotated[float, "W", "the heat passed, positive when it heats the air"]
CoolantDuty = Annotated[float, "W", "the duty from the coolant's own flow and enthalpies, or that its heat source gave"]
AirFlow = Annotated[float, "kg/s", "the air's flow, net of any that returns"]
AirInlet = Annotated[float, "°C", "the entering air, mixed"]
AirOutlet = Annotated[float, "°C", "the leaving air, mixed"]
AirDrop = Annotated[float, "Pa", "the air's loss of static pressure"]
CoolantFlow = Annotated[float, "kg/s", "the coolant's flow"]
CoolantInlet = Annotated[float, "°C", "the entering coolant"]
CoolantOutlet = Annotated[float, "°C", "the leaving coolant, mixed"]
CoolantDrop = Annotated[float, "Pa", "the coolant's loss of pressure, where it is known"]
Effectiveness = Annotated[float, "ε, the duty over the greatest that the inlets allow; in uniform air, C_min·ΔT"]
Ntu = Annotated[float, "UA over C_min, the lesser capacity rate"]
Conductance = Annotated[float, "W/K", "UA"]

Colburn = Annotated[float, "Colburn's j"]
Fanning = Annotated[float, "Fanning's friction factor"]
Film = Annotated[float, "W/(m²·K)", "the film coefficient"]

CoreSize = Annotated[list[float], "m", "depth, width and height"]
Cells = Annotated[int, "of the mesh, in all regions"]


class DarcyForchheimer(TypedDict):
    """Δp/L = G·μ·v + ½·H·ρ·v², with the superficial velocity v."""

    G_per_m2: Annotated[float, "1/m²", "the viscous coefficient"]
    H_per_m: Annotated[float, "1/m", "the inertial coefficient"]


class PorousRecord(DarcyForchheimer):
    """The Darcy–Forchheimer law of a core, and how well it fits."""

    max_fit_error: Annotated[float, "the largest error against the table or the correlation"]
    G_interval_per_m2: Annotated[list[float] | None, "1/m²", "the 95 % interval of G, where a table gives one"]
    H_interval_per_m: Annotated[list[float] | None, "1/m", "the 95 % interval of H, likewise"]


class CheckRecord(TypedDict):
    """One comparison of two models, or of the two streams."""

    quantity: Annotated[str, "`duty`, `air Δp`, `air flow` or `energy balance`"]
    model: Annotated[str, "the model that is checked; `air` in the energy balance"]
    reference: Annotated[str, "the model that it is held to; `coolant` in the energy balance"]
    deviation: Annotated[float, "the model less the reference, over the reference"]
    tolerance: Annotated[float, "the largest deviation expected"]
    passed: Annotated[bool, "whether the deviation is within the tolerance"]
    independent: Annotated[
        bool, "false if the model was adjusted to the reference, so that this shows only convergence"
    ]


Porous = Annotated[PorousRecord, "the resistance to the air"]
Checks = Annotated[list[CheckRecord], "the comparisons, the most telling first"]
