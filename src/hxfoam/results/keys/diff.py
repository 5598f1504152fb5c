"""The keys of `diff`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared


class Change(TypedDict):
    """One figure in the baseline and in a variant, in the unit of its key."""

    baseline: Annotated[float | None, "the figure in the baseline; null if that does not have it"]
    value: Annotated[float | None, "the figure in the variant; null if that does not have it"]
    change: Annotated[float | None, "the variant's figure less the baseline's"]
    spread: Annotated[float | None, "the sum of the two runs' standard deviations; null if neither measured one"]
    within_spread: Annotated[bool, "whether the change is no greater than a `spread` that is above zero"]


class Changes(TypedDict):
    """The changes in one core, group or circuit, by the most detailed model of each side."""

    only_in: Annotated[str | None, "the label of the one side that has figures for it; null if both have"]
    group: NotRequired[Annotated[str, "the group that a core counts in, if it has one"]]
    stopped_at_boiling: Annotated[list[str], "the sides whose figures stop at the boiling point"]
    air_mass_flow_kg_s: NotRequired[Annotated[Change, "kg/s", "the air's mass flow"]]
    air_inlet_C: NotRequired[Annotated[Change, "°C", "the air's mixed-mean inlet temperature"]]
    air_inlet_max_C: NotRequired[Annotated[Change, "°C", "the air's highest inlet temperature"]]
    air_dp_Pa: NotRequired[Annotated[Change, "Pa", "a core's air pressure drop"]]
    duty_W: NotRequired[Annotated[Change, "W", "the duty"]]
    coolant_inlet_C: NotRequired[Annotated[Change, "°C", "a core's coolant inlet temperature"]]
    coolant_outlet_C: NotRequired[Annotated[Change, "°C", "a core's coolant outlet temperature"]]
    margin_K: NotRequired[Annotated[Change, "K", "the margin to the limit; in a group, the least"]]


class InputChange(TypedDict):
    """An input that differs."""

    key: Annotated[str, "the dotted key of the case file; `cores.*` stands for every core"]
    baseline: Annotated[str | None, "its value in the baseline, as text; null if it is not given"]
    value: Annotated[str | None, "its value in the variant, as text; null if it is not given"]


class Comparison(TypedDict):
    """One run or point of a variant, against the one of the baseline that it was matched with."""

    variant: Annotated[str, "the variant's label"]
    point: Annotated[str | None, "the variant's point; null for a run"]
    baseline_point: Annotated[str | None, "the baseline's point; null for a run"]
    status: Annotated[str, "the status of the variant's run or point"]
    baseline_status: Annotated[str, "the status of the baseline's run or point"]
    inputs: Annotated[list[InputChange], "the inputs that differ"]
    cores: Annotated[dict[str, Changes], "the changes in each core of either side, by name"]
    groups: Annotated[dict[str, Changes], "the changes in each group of either side, by name"]
    circuits: Annotated[
        dict[str, Changes],
        "the changes in each circuit: `duty_W` is its heat, `coolant_inlet_C` its source's outlet, and so on",
    ]
    maps: Annotated[dict[str, str], "by core, the file of its difference map in the output folder, if one was written"]


class DiffSide(TypedDict):
    """One of the runs, sweeps or points that are compared."""

    label: Annotated[str, "what it is called in this result"]
    source: Annotated[str, "the argument that named it"]
    kind: Annotated[str, "`run`, `sweep` or `point`"]
    name: shared.CaseName
    model: Annotated[str, "its most detailed model: `elements` or `cfd`"]
    version: Annotated[str | None, "the release of hxfoam that made it; null if it does not say"]
    margin_K: Annotated[
        float | None, "K", "the least margin of any core or circuit at any of its points, matched or not"
    ]
    limits_passed: Annotated[
        bool | None, "whether all its points are within their limits; null without limits, or if that is not shown"
    ]


class UnmatchedPoint(TypedDict):
    """A point that has no counterpart."""

    side: Annotated[str, "the label of the side that has it"]
    point: Annotated[str, "its name, or its number"]
    missing_from: Annotated[str, "the label of the side that lacks it"]


class DiffResult(TypedDict):
    """What `diff` returns."""

    format: shared.Format
    version: shared.Version
    sides: Annotated[list[DiffSide], "the baseline, and then the variants"]
    verdict: Annotated[str, "which side is better and by how much, or why that is not shown"]
    better: Annotated[str | None, "the label of the best side; null if none is shown to be better"]
    ranked_by: Annotated[str | None, "the figure that decides: `margin_K`, `coolant_inlet_C` or `duty_W`"]
    comparisons: Annotated[list[Comparison], "each variant's run or points against the baseline's"]
    unmatched_points: Annotated[list[UnmatchedPoint], "the points that were not compared"]
    warnings: shared.Warnings
