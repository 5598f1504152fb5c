"""The keys of `fit`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared


class FitPoint(TypedDict):
    """One point of a pressure-drop table."""

    velocity_m_s: Annotated[float, "m/s", "the face velocity at the test's air density"]
    dp_Pa: Annotated[float, "Pa", "the pressure drop in the table"]
    fit_Pa: Annotated[float, "Pa", "the pressure drop by the fitted law"]
    error: Annotated[float, "the relative error, (fit − table) / table"]


class FitResult(shared.PorousRecord):
    """What `fit` returns."""

    format: shared.Format
    version: shared.Version
    depth_m: Annotated[float, "m", "the core's depth"]
    air: Annotated[str, "a description of the air in the test"]
    points: Annotated[list[FitPoint], "the table's points, by rising velocity"]
    warnings: shared.Warnings
    case_block: Annotated[str, "G and H, to paste into a case file"]
    openfoam_block: Annotated[str, "`d` and `f`, to paste into OpenFOAM's DarcyForchheimer"]
