"""Correction of a measured heat-transfer table to another coolant, or to another coolant temperature.

Only the resistance of the coolant's film is corrected. `coolant_films` infers that resistance from the table.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.characteristic.coolant_films import FilmConditions, FilmFit, FilmLaws, fit_films
from hxfoam.exchangers.characteristic.heat_points import HeatPoints
from hxfoam.exchangers.characteristic.series import SeriesResistance
from hxfoam.exchangers.performance import CoreState
from hxfoam.model.data import HeatData
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values
from hxfoam.physics.points import ConditionalMessage, PerPoint
from hxfoam.warning import LabelledWarning

# A warning is given if the correction, or its uncertainty, exceeds this fraction of the duty.
WARNING_THRESHOLD = 0.05
# The uncertainty range is widened by these fractions of the duty and of the correction, to allow for channels unlike
# any of the candidates.
MARGIN = 0.01
MARGIN_OF_CORRECTION = 0.25
# Temperatures and properties within this fraction of the test's need no correction.
SAME_CONDITIONS = 1e-9


def can_be_corrected(data: HeatData, actual: Fluid) -> bool:
    """Return whether the case asks for the correction, and both coolants have temperature-dependent μ and k."""
    return data.correction.is_wanted and all(
        not fluid.is_constant and np.isfinite([fluid.viscosities, fluid.conductivities]).all()
        for fluid in (data.coolant, actual)
    )


@dataclass(frozen=True, eq=False)
class PropertyCorrection:
    """The factor on a table's UA that accounts for the change in the coolant's film resistance."""

    data: HeatData
    points: HeatPoints
    coolant: Fluid  # that of the case, as opposed to that of the test
    arrangement: Arrangement
    table_ua: Callable[[Values, PerPoint], Array]  # the uncorrected UA, from the air and coolant flows
    series: Callable[[], SeriesResistance]  # gives the law that extrapolates the table, fitted only when needed
    # The test's air and coolant inlet temperatures at a state's flows.
    tested_inlets: Callable[[CoreState], tuple[PerPoint, PerPoint]]

    @cached_property
    def fit(self) -> FilmFit:
        """The film correlations that are consistent with the table."""
        data = self.data
        duty = self.points.duty_per_kelvin * (data.coolant_inlet - data.air_inlet)
        outlet = data.coolant.heated(data.coolant_inlet, -duty / self.points.coolant_flow)
        return fit_films(self.points, data.coolant.at((data.coolant_inlet + outlet) / 2))

    def factor(self, air_flow: Values, state: CoreState) -> Array:
        """Return the factor on UA at these local air flows. It is 1 if the table cannot separate the two resistances.

        The fitted film correlation holds within the table's range of coolant flows. Above that range the factor is held
        at its last value. Below it the film is extrapolated like the table, with h ∝ k·Pr^⅓·Re^n, where n is the
        coolant exponent of the `series` law.
        """
        tested, actual = self._conditions(state)
        if _are_same(tested, actual) or self.fit.central is None:
            return np.ones(np.shape(air_flow))
        flow = state.coolant_flow
        nearest = self._within_table(flow)
        ua = self._corrected_ua(self.fit.central, air_flow, nearest, tested, actual)
        ua = ua.reshape(np.broadcast_shapes(np.shape(air_flow), np.shape(flow)))
        if np.any(flow < nearest):
            ua = 1 / (1 / ua + self._added_resistance(air_flow, np.minimum(flow, nearest), nearest, tested, actual))
        return ua / self.table_ua(air_flow, np.minimum(flow, nearest))

    def _added_resistance(
        self, air_flow: Values, slow: PerPoint, fast: PerPoint, tested: FilmConditions, actual: FilmConditions
    ) -> Array:
        """Return the increase in the film's resistance, in K/W, when the coolant flow falls from `fast` to `slow`."""
        series = self.series()
        in_table = 1 / self.table_ua(air_flow, slow) - 1 / self.table_ua(air_flow, fast)
        in_series = 1 / series.ua(air_flow, slow) - 1 / series.ua(air_flow, fast)
        film_ratio = (
            actual.bulk.conductivity
            / tested.bulk.conductivity
            * np.cbrt(actual.bulk.prandtl / tested.bulk.prandtl)
            * (tested.bulk.viscosity / actual.bulk.viscosity) ** series.coolant_exponent
        )
        # A poorer film's extra resistance comes from the smooth series law, so as not to magnify the table's scatter.
        return np.where(film_ratio > 1, in_table / film_ratio, in_table + in_series * (1 / film_ratio - 1))

    def _corrected_ua(
        self, films: FilmLaws, air_flow: Values, flow: PerPoint, tested: FilmConditions, actual: FilmConditions
    ) -> Array:
        """Return UA in W/K with the case's coolant, according to each of the `films`.

        The correction starts from the table's UA at the same Reynolds number, or at the nearest tested one. A
        laminar–turbulent transition in the table thus moves to the flow at which this coolant has it, and is not
        counted twice.
        """
        tested_flow = self._within_table(flow * tested.bulk.viscosity / actual.bulk.viscosity)
        return films.corrected_ua(self.table_ua(air_flow, tested_flow), air_flow, tested_flow, tested, flow, actual)

    def _within_table(self, flow: PerPoint) -> PerPoint:
        """Clip a coolant mass flow to the tested range."""
        return np.clip(flow, self.points.coolant_flow.min(), self.points.coolant_flow.max())

    def _conditions(self, state: CoreState) -> tuple[FilmConditions, FilmConditions]:
        """Return the conditions in the test at the flows of `state`, and those in the core.

        The test is assumed to have had the same duty per kelvin of inlet temperature difference. If it states no
        temperature, it is assumed to have had the core's.
        """
        actual = FilmConditions(self.coolant, state.coolant_temperature, state.air_temperature)
        fluid = self.data.coolant
        if not self.data.states_temperature:
            return replace(actual, fluid=fluid), actual
        air_inlet, coolant_inlet = self.tested_inlets(state)
        difference = state.coolant_inlet - state.air_inlet
        scale = (coolant_inlet - air_inlet) / np.where(difference == 0, np.inf, difference)
        capacities = self.coolant.specific_heat(state.coolant_inlet) / fluid.specific_heat(coolant_inlet)
        coolant = coolant_inlet - scale * capacities * (state.coolant_inlet - state.coolant_temperature)
        return FilmConditions(fluid, coolant, air_inlet + scale * (state.air_temperature - state.air_inlet)), actual

    def warnings(self, state: CoreState) -> Iterator[ConditionalMessage[str]]:
        """Yield a warning where the correction is large or uncertain.

        The stated range of the duty spans all plausible film correlations, and includes the one that is used.
        """
        tested, actual = self._conditions(state)
        if _are_same(tested, actual):
            return
        films = self.fit.possible
        table_ua = self.table_ua(state.air_flow, state.coolant_flow)
        factors = self._corrected_ua(films, state.air_flow, state.coolant_flow, tested, actual) / table_ua
        used = self.factor(state.air_flow, state)
        least = np.minimum(factors.min(axis=0), used)
        most = np.maximum(factors.max(axis=0), used)
        uncorrected, stated, low, high = (
            self.arrangement.effectiveness(table_ua * factor, state.air_capacity, state.coolant_capacity)
            for factor in (1.0, used, least, most)
        )
        low = low / stated - 1 - MARGIN - MARGIN_OF_CORRECTION * np.abs(low / uncorrected - 1) * low / stated
        high = high / stated - 1 + MARGIN + MARGIN_OF_CORRECTION * np.abs(high / uncorrected - 1)
        change = stated / uncorrected - 1
        turbulent_in_test = films.is_turbulent(state.coolant_flow, tested.bulk)
        turns_laminar = turbulent_in_test > films.is_turbulent(state.coolant_flow, actual.bulk)
        needs_warning = np.maximum(np.abs(change), np.maximum(-low, high)) > WARNING_THRESHOLD
        viscosity_ratio = actual.bulk.viscosity / tested.bulk.viscosity
        yield ConditionalMessage(
            needs_warning, self._message, change, low, high, viscosity_ratio, turns_laminar.any(axis=0)
        )

    def _message(self, change: float, low: float, high: float, viscosity_ratio: float, may_turn_laminar: bool) -> str:
        """Return the text of the warning. `change`, `low` and `high` are fractions of the duty."""
        start = f"the coolant's viscosity is {viscosity_ratio:.2g} times that in the test behind {self.data.table.file}"
        if self.fit.central is None:
            action = "The table cannot separate the coolant's resistance from the air's, so UA is not corrected"
        else:
            action = f"UA is corrected for its properties, which changes the duty by {change:+.0%}"
        laminar = " Its flow may turn laminar." if may_turn_laminar else ""
        span = f"{np.floor(100 * low):+.0f}% to {np.ceil(100 * high):+.0f}%"
        return LabelledWarning(
            f"{start}. {action}.{laminar} The true duty may differ from the stated one by {span}.",
            "To narrow that, give a table that was measured with this coolant near this temperature.",
            cause="coolant differs from the test's",
            size=max(-low, high),
        )


def _are_same(first: FilmConditions, second: FilmConditions) -> bool:
    """Return whether the coolant's viscosity and conductivity, and the air's temperature, are the same in both."""
    pairs = (
        (first.bulk.viscosity, second.bulk.viscosity),
        (first.bulk.conductivity, second.bulk.conductivity),
        (first.air_temperature, second.air_temperature),
    )
    return all(np.all(np.abs(one / other - 1) < SAME_CONDITIONS) for one, other in pairs)
