"""A heat table carried to another coolant, or to another temperature."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.characteristic.coolant_films import Conditions, FilmFit, Films, fit_films
from hxfoam.exchangers.characteristic.heat_points import HeatPoints
from hxfoam.exchangers.characteristic.series import SeriesResistance
from hxfoam.exchangers.performance import CoreState
from hxfoam.model.data import HeatData
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array, Values
from hxfoam.physics.points import Note, PerPoint

# A correction of the duty is large from this share on, and so is a doubt about it.
LARGE = 0.05
# The range of the duty is widened by this share of itself, and of the correction, for films unlike any that is tried.
MARGIN = 0.01
MARGIN_OF_CORRECTION = 0.25
# Temperatures and properties within this share of the test's are the test's.
SAME = 1e-9


def can_be_carried(data: HeatData, own: Fluid) -> bool:
    """Whether it is wanted, and both coolants have a viscosity and a conductivity that follow the temperature."""
    return data.carrying.is_wanted and all(
        not fluid.is_constant and np.isfinite([fluid.viscosities, fluid.conductivities]).all()
        for fluid in (data.coolant, own)
    )


@dataclass(frozen=True, eq=False)
class PropertyCorrection:
    """The factor on a table's UA that follows from the change in the coolant's film alone."""

    data: HeatData
    points: HeatPoints
    own: Fluid
    arrangement: Arrangement
    table_ua: Callable[[Values, PerPoint], Array]  # as tested, at an air flow and a coolant flow
    series: Callable[[], SeriesResistance]  # the law that continues the table; it is fitted only if needed
    tested_inlets: Callable[[CoreState], tuple[PerPoint, PerPoint]]  # of the air and the coolant, at such flows

    @cached_property
    def fit(self) -> FilmFit:
        data = self.data
        duty = self.points.duty_per_kelvin * (data.coolant_inlet - data.air_inlet)
        outlet = data.coolant.heated(data.coolant_inlet, -duty / self.points.coolant_flow)
        return fit_films(self.points, data.coolant.at((data.coolant_inlet + outlet) / 2))

    def factor(self, air_flow: Values, state: CoreState) -> Array:
        """At these local air flows. It is 1 if the table cannot tell the two sides apart.

        The film's law holds within the table's coolant flows. Above them the factor stays that at the greatest. Below
        them it is continued like the table, by a film whose h goes with k·Pr^⅓ and the `series` law's power of Re.
        """
        tested, own = self._conditions(state)
        if _are_same(tested, own) or self.fit.central is None:
            return np.ones(np.shape(air_flow))
        flow = state.coolant_flow
        nearest = self._within_table(flow)
        ua = self._carried(self.fit.central, air_flow, nearest, tested, own)
        ua = ua.reshape(np.broadcast_shapes(np.shape(air_flow), np.shape(flow)))
        if np.any(flow < nearest):
            ua = 1 / (1 / ua + self._added_resistance(air_flow, np.minimum(flow, nearest), nearest, tested, own))
        return ua / self.table_ua(air_flow, np.minimum(flow, nearest))

    def _added_resistance(
        self, air_flow: Values, slow: PerPoint, fast: PerPoint, tested: Conditions, own: Conditions
    ) -> Array:
        """What the core's film gains from a `fast` flow to a `slow` one, in K/W."""
        series = self.series()
        in_table = 1 / self.table_ua(air_flow, slow) - 1 / self.table_ua(air_flow, fast)
        in_series = 1 / series.ua(air_flow, slow) - 1 / series.ua(air_flow, fast)
        film_ratio = (
            own.bulk.conductivity
            / tested.bulk.conductivity
            * np.cbrt(own.bulk.prandtl / tested.bulk.prandtl)
            * (tested.bulk.viscosity / own.bulk.viscosity) ** series.coolant_exponent
        )
        # The series law has the part that a worse film adds, so that the table's scatter is not magnified.
        return np.where(film_ratio > 1, in_table / film_ratio, in_table + in_series * (1 / film_ratio - 1))

    def _carried(self, films: Films, air_flow: Values, flow: PerPoint, tested: Conditions, own: Conditions) -> Array:
        """Each law's UA with the core's coolant, in W/K.

        It starts from the table's at the same Reynolds number, or the nearest that was tested. So a transition to
        turbulence in the table moves to the flow at which this coolant has it, and is not counted twice.
        """
        tested_flow = self._within_table(flow * tested.bulk.viscosity / own.bulk.viscosity)
        return films.carried(self.table_ua(air_flow, tested_flow), air_flow, tested_flow, tested, flow, own)

    def _within_table(self, flow: PerPoint) -> PerPoint:
        return np.clip(flow, self.points.coolant_flow.min(), self.points.coolant_flow.max())

    def _conditions(self, state: CoreState) -> tuple[Conditions, Conditions]:
        """The test's at these flows, and the core's.

        The test is taken to have passed the same duty per kelvin between the inlets. One that states no temperature
        is taken at the core's.
        """
        own = Conditions(self.own, state.coolant_temperature, state.air_temperature)
        fluid = self.data.coolant
        if not self.data.states_temperature:
            return replace(own, fluid=fluid), own
        air_inlet, coolant_inlet = self.tested_inlets(state)
        difference = state.coolant_inlet - state.air_inlet
        scale = (coolant_inlet - air_inlet) / np.where(difference == 0, np.inf, difference)
        capacities = self.own.specific_heat(state.coolant_inlet) / fluid.specific_heat(coolant_inlet)
        coolant = coolant_inlet - scale * capacities * (state.coolant_inlet - state.coolant_temperature)
        return Conditions(fluid, coolant, air_inlet + scale * (state.air_temperature - state.air_inlet)), own

    def cautions(self, state: CoreState) -> Iterator[Note[str]]:
        """The range of the duty: from the least to the greatest by any possible law, the stated one included."""
        tested, own = self._conditions(state)
        if _are_same(tested, own):
            return
        films = self.fit.possible
        table_ua = self.table_ua(state.air_flow, state.coolant_flow)
        factors = self._carried(films, state.air_flow, state.coolant_flow, tested, own) / table_ua
        used = self.factor(state.air_flow, state)
        least = np.minimum(factors.min(axis=0), used)
        most = np.maximum(factors.max(axis=0), used)
        plain, stated, low, high = (
            self.arrangement.effectiveness(table_ua * factor, state.air_capacity, state.coolant_capacity)
            for factor in (1.0, used, least, most)
        )
        low = low / stated - 1 - MARGIN - MARGIN_OF_CORRECTION * np.abs(low / plain - 1) * low / stated
        high = high / stated - 1 + MARGIN + MARGIN_OF_CORRECTION * np.abs(high / plain - 1)
        change = stated / plain - 1
        slows = films.is_turbulent(state.coolant_flow, tested.bulk) > films.is_turbulent(state.coolant_flow, own.bulk)
        is_doubtful = np.maximum(np.abs(change), np.maximum(-low, high)) > LARGE
        viscosity_ratio = own.bulk.viscosity / tested.bulk.viscosity
        yield Note(is_doubtful, self._say, change, low, high, viscosity_ratio, slows.any(axis=0))

    def _say(self, change: float, low: float, high: float, viscosity_ratio: float, may_turn_laminar: bool) -> str:
        start = f"the coolant's viscosity is {viscosity_ratio:.2g} times that in the test behind {self.data.table.file}"
        if self.fit.central is None:
            done = "The table cannot tell the coolant's resistance from the air's, so UA is not corrected"
        else:
            done = f"UA is corrected for its properties, which changes the duty by {change:+.0%}"
        laminar = " Its flow may turn laminar." if may_turn_laminar else ""
        span = f"{np.floor(100 * low):+.0f}% to {np.ceil(100 * high):+.0f}%"
        return f"{start}. {done}.{laminar} The true duty may differ from the stated one by {span}."


def _are_same(first: Conditions, second: Conditions) -> bool:
    pairs = (
        (first.bulk.viscosity, second.bulk.viscosity),
        (first.bulk.conductivity, second.bulk.conductivity),
        (first.air_temperature, second.air_temperature),
    )
    return all(np.all(np.abs(one / other - 1) < SAME) for one, other in pairs)
