"""The heat source of a condenser, a gas cooler or a coil in an output folder of format 1 to 3."""

from dataclasses import dataclass, replace

from hxfoam.cfd.couplings.cell_source import WARMER, Linearisation
from hxfoam.cfd.couplings.coupling import RateOn, SolvedCore
from hxfoam.cfd.couplings.heat_source import HeatSource, measured_source, source_in
from hxfoam.exchangers.condenser.exchanger import Condenser
from hxfoam.exchangers.core_cells import CoolantFields, MeasuredCore
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import ResolvedPerformance
from hxfoam.physics.numerics import floats
from hxfoam.rating.result import CoreRating

STEPS = 3  # fixed-point iterations for the air temperature of each element
LEAST_SLOPE = 0.01  # below this −∂Q/∂T_air, as a fraction of the air's capacity rate, a duty counts as fixed


@dataclass(frozen=True)
class UnadjustedSource(HeatSource):
    """A source that was not adjusted to the elements model's duty, and so is not checked against it.

    The coolant's results are those of the elements model at the air temperature at which its duty equals the CFD's.
    """

    def measure(self, rated: CoreRating, rate_on: RateOn, solved: SolvedCore) -> MeasuredCore:
        inflow = solved.air.inflow.on_face(rated.core.width, rated.core.height)
        model = rate_on(inflow)
        if isinstance(rated.exchanger, Condenser):
            implied = _matching_each_element(model, inflow, rate_on, solved)
        else:
            implied = _matching_the_total(Linearisation.around(model, inflow, rate_on), rate_on, solved)
        implied = replace(implied, performance=replace(implied.performance, air_inlet=model.performance.air_inlet))
        measured = measured_source(
            rated.core, implied, inflow, solved.air, solved.entering, float(implied.performance.duty)
        )
        used = source_in(solved)
        return replace(measured, required_fields=CoolantFields(used.conductance, used.temperature), mismatches=())


def _matching_the_total(model: Linearisation, rate_on: RateOn, solved: SolvedCore) -> ResolvedPerformance:
    """Rate the core on air that is warmed uniformly until the total duty equals the CFD's."""
    rated = model.rated.performance
    slope = (rated.duty - model.warmer.performance.duty) / WARMER
    if slope < LEAST_SLOPE * rated.air_capacity:
        return model.rated
    return rate_on(model.inflow.warmed((rated.duty - solved.air.duty.sum()) / slope))


def _matching_each_element(
    model: ResolvedPerformance, inflow: Inflow, rate_on: RateOn, solved: SolvedCore
) -> ResolvedPerformance:
    """Rate a condenser on air that is warmed element by element until each element's duty equals the CFD's.

    The source had the refrigerant's temperature, so each element's air is at T_refrigerant − duty/(ε·C).
    """
    zone = solved.zone
    refrigerant = solved.air.bins.mean(zone.centres, source_in(solved).temperature, zone.cells.volumes)
    entering = inflow.entering
    for _ in range(STEPS):
        per_watt = (floats(model.face.coolant) - entering) / model.face.duty
        entering = refrigerant - solved.air.duty * per_watt
        model = rate_on(replace(inflow, temperature=entering, outlet_face_temperature=entering))
    return model
