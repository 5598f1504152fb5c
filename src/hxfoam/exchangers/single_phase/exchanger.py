"""The exchanger of a liquid or a gas."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.conductance import ConstantEffectiveness
from hxfoam.exchangers.characteristic.geometry import wall_viscosity
from hxfoam.exchangers.characteristic.heat_table import MeasuredConductance
from hxfoam.exchangers.characteristic.ranges import CHOKED, COMPRESSIBLE
from hxfoam.exchangers.exchanger import Exchanger, Lmtd
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance, Resolved, TubeFlows
from hxfoam.exchangers.single_phase.analytic import performance_at, rate_analytic
from hxfoam.exchangers.single_phase.elements import rate_elements
from hxfoam.model.stream import Stream
from hxfoam.physics.effectiveness import correction_factor, log_mean
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.physics.points import Note, PerPoint, take
from hxfoam.surfaces.core_side import SideFigures, Sides
from hxfoam.units import celsius

# The analytic model holds while the coolant's greatest specific heat is within this factor of its least.
MOST_SPECIFIC_HEAT_RATIO = 1.4
# Within this factor it is close enough to the elements to tell what uneven air costs.
STEADY_SPECIFIC_HEAT_RATIO = 1.1
SPECIFIC_HEAT_SAMPLES = 64
# Tanks deserve a warning if they give one open tube more than this multiple of another's flow.
MOST_FLOW_RATIO = 3.0
STAGNANT = 1e-5  # a relative flow within this of zero has no direction


@dataclass(frozen=True, eq=False)
class SinglePhase(Exchanger):
    @property
    def lumped_is_exact(self) -> bool:
        return self.core.split is None

    @property
    def follows_pressure(self) -> bool:
        """Whether `resolved` gives the coolant the temperature of its local pressure."""
        return False

    def lumped(self, air: Stream, coolant: Stream) -> Performance:
        return rate_analytic(self.characteristic, air, coolant)

    def resolved(self, air: Stream, inflow: Inflow, coolant: Stream, guess: Resolved | None = None) -> Resolved:
        return rate_elements(self.characteristic, air, inflow, coolant)

    def even_duty(self, air: Stream, result: Resolved, coolant: Stream) -> PerPoint:
        inflow = result.face.inflow
        even = replace(air, mass_flow=inflow.net_flow)
        entering = result.performance.coolant_stream(coolant)
        by_elements = np.ones(np.shape(inflow.net_flow), bool)
        duty = np.array(result.performance.duty)
        if self.lumped_is_exact:
            by_elements = _specific_heat_ratio(coolant.fluid, *result.coolant_range) > STEADY_SPECIFIC_HEAT_RATIO
            duty = np.where(by_elements, duty, self.lumped(even, entering).duty)
        if by_elements.any() and (again := by_elements & ~inflow.is_even).any():
            evened = take((even, inflow.evened(air.temperature), entering), again)
            duty[again] = self.resolved(*evened).performance.duty
        return duty

    def cautions(self, result: Resolved, coolant: Stream) -> Iterator[Note[str]]:
        def boils(hottest: float, pressure: float) -> str:
            return (
                f"{coolant.fluid.name} at {celsius(hottest)} stays liquid only under pressure; "
                f"{pressure / 1e5:g} bar absolute was assumed. Set coolant.pressure."
            )

        def expands(share: float, pressure: float) -> str:
            loss = f"the coolant is a gas and loses {share:.0%} of its pressure ({_absolute(coolant, pressure)})."
            if self.follows_pressure:
                return f"{loss} Its Δp and temperature allow for that, but its film is that at the inlet's pressure."
            if self.characteristic.coolant_drop and self.characteristic.coolant_drop.allows_for_expansion:
                return f"{loss} Its Δp allows for that, but its enthalpy and film are those at the inlet's pressure."
            return f"{loss} Its expansion is not modelled, so its Δp is too low."

        hottest = result.coolant_range[1]
        if coolant.pressure_assumed:
            yield Note(hottest > coolant.fluid.atmospheric_boiling, boils, hottest, coolant.pressure)
        lost = _gas_pressure_lost(coolant, result.performance)
        yield Note(lost > COMPRESSIBLE, expands, lost, coolant.pressure)
        is_by_ntu = isinstance(self.characteristic.conductance, MeasuredConductance | ConstantEffectiveness)
        yield _of_varying_specific_heat(coolant.fluid, *result.coolant_range, is_by_ntu)
        split = self.core.split
        if split and split.tanks and (tubes := result.performance.tubes):
            yield _of_narrow_tanks(tubes.relative[split.is_open])

    def refusals(self, result: Resolved, coolant: Stream) -> Iterator[Note[BadValue]]:
        def chokes(share: float, pressure: float) -> BadValue:
            cause = f"this gas would lose {share:.0%} of its pressure ({_absolute(coolant, pressure)}) in the core"
            return BadValue(cause, "Check its flow and pressure, or give it more or wider channels")

        lost = _gas_pressure_lost(coolant, result.performance)
        yield Note(lost > CHOKED, chokes, lost, coolant.pressure)
        if tubes := result.performance.tubes:
            yield from _of_tanks(tubes)

    def implied(self, air: Stream, coolant: Stream, duty: float, drop: float) -> Performance:
        """With the UA at which the core's own ε-NTU relation gives that duty."""
        result = performance_at(self.characteristic, air, coolant, duty, drop, self.lumped(air, coolant).ua)
        ua = self.core.arrangement.conductance(result.effectiveness, result.air_capacity, result.coolant_capacity)
        return replace(result, ua=float(ua))

    def own_figures(self, result: Performance) -> dict[str, object]:
        law = self.characteristic.conductance
        if not (isinstance(law, MeasuredConductance) and law.correction):
            return {}
        return {"property_correction": law.correction.factor(result.forward_flow, result.state)[()]}

    def phase_change(self, result: Resolved) -> None:
        return None

    def lmtd(self, result: Performance) -> Lmtd:
        mean = log_mean(result.coolant_inlet - result.air_outlet, result.coolant_outlet - result.air_inlet)
        if result.effectiveness > 1 - 1e-9:
            return Lmtd(mean, math.nan, math.nan)
        relation = self.core.arrangement.relation(result.air_capacity <= result.coolant_capacity)
        factor = correction_factor(relation, result.effectiveness, result.capacity_ratio)
        return Lmtd(mean, factor, result.ua * factor * mean)

    def coolant_side(self, sides: Sides, result: Performance) -> SideFigures:
        fluid = self.core.coolant.fluid
        state = result.state
        wall = float(wall_viscosity(sides.coolant, fluid, state))
        return sides.coolant.figures(state.coolant_flow, fluid, state.coolant_temperature, result.coolant_drop, wall)

    def one_phase_stand_in(self, result: Performance) -> None:
        return None

    def require_one_phase(self, cause: str, remedy: str) -> None:
        return None


def _of_narrow_tanks(relative: Array) -> Note[str]:
    """`relative` has the open tubes' flows, with the axes (tube, point)."""

    def say(least: float, most: float) -> str:
        return (
            f"its tanks give the tubes {least:.2f} to {most:.2f} times the mean flow. So uneven a division depends on "
            "details of the tanks that are not modelled, and is only an estimate."
        )

    least = relative.min(axis=0)
    most = relative.max(axis=0)
    return Note(most > MOST_FLOW_RATIO * least, say, least, most)


def _of_tanks(tubes: TubeFlows) -> Iterator[Note[BadValue]]:
    """The tanks' network holds only while every tube flows forwards."""
    remedy = "Check the tanks' sections and their units, widen the inlet's, or give coolant.distribution instead"
    backwards = BadValue(
        "with these tanks the coolant would run backwards in some tubes, which is not modelled", remedy
    )
    unsettled = BadValue("no division of the coolant among the tubes was found that balances these tanks", remedy)
    is_settled = np.asarray(tubes.is_settled, bool)
    yield Note(is_settled & (tubes.found.min(axis=0) < -STAGNANT), lambda: backwards)
    yield Note(~is_settled, lambda: unsettled)


def _of_varying_specific_heat(fluid: Fluid, coldest: PerPoint, hottest: PerPoint, is_by_ntu: bool) -> Note[str]:
    """ε-NTU needs one capacity rate, which a fluid near its critical point does not have.

    `is_by_ntu` says that the core's UA was itself found by ε-NTU, from a table or an effectiveness.
    """

    def say(ratio: float) -> str:
        fact = f"the specific heat of {fluid.name} varies by a factor of {ratio:.1f} inside the core."
        if is_by_ntu:
            return (
                f"{fact} Its UA was found from your data as if that were constant. So `elements` and the CFD do not "
                "give your data back, and `analytic` holds only close to it. Give a geometry, with your table as its "
                "reference."
            )
        return f"{fact} `analytic` takes it as constant, and does not hold here. Use `elements`."

    ratio = _specific_heat_ratio(fluid, coldest, hottest)
    return Note(ratio > MOST_SPECIFIC_HEAT_RATIO, say, ratio)


def _specific_heat_ratio(fluid: Fluid, coldest: PerPoint, hottest: PerPoint) -> PerPoint:
    """The greatest specific heat between two temperatures, over the least."""
    if fluid.is_constant:
        return np.ones(np.shape(coldest))
    specific_heats = fluid.specific_heat(np.linspace(coldest, hottest, SPECIFIC_HEAT_SAMPLES))
    return specific_heats.max(axis=0) / specific_heats.min(axis=0)


def _gas_pressure_lost(coolant: Stream, result: Performance) -> PerPoint:
    """Δp over the absolute inlet pressure where the coolant is a gas; 0 for a liquid, or without a Δp."""
    if result.coolant_drop is None:
        return 0.0
    return np.where(coolant.fluid.is_gas(result.coolant_inlet), result.coolant_drop / coolant.pressure, 0.0)


def _absolute(coolant: Stream, pressure: float) -> str:
    return f"{pressure / 1e5:.4g} bar absolute" + (", which was assumed" if coolant.pressure_assumed else "")
