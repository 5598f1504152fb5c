"""Reads round fans and their shroud from the keys of [fan]."""

import itertools
import math

import numpy as np

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.air import FanKeys, OpeningKeys
from hxfoam.model.core import Box, outline_of
from hxfoam.model.duct import Blockage, Duct
from hxfoam.model.shroud import Opening, Shroud
from hxfoam.physics.numerics import Array, floats

ROUND_KEYS = "hub_diameter", "centres", "gap", "openings", "efficiency", "stopped_loss_coefficient"
# As fractions of the fan's diameter: the default gap between core and shroud, the least gap, and the largest hub.
GAP, LEAST_GAP, LARGEST_HUB = 0.25, 0.01, 0.8
# Parts may overlap by this length in metres, so that those which just touch survive rounding.
TOUCHING = 1e-6


def refuse_round_keys(reader: CaseReader, keys: FanKeys) -> None:
    """Refuse the keys of a round fan for a fan without a diameter, which fills the duct's cross-section."""
    for key in ROUND_KEYS:
        if key in keys.model_fields_set:
            raise reader.error(f"fan.{key}", "only a round fan has this", "Add fan.diameter")
    if keys.speed == 0:
        raise reader.error("fan.speed", "only a round fan can be stopped", "Add fan.diameter, or remove [fan]")


def read_shroud(reader: CaseReader, keys: FanKeys, diameter: float, duct: Duct, boxes: dict[str, Box]) -> Shroud:
    """Return the shroud: downstream of the last core for a pulling fan, upstream of the first for a pushing one."""
    _refuse_other_ducts(reader, duct)
    gap = keys.gap or reader.default("fan.gap", GAP * diameter)
    if gap < LEAST_GAP * diameter:
        remedy = f"Give at least {LEAST_GAP * diameter * 1e3:.3g} mm"
        raise reader.error("fan.gap", "it leaves the air no room between core and shroud", remedy)
    if keys.hub_diameter > LARGEST_HUB * diameter:
        raise reader.error("fan.hub_diameter", f"it is over {LARGEST_HUB:.0%} of fan.diameter", "Check both")
    if keys.efficiency and not keys.table_speed:
        raise reader.error("fan.efficiency", "the swirl needs the fan's speed too", "Add fan.table_speed")
    outlet_x = max(float(box.high[0]) for box in boxes.values())
    position = outlet_x + gap if keys.position == "pulling" else -gap
    outline = outline_of(boxes.values())
    middle = np.mean(outline, axis=1)
    shroud = Shroud(
        position=position,
        gap=gap,
        outline=outline,
        x_range=(min(position, 0.0), max(position, outlet_x)),
        diameter=diameter,
        hub_diameter=keys.hub_diameter,
        centres=tuple(keys.centres or [(float(middle[0]), float(middle[1]))]),
        openings=tuple(_opening(reader, name, raw) for name, raw in keys.openings.items()),
        stopped_loss=keys.stopped_loss_coefficient,
        efficiency=keys.efficiency,
        revolutions=keys.speed or keys.table_speed,
    )
    _check_fans(reader, shroud)
    _check_openings(reader, shroud)
    return shroud


def check_clear_of(reader: CaseReader, shroud: Shroud, blockages: tuple[Blockage, ...]) -> None:
    """Refuse a blockage that is not upstream of a pushing fan's shroud, or that touches it."""
    least_gap = LEAST_GAP * shroud.diameter - shroud.position
    for blockage in () if shroud.pulls else blockages:
        if -blockage.box.high[0] < least_gap:
            remedy = f"Its gap is measured from the first core: give at least {least_gap * 1e3:.4g} mm"
            raise reader.error(f"blockages.{blockage.name}", "it is not in front of the fan's shroud", remedy)


def _refuse_other_ducts(reader: CaseReader, duct: Duct) -> None:
    conflicts = {
        "duct.inclination": duct.inclination,
        "obstacles": reader.document.get("obstacles"),
        "mesh.file": reader.document.get("mesh", {}).get("file"),
    }
    for key, is_given in conflicts.items():
        if is_given:
            cause = f"a round fan needs the plain, upright duct, but {key} is given"
            raise reader.error("fan.diameter", cause, "Remove one of them; the fan then fills the section")


def _opening(reader: CaseReader, name: str, raw: object) -> Opening:
    keys = reader.section(OpeningKeys, raw, f"fan.openings.{name}")
    corner = floats(keys.offset)
    return Opening(name, corner, corner + floats([keys.width, keys.height]))


def _is_within(shroud: Shroud, low: Array, high: Array) -> bool:
    outline = floats(shroud.outline)
    return bool(np.all(low > outline[:, 0] - TOUCHING) and np.all(high < outline[:, 1] + TOUCHING))


def _check_fans(reader: CaseReader, shroud: Shroud) -> None:
    radius = shroud.diameter / 2
    for centre in map(floats, shroud.centres):
        if not _is_within(shroud, centre - radius, centre + radius):
            width, height = 1e3 * np.ptp(shroud.outline, axis=1)
            cause = f"a fan reaches beyond the shroud, which is {width:.0f} mm wide and {height:.0f} mm high"
            raise reader.error("fan.diameter", cause, "Check it and fan.centres, measured from the first core's corner")
    if any(math.dist(*pair) < shroud.diameter - TOUCHING for pair in itertools.combinations(shroud.centres, 2)):
        raise reader.error("fan.centres", "two fans overlap", "Set them at least one diameter apart")


def _check_openings(reader: CaseReader, shroud: Shroud) -> None:
    for index, opening in enumerate(shroud.openings):
        place = f"fan.openings.{opening.name}"
        if not _is_within(shroud, opening.low, opening.high):
            raise reader.error(place, "it reaches beyond the shroud", "Measure its offset from the first core's corner")
        nearest = min(math.dist(centre, np.clip(centre, opening.low, opening.high)) for centre in shroud.centres)
        if nearest < shroud.diameter / 2 - TOUCHING:
            raise reader.error(place, "it overlaps a fan", "Move it, or make it smaller")
        for other in shroud.openings[:index]:
            if np.all(np.minimum(opening.high, other.high) - np.maximum(opening.low, other.low) > TOUCHING):
                raise reader.error(place, f"it overlaps fan.openings.{other.name}", "Move one of them")
