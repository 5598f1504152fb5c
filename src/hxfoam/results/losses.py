"""The breakdown of an installed core's loss of duty, found by rating it with one adverse effect added at a time."""

from dataclasses import dataclass

from hxfoam.exchangers.face import Inflow
from hxfoam.physics.points import at_one_point
from hxfoam.rating.result import CoreRating, Rating


@dataclass(frozen=True)
class DutyLosses:
    """The changes in duty, in W, by the elements model at the core's actual air flow and coolant inlet.

    The four changes lead, in this order, from the `ideal` duty to the `installed` one.
    """

    ideal: float  # with uniform coolant flow, in uniform inflow at the case's air temperature
    preheating: float
    recirculation: float
    air_maldistribution: float
    coolant_maldistribution: float
    installed: float


def duty_losses(rating: Rating, rated: CoreRating, recirculated_warming: float) -> DutyLosses:
    """Return a core's losses.

    `recirculated_warming` is the rise in its air inlet temperature by recirculation, in K.
    """
    result = rated.elements
    inflow = result.face.inflow
    mean_inflow = inflow.mean(rating.point.air)
    coolant = result.performance.coolant_stream(rated.core.coolant)
    with_uniform_coolant = rated.exchanger.with_uniform_coolant()

    def duty_in(air: Inflow) -> float:
        mean = air.mean(rating.point.air)
        return float(at_one_point(with_uniform_coolant.resolved, mean, air, coolant).performance.duty)

    temperatures = rating.point.air.temperature, mean_inflow.temperature - recirculated_warming, mean_inflow.temperature
    ideal, preheated, warmed = (duty_in(inflow.made_uniform(temperature)) for temperature in temperatures)
    installed = float(result.performance.duty)
    in_actual_inflow = duty_in(inflow) if rated.core.split else installed
    return DutyLosses(
        ideal=ideal,
        preheating=preheated - ideal,
        recirculation=warmed - preheated,
        air_maldistribution=in_actual_inflow - warmed,
        coolant_maldistribution=installed - in_actual_inflow,
        installed=installed,
    )
