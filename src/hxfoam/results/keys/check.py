"""The keys of `check`."""

from typing import Annotated, TypedDict

from hxfoam.results.keys import shared


class LeakOpening(TypedDict):
    """One gap in the narrowest cross-section of the ways round a core."""

    area_m2: Annotated[float, "m²", "its area, without the mesh's stair steps"]
    centre_m: Annotated[list[float], "m", "its centre, in the mesh's coordinates"]
    beyond_shroud: Annotated[bool, "whether this way leads round the core's shroud or plenum too"]


class CheckedCore(TypedDict):
    """One core as the mesh has it. Areas are those in the mesh, even where that holds only half of the core."""

    zone: Annotated[str | None, "its cell zone in your case; null if hxfoam selects its cells"]
    cells: Annotated[int, "the number of its cells"]
    size_m: Annotated[list[float], "m", "depth, width and height, as measured; unfolded, and with any mirror image"]
    centre_m: Annotated[list[float], "m", "the centre of its cells, in the mesh's coordinates"]
    face_area_m2: Annotated[float, "m²", "the area of its face"]
    air_direction: Annotated[list[float], "the unit vector along its air; for a bent core, the mean of its parts'"]
    air_side_from: Annotated[
        str, "what told which face the air enters, as `side_from` in a run's result; if `assumed`, it may be the other"
    ]
    coolant_direction: Annotated[list[float], "the unit vector along its first pass"]
    parts: Annotated[list[shared.PartRecord], "its flat parts: one, unless it is bent"]
    passes: Annotated[int, "the number of the coolant's passes"]
    layers: Annotated[float, "the mean number of cells through its depth"]
    open_side_fraction: Annotated[float, "the fraction of its sides' area that air can cross, after `seal`"]
    leak_area_m2: Annotated[float, "m²", "the narrowest cross-section of the ways round it, up to the face's area"]
    leak_fraction: Annotated[float, "that over the face's area: 0 if it is sealed, and 1 if nothing narrows the way"]
    leak_beyond_shroud: Annotated[bool, "whether that is the area of the ways round its shroud or plenum too"]
    leaks: Annotated[list[LeakOpening], "the gaps, largest first. A way as wide as the face has no narrowest place"]


class Refusal(TypedDict):
    """One reason why `run` would refuse the case."""

    file: Annotated[str, "the file that is at fault"]
    place: Annotated[str, "the key or entry in it"]
    cause: Annotated[str, "what is wrong"]
    remedy: Annotated[str, "what to do"]


class CheckResult(TypedDict):
    """What `check` returns."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    status: Annotated[str, "`ready`, or `refused` if `run` would refuse the case"]
    exit_status: Annotated[int, "that of the command: 0, or 2 if the case is refused"]
    route: Annotated[str, "where the air is solved: `own case`, `own mesh` or `generated duct`"]
    mesh_cells: Annotated[int | None, "the number of cells in the air's mesh; null if that cannot be made"]
    cores: Annotated[dict[str, CheckedCore], "each core, by name; empty if the mesh cannot be made"]
    added: Annotated[list[str], "what `run` would add to the case, or change in its copy"]
    left_out: Annotated[list[str], "what of the case `run` would replace or leave out"]
    refusals: Annotated[list[Refusal], "all reasons why `run` would refuse the case"]
    warnings: Annotated[list[str], "the warnings that `run` shows before it solves, each with its remedy"]
