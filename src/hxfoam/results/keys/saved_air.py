"""The keys of a result on saved air."""

from typing import Annotated, TypedDict


class SavedCoreRecord(TypedDict):
    """The saved air of one core."""

    recirculation: Annotated[float, "the fraction of its air that has been through it before"]
    air_from: Annotated[dict[str, float], "by core, the fraction of this core's air that last left that one"]
    flow_error: Annotated[float, "the most by which other heat than the CFD's changes its air flow, as a fraction"]


class SavedPointRecord(TypedDict):
    """One CFD solution whose air was used."""

    name: Annotated[str, "the name of its case, or of its point in the sweep"]
    weight: Annotated[float, "its weight in the interpolation"]


class SavedAirRecord(TypedDict):
    """Where the air came from."""

    folder: Annotated[str, "`flow.results`, as it was given"]
    sha256: Annotated[str, "the checksum of the saved air, of which `inputs/` has a copy"]
    parameters: Annotated[dict[str, str], "this point's value on each axis of the map, by its key"]
    points: Annotated[list[SavedPointRecord], "the CFD solutions around this point, the nearest first"]
    cores: Annotated[dict[str, SavedCoreRecord], "the air of each core, by name"]
