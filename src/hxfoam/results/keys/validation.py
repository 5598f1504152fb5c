"""The keys of `validate`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared

Verdict = Annotated[str, "`failed`, `passed`, or `information` if nothing has a tolerance"]


class FindingRecord(TypedDict):
    """One figure against its reference. Without a tolerance it is information."""

    case: Annotated[str, "what was solved"]
    quantity: Annotated[str, "what is compared"]
    model: Annotated[str, "that gave the value"]
    value: Annotated[float | None, "hxfoam's figure"]
    reference: Annotated[float | None, "the closed form's, the measurement's or the other program's"]
    unit: Annotated[str, "of both"]
    relative: Annotated[bool, "whether error and tolerance are fractions; otherwise they are in the unit"]
    error: Annotated[float | None, "the value less the reference"]
    tolerance: Annotated[float | None, "the largest error that passes"]
    passed: Annotated[bool | None, "whether the error is within it"]


class GroupRecord(TypedDict):
    """The comparisons with one kind of reference."""

    name: Annotated[str, "as `only` takes it"]
    kind: Annotated[str, "`verification`, `validation` or `comparison`"]
    inputs: Annotated[bool, "whether the references are points of the case's own tables"]
    title: Annotated[str, "what is compared with what"]
    note: Annotated[str, "how to read it"]
    status: Verdict
    fault: Annotated[str | None, "why the group did not finish"]
    findings: Annotated[list[FindingRecord], "what it found"]


class FindingCounts(TypedDict):
    """The findings of all groups."""

    passed: Annotated[int, "within their tolerance"]
    failed: Annotated[int, "beyond it"]
    information: Annotated[int, "without one"]
    inputs_returned: Annotated[int, "points of an input table that came back, which are no passes"]


class ValidateResult(TypedDict):
    """What `validate` returns."""

    format: shared.Format
    version: shared.Version
    openfoam: Annotated[str | None, "the installed release"]
    status: Verdict
    counts: Annotated[FindingCounts, "of the findings"]
    not_run: Annotated[list[str], "the groups that were left out"]
    seconds: Annotated[float, "s", "how long it took"]
    groups: Annotated[list[GroupRecord], "those that were run"]
