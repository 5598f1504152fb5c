"""Warnings about a rating: conditions under which its models are extrapolated or are only an estimate.

Each warning is a `ConditionalMessage`, which applies to those operating points of a batch where its condition holds.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.ranges import COMPRESSIBLE, LocalFlow, outside
from hxfoam.exchangers.face import FACE, Inflow
from hxfoam.model.case import Case
from hxfoam.model.duct import Fan
from hxfoam.physics.fluids import Fluid, dew_point, humidity_at_dew_point
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.circuit_results import has_no_flow, pump_warnings
from hxfoam.rating.duct_grid import blocked_fraction
from hxfoam.rating.limits import limit_warnings
from hxfoam.rating.result import Rating
from hxfoam.rating.saved_warnings import saved_air_warnings
from hxfoam.units import ZERO_CELSIUS, celsius
from hxfoam.warning import LabelledWarning, Severity, about, labelled

# Where the case gives no humidity, condensation is considered possible up to this relative humidity and dew point.
ORDINARY_HUMIDITY = 0.8
HIGHEST_ORDINARY_DEW_POINT = ZERO_CELSIUS + 27
# Reverse flow is reported if it covers more than this fraction of a core's face.
NOTABLE_BACKFLOW = 0.005
# A core counts as starved of air below this fraction of the duct's mean mass flux.
STARVED_FLUX_FRACTION = 0.02
# Above this multiple of the highest flow on its curve, a fan resists the air much as a stopped fan does.
OVERRUN_FLOW_RATIO = 1.5
# If blockages cover more than this fraction of the duct, the estimated Δp departs from the CFD's (docs/limits.md).
LARGE_BLOCKAGE = 1 / 3
# A fan may be off its curve by this fraction of its flow without a warning. The air flow is then wrong by less.
NEGLIGIBLE_OFF_CURVE = 0.02
# A fluid may leave its property table by this many kelvin without a warning, since its properties hardly change.
NEGLIGIBLE_TEMPERATURE = 2.0


def rating_warnings(batch: Rating, cfd_path: AirPath | None = None) -> Iterator[ConditionalMessage[str]]:
    """Yield all warnings for a batch of operating points. `cfd_path` is the CFD's air-side result, if there is one."""
    case = batch.case
    yield from map(at_every_point, case.warnings)
    for index in range(len(case.cores)):
        yield from core_warnings(batch, index)
    yield from circuit_warnings(batch)
    if case.fan:
        yield from _fan_warnings(batch, case.fan, cfd_path or batch.paths["elements"])
    if case.saved_air:
        yield from saved_air_warnings(batch)
    elif cfd_path is None:
        yield from _estimate_warnings(batch)


def _estimate_warnings(batch: Rating) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings about what the estimate of the air's flow leaves out."""
    case = batch.case

    def needs_cfd(finding: str, remedy: str = "Use `hxfoam run`.") -> ConditionalMessage[str]:
        return at_every_point(LabelledWarning(finding, remedy))

    if case.user_mesh or case.obstacles:
        unseen = "your mesh" if case.user_mesh else "the obstacles"
        yield needs_cfd(f"`rate` does not see {unseen}; `hxfoam run` does.", "Use that for the installed figures.")
    if case.flow:
        yield needs_cfd("`rate` does not see your case, and takes the air's flow as that of a duct around the cores.")
    if case.is_open:
        yield needs_cfd("Most air bypasses the cores. Their flow is only estimated, from its dynamic pressure.")
    if case.is_obstructed and not case.is_open:
        yield from (_starved_core_warning(batch, index) for index in range(len(case.cores)))
    if case.blockages and (blocked := blocked_fraction(case)) > LARGE_BLOCKAGE:
        yield needs_cfd(
            f"The blockages cover {blocked:.0%} of the duct. Beyond {LARGE_BLOCKAGE:.0%}, `rate` may put its Δp a "
            "third too low, and so overstate the air that a fan or ram pressure drives."
        )
    if case.is_obstructed or case.shroud or (case.duct.inclination and case.is_driven):
        yield needs_cfd("How the air divides in this duct, and its effect on Δp and duty, is only estimated.")


def _starved_core_warning(batch: Rating, index: int) -> ConditionalMessage[str]:
    """Return a warning for the points at which a core is estimated to get almost no air."""
    core = batch.case.cores[index]
    mean_flux = batch.paths["elements"].mass_flow / batch.case.duct.area
    is_starved = batch.cores[index].elements.performance.air_flow / core.area < STARVED_FLUX_FRACTION * mean_flux
    text = "by this estimate it gets next to no air, or its air goes backwards. Do not trust its figures."
    warning = LabelledWarning(text, "Use `hxfoam run`.", severity=Severity.SERIOUS, subject=core.name)
    return ConditionalMessage(is_starved, lambda: warning)


def circuit_warnings(batch: Rating) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings about the named circuits, each prefixed with the circuit's key."""
    for circuit in batch.case.circuits:
        for note in (*limit_warnings(batch, circuit.first), *pump_warnings(batch, circuit)):
            yield note.mapped(partial(about, f"circuits.{circuit.name}"))


def core_warnings(batch: Rating, index: int) -> Iterator[ConditionalMessage[str]]:
    """Return the warnings about one core, each prefixed with the core's name."""
    name = batch.case.cores[index].name
    return (note.mapped(partial(about, name)) for note in _core_warnings(batch, index))


def _core_warnings(batch: Rating, index: int) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings about one core, without its name."""
    rated = batch.cores[index]
    air = batch.point.air
    coolant = batch.point.coolants[index]
    result = rated.elements
    air_temperatures = np.concatenate([result.face.inflow.temperature, result.face.air_outlet])
    circuit = batch.case.circuit_of(index)
    if circuit is None or circuit.name is None:
        yield from limit_warnings(batch, index)
    has_flow = ~has_no_flow(batch, index)
    yield from (note.only_where(has_flow) for note in rated.characteristic.warnings(result))
    yield _property_range_warning(coolant.fluid, *result.coolant_range)
    yield _property_range_warning(air.fluid, air_temperatures.min(axis=FACE), air_temperatures.max(axis=FACE))
    yield from _condensation_warnings(batch.case, air.temperature, result.coolant_range[0])
    yield from (note.only_where(has_flow) for note in rated.exchanger.warnings(result, coolant))
    relative_dp = rated.analytic.air_dp / air.pressure
    yield ConditionalMessage(
        relative_dp > COMPRESSIBLE,
        lambda value: LabelledWarning(
            f"Δp is {value:.0%} of the air's pressure, and its expansion is not modelled.",
            "Check the air's flow and air.pressure.",
            size=value,
        ),
        relative_dp,
    )
    yield _backflow_warning(result.face.inflow)


def _backflow_warning(inflow: Inflow) -> ConditionalMessage[str]:
    """Return a warning for the points at which air flows backwards through part of the face."""
    source = (
        "" if inflow.outlet_face_temperature is not None else ", and is taken to enter at the mixed outlet temperature"
    )
    fraction = inflow.area_fraction(inflow.mass_flux < 0)
    return ConditionalMessage(
        fraction > NOTABLE_BACKFLOW,
        lambda value: LabelledWarning(
            f"air flows backwards through {value:.0%} of the face{source}.",
            "See its face maps, and move or seal whatever drives the air back.",
            size=value,
        ),
        fraction,
    )


def _condensation_warnings(
    case: Case, air_temperature: PerPoint, coldest: PerPoint
) -> Iterator[ConditionalMessage[str]]:
    """Yield a warning where moisture may condense on the fins. Temperatures are in K.

    No fin is colder than the coldest coolant, so a core is dry as long as the air's dew point is below that.
    """

    def may_be_wet(coldest: float, humidity: float) -> str:
        return LabelledWarning(
            f"with coolant at {celsius(coldest)}, its fins may be wet from a relative humidity of {humidity:.0%}. "
            "It is rated dry; a wet core takes more heat and has more Δp.",
            "Give air.relative_humidity.",
        )

    is_other_gas = case.air.fluid.molar_mass is not None and case.air.fluid.name != "Air"
    if (dew := dew_point(air_temperature, case.relative_humidity)) is not None:
        wet = LabelledWarning(
            "the coolant is below the air's dew point, so its fins may be wet, which is not modelled.",
            "Allow for more duty and Δp, or use a warmer coolant.",
        )
        yield ConditionalMessage(coldest < dew, lambda: wet)
    elif case.relative_humidity is None and not is_other_gas:
        humidity = humidity_at_dew_point(air_temperature, coldest)
        yield ConditionalMessage(
            (coldest < HIGHEST_ORDINARY_DEW_POINT) & (humidity < ORDINARY_HUMIDITY), may_be_wet, coldest, humidity
        )


def _fan_warnings(batch: Rating, fan: Fan, path: AirPath) -> Iterator[ConditionalMessage[str]]:
    """Yield warnings for a fan that is stopped, overrun, off its curve or near stall, or has implausible swirl."""
    point = batch.drive.point_on(path)
    volume_flow = point.volume_flow * np.ones(np.shape(batch.point.fan_speed))
    is_turning = batch.point.fan_speed > 0
    flows = fan.curve.flows[:, None] * np.where(is_turning, batch.point.fan_speed, 1.0)
    if fan.shroud and "stopped_loss_coefficient" not in batch.case.source.document["fan"]:
        loss = f"is taken to lose {fan.shroud.stopped_loss:g} dynamic pressure in its blades"
        remedy = "Give fan.stopped_loss_coefficient."
        is_overrun = is_turning & (volume_flow > OVERRUN_FLOW_RATIO * flows[-1])
        yield ConditionalMessage(~is_turning, lambda: LabelledWarning(f"The stopped fan {loss}.", remedy))
        yield ConditionalMessage(
            is_overrun,
            lambda: LabelledWarning(
                f"The air overruns the fan, which resists much as a stopped one. That {loss}.", remedy
            ),
        )
    if fan.shroud and fan.shroud.efficiency:
        yield ConditionalMessage(
            is_turning & (batch.drive.swirl(volume_flow, point.density) >= batch.drive.blade_speed),
            lambda: LabelledWarning(
                "The fan's curve and efficiency would have the air swirl faster than the blades move, which an axial "
                "fan cannot do. The swirl is limited to their speed.",
                "Check fan.diameter, table_speed and efficiency.",
            ),
        )
    volume_flow = np.where(is_turning, volume_flow, flows[-1])  # the curve does not apply to a stopped fan
    off_curve = outside(
        "fan's flow",
        LocalFlow.uniform(volume_flow),
        flows,
        "m³/s",
        f"{fan.file} at this speed",
        "its curve",
        NEGLIGIBLE_OFF_CURVE,
    )
    yield off_curve.mapped(_capitalised)
    stalls = np.any((np.diff(fan.curve.rises) > 0)[:, None] & (flows[1:] > volume_flow), axis=0)
    yield ConditionalMessage(
        stalls,
        lambda: LabelledWarning(
            f"The fan runs in or below the dip of its curve in {fan.file}, where it may stall or surge.",
            "Lower the resistance, or choose a fan with more pressure.",
        ),
    )


def _capitalised(text: str) -> str:
    warning = labelled(text)
    return warning.changed(finding=warning.finding[0].upper() + warning.finding[1:])


def _property_range_warning(fluid: Fluid, coldest: PerPoint, hottest: PerPoint) -> ConditionalMessage[str]:
    """Return a warning for the points at which a fluid leaves the temperature range of its property table."""
    low, high = fluid.temperatures[[0, -1]]

    def message(coldest: float, hottest: float) -> str:
        return LabelledWarning(
            f"the fluid spans {celsius(coldest)} to {celsius(hottest)}, outside the range of {fluid.name} "
            f"({celsius(low)} to {celsius(high)}); its properties are held at the nearest row.",
            "Give its properties at these temperatures.",
        )

    is_outside = np.maximum(low - coldest, hottest - high) > NEGLIGIBLE_TEMPERATURE
    return ConditionalMessage(is_outside & (not fluid.is_constant), message, coldest, hottest)
