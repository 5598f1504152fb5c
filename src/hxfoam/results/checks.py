"""The checks of one model against another, at one point or at each of a batch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.core_cells import MeasuredCore
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.points import Note, PerPoint
from hxfoam.rating.rated import CoreRating, Rating
from hxfoam.solving.solution import ENERGY_BALANCE_TOLERANCE


@dataclass(frozen=True)
class Tolerances:
    """What the models are expected to agree within, as fractions."""

    duty: float
    drop: float


CONSTANT = Tolerances(0.003, 0.01)  # constant properties in even flow
VARYING = Tolerances(0.005, 0.02)  # properties that follow temperature
UNEVEN = Tolerances(0.005, 0.03)  # uneven velocity
OBSTRUCTED = Tolerances(0.015, 0.05)  # air that finds its way round things, and so spreads inside a core
# A fan turns an error in Δp into one in flow, and that into one in duty.
OPERATING_POINT = 0.01
ENERGY_BALANCE = "energy balance"
UNHEATED = "unheated air"  # the reference of a flow that was solved without the core's heat


@dataclass(frozen=True)
class Check:
    quantity: str
    model: str
    reference: str
    deviation: PerPoint
    tolerance: float
    is_independent: bool = True  # or else the model was adjusted to the reference, and this shows only convergence

    @property
    def passed(self) -> PerPoint:
        return np.abs(self.deviation) <= self.tolerance

    def warning(self, core: str) -> Note[str]:
        def say(deviation: float) -> str:
            found = f"{self.quantity} from {self.model} is {deviation:+.2%} from {self.reference}"
            return f"{core}: {found}, beyond the {self.tolerance:.1%} expected."

        return Note(~self.passed, say, self.deviation)


def sees_even_air(case: Case, core: Core) -> bool:
    """Behind another core the air is not even; and with a fan, the cores behind move the flow of the first."""
    is_first = core.name == case.cores[0].name and core.fed_by is None
    return case.is_straight and not case.inlet.profiles and is_first and not (case.is_driven and len(case.cores) > 1)


def checks_of(
    rating: Rating, rated: CoreRating, measured: MeasuredCore | None, has_own_duty: bool = True
) -> Iterator[Check]:
    """The most telling pair of models comes first. The analytic model is a reference only where it is exact.

    `has_own_duty` says whether the CFD found the duty without the elements model.
    """
    case = rating.case
    tolerances = _tolerances(case, rated)
    models = {"analytic": rated.analytic, "elements": rated.elements.performance}
    is_exact = sees_even_air(case, rated.core) and rated.exchanger.lumped_is_exact
    pairs = [("elements", "analytic")] if is_exact else []
    if measured:
        models["cfd"] = measured.cfd.performance
        pairs = [*([("cfd", "analytic")] if is_exact else []), ("cfd", "elements"), *pairs]
    for model, reference in pairs:
        ours = models[model]
        theirs = models[reference]
        follows_fan = case.is_driven and reference == "analytic" and measured is not None
        duty_tolerance = max(tolerances.duty, OPERATING_POINT) if follows_fan else tolerances.duty
        is_independent = has_own_duty or reference != "elements"
        deviation = (ours.duty - theirs.duty) / theirs.duty_scale
        yield Check("duty", model, reference, deviation, duty_tolerance, is_independent)
        yield Check("air Δp", model, reference, ours.air_drop / theirs.air_drop - 1, tolerances.drop)
    if measured is None:
        return
    if case.is_driven and case.is_straight and all(core.exchanger.lumped_is_exact for core in rating.cores):
        yield Check(
            "air flow", "cfd", "analytic", models["cfd"].air_flow / rated.analytic.air_flow - 1, OPERATING_POINT
        )
    yield Check(ENERGY_BALANCE, "air", "coolant", measured.imbalance, ENERGY_BALANCE_TOLERANCE)


def _tolerances(case: Case, rated: CoreRating) -> Tolerances:
    if case.is_obstructed or case.is_skewed or case.shroud:
        return OBSTRUCTED
    if not case.is_straight or not rated.exchanger.lumped_is_exact:
        return UNEVEN
    return CONSTANT if case.air.fluid.is_constant and rated.core.coolant.fluid.is_constant else VARYING
