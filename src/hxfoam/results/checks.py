"""The checks of one model against another, at one operating point or at each point of a batch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hxfoam.exchangers.core_cells import MeasuredCore
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.physics.numerics import Mask
from hxfoam.physics.points import ConditionalMessage, PerPoint
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.results.keys.shared import ENERGY_BALANCE
from hxfoam.solving.solution import ENERGY_BALANCE_TOLERANCE
from hxfoam.warning import LabelledWarning


@dataclass(frozen=True)
class Tolerances:
    """The fractions within which two models are expected to agree."""

    duty: float
    pressure_drop: float


CONSTANT_PROPERTIES = Tolerances(0.003, 0.01)  # constant properties in uniform inflow
VARYING_PROPERTIES = Tolerances(0.005, 0.02)  # temperature-dependent properties
NON_UNIFORM = Tolerances(0.005, 0.03)  # non-uniform velocity
OBSTRUCTED = Tolerances(0.015, 0.05)  # flow around obstacles, which redistributes inside a core
# With a fan, an error in pressure drop causes one in air flow, and that causes one in duty.
OPERATING_POINT_TOLERANCE = 0.01
UNHEATED = "unheated air"  # the reference of a flow that was solved without the core's heat


@dataclass(frozen=True)
class Check:
    """A comparison of one quantity between a model and a reference. Deviation and tolerance are fractions."""

    quantity: str
    model: str
    reference: str
    deviation: PerPoint
    tolerance: float
    is_independent: bool = True  # if not, the model was adjusted to the reference, and this shows only convergence

    @property
    def passed(self) -> Mask:
        return np.abs(self.deviation) <= self.tolerance

    def warning(self, core: str) -> ConditionalMessage[str]:
        """Return the warning for the operating points at which the check fails."""

        def message(deviation: float) -> str:
            comparison = f"{self.quantity} from {self.model} is {deviation:+.2%} from {self.reference}"
            finding = f"{comparison}, beyond the {self.tolerance:.1%} expected."
            return LabelledWarning(finding, self._remedy(), size=deviation, subject=core)

        return ConditionalMessage(~self.passed, message, self.deviation)

    def _remedy(self) -> str:
        if self.quantity == ENERGY_BALANCE:
            return "Converge the solution further, and look for other sources of heat in the core's zone."
        if self.model == "cfd":
            return "Refine the mesh in and around the core, and close any open sides of its zone."
        return "Rely on the elements model, which follows the properties through the core."


def has_uniform_inflow(case: Case, core: Core) -> bool:
    """Return whether a core has the uniform inflow and the known inlet states that the analytic model assumes.

    The air downstream of another core is not uniform. With a fan, the downstream cores also change the flow through the
    first.
    """
    if case.saved_air:
        return False
    circuit = case.circuit_of(0)
    has_known_coolant = circuit is None or (circuit.first == 0 and len(circuit.in_loop) == 1)
    is_first = core.name == case.cores[0].name and has_known_coolant
    return case.is_straight and not case.inlet.profiles and is_first and not (case.is_driven and len(case.cores) > 1)


def checks_of(
    rating: Rating, rated: CoreRating, measured: MeasuredCore | None, has_independent_duty: bool = True
) -> Iterator[Check]:
    """Yield the checks of one core, with the most informative pair of models first.

    The analytic model is a reference only where it is exact. `has_independent_duty` says whether the CFD found the duty
    without the elements model.
    """
    case = rating.case
    tolerances = _tolerances(case, rated)
    models = {"analytic": rated.analytic, "elements": rated.elements.performance}
    is_exact = has_uniform_inflow(case, rated.core) and rated.exchanger.lumped_is_exact
    pairs = [("elements", "analytic")] if is_exact else []
    if measured:
        models["cfd"] = measured.cfd.performance
        pairs = [*([("cfd", "analytic")] if is_exact else []), ("cfd", "elements"), *pairs]
    for model, reference in pairs:
        checked = models[model]
        expected = models[reference]
        follows_fan = case.is_driven and reference == "analytic" and measured is not None
        duty_tolerance = max(tolerances.duty, OPERATING_POINT_TOLERANCE) if follows_fan else tolerances.duty
        is_independent = has_independent_duty or reference != "elements"
        deviation = (checked.duty - expected.duty) / expected.duty_scale
        yield Check("duty", model, reference, deviation, duty_tolerance, is_independent)
        yield Check("air Δp", model, reference, checked.air_dp / expected.air_dp - 1, tolerances.pressure_drop)
    if measured is None:
        return
    if case.is_driven and case.is_straight and all(core.exchanger.lumped_is_exact for core in rating.cores):
        yield Check(
            "air flow",
            "cfd",
            "analytic",
            models["cfd"].air_flow / rated.analytic.air_flow - 1,
            OPERATING_POINT_TOLERANCE,
        )
    yield Check(ENERGY_BALANCE, "air", "coolant", measured.imbalance, ENERGY_BALANCE_TOLERANCE)


def _tolerances(case: Case, rated: CoreRating) -> Tolerances:
    if case.is_obstructed or case.is_skewed or case.shroud:
        return OBSTRUCTED
    if not case.is_straight or not rated.exchanger.lumped_is_exact:
        return NON_UNIFORM
    return (
        CONSTANT_PROPERTIES
        if case.air.fluid.is_constant and rated.core.coolant.fluid.is_constant
        else VARYING_PROPERTIES
    )
