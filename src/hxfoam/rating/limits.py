"""A coolant's limit, in a core or a circuit: the margin to it, and whether the figures stop at the boiling point.

    margin = limit − the coolant's temperature at the core's inlet, or at the outlet of the circuit's heat source

A source's heat is rejected by raising the coolant's temperature, which cannot go past the boiling point or the end of
the fluid's data. With a limit, a circuit that would need more is rated at that temperature, and fails.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.performance import LimitCheck, Performance
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.circuit import Circuit
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Mask
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.rating.circuit_balance import CircuitBalance
from hxfoam.rating.circuit_results import Performances, rejected_heat
from hxfoam.rating.result import Rating
from hxfoam.rating.temperature_limits import HOTTEST, temperature_limits
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity

# A coolant that enters within this of its highest temperature, in K, has been stopped there.
STOP_TOLERANCE = 1e-3
# A margin is rounded to this many decimals, so that the conversion of units cannot fail a coolant at its limit.
MARGIN_DECIMALS = 6
# Without a limit, a liquid is warned of if it comes this close to its boiling point, in K.
NEAR_BOILING = 10.0


@dataclass(frozen=True, eq=False)
class Limit:
    """The limit of the coolant that enters one core. Its methods take the results of that core's whole circuit."""

    case: Case
    point: OperatingPoint
    index: int

    @cached_property
    def circuit(self) -> Circuit | None:
        return self.case.circuit_of(self.index)

    @property
    def circuit_name(self) -> str | None:
        """The name of the circuit, if the limit is that of a [circuits.NAME] and not the core's own."""
        return self.circuit.name if self.circuit else None

    @property
    def members(self) -> tuple[int, ...]:
        """The cores on whose results the limit depends."""
        return self.circuit.members if self.circuit else (self.index,)

    @property
    def stated(self) -> float | None:
        """The limit that the case states, in K."""
        return need(self.circuit).limit if self.circuit_name is not None else self.case.cores[self.index].coolant_limit

    @property
    def is_checked(self) -> bool:
        """Whether this coolant has a limit anywhere on its way."""
        return self.stated is not None or any(self.case.cores[index].coolant_limit for index in self.members)

    @property
    def fluid(self) -> Fluid:
        return self.point.coolants[self.index].fluid

    @property
    def heat(self) -> PerPoint | None:
        """The heat that sets the coolant's temperature, in W: a circuit's, or a fixed duty."""
        return self.point.conditions_of(self.case, self.circuit).heat if self.circuit else None

    @property
    def follows_ambient(self) -> bool:
        """Whether the coolant's inlet temperature depends on the air's, and is not stated."""
        return self.heat is not None or self.index != self.members[0]

    @property
    def highest(self) -> float:
        """The highest temperature at which the coolant can be rated, in K."""
        return self.fluid.highest if self.heat is None else temperature_limits(self.fluid)[1]

    @property
    def temperature(self) -> float:
        """The limit that applies, in K: the stated one, or the coolant's highest temperature if that is lower."""
        return min(need(self.stated), self.highest)

    def is_stopped(self, results: Performances) -> Mask:
        """Return where the heat has taken the coolant to its highest temperature, and a limit allows for that."""
        is_at_highest = np.asarray(results[self.members[0]].coolant_inlet >= self.highest - STOP_TOLERANCE)
        return is_at_highest & bool(self.heat is not None and is_at_highest.any() and self.is_checked)

    def check(self, results: Performances, limiting_ambient: PerPoint = np.nan) -> LimitCheck:
        """Return the margin and the verdict."""
        margin = np.round(self.temperature - results[self.index].coolant_inlet, MARGIN_DECIMALS)
        return LimitCheck(self.temperature, margin, limiting_ambient, self.is_stopped(results))

    def excess(self, results: Performances, exchangers: Sequence[Exchanger]) -> PerPoint:
        """Return how far the coolant is above its limit, in K, as a function that keeps rising with the ambient.

        Past the boiling point it is extrapolated from the heat that is not rejected. A thermostat would hold it almost
        level, so the valve is taken as it stands at the limit. The function is zero where the limit begins to fail,
        which is also where the coolant begins to boil in a core that feeds this one.
        """
        excess = results[self.index].coolant_inlet - self.temperature
        if self.circuit is None or self.heat is None:
            return excess
        balance = CircuitBalance.of(self.case, self.circuit, self.point, exchangers, results)
        if self.circuit.thermostat and self.temperature > self.circuit.thermostat.opens:
            return balance.shortfall_at(np.full(np.shape(excess), self.temperature))
        source = results[self.circuit.first].coolant_inlet
        is_stopped = self.is_stopped(results)
        beyond = np.where(is_stopped, np.maximum(balance.shortfall_at(source), 0), 0) if is_stopped.any() else 0.0
        return np.maximum(excess, source - self.highest) + beyond

    def describe_highest(self) -> str:
        """Describe the coolant's highest temperature, for a message."""
        if self.highest < self.fluid.highest:
            return f"{celsius(HOTTEST)}, where the search for a coolant temperature ends"
        return f"{celsius(self.highest)}, beyond which {self.fluid.name} {self.fluid.above}"


def limits_of(case: Case, point: OperatingPoint) -> list[Limit]:
    """Return the limits of the cores and the circuits that have one."""
    of_cores = [index for index, core in enumerate(case.cores) if core.coolant_limit is not None]
    of_circuits = [circuit.first for circuit in case.circuits if circuit.limit is not None]
    return [Limit(case, point, index) for index in (*of_cores, *of_circuits)]


def without_limits(case: Case) -> Case:
    """Return the case without its limits, for a command that does not report them and so must refuse overheating."""
    cores = tuple(replace(core, coolant_limit=None) for core in case.cores)
    return replace(case, cores=cores, circuits=tuple(replace(circuit, limit=None) for circuit in case.circuits))


def elements_results(batch: Rating) -> list[Performance]:
    """Return each core's result by the elements model."""
    return [rated.elements.performance for rated in batch.cores]


def limit_warnings(batch: Rating, index: int) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings about the limit at a core's inlet, or about a liquid near boiling that has none.

    They do not name the core, or its circuit.
    """
    limit = Limit(batch.case, batch.point, index)
    if limit.stated is None:
        yield _near_boiling_warning(limit, batch.cores[index].elements.coolant_range[1])
        return
    results = elements_results(batch)
    check = limit.check(results)
    if limit.heat is not None and check.stopped.any():
        yield _stopped_warning(limit, check, results, limit.excess(results, batch.exchangers))
    yield _failed_warning(limit, check)
    if limit.stated > limit.highest:
        is_boiling = limit.fluid.boiling <= limit.highest
        remedy = f"raise {_key(limit, 'pressure')}" if is_boiling else "give the fluid's properties up to it"
        yield at_every_point(
            LabelledWarning(
                f"its limit of {celsius(limit.stated)} is above {limit.describe_highest()}. The margin is measured to "
                "that temperature instead.",
                f"Lower {_key(limit, 'limit')}, or {remedy}.",
            )
        )


def _key(limit: Limit, key: str) -> str:
    """Return a key of the core's coolant or of its circuit, for a message."""
    return f"coolant.{key}" if limit.circuit_name is None else f"its `{key}`"


def _remedy(limit: Limit) -> str:
    if limit.circuit_name is not None:
        thermostat = need(limit.circuit).thermostat
        if limit.heat is None:
            return "Lower its `temperature`, or give `heat` to find the temperature."
        if thermostat and thermostat.full > limit.temperature:
            return f"Have its thermostat fully open by the limit, not at {celsius(thermostat.full)}."
        return "Give its cores more or cooler air, more coolant or a larger size, or lower its heat."
    if limit.heat is not None:
        return "Give it more or cooler air, a larger core, or less duty."
    if limit.follows_ambient:
        return f"Cool the coolant further in {limit.case.cores[limit.index].fed_by}."
    return "Lower coolant.temperature, or give coolant.duty to find the temperature."


def _failed_warning(limit: Limit, check: LimitCheck) -> ConditionalMessage[str]:
    def message(margin: float) -> str:
        excess = f"{-margin:.1f}" if margin <= -0.1 else "less than 0.1"
        where = "enters" if limit.circuit_name is None else "leaves the heat source"
        finding = (
            f"its coolant fails the limit of {celsius(limit.temperature)} by {excess} K: it {where} at "
            f"{celsius(limit.temperature - margin)}."
        )
        return LabelledWarning(finding, _remedy(limit), cause="limit failed", severity=Severity.SERIOUS, size=margin)

    return ConditionalMessage(~check.passed & ~check.stopped, message, check.margin)


def _stopped_warning(
    limit: Limit, check: LimitCheck, results: Performances, excess: PerPoint
) -> ConditionalMessage[str]:
    circuit = need(limit.circuit)
    has_other_cores = len(limit.case.cores) > len(circuit.in_loop)

    def message(margin: float, excess: float, reached: float, wanted: float) -> str:
        amount = f" by at least {-margin:.1f} K" if margin <= -0.1 else ""
        subject = "it" if limit.index == circuit.first else limit.case.cores[circuit.first].name
        others = " The air that it passes on to other cores is too cool." if has_other_cores else ""
        finding = (
            f"its coolant fails the limit of {celsius(limit.temperature)}{amount}. The figures stop at "
            f"{limit.describe_highest()}; there {subject} rejects only {reached / 1e3:.4g} of its {wanted / 1e3:.4g} "
            f"kW.{others}"
        )
        return LabelledWarning(finding, _remedy(limit), cause="overheated", severity=Severity.SERIOUS, size=excess)

    reached = rejected_heat(circuit, results)
    return ConditionalMessage(check.stopped, message, check.margin, excess, reached, limit.heat)


def _near_boiling_warning(limit: Limit, hottest: PerPoint) -> ConditionalMessage[str]:
    fluid = limit.fluid

    def message(hottest: float) -> str | None:
        if limit.is_checked:
            return None
        return LabelledWarning(
            f"its coolant is near boiling: it reaches {celsius(hottest)}, and at its pressure {fluid.name} boils at "
            f"{celsius(fluid.boiling)}.",
            f"Raise {_key(limit, 'pressure')}, or give {_key(limit, 'limit')} to have the margin checked.",
            cause="near boiling",
            size=NEAR_BOILING + hottest - fluid.boiling,
        )

    return ConditionalMessage(hottest > fluid.boiling - NEAR_BOILING, message, hottest)
