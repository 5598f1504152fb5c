"""The keys of `validate`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared

Verdict = Annotated[str, "`failed`, `passed`, or `information` if nothing has a tolerance"]


class FindingRecord(TypedDict):
    """One value against its reference. Without a tolerance, it is for information only."""

    case: Annotated[str, "what was solved"]
    quantity: Annotated[str, "what is compared"]
    model: Annotated[str, "the model that gave the value"]
    value: Annotated[float | None, "hxfoam's value"]
    reference: Annotated[float | None, "the value from a closed form, a measurement or another program"]
    unit: Annotated[str, "the unit of the value and the reference"]
    relative: Annotated[bool, "whether error and tolerance are fractions; otherwise they are in the unit"]
    error: Annotated[float | None, "the value less the reference"]
    tolerance: Annotated[float | None, "the largest error that passes"]
    passed: Annotated[bool | None, "whether the error is within the tolerance"]


class GroupRecord(TypedDict):
    """The comparisons with one kind of reference."""

    name: Annotated[str, "the group's name, as `only` takes it"]
    kind: Annotated[str, "`verification`, `validation` or `comparison`"]
    inputs: Annotated[bool, "whether the references are points of the case's own tables"]
    title: Annotated[str, "what is compared with what"]
    note: Annotated[str, "how to interpret the findings"]
    status: Verdict
    fault: Annotated[str | None, "why the group did not finish"]
    findings: Annotated[list[FindingRecord], "the group's comparisons"]


class FindingCounts(TypedDict):
    """The findings of all groups."""

    passed: Annotated[int, "the number within their tolerance"]
    failed: Annotated[int, "the number outside their tolerance"]
    information: Annotated[int, "the number without a tolerance"]
    inputs_returned: Annotated[int, "the points of input tables that were reproduced, which do not count as passed"]


class ValidateResult(TypedDict):
    """What `validate` returns."""

    format: shared.Format
    version: shared.Version
    openfoam: Annotated[str | None, "the installed release"]
    status: Verdict
    counts: Annotated[FindingCounts, "the numbers of findings by outcome"]
    not_run: Annotated[list[str], "the groups that were left out"]
    seconds: Annotated[float, "s", "the time that the command took"]
    groups: Annotated[list[GroupRecord], "the groups that were run"]
