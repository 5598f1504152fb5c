"""A [target] that varies a coolant in the user's case: a valve, a pump or an inlet temperature.

The setting is found anew on each measured air, so it is no state of the run. In a closed room, though, the air that
enters the core follows the air that leaves it, and a valve that is set for the present air would chase the room's
temperature. So the heat source of a core with a target outlet temperature acts as the controller does: it *holds* that
temperature, whatever air arrives. The room then settles around a fixed supply, and the setting follows from its return.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.couplings.cell_source import Linearisation
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array
from hxfoam.physics.points import stack, take
from hxfoam.rating.core_rater import CoreRater
from hxfoam.rating.inverse import relative_miss, seek
from hxfoam.rating.measured_air import rate_on
from hxfoam.rating.result import Rating
from hxfoam.rating.stack import elements
from hxfoam.rating.system import with_cores_of
from hxfoam.rating.varied_input import with_value

# A held outlet temperature follows the inlet's by one less this. A source with an effectiveness of 1 would be infinite.
HELD_EFFECTIVENESS = 0.98
# The setting has converged when the one before it meets the target within this fraction of the duty.
SETTING_LIMIT = 0.005


def rate_under_control(case: Case, exchangers: Sequence[Exchanger], inflows: Sequence[Inflow]) -> Rating:
    """Rate every core on its own inflow, with the coolant that meets the case's target or comes nearest to it."""
    if not (case.target and case.target.varies_coolant):
        return rate_on(case, exchangers, inflows)
    setting = next(seek(case, lambda trial: target_core_on(trial, exchangers, inflows)))
    case = with_value(case, setting.value)
    return replace(rate_on(case, with_cores_of(case, exchangers), inflows), setting=setting)


def target_core_on(case: Case, exchangers: Sequence[Exchanger], inflows: Sequence[Inflow]) -> Performance:
    """Rate the target's core with the elements model. Only the cores that share its coolant are rated with it."""
    index = need(case.target).core
    circuit = case.circuit_of(index)
    rater = CoreRater(case, stack([case.operating_point]), exchangers, elements)
    rater.settle({member: stack([inflows[member]]) for member in (circuit.members if circuit else [index])})
    return take(rater.results[index].performance, 0)


@dataclass(frozen=True, eq=False)
class _HeldOutlet(Linearisation):
    """The model of a core that takes up almost any change in its air's inlet temperature."""

    @property
    def slope(self) -> Array:
        return np.maximum(super().slope, HELD_EFFECTIVENESS * self.capacity)


def under_control(model: Linearisation, rating: Rating, index: int, is_first: bool) -> Linearisation:
    """Return a core's model for its heat source: as it is, or holding the target's outlet temperature.

    A setting at the end of its range no longer controls. But the `is_first` source holds the target in any case, since
    the air that it was rated on has not been solved yet, and tells nothing about what is within reach.
    """
    target = rating.case.target
    if not (target and _holds_outlet(rating.case) and target.core == index):
        return model
    if not (is_first or need(rating.setting).meets_target):
        return model
    rated = model.rated
    missing = rated.performance.air_capacity * (target.wanted - rated.performance.air_outlet)
    flows = np.abs(model.inflow.flows)
    face = replace(rated.face, duty=rated.face.duty + missing * flows / flows.sum())
    held = replace(rated, face=face, performance=replace(rated.performance, duty=rated.performance.duty + missing))
    return _HeldOutlet(model.inflow, held, held)


def setting_mismatches(
    before: Rating, now: Rating, inflows: Sequence[Inflow], spread: float = 0.0
) -> Iterator[Mismatch]:
    """Yield how much the setting moved between two ratings, as the duty that this makes on the `inflows` of `now`.

    A source that holds its outlet agrees with the elements model from the start, so its own mismatch cannot tell that.
    `spread` is that of the core's air flow.
    """
    if not _holds_outlet(now.case):
        return
    target = need(now.case.target)
    present = now.cores[target.core].elements.performance
    earlier = target_core_on(before.case, now.exchangers, inflows)
    size = relative_miss(replace(target, wanted=float(present.air_outlet)), earlier)
    description = f"the last change of the {target.vary.replace('_', ' ')} for [target] still moved the duty"
    yield Mismatch(description, size, SETTING_LIMIT + spread)


def _holds_outlet(case: Case) -> bool:
    return bool(case.target and case.target.varies_coolant and case.target.quantity == "air_outlet")
