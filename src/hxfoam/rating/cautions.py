"""Reasons to doubt a rating."""

from collections.abc import Iterator

import numpy as np

from hxfoam.exchangers.characteristic.ranges import COMPRESSIBLE, Local, outside
from hxfoam.exchangers.face import FACE, Inflow
from hxfoam.model.case import Case
from hxfoam.model.duct import Fan
from hxfoam.physics.fluids import Fluid, dew_point, humidity_at_dew_point
from hxfoam.physics.points import Note, PerPoint, always
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.plan import blocked_fraction
from hxfoam.rating.rated import Rating
from hxfoam.units import ZERO_CELSIUS, celsius

# Air whose humidity is not given may well be this humid, but however hot it is, it seldom has a higher dew point.
ORDINARY_HUMIDITY = 0.8
HIGHEST_ORDINARY_DEW_POINT = ZERO_CELSIUS + 27
# Air that flows backwards is mentioned from this share of the face.
NOTABLE_BACKFLOW = 0.005
# A core with less than this share of the duct's mean flux is as good as shut off.
STARVED = 0.02
# From this multiple of the greatest flow of its curve, a fan's loss is mostly that of its stopped blades.
OVERRUN = 1.5
# Behind blockages that cover more of the duct than this, the estimate of Δp leaves that of the CFD (docs/limits.md).
LARGE_BLOCKAGE = 1 / 3


def cautions(batch: Rating, solved: AirPath | None = None) -> Iterator[Note[str]]:
    """For a batch of points. `solved` is the CFD's air path, if there is one."""
    case = batch.case
    yield from map(always, case.warnings)
    for index in range(len(case.cores)):
        yield from cautions_of_core(batch, index)
    if case.fan:
        yield from _of_fan(batch, case.fan, solved or batch.paths["elements"])
    if solved is None and (case.own_mesh or case.obstacles):
        yield always(f"`rate` does not see {'your mesh' if case.own_mesh else 'the obstacles'}; `hxfoam run` does.")
    if solved is None and case.flow:
        yield always("`rate` does not see your case, and takes the air's flow as that of a duct round the cores.")
    if solved is None and case.is_open:
        yield always("Most air passes the cores by. Their flow is only estimated, from its dynamic pressure.")
    if solved is None and case.is_obstructed and not case.is_open:
        yield from (_of_starved_core(batch, index) for index in range(len(case.cores)))
    if solved is None and case.blockages and (blocked := blocked_fraction(case)) > LARGE_BLOCKAGE:
        yield always(
            f"The blockages cover {blocked:.0%} of the duct. Beyond {LARGE_BLOCKAGE:.0%}, `rate` may put its Δp a "
            "third too low, and so overstate the air that a fan or ram pressure drives. Use `hxfoam run`."
        )
    if solved is None and (case.is_obstructed or case.shroud or (case.duct.inclination and case.is_driven)):
        yield always(
            "How the air divides in this duct, and what that costs, is only estimated. `hxfoam run` computes it."
        )


def _of_starved_core(batch: Rating, index: int) -> Note[str]:
    core = batch.case.cores[index]
    mean_flux = batch.paths["elements"].mass_flow / batch.case.duct.area
    is_starved = batch.cores[index].elements.performance.air_flow / core.area < STARVED * mean_flux
    text = "by this estimate it gets next to no air, or its air goes backwards. Do not trust its figures."
    return Note(is_starved, lambda: f"{core.name}: {text}")


def cautions_of_core(batch: Rating, index: int) -> Iterator[Note[str]]:
    """Those about one core, each with its name."""
    name = batch.case.cores[index].name
    return (note.changed(f"{name}: ".__add__) for note in _of_core(batch, index))


def _of_core(batch: Rating, index: int) -> Iterator[Note[str]]:
    rated = batch.cores[index]
    air = batch.point.air
    coolant = batch.point.coolants[index]
    result = rated.elements
    air_ends = np.concatenate([result.face.inflow.temperature, result.face.air_outlet])
    yield from rated.characteristic.cautions(result)
    yield _beyond_table(coolant.fluid, *result.coolant_range)
    yield _beyond_table(air.fluid, air_ends.min(axis=FACE), air_ends.max(axis=FACE))
    yield from _of_moisture(batch.case, air.temperature, result.coolant_range[0])
    yield from rated.exchanger.cautions(result, coolant)
    lost = rated.analytic.air_drop / air.pressure
    yield Note(
        lost > COMPRESSIBLE, "Δp is {:.0%} of the air's pressure, and its expansion is not modelled.".format, lost
    )
    yield _of_backflow(result.face.inflow)


def _of_backflow(inflow: Inflow) -> Note[str]:
    source = "" if inflow.behind is not None else ", and is taken to enter at the mixed outlet temperature"
    share = inflow.share_of(inflow.mass_flux < 0)
    return Note(
        share > NOTABLE_BACKFLOW, lambda own: f"air flows backwards through {own:.0%} of the face{source}.", share
    )


def _of_moisture(case: Case, air: PerPoint, coldest: PerPoint) -> Iterator[Note[str]]:
    """No fin is colder than the coldest coolant, so a core is dry while the air's dew point is below that."""

    def may_be_wet(coldest: float, humidity: float) -> str:
        return (
            f"with coolant at {celsius(coldest)}, its fins may be wet from a relative humidity of {humidity:.0%}. "
            "It is rated dry; a wet core takes more heat and has more Δp. Give air.relative_humidity."
        )

    is_other_gas = case.air.fluid.molar_mass is not None and case.air.fluid.name != "Air"
    if (dew := dew_point(air, case.relative_humidity)) is not None:
        wet = "the coolant is below the air's dew point, so its fins may be wet, which is not modelled."
        yield Note(coldest < dew, lambda: wet)
    elif case.relative_humidity is None and not is_other_gas:
        humidity = humidity_at_dew_point(air, coldest)
        yield Note(
            (coldest < HIGHEST_ORDINARY_DEW_POINT) & (humidity < ORDINARY_HUMIDITY), may_be_wet, coldest, humidity
        )


def _of_fan(batch: Rating, fan: Fan, path: AirPath) -> Iterator[Note[str]]:
    point = batch.drive.point_on(path)
    volume_flow = point.volume_flow * np.ones(np.shape(batch.point.fan_speed))
    turns = batch.point.fan_speed > 0
    flows = fan.curve.flows[:, None] * np.where(turns, batch.point.fan_speed, 1.0)
    if fan.shroud and "stopped_loss_coefficient" not in batch.case.source.document["fan"]:
        loss = f"is taken to lose {fan.shroud.stopped_loss:g} dynamic pressure in its blades"
        remedy = "Give fan.stopped_loss_coefficient."
        is_overrun = turns & (volume_flow > OVERRUN * flows[-1])
        yield Note(~turns, lambda: f"The stopped fan {loss}. {remedy}")
        yield Note(
            is_overrun, lambda: f"The air overruns the fan, which resists much as a stopped one. That {loss}. {remedy}"
        )
    if fan.shroud and fan.shroud.efficiency:
        yield Note(
            turns & (batch.drive.swirl(volume_flow, point.density) >= batch.drive.blade_speed),
            lambda: (
                "The fan's curve and efficiency would have the air swirl faster than the blades move, which an axial "
                "fan cannot do. The swirl is limited to their speed. Check fan.diameter, table_speed and efficiency."
            ),
        )
    volume_flow = np.where(turns, volume_flow, flows[-1])  # its curve says nothing of a stopped fan
    beyond = outside("fan's flow", Local.even(volume_flow), flows, "m³/s", f"{fan.file} at this speed", "its curve")
    yield beyond.changed(lambda text: text[0].upper() + text[1:])
    stalls = np.any((np.diff(fan.curve.rises) > 0)[:, None] & (flows[1:] > volume_flow), axis=0)
    yield Note(
        stalls, lambda: f"The fan runs in or below the dip of its curve in {fan.file}, where it may stall or surge."
    )


def _beyond_table(fluid: Fluid, coldest: PerPoint, hottest: PerPoint) -> Note[str]:
    low, high = fluid.temperatures[[0, -1]]

    def say(coldest: float, hottest: float) -> str:
        return (
            f"the fluid spans {celsius(coldest)} to {celsius(hottest)}, outside the range of {fluid.name} "
            f"({celsius(low)} to {celsius(high)}); its properties are held at the nearest row."
        )

    return Note(((coldest < low - 0.1) | (hottest > high + 0.1)) & (not fluid.is_constant), say, coldest, hottest)
