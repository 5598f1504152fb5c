"""The `Exchanger` of a core whose coolant is a liquid or a gas."""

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
from hxfoam.exchangers.performance import Performance, ResolvedPerformance, TubeFlows
from hxfoam.exchangers.single_phase.analytic import performance_at, rate_analytic
from hxfoam.exchangers.single_phase.elements import rate_elements
from hxfoam.model.stream import Stream
from hxfoam.physics.effectiveness import correction_factor, log_mean
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.physics.points import ConditionalMessage, PerPoint, take
from hxfoam.surfaces.core_side import CoreSides, SideFigures
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity

# The analytic model is valid while the coolant's c_p,max/c_p,min inside the core is below this ratio.
MOST_SPECIFIC_HEAT_RATIO = 1.4
# Below this ratio it agrees with the elements model well enough to give the reference duty for uniform inflow.
STEADY_SPECIFIC_HEAT_RATIO = 1.1
SPECIFIC_HEAT_SAMPLES = 64
# A warning is given if the tanks give one open tube more than this multiple of another's flow.
MOST_FLOW_RATIO = 3.0
STAGNANT = 1e-5  # a relative flow within this of zero does not count as reverse flow


@dataclass(frozen=True, eq=False)
class SinglePhase(Exchanger):
    """A core with a single-phase coolant, rated by ε-NTU relations."""

    @property
    def lumped_is_exact(self) -> bool:
        return self.core.split is None and self.core.outline is None

    @property
    def follows_pressure(self) -> bool:
        """Whether the elements model evaluates the coolant's temperature at its local pressure."""
        return False

    def lumped(self, air: Stream, coolant: Stream) -> Performance:
        return rate_analytic(self.characteristic, air, coolant)

    def resolved(
        self, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
    ) -> ResolvedPerformance:
        return rate_elements(self.characteristic, air, inflow, coolant, restart=guess.restart if guess else None)

    def uniform_inflow_duty(self, air: Stream, result: ResolvedPerformance, coolant: Stream) -> PerPoint:
        inflow = result.face.inflow
        uniform_air = replace(air, mass_flow=inflow.net_flow)
        entering = result.performance.coolant_stream(coolant)
        by_elements = np.ones(np.shape(inflow.net_flow), bool)
        duty = np.array(result.performance.duty)
        if self.lumped_is_exact:
            ratio = _specific_heat_ratio(coolant.fluid, *result.coolant_range)
            by_elements = ratio > STEADY_SPECIFIC_HEAT_RATIO
            duty = np.where(by_elements, duty, self.lumped(uniform_air, entering).duty)
        if by_elements.any() and (to_rate := by_elements & ~inflow.is_uniform).any():
            uniform_inputs = take((uniform_air, inflow.made_uniform(air.temperature), entering), to_rate)
            duty[to_rate] = self.resolved(*uniform_inputs).performance.duty
        return duty

    def warnings(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[str]]:
        def boils(hottest: float, pressure: float) -> str:
            return LabelledWarning(
                f"{coolant.fluid.name} at {celsius(hottest)} stays liquid only under pressure; "
                f"{pressure / 1e5:g} bar absolute was assumed.",
                "Set coolant.pressure.",
                cause="coolant pressure assumed",
                severity=Severity.MINOR,
                size=hottest,
            )

        def expands(relative_dp: float, pressure: float) -> str:
            absolute = _describe_pressure(coolant, pressure)
            loss = f"the coolant is a gas and loses {relative_dp:.0%} of its pressure ({absolute})."
            if self.follows_pressure:
                effect = "Its Δp and temperature allow for that, but its film is that at the inlet's pressure."
            elif self.characteristic.coolant_dp_law and self.characteristic.coolant_dp_law.allows_for_expansion:
                effect = "Its Δp allows for that, but its enthalpy and film are those at the inlet's pressure."
            else:
                effect = "Its expansion is not modelled, so its Δp is too low."
            remedy = "Check its flow and pressure, or give it more or wider channels."
            return LabelledWarning(f"{loss} {effect}", remedy, size=relative_dp)

        hottest = result.coolant_range[1]
        if coolant.pressure_assumed:
            yield ConditionalMessage(hottest > coolant.fluid.atmospheric_boiling, boils, hottest, coolant.pressure)
        relative_dp = _relative_gas_dp(coolant, result.performance)
        yield ConditionalMessage(relative_dp > COMPRESSIBLE, expands, relative_dp, coolant.pressure)
        is_by_ntu = isinstance(self.characteristic.conductance, MeasuredConductance | ConstantEffectiveness)
        yield _specific_heat_warning(coolant.fluid, *result.coolant_range, is_by_ntu)
        split = self.core.split
        if split and split.tanks and (tubes := result.performance.tubes):
            yield _maldistribution_warning(tubes.relative[split.is_open])

    def errors(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[BadValue]]:
        def chokes(relative_dp: float, pressure: float) -> BadValue:
            absolute = _describe_pressure(coolant, pressure)
            cause = f"this gas would lose {relative_dp:.0%} of its pressure ({absolute}) in the core"
            return BadValue(cause, "Check its flow and pressure, or give it more or wider channels")

        relative_dp = _relative_gas_dp(coolant, result.performance)
        yield ConditionalMessage(relative_dp > CHOKED, chokes, relative_dp, coolant.pressure)
        if tubes := result.performance.tubes:
            yield from _tank_errors(tubes)

    def implied(self, air: Stream, coolant: Stream, duty: float, air_dp: float) -> Performance:
        """Return the performance with the UA at which the core's own ε-NTU relation gives `duty`."""
        result = performance_at(self.characteristic, air, coolant, duty, air_dp, self.lumped(air, coolant).ua)
        ua = self.core.arrangement.conductance(result.effectiveness, result.air_capacity, result.coolant_capacity)
        return replace(result, ua=float(ua))

    def extra_result_keys(self, result: Performance) -> dict[str, object]:
        law = self.characteristic.conductance
        if not (isinstance(law, MeasuredConductance) and law.correction):
            return {}
        return {"property_correction": law.correction.factor(result.forward_flow, result.state)[()]}

    def phase_change(self, result: ResolvedPerformance) -> None:
        return None

    def lmtd(self, result: Performance) -> Lmtd:
        at_coolant_inlet = float(result.coolant_inlet - result.air_outlet)
        at_coolant_outlet = float(result.coolant_outlet - result.air_inlet)
        mean = log_mean(at_coolant_inlet, at_coolant_outlet)
        if result.effectiveness > 1 - 1e-9:
            return Lmtd(mean, math.nan, math.nan)
        relation = self.core.arrangement.relation(result.air_capacity <= result.coolant_capacity)
        factor = correction_factor(relation, float(result.effectiveness), float(result.capacity_ratio))
        return Lmtd(mean, factor, float(result.ua) * factor * mean)

    def coolant_side(self, sides: CoreSides, result: Performance) -> SideFigures:
        fluid = self.core.coolant.fluid
        state = result.state
        wall = float(wall_viscosity(sides.coolant, fluid, state))
        dp = None if result.coolant_dp is None else float(result.coolant_dp)
        return sides.coolant.figures(float(state.coolant_flow), fluid, float(state.coolant_temperature), dp, wall)

    def single_phase_equivalent(self, result: Performance) -> None:
        return None

    def require_single_phase(self, cause: str, remedy: str) -> None:
        return None


def _maldistribution_warning(relative: Array) -> ConditionalMessage[str]:
    """Return a warning for severe maldistribution. `relative` holds the open tubes' flows; axes (tube, point)."""

    def message(least: float, most: float) -> str:
        return LabelledWarning(
            f"its tanks give the tubes {least:.2f} to {most:.2f} times the mean flow. Such maldistribution depends on "
            "details of the tanks that are not modelled, and is only an estimate.",
            "Widen the tanks, or give measured flows as coolant.distribution.",
        )

    least = relative.min(axis=0)
    most = relative.max(axis=0)
    return ConditionalMessage(most > MOST_FLOW_RATIO * least, message, least, most)


def _tank_errors(tubes: TubeFlows) -> Iterator[ConditionalMessage[BadValue]]:
    """Yield errors where the flow network of the tanks has reverse flow in a tube, or has not converged."""
    remedy = "Check the tanks' sections and their units, widen the inlet's, or give coolant.distribution instead"
    backwards = BadValue(
        "with these tanks the coolant would run backwards in some tubes, which is not modelled", remedy
    )
    not_converged = BadValue(
        "no distribution of the coolant among the tubes was found that balances these tanks", remedy
    )
    is_converged = np.asarray(tubes.is_converged, bool)
    yield ConditionalMessage(is_converged & (tubes.signed_relative.min(axis=0) < -STAGNANT), lambda: backwards)
    yield ConditionalMessage(~is_converged, lambda: not_converged)


def _specific_heat_warning(
    fluid: Fluid, coldest: PerPoint, hottest: PerPoint, is_by_ntu: bool
) -> ConditionalMessage[str]:
    """Return a warning where the coolant's specific heat varies too much for the single capacity rate of ε-NTU.

    That happens near the critical point. `is_by_ntu` is true if the core's UA was itself found by ε-NTU, from a table
    or an effectiveness.
    """

    def message(ratio: float) -> str:
        fact = f"the specific heat of {fluid.name} varies by a factor of {ratio:.1f} inside the core."
        if is_by_ntu:
            return LabelledWarning(
                f"{fact} Its UA was found from your data as if that were constant. So `elements` and the CFD do not "
                "give your data back, and `analytic` holds only close to it.",
                "Give a geometry, with your table as its reference.",
                size=ratio,
            )
        finding = f"{fact} `analytic` takes it as constant, and does not hold here."
        return LabelledWarning(finding, "Use `elements`.", size=ratio)

    ratio = _specific_heat_ratio(fluid, coldest, hottest)
    return ConditionalMessage(ratio > MOST_SPECIFIC_HEAT_RATIO, message, ratio)


def _specific_heat_ratio(fluid: Fluid, coldest: PerPoint, hottest: PerPoint) -> Array:
    """Return c_p,max/c_p,min between two temperatures."""
    if fluid.is_constant:
        return np.ones(np.shape(coldest))
    specific_heats = fluid.specific_heat(np.linspace(coldest, hottest, SPECIFIC_HEAT_SAMPLES))
    return specific_heats.max(axis=0) / specific_heats.min(axis=0)


def _relative_gas_dp(coolant: Stream, result: Performance) -> PerPoint:
    """Return Δp over the absolute inlet pressure for a gaseous coolant. It is 0 for a liquid, or if Δp is unknown."""
    if result.coolant_dp is None:
        return 0.0
    return np.where(coolant.fluid.is_gas(result.coolant_inlet), result.coolant_dp / coolant.pressure, 0.0)


def _describe_pressure(coolant: Stream, pressure: float) -> str:
    """Describe the coolant's pressure, for a message."""
    return f"{pressure / 1e5:.4g} bar absolute" + (", which was assumed" if coolant.pressure_assumed else "")
