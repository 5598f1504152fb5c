"""The keys of `sweep`."""

from typing import Annotated, TypeAlias, TypedDict

from hxfoam.results.keys import shared

# A point's line of sweep.csv. Its columns depend on the keys that are varied and on the cores' names.
SweepRow: TypeAlias = dict[str, str | float | None]


class SweepResult(TypedDict):
    """What `sweep` returns."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    model: Annotated[str, "`rate` or `cfd`"]
    status: Annotated[str, "the first of `queued`, `failed`, `not converged`, `converged`, `rated` that a point has"]
    exit_status: Annotated[int, "the exit status of the command"]
    counts: Annotated[dict[str, int], "how many points have each status"]
    keys: Annotated[list[str], "the case-file keys that were varied"]
    points: Annotated[list[SweepRow], "the rows of [sweep.csv](sweeps.md#output), by column"]
