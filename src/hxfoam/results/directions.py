"""What was found of the cores' directions in a user's mesh, for the result and the report."""

from collections.abc import Iterator
from dataclasses import replace

from hxfoam.model.case import Case
from hxfoam.model.directions import Directions, as_text
from hxfoam.results.keys.case import DirectionsRecord
from hxfoam.warning import about

_SIDES = {
    "air_direction": "on the side that air_direction picks",
    "flow": "from the side that the flow comes from",
    "mesh": "from the side of the mesh's inlet",
    "assumed": "or the opposite way, which only a solved flow can tell",
}


def directions_of(case: Case, is_solved: bool) -> dict[str, Directions]:
    """Return each core's directions, or none in a generated duct. A run has confirmed every side that was assumed."""
    mesh = case.flow or case.user_mesh
    return {
        name: replace(own, side_from="flow") if is_solved and case.flow and own.side_from == "assumed" else own
        for name, own in (mesh.directions if mesh else {}).items()
    }


def directions_record(directions: Directions) -> DirectionsRecord:
    """Return the record of one core's directions."""
    air, first_pass, across = (directions.axes + 0.0).tolist()
    return {
        "air": air,
        "first_pass": first_pass,
        "across_tubes": across,
        "side_from": directions.side_from,
        "air_correction_deg": directions.air_correction,
        "coolant_correction_deg": directions.coolant_correction,
    }


def direction_notes(directions: dict[str, Directions]) -> Iterator[str]:
    """Yield a note for each core whose directions are not simply those that the case file states."""
    for name, own in directions.items():
        if (own.air_correction, own.coolant_correction) != (0, 0):
            air, first_pass, across = map(as_text, own.axes)
            yield about(
                name,
                f"The air crosses it along {air}, {_SIDES[own.side_from]}. In its maps, y is {first_pass}, the way of "
                f"the first pass, and z is {across}. The coolant enters where both are lowest.",
            )
