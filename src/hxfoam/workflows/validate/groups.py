"""The groups of comparisons, in the report's order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hxfoam.workflows.validate import builtin_source, closed_forms, condensers, measurements, meshes
from hxfoam.workflows.validate.findings import Finding, OutletMaps
from hxfoam.workflows.validate.runner import GroupRunner


@dataclass(frozen=True)
class ComparisonGroup:
    """A named set of comparisons, which `--only` can select."""

    name: str
    kind: str
    title: str
    compare: Callable[[GroupRunner], Iterable[Finding | OutletMaps]]
    note: str  # what the reference is, and what agreement with it does not show
    inputs: bool = False  # whether its references are the data that the model was fitted to


VERIFICATION, VALIDATION, COMPARISON = KINDS = "verification", "validation", "comparison"
GROUPS = (
    ComparisonGroup(
        "radiator",
        VERIFICATION,
        "The reference radiator",
        closed_forms.reference_radiator,
        "Against exact ε-NTU from the ht library and the Darcy–Forchheimer law, with the UA, G and H that hxfoam "
        "takes from the tables. The coolant's duty is compared with the air's. Default mesh.",
    ),
    ComparisonGroup(
        "corners",
        VERIFICATION,
        "Extremes of NTU and C_r",
        closed_forms.corners,
        "Against ht, on default meshes. Each case names its NTU, the ratio C_coolant/C_air and the coolant's "
        "inlet temperature. The air enters at 20 °C.",
    ),
    ComparisonGroup(
        "coolprop",
        VERIFICATION,
        "Temperature-dependent properties",
        closed_forms.coolprop_fluids,
        "Against the analytic model, both with CoolProp's fluids. Default mesh.",
    ),
    ComparisonGroup(
        "passes", VERIFICATION, "Passes side by side", closed_forms.passes, "Against ht, by pass. 60 mm cells."
    ),
    ComparisonGroup(
        "stack",
        VERIFICATION,
        "A full-face stack",
        closed_forms.stack,
        "Against an independent grid of 120 × 60 cells and the Darcy–Forchheimer law. Default mesh.",
    ),
    ComparisonGroup(
        "fan",
        VERIFICATION,
        "A fan's operating point",
        closed_forms.fan,
        "Against the point where a straight fan curve meets the Darcy–Forchheimer law. 60 mm cells.",
    ),
    ComparisonGroup(
        "saturated",
        VERIFICATION,
        "A condenser, saturated in and out",
        condensers.saturated,
        "Against C_air·ΔT·(1 − exp(−NTU)). 60 mm cells.",
    ),
    ComparisonGroup(
        "three-zones",
        VERIFICATION,
        "A condenser with three zones, in non-uniform inflow",
        condensers.three_zones,
        "Each stream's change of enthalpy is CoolProp's, from the reported inlet and outlet states. 60 mm cells. The "
        "CFD takes the refrigerant's temperatures and conductance from the elements model, so agreement with that "
        "shows only that OpenFOAM passes the heat that it is told to; it does not check the refrigerant's side.",
    ),
    ComparisonGroup(
        "s-duct",
        VERIFICATION,
        "An inclined radiator on a mesh in Gmsh's format",
        meshes.s_duct,
        "Against the elements model, given the air that reached the face in the CFD.",
    ),
    ComparisonGroup(
        "mesh",
        VERIFICATION,
        "Mesh convergence",
        meshes.convergence,
        "Against ht at NTU 3 and C_r 1. The error must fall: each mesh's tolerance is the error of the one before.",
    ),
    ComparisonGroup(
        "mpi", VERIFICATION, "Serial against MPI", meshes.mpi, "Against the same mesh on one rank. 60 mm cells."
    ),
    ComparisonGroup(
        "dp-table",
        VALIDATION,
        "The radiator's Δp table",
        measurements.drop_table,
        "Petřík (2023). G and H are fitted to these points, so this shows that the law suits them; it is no "
        "prediction.",
        inputs=True,
    ),
    ComparisonGroup(
        "q-table",
        VALIDATION,
        "The radiator's Q-table",
        measurements.heat_table,
        "Petřík (2023). UA is taken from these points, so this shows that they are reproduced; it is no prediction.",
        inputs=True,
    ),
    ComparisonGroup(
        "fibres",
        VALIDATION,
        "Hollow fibres, each point left out",
        measurements.fibres_left_out,
        "Kroulíková (2022). Each point is predicted from the other eight. The tolerances are wider at the edges "
        "of the range of air speeds. The rig is accurate to 5 %.",
    ),
    ComparisonGroup(
        "plate-bar",
        VALIDATION,
        "Plate-and-bar coolers from their geometry",
        measurements.plate_bar_from_geometry,
        "Buben (2020). No constant is tuned, but Davenport's f was chosen as the closest to these measurements.",
    ),
    ComparisonGroup(
        "plate-bar-defaults",
        VALIDATION,
        "The same, with the default correlations",
        measurements.plate_bar_with_defaults,
        "What a user gets who chooses nothing. Δp is stated as it is, with no tolerance: the core is deeper than any "
        "that Chang's f was fitted to.",
    ),
    ComparisonGroup(
        "plate-bar-scaled",
        VALIDATION,
        "The same, scaled from their end points",
        measurements.plate_bar_scaled,
        "The middle point is predicted from the geometry and the slowest and fastest points.",
    ),
    ComparisonGroup(
        "fibres-geometry",
        VALIDATION,
        "Hollow fibres from their geometry",
        measurements.fibres_from_geometry,
        "Stated as they are, with no tolerance. The fibres are taken as the in-line bank that they are wound as; "
        "their measured Δp is nearer to that of a staggered bank.",
    ),
    ComparisonGroup(
        "achp",
        VALIDATION,
        "ACHP's microchannel condenser",
        condensers.achp,
        "Purdue University's worked example is another model, not a measurement, so it has no tolerance.",
    ),
    ComparisonGroup(
        "stock",
        COMPARISON,
        "OpenFOAM's built-in lumped source",
        builtin_source.lumped_source,
        "Against the elements model, given the air that reached the face in hxfoam's CFD. The built-in source sees "
        "only the total flow and one inlet temperature, and is held to a tolerance only in uniform inflow. Its Δp is "
        "from inlet to outlet, the others' across the core. Spread is the standard deviation over the face. The "
        "non-uniform temperature is a sine of ±10 K across the width; the non-uniform velocity rises from 0.5 to "
        "3.5 m/s over the height, 10 mm upstream of the core.",
    ),
)
