"""The keys of `fit`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared


class FitPoint(TypedDict):
    """One point of a Δp table."""

    velocity_m_s: Annotated[float, "m/s", "the face velocity at the test's air density"]
    dp_Pa: Annotated[float, "Pa", "the table's Δp"]
    fit_Pa: Annotated[float, "Pa", "the law's Δp"]
    error: Annotated[float, "the law less the table, over the table"]


class FitResult(shared.PorousRecord):
    """What `fit` returns."""

    format: shared.Format
    version: shared.Version
    depth_m: Annotated[float, "m", "the core's depth"]
    air: Annotated[str, "the test's air, in words"]
    points: Annotated[list[FitPoint], "by rising velocity"]
    warnings: shared.Warnings
    case_block: Annotated[str, "G and H, to paste into a case file"]
    openfoam_block: Annotated[str, "`d` and `f`, to paste into OpenFOAM's DarcyForchheimer"]
